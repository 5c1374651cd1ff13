package ingest

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/statfile"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/value"
)

// statistical is the source for a file of Stata, SPSS or SAS, which is read whole.
type statistical struct {
	format  statfile.Format
	columns []*statfile.Column
	next    int
	notes   []string
}

// statisticalFormat tells the format by a file's first bytes.
// Stata's older files have no mark, and go by their extension.
func statisticalFormat(extension string, head []byte) statfile.Format {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("<stata_dta>"), extension == ".dta":
		return statfile.Stata
	case starts("$FL2"), starts("$FL3"), extension == ".sav", extension == ".zsav":
		return statfile.SPSS
	case starts("HEADER RECORD***"), starts("**COMPRESSED**"), extension == ".xpt":
		return statfile.SASTransport
	case starts(strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60"), extension == ".sas7bdat":
		return statfile.SAS
	}
	return ""
}

func openStatistical(format statfile.Format) opener {
	return func(path string, options Options) (source, []field, error) {
		file, err := statfile.Read(path, format, statfile.Options{
			Encoding:  options.Encoding,
			MaxMemory: options.MaxMemory,
			Clean:     func(text string) string { return value.Normal(dsv.Trim(text)) },
			Choose: func(tables []string) (string, error) {
				if len(tables) == 1 && options.AllowAbsent {
					return tables[0], nil // the name may be meant for another file
				}
				return choose(tables, options.Table, remedy.Table)
			},
		})
		if err != nil {
			return nil, nil, err
		}

		columns := file.Columns
		if len(columns) > options.MaxColumns {
			return nil, nil, limit.ColumnsError(options.MaxColumns)
		}
		fields := make([]field, len(columns))
		for c, column := range columns {
			fields[c] = field{name: column.Name, storage: column.Storage, label: column.Label, codebook: column.Codebook}
		}
		return &statistical{format: format, columns: columns, notes: file.Notes}, fields, nil
	}
}

func (s *statistical) fill(b *batch, n int) (int, error) {
	rows := min(n, len(s.columns[0].Codes)-s.next)
	for i := range b.columns {
		column := s.columns[b.columns[i].field]
		for row, code := range column.Codes[s.next:][:rows] {
			if err := b.addTyped(&b.columns[i], column.Values[code]); err != nil {
				return 0, fmt.Errorf("row %d, column %q: %w", s.next+row+1, column.Name, err)
			}
		}
	}
	s.next += rows
	return rows, nil
}

func (s *statistical) describe() (string, []string) { return string(s.format), s.notes }

func (s *statistical) close() error { return nil }
