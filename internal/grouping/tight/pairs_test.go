package tight

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// randomWideRows draws rows that get a sketch.
func randomWideRows(random *rand.Rand, n, k int) *Rows {
	for {
		if rows := randomRows(random, n, k); rows.suitsSketch() {
			return rows
		}
	}
}

func TestPairsMissNoPartnerAndSkipMostOthers(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	var wanted, found int
	for trial := range 40 {
		k := 3 + random.IntN(5)
		rows := randomWideRows(random, 30+random.IntN(130), k)
		s := rows.newSketch()
		cost := func(group ...int32) float64 { return float64(k) * float64(rows.width(group)) }

		l := &level{outline: slices.Clone(s.row(0)), rows: index.Sequence(rows.n)}
		for row := range rows.n {
			l.keys = append(l.keys, uint64(row))
			l.adds = append(l.adds, -cost(0, 1)*random.Float64()*float64(trial%4))
		}
		l.pairs.load(s, l, k)

		for row := int32(1); int(row) < rows.n; row++ {
			room := math.Nextafter(cost(0, row, row/2)+l.adds[row/2], math.Inf(1)) + 1e-3
			partners, _ := l.pairs.partners(nil, l.keys[:row], room)
			found += len(partners)

			for other := range row {
				if cost(0, row, other)+l.adds[other] >= room {
					continue
				}
				wanted++
				if !slices.Contains(partners, uint64(other)) {
					t.Fatalf("table %d: row %d misses its partner %d", trial, row, other)
				}
			}
		}
	}
	if 2*found > 3*wanted {
		t.Errorf("%d partners were found, where %d would do", found, wanted)
	}
}

// These tables are large enough for pairs at several depths, and the proof is cut off by its work or its context.
func TestNoGroupOfWideRowsUndercutsProvenPrices(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for trial := range 24 {
		k := 3 + trial%3
		rows := randomWideRows(random, 70-20*(k-3), k)
		l := rows.findLike()
		b := &block{Rows: rows.take(l.firsts), k: k, counts: l.counts}

		typical := rows.cost(index.Sequence(k)) / float64(k)
		prices := make([]float64, b.n)
		for row := range prices {
			prices[row] = typical * (0.7 + 0.5*random.Float64())
		}

		p := b.newProof(prices)
		p.complete(t.Context(), []float64{1e9, 1e9, 3000, 500}[trial%4], 1)
		if group := undercutting(p, nil, 0, 1e-5*typical); group != nil {
			t.Fatalf("table %d: the group %v costs %g, less than its prices in %v", trial, group, p.cost(group), p.prices)
		}
	}
}

// endsAfter is a context that ends once it has been asked so often.
type endsAfter struct {
	context.Context
	asked *int
	most  int
}

func (c endsAfter) Err() error {
	if *c.asked++; *c.asked > c.most {
		return context.Canceled
	}
	return nil
}

func TestABoundThatIsCutOffAnywhereHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	effort, _ := problem.EffortNamed("fast")
	effort.Tight.BoundWork = 1e5
	for trial := range 3 {
		o := problem.Options{K: 2 + trial%3, Effort: effort, Threads: 1, Grace: t.Context()}
		rows := randomWideRows(random, 10, o.K)
		best, l := Exact(rows.n, rows.cost, o), rows.findLike()

		for most, asked := 0, 1; asked >= most; most += 1 + random.IntN(3) {
			asked = 0
			if bound := rows.bound(endsAfter{t.Context(), &asked, most}, l, best.Groups, o); !(bound <= best.Bound) {
				t.Fatalf("table %d, ended at %d: the bound is %g, and the best cover costs %g", trial, most, bound, best.Bound)
			}
		}
	}
}
