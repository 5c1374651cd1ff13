package ingest

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
)

// sheetFacts is what a sheet's XML says besides its values. Rows and columns count from 0.
type sheetFacts struct {
	hiddenRows    []int
	hiddenColumns [][2]int
	merged        []string // ranges such as A2:A5
	uncomputed    []string // cells
}

// workbookParts reads the XML of a workbook strictly. excelize ends a sheet in silence where its XML is damaged.
type workbookParts struct{ *zip.ReadCloser }

// walk calls visit for each element of a part, and at each element's end with no attributes and a / before its name.
func (w workbookParts) walk(name string, visit func(element string, attribute func(string) string), text func()) error {
	at := slices.IndexFunc(
		w.File,
		func(f *zip.File) bool { return strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) },
	)
	if at < 0 {
		return fmt.Errorf("%s: %w", name, fs.ErrNotExist)
	}
	part, err := w.File[at].Open()
	if err != nil {
		return err
	}
	defer func() { _ = part.Close() }() // only read
	decoder := xml.NewDecoder(part)
	decoder.CharsetReader = func(_ string, from io.Reader) (io.Reader, error) {
		return charmap.Windows1252.NewDecoder().Reader(from), nil
	}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		switch token := token.(type) {
		case nil:
			return fmt.Errorf("%s is damaged: %w", name, err)
		case xml.StartElement:
			visit(token.Name.Local, func(name string) string {
				if at := slices.IndexFunc(token.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); at >= 0 {
					return token.Attr[at].Value
				}
				return ""
			})
		case xml.EndElement:
			visit("/"+token.Name.Local, nil)
		case xml.CharData:
			text()
		}
	}
}

// sheetPaths gives the part of each sheet, by its name. It also checks the shared strings.
func (w workbookParts) sheetPaths() (map[string]string, error) {
	targets := map[string]string{}
	paths := map[string]string{}
	shared := ""
	err := w.walk("xl/_rels/workbook.xml.rels", func(element string, attribute func(string) string) {
		if element != "Relationship" {
			return
		}
		target, absolute := strings.CutPrefix(attribute("Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		targets[attribute("Id")] = target
		if strings.HasSuffix(attribute("Type"), "/sharedStrings") {
			shared = target
		}
	}, func() {})
	err = errors.Join(err, w.walk("xl/workbook.xml", func(element string, attribute func(string) string) {
		if element == "sheet" {
			paths[attribute("name")] = targets[attribute("id")]
		}
	}, func() {}))
	if damage := w.walk(shared, func(string, func(string) string) {}, func() {}); !errors.Is(damage, fs.ErrNotExist) {
		err = errors.Join(err, damage)
	}
	return paths, err
}

func (w workbookParts) facts(part string) (f sheetFacts, err error) {
	row, column := 0, 0
	var formula, textual, inValue, stored bool
	hidden := func(flag string) bool { return flag == "1" || flag == "true" }
	err = w.walk(part, func(element string, attribute func(string) string) {
		switch element {
		case "col":
			first, _ := strconv.Atoi(attribute("min")) // a bad number hides nothing
			last, _ := strconv.Atoi(attribute("max"))
			if hidden(attribute("hidden")) || attribute("width") == "0" {
				f.hiddenColumns = append(f.hiddenColumns, [2]int{first - 1, last - 1})
			}
		case "row":
			number, _ := strconv.Atoi(attribute("r")) // without one, it is the next
			row = max(number, row+1)
			column = 0
			if hidden(attribute("hidden")) || attribute("ht") == "0" {
				f.hiddenRows = append(f.hiddenRows, row-1)
			}
		case "c":
			number, _, _ := excelize.CellNameToCoordinates(attribute("r"))
			column = max(number, column+1)
			formula, stored = false, false
			textual = attribute("t") == "str" // its value may be the empty text
		case "f":
			formula = true
		case "v", "is":
			stored, inValue = textual, true
		case "/v", "/is":
			inValue = false
		case "/c":
			if cell, err := excelize.CoordinatesToCellName(column, row); formula && !stored && err == nil {
				f.uncomputed = append(f.uncomputed, cell)
			}
		case "mergeCell":
			f.merged = append(f.merged, attribute("ref"))
		}
	}, func() { stored = stored || inValue })
	return f, err
}

// doubts names what the sheet hides within the table.
func (s *sheet) doubts(names []string) (doubts []Doubt) {
	top := s.skipped + s.start
	add := func(code string, column int, cause, advice string) {
		d := Doubt{Code: code, Cause: fmt.Sprintf("sheet %q: %s", s.name, cause), Advice: advice}
		if column >= 0 {
			d.Column = names[column]
		}
		if code == "hidden_column" {
			d.Remedy = Remedy{Setting: "drop", Value: d.Column}
		}
		if !slices.ContainsFunc(doubts, func(other Doubt) bool { return other.Code == code && other.Column == d.Column }) {
			doubts = append(doubts, d.worded())
		}
	}
	for c, name := range names {
		if slices.ContainsFunc(
			s.facts.hiddenColumns,
			func(span [2]int) bool { return span[0] <= c+s.margin && c+s.margin <= span[1] },
		) {
			add(
				"hidden_column",
				c,
				fmt.Sprintf("column %q is hidden, and is read all the same", name),
				"leave it out",
			)
		}
	}
	rows := slices.DeleteFunc(slices.Clone(s.facts.hiddenRows), func(row int) bool {
		return row <= top || row-s.skipped >= len(s.records) || s.records[row-s.skipped] == nil
	})
	if len(rows) > 0 {
		add(
			"hidden_rows",
			-1,
			fmt.Sprintf("%d hidden row(s), from row %d on, are read all the same", len(rows), rows[0]+1),
			"delete or show them",
		)
	}
	inTable := func(cells string, visit func(column int)) {
		first, last, _ := strings.Cut(cells, ":")
		left, _, _ := excelize.CellNameToCoordinates(first) // a bad name lies outside
		right, bottom, _ := excelize.CellNameToCoordinates(cmp.Or(last, first))
		for c := max(0, left-1-s.margin); c < min(right-s.margin, len(names)) && bottom > top; c++ {
			visit(c)
		}
	}
	for _, cells := range s.facts.merged {
		inTable(cells, func(c int) {
			add("merged_cells", c, "the merged cells "+cells+" are read as one value and blanks", "unmerge and fill them")
		})
	}
	for _, cell := range s.facts.uncomputed {
		inTable(cell, func(c int) {
			add(
				"uncomputed_formula",
				c,
				"the formula in "+cell+" has no stored value, and is read as a blank",
				"save the workbook from a spreadsheet",
			)
		})
	}
	return doubts
}

// readFacts checks the wanted sheet, or else all, and returns their facts by name.
func readFacts(file, wanted string) (map[string]sheetFacts, error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return nil, err
	}
	defer func() { _ = archive.Close() }() // only read
	parts := workbookParts{archive}
	facts := map[string]sheetFacts{}
	paths, err := parts.sheetPaths()
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		if err == nil && (wanted == "" || fold(wanted) == fold(name)) {
			if facts[name], err = parts.facts(paths[name]); err != nil {
				err = fmt.Errorf("sheet %q: %w", name, err)
			}
		}
	}
	return facts, err
}
