package grouping

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/kithdata/kith/ingest"
)

// tinyTable returns a table and the cost of its best cover, found by trying all.
func tinyTable(random *rand.Rand, k int) (*Table, int64) {
	// "ab*" is a value and also the label of others.
	values := &ingest.Column{Values: []string{"aaa", "baa", "aab", "aba", "ab*", "bab"}}
	n, width := k+random.IntN(10-k), 1+random.IntN(4)
	hierarchies, weights := make([]*ingest.Hierarchy, width), make([]float64, width)
	for c := range hierarchies {
		hierarchies[c], weights[c] = ingest.Mask(values), float64(1+random.IntN(3))
	}
	f := NewForest(hierarchies, weights, n)
	var cells []int32
	for i := range n * width {
		cells = append(cells, f.Roots[i%width]+hierarchies[0].Levels[0][min(random.IntN(6), random.IntN(6))])
	}
	t, _ := NewTable(f, cells, true)
	copies, best, costs := t.copies(), make([]int64, 1<<n), make([]int64, 1<<n)
	for all := uint(1); all < 1<<n; all++ {
		var group Group
		for i, row := range copies {
			if all>>i&1 == 1 {
				group = append(group, row)
			}
		}
		best[all], costs[all] = math.MaxInt64/2, t.TotalCost([]Group{group})
		for some := all; some > 0; some = (some - 1) & all {
			if bits.OnesCount(some) >= k {
				best[all] = min(best[all], costs[some]+best[all&^some])
			}
		}
	}
	return t, best[1<<n-1]
}

// A release only ever shows the highest of its bounds at good prices. Here each stands alone, at any prices.
func TestEveryBoundAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	effort, _ := EffortNamed("fast")
	for i := range 1000 {
		o := Options{K: 1 + random.IntN(4), Effort: effort, Threads: 1 + i%2}
		table, best := tinyTable(random, o.K)
		groups, left, _ := cheapestFirst(t.Context(), table, o)
		groups = table.absorb(groups, left)
		m := newMarket(table, o, groups)
		for row := range m.prices {
			m.prices[row] = m.prices[row]*2*random.Float64() + float64(table.Full)*random.NormFloat64()/20
		}
		atRandom, _, _ := scan(t.Context(), newWalk(table, o), m.rounded(m.prices), int64(i%3)*table.Full/10)
		inParts := o
		inParts.Effort.PartRows = 2
		for name, bound := range map[string]int64{
			"random prices": atRandom, "tuned prices": price(t.Context(), table, o, groups).bound, "own best": ownBestBound(t.Context(), table, o),
			"parts": CoverTable(t.Context(), table, inParts).Bound, "neighbours": coverByNeighbours(t.Context(), table, o, nil, table.copies()).Bound,
		} {
			if bound > best {
				t.Fatalf("table %d, k = %d: the bound by %s is %d, and the best cover costs %d", i, o.K, name, bound, best)
			}
		}
	}
}

// With little work, anchor sees only some holders and candidates, and its bound must still hold.
func TestAnchorBoundWhenWorkIsShort(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	values := &ingest.Column{Values: []string{"aa", "ab", "ba", "bb", "ca"}}
	hierarchies := []*ingest.Hierarchy{ingest.Mask(values), ingest.Mask(values), ingest.Flat(values), ingest.Mask(values), ingest.Mask(values)}
	f := NewForest(hierarchies, []float64{1, 2, 3, 1, 0.7}, 90)
	var cells []int32
	for i := range 90 * 5 {
		cells = append(cells, f.Roots[i%5]+hierarchies[i%5].Levels[0][random.IntN(5)])
	}
	table, _ := NewTable(f, cells, false)
	g := table.expanded(sequence(90))
	for person := range int32(90) {
		var best int64
		for a := range int32(90) {
			for b := range a {
				if a != person && b != person {
					best = max(best, f.Full-table.rowCost(Group{person, a, b}))
				}
			}
		}
		for _, work := range []float64{1e3, 2e4, 1e9} {
			if found := anchor(t.Context(), g, Options{K: 3, Threads: 1}, work); found.most[person] < best || found.value[person] > best || work == 1e9 && found.most[person] != best {
				t.Fatalf("person %d, work %g: value %d, bound %d, best %d", person, work, found.value[person], found.most[person], best)
			}
		}
	}
}
