package profile

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

const (
	mailPattern   = `[^@\s]+@[^@\s]+\.\pL{2,}`
	numberPattern = `\d{3}-\d\d-\d{4}|\d{3}\.\d{3}\.\d{3}-\d\d|[A-Z]{2} ?\d\d ?\d\d ?\d\d ?[A-D]|\d{8}[A-Z]|` +
		`[A-Z]{2}\d\d( ?[A-Z0-9]){11,30}|(\d{4}[ -]){3}\d{4}`
	phonePattern = `\+\d[\d ()./-]{7,}\d|\(?\d{2,5}\)?[ ./-] ?\d{3,5}[ ./-]\d{3,5}|\(?0\d{1,4}\)?[ /-]?\d{6,9}|` +
		`0\d([ .]\d\d){4}`
	uuidPattern = `(?i:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{16,}|([0-9a-f]{2}:){5}[0-9a-f]{2})`
)

// rule matches a value.
type rule struct {
	pattern *regexp.Regexp
	reason  string
}

var (
	// identifierValues match a whole cell.
	identifierValues = []rule{
		{regexp.MustCompile(`^` + mailPattern + `$`), reasonMail},
		{regexp.MustCompile(`^(` + numberPattern + `)$`), reasonNumbers},
		{regexp.MustCompile(`^(` + phonePattern + `)$`), reasonPhones},
		{regexp.MustCompile(`^(uuid:)?` + uuidPattern + `$`), reasonMachine},
	}
	// contact matches inside a cell. Seven digits that end in 00 or 99 are a range such as 500-1000, and no phone number.
	contact = regexp.MustCompile(
		mailPattern + `|(^|[^\w.])(` + numberPattern + `|` + phonePattern + `|` + uuidPattern +
			`|[A-Za-z]{1,4}[-#]?\d{6,}|\d{9,12})($|[^\w.]|\.($|\s))` +
			`|(?i:\b(mrn|id|nhs|ssn|tel|phone|call|patient|record|case)\b\D{0,8}\d{3,})|` +
			`\pL.*\b\d{3}[ -]\d\d([1-9]\d|0[1-9])\b|^[2-9]\d\d[ -]\d\d([1-8]\d|0[1-9]|9[0-8])$`,
	)
	personalName = regexp.MustCompile(`^\p{Lu}[\pL'.-]+,?( (\p{Ll}{2,3}|\p{Lu}[\pL'.-]*)){1,3}$`)
	titledName   = regexp.MustCompile(`\b(Mr|Mrs|Ms|Miss|Dr)\.? \p{Lu}\p{Ll}+`)
	numberedCode = regexp.MustCompile(`^[\pL_#/-]{1,12}\d[\d_/-]*\pL?$|^\d+(-\d+)+$`)
	totalsLabel  = regexp.MustCompile(
		`(?i)^((grand|sub|overall)[ -]?)?(totals?|totaal|totale|summe|gesamt(summe)?)\b.{0,30}$|^.{1,30} (sub)?total$|` +
			`^(sum|average|mean|overall|all):?$`,
	)
)

// shape counts what a value is made of, so that most values need no regular expression.
type shape struct {
	digits, letters, words int
	at                     bool
}

func shapeOf(text string) shape {
	s := shape{words: 1}
	for i := range len(text) {
		switch b := text[i]; {
		case b >= '0' && b <= '9':
			s.digits++
		case b == ' ' || b == '\n':
			s.words++
		case b == '@':
			s.at = true
		case b|0x20 >= 'a' && b|0x20 <= 'z' || b >= utf8.RuneSelf:
			s.letters++
		}
	}
	return s
}

// holdsContact reports whether a value has an e-mail address, a phone number, an id or a titled name in it.
func (s shape) holdsContact(text string) bool {
	if s.words > 1 && titledName.MatchString(text) {
		return true
	}
	isoDate := len(text) >= 10 && text[4] == '-' && text[7] == '-' && s.letters <= 2
	decimal := s.letters == 0 && len(text)-s.digits <= 2 && strings.Contains(text, ".")
	if !s.at && (s.digits < 3 || s.digits < 7 && s.letters < 2 || isoDate || decimal) {
		return false
	}
	return contact.MatchString(text)
}

// isSentence reports whether a value is long enough to be prose. A {set} of labels is not.
func (s shape) isSentence(text string) bool {
	const fewestWords = 5
	return s.words >= fewestWords && s.letters > 2*s.words && text[0] != '{'
}

func isWhole(text string) bool {
	return strings.Trim(strings.TrimSuffix(text, ".0"), "0123456789") == ""
}

// isHexCode reports whether a value is like a short hash: eight or more hexadecimal digits, and not a number.
func isHexCode(text string) bool {
	s := shapeOf(text)
	return len(text) >= 8 && s.digits > 0 && s.letters > 1 &&
		strings.Trim(strings.ToLower(text), "0123456789abcdef") == ""
}
