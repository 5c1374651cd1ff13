package patterns

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/prices"
	"github.com/kithdata/kith/internal/grouping/problem"
)

// A budget of classes is one more row of the linear relaxation. Each group takes one of its copies, and its price
// is what a class costs. See docs/bound.md.

// WithinBudget returns a greedy cover with at most o.MostClasses groups, by bisection on their least size.
// It returns nil if there are too many patterns to walk.
func WithinBudget(ctx context.Context, t *problem.Table, o problem.Options) (groups []problem.Group) {
	rows := len(t.Copies())
	failing, passing := o.K-1, min(rows, max(o.K, (rows+o.MostClasses-1)/o.MostClasses))
	for size := passing; ; size = (failing + passing) / 2 {
		o.K = size
		found, left, complete := CheapestFirst(ctx, t, o)
		if !complete {
			return groups
		}

		if found = t.Absorb(found, left); len(found) <= o.MostClasses {
			groups, passing = found, size
		} else {
			failing = size
		}
		if passing-failing <= 1+passing/10 {
			return groups
		}
	}
}

// PriceWithin is Price under a budget of classes. The groups must keep to it.
func PriceWithin(ctx context.Context, t *problem.Table, o problem.Options, groups []problem.Group) (result Priced) {
	// All of these are in what a row typically loses. A class has many rows here, so each needs little slack.
	const firstSlack, listed, firstStep, lastStep = 0.2, 1.5, 0.3, 0.015

	cost := t.TotalCost(groups)
	typical := float64(cost) / float64(t.Losing(groups))
	m := newBudgetDual(t, o, groups)
	w := newWalk(t, o)
	w.listed = int64(listed * typical)
	mostClassCost := float64(t.Full) * float64(len(t.Copies())) / float64(o.MostClasses)

	passes := o.Effort.Passes
	prices, slack := m.Prices, firstSlack*typical
	step := func(pass int) float64 {
		return typical * firstStep * math.Pow(lastStep/firstStep, float64(pass)/float64(passes))
	}
	for pass := 0; pass <= passes && result.Bound < cost; pass++ {
		o.ReportCost("pricing rows for the bound", 0.1+0.4*float64(pass)/float64(passes+1), float64(cost))
		w.classCost = int64(min(m.classCost(prices), mostClassCost))
		bound, pool, complete := scan(ctx, w, m.rounded(prices[:t.Size()]), int64(slack))
		if !complete {
			if slack /= 4; problem.Ended(ctx) || result.pool == nil && pass > 0 {
				break
			}
			continue
		}

		result.Bound = max(result.Bound, t.RoundUp(max(0, bound-w.classCost*int64(o.MostClasses))))
		o.NoteBound(float64(result.Bound))
		if pool != nil {
			result.pool, result.classCost = trim(pool, 150*t.Size()+500_000), w.classCost
		}
		if pass < passes {
			prices = m.optimize(ctx, result.pool, step(pass), step(pass+1), 4*slack)
		}
	}
	return result
}

// newBudgetDual starts from a cover, whose rows share the cost of their class.
func newBudgetDual(t *problem.Table, o problem.Options, groups []problem.Group) *dual {
	const share, classShare = 0.8, 0.5 // of what a row pays in the cover, and of what a group loses there

	budget := int32(t.Size())
	m := &dual{Table: t, Options: o, Dual: prices.New(append(slices.Clone(t.Count), int32(o.MostClasses)))}
	classCost := classShare * float64(t.TotalCost(groups)) / float64(len(groups))
	m.Prices[budget] = -classCost

	for _, group := range groups {
		cost := float64(t.RowCost(group))
		for _, row := range group {
			m.Prices[row] = share * (cost + classCost/float64(len(group)))
		}
		m.Start(append(slices.Clone(group), budget), cost*float64(len(group)))
	}
	return m
}

// classCost is what a class costs at some prices, which is 0 without a budget.
func (m *dual) classCost(prices []float64) float64 {
	if m.MostClasses == 0 || math.IsNaN(prices[m.Size()]) {
		return 0
	}
	return max(0, -prices[m.Size()])
}

// proposeWithin makes one column of all holders of a pattern that gain, and of at least k.
func (m *dual) proposeWithin(p *pattern) {
	m.entries = m.entries[:0]
	size := 0
	for _, row := range p.holders {
		copies := int(m.Count[row])
		if m.Prices[row] <= float64(p.cost) {
			copies = min(copies, m.K-size)
		}
		if copies > 0 {
			m.entries = append(m.entries, prices.Entry{Row: row, Copies: float32(copies)})
			size += copies
		}
	}
	m.Add(append(m.entries, prices.Entry{Row: int32(m.Size()), Copies: 1}), float64(size)*float64(p.cost))
}

// visitWithin counts a pattern whose holders, sorted by price, gain at most so much before the cost of a class.
func (s *scanner) visitWithin(into *scanned, nodes, holders []int32, cost, most int64) (work int) {
	gain := most - s.classCost
	if gain > 0 {
		into.gains = min(s.hopeless, into.gains+gain)
		s.lowerToClassCost(holders, cost)
	}

	kept, size := 0, 0
	for ; kept < len(holders) && (size < s.k || s.prices[holders[kept]]+s.listed > cost); kept++ {
		size += int(s.counts[holders[kept]])
	}
	into.patterns = append(into.patterns, pattern{patternKey(nodes), cost, gain, slices.Clone(holders[:kept])})
	return storedRowWork * (12 + kept) / 4
}

// lowerToClassCost lowers the holders that gain by one amount, but none below the cost,
// until together they only pay for a class.
func (s *scanner) lowerToClassCost(holders []int32, cost int64) {
	var sum, copies, by int64
	for _, row := range holders {
		gain := s.prices[row] - cost
		if gain <= by {
			break
		}
		sum += gain * int64(s.counts[row])
		copies += int64(s.counts[row])
		by = max(by, (sum-s.classCost+copies-1)/copies)
	}

	for i := 0; by > 0 && i < len(holders) && s.prices[holders[i]] > cost; i++ {
		s.lower(holders[i], min(by, s.prices[holders[i]]-cost))
	}
}

// paysForClass reports whether the rows that gain at a cost gain more than a class costs.
func (s *walker) paysForClass(rows []int32, cost int64) bool {
	surplus := int64(0)
	for _, row := range rows {
		surplus += max(0, s.prices[row]-cost) * int64(s.counts[row])
	}
	return surplus > s.classCost
}
