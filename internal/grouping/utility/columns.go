package utility

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

const (
	mostBins       = 8
	mostCorrelated = 12
)

// bins puts each place into a bin: ranges with about equally many rows, or the commonest categories.
func (c *Column) bins(k int) (of []int, names []string) {
	of = make([]int, len(c.Texts))
	if len(c.Numbers) == 0 {
		common := index.Sequence(len(c.Texts))
		slices.SortStableFunc(common, func(a, b int32) int { return cmp.Compare(c.held[b], c.held[a]) })
		for _, place := range common {
			if len(names) < mostBins && c.held[place] >= float64(k) {
				names = append(names, cmp.Or(c.Texts[place], "(blank)"))
				of[place] = len(names) - 1
			} else {
				of[place] = -1
			}
		}
		return withRest(of, names, "others")
	}
	share := max(float64(k), float64(len(c.Places))/mostBins)
	filled := 0.0
	rest := 0.0
	for _, rows := range c.held[:len(c.Numbers)] {
		rest += rows
	}
	names = []string{"the lowest"}
	for place := range of {
		if place >= len(c.Numbers) {
			of[place] = -1
			continue
		}
		if filled >= share && rest >= float64(k) {
			names = append(names, "from "+c.Texts[place])
			filled = 0
		}
		of[place] = len(names) - 1
		filled += c.held[place]
		rest -= c.held[place]
	}
	return withRest(of, names, "missing")
}

func withRest(of []int, names []string, name string) ([]int, []string) {
	if !slices.Contains(of, -1) {
		return of, names
	}
	for place, bin := range of {
		if bin < 0 {
			of[place] = len(names)
		}
	}
	return of, append(names, name)
}

func (r *Release) distribution(c int, column *Column, k int) []Bin {
	of, names := column.bins(k)
	bins := make([]Bin, len(names))
	shares := make([]float64, len(r.Labels))
	rows := make([]float64, len(r.Labels))
	n := float64(len(column.Places))
	for i, pattern := range r.Patterns {
		rows[pattern[c]] += r.sizes[i]
	}
	for place, bin := range of {
		bins[bin].Before += column.held[place] / n
	}
	for bin, name := range names {
		bins[bin].Values = name
		r.averages(shares, c, column, func(place int32) float64 { return indicator(of[place] == bin) })
		for _, label := range r.used[c] {
			bins[bin].After += shares[label] * rows[label] / n
		}
	}
	return bins
}

// series is a column of numbers as weighted observations. NaN is a missing value.
type series struct {
	values  []float64
	weights []float64 // nil if each is 1
}

// moments fills in the mean and spread of the numbers, and returns their correlations.
// A label stands for the mean of the values under it.
func (r *Release) moments(columns []*Column, summaries []Summary) []Correlation {
	var before, after []series
	var names []string
	expected := make([]float64, len(r.Labels))
	present := make([]float64, len(r.Labels))
	for c, column := range columns {
		if len(column.Numbers) == 0 || column.Dates {
			continue
		}
		numbers := append(slices.Clone(column.Numbers), make([]float64, len(column.Texts)-len(column.Numbers))...)
		r.averages(expected, c, column, func(place int32) float64 { return numbers[place] })
		r.averages(present, c, column, func(place int32) float64 { return indicator(int(place) < len(column.Numbers)) })
		was := series{values: make([]float64, len(column.Places))}
		is := series{make([]float64, len(r.Patterns)), r.sizes}
		for row, place := range column.Places {
			was.values[row] = numbers[place]
			if int(place) >= len(column.Numbers) {
				was.values[row] = math.NaN()
			}
		}
		for i, pattern := range r.Patterns {
			is.values[i] = expected[pattern[c]] / present[pattern[c]] // NaN if all are missing
			if mean := r.Labels[pattern[c]].Mean; mean != nil {
				is.values[i] = *mean
			}
		}
		old, now := was.with(was), is.with(is)
		summaries[c].Mean = &Change{old.mean, now.mean}
		summaries[c].Spread = &Change{old.spread, now.spread}
		if len(names) < mostCorrelated {
			before = append(before, was)
			after = append(after, is)
			names = append(names, column.Name)
		}
	}
	correlations := []Correlation{}
	for a := range names {
		for b := a + 1; b < len(names); b++ {
			change := Change{before[a].with(before[b]).correlation, after[a].with(after[b]).correlation}
			correlations = append(correlations, Correlation{[2]string{names[a], names[b]}, change})
		}
	}
	return correlations
}

type moments struct{ mean, spread, correlation float64 }

// with measures s where both series have a value. What is not defined is 0.
func (s series) with(other series) moments {
	var n, originX, originY, x, y, xx, yy, xy float64
	for i, a := range s.values {
		b, weight := other.values[i], 1.0
		if s.weights != nil {
			weight = s.weights[i]
		}
		if math.IsNaN(a+b) || weight == 0 {
			continue
		}
		if n == 0 {
			originX, originY = a, b // so that large numbers do not cancel
		}
		a, b = a-originX, b-originY
		n += weight
		x += weight * a
		y += weight * b
		xx += weight * a * a
		yy += weight * b * b
		xy += weight * a * b
	}
	finite := func(number float64) float64 {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			return 0
		}
		return number
	}
	return moments{
		finite(originX + x/n),
		finite(math.Sqrt(n*xx-x*x) / n),
		finite((n*xy - x*y) / math.Sqrt((n*xx-x*x)*(n*yy-y*y))),
	}
}
