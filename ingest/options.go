package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/values/scale"
)

// Options settle what detection cannot. The zero value detects everything.
type Options struct {
	Separator     byte   // 0 detects , ; tab and |
	LongSeparator string // one of several characters, such as ::; empty detects the common ones
	Encoding      string // empty detects UTF-8, UTF-16 and Windows-1252
	Header        bool   // the first row names the columns, even if it looks like data
	NoHeader      bool   // the first row is data; columns are named column1, column2, …
	Skip          int    // lines to skip before the header
	SkipRows      []int  // rows to leave out, counted from 1 below the header

	// Missing lists the texts that mean "no value", besides the blank.
	// Nil means NA, N/A, n/a, #N/A, NaN, NULL, null, \N and ?.
	Missing []string
	// Types is by column name; other columns are detected. Besides the constants of Type,
	// it takes the kinds quantity, code, category, timestamp and time.
	Types     map[string]Type
	DateOrder string   // dmy, mdy or ymd; empty detects it
	Fold      []string // columns whose values are merged if they differ only in case or a final stop
	// AllowAbsent passes over the names in Types and Fold that the file lacks, and Table if a transport file has one.
	AllowAbsent bool
	// Descriptions, by the file's spelling of a column name, are imposed on every batch. See Describe.
	Descriptions map[string]*scale.Description

	Table string // the table or view of a SQLite or SAS transport file that has several
	Query string // or the query that selects its rows
	Sheet string // the sheet of a workbook that has several

	MaxMemory  int64 // bytes; 0 means 8 GiB
	MaxCell    int   // bytes; 0 means 1 MiB
	MaxColumns int   // 0 means 100,000

	// Doubts are what the caller knows and the file cannot show, such as a data frame's index. Reader.Doubts adds them.
	Doubts []Doubt

	Stdin io.Reader // what the path "-" reads; nil means os.Stdin
}

func (o Options) withDefaults() (Options, error) {
	o.MaxMemory = cmp.Or(o.MaxMemory, limit.Memory)
	o.MaxCell = cmp.Or(o.MaxCell, limit.Cell)
	o.MaxColumns = cmp.Or(o.MaxColumns, limit.Columns)
	if o.Stdin == nil {
		o.Stdin = os.Stdin
	}
	switch {
	case !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.DateOrder):
		return o, fmt.Errorf("--date-order is dmy, mdy or ymd, not %q", o.DateOrder)
	case o.Skip < 0 || o.MaxMemory < 0 || o.MaxCell < 0 || o.MaxColumns < 0:
		return o, fmt.Errorf("--skip and the limits cannot be negative")
	case slices.ContainsFunc(o.SkipRows, func(row int) bool { return row < 1 }):
		return o, errors.New("--skip-rows counts from 1")
	case o.Header && o.NoHeader:
		return o, fmt.Errorf("give --header or --no-header, not both")
	}
	for name, kind := range o.Types {
		if !slices.Contains(declarable, kind) {
			return o, fmt.Errorf("--type %s=%s: the types are text, integer, number, decimal-comma and date, "+
				"and the kinds quantity, code, category, timestamp and time", name, kind)
		}
	}
	return o, nil
}

// NewColumn returns an empty column whose values are understood as these options say.
func (o Options) NewColumn(name string) *Column {
	column := &Column{Name: name, missing: o.Missing, dateOrder: o.DateOrder, Description: o.Descriptions[name]}
	for other, kind := range o.Types {
		if fold(other) == fold(name) {
			column.declared = kind
		}
	}
	column.folded = slices.ContainsFunc(o.Fold, func(other string) bool { return fold(other) == fold(name) })
	return column
}
