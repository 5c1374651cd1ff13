package source

import (
	"cmp"
	"errors"
	"slices"

	"github.com/kithdata/kith/ingest"
)

// fromTable returns some columns of a table in memory, as a reader with the same options would give them.
func (s *Source) fromTable(columns []string) (*ingest.Table, error) {
	table, err := s.table.Select(columns...)
	if err != nil {
		return nil, err
	}

	for c, column := range table.Columns {
		if slices.Contains(s.Options.Fold, column.Name) {
			column = folded(column)
		}
		if s.Options.Types[column.Name] != "" || s.Options.Missing != nil || s.Options.DateOrder != "" {
			column = s.reinterpreted(column)
		}
		table.Columns[c] = column
	}

	table = table.Without(s.Options.SkipRows)
	if table.Rows() == 0 {
		return nil, errors.New("the table has no rows")
	}
	return table, nil
}

// reinterpreted returns a column whose values are understood as the options say.
func (s *Source) reinterpreted(column *ingest.Column) *ingest.Column {
	other := s.Options.NewColumn(column.Name).With(column.Values, column.Codes)
	other.Storage, other.Label, other.Codebook = column.Storage, column.Label, column.Codebook
	other.Untyped, other.Means = column.Untyped, column.Means
	return other
}

// folded gives the values that differ only in case or a final stop the spelling of the first.
func folded(column *ingest.Column) *ingest.Column {
	spellings := map[string]string{}
	return column.Map(func(text string) string {
		key := ingest.FoldValue(text)
		spellings[key] = cmp.Or(spellings[key], text)
		return spellings[key]
	})
}
