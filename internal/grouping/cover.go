package grouping

import (
	"context"
	"slices"

	"github.com/kithdata/kith/internal/grouping/neighbours"
	"github.com/kithdata/kith/internal/grouping/parts"
	"github.com/kithdata/kith/internal/grouping/patterns"
	"github.com/kithdata/kith/internal/grouping/problem"
)

// mostWhole is how many times Effort.PartRows a table may have and still be priced in one piece.
const mostWhole = 8

// CoverTable partitions the rows of t, which together must be an allowed group.
func CoverTable(ctx context.Context, t *problem.Table, o problem.Options) problem.Cover {
	o, cancel := o.WithGrace(ctx)
	defer cancel()
	if t.Size() > o.Effort.PartRows {
		if cover, done := coverLarge(ctx, t, o); done {
			return cover
		}
	}
	o.Report("forming groups", 0)
	groups, left, complete := patterns.CheapestFirst(o.Grace, t, o)
	if o.NewCondition != nil {
		if complete {
			groups, left = patterns.Insert(o.Grace, t, o, groups, left)
		}
		return coverWithCondition(ctx, t, o, groups, left)
	}
	if complete {
		groups = t.Absorb(groups, left)
		left = nil
		cost := t.TotalCost(groups)
		if cost == 0 {
			return problem.Cover{Groups: groups}
		}
		o.ReportCost("finding a first bound", 0.05, float64(cost))
	}
	if complete && t.Size() >= o.Effort.PricedBelow && o.Ceiling == 0 && !o.InPart {
		return problem.Cover{Groups: groups, Bound: patterns.OneScanBound(o.Grace, t, o, groups)}
	}
	bound := t.RoundUp(patterns.OwnBestBound(o.Grace, t, o))
	o.NoteBound(float64(bound))
	if complete {
		// In a part whose rows lose more than its ceiling, capped prices cannot tell good patterns from bad.
		capped := o.Ceiling > 0 && t.TotalCost(groups)/int64(t.Losing(groups)) > 3*o.Ceiling/2 &&
			t.Size() > o.Effort.PartRows/4
		if problem.Ended(ctx) || capped || t.Size() >= o.Effort.PricedBelow {
			return problem.Cover{Groups: groups, Bound: bound}
		}
		if prices := patterns.Price(ctx, t, o, groups); prices.Found() {
			return problem.Cover{Groups: patterns.Anneal(ctx, t, o, groups, prices), Bound: max(prices.Bound, bound)}
		}
	}
	cover := neighbours.CoverTable(ctx, t, o, groups, left)
	return problem.Cover{Groups: cover.Groups, Bound: max(cover.Bound, bound)}
}

// coverLarge covers a table in parts. The parts' bound cannot pass their ceilings, so
// where effort allows it then prices the whole.
func coverLarge(ctx context.Context, t *problem.Table, o problem.Options) (problem.Cover, bool) {
	whole := o.NewCondition == nil && o.Ceiling == 0 && o.Effort.WholePerRow > 0
	priced := whole && t.Size() <= mostWhole*o.Effort.PartRows
	inParts := o
	if whole {
		inParts = o.Between(0, 0.5)
	}
	inParts.Effort.WholePerRow = 0
	if priced {
		inParts.Effort.PricedBelow = 0
		inParts.Effort.BoundPerRow = o.Effort.BoundPerRow / 4
	}
	cover, done := parts.CoverAll(ctx, CoverTable, t, inParts)
	if !done || !whole || problem.Ended(ctx) || 10*cover.Bound >= 9*t.TotalCost(cover.Groups) {
		return cover, done
	}
	o.NoteCost(float64(t.TotalCost(cover.Groups)))
	o.NoteBound(float64(cover.Bound))
	o.Effort.WalkPerRow = o.Effort.WholePerRow
	o.Effort.BoundPerRow = o.Effort.WholePerRow / 8
	if priced {
		if prices := patterns.PriceLarge(ctx, t, o, cover.Groups); prices.Found() {
			cover.Bound = max(cover.Bound, prices.Bound)
			o.Effort.Annealing /= 3
			cover.Groups = patterns.Anneal(ctx, t, o.Between(0.7, 1), cover.Groups, prices)
			return cover, true
		}
	}
	o.Report("bounding the whole table", 0.9)
	cover.Bound = max(cover.Bound, t.RoundUp(patterns.OwnBestBound(ctx, t, o)))
	return cover, true
}

// coverWithCondition completes and improves a cover by way of neighbours. Its bound sees as much of the
// condition as o.Diversity says, and the groups of that relaxation may give the search a better start.
func coverWithCondition(
	ctx context.Context,
	t *problem.Table,
	o problem.Options,
	groups []problem.Group,
	left []int32,
) problem.Cover {
	var prices patterns.Priced
	start := withRest(groups, left)
	if o.Diversity != nil && t.Size() < o.Effort.PricedBelow {
		prices = patterns.Price(ctx, t, o, start)
	}
	search := o
	if prices.Found() {
		search = o.Between(0.5, 1)
		search.Effort.AnchorWork = 0.4 * o.Effort.AnchorWork // with a priced bound, neighbours need not be exact
		rounded, unrounded := patterns.ByPrice(ctx, t, o, prices)
		if rounded != nil && t.TotalCost(withRest(rounded, unrounded)) < t.TotalCost(start) {
			groups, left = rounded, unrounded
		}
	}
	cover := neighbours.CoverTable(ctx, t, search, groups, left)
	cover.Bound = max(cover.Bound, prices.Bound)
	if 4*prices.Bound < t.TotalCost(cover.Groups) {
		o.ReportCost("proving the bound", 0.97, float64(t.TotalCost(cover.Groups)))
		cover.Bound = max(cover.Bound, boundWithoutCondition(ctx, t, o))
	}
	return cover
}

// withRest counts the rows that are left as one more group, which need not be allowed.
func withRest(groups []problem.Group, left []int32) []problem.Group {
	if len(left) == 0 {
		return groups
	}
	return append(slices.Clip(groups), left)
}

// boundWithoutCondition bounds the covers that only need enough rows in a group, which include all others.
func boundWithoutCondition(ctx context.Context, t *problem.Table, o problem.Options) int64 {
	var cells []int32
	for row := range int32(t.Size()) {
		cells = append(cells, t.Row(row)...)
	}
	merged, _ := problem.NewTable(t.Forest, cells, true)
	if o.Diversity != nil {
		o.K = o.Diversity.FewestRows()
	}
	o.NewCondition, o.Diversity, o.Progress = nil, nil, nil
	bound := t.RoundUp(patterns.OwnBestBound(o.Grace, merged, o))
	if merged.Size() < o.Effort.PricedBelow {
		if groups, left, complete := patterns.CheapestFirst(ctx, merged, o); complete {
			bound = max(bound, patterns.Price(ctx, merged, o, merged.Absorb(groups, left)).Bound)
		}
	}
	return bound
}
