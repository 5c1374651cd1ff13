package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/scale"
)

// Type says how a column's text is understood.
type Type string

// The types of a column. DecimalComma only declares how numbers are written:
// such a column reports Number.
const (
	Text         Type = "text"
	Integer      Type = "integer"
	Number       Type = "number"
	DecimalComma Type = "decimal-comma"
	Date         Type = "date"
)

// declarable lists what Options.Types may hold.
var declarable = []Type{
	Text, Integer, Number, DecimalComma, Date,
	Type(scale.Quantity), Type(scale.Code), Type(scale.Category), Type(scale.Timestamp), Type(scale.TimeOfDay),
}

// Scale says what kind of column c is, and where each of its values lies. It goes by c.Description, or if
// that is nil by c's own values. If they can be read in two ways, or not as declared, none is on the scale
// and the error is an *Unsettled. The scale is never nil.
func (c *Column) Scale() (*scale.Scale, error) {
	texts := c.presentTexts()
	description := c.Description
	if description == nil {
		var tally scale.Tally
		tally.Add(texts, c.hints())
		description = new(tally.Settle())
	}
	return description.Place(texts, c.Codebook), c.unsettled(description)
}

// Tally adds the column's values to what is known from its other batches.
func (c *Column) Tally(tally *scale.Tally) { tally.Add(c.presentTexts(), c.hints()) }

// presentTexts returns the values, with a blank for each that is missing or withheld.
func (c *Column) presentTexts() []string {
	texts := make([]string, len(c.Values))
	for code, text := range c.Values {
		if !c.Missing(uint32(code)) && text != Star {
			texts[code] = text
		}
	}
	return texts
}

func (c *Column) hints() scale.Hints {
	typed := slices.ContainsFunc(
		[]string{"int", "uint", "float", "decimal", "date", "time"},
		func(kind string) bool { return strings.HasPrefix(c.Storage, kind) },
	)
	typed = typed || c.Codebook != nil && c.Codebook.Labelled && c.Codebook.Storage != ""
	return scale.Hints{Declared: string(c.declared), DateOrder: c.dateOrder, Typed: typed, Codebook: c.Codebook}
}

func (c *Column) unsettled(d *scale.Description) error {
	if d.Unclear == nil {
		return nil
	}
	example := d.Unclear.Example

	switch {
	case !d.Unclear.Ambiguous:
		cause := fmt.Sprintf("column %q is declared %s, but %q is not of this type", c.Name, c.declared, example)
		return remedy.New(remedy.WrongType, c.Name, cause, Remedy{Setting: "missing", Value: example}).
			Advising("if that means no value, add it to --missing")
	case d.Dated():
		cause := fmt.Sprintf("column %q: %q may have the day or the month first", c.Name, example)
		return remedy.New(remedy.AmbiguousDate, c.Name, cause, choices("date-order", "dmy", "mdy")...)
	}
	cause := fmt.Sprintf("column %q: the comma in %q may mark thousands or decimals", c.Name, example)
	return remedy.New(
		remedy.AmbiguousNumber,
		c.Name,
		cause,
		choices("type", c.Name+"=number", c.Name+"=decimal-comma")...)
}

// Describe reads a file once, in bounded memory, and settles what the named columns are, or all if none is
// named. With the result in Options.Descriptions, every batch of the file is understood alike.
func Describe(
	ctx context.Context,
	path string,
	options Options,
	names ...string,
) (map[string]*scale.Description, error) {
	r, err := Open(path, options)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }() // only read
	if len(names) > 0 {
		err = r.Select(names...)
	}

	const cellsPerBatch = 1 << 20
	tallies := make([]scale.Tally, len(r.selected))
	for err == nil {
		var batch *Table
		if batch, err = r.Read(ctx, 1+cellsPerBatch/max(1, len(tallies))); err == nil {
			for i, column := range batch.Columns {
				column.Tally(&tallies[i])
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}

	descriptions := map[string]*scale.Description{}
	for i, at := range r.selected {
		descriptions[r.names[at]] = new(tallies[i].Settle())
	}
	return descriptions, nil
}

// Parse returns the column's type and, for numbers and dates, each value in
// plain form: as strconv.ParseFloat reads it, or as YYYY-MM-DD. A missing value
// or * is blank there. If the values can be read in two ways, it returns the
// type with an error that names the option that settles it.
//
// A column with any other value that has no such form, as a partial date or a
// text among numbers, is Text here. Scale says more about it.
func (c *Column) Parse() (Type, []string, error) {
	s, err := c.Scale()
	if err != nil || Type(s.Type) == Text {
		return Type(s.Type), nil, err
	}

	plain := make([]string, len(c.Values))
	for code, text := range c.presentTexts() {
		place := s.Places[code]
		switch {
		case text == "":
		case !place.OnScale:
			return Text, nil, nil
		case s.Dated():
			plain[code] = s.Time(place.Low).Format(time.DateOnly)
			if place.High > place.Low && plain[code] != s.Time(place.High).Format(time.DateOnly) {
				return Text, nil, nil
			}
		default:
			plain[code] = s.PlainOf(uint32(code))
		}
	}
	return Type(s.Type), plain, nil
}
