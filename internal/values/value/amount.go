package value

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	// amount matches a sign, a unit before, another sign, the digits, and a unit after.
	amount = regexp.MustCompile(
		`^([-+(]?) ?(\p{Sc}|(?:US|R|C|A)\$|USD|EUR|GBP|CHF)? ?([-+]?)([\d.,][\d.,' ]*?) ?(%|\p{Sc}|USD|EUR|GBP|CHF)?(\)?)$`,
	)
	topCode = regexp.MustCompile(`(?i)^(?:(?:>=?|≥) ?(.+)|(.+?) ?(?:\+|or (?:more|over|older)|and (?:over|older)))$`)
	lowCode = regexp.MustCompile(`(?i)^(?:(?:<=?|≤|under) ?(.+)|(.+?) (?:or less|(?:or|and) under))$`)
)

// Censored returns the number in a top code such as "120 +" and 1, or that in a bottom code
// such as "<5" and -1. Else it returns text and 0.
func Censored(text string) (number string, side int) {
	if text == "" || text[0] <= '9' && text[len(text)-1] >= '0' && text[len(text)-1] <= '9' {
		return text, 0
	}
	if match := topCode.FindStringSubmatch(text); match != nil {
		return match[1] + match[2], 1
	}
	if match := lowCode.FindStringSubmatch(text); match != nil {
		return match[1] + match[2], -1
	}
	return text, 0
}

// withoutUnit splits an amount such as -$1,200.50, (3 €) or 12% into its number and its unit.
func withoutUnit(text string) (number, unit string) {
	if strings.Trim(text, "0123456789.,-") == "" {
		return text, "" // spares plain numbers the regular expression
	}
	match := amount.FindStringSubmatch(text)
	if match == nil || (match[2] == "") == (match[5] == "") || (match[1] == "(") != (match[6] == ")") {
		return text, ""
	}
	return strings.Replace(match[1], "(", "-", 1) + match[3] + match[4], match[2] + match[5]
}

// Normal returns text in Unicode's composed form, and a number or date in full-width characters as ASCII.
func Normal(text string) string {
	if IsASCII(text) {
		return text
	}
	narrow := strings.Map(func(r rune) rune {
		if r >= '！' && r <= '～' {
			return r - '！' + '!'
		}
		return r
	}, text)
	if strings.ContainsAny(narrow, "0123456789") && strings.Trim(narrow, "0123456789+-.,/:%$ ") == "" {
		return narrow
	}
	return norm.NFC.String(text)
}
