package recode

import (
	"cmp"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
)

// smallShare is the largest share of the rows that a small group has.
// A larger one weighs enough to show in the whole's loss.
const smallShare = 0.1

// SmallGroup is the people who hold one value of a column, and what their rows lose.
type SmallGroup struct {
	Column string  `json:"column"`
	Value  string  `json:"value"`
	Rows   int     `json:"rows"`
	Loss   float64 `json:"loss"` // over all quasi-identifiers, like that of the whole
}

// SmallGroups lists the values of the published categories and codes that at least k people and at most a
// tenth of the rows hold. Those that lose most come first.
func (s *Scheme) SmallGroups(table *ingest.Table, l *Labelled, threads int) []SmallGroup {
	losses := s.rowLosses(table, l, threads)
	columns := without(s.WithoutDropped(table), s.Roles.Person).Columns
	found := make([][]SmallGroup, len(columns))
	index.ForEach(threads, len(columns), func(_, c int) { found[c] = s.smallGroupsOf(table, columns[c], losses) })

	groups := slices.Concat(found...)
	slices.SortStableFunc(groups, func(a, b SmallGroup) int { return cmp.Compare(b.Loss, a.Loss) })
	return groups
}

func (s *Scheme) smallGroupsOf(table *ingest.Table, column *ingest.Column, losses []float64) (groups []SmallGroup) {
	k := s.Requirements.K
	rows := index.Counts(column.Codes, len(column.Values))
	small := func(count int) bool { return count >= k && float64(count) <= smallShare*float64(len(losses)) }
	if !slices.ContainsFunc(rows, small) || s.averaged(column) {
		return nil
	}

	sums := make([]float64, len(rows))
	for row, code := range column.Codes {
		sums[code] += losses[row]
	}
	var holders [][]uint64
	if person, err := table.Column(s.Roles.Person); s.Roles.Person != "" && err == nil {
		holders = holdersOf(column, person.Codes, k)
	}

	for code, count := range rows {
		if small(count) && !column.Missing(uint32(code)) && (holders == nil || len(holders[code]) >= k) {
			value := cmp.Or(column.Codebook.Label(column.Values[code]), column.Values[code])
			groups = append(groups, SmallGroup{column.Name, value, count, sums[code] / float64(count)})
		}
	}
	slices.SortFunc(groups, func(a, b SmallGroup) int { return cmp.Compare(a.Value, b.Value) })
	return groups
}

// averaged reports whether a column holds quantities, dates or times, whose values name no groups.
func (s *Scheme) averaged(column *ingest.Column) bool {
	if c := slices.Index(s.Roles.QuasiIdentifiers, column.Name); c >= 0 {
		return s.values[c].scale.Averaged()
	}
	described, _ := column.Scale() // an unclear column still has a kind
	return described.Averaged()
}

// rowLosses returns what each row loses over all quasi-identifiers.
func (s *Scheme) rowLosses(table *ingest.Table, l *Labelled, threads int) []float64 {
	const chunk = 1 << 12
	columns, _ := table.Select(s.Roles.QuasiIdentifiers...) // the roles are resolved
	total := index.Sum(s.weights)

	byLabels := make([]float64, len(l.Patterns))
	for i, pattern := range l.Patterns {
		for c, label := range pattern {
			byLabels[i] += s.weights[c] * l.Meanings[label].Loss
		}
	}

	losses := make([]float64, table.Rows())
	index.ForEach(threads, (len(losses)+chunk-1)/chunk, func(_, part int) {
		for row := part * chunk; row < min(len(losses), (part+1)*chunk); row++ {
			loss := byLabels[l.Of[row]]
			for c, labeller := range s.labellers {
				if one, isSingle := labeller.(*single); isSingle {
					own := one.pointOf(one.placeOf[columns.Columns[c].Codes[row]])
					loss += s.weights[c] * one.loss(own, l.Meanings[l.Patterns[l.Of[row]][c]].point)
				}
			}
			losses[row] = loss / total
		}
	})
	return losses
}
