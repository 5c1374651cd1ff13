package export

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// notes collects, once each, what a format could not hold as it was.
type notes struct {
	list []string
	seen map[string]bool
}

func (n *notes) add(column, what string) {
	note := fmt.Sprintf("column %q %s", column, what)
	if n.seen == nil {
		n.seen = map[string]bool{}
	}
	if !n.seen[note] {
		n.seen[note] = true
		n.list = append(n.list, note)
	}
}

// withoutCodebook returns a column for a format that has only one kind of missing value.
// A code that means "no value" must not reach it as a number.
func (n *notes) withoutCodebook(column *ingest.Column) *ingest.Column {
	book := column.Codebook
	if book == nil || len(book.Entries) == 0 {
		return column
	}

	return column.Map(func(text string) string {
		switch {
		case book.Missing(text):
			n.add(column.Name, "has its kinds of missing value written as one; only .dta, .sav and .xpt keep them apart")
			return ingest.Null
		case !book.Labelled && book.Label(text) != "":
			n.add(column.Name, "has codes whose labels are not written; only .dta and .sav keep them")
		}
		return text
	})
}

// typed gives a column that was read from text the type of its description, and spells its values as
// a typed file's are. Mixed says whether the format can hold special texts beside the numbers or dates.
func (n *notes) typed(column *ingest.Column, mixed bool) *ingest.Column {
	if !column.Untyped || column.Storage != "" {
		return column
	}
	s, err := column.Scale()
	storage := storageOf(&s.Description)
	if err != nil || storage == "" {
		return column
	}
	if len(s.Specials) > 0 && !mixed {
		n.add(column.Name, fmt.Sprintf(
			"is written as text, since it holds %q; if that means no value, add it to --missing", s.Specials[0],
		))
		return column
	}

	spelled := make(map[string]string, len(column.Values))
	for code, text := range column.Values {
		switch {
		case s.Places[code].OnScale:
			spelled[text] = storedText(s, uint32(code))
		case column.Missing(uint32(code)) || text == ingest.Star && !mixed:
			spelled[text] = ingest.Null
		case text == ingest.Star || slices.Contains(s.Specials, text):
			spelled[text] = text
		default:
			return column // its values are no longer those that were described
		}
	}
	if s.Notation.Unit != "" {
		n.add(column.Name, "is written as numbers, without its unit "+s.Notation.Unit)
	}

	typed := column.Map(func(text string) string { return spelled[text] })
	typed.Storage = storage
	return typed
}

// storageOf returns the type that holds all of a described column without loss, or "" if only text does.
func storageOf(d *scale.Description) string {
	const microseconds = 6
	n := d.Notation

	switch {
	case !d.Ordered(), d.Ranges, n.Padded, n.ShortYears, n.Zone != "":
		return ""
	case d.Numeric() && d.Decimals == 0 && d.Largest < math.MaxInt64:
		return "int64"
	case d.Numeric() && d.Decimals > 0 && d.Largest < 1<<53:
		return "float64"
	case d.Kind == scale.Date:
		return "date"
	case d.Kind == scale.Timestamp && d.Decimals <= microseconds:
		return "timestamp(us)"
	case d.Kind == scale.TimeOfDay && d.Decimals <= microseconds && d.Largest < value.SecondsPerDay:
		return "time(us)"
	}
	return ""
}

func storedText(s *scale.Scale, code uint32) string {
	at := s.Places[code].Low
	switch {
	case s.Kind == scale.Date:
		return s.Plain(at)
	case s.Kind == scale.Timestamp:
		return s.Time(at).Format(time.DateTime + ".999999")
	case s.Kind == scale.TimeOfDay:
		return s.Time(at).Format(time.TimeOnly + ".999999")
	case s.Decimals > 0:
		return s.PlainOf(code)
	}

	// The text has every digit of a long whole number, which a float lacks.
	if whole, _, _ := strings.Cut(s.PlainOf(code), "."); isInteger(whole) && !strings.ContainsAny(s.PlainOf(code), "eE") {
		return whole
	}
	return strconv.FormatFloat(at, 'f', 0, 64)
}

// typing stands before a format with types. A column without a description can be typed by its values only
// if they are all there, so the first table waits until it is known whether another follows.
type typing struct {
	format
	*notes
	mixed   bool // see notes.typed
	first   *ingest.Table
	batched bool
}

func (t *typing) write(table *ingest.Table) error {
	undescribed := slices.ContainsFunc(
		table.Columns,
		func(c *ingest.Column) bool { return c.Untyped && c.Description == nil },
	)
	if t.first == nil && !t.batched && undescribed {
		t.first = &ingest.Table{Columns: slices.Clone(table.Columns)}
		return nil
	}

	t.batched = true
	if err := t.flush(); err != nil {
		return err
	}
	return t.pass(table)
}

func (t *typing) flush() error {
	first := t.first
	t.first = nil
	if first == nil {
		return nil
	}
	return t.pass(first)
}

func (t *typing) pass(table *ingest.Table) error {
	typed := &ingest.Table{}
	for _, column := range table.Columns {
		if column.Description != nil || !t.batched {
			column = t.typed(column, t.mixed)
		}
		typed.Columns = append(typed.Columns, t.withoutCodebook(column))
	}
	return t.format.write(typed)
}

func (t *typing) finish() error {
	if err := t.flush(); err != nil {
		return err
	}
	return t.format.finish()
}
