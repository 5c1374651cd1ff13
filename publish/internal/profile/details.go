package profile

import (
	"regexp"
	"strings"

	"github.com/kithdata/kith/internal/values/value"
)

// fewRows is the most rows that may share a detail that is still somebody's own.
const fewRows = 4

var (
	webLink       = regexp.MustCompile(`(?i)\b(https?://|www\.)\w`)
	streetAddress = regexp.MustCompile(
		`\b\d{1,5}[a-z]?,? (\p{Lu}[\pL.']+ ){1,3}(?i:street|st|road|rd|avenue|ave|lane|ln|drive|way|court|close|blvd|` +
			`boulevard|place|terrace)\b|(?i:(stra(ss|ß)e|str\.|straat|gasse|gatan) \d|\b\d+,? rue |\bp\.? ?o\.? box \d)`,
	)
	dateWithin = regexp.MustCompile(`\b(\d{1,4}[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{1,4}|[A-Za-z]{3,9} \d\d?,? \d{4})\b`)
)

// holdsDetail reports whether a value has a full name, a street address, a link or a date in it.
func (s shape) holdsDetail(text string) bool {
	switch {
	case s.words > 1 && s.letters > 3 && holdsFullName(text):
		return true
	case s.letters > 5 && strings.Contains(text, ".") && webLink.MatchString(text):
		return true
	case s.words > 1 && s.digits > 0 && s.letters > 3 && streetAddress.MatchString(text):
		return true
	}
	return s.digits >= 5 && len(text)-s.digits >= 2 && value.IsDate(dateWithin.FindString(text))
}

// detail is a value that holdsDetail matches.
type detail struct{ firstRow, rows int }

// rareDetail returns the first row with a detail that few rows share, or 0. One that many share, such as a
// hospital that is named after somebody, is a category.
func (t *tally) rareDetail() (row int) {
	for _, d := range t.details {
		if d.rows <= fewRows && (row == 0 || d.firstRow < row) {
			row = d.firstRow
		}
	}
	return row
}
