package patterns

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/prices"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// dual generates the columns of the linear relaxation from a pool of patterns.
type dual struct {
	*problem.Table
	problem.Options
	*prices.Dual
	entries []prices.Entry
	diverse *diverse // nil if k rows are enough
}

const (
	surveyPenalties = 4    // of entropySearch; fewer than in a scan, since a survey proves nothing
	budgetStep      = 10   // of the cost of a class, in steps of a row; it is that of many rows
	leastRounded    = 0.05 // the amount of a group that ByPrice still considers
)

// newDual starts from a cover: each row is priced at a share of what it loses there.
func newDual(t *problem.Table, o problem.Options, groups []problem.Group, share float64) *dual {
	m := &dual{Table: t, Options: o, Dual: prices.New(t.Count), diverse: newDiverse(t, o)}
	for _, group := range groups {
		cost := float64(t.RowCost(group))
		for _, row := range group {
			m.Prices[row] = share * cost
		}
		m.Start(group, cost*float64(len(group)))
	}
	return m
}

// ceiling is the highest price of a row. Under a budget it also pays a share of its class.
func (m *dual) ceiling() float64 {
	if m.MostClasses > 0 {
		return 4 * float64(m.Full)
	}
	return float64(cmp.Or(max(0, m.Ceiling), m.Full))
}

// rounded returns the prices as scan takes them.
func (m *dual) rounded(prices []float64) []int64 {
	whole := make([]int64, len(prices))
	for row, price := range prices {
		if !math.IsNaN(price) {
			whole[row] = int64(max(-float64(m.Full), min(price, m.ceiling())))
		}
	}
	return whole
}

// propose makes columns of the holders of a pattern, k at a time, for as long as they gain.
func (m *dual) propose(p *pattern) {
	if m.diverse != nil {
		m.proposeDiverse(p)
		return
	}
	if m.MostClasses > 0 {
		m.proposeWithin(p)
		return
	}
	for holders := p.holders; len(holders) > 0; {
		need, gain, cost := m.K, 0.0, 0.0
		m.entries = m.entries[:0]
		for len(holders) > 0 && (need > 0 || len(holders) < m.K && m.Prices[holders[0]] > float64(p.cost)) {
			copies := min(int(m.Count[holders[0]]), max(need, 1))
			m.entries = append(m.entries, prices.Entry{Row: holders[0], Copies: float32(copies)})
			gain += float64(copies) * (m.Prices[holders[0]] - float64(p.cost))
			cost += float64(copies) * float64(p.cost)
			need -= copies
			holders = holders[1:]
		}
		if need > 0 || gain <= 0 {
			return
		}
		m.Add(m.entries, cost)
	}
}

// survey sorts each pattern's holders by price, notes its gain, and returns the bound that the pool alone would give.
func (m *dual) survey(pool []pattern, round int, far float64) (bound float64) {
	const chunk = 2048
	var ranks *ranking
	if m.diverse != nil { // a diverse set may need any holder, so their lists are long enough to pay for a ranking
		ranks = newRanking(m.Size(), func(a, b int32) int {
			return cmp.Or(cmp.Compare(m.Prices[b], m.Prices[a]), int(a-b))
		})
	}
	gains := make([]float64, (len(pool)+chunk-1)/chunk)
	index.ForEach(m.Threads, len(gains), func(_, part int) {
		total, d := 0.0, m.diverse.fork()
		order := ranks.fork()
		for i := part * chunk; i < min(len(pool), (part+1)*chunk); i++ {
			p := &pool[i]
			if float64(p.gain) < -far && (i+round)%4 != 0 {
				continue
			}
			sortByPrice(p.holders, m.Prices, order)
			most, ofK := bestGain(p.holders, m.Count, m.Prices, m.K, float64(p.cost))
			if d != nil && most > 0 {
				_, most = d.smallest(p.holders, m.Prices, float64(p.cost))
				most = d.mostGain(p.holders, m.Prices, float64(p.cost), most, surveyPenalties)
				ofK = max(most, lowestGain(m.Table, m.K))
			}
			if m.MostClasses > 0 {
				most -= m.classCost(m.Prices)
				ofK = most
			}
			p.gain, total = int64(ofK), total+max(0, most)
		}
		gains[part] = total
	})
	bound -= m.classCost(m.Prices) * float64(m.MostClasses)
	for row, price := range m.Prices[:m.Size()] {
		bound += min(price, m.ceiling()) * float64(m.Count[row])
	}
	for _, gain := range gains {
		bound -= gain
	}
	return bound
}

// sortByPrice sorts holders by falling price.
// Short lists are nearly sorted from the last round, and get an insertion sort.
func sortByPrice(rows []int32, prices []float64, order *ranking) {
	switch {
	case order != nil && len(rows) > 48:
		order.sort(rows)
		return
	case len(rows) > 100:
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

// optimize runs one pass over a pool, with a step that falls from first to last, and returns its best prices.
func (m *dual) optimize(ctx context.Context, pool []pattern, first, last, far float64) []float64 {
	best := slices.Clone(m.Prices)
	highest := math.Inf(-1)
	for round := 0; round < m.Effort.Rounds && !problem.Ended(ctx); round++ {
		step := first * math.Pow(last/first, float64(round)/float64(m.Effort.Rounds))
		m.SetStep(func(row int) float64 {
			if row == m.Size() {
				return step * budgetStep
			}
			return step
		})
		if bound := m.survey(pool, round, far); bound > highest && round > 0 {
			highest = bound
			copy(best, m.Prices)
		}
		for i := range pool {
			if pool[i].gain > 0 {
				m.propose(&pool[i])
			}
		}
		m.Iterate(func(row int) float64 {
			if row == m.Size() {
				return 0 // an unused budget earns nothing
			}
			return m.ceiling()
		}, 1)
	}
	return best
}

// proposeDiverse makes columns of one smallest diverse set after another, for as long as they gain, and of the
// first with all further holders that gain.
func (m *dual) proposeDiverse(p *pattern) {
	const most = 12
	holders := slices.Clone(p.holders)
	cost := float64(p.cost)
	for range most {
		least, highest := m.diverse.smallest(holders, m.Prices, cost)
		if highest <= 0 {
			break
		}
		m.entries = append(m.entries[:0], m.diverse.best...)
		holders = slices.DeleteFunc(holders, func(row int32) bool {
			return slices.ContainsFunc(m.entries, func(e prices.Entry) bool { return e.Row == row })
		})
		if next, _ := m.diverse.smallest(holders, m.Prices, cost); m.diverse.Shares == nil && (least <= 0 || next <= 0) {
			for ; len(holders) > 0 && m.Prices[holders[0]] > cost; holders = holders[1:] {
				m.entries = append(m.entries, prices.Entry{Row: holders[0], Copies: 1})
			}
		}
		if m.diverse.Shares == nil && !m.diverse.evenEnough(m.entries) {
			break
		}
		size := 0.0
		for _, e := range m.entries {
			size += float64(e.Copies)
		}
		m.Add(m.entries, cost*size)
	}
	if m.diverse.Entropy != nil && m.diverse.Shares == nil {
		if found, _ := m.diverse.searchEntropy(p.holders, m.Prices, cost, surveyPenalties); found > 0 {
			m.Add(m.diverse.entropy.best, cost*float64(len(m.diverse.entropy.best)))
		}
	}
}
