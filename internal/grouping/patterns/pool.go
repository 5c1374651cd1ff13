package patterns

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// pattern is a closed pattern in the pool, with those of its holders that are likeliest to use it.
type pattern struct {
	key     uint64
	cost    int64
	gain    int64   // of its best k holders, when it was last looked at
	holders []int32 // by falling price
}

// patternKey identifies a pattern whatever the order of its columns.
func patternKey(nodes []int32) (key uint64) {
	for _, node := range nodes {
		key += index.Mix(uint64(node), 1)
	}
	return key
}

// bestGain returns the most by which the prices of k or more holders exceed
// their cost, and the same for exactly k. Holders must be sorted by falling price.
func bestGain[Price int64 | float64](holders, counts []int32, prices []Price, k int, cost Price) (most, ofK Price) {
	need := k
	for _, row := range holders {
		gain, count := prices[row]-cost, int(counts[row])
		forced := min(need, count)
		need -= forced
		if gain <= 0 && forced == 0 {
			break
		}
		ofK += gain * Price(forced)
		most += gain*Price(forced) + max(0, gain)*Price(count-forced)
	}
	return most, ofK
}

// scanner evaluates the bound at some prices over all patterns.
type scanner struct {
	*walk
	prices   []int64
	asFloats []float64
	slack    int64
	byPrice  *ranking
	hopeless int64          // gains beyond this leave no bound, so sums may stop there
	excess   []atomic.Int64 // lowering each price by this leaves no pattern with a gain
}

type scanned struct {
	gains    int64
	patterns []pattern
}

// scan walks every pattern that could gain at these prices. It returns the bound that they prove (see
// docs/bound.md), and the pool of patterns that would gain if each price were slack higher. A negative
// slack asks for no pool. It reports false if the budget ran out.
func scan(ctx context.Context, w *walk, prices []int64, slack int64) (bound int64, pool []pattern, complete bool) {
	s := &scanner{
		walk: w, prices: prices, slack: slack, asFloats: make([]float64, len(prices)),
		excess: make([]atomic.Int64, w.Size()),
	}
	s.byPrice = newRanking(w.Size(), func(a, b int32) int {
		return cmp.Or(
			cmp.Compare(prices[b], prices[a]),
			cmp.Compare(index.Mix(uint64(a), uint64(slack)), index.Mix(uint64(b), uint64(slack))),
		)
	})
	w.prices = make([]int64, len(prices))
	for row := range prices {
		s.asFloats[row] = float64(prices[row])
		w.prices[row] = prices[row] + max(0, slack)
		bound += prices[row] * int64(w.counts[row])
	}
	s.hopeless = max(0, bound) + 1
	lists, outcome := run(ctx, w, index.Sequence(w.Size()), s.newVisitor)
	lowered := bound
	for row, count := range w.counts {
		lowered -= s.excess[row].Load() * int64(count)
	}
	for _, list := range lists {
		bound = max(0, bound-list.gains)
		pool = append(pool, list.patterns...)
	}
	return max(bound, lowered), pool, outcome.complete
}

func (s *scanner) newVisitor(into *scanned) visitor {
	const holderWork = 4
	var holders []int32
	d := s.diverse.fork()
	order := s.byPrice.fork()
	return func(nodes, rows []int32, cost int64) int {
		holders = append(holders[:0], rows...)
		order.sort(holders)
		most, ofK := bestGain(holders, s.counts, s.prices, s.k, cost)
		switch {
		case s.budgeted:
			return holderWork*len(rows) + s.visitWithin(into, nodes, holders, cost, most)
		case d != nil && (most > 0 || ofK+s.slack*int64(s.k) > 0):
			most, ofK = s.diverseGain(d, holders, cost, most)
			s.lowerByWholeGain(holders, cost, most)
		case ofK > 0 && s.floors != nil:
			s.lowerTowardsFloors(holders, cost, ofK)
		case ofK > 0:
			s.lowerEvenly(holders, ofK)
		}
		into.gains = min(s.hopeless, into.gains+max(0, most))
		if s.slack < 0 || ofK+s.slack*int64(s.k) <= 0 {
			return holderWork * len(rows)
		}
		kept := s.likelyHolders(d, holders, cost)
		into.patterns = append(into.patterns, pattern{patternKey(nodes), cost, ofK, slices.Clone(kept)})
		return holderWork*len(rows) + storedRowWork*(12+len(kept))
	}
}

// diverseGain is bestGain for diverse sets, given the most that any set gains.
// Its second result only ranks the pattern.
func (s *scanner) diverseGain(d *diverse, holders []int32, cost, ofAny int64) (most, ofK int64) {
	const (
		penalties = 10
		margin    = 1e-9 // of the cost of all holders; far above what the sums of floats can be off
	)
	least, highest := d.smallest(holders, s.asFloats, float64(cost))
	highest = d.mostGain(holders, s.asFloats, float64(cost), highest, penalties)
	most = min(ofAny, int64(max(-1, highest+margin*float64(cost)*float64(len(holders))+1)))
	rank := max(lowestGain(s.Table, s.k), least*float64(s.k)/float64(d.Shapes[0].Size))
	if d.Shares == nil {
		rank = max(rank, highest)
	}
	return most, int64(rank)
}

// lowestGain stands in for that of a pattern which has no diverse set.
func lowestGain(t *problem.Table, k int) float64 { return -4 * float64(t.Full) * float64(k) }

// likelyHolders returns those that would gain if their price were slack higher, and some more to fill up a group.
func (s *scanner) likelyHolders(d *diverse, holders []int32, cost int64) []int32 {
	if d != nil {
		return d.shortlist(holders, s.asFloats, float64(cost-s.slack))
	}
	keep := min(len(holders), 3*s.k+10)
	for keep < len(holders) && s.prices[holders[keep]]+s.slack > cost {
		keep++
	}
	return holders[:keep]
}

// trim sorts a pool by gain, and keeps the best patterns that together list at
// most the given number of holders. That bounds the work of all later steps, whatever k is.
func trim(pool []pattern, holders int) []pattern {
	slices.SortStableFunc(pool, func(a, b pattern) int { return cmp.Compare(b.gain, a.gain) })
	for i := range pool {
		holders -= len(pool[i].holders)
		if holders < 0 {
			return slices.Clone(pool[:i+1])
		}
	}
	return pool
}
