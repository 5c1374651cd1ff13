package recode

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/tight"
	"github.com/kithdata/kith/internal/grouping/typical"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// aside is what a cell loses when it gains, loses or changes a special value, in variances of its column's numbers.
// It is the mean squared distance between the numbers of two people.
const aside = 2

// otherCode is what the search adds for a member whose code is not the group's commonest, in variances. The group gets
// a member's code and not their mean, so it loses more than its scatter. Codes may also be in no meaningful order.
const otherCode = 0.25

// single is a column in which each class gets one value: a mean, or a typical member's.
//
// A column of categories loses its changed cells over those that differ from its commonest value. An ordered column
// loses SSE/SST. In both sums a special value stands at the column's mean, and a change to or from it adds aside.
type single struct {
	*values
	writer    writer
	common    []bool    // by place: k people hold it
	missing   []bool    // by place
	middles   []float64 // by place on the scale: its number, or the middle of a partial date
	rareShare float64   // of the rows, whose value is not common

	mean, deviation float64
	change          float64 // what a cell loses by a change of kind, before it is divided by total
	total           float64 // what a row loses on average if all are one class; 0 if the column does not vary
	kinds           int     // the categories, or the special values and one more for all numbers

	// emphasis is how many times its least cost a change of kind counts in the search.
	emphasis                   float64
	coordinate, category, code int     // in the space, or -1
	stretch                    float64 // from standard deviations to the coordinate
}

// point is where a value lies for its loss.
type point struct {
	offset float64 // from the mean, in standard deviations
	kind   int32
}

func newSingle(v *values, people headcount, rows int) *single {
	s := &single{values: v, common: v.common(people), emphasis: 1, change: 1}
	held := make([]float64, len(v.codes))
	for code, place := range v.placeOf {
		if count := people.counts[code]; count > 0 {
			held[place] += float64(count)
		}
	}
	for place := range int32(len(v.codes)) {
		s.missing = append(s.missing, v.absent(place))
		if !s.common[place] {
			s.rareShare += held[place] / float64(rows)
		}
	}

	// The numbers are divided by the largest, or their squares could overflow or vanish.
	largest := math.SmallestNonzeroFloat64
	for place, number := range v.numbers {
		at := v.at(int32(place))
		if at.High > at.Low {
			number += (at.High - at.Low) / 2
		}
		s.middles = append(s.middles, number)
		largest = max(largest, math.Abs(number))
	}
	var present, squares float64
	for place, number := range s.middles {
		present += held[place]
		offset := number/largest - s.mean
		s.mean += offset * (held[place] / present)
		squares += offset * (number/largest - s.mean) * held[place]
	}
	s.mean *= largest
	s.deviation = cmp.Or(math.Sqrt(squares/max(1, present))*largest, 1)

	kinds := slices.Clone(held[len(v.numbers):])
	if present > 0 {
		kinds = append(kinds, present)
		s.change = aside
	}
	s.kinds = len(kinds)
	s.total = s.change * (float64(rows) - slices.Max(kinds))
	if squares > 0 {
		s.total += present
	}
	s.total /= float64(rows)
	return s
}

func (s *single) pointOf(place int32) point {
	if s.onScale(place) {
		return s.pointAt(s.middles[place])
	}
	return point{kind: place}
}

// pointAt gives all numbers the kind 0, which is the place of one of them.
func (s *single) pointAt(number float64) point {
	return point{offset: number/s.deviation - s.mean/s.deviation}
}

// loss is what a cell loses when it is published as another value.
func (s *single) loss(own, published point) float64 {
	loss := (own.offset - published.offset) * (own.offset - published.offset)
	if own.kind != published.kind {
		loss += s.change
	}
	return loss / cmp.Or(s.total, 1)
}

// leastLoss is what the rows with some values lose under the one value that suits them best.
func (s *single) leastLoss(codes []uint32) (loss float64) {
	best := s.centre(codes)
	for _, code := range codes {
		loss += s.loss(s.pointOf(s.placeOf[code]), best)
	}
	return loss
}

// centre is the mean offset and the commonest kind of some values.
func (s *single) centre(codes []uint32) (centre point) {
	if len(codes) == 1 {
		return s.pointOf(s.placeOf[codes[0]])
	}

	counts := map[int32]int{}
	for _, code := range codes {
		own := s.pointOf(s.placeOf[code])
		centre.offset += own.offset / float64(len(codes))
		if counts[own.kind]++; counts[own.kind] > counts[centre.kind] {
			centre.kind = own.kind
		}
	}
	return centre
}

func (s *single) join(space *tight.Space, unit float64) {
	unit *= float64(max(1, len(s.codes)-1)) / cmp.Or(s.total, 1)
	s.coordinate, s.category, s.code = -1, -1, -1
	if len(s.numbers) > 0 {
		s.coordinate = space.AddCoordinate()
		s.stretch = math.Sqrt(unit)
	}
	if s.kinds > 1 {
		s.category = space.AddCategory(unit*s.change, unit*s.change*s.emphasis)
	}
	if len(s.numbers) > 1 && !s.scale.Averaged() {
		s.code = space.AddCategory(0, unit*otherCode)
	}
}

func (s *single) put(rows *tight.Rows, row int32, codes []uint32) {
	centre := s.centre(codes)
	if s.coordinate >= 0 {
		rows.Point(row)[s.coordinate] = float32(centre.offset * s.stretch)
	}
	if s.category >= 0 {
		rows.Categories(row)[s.category] = uint32(max(0, int(centre.kind)-max(0, len(s.numbers)-1)))
	}
	if s.code >= 0 {
		rows.Categories(row)[s.code] = uint32(s.placeOf[codes[0]])
	}
}

func (s *single) order() []int32 { return index.Sequence(len(s.codes)) }

// forChoice returns the column as package typical sees it, with the given rows.
func (s *single) forChoice(codes []uint32) *typical.Column {
	column := &typical.Column{
		Places:   make([]int32, len(codes)),
		Numbers:  s.middles,
		Common:   s.common,
		Missing:  s.missing,
		Averaged: s.scale.Averaged() && len(s.numbers) > 0,
		Loss:     func(own, published int32) float64 { return s.loss(s.pointOf(own), s.pointOf(published)) },
	}
	if _, isRuled := s.writer.(*ruled); column.Averaged && !isRuled {
		column.Step = s.scale.Step()
		column.Day = map[scale.Kind]float64{scale.Date: 1, scale.Timestamp: value.SecondsPerDay}[s.scale.Kind]
	}

	for row, code := range codes {
		column.Places[row] = s.placeOf[code]
	}
	return column
}
