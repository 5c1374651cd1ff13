package treat

import (
	"fmt"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// family is the kinds of column that a treatment works on.
type family struct {
	words string
	kinds []scale.Kind
	typed ingest.Type // finds the cell that keeps a column from being one of them
}

var (
	dates          = family{"dates", []scale.Kind{scale.Date, scale.Timestamp}, ingest.Date}
	numbers        = family{"numbers", []scale.Kind{scale.Quantity, scale.Code}, ingest.Number}
	numbersOrDates = family{"numbers or dates", slices.Concat(numbers.kinds, dates.kinds), ingest.Number}
)

// scaleFor places the values of a column that a treatment needs to be of some kinds, or else to have no values.
func scaleFor(column *ingest.Column, treatment string, needed family) (*scale.Scale, error) {
	s, err := column.Scale()
	if err != nil || slices.Contains(needed.kinds, s.Kind) {
		return s, err
	}

	for code := range column.Values {
		if !column.Missing(uint32(code)) {
			cause := fmt.Sprintf(
				"%s needs a column of %s, and %q is read as %s",
				treatment,
				needed.words,
				column.Name,
				s.Type,
			)
			declare := remedy.Remedy{Setting: "type", Value: column.Name + "=" + string(needed.typed)}
			return nil, remedy.New(remedy.WrongType, column.Name, cause, declare).
				Advising("find the cell that does not fit with " + declare.String())
		}
	}
	return s, nil
}

// unread is what is published for a value that has no place on its scale. A text with a
// digit may be the very number or date that the treatment is to hide, so it becomes *.
func unread(column *ingest.Column, code uint32) string {
	text := column.Values[code]
	if isDeclaredMissing(column, text) {
		return ingest.Null
	}
	if column.Missing(code) || column.Codebook.Label(text) != "" || !value.HasDigit(text) {
		return text
	}
	return ingest.Star
}

// isDeclaredMissing reports whether a file calls a number missing, as SPSS can the ages from 90.
// The number is there all the same.
func isDeclaredMissing(column *ingest.Column, text string) bool {
	return column.Codebook.Missing(text) && value.HasDigit(text)
}

// rewritten returns the column with a new text for each value. Missing values stay as they are, unless they are numbers.
func rewritten(column *ingest.Column, text func(code uint32) string) *ingest.Column {
	texts := make(map[string]string, len(column.Values))
	for code, old := range column.Values {
		texts[old] = old
		if !column.Missing(uint32(code)) {
			texts[old] = text(uint32(code))
		} else if isDeclaredMissing(column, old) {
			texts[old] = ingest.Null
		}
	}
	return column.Map(func(old string) string { return texts[old] })
}

// asText is rewritten for texts that are no longer values of the column's type.
func asText(column *ingest.Column, text func(code uint32) string) *ingest.Column {
	mapped := rewritten(column, text)
	return column.Plain(mapped.Values, mapped.Codes)
}
