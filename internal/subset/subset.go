// Package subset takes some rows of a table, and leaves no trace of the others in its dictionaries.
package subset

import "github.com/kithdata/kith/ingest"

// Of returns some rows of a table, with only the values that they hold.
func Of(table *ingest.Table, rows []int32) *ingest.Table {
	taken := &ingest.Table{}
	for _, column := range table.Columns {
		var values []string
		renumbered := make([]uint32, len(column.Values)) // plus one
		codes := make([]uint32, len(rows))
		for i, row := range rows {
			code := column.Codes[row]
			if renumbered[code] == 0 {
				values = append(values, column.Values[code])
				renumbered[code] = uint32(len(values))
			}
			codes[i] = renumbered[code] - 1
		}
		taken.Columns = append(taken.Columns, column.With(values, codes))
	}
	return taken
}
