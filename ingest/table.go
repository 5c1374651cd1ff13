package ingest

import (
	"slices"

	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/scale"
)

// Null stands in Column.Values for a null of a typed file, which differs from a blank.
const Null = "\x00"

// Star is the label that withholds a value.
const Star = "*"

// Table is a set of columns of equal length.
type Table struct {
	Columns []*Column
}

// Rows is the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Codes)
}

// Names lists the names of the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		names[i] = column.Name
	}
	return names
}

// Column finds a column whatever the case of its name. The error suggests the nearest.
func (t *Table) Column(name string) (*Column, error) {
	at, err := findName(t.Names(), name, "the table")
	if err != nil {
		return nil, err
	}
	return t.Columns[at], nil
}

// Find returns the table's spelling of a column name, whatever its case.
func (t *Table) Find(name string) (string, error) {
	column, err := t.Column(name)
	if err != nil {
		return "", err
	}
	return column.Name, nil
}

// Select returns the named columns, which it shares with t.
func (t *Table) Select(names ...string) (*Table, error) {
	selected := &Table{}
	for _, name := range names {
		column, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		selected.Columns = append(selected.Columns, column)
	}
	return selected, nil
}

// Take returns the given rows in that order. It shares its dictionaries with t.
func (t *Table) Take(rows []int32) *Table {
	taken := &Table{}
	for _, column := range t.Columns {
		codes := make([]uint32, len(rows))
		for i, row := range rows {
			codes[i] = column.Codes[row]
		}
		taken.Columns = append(taken.Columns, column.With(column.Values, codes))
	}
	return taken
}

// Column is a dictionary-coded column: row r holds Values[Codes[r]].
type Column struct {
	Name   string
	Values []string // distinct
	Codes  []uint32
	// Storage is the column's type in a typed file, such as int32 or
	// decimal(9,2), for a writer to restore. It is empty for text.
	Storage string
	// Label is the description that a statistical package keeps beside the name.
	Label string
	// Means is true of a released column of class means, which every format stores as numbers or dates.
	Means bool
	// Codebook holds the value labels, missing values and format that a statistical package keeps. It may be nil.
	Codebook *scale.Codebook
	// Description says what the whole column is, of which this may be one batch. If it is nil, Values decide.
	Description *scale.Description
	// Untyped is true of a column from a file without types. A writer gives it the type of its description.
	Untyped bool

	declared  Type
	missing   []string
	dateOrder string
	folded    bool
}

// With returns a column that is named and interpreted like c and holds other data.
func (c *Column) With(values []string, codes []uint32) *Column {
	other := *c
	other.Values, other.Codes = values, codes
	return &other
}

// Plain returns a column of text that has only the names and the label of c.
func (c *Column) Plain(values []string, codes []uint32) *Column {
	return &Column{Name: c.Name, Label: c.Label, Codebook: c.Codebook.OfTable(), Values: values, Codes: codes}
}

// Text returns the value with the given code; a null is blank.
func (c *Column) Text(code uint32) string {
	if c.Values[code] == Null {
		return ""
	}
	return c.Values[code]
}

// Missing reports whether the value with the given code means "no value".
func (c *Column) Missing(code uint32) bool {
	text := c.Text(code)
	if c.Codebook.Missing(text) {
		return true
	}

	switch text {
	case "":
		return true
	case "NA", "N/A", "n/a", "#N/A", "NaN", "NULL", "null", `\N`, "?":
		return c.missing == nil || slices.Contains(c.missing, text)
	default:
		return slices.Contains(c.missing, text)
	}
}

// Concat joins batches with the same columns into one table. It empties them as it goes.
func Concat(batches []*Table) *Table {
	whole, rows := &Table{}, 0
	for _, batch := range batches {
		rows += batch.Rows()
	}
	for c, first := range batches[0].Columns {
		var values dict.Strings
		codes := make([]uint32, 0, rows)
		for _, batch := range batches {
			renumbered := values.AddAll(batch.Columns[c].Values)
			for _, code := range batch.Columns[c].Codes {
				codes = append(codes, renumbered[code])
			}
			batch.Columns[c] = nil
		}
		whole.Columns = append(whole.Columns, first.With(values.Values, codes))
	}
	return whole
}

// Map returns the column with each value rewritten. Values that become equal are merged.
func (c *Column) Map(rewrite func(value string) string) *Column {
	var values dict.Strings
	renumbered := make([]uint32, len(c.Values))
	for code, text := range c.Values {
		renumbered[code] = values.Add(rewrite(text))
	}
	if len(values.Values) == len(c.Values) {
		return c.With(values.Values, c.Codes)
	}
	codes := make([]uint32, len(c.Codes))
	for row, code := range c.Codes {
		codes[row] = renumbered[code]
	}
	return c.With(values.Values, codes)
}
