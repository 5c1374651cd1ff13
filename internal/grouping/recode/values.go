package recode

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// values is the distinct values of a column in their own order: those on its scale by size, and then the
// others by their text. A null and a blank have one place.
type values struct {
	column  *ingest.Column
	scale   *scale.Scale
	codes   []uint32  // by place
	placeOf []int32   // by code
	numbers []float64 // of the places on the scale; a partial date has its first moment
}

// sortValues also says if the column's scale is unclear. No value is on it then.
func sortValues(column *ingest.Column, counts []int64) (*values, error) {
	described, err := column.Scale()
	return sortOnScale(column, described, counts), err
}

func sortOnScale(column *ingest.Column, described *scale.Scale, counts []int64) *values {
	v := &values{column: column, scale: described, placeOf: make([]int32, len(column.Values))}
	numbers := make([]float64, len(column.Values))
	var held []uint32
	for code, place := range described.Places {
		numbers[code] = math.Inf(1)
		if place.OnScale {
			numbers[code] = max(-math.MaxFloat64, min(place.Low, math.MaxFloat64))
		}
		if counts[code] > 0 {
			held = append(held, uint32(code))
		}
	}

	slices.SortFunc(held, func(a, b uint32) int {
		if numbers[a] != numbers[b] {
			return cmp.Compare(numbers[a], numbers[b])
		}
		return cmp.Compare(column.Text(a), column.Text(b))
	})
	for i, code := range held {
		if i == 0 || column.Text(code) != column.Text(held[i-1]) {
			v.codes = append(v.codes, code)
			if described.Places[code].OnScale {
				v.numbers = append(v.numbers, numbers[code])
			}
		}
		v.placeOf[code] = int32(len(v.codes) - 1)
	}
	return v
}

// asCategories returns the values of a column by their text alone.
func asCategories(column *ingest.Column, counts []int64) *values {
	return sortOnScale(column, (&scale.Description{Kind: scale.Category}).Place(column.Values, nil), counts)
}

func (v *values) text(place int32) string { return v.column.Text(v.codes[place]) }

func (v *values) onScale(place int32) bool { return place >= 0 && int(place) < len(v.numbers) }

// at says where a place lies on the scale.
func (v *values) at(place int32) scale.Place { return v.scale.Places[v.codes[place]] }

// absent reports whether a place stands for no value.
func (v *values) absent(place int32) bool {
	return v.column.Missing(v.codes[place]) || v.text(place) == ingest.Star
}

// common says of each place whether k people hold it.
func (v *values) common(people headcount) []bool {
	common := make([]bool, len(v.codes))
	merged := map[int32]*headcount{} // the few places that several codes share
	for code, place := range v.placeOf {
		if people.counts[code] == 0 || v.codes[place] == uint32(code) {
			continue
		}
		if merged[place] == nil {
			merged[place] = &headcount{counts: people.counts, holders: people.holders, k: people.k}
		}
		merged[place].add(uint32(code))
	}

	for place, code := range v.codes {
		count := merged[int32(place)]
		if count == nil {
			count = &people
			count.reset()
		}
		count.add(code)
		common[place] = count.enough()
	}
	return common
}

// lossOf is the loss of a label that covers some values.
func (v *values) lossOf(covered int) float64 {
	return float64(covered-1) / float64(max(1, len(v.codes)-1))
}

// completed gives a label its loss, and writes * for one that covers everything.
func (v *values) completed(m Meaning, covered int) Meaning {
	m.Loss = v.lossOf(covered)
	if covered == len(v.codes) && covered > 1 {
		m.Text = ingest.Star
	}
	return m
}

// missingLabel is the label of rows that are all missing: the one spelling that the column has, if so.
func (v *values) missingLabel(absent []int32) string {
	if len(absent) == 1 && v.text(absent[0]) != ingest.Star {
		return v.text(absent[0])
	}
	return value.Missing
}
