package recode

import (
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/tight"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/scale"
)

// labeller is one column under the recodings that need no hierarchy. It is a generalizer or a *single.
type labeller interface {
	// join adds the column to a space, where one more value under a label costs unit.
	join(space *tight.Space, unit float64)
	// put writes into a row of the space the values of the rows that it stands for.
	put(rows *tight.Rows, row int32, codes []uint32)
	// order lists the places so that each label covers a few spans.
	order() []int32
}

// generalizer gives a group a label that is true of all its rows, whatever the other groups get.
type generalizer interface {
	labeller
	// label returns the number in book of the label for a group's values.
	label(codes []uint32, book *labelBook) int32
}

// labelBook collects the labels of one column.
type labelBook struct {
	meanings []Meaning
	byKey    dict.Strings
	key      []byte // tells the label that is looked for from all others
}

func (b *labelBook) find(write func() Meaning) int32 {
	if at, known := b.byKey.Find(b.key); known {
		return int32(at)
	}
	b.meanings = append(b.meanings, write())
	return int32(b.byKey.Add(string(b.key)))
}

// keepsHierarchy reports whether a column is published with the labels of its hierarchy.
// Under typical a rule only limits the precision of the values.
func (s *Settings) keepsHierarchy(name string) bool {
	if s.Typical && slices.Contains(s.Ruled, name) {
		return false
	}
	return !s.Tight || slices.Contains(s.Labelled, name)
}

func (s *Scheme) chooseLabellers(columns []*ingest.Column, census Census) error {
	s.scale = s.Forest.Scale
	for c, column := range columns {
		v, unclear := sortValues(column, census.Counts[column.Name])
		s.values = append(s.values, v)
		people := census.headcount(column.Name, s.Requirements.K)

		var l labeller
		switch {
		case s.keepsHierarchy(column.Name):
			t := s.newTree(c)
			s.meanings = append(s.meanings, t.meanings...)
			l = t
		case s.Typical && slices.Contains(s.Ruled, column.Name):
			l = s.newRuledColumn(c, people)
		case unclear != nil:
			return unclear
		case s.Typical:
			one := newSingle(v, people, s.Rows)
			one.writer = newOwnNotation(one)
			l = one
		case len(v.numbers) == 0:
			l = newSets(v, people)
		case v.scale.Kind == scale.Code && v.scale.Notation.Labelled:
			// A range of codes would mean nothing to someone who sees only their labels.
			s.values[c] = asCategories(column, people.counts)
			l = newSets(s.values[c], people)
		case s.Means:
			l = s.newMeans(v, people)
		default:
			l = newRanges(v, people)
		}
		s.labellers = append(s.labellers, l)
	}

	if !s.Tight {
		return nil
	}
	if s.Typical {
		s.ignoreConstants()
	}
	return s.buildSpace()
}

func (s *Scheme) newMeans(v *values, people headcount) *single {
	one := newSingle(v, people, s.Rows)
	seldomRepeat := 2*len(v.codes) > s.Rows && !slices.Contains(one.common[:len(v.numbers)], true)
	if v.scale.Kind == scale.Code && !v.scale.Declared && v.column.Codebook == nil && seldomRepeat {
		// Codes repeat. These numbers are few only because the table is tiny, and as codes they would all be withheld.
		v.scale.Kind = scale.Quantity
	}
	one.writer = meansWriter(one)
	if v.scale.Averaged() {
		// One member without a number can leave a class with fewer than k, and then all of them lose theirs.
		one.emphasis = float64(s.Requirements.K)
	}
	return one
}

// newRuledColumn publishes typical values that are no more precise than the lowest labels of a column's hierarchy.
func (s *Scheme) newRuledColumn(c int, people headcount) *single {
	v, h := s.values[c], s.Hierarchies[c]
	lowest := make([]string, len(v.column.Values))
	for code := range lowest {
		lowest[code] = h.Labels[h.Levels[0][code]]
	}

	if v.scale.Averaged() && len(v.numbers) > 0 {
		one := newSingle(v, people, s.Rows)
		one.writer = newRuled(one, lowest, people.counts)
		return one
	}

	s.values[c] = asCategories(v.column.With(lowest, nil), people.counts)
	one := newSingle(s.values[c], people, s.Rows)
	one.writer = asText{one}
	return one
}

// ignoreConstants leaves the columns that do not vary out of the mean loss, unless no other column has a weight.
func (s *Scheme) ignoreConstants() {
	weights := slices.Clone(s.weights)
	for c, l := range s.labellers {
		if one, isSingle := l.(*single); len(s.values[c].codes) == 1 || isSingle && one.total == 0 {
			weights[c] = 0
		}
	}
	if slices.Max(weights) > 0 {
		s.weights = weights
	}
}
