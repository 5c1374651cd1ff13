package recode

import (
	"encoding/binary"
	"math"
	"sort"

	"github.com/kithdata/kith/internal/grouping/tight"
	"github.com/kithdata/kith/internal/grouping/utility"
)

// ranges labels an ordered column by runs of steps. A step is the shortest run of values that k people hold.
// Its special values join a range as the members of a set.
type ranges struct {
	*sets
	extents []extent // by place on the scale
	closed  [2]bool  // k people hold the very lowest and highest value
}

// extent is the first and last place that the label of any class with a value must cover.
type extent struct{ first, last int32 }

func newRanges(v *values, people headcount) *ranges {
	r := &ranges{sets: newSets(v, people), extents: make([]extent, len(v.numbers))}
	r.cutSteps(people)
	r.freeFromTails(people)
	r.widenPartialDates()

	for place := range int32(len(v.numbers)) {
		if side := v.at(place).Open; side != 0 {
			r.closed[(side+1)/2] = false // nobody knows where it ends
		}
	}
	return r
}

func (r *ranges) cutSteps(people headcount) {
	present := len(r.numbers)
	lastStart := present // a step may not start after it, or the last would have too few people
	for !people.enough() && lastStart > 0 {
		lastStart--
		people.add(r.codes[lastStart])
	}
	r.closed[1] = people.enough() && r.numbers[lastStart] == r.numbers[present-1]

	people.reset()
	first := 0
	for place := range present {
		people.add(r.codes[place])
		r.closed[0] = r.closed[0] || people.enough() && r.numbers[place] == r.numbers[0]

		if place == present-1 || people.enough() && r.numbers[place+1] != r.numbers[place] && place < lastStart {
			for within := first; within <= place; within++ {
				r.extents[within] = extent{int32(first), int32(place)}
			}
			first = place + 1
			people.reset()
		}
	}
}

// freeFromTails takes a tail of fewer than k people out of the extent of the value beside it, if k people hold
// that value. The tail's own extent still includes it.
func (r *ranges) freeFromTails(people headcount) {
	top := int32(len(r.numbers) - 1)
	if beside, found := r.besideTail(people, 0, 1); found {
		for place := beside; place <= top && r.extents[place].first == 0; place++ {
			r.extents[place].first = beside
		}
	}
	if beside, found := r.besideTail(people, top, -1); found {
		for place := beside; place >= 0 && r.extents[place].last == top; place-- {
			r.extents[place].last = beside
		}
	}
}

// besideTail walks inward from one end of the scale until it has met k people. If k people hold the
// number that it has reached, it returns the outermost place of that number.
func (r *ranges) besideTail(people headcount, end, direction int32) (beside int32, found bool) {
	walked := headcount{counts: people.counts, holders: people.holders, k: people.k}
	for place := end; r.onScale(place) && !walked.enough(); {
		people.reset()
		for beside = place; r.onScale(place) && r.numbers[place] == r.numbers[beside]; place += direction {
			people.add(r.codes[place])
			walked.add(r.codes[place])
		}
	}
	return beside, people.enough() && beside != end
}

// widenPartialDates extends the extent of a month or a year over the steps of all values within it.
func (r *ranges) widenPartialDates() {
	top := int32(len(r.numbers) - 1)
	for place := range top + 1 {
		if at := r.at(place); at.High > at.Low {
			last := sort.Search(len(r.numbers), func(i int) bool { return r.numbers[i] > at.High }) - 1
			r.extents[place].last = max(r.extents[place].last, r.extents[last].last)
			r.closed[1] = r.closed[1] && at.High <= r.at(top).High
		}
	}
}

func (r *ranges) join(space *tight.Space, unit float64) {
	r.encode = space.AddRange(len(r.numbers), r.sizes(), int32(unit))
}

func (r *ranges) put(rows *tight.Rows, row int32, codes []uint32) {
	for _, code := range codes {
		if place := r.placeOf[code]; r.onScale(place) {
			r.encode(rows.Lanes(row), int(r.extents[place].first), int(r.extents[place].last))
		} else {
			r.encode(rows.Lanes(row), -1, int(r.tokenOf[place]))
		}
	}
}

func (r *ranges) label(codes []uint32, book *labelBook) int32 {
	all := extent{math.MaxInt32, -1}
	for _, code := range codes {
		if place := r.placeOf[code]; r.onScale(place) {
			all = extent{min(all.first, r.extents[place].first), max(all.last, r.extents[place].last)}
		}
	}

	var buffer [32]int32
	specials := r.held(buffer[:0], codes, book)
	book.key = binary.LittleEndian.AppendUint32(book.key, uint32(all.first))
	book.key = binary.LittleEndian.AppendUint32(book.key, uint32(all.last))
	return book.find(func() Meaning {
		if all.last < 0 {
			return r.written(specials, "", utility.Span{})
		}
		return r.written(specials, r.rangeText(all.first, all.last), utility.Span{From: all.first, To: all.last + 1})
	})
}
