package tight

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// randomRows has a few columns of every kind, and often equal rows.
func randomRows(random *rand.Rand, n, k int) *Rows {
	chosen, _ := kernel.Choose()
	space := NewSpace(chosen)
	var fills []func(r *Rows, row int32)
	noBoxes := random.IntN(3) == 0
	columns, kinds, mostUnit := 1+random.IntN(3), 7, int32(1000)
	if random.IntN(8) == 0 { // wide enough for a sketch, and without the hierarchies that rule one out
		columns, kinds, mostUnit, noBoxes = 30, 5, 1<<20, false
	}
	for range columns {
		unit := 1 + random.Int32N(mostUnit)
		kind := random.IntN(kinds)
		var encode Encoder
		values := 4
		switch {
		case kind == 6 || noBoxes && kind > 3:
			at := space.AddCategory(float64(unit*random.Int32N(3)), 300)
			fills = append(fills, func(r *Rows, row int32) { r.Categories(row)[at] = random.Uint32N(4) })
			continue
		case kind == 0 || noBoxes:
			at := space.AddCoordinate()
			fills = append(fills, func(r *Rows, row int32) { r.Point(row)[at] = float32(random.IntN(5) * 20) })
			continue
		case kind < 3:
			encode = space.AddRange(8, []int{1, 2}[:2*(kind-1)], unit)
			fills = append(fills, func(r *Rows, row int32) {
				step := random.IntN(3+kind) - kind + 1
				if step < 0 {
					encode(r.Lanes(row), -1, random.IntN(2))
				} else {
					encode(r.Lanes(row), 2*step, 2*step+1)
				}
			})
			continue
		case kind == 3:
			encode = space.AddSet([]int{1, 1, 1, 3}, unit)
		case kind == 4:
			encode = space.AddSet(slices.Repeat([]int{1}, 300), unit)
		default:
			encode = space.AddTree([]int32{0, 0, 1, 1, 0}, []int32{3 * unit, unit, 0, 0, 0})
			values = 5
		}
		fills = append(fills, func(r *Rows, row int32) { encode(r.Lanes(row), random.IntN(values), 0) })
	}
	rows := space.NewRows(n)
	for row := range int32(n) {
		for _, fill := range fills {
			fill(rows, row)
		}
	}
	return rows.weighed(rows.changes.Weights, k)
}

func TestEveryBoundAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	effort, _ := problem.EffortNamed("fast")
	reached, all := 0.0, 0.0
	effort.Tight.BoundWork = 1e5
	for i := range 1500 {
		o := problem.Options{K: 2 + random.IntN(3), Effort: effort, Threads: 1, Grace: t.Context()}
		rows := randomRows(random, o.K+random.IntN(11-o.K), o.K)
		best, l := Exact(rows.n, rows.cost, o), rows.findLike()
		cost := rows.totalCost(best.Groups)
		inBlocks := o
		inBlocks.Effort.Tight.WholeBlock = 3
		inBlocks.Effort.Tight.Block = 3
		b := &block{Rows: rows.take(l.firsts), k: o.K, counts: l.counts}
		anyPrices := make([]float64, b.n)
		for row := range anyPrices {
			anyPrices[row] = cost / float64(rows.n) * (1 + random.NormFloat64())
		}
		tuned := rows.bound(t.Context(), l, best.Groups, o)
		for name, bound := range map[string]float64{
			"tuned prices": tuned, "blocks": rows.bound(t.Context(), l, best.Groups, inBlocks),
			"any prices":  b.newProof(anyPrices).complete(t.Context(), 1e9, 1),
			"little work": b.newProof(anyPrices).complete(t.Context(), float64(i%60), 1),
		} {
			if bound > cost*(1+1e-6)+1e-6 {
				t.Fatalf("table %d, k = %d: the bound by %s is %g, and the best cover costs %g", i, o.K, name, bound, cost)
			}
		}
		if cost > 0 {
			reached, all = reached+tuned/cost, all+1
		}
	}
	if reached < 0.8*all {
		t.Errorf("the tuned bound reaches only %.2f of the optimum on average", reached/all)
	}
}

// The bound of a small table is seldom tight, so a missed group could hide in its slack. Here every group is checked.
func TestNoGroupUndercutsProvenPrices(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	effort, _ := problem.EffortNamed("fast")
	for i := range 1500 {
		o := problem.Options{K: 2 + random.IntN(4), Effort: effort, Threads: 1}
		rows := randomRows(random, 10+random.IntN(12), o.K)
		l := rows.findLike()
		b := &block{Rows: rows.take(l.firsts), k: o.K, counts: l.counts}
		b.floors = make([]float64, b.n)
		b.ceilings = slices.Repeat([]float64{math.Inf(1)}, b.n)
		b.raiseFloors(b.findNeighbours(t.Context(), o.K, b.n, 1, o), true)
		typical := rows.cost(index.Sequence(rows.n)) / float64(rows.n)
		prices := make([]float64, b.n)
		for row := range prices {
			prices[row] = typical * (1.5*random.Float64() - 0.1)
		}
		p := b.newProof(prices)
		p.complete(t.Context(), []float64{1e9, 1e9, 300}[i%3], 1)
		if group := undercutting(p, nil, 0, 1e-4*typical+1e-6); group != nil {
			t.Fatalf("table %d: the group %v costs %g, less than its prices in %v", i, group, p.cost(group), p.prices)
		}
	}
}

// undercutting completes a group with rows from a given one on, so that its prices exceed its cost, or returns nil.
func undercutting(p *proof, group []int32, from int32, tolerance float64) []int32 {
	if len(group) == p.k {
		excess := -p.cost(group)
		for _, row := range group {
			excess += p.prices[row]
		}
		if excess > tolerance {
			return group
		}
		return nil
	}
	for row := from; int(row) < p.n; row++ {
		grown := group
		for range min(int(p.counts[row]), p.k-len(group)) {
			grown = append(grown, row)
			if found := undercutting(p, grown, row+1, tolerance); found != nil {
				return found
			}
		}
	}
	return nil
}
