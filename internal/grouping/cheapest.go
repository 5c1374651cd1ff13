package grouping

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"
)

// found is a pattern's cost with its holders.
type found struct {
	cost int64
	rows []int32
}

// storedRowWork is what the walk's budget is charged for keeping a holder in memory.
const storedRowWork = 24

// cheapestFirst lets each pattern, from the cheapest up, take all of its free
// rows if they may form a group. It walks only the free rows, and only up to a
// cost limit that rises round by round, so it never lists most patterns. It
// returns the copies of rows that it left free, and whether the budget sufficed.
func cheapestFirst(ctx context.Context, t *Table, o Options) (groups []Group, left []int32, complete bool) {
	w, allowed := newWalk(t, o), o.allowed(t.ID)
	free, taken := sequence(t.size()), make([]bool, t.size())
	var group Group
	copiesOfFree := func(rows []int32) Group {
		group = group[:0]
		for _, row := range rows {
			for i := int32(0); i < t.Count[row] && !taken[row]; i++ {
				group = append(group, row)
			}
		}
		return group
	}
	for w.limit = 0; ; {
		lists, outcome := run(ctx, w, free, func(list *[]found) visitor {
			return func(_, rows []int32, cost int64) int {
				*list = append(*list, found{cost, slices.Clone(rows)})
				return storedRowWork * (8 + len(rows))
			}
		})
		if complete = outcome.complete; !complete {
			break
		}
		patterns := slices.Concat(lists...)
		slices.SortStableFunc(patterns, func(a, b found) int { return cmp.Or(cmp.Compare(a.cost, b.cost), len(a.rows)-len(b.rows)) })
		for _, pattern := range patterns {
			if allowed(copiesOfFree(pattern.rows)) {
				groups = append(groups, slices.Clone(group))
				for _, row := range pattern.rows {
					taken[row] = true
				}
			}
		}
		if free = slices.DeleteFunc(free, func(row int32) bool { return taken[row] }); outcome.next == math.MaxInt64 {
			break
		}
		w.budget -= outcome.work
		w.limit = max(outcome.next, w.limit+w.limit/2, t.Full/100)
	}
	return groups, slices.Clone(copiesOfFree(free)), complete
}

// absorb gives the rows that are left, fewer than k, to the group where they cost least.
func (t *Table) absorb(groups []Group, left []int32) []Group {
	if len(left) == 0 {
		return groups
	}
	own := t.Closure(nil, left)
	var pattern []int32
	best, least := 0, int64(math.MaxInt64)
	for i, group := range groups {
		pattern = t.Closure(pattern, group)
		before := t.PatternCost(pattern) * int64(len(group))
		for c, node := range own {
			pattern[c] = t.join(pattern[c], node)
		}
		if rise := t.PatternCost(pattern)*int64(len(group)+len(left)) - before; rise < least {
			best, least = i, rise
		}
	}
	groups[best] = append(groups[best], left...)
	return groups
}

// ownBestBound sums what each row loses in its own best group. Where the budget
// ends before that group is found, it takes the cost up to which it has looked.
func ownBestBound(ctx context.Context, t *Table, o Options) (bound int64) {
	w := newWalk(t, o)
	w.budget = o.Effort.boundPerRow * int64(max(t.size(), 2000))
	best := make([]atomic.Int64, t.size())
	for row := range best {
		best[row].Store(t.Full)
	}
	// Every pattern that costs less than reached has been seen.
	reached, rows := int64(0), sequence(t.size())
	for w.limit = 0; reached <= t.Full && (o.Ceiling <= 0 || reached < o.Ceiling); w.limit = max(reached, 2*w.limit, t.Full/32) {
		_, outcome := run(ctx, w, rows, func(*struct{}) visitor {
			return func(_, rows []int32, cost int64) int {
				for _, row := range rows {
					for old := best[row].Load(); cost < old && !best[row].CompareAndSwap(old, cost); {
						old = best[row].Load()
					}
				}
				return len(rows)
			}
		})
		if !outcome.complete {
			break
		}
		reached, w.budget = outcome.next, w.budget-outcome.work
	}
	if o.Ceiling > 0 {
		reached = min(reached, o.Ceiling)
	}
	for row, count := range t.Count {
		bound += int64(count) * min(best[row].Load(), reached)
	}
	return bound
}
