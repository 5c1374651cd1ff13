package export

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/storage/parquetfile"
)

type parquet struct {
	out      io.Writer
	writer   *parquetfile.Writer
	storages []string // as the first rows chose them
}

func (p *parquet) write(table *ingest.Table) (err error) {
	if p.writer == nil {
		var columns []parquetfile.Column
		for _, column := range table.Columns {
			columns = append(columns, parquetfile.Column{Name: column.Name, Storage: parquetStorage(column)})
			p.storages = append(p.storages, parquetStorage(column))
		}
		if p.writer, err = parquetfile.NewWriter(p.out, columns); err != nil {
			return err
		}
	}
	for c, column := range table.Columns {
		if column.Storage == "numeric" && p.storages[c] == "float64" &&
			slices.ContainsFunc(column.Values, func(text string) bool { return text != ingest.Null && !fitsFloat(text) }) {
			return fmt.Errorf(
				"column %q has a late value that its Parquet type cannot hold; write .sqlite or .csv instead",
				column.Name,
			)
		}
	}
	groupRows := 1 + (1<<20)/len(table.Columns)
	for from := 0; from < table.Rows() && err == nil; from += groupRows {
		for c, column := range table.Columns {
			for _, code := range column.Codes[from:min(from+groupRows, table.Rows())] {
				if err := p.writer.Append(c, column.Values[code], column.Values[code] == ingest.Null); err != nil {
					return fmt.Errorf("column %q does not fit its Parquet type: %w", column.Name, err)
				}
			}
		}
		err = p.writer.Flush()
	}
	return err
}

// parquetStorage is the column's own type, unless that cannot hold all of its values.
func parquetStorage(column *ingest.Column) string {
	every := func(fits func(text string) bool) bool {
		return !slices.ContainsFunc(column.Values, func(text string) bool { return text != ingest.Null && !fits(text) })
	}
	present := func() []string {
		return slices.DeleteFunc(slices.Clone(column.Values), func(text string) bool { return text == ingest.Null })
	}

	switch storage := column.Storage; {
	case column.Codebook != nil && !parquetfile.Holds(storage, present()):
		return "" // such as a duration, or a labelled number among dates
	case storage == "timestamp(ns)" && !parquetfile.Holds(storage, present()):
		return "timestamp(us)"
	case storage != "int64" && storage != "float64" && storage != "numeric":
		return storage
	case storage != "float64" && every(isInteger):
		return "int64"
	case storage != "int64" && every(fitsFloat):
		return "float64"
	}
	return "" // SQLite allows values of any type in a column
}

func isInteger(text string) bool {
	_, err := strconv.ParseInt(text, 10, 64)
	return err == nil
}

// fitsFloat reports whether a number keeps every digit as a float.
func fitsFloat(text string) bool {
	number, err := strconv.ParseFloat(text, 64)
	return err == nil &&
		(math.Abs(number) < 1<<53 || !isInteger(text) || strconv.FormatFloat(number, 'f', -1, 64) == text)
}

func (p *parquet) finish() error {
	if p.writer == nil {
		return errEmpty
	}
	return p.writer.Close()
}

func (p *parquet) release() {}
