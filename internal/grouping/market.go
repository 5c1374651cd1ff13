package grouping

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// market looks for the price of each row that gives the highest bound. Those
// are the dual values of the linear program that covers each row once with
// fractions of groups. It solves that program by the method of multipliers,
// one group's fraction at a time, and draws new groups from the pool.
//
// Nothing here needs to be exact: scan proves what the prices are worth.
type market struct {
	*Table
	Options
	prices    []float64
	missing   []float64 // copies of each row that no group covers; negative if too many do
	stiffness []float64 // how far a price moves for each missing copy
	offers    []offer
	entries   []entry
}

// offer is a group that is used in some amount.
type offer struct {
	from, to     int32 // its entries
	idle         int32
	cost, amount float64
}

type entry struct {
	row    int32
	copies float32
}

// newMarket starts from a cover: each row is priced at what it loses there.
func newMarket(t *Table, o Options, groups []Group) *market {
	m := &market{Table: t, Options: o, prices: make([]float64, t.size()), missing: make([]float64, t.size()), stiffness: make([]float64, t.size())}
	for _, group := range groups {
		cost, from := float64(t.rowCost(group)), len(m.entries)
		for _, row := range group {
			if m.prices[row] = 0.8 * cost; len(m.entries) > from && m.entries[len(m.entries)-1].row == row {
				m.entries[len(m.entries)-1].copies++
			} else {
				m.entries = append(m.entries, entry{row, 1})
			}
		}
		m.offers = append(m.offers, offer{from: int32(from), to: int32(len(m.entries)), cost: cost * float64(len(group)), amount: 1})
	}
	return m
}

func (m *market) ceiling() float64 { return float64(cmp.Or(max(0, m.Ceiling), m.Full)) }

// rounded returns the prices as scan takes them.
func (m *market) rounded(prices []float64) []int64 {
	whole := make([]int64, len(prices))
	for row, price := range prices {
		whole[row] = int64(max(-float64(m.Full), min(price, m.ceiling())))
	}
	return whole
}

// adjust sets an offer's amount to the best for the current prices.
func (m *market) adjust(o *offer) {
	gain, curvature := -o.cost, 0.0
	entries := m.entries[o.from:o.to]
	for _, e := range entries {
		copies := float64(e.copies)
		gain, curvature = gain+copies*m.prices[e.row], curvature+copies*copies*m.stiffness[e.row]
	}
	change := max(-o.amount, gain/curvature)
	if change == 0 {
		o.idle++
		return
	}
	o.amount, o.idle = o.amount+change, 0
	for _, e := range entries {
		m.missing[e.row] -= change * float64(e.copies)
		m.prices[e.row] -= change * float64(e.copies) * m.stiffness[e.row]
	}
}

// propose offers the holders of a pattern k at a time, for as long as they gain.
func (m *market) propose(p *pattern) {
	for holders := p.holders; len(holders) > 0; {
		o, need, gain := offer{from: int32(len(m.entries))}, m.K, 0.0
		for i := 0; len(holders) > 0 && (need > 0 || len(holders) < m.K && m.prices[holders[0]] > float64(p.cost)); i++ {
			copies := min(int(m.Count[holders[0]]), max(need, 1))
			m.entries = append(m.entries, entry{holders[0], float32(copies)})
			gain += float64(copies) * (m.prices[holders[0]] - float64(p.cost))
			o.cost += float64(copies) * float64(p.cost)
			need, holders = need-copies, holders[1:]
		}
		if need > 0 || gain <= 0 {
			m.entries = m.entries[:o.from]
			return
		}
		o.to = int32(len(m.entries))
		m.adjust(&o)
		m.offers = append(m.offers, o)
	}
}

// survey sorts each pattern's holders by price, notes its gain, and returns the bound that the pool alone would give.
func (m *market) survey(pool []pattern, round int, far float64) (bound float64) {
	const chunk = 2048
	gains := make([]float64, (len(pool)+chunk-1)/chunk)
	forEach(m.Threads, len(gains), func(_, part int) {
		total := 0.0
		for i := part * chunk; i < min(len(pool), (part+1)*chunk); i++ {
			p := &pool[i]
			if float64(p.gain) < -far && (i+round)%4 != 0 {
				continue
			}
			sortByPrice(p.holders, m.prices)
			most, ofK := bestGain(p.holders, m.Count, m.prices, m.K, float64(p.cost))
			p.gain, total = int64(ofK), total+max(0, most)
		}
		gains[part] = total
	})
	for row, price := range m.prices {
		bound += min(price, m.ceiling()) * float64(m.Count[row])
	}
	for _, gain := range gains {
		bound -= gain
	}
	return bound
}

// sortByPrice is an insertion sort for short lists, which are nearly sorted from the last round.
func sortByPrice(rows []int32, prices []float64) {
	if len(rows) > 100 {
		slices.SortFunc(rows, func(a, b int32) int { return cmp.Compare(prices[b], prices[a]) })
		return
	}
	for i, row := range rows {
		price := prices[row]
		for ; i > 0 && prices[rows[i-1]] < price; i-- {
			rows[i] = rows[i-1]
		}
		rows[i] = row
	}
}

// trade runs one pass over a pool, with a step that falls from first to last, and returns its best prices.
func (m *market) trade(ctx context.Context, pool []pattern, first, last, far float64) []float64 {
	const sweeps = 4
	best, highest := slices.Clone(m.prices), math.Inf(-1)
	for round := 0; round < m.Effort.rounds && !ended(ctx); round++ {
		step := first * math.Pow(last/first, float64(round)/float64(m.Effort.rounds))
		for row, count := range m.Count {
			m.stiffness[row] = step / float64(count)
		}
		if bound := m.survey(pool, round, far); bound > highest && round > 0 {
			highest = bound
			copy(best, m.prices)
		}
		for i := range pool {
			if pool[i].gain > 0 {
				m.propose(&pool[i])
			}
		}
		for sweep := range 2 * sweeps {
			if sweep%sweeps == 0 {
				for row, missing := range m.missing {
					m.prices[row] = min(m.prices[row]+m.stiffness[row]*missing, m.ceiling())
				}
			}
			for i := range m.offers {
				m.adjust(&m.offers[i])
			}
		}
		m.retire(2 * sweeps)
	}
	return best
}

// retire drops the offers that have been out of use for a while.
func (m *market) retire(sweeps int32) {
	offers, entries := m.offers[:0], m.entries[:0]
	for _, o := range m.offers {
		if o.amount > 0 || o.idle < sweeps {
			from := len(entries)
			entries = append(entries, m.entries[o.from:o.to]...)
			o.from, o.to = int32(from), int32(len(entries))
			offers = append(offers, o)
		}
	}
	m.offers, m.entries = offers, entries
}

// priced is a proven bound, and the patterns that come close to gaining at the prices that prove it.
type priced struct {
	bound int64
	pool  []pattern
}

// price alternates between trading on a pool and scanning for a fresh one. The
// pool is nil if there are too many patterns to scan even once.
func price(ctx context.Context, t *Table, o Options, groups []Group) (result priced) {
	m, w, cost := newMarket(t, o, groups), newWalk(t, o), t.TotalCost(groups)
	typical := float64(cost) / float64(t.losing(groups))
	typical = min(typical, 1.5*float64(t.Full)/float64(t.width())) // prices differ by cells, however many a row loses
	prices, slack, passes := m.prices, 1.2*typical, o.Effort.passes
	step := func(pass int) float64 {
		return typical * 0.3 * math.Pow(0.05, float64(pass)/float64(passes))
	}
	for pass := 0; pass <= passes && result.bound < cost; pass++ {
		o.report("pricing rows for the bound", 0.1+0.4*float64(pass)/float64(passes+1))
		bound, pool, complete := scan(ctx, w, m.rounded(prices), int64(slack))
		if !complete {
			if slack /= 4; ended(ctx) || result.pool == nil && pass > 0 {
				break
			}
			continue
		}
		if roomy := 8*t.size() + 20_000; len(pool) > roomy {
			slack *= 0.7
		} else if len(pool) < roomy/10 {
			slack *= 1.3
		}
		pool = trim(pool, 150*t.size()+500_000)
		result = priced{max(result.bound, t.roundUp(bound)), pool}
		if pass < passes {
			prices = m.trade(ctx, pool, step(pass), step(pass+1), slack*float64(o.K)/4)
		}
	}
	return result
}

// roundUp raises a bound to the next cost that a cover can have.
func (f *Forest) roundUp(bound int64) int64 { return (bound + f.Grain - 1) / f.Grain * f.Grain }
