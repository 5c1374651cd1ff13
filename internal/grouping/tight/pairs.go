package tight

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kithdata/kith/internal/kernel"
)

// pairs finds the pairs of candidates that may still join some members. Among wide rows few do, and nearly all of
// a proof goes into finding them.
//
// What a candidate has above the members' outline is its overhang. Two candidates widen the outline by both
// their overhangs, less the overlap of those. An overhang has few lanes, so one candidate is compared with
// many at once in just these. All rounding makes a pair look cheaper.
type pairs struct {
	*sketch
	ready bool

	terms  []kernel.Term // of the overhangs, one after another
	starts []int         // of each candidate among terms, and then the end
	blocks []int16       // the overhangs again, as kernel.Overlaps takes them
	unit   float64       // the cost of 1 in terms and blocks, for a whole group

	outline   float64   // what the members' width costs a whole group
	overhangs []float64 // and what each candidate adds to that
	handicaps []int16   // each candidate's overhang and add, less the cheapest, in units
	cheapest  float64
	marks     []uint64
}

// suitsPairs reports whether so many candidates repay the time that it takes to lay them out.
func (s *sketch) suitsPairs(candidates int) bool {
	const (
		fewestCandidates = 16
		mostLanes        = math.MaxInt16 / 2 // each may be rounded up, and their sum must still fit
	)
	return candidates >= fewestCandidates && len(s.Signs) <= mostLanes
}

// load takes the shortlist of a level, in its order, for groups of k.
func (p *pairs) load(s *sketch, l *level, k int) {
	p.sketch, p.ready = s, true
	perQuantum := float64(k) * float64(s.quantum)

	width := 0
	for lane, value := range l.outline {
		width += int(value) * int(s.Signs[lane])
	}
	p.outline = float64(width)*perQuantum + float64(k)*float64(s.offset)

	p.terms, p.overhangs, p.starts = p.terms[:0], p.overhangs[:0], append(p.starts[:0], 0)
	p.cheapest = math.Inf(1)
	largest := 0
	for _, key := range l.keys {
		added, takenOff := p.addOverhang(l.outline, s.row(l.rows[uint32(key)]))
		largest = max(largest, added, takenOff)

		overhang := float64(added-takenOff) * perQuantum
		p.overhangs = append(p.overhangs, overhang)
		p.cheapest = min(p.cheapest, overhang+l.adds[uint32(key)])
	}

	shift := 0
	for largest>>shift+len(s.Signs) > math.MaxInt16 {
		shift++
	}
	p.unit = math.Ldexp(perQuantum, shift)
	p.layOut(shift)

	for place, key := range l.keys {
		p.handicaps[place] = p.inUnits(p.overhangs[place] + l.adds[uint32(key)] - p.cheapest)
	}
}

// addOverhang appends the terms of a row, and returns the sums of the positive and of the negative ones.
func (p *pairs) addOverhang(outline, row []int16) (added, takenOff int) {
	first := len(p.terms)
	p.terms = slices.Grow(p.terms, len(row))
	own := p.Above(p.terms[first:], row, outline)
	p.terms = p.terms[:first+len(own)]
	p.starts = append(p.starts, len(p.terms))

	signed, all := 0, 0
	for _, term := range own {
		signed += int(term.Value) * int(term.Sign)
		all += int(term.Value)
	}
	return (all + signed) / 2, (all - signed) / 2
}

// layOut divides the terms by a power of two, so that no overlap shrinks, and copies them into blocks.
func (p *pairs) layOut(shift int) {
	count := (len(p.overhangs) + kernel.OverlapRows - 1) / kernel.OverlapRows
	size := len(p.Signs) * kernel.OverlapRows
	p.marks = append(p.marks[:0], make([]uint64, count)...)
	p.handicaps = append(p.handicaps[:0], make([]int16, count*kernel.OverlapRows)...)
	p.blocks = append(p.blocks[:0], make([]int16, count*size)...)

	for place := range p.overhangs {
		own := p.blocks[place/kernel.OverlapRows*size+place%kernel.OverlapRows:]
		terms := p.terms[p.starts[place]:p.starts[place+1]]
		for i, term := range terms {
			up := (1<<shift - 1) * int(term.Sign+1) / 2
			terms[i].Value = int16((int(term.Value) + up) >> shift)
			own[int(term.Lane)*kernel.OverlapRows] = terms[i].Value
		}
	}
}

// inUnits rounds a cost down, to what 16 bits can hold.
func (p *pairs) inUnits(cost float64) int16 {
	return int16(max(math.MinInt16, min(math.Floor(cost/p.unit), math.MaxInt16)))
}

// partners takes the keys before some candidate, and appends a few. Among those is each key for which the width
// of the members and both candidates, for a whole group, and the key's own add, come to less than room.
// It also returns the number of lanes that it has compared.
func (p *pairs) partners(found, keys []uint64, room float64) (_ []uint64, compared int) {
	place := len(keys)
	marks := p.marks[:(place+kernel.OverlapRows-1)/kernel.OverlapRows]
	terms := p.terms[p.starts[place]:p.starts[place+1]]
	least := p.inUnits(p.outline + p.overhangs[place] + p.cheapest - room)
	p.Kernel.Overlaps(marks, p.blocks, len(p.Signs), terms, p.handicaps, least)

	for block, marked := range marks {
		for ; marked != 0; marked &= marked - 1 {
			if earlier := block*kernel.OverlapRows + bits.TrailingZeros64(marked); earlier < place {
				found = append(found, keys[earlier])
			}
		}
	}
	return found, len(terms) * len(marks) * kernel.OverlapRows
}
