// Package value reads single numbers, dates and times as people write them. One cell such as
// 1,234 or 01/02/2024 cannot say what it means, so it gives each reading, and package scale chooses.
package value

import (
	"regexp"
	"strings"
)

var (
	pointNumber = regexp.MustCompile(`^[+-]?((0|[1-9]\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?$`)
	commaNumber = regexp.MustCompile(`^[+-]?((0|[1-9]\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d+)?|,\d+)([eE][+-]?\d{1,3})?$`)
	paddedZeros = regexp.MustCompile(`^([+-]?)0+(\d)`)
	typographic = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2019", "'")
	fromPoint   = strings.NewReplacer(",", "", " ", "", "'", "", "+", "")
	fromComma   = strings.NewReplacer(".", "", " ", "", "'", "", "+", "", ",", ".")
)

// Number is a cell that reads as a number.
type Number struct {
	// Point and Comma are its readings with that decimal mark, in the form that
	// strconv.ParseFloat reads. One of them may be empty.
	Point, Comma string
	Unit         string // such as $ or %
	UnitFirst    bool
	Side         int  // 1 for a top code, -1 for a bottom code
	Padded       bool // it has leading zeros, as a code does
}

// ReadNumber reads a number, an amount such as $1,200.50, or a top code such as 120+.
func ReadNumber(text string) (n Number, ok bool) {
	if n, plain := readPlain(text); plain {
		return n, true
	}
	if !HasDigit(text) {
		return n, false
	}

	text, n.Side = Censored(typographic.Replace(text))
	digits, unit := withoutUnit(text)
	n.Unit = unit
	n.UnitFirst = unit != "" && strings.Index(text, unit) < strings.IndexAny(text, "0123456789")

	unpadded := paddedZeros.ReplaceAllString(digits, "$1$2")
	n.Padded = unpadded != digits

	if pointNumber.MatchString(unpadded) {
		n.Point = fromPoint.Replace(unpadded)
	}
	if commaNumber.MatchString(unpadded) {
		n.Comma = fromComma.Replace(unpadded)
	}
	return n, n.Point != "" || n.Comma != ""
}

// readPlain spares the commonest numbers the regular expressions.
func readPlain(text string) (n Number, plain bool) {
	whole, fraction, hasPoint := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	if !IsDigits(whole) || len(whole) > 1 && whole[0] == '0' || hasPoint && !IsDigits(fraction) {
		return n, false
	}

	const group = 3 // digits between marks of thousands
	n.Point = text
	if !hasPoint || len(fraction) == group && len(whole) <= group && whole != "0" {
		n.Comma = strings.Replace(text, ".", "", 1)
	}
	return n, true
}

// IsDigits reports whether text is one or more digits.
func IsDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

// HasDigit reports whether text holds a digit.
func HasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// IsData reports whether text is a number or a date in any convention.
func IsData(text string) bool {
	if pointNumber.MatchString(text) || commaNumber.MatchString(text) {
		return true
	}
	return IsDate(text)
}
