package ingest

import (
	"archive/zip"
	"errors"
	"fmt"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/values/remedy"
)

// sheet is the source for one sheet of an Excel workbook, which is read whole.
type sheet struct {
	heading
	name    string
	records [][]string
	next    int
	skipped int
	margin  int // empty columns to the left of the table
	facts   sheetFacts
	minutes map[int]bool // the columns that show 01:30 for a minute and a half, which no writer must take for hours
}

func openWorkbook(path string, options Options) (_ source, _ []field, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize indexes by what the file claims
			err = fmt.Errorf("broken Excel workbook: %v", cause)
		}
	}()
	if err := checkUnpackedSize(path, options.MaxMemory); err != nil {
		return nil, nil, err
	}
	// Equal limits keep excelize from unpacking personal data into temporary files.
	book, err := excelize.OpenFile(path, excelize.Options{
		UnzipSizeLimit: options.MaxMemory, UnzipXMLSizeLimit: options.MaxMemory, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return nil, nil, fmt.Errorf("broken Excel workbook: %w", err)
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	s := &sheet{}
	facts, err := readFacts(path, options.Sheet)
	if err != nil {
		return nil, nil, fmt.Errorf("broken Excel workbook: %w", err)
	}
	if s.name, err = choose(filledSheets(book), options.Sheet, remedy.Sheet); err != nil {
		return nil, nil, err
	}
	s.facts = facts[s.name]
	if err = s.readRecords(book); err != nil {
		return nil, nil, fmt.Errorf("sheet %q: %w", s.name, err)
	}
	s.skipped = min(options.Skip, len(s.records))
	s.records = s.records[s.skipped:]
	sample := s.records[:min(200, len(s.records))]
	padRecords(sample)
	if s.heading, err = findHeading(sample, options); err != nil {
		return nil, nil, err
	}
	if s.width > options.MaxColumns {
		return nil, nil, limit.ColumnsError(options.MaxColumns)
	}
	fields := make([]field, s.width)
	for i := range fields {
		fields[i].untyped = !s.minutes[s.margin+i]
	}
	s.next = s.start
	if !options.NoHeader {
		for i := range fields {
			fields[i].name = s.records[s.start][i]
		}
		s.next += 1 + s.extra
	}
	return s, fields, nil
}

func checkUnpackedSize(path string, allowed int64) error {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return fmt.Errorf("not an .xlsx workbook (%w); save an old or password-protected one as .xlsx or CSV", err)
	}
	const growth = 8 // parsed cells take this many times their XML
	var size float64
	for _, entry := range archive.File {
		size += float64(entry.UncompressedSize64)
	}
	return errors.Join(limit.Check("the unpacked workbook", size*growth, allowed), archive.Close())
}

func filledSheets(book *excelize.File) (names []string) {
	for _, name := range book.GetSheetList() {
		if rows, err := book.Rows(name); err == nil {
			if rows.Next() {
				names = append(names, name)
			}
			_ = rows.Close() // in memory
		}
	}
	return names
}

// padRecords gives the rows that are not empty one width, as a text file has.
func padRecords(records [][]string) {
	width := 0
	for _, record := range records {
		width = max(width, len(record))
	}
	for i, record := range records {
		if record != nil {
			records[i] = append(record, make([]string, width-len(record))...)
		}
	}
}

// readRecords reads stored values, not their rounded display, and spells dates, durations, booleans and codes as such.
func (s *sheet) readRecords(book *excelize.File) error {
	records, err := book.GetRows(s.name, excelize.Options{RawCellValue: true})
	if err != nil {
		return err
	}
	shown, err := book.GetRows(s.name)
	if err != nil {
		return err
	}

	cells := newCellReader(book, s.name)
	for r, record := range records {
		for c, stored := range record {
			if r < len(shown) && c < len(shown[r]) && shown[r][c] != stored {
				stored = cells.styledValue(r, c, stored, shown[r][c])
			}
			record[c] = dsv.Trim(stored)
		}
	}
	cells.keepApart(records)

	s.margin = excelize.MaxColumns
	for r, record := range records {
		records[r] = record[:usedWidth(record)]
		if len(records[r]) == 0 {
			records[r] = nil
		} else {
			s.margin = min(s.margin, slices.IndexFunc(record, func(cell string) bool { return cell != "" }))
		}
	}
	for r, record := range records { // a table need not start in column A
		records[r] = record[min(s.margin, len(record)):]
	}
	s.records, s.minutes = records, cells.minutes
	return nil
}

func (s *sheet) fill(b *batch, n int) (rows int, err error) {
	for ; rows < n && s.next < len(s.records); s.next++ {
		record := s.records[s.next]
		if record == nil {
			continue
		}
		if usedWidth(record) > s.width {
			err = fmt.Errorf("a value to the right of the table's %d columns", s.width)
		}
		for i := 0; i < len(b.columns) && err == nil; i++ {
			cell := ""
			if at := b.columns[i].field; at < len(record) {
				cell = record[at]
			}
			err = b.addTyped(&b.columns[i], cell)
		}
		if err != nil {
			return rows, fmt.Errorf("sheet %q, row %d: %w", s.name, s.skipped+s.next+1, err)
		}
		rows++
	}
	return rows, nil
}

func (s *sheet) describe() (string, []string) { return fmt.Sprintf("Excel, sheet %q", s.name), s.notes }

func (s *sheet) close() error { return nil }
