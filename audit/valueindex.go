package audit

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// valueIndex finds the values under a range or a mask.
type valueIndex struct {
	column  *ingest.Column
	scale   *scale.Scale
	all     []int   // by text
	ordered []int   // those on the scale, by where they start
	partial []int   // the ranks of the partial dates
	ranks   []int32 // of each value; see rank
}

func newValueIndex(column *ingest.Column, s *scale.Scale, rare []int) *valueIndex {
	x := &valueIndex{column: column, scale: s}
	for code, place := range x.scale.Places {
		x.all = append(x.all, code)
		if place.OnScale {
			x.ordered = append(x.ordered, code)
		}
	}

	slices.SortFunc(x.all, func(a, b int) int { return cmp.Compare(column.Values[a], column.Values[b]) })
	slices.SortFunc(x.ordered, func(a, b int) int { return cmp.Compare(x.scale.Places[a].Low, x.scale.Places[b].Low) })
	for rank, code := range x.ordered {
		if place := x.scale.Places[code]; place.Low < place.High {
			x.partial = append(x.partial, rank)
		}
	}
	x.rank(rare)
	return x
}

// rank numbers the ordered values first, and the rare ones last, so that most labels have few spans.
func (x *valueIndex) rank(rare []int) {
	const unranked, isRare = -1, -2
	x.ranks = slices.Repeat([]int32{unranked}, len(x.all))
	for _, code := range rare {
		x.ranks[code] = isRare
	}
	for i, code := range x.ordered {
		x.ranks[code] = int32(i)
	}
	next := int32(len(x.ordered))
	for _, kind := range []int32{unranked, isRare} {
		for _, code := range x.all {
			if x.ranks[code] == kind {
				x.ranks[code] = next
				next++
			}
		}
	}
}

func (x *valueIndex) setOf(codes []int) index.Spans {
	each := make([]index.Span, len(codes))
	for i, code := range codes {
		each[i] = index.Span{First: x.ranks[code], Last: x.ranks[code]}
	}
	return slices.Clone(index.Merged(each))
}

// special returns the values beside the scale.
func (x *valueIndex) special() index.Spans {
	if !x.scale.Ordered() || len(x.ordered) == len(x.all) {
		return nil
	}
	return index.Spans{{First: int32(len(x.ordered)), Last: int32(len(x.all)) - 1}}
}

// under returns the values that a mask or a range is true of.
func (x *valueIndex) under(label string) index.Spans {
	if prefix := strings.TrimRight(label, ingest.Star); prefix != label {
		return x.setOf(x.masked(prefix, len([]rune(label))))
	}
	low, high, ok := x.scale.Range(label)
	if !ok {
		return nil
	}

	from, to := x.startingIn(low, high)

	// A range is true of a partial date only if it holds all of it.
	var set index.Spans
	for _, partial := range x.partial[sort.SearchInts(x.partial, from):sort.SearchInts(x.partial, to)] {
		if x.scale.Places[x.ordered[partial]].High <= high {
			continue
		}
		if from < partial {
			set = append(set, index.Span{First: int32(from), Last: int32(partial - 1)})
		}
		from = partial + 1
	}
	if from < to {
		set = append(set, index.Span{First: int32(from), Last: int32(to - 1)})
	}
	return set
}

// startingIn returns the ranks, from the first up to but without the last, of the values that start within a range.
func (x *valueIndex) startingIn(low, high float64) (from, to int) {
	from = sort.Search(len(x.ordered), func(i int) bool { return x.scale.Places[x.ordered[i]].Low >= low })
	to = sort.Search(len(x.ordered), func(i int) bool { return x.scale.Places[x.ordered[i]].Low > high })
	return from, to
}

// equalTo returns the values that a typed file would store as the given one: 76 for 76.0, or 2024-02-13 for 13/02/2024.
func (x *valueIndex) equalTo(text string) index.Spans {
	low, _, ok := x.scale.Bound(text)
	if !ok || math.IsNaN(low) || x.scale.Dated() && len(text) < len(time.DateOnly) {
		return nil
	}

	from, to := x.startingIn(low, low)
	if from == to && x.scale.Numeric() {
		const lastDigit = 1e-14 // a spreadsheet keeps 15
		from, to = x.startingIn(low-lastDigit*math.Abs(low), low+lastDigit*math.Abs(low))
	}
	return x.setOf(x.ordered[from:to])
}

func (x *valueIndex) masked(prefix string, length int) (codes []int) {
	from := sort.Search(len(x.all), func(i int) bool { return x.column.Values[x.all[i]] >= prefix })
	for _, code := range x.all[from:] {
		text := x.column.Values[code]
		if !strings.HasPrefix(text, prefix) {
			break
		}
		if (len([]rune(text)) == length || len(value.ShortZIP(text)) == length) && !x.column.Missing(uint32(code)) {
			codes = append(codes, code)
		}
	}
	return codes
}
