package recode

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/typical"
	"github.com/kithdata/kith/internal/values/index"
)

// classes is the rows of a table, class by class.
type classes struct {
	members []int32
	starts  []int32 // of each class among members, and then the end
}

func newClasses(groups [][]int32, u *units) classes {
	c := classes{members: make([]int32, 0, len(u.rows)), starts: make([]int32, 1, len(groups)+1)}
	for _, group := range groups {
		for _, unit := range group {
			c.members = append(c.members, u.of(unit)...)
		}
		c.starts = append(c.starts, int32(len(c.members)))
	}
	return c
}

// labelClasses gives each class its labels or values, and counts what its rows lose by the values.
func (s *Scheme) labelClasses(table *ingest.Table, u *units, groups [][]int32, o problem.Options) *Labelled {
	if s.Typical || s.Means {
		random := rand.New(rand.NewChaCha8(s.Key))
		random.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	}

	l := &Labelled{Of: make([]int32, table.Rows()), Changes: make([]Change, s.width())}
	all := make([]int32, len(groups)*s.width())
	for i, group := range groups {
		l.Patterns = append(l.Patterns, all[i*s.width():][:s.width()])
		for _, unit := range group {
			u.assign(l, unit, i)
		}
	}

	of := newClasses(groups, u)
	columns, _ := table.Select(s.Roles.QuasiIdentifiers...) // the roles are resolved
	books := make([]labelBook, s.width())
	singles := make([]*typical.Column, s.width())
	index.ForEach(o.Threads, s.width(), func(_, c int) {
		codes := gather(nil, columns.Columns[c], of.members)
		switch labeller := s.labellers[c].(type) {
		case *single:
			singles[c] = labeller.forChoice(codes)
		case generalizer:
			for i, pattern := range l.Patterns {
				pattern[c] = labeller.label(codes[of.starts[i]:of.starts[i+1]:of.starts[i+1]], &books[c])
			}
		}
	})

	values := s.chooseValues(table, u, of, singles, o)
	index.ForEach(o.Threads, s.width(), func(_, c int) {
		one, isSingle := s.labellers[c].(*single)
		for i := 0; isSingle && i < len(groups); i++ {
			label := one.meaningOf(values[c][i], &books[c])
			l.Patterns[i][c] = label
			published := books[c].meanings[label].point
			blank := published.kind == typical.None || !one.onScale(published.kind) && one.missing[published.kind]
			for _, place := range singles[c].Places[of.starts[i]:of.starts[i+1]] {
				l.Changes[c].add(one.loss(one.pointOf(place), published), blank, one.missing[place])
			}
		}
	})

	for c, book := range books {
		for _, pattern := range l.Patterns {
			pattern[c] += int32(len(l.Meanings))
		}
		l.Meanings = append(l.Meanings, book.meanings...)
	}
	return l
}

// chooseValues returns each class's value in the columns that are not nil.
func (s *Scheme) chooseValues(
	table *ingest.Table,
	u *units,
	of classes,
	columns []*typical.Column,
	o problem.Options,
) [][]typical.Value {
	values := make([][]typical.Value, len(columns))
	chosen := slices.DeleteFunc(index.Sequence(len(columns)), func(c int32) bool { return columns[c] == nil })
	if len(chosen) == 0 {
		return values
	}

	all := &typical.Classes{Starts: of.starts, K: s.labelK, InPart: o.InPart}
	all.Seed = index.Mix(s.Key.Number(), uint64(len(of.members))<<32|uint64(len(of.starts)))
	if person, err := table.Column(s.Roles.Person); s.Roles.Person != "" && err == nil {
		all.People = gather(nil, person, of.members)
	}
	all.Weights = s.sampleWeights(table, of.members)

	if !s.Typical {
		index.ForEach(o.Threads, len(chosen), func(_, i int) { values[chosen[i]] = all.Means(columns[chosen[i]]) })
		return values
	}

	at := make([]int32, len(of.members))
	for i, row := range of.members {
		at[row] = int32(i)
	}
	all.Shuffled = make([]int32, len(u.rows))
	for i, row := range u.rows {
		all.Shuffled[i] = at[row]
	}

	weightAt := slices.IndexFunc(chosen, func(c int32) bool { return s.Roles.QuasiIdentifiers[c] == s.SampleWeight })
	present := slices.DeleteFunc(slices.Clone(columns), func(column *typical.Column) bool { return column == nil })
	for i, found := range all.Choose(present, weightAt, o.Threads) {
		values[chosen[i]] = found
	}
	return values
}

// sampleWeights returns the weights of some rows, or nil if there are none. The audit of the input has checked them.
func (s *Scheme) sampleWeights(table *ingest.Table, rows []int32) []float64 {
	column, err := table.Column(s.SampleWeight)
	if s.SampleWeight == "" || err != nil {
		return nil
	}

	described, _ := column.Scale()
	weights := make([]float64, len(rows))
	for i, row := range rows {
		weights[i] = cmp.Or(described.Places[column.Codes[row]].Low, 1)
	}
	return weights
}
