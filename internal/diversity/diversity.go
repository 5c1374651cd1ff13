// Package diversity measures how much a class tells about a sensitive column:
// l-diversity (Machanavajjhala et al. 2007) and t-closeness (Li et al. 2007).
package diversity

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/value"
)

// Whole is the distribution of a sensitive column over a whole table.
type Whole struct {
	// Ordered is true for numbers, dates and times, whose distance counts in t.
	Ordered bool
	// Rank numbers the values, by code, in their order. Spellings of one number, of
	// "missing", or of one text in another case or Unicode form have one rank: they are no diversity.
	Rank []uint32

	shares []float64
	below  []float64 // below[r] is the share of ranks up to r
	area   []float64 // area[r] is the sum of below[:r]
}

// NewWhole takes how often each value of a column occurs.
func NewWhole(column *ingest.Column, counts []int64) (*Whole, error) {
	s, err := column.Scale()
	if err != nil {
		return nil, err
	}

	// Labelled codes often name diagnoses or parties in no order, and the distance of categories is never the smaller.
	w := &Whole{Ordered: s.Ordered() && !s.Notation.Labelled, Rank: make([]uint32, len(counts))}
	type ranked struct {
		number float64
		text   string
		code   int
	}
	var values []ranked
	var total int64
	for code, count := range counts {
		v := ranked{math.Inf(1), value.Folded(column.Text(uint32(code))), code} // special values come last
		switch place := s.Places[code]; {
		case column.Missing(uint32(code)):
			v.text = ""
		case s.Notation.Labelled:
			v.text = value.Folded(cmp.Or(column.Codebook.Label(column.Values[code]), v.text)) // codes with one label are one
		case place.OnScale && place.Low == place.High:
			v.number, v.text = place.Low, ""
		case place.OnScale:
			v.number, v.text = place.Low, s.PlainOf(uint32(code)) // a partial date
		}
		total += count
		if count > 0 {
			values = append(values, v)
		}
	}
	compare := func(a, b ranked) int { return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.text, b.text)) }
	slices.SortFunc(values, compare)
	var held []int64
	for i, v := range values {
		if i == 0 || compare(values[i-1], v) != 0 {
			held = append(held, 0)
		}
		w.Rank[v.code] = uint32(len(held) - 1)
		held[len(held)-1] += counts[v.code]
	}
	w.area = []float64{0}
	var seen int64
	for rank, count := range held {
		seen += count
		w.shares = append(w.shares, float64(count)/float64(total))
		w.below = append(w.below, float64(seen)/float64(total))
		w.area = append(w.area, w.area[rank]+w.below[rank])
	}
	return w, nil
}

// Ranks is the number of different values.
func (w *Whole) Ranks() int { return len(w.shares) }

// Count says how often the value of a rank occurs in a class.
type Count struct {
	Rank  uint32
	Count int64
}

// Class lists the values of a class once each, by ascending rank.
type Class []Count

func (c Class) size() (size float64) {
	for _, value := range c {
		size += float64(value.Count)
	}
	return size
}

// EntropyL is e to the power of the class's entropy.
func (c Class) EntropyL() float64 {
	size, entropy := c.size(), 0.0
	for _, value := range c {
		share := float64(value.Count) / size
		entropy -= share * math.Log(share)
	}
	return math.Exp(entropy)
}

// RecursiveL is the largest l for which the class is recursive (factor, l)-diverse, or 0.
func (c Class) RecursiveL(factor float64) int {
	counts := make([]int64, len(c))
	for i, value := range c {
		counts[i] = value.Count
	}
	slices.Sort(counts)
	var tail int64
	for i, count := range counts {
		tail += count
		if float64(counts[len(counts)-1]) < factor*float64(tail) {
			return len(counts) - i
		}
	}
	return 0
}

// T is the earth mover's distance between a class and the whole.
func (w *Whole) T(c Class) (distance float64) {
	size := c.size()
	if !w.Ordered {
		for _, value := range c {
			distance += max(0, float64(value.Count)/size-w.shares[value.Rank])
		}
		return distance
	}
	// Between two of its values the class's cumulative share is level, and the whole's crosses it once.
	from, seen := 0, int64(0)
	for i := 0; i <= len(c); i++ {
		to, level := len(w.below), float64(seen)/size
		if i < len(c) {
			to, seen = int(c[i].Rank), seen+c[i].Count
		}
		cross := from + sort.SearchFloat64s(w.below[from:to], level)
		classAbove := level*float64(cross-from) - (w.area[cross] - w.area[from])
		wholeAbove := w.area[to] - w.area[cross] - level*float64(to-cross)
		distance += classAbove + wholeAbove
		from = to
	}
	return max(0, distance) / float64(max(1, len(w.below)-1))
}

// Shares gives the share of each rank. The caller must not change it.
func (w *Whole) Shares() []float64 { return w.shares }
