package index

import (
	"cmp"
	"slices"
)

// Span is the values of a column whose ranks lie from first to last.
type Span struct{ First, Last int32 }

// Spans is a set of values. Its spans rise, and do not touch.
type Spans []Span

// Merged turns spans in any order into a set, in place.
func Merged(all []Span) Spans {
	slices.SortFunc(all, func(a, b Span) int { return cmp.Compare(a.First, b.First) })
	set := all[:0]
	for _, next := range all {
		if end := len(set) - 1; end >= 0 && next.First <= set[end].Last+1 {
			set[end].Last = max(set[end].Last, next.Last)
		} else {
			set = append(set, next)
		}
	}
	return set
}

// Meets reports whether the set has a value within a span.
func (s Spans) Meets(within Span) bool {
	for len(s) > 1 {
		half := len(s) / 2
		if s[half-1].Last < within.First {
			s = s[half:]
		} else {
			s = s[:half]
		}
	}
	return len(s) == 1 && s[0].Last >= within.First && s[0].First <= within.Last
}

// Has reports whether the set holds the value of a rank.
func (s Spans) Has(rank int32) bool { return s.Meets(Span{rank, rank}) }

// Size is the number of values in the set.
func (s Spans) Size() (values int) {
	for _, each := range s {
		values += int(each.Last-each.First) + 1
	}
	return values
}
