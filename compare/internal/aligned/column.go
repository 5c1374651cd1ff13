// Package aligned puts the same column of an original, a control and a release on one list of values,
// and says which of those values each released cell stands for.
package aligned

import (
	"math"
	"slices"
	"sort"

	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
)

// Column lists every value that one of the tables holds. A value is known by its rank in that list:
// numbers and dates come first, in order, and categories and special values follow.
type Column struct {
	Name      string
	Kind      scale.Kind
	Dated     bool
	Texts     []string  // of each rank
	Positions []float64 // of the first ranks, on the column's scale
	Missing   index.Spans

	Original, Control []int32 // the rank of each row
	Labels            []Label
	Released          []uint32 // the label of each row

	// Held counts the rows of the original, and Known those of the original and the control. An attack
	// uses only Known, since Held would tell it who is a member.
	Held, Known Counts
}

// Label is what a cell of the release stands for.
type Label struct {
	Covers index.Spans
	// Value is the rank of the value that the cell spells out, or None for a range, a set or another generalization.
	Value int32
	// Foreign is true of a text that is neither a number nor any person's value, and that cannot be read as a label.
	// It covers only itself.
	Foreign bool
	// Members are the parts of a set, or the one span of a range. Each holds somebody, if the label is no wider than needed.
	Members []index.Span
}

// None is the rank of no value.
const None = -1

// Ordered is the number of ranks that have a position.
func (c *Column) Ordered() int32 { return int32(len(c.Positions)) }

// All covers every value.
func (c *Column) All() index.Spans { return index.Spans{{First: 0, Last: int32(len(c.Texts)) - 1}} }

// Between returns the ranks whose positions lie from low to high. First is above Last if there are none.
func (c *Column) Between(low, high float64) index.Span {
	first, _ := slices.BinarySearch(c.Positions, low)
	beyond := sort.Search(len(c.Positions), func(i int) bool { return c.Positions[i] > high })

	return index.Span{First: int32(first), Last: int32(beyond) - 1}
}

// Distinct counts the numbers or dates that the original holds.
func (c *Column) Distinct() (values int) {
	for rank := range c.Ordered() {
		if c.Held.Of(rank) > 0 {
			values++
		}
	}
	return values
}

// Averages returns, for each label, the mean of a function over the original's rows under it.
// Values for which the function is NaN are passed over, and a label that has no others gets NaN.
func (c *Column) Averages(of []float64) []float64 {
	rows := make([]float64, len(of)+1)
	sums := make([]float64, len(of)+1)
	for rank, number := range of {
		rows[rank+1], sums[rank+1] = rows[rank], sums[rank]
		if held := float64(c.Held.Of(int32(rank))); held > 0 && !math.IsNaN(number) {
			rows[rank+1] += held
			sums[rank+1] += held * number
		}
	}

	averages := make([]float64, len(c.Labels))
	for i, label := range c.Labels {
		if label.Value != None {
			averages[i] = of[label.Value]
			continue
		}

		var under, sum float64
		for _, span := range label.Covers {
			under += rows[span.Last+1] - rows[span.First]
			sum += sums[span.Last+1] - sums[span.First]
		}
		averages[i] = sum / under
	}
	return averages
}

// Counts holds, for each rank and for one beyond the last, the number of rows below it.
type Counts []int32

func count(values int, lists ...[]int32) Counts {
	below := make(Counts, values+1)
	for _, ranks := range lists {
		for _, rank := range ranks {
			below[rank+1]++
		}
	}

	for rank := range values {
		below[rank+1] += below[rank]
	}
	return below
}

// Of counts the rows of one value.
func (c Counts) Of(rank int32) int32 { return c[rank+1] - c[rank] }

// In counts the rows from one rank to another, both included.
func (c Counts) In(first, last int32) int32 { return c[last+1] - c[first] }

// Under counts the rows of a set of values.
func (c Counts) Under(spans index.Spans) (rows int32) {
	for _, span := range spans {
		rows += c.In(span.First, span.Last)
	}
	return rows
}

// Total counts all rows.
func (c Counts) Total() int32 { return c[len(c)-1] }

// Nearest returns the number or date closest to another among those that some counted row holds.
// If there is none, it returns the same.
func (c *Column) Nearest(rank int32, counts Counts) int32 {
	// The counts rise just after each rank that is held.
	below, _ := slices.BinarySearch(counts, counts[rank+1])
	above, _ := slices.BinarySearch(counts, counts[rank]+1)
	below, above = below-1, above-1

	switch {
	case above >= len(c.Positions) && below < 0:
		return rank
	case above >= len(c.Positions):
		return int32(below)
	case below < 0 || c.Positions[above]-c.Positions[rank] < c.Positions[rank]-c.Positions[below]:
		return int32(above)
	}
	return int32(below)
}
