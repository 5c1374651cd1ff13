package ingest

import (
	"fmt"

	"github.com/kithdata/kith/internal/values/value"
)

// indexDoubts doubts the columns that hold the index of a pandas frame, which its owner does not see as columns.
// One without a name of its own is known in any format, since other programs copy it as a column.
func (r *Reader) indexDoubts() (doubts []Doubt) {
	parts, isParquet := r.source.(*parquetParts)
	for at, name := range r.names {
		if !value.IsUnnamedIndex(name) && (!isParquet || !parts.index[at]) {
			continue
		}

		const cause = "column %q is the index of a pandas frame, and may name people or their rows in the original"
		doubts = append(doubts, Doubt{
			Code:   "row_names",
			Column: name,
			Cause:  fmt.Sprintf(cause, name),
			Advice: "leave it out",
			Remedy: Remedy{Setting: "drop", Value: name},
		}.worded())
	}
	return doubts
}
