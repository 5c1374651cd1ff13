package grouping

import (
	"context"
	"slices"
)

// CoverTable partitions the rows of t, which together must be an allowed group.
func CoverTable(ctx context.Context, t *Table, o Options) Cover {
	o, cancel := o.withGrace(ctx)
	defer cancel()
	if t.size() > o.Effort.PartRows {
		if cover, done := coverInParts(ctx, t, o); done {
			return cover
		}
	}
	o.report("forming groups", 0)
	groups, left, complete := cheapestFirst(o.grace, t, o)
	if o.NewCondition != nil {
		bound := boundWithoutCondition(ctx, t, o)
		cover := coverByNeighbours(ctx, t, o, groups, left)
		return Cover{cover.Groups, max(cover.Bound, bound)}
	}
	if complete {
		if groups, left = t.absorb(groups, left), nil; t.TotalCost(groups) == 0 {
			return Cover{Groups: groups}
		}
	}
	bound := t.roundUp(ownBestBound(o.grace, t, o))
	if complete {
		if t.size() >= o.Effort.pricedBelow || ended(ctx) {
			return Cover{groups, bound}
		}
		if prices := price(ctx, t, o, groups); prices.pool != nil {
			return Cover{anneal(ctx, t, o, groups, prices), max(prices.bound, bound)}
		}
	}
	cover := coverByNeighbours(ctx, t, o, groups, left)
	return Cover{cover.Groups, max(cover.Bound, bound)}
}

// boundWithoutCondition bounds the covers that only need k rows in a group, which include all others.
func boundWithoutCondition(ctx context.Context, t *Table, o Options) int64 {
	var cells []int32
	for row := range int32(t.size()) {
		cells = append(cells, t.row(row)...)
	}
	merged, _ := NewTable(t.Forest, cells, true)
	o.NewCondition, o.Progress = nil, nil
	bound := t.roundUp(ownBestBound(o.grace, merged, o))
	if merged.size() < o.Effort.pricedBelow {
		if groups, left, complete := cheapestFirst(ctx, merged, o); complete {
			bound = max(bound, price(ctx, merged, o, merged.absorb(groups, left)).bound)
		}
	}
	return bound
}

// coverByNeighbours completes and improves a cover on the table's weighted graph.
func coverByNeighbours(ctx context.Context, t *Table, o Options, groups []Group, left []int32) Cover {
	rows, next := t.copies(), make([]int32, t.size())
	ids := make([]int32, len(rows))
	for person, row := range slices.Backward(rows) {
		next[row], ids[person] = int32(person), t.ID[row]
	}
	for _, group := range append(groups, left) {
		for i, row := range group {
			group[i] = next[row]
			next[row]++
		}
	}
	g := t.expanded(rows)
	c := newCrowd(ctx, g, ids, o)
	cover := Cover{Groups: renumber(c.cover(ctx, groups, left), rows)}
	for _, kept := range c.most {
		if lost := t.Full - kept; o.Ceiling > 0 {
			cover.Bound += min(lost, o.Ceiling)
		} else {
			cover.Bound += lost
		}
	}
	cover.Bound = t.roundUp(cover.Bound)
	return cover
}
