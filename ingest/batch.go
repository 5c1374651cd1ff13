package ingest

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/value"
)

// valueOverhead is what a distinct value costs besides its text: a string
// header and a map entry.
const valueOverhead = 64

// batch codes rows into columns and keeps them within the limits.
type batch struct {
	columns []coder
	options Options
	bytes   int64
}

// coder builds one column.
type coder struct {
	dict.Strings
	name   string
	field  int
	codes  []uint32
	recent [64]uint32 // codes, by a hash of a few bytes of their values
}

// find spares the cells of a column with few values the look-up in the map.
func (c *coder) find(cell []byte) (code uint32, known bool) {
	hash := uint(len(cell))
	if hash > 0 {
		hash += 3*uint(cell[0]) + 7*uint(cell[len(cell)/2]) + 10*uint(cell[len(cell)-1])
	}
	recent := &c.recent[hash%uint(len(c.recent))]
	if int(*recent) < len(c.Values) && c.Values[*recent] == string(cell) {
		return *recent, true
	}
	*recent, known = c.Find(cell)
	return *recent, known
}

func newBatch(fields []int, names []string, options Options) *batch {
	b := &batch{columns: make([]coder, len(fields)), options: options}
	for i, at := range fields {
		b.columns[i].field, b.columns[i].name = at, names[at]
	}
	return b
}

func (b *batch) spend(bytes int) error {
	b.bytes += int64(bytes)
	return limit.Check("the input", float64(b.bytes), b.options.MaxMemory)
}

// add appends a cell to a column. Clean runs once for each distinct spelling.
func (b *batch) add(column *coder, cell []byte, clean func([]byte) (string, error)) error {
	code, known := column.find(cell)
	if !known {
		return b.addNew(column, cell, clean)
	}
	column.codes = append(column.codes, code)
	return nil
}

// addRow appends the cells of a record to their columns. It repeats add, since most of a read's time is spent here.
func (b *batch) addRow(cells [][]byte, clean func([]byte) (string, error)) error {
	for i := range b.columns {
		column := &b.columns[i]
		if code, known := column.find(cells[column.field]); known {
			column.codes = append(column.codes, code)
		} else if err := b.addNew(column, cells[column.field], clean); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) addNew(column *coder, cell []byte, clean func([]byte) (string, error)) error {
	if len(cell) > b.options.MaxCell {
		return limit.CellError(b.options.MaxCell)
	}
	text, err := clean(cell)
	if errors.Is(err, ErrNotText) {
		return notText(column.name)
	}
	if err != nil {
		return err
	}

	code := column.Add(text)
	if text != string(cell) {
		column.Alias(string(cell), code)
	}
	column.codes = append(column.codes, code)
	return b.spend(len(cell) + valueOverhead)
}

// addTyped appends a cell of a typed file, or Null.
func (b *batch) addTyped(column *coder, cell string) error {
	return b.add(column, []byte(cell), cleanTyped)
}

func cleanTyped(cell []byte) (string, error) {
	text := string(cell)
	if text != Null && (!utf8.Valid(cell) || strings.Contains(text, Null)) {
		return "", ErrNotText
	}
	return value.Normal(dsv.Trim(text)), nil
}

// ErrNotText marks a column of a typed file that can be left out, but not read.
var ErrNotText = notText("")

func notText(column string) error {
	return remedy.New(remedy.NotText, column, "a text value is not UTF-8", Remedy{Setting: "drop", Value: column}).
		Advising("convert it, or leave the column out with --drop")
}
