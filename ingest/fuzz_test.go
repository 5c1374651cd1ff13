package ingest

import (
	"fmt"
	"math"
	"testing"

	"github.com/xuri/excelize/v2"
)

// FuzzText sends any bytes through the text readers and on to each kind of hierarchy.
func FuzzText(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,\"x\"\"y\"\r\n2.5,z\n",
		"sep=;\ntitle\n\nn;d\n1,5;01/13/2024\n-2;NA\n",
		"\xff\xfea\x00\n\x001\x00",
		"3 2 2 1\n1 2\n3 1\n",
		"a b\n*\nb c\n",
		"n\n1e300\n0.5\n[0..1]\n",
	} {
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, text string, noHeader bool) {
		options := Options{MaxMemory: 1 << 22, NoHeader: noHeader}
		if len(text)%2 == 1 {
			options.SkipRows = []int{2}
		}
		for _, read := range []func() (*Sets, error){
			func() (*Sets, error) { return ReadBaskets(t.Context(), "-", piped(text, options)) },
			func() (*Sets, error) { return ReadGraph(t.Context(), "-", piped(text, options)) },
		} {
			if sets, err := read(); err == nil && len(sets.Held) == 0 {
				t.Fatal("no people, and no error")
			}
		}
		table, err := ReadTable(t.Context(), "-", piped(text, options))
		if err != nil {
			return
		}
		for _, column := range table.Columns {
			derived, _ := Derive(column)
			var fromFile *Hierarchy
			if lines, err := readHierarchyLines("-", piped(text, options)); err == nil {
				fromFile, _ = nest(column, func(code uint32) []string { return lines[column.Text(code)].labels })
			}
			for _, h := range []*Hierarchy{derived, Mask(column), fromFile} {
				for code := 0; h != nil && code < len(column.Values); code++ {
					if len(column.Codes) != table.Rows() || ancestry(h, code)[0] != column.Values[code] ||
						int(h.Covered[0]) != len(column.Values) {
						t.Fatalf("%q has the labels %q", column.Values[code], ancestry(h, code))
					}
				}
			}
		}
	})
}

// FuzzCells reads two numbers under any format of Excel's. Times that differ by a second must read differently.
func FuzzCells(f *testing.F) {
	for _, format := range []string{"h:mm", "[h]:mm", "mm:ss.0", "mmm-yy", `00000\-0000`, "0%"} {
		f.Add(format, 45292.41666666666, 1.5)
	}
	f.Fuzz(func(t *testing.T, format string, a, b float64) {
		book := excelize.NewFile()
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		if err != nil || book.SetCellStyle("Sheet1", "A1", "A1", style) != nil {
			return
		}

		cells := newCellReader(book, "Sheet1")
		read := func(number float64) string { return cells.styledValue(0, 0, fmt.Sprint(number), "") }
		if first := read(a); math.Abs(a-b) > 1.0/86400 && max(math.Abs(a), math.Abs(b)) < 1e9 && first == read(b) {
			t.Fatalf("%v and %v as %q are both %q", a, b, format, first)
		}
	})
}
