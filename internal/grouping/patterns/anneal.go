package patterns

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// Anneal improves a cover by opening and closing patterns of the pool. In each
// epoch it cuts the groups into regions afresh, and anneals each on a thread of
// its own at that epoch's temperature. It keeps to o.MostClasses, if the first cover does.
func Anneal(
	ctx context.Context,
	t *problem.Table,
	o problem.Options,
	groups []problem.Group,
	prices Priced,
) []problem.Group {
	pool := prices.pool
	byKey := make(map[uint64]int32, len(pool))
	for i, p := range pool {
		byKey[p.key] = int32(i)
	}
	best := groups
	least := t.TotalCost(groups)
	work := max(o.Effort.Least, o.Effort.Annealing*float64(t.Size()))
	work = min(work, work*float64(len(pool))/500) // a few patterns are soon tried in every way
	epochs := int(max(8, min(math.Sqrt(work/float64(t.Size()))/14, 100)))
	// The excess over the bound, for each group, says how much a move must be allowed to lose.
	heat := prices.heat * float64(least-prices.Bound) * float64(o.K) / float64(t.Losing(groups))

	budget := problem.Budget{Classes: o.MostClasses}
	if budget.Classes > 0 {
		// The first cover lies far above the bound, only because its groups all have one size.
		const cooler, leastClassCost = 0.1, 0.01
		heat = cooler * float64(least-prices.Bound) / float64(len(groups))
		budget.ClassCost = max(float64(prices.classCost), leastClassCost*float64(least)/float64(len(groups)))
	}

	for epoch := 0; epoch < epochs && least > prices.Bound && !problem.Ended(ctx); epoch++ {
		o.ReportCost("improving the groups", 0.5+0.5*float64(epoch)/float64(epochs), float64(least))
		temperature := heat * math.Pow(0.15, float64(epoch)/float64(epochs-1))
		if epoch >= epochs-2 {
			temperature = 0
		}
		regions := regionsOf(t, groups, 6000, o.Random(epoch))
		rations := budget.Rations(regions, epoch >= epochs-2)
		index.ForEach(o.Threads, len(regions), func(_, i int) {
			n := newFlow(t, o.K, rations[i], regions[i], pool, byKey, o.Random(1000*(epoch+1)+i))
			n.search(ctx, temperature, int64(work/float64(epochs)*float64(len(regions[i]))/float64(len(groups))))
			regions[i] = n.groups()
		})
		groups = slices.Concat(regions...)
		if cost := t.TotalCost(groups); budget.Adjust(len(groups)) && cost < least {
			best, least = groups, cost
		}
	}
	return best
}

// regionsOf halves the groups by their node in a random column, until each half has at
// most the given number of distinct rows.
func regionsOf(t *problem.Table, groups []problem.Group, most int, random *rand.Rand) [][]problem.Group {
	sizes := make([]int, len(groups))
	total := 0
	for i, group := range groups {
		for j, row := range group {
			if j == 0 || row != group[j-1] {
				sizes[i]++
			}
		}
		total += sizes[i]
	}
	if total <= most || len(groups) < 8 {
		return [][]problem.Group{groups}
	}
	columns := random.Perm(t.Width())
	order := index.Sequence(len(groups))
	slices.SortStableFunc(order, func(a, b int32) int {
		x := t.Row(groups[a][0])
		y := t.Row(groups[b][0])
		for _, c := range columns {
			if x[c] != y[c] {
				return int(x[c] - y[c])
			}
		}
		return 0
	})
	var halves [2][]problem.Group
	seen := 0
	for place, i := range order {
		half := 0
		if place > 0 && (2*seen >= total || place == len(order)-1) {
			half = 1
		}
		halves[half] = append(halves[half], groups[i])
		seen += sizes[i]
	}
	return append(regionsOf(t, halves[0], most, random), regionsOf(t, halves[1], most, random)...)
}

// search tries moves until it has done the given work.
func (n *flow) search(ctx context.Context, temperature float64, work int64) {
	if len(n.movable) == 0 {
		return
	}
	for move := 0; n.work < work && (move%256 != 0 || !problem.Ended(ctx)); move++ {
		n.work += 40
		if n.tryMove(int64(temperature * n.random.ExpFloat64())) {
			n.commit()
		} else {
			n.rollback()
		}
	}
}

// tryMove closes and opens up to two patterns each, around a random unit. It
// reports whether that gave a cover whose cost rose by no more than allowance.
func (n *flow) tryMove(allowance int64) bool {
	unit := n.movable[n.random.IntN(len(n.movable))]
	kind := n.random.IntN(100)
	if kind >= 20 && !n.close(n.at[unit]) && kind >= 90 {
		return false
	}
	if kind < 90 {
		first := n.closedPatternFor(unit)
		if first < 0 {
			return false
		}
		holders := n.holders[first]
		if kind >= 60 { // also close a rival for its best holders
			n.close(n.at[holders[n.random.IntN(min(len(holders), n.k+2))]])
		}
		if !n.open(first) {
			return false
		}
		if unassigned := n.members[void]; len(unassigned) > 0 && (len(unassigned) >= n.k || kind%4 == 0) {
			if second := n.closedPatternFor(unassigned[n.random.IntN(len(unassigned))]); second >= 0 && !n.open(second) {
				return false
			}
		}
	}
	return n.reassign(allowance - int64(n.ration.Charge(len(n.opened)-len(n.closed))))
}

// closedPatternFor draws a closed pattern that holds a unit, mostly one that the prices favour, or returns -1.
func (n *flow) closedPatternFor(unit int32) int32 {
	covers := n.covers[unit]
	for range 3 {
		draw := n.random.Float64()
		if p := covers[int(draw*draw*draw*float64(len(covers)))]; len(n.members[p]) == 0 && !slices.Contains(n.closed, p) {
			return p
		}
	}
	return -1
}
