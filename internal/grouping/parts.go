package grouping

import (
	"cmp"
	"context"
	"slices"
	"sync"
)

// coverInParts covers each part of a plan on its own thread, and then covers
// the groups that came out worst once more, all together. It reports false if t cannot be cut.
func coverInParts(ctx context.Context, t *Table, o Options) (Cover, bool) {
	plan := NewPlan(t, o, o.Effort.PartRows)
	if len(plan.Cuts) == 0 {
		return Cover{}, false
	}
	copies := make([][]int32, len(plan.Ceilings))
	for row, count := range t.Count {
		part := plan.Part(t.Rows.Row(row))
		for range count {
			copies[part] = append(copies[part], int32(row))
		}
	}
	inner := o.ForParts(t.size())
	inner.Threads = max(1, o.Threads/len(copies))
	var mutex sync.Mutex
	done := 0
	covers, worst := make([]Cover, len(copies)), make([][]Group, len(copies))
	forEach(o.Threads, len(copies), func(_, i int) {
		part, rows := t.part(copies[i])
		own := inner
		if own.Ceiling = plan.Ceilings[i]; o.Ceiling != 0 {
			own.Ceiling = min(own.Ceiling, o.Ceiling)
		}
		covers[i], worst[i] = CoverPart(ctx, part, own)
		renumber(covers[i].Groups, rows)
		renumber(worst[i], rows)
		mutex.Lock()
		defer mutex.Unlock()
		done, copies[i] = done+part.size(), nil
		o.report("releasing parts", 0.9*float64(done)/float64(t.size()))
	})
	var whole Cover
	for _, cover := range covers {
		whole.Groups, whole.Bound = append(whole.Groups, cover.Groups...), whole.Bound+cover.Bound
	}
	o.report("pooling the leftovers", 0.9)
	pooled := slices.Concat(worst...)
	if part, rows := t.part(slices.Concat(pooled...)); len(pooled) > 1 && part.size() < t.size()/2 {
		inner.Threads = o.Threads
		if again := renumber(CoverTable(ctx, part, inner).Groups, rows); t.TotalCost(again) < t.TotalCost(pooled) {
			pooled = again
		}
	}
	whole.Groups = append(whole.Groups, pooled...)
	return whole, true
}

// ForParts returns the options for the parts of a table of the given size. A
// very large table gets less work for each row, so that it ends in bearable time.
func (o Options) ForParts(rows int) Options {
	if o.Progress = nil; rows > 4*o.Effort.PartRows {
		o.Effort.passes, o.Effort.rounds = max(2, o.Effort.passes/2), max(20, o.Effort.rounds/2)
		o.Effort.annealing, o.Effort.boundPerRow, o.Effort.pricedBelow = o.Effort.annealing/4, o.Effort.boundPerRow/4, o.Effort.pricedBelow/4
	}
	share := min(1, 4*float64(o.Effort.PartRows)/float64(rows))
	o.Effort.least, o.Effort.anchorWork = o.Effort.least*share/8, o.Effort.anchorWork*max(share, 0.2)/2
	return o
}

// CoverPart covers one part of a larger table, whose ceiling is in o. It sets
// aside the groups that might do better with rows of other parts: the costliest
// one and those near the ceiling, up to a quarter of the rows.
func CoverPart(ctx context.Context, t *Table, o Options) (cover Cover, worst []Group) {
	ceiling := o.Ceiling
	o.Ceiling = max(0, ceiling)
	if cover = CoverTable(ctx, t, o); ceiling < 0 {
		cover.Bound = 0
	}
	costs, order, rows := make([]int64, len(cover.Groups)), sequence(len(cover.Groups)), 0
	for i, group := range cover.Groups {
		costs[i], rows = t.rowCost(group), rows+len(group)
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(costs[b], costs[a]), len(cover.Groups[a])-len(cover.Groups[b]))
	})
	room := min(rows, 2*t.size()) / 4
	for _, i := range order {
		group := cover.Groups[i]
		if len(worst) == 0 && len(group) > room {
			if small, rest := carve(group, o.K, o.allowed(t.ID)); small != nil {
				worst, cover.Groups[i] = append(worst, small), rest
				break
			}
		}
		if room -= len(group); len(worst) > 0 && (room < 0 || costs[i] <= max(0, ceiling)) {
			break
		}
		worst, cover.Groups[i] = append(worst, group), nil
	}
	cover.Groups = slices.DeleteFunc(cover.Groups, func(group Group) bool { return group == nil })
	return cover, worst
}

// carve splits a small allowed group off a large one, which stays allowed, or returns nil.
func carve(group Group, k int, allowed func(Group) bool) (small, rest Group) {
	for stride := len(group) / k; stride >= 2; stride /= 4 {
		small, rest = nil, nil
		for i, row := range group {
			if i%stride == 0 {
				small = append(small, row)
			} else {
				rest = append(rest, row)
			}
		}
		if allowed(small) && allowed(rest) {
			return small, rest
		}
	}
	return nil, nil
}
