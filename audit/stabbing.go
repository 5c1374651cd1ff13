package audit

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// stabbing finds the classes that are true of each row. A row is a point of ranks, and a class a product
// of sets of ranks. The rows are cut as in a k-d tree, and each cell keeps the classes that reach into it.
type stabbing struct {
	ranks [][]int32       // by column and row
	sets  [][]index.Spans // by column and class
	cell  []index.Span    // by column
	found [][]int32       // by row, rising
}

// stab returns the classes of each row. There is at least one column.
func stab(ctx context.Context, ranks [][]int32, sets [][]index.Spans) [][]int32 {
	s := &stabbing{
		ranks: ranks,
		sets:  sets,
		cell:  slices.Repeat([]index.Span{{First: 0, Last: math.MaxInt32}}, len(ranks)),
		found: make([][]int32, len(ranks[0])),
	}
	s.search(ctx, index.Sequence(len(s.found)), index.Sequence(len(sets[0])))
	return s.found
}

func (s *stabbing) search(ctx context.Context, rows, classes []int32) {
	const fewRows, fewClasses = 16, 8 // for which a cut costs more than it saves
	if ctx.Err() != nil {
		return
	}
	if len(rows) <= fewRows || len(classes) <= fewClasses {
		s.compareAll(rows, classes)
		return
	}
	best, found := s.chooseCut(rows, classes)
	if !found {
		s.compareAll(rows, classes)
		return
	}
	left := 0
	for i, row := range rows {
		if s.ranks[best.column][row] <= best.halves[0].Last {
			rows[i], rows[left] = rows[left], row
			left++
		}
	}
	whole := s.cell[best.column]
	for side, own := range [2][]int32{rows[:left], rows[left:]} {
		half := best.halves[side]
		misses := func(class int32) bool { return !s.sets[best.column][class].Meets(half) }
		s.cell[best.column] = half
		s.search(ctx, own, slices.DeleteFunc(slices.Clone(classes), misses))
	}
	s.cell[best.column] = whole
}

func (s *stabbing) compareAll(rows, classes []int32) {
	for _, class := range classes {
		for _, row := range rows {
			if s.isTrue(class, row) {
				s.found[row] = append(s.found[row], class)
			}
		}
	}
}

func (s *stabbing) isTrue(class, row int32) bool {
	for c, ranks := range s.ranks {
		if !s.sets[c][class].Has(ranks[row]) {
			return false
		}
	}
	return true
}

// cut halves a cell along one column.
type cut struct {
	column int
	halves [2]index.Span
}

// chooseCut tries the median of each column, and takes the one that leaves the fewest pairs of a sample to compare.
func (s *stabbing) chooseCut(rows, classes []int32) (best cut, found bool) {
	rows = sampleOf(rows)
	classes = sampleOf(classes)
	ranks := make([]int32, len(rows))
	fewest := math.MaxInt
	for c, cell := range s.cell {
		for i, row := range rows {
			ranks[i] = s.ranks[c][row]
		}
		slices.Sort(ranks)
		median := min(ranks[len(ranks)/2], ranks[len(ranks)-1]-1)
		left, _ := slices.BinarySearch(ranks, median+1)
		if left == 0 {
			continue
		}
		halves := [2]index.Span{{First: cell.First, Last: median}, {First: median + 1, Last: cell.Last}}
		pairs := left*s.reaching(classes, c, halves[0]) + (len(rows)-left)*s.reaching(classes, c, halves[1])
		if pairs < fewest {
			fewest = pairs
			best = cut{c, halves}
		}
	}
	return best, fewest < math.MaxInt
}

func (s *stabbing) reaching(classes []int32, column int, half index.Span) (count int) {
	for _, class := range classes {
		if s.sets[column][class].Meets(half) {
			count++
		}
	}
	return count
}

// sampleOf takes a few evenly spaced entries.
func sampleOf(list []int32) []int32 {
	const most = 24
	sample := make([]int32, min(most, len(list)))
	for i := range sample {
		sample[i] = list[i*len(list)/len(sample)]
	}
	return sample
}
