package document

import (
	"bytes"
	"math"
	"strings"

	"github.com/mattn/go-runewidth"
)

const lineWidth = 100

func (d *Document) text(out *bytes.Buffer, colour bool) {
	if colour {
		out.WriteString([]string{"\x1b[1m", "\x1b[1;32m", "\x1b[1;31m", "\x1b[1;33m"}[d.Status])
	}
	wrap(out, "", d.Verdict)
	if colour {
		out.WriteString("\x1b[0m")
	}
	for _, line := range d.Summary {
		wrap(out, "", line)
	}
	for _, s := range d.Sections {
		if s.Detail {
			continue
		}
		out.WriteString("\n")
		if s.Heading != "" {
			wrap(out, "", s.Heading)
		}
		for _, line := range s.Text {
			wrap(out, "  ", line)
		}
		for _, table := range s.tables() {
			writeColumns(out, table)
		}
		if s.Command != "" {
			out.WriteString("  " + Printable(s.Command) + "\n")
		}
	}
}

// tables gives a section's facts, charts and table as text. A curve has its table beside it already.
func (s Section) tables() (tables []*Table) {
	if s.Facts != nil {
		facts := &Table{}
		for _, fact := range s.Facts {
			facts.Rows = append(facts.Rows, fact[:])
		}
		tables = append(tables, facts)
	}
	for _, bars := range s.Bars {
		table := &Table{Header: append([]string{bars.Title}, bars.Series...)}
		for _, bar := range bars.Rows {
			row := append([]string{bar.Label}, bar.Texts...)
			if len(bar.Values) == 1 {
				row = append(row, strings.Repeat("█", int(math.Ceil(24*bars.share(bar.Values[0])))))
			}
			table.Rows = append(table.Rows, row)
		}
		if len(bars.Series) == 1 {
			table.Header = append(table.Header, "")
		}
		tables = append(tables, table)
	}
	if s.Comparison != nil {
		tables = append(tables, s.Comparison.table())
	}
	if s.Table != nil {
		tables = append(tables, s.Table)
	}
	return tables
}

func wrap(out *bytes.Buffer, indent, text string) {
	width := 0
	for word := range strings.FieldsSeq(Printable(text)) {
		switch size := runewidth.StringWidth(word); {
		case width == 0:
			out.WriteString(indent + word)
			width = len(indent) + size
		case width+1+size > lineWidth:
			out.WriteString("\n" + indent + word)
			width = len(indent) + size
		default:
			out.WriteString(" " + word)
			width += 1 + size
		}
	}
	out.WriteString("\n")
}

func writeColumns(out *bytes.Buffer, t *Table) {
	rows := t.Rows
	if t.Header != nil {
		rows = append([][]string{t.Header}, rows...)
	}
	if len(rows) == 0 {
		return
	}
	widths := make([]int, len(rows[0]))
	right := make([]bool, len(rows[0]))
	for c := range widths {
		right[c] = t.Header != nil && t.numeric(c)
		for _, row := range rows {
			widths[c] = max(widths[c], min(60, runewidth.StringWidth(Printable(row[c]))))
		}
	}
	for _, row := range rows {
		line := ""
		for c, cell := range row {
			if right[c] {
				line += "  " + runewidth.FillLeft(Printable(cell), widths[c])
			} else {
				line += "  " + runewidth.FillRight(Printable(cell), widths[c])
			}
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
}
