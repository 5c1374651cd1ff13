package grouping

import (
	"context"
	"slices"

	"github.com/kithdata/kith/internal/grouping/patterns"
	"github.com/kithdata/kith/internal/grouping/problem"
)

// CoverWithin partitions the rows of t into at most o.MostClasses groups, and bounds all such covers. It knows no
// condition beyond k. It reports false if t has too many rows or patterns to be priced in one piece.
func CoverWithin(ctx context.Context, t *problem.Table, o problem.Options) (problem.Cover, bool) {
	o, cancel := o.WithGrace(ctx)
	defer cancel()
	if t.Size() > o.Effort.PartRows || len(t.Copies()) > mostWhole*o.Effort.PartRows {
		return problem.Cover{}, false
	}

	o.Report("forming groups", 0)
	groups := patterns.WithinBudget(o.Grace, t, o)
	if groups == nil {
		return problem.Cover{}, false
	}

	// A budget that k alone nearly keeps to is better served by the usual search, if that keeps to it too.
	var usual problem.Cover
	if len(groups) < o.MostClasses &&
		slices.ContainsFunc(groups, func(group problem.Group) bool { return len(group) == o.K }) {
		unlimited := o.Between(0, 0.5).Trial()
		unlimited.MostClasses = 0
		if usual = CoverTable(ctx, t, unlimited); len(usual.Groups) <= o.MostClasses {
			return usual, true
		}
		o = o.Between(0.5, 1)
		o.NoteBound(float64(usual.Bound))
	}

	prices := patterns.PriceWithin(ctx, t, o, groups)
	if prices.Found() {
		groups = patterns.Anneal(ctx, t, o, groups, prices)
	}
	return problem.Cover{Groups: groups, Bound: max(prices.Bound, usual.Bound)}, true
}
