package patterns

import (
	"context"
	"math"

	"github.com/kithdata/kith/internal/grouping/problem"
)

// Priced is a proven bound, and the patterns that come close to gaining at the prices that prove it.
type Priced struct {
	Bound     int64
	pool      []pattern
	heat      float64         // scales the temperature of Anneal
	classCost int64           // under a budget of classes
	prices    []int64         // under a condition, those that prove the bound
	used      []problem.Group // under a condition, the groups of the relaxation
}

// Price alternates between optimizing on a pool and scanning for a fresh one. The
// pool is nil if there are too many patterns to scan even once.
func Price(ctx context.Context, t *problem.Table, o problem.Options, groups []problem.Group) (result Priced) {
	// A cover under a condition lies further above its relaxation, and a step too long there leaves the pool behind.
	share := 0.8
	room := 1.2
	firstStep := 0.3
	passes := o.Effort.Passes
	switch {
	case o.Diversity != nil && o.Diversity.Shares != nil:
		share = 0.52
		room = 0.25
		firstStep = 0.025
		passes = 2 * passes
	case o.Diversity != nil:
		share = 0.6
		room = 0.5
		firstStep = 0.06
		passes = 2 * passes
	}
	m := newDual(t, o, groups, share)
	w := newWalk(t, o)
	cost := t.TotalCost(groups)
	typical := float64(cost) / float64(t.Losing(groups))
	typical = min(typical, 1.5*float64(t.Full)/float64(t.Width())) // prices differ by cells, however many a row loses
	prices, slack := m.Prices, room*typical
	step := func(pass int) float64 {
		return typical * firstStep * math.Pow(0.05, float64(pass)/float64(passes))
	}
	for pass := 0; pass <= passes && result.Bound < cost; pass++ {
		o.ReportCost("pricing rows for the bound", 0.1+0.4*float64(pass)/float64(passes+1), float64(cost))
		bound, pool, complete := scan(ctx, w, m.rounded(prices), int64(slack))
		if !complete {
			slack /= 4
			if problem.Ended(ctx) || result.pool == nil && pass > 0 {
				break
			}
			continue
		}
		if roomy := 8*t.Size() + 20_000; len(pool) > roomy {
			slack *= 0.7
		} else if len(pool) < roomy/10 {
			slack *= 1.3
		}
		pool = trim(pool, 150*t.Size()+500_000)
		stalled := m.diverse != nil && bound > result.Bound && bound < result.Bound+result.Bound/60
		result = Priced{Bound: max(result.Bound, t.RoundUp(bound)), pool: pool, heat: 1.2}
		o.NoteBound(float64(result.Bound))
		if stalled {
			break
		}
		if pass < passes {
			prices = m.optimize(ctx, pool, step(pass), step(pass+1), slack*float64(o.K)/4)
		}
	}
	if m.diverse != nil {
		result.prices = m.rounded(prices)
		result.used = m.Used(leastRounded)
	}
	return result
}

// Found reports whether the patterns were few enough to be scanned.
func (p Priced) Found() bool { return p.pool != nil }

// OneScanBound is the bound at prices between what each row loses in its own best group and in a cover.
// It is never below OwnBestBound.
func OneScanBound(ctx context.Context, t *problem.Table, o problem.Options, groups []problem.Group) (bound int64) {
	const share = 0.65 // of the way from the first to the second; higher prices take longer to scan
	own := ownBest(ctx, t, o)
	prices := make([]int64, t.Size())
	for _, group := range groups {
		cost := t.RowCost(group)
		for _, row := range group {
			prices[row] = own[row] + int64(share*float64(cost-own[row]))
		}
	}
	for row, cost := range own {
		bound += cost * int64(t.Count[row])
	}
	w := newWalk(t, o)
	w.floors = own
	w.budget = 4 * o.Effort.BoundPerRow * int64(t.Size())
	if priced, _, complete := scan(ctx, w, prices, -1); complete {
		bound = max(bound, priced)
	}
	return t.RoundUp(bound)
}

// PriceLarge is Price for a table with so many patterns that it can afford only
// three scans, close to the costs of a cover.
func PriceLarge(ctx context.Context, t *problem.Table, o problem.Options, groups []problem.Group) (result Priced) {
	m := newDual(t, o, groups, 0.95)
	w := newWalk(t, o)
	typical := float64(t.TotalCost(groups)) / float64(t.Losing(groups))
	slack := 0.05 * typical
	prices := m.Prices
	for pass := range 3 {
		o.Report("pricing rows for the bound", 0.5+0.12*float64(pass))
		bound, pool, complete := scan(ctx, w, m.rounded(prices), int64(slack))
		if !complete {
			break
		}
		result = Priced{
			Bound: max(result.Bound, t.RoundUp(bound)),
			pool:  trim(pool, 150*t.Size()),
			heat:  0.2, // a short search has no time to recover from a high temperature
		}
		o.NoteBound(float64(result.Bound))
		if pass < 2 {
			prices = m.optimize(ctx, result.pool, typical/20/float64(1+3*pass), typical/200, slack*float64(o.K)/4)
		}
	}
	return result
}
