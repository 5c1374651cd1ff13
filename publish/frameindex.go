package publish

import (
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/value"
)

// isAboutIndex reports whether a doubt is about a column that holds the index of a pandas frame.
func isAboutIndex(d ingest.Doubt) bool { return d.Code == rowNames && d.Column != "" }

// meansIndex reports whether the plan uses a column of the index on purpose. It is then judged as any other column is.
// An index without a name holds the original's row numbers, so it stays a doubt wherever its values are published.
func (w *work) meansIndex(column string) bool {
	isPerson := column == w.review.Roles.Person
	if isPerson && !w.asItIs || slices.Contains(w.treatments.Pseudonyms, column) {
		return true
	}

	singleRoles := []string{w.review.Roles.Person, w.review.Item, w.SampleWeight, w.Household}
	named := w.named.Has(column) || slices.Contains(singleRoles, column)
	return named && !value.IsUnnamedIndex(column)
}
