package export

import (
	"bufio"
	"io"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/value"
)

// delimited writes CSV and TSV. It renders each distinct value once, which encoding/csv cannot.
type delimited struct {
	out       *bufio.Writer // keeps its first error for Flush
	separator byte
	raw       bool
	started   bool
	escaped   int
	notes     *notes
}

func newDelimited(out io.Writer, extension string, raw bool) *delimited {
	d := &delimited{out: bufio.NewWriterSize(out, 1<<16), separator: ',', raw: raw}
	if extension == ".tsv" {
		d.separator = '\t'
	}
	return d
}

// cell is a value as it is written.
type cell struct {
	text    string
	escaped bool
}

func (d *delimited) render(text string) (c cell) {
	guarded := d.spelled(text)
	c.escaped, text = guarded != text, guarded
	// Quoting every possible separator leaves a reader no doubt which one is meant.
	c.text = text
	if strings.ContainsAny(text, "\",;\t|\r\n") || strings.IndexByte(text, d.separator) >= 0 {
		c.text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return c
}

func (d *delimited) renderAll(texts []string) []cell {
	cells := make([]cell, len(texts))
	for i, text := range texts {
		if text != ingest.Null {
			cells[i] = d.render(text)
		}
	}
	return cells
}

func (d *delimited) line(cells []cell) error {
	if !slices.ContainsFunc(cells, func(c cell) bool { return c.text != "" }) {
		_, _ = d.out.WriteString(`""`) // or readers would pass it over as an empty row
	}
	for i, c := range cells {
		if i > 0 {
			_ = d.out.WriteByte(d.separator)
		}
		_, _ = d.out.WriteString(c.text)
		if c.escaped {
			d.escaped++
		}
	}
	return d.out.WriteByte('\n')
}

func (d *delimited) write(table *ingest.Table) (err error) {
	if !d.started {
		err = d.line(d.renderAll(table.Names()))
		d.started = true
	}
	values := make([][]cell, len(table.Columns))
	cells := make([]cell, len(table.Columns))
	codes := make([][]uint32, len(table.Columns))
	for c, column := range table.Columns {
		column = d.notes.withoutCodebook(column)
		values[c], codes[c] = d.renderAll(column.Values), column.Codes
	}
	for row := 0; row < table.Rows() && err == nil; row++ {
		for c := range cells {
			cells[c] = values[c][codes[c][row]]
		}
		err = d.line(cells)
	}
	return err
}

func (d *delimited) finish() error { return d.out.Flush() }

func (d *delimited) release() {}

func (d *delimited) spelled(text string) string {
	if d.raw {
		return text
	}
	return value.Guarded(text)
}
