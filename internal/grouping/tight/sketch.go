package tight

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kithdata/kith/internal/kernel"
)

// sketch is a copy of wide rows in which a width is a signed sum of maxima of 16 bits, which is several times
// quicker to take. It never exceeds the true width, so the proof can prune by it.
type sketch struct {
	kernel.Outlines
	rows    []int16
	quantum int32 // the cost of 1
	offset  int32 // of the space
}

// suitsSketch reports whether the proof should use a sketch.
func (s *Space) suitsSketch() bool {
	return s.boxes.Used >= wideLanes &&
		!slices.ContainsFunc(s.scalars, func(a axis) bool { return a.kind == treeAxis })
}

// term is one lane of a sketch: what each row adds to a width, if no other member adds more.
type term struct {
	negative bool
	costs    []int64
}

func (r *Rows) newSketch() *sketch {
	terms := r.terms()
	s := &sketch{offset: r.offset}
	s.Kernel = r.boxes.Kernel

	highest := int64(0)
	for _, t := range terms {
		highest = max(highest, slices.Max(t.costs))
	}
	quantum := highest/math.MaxInt16 + 1
	s.quantum = int32(quantum)

	size := wholeVectors(len(terms))
	s.Signs = make([]int16, size)
	s.rows = make([]int16, r.n*size)
	for lane, t := range terms {
		// What is added is rounded down, and what is taken off is rounded up.
		sign, up := int16(1), int64(0)
		if t.negative {
			sign, up = -1, quantum-1
		}
		s.Signs[lane] = sign
		for row, cost := range t.costs {
			s.rows[row*size+lane] = int16((cost + up) / quantum)
		}
	}
	return s
}

// terms gives each maximum a term, and each category that weighs enough. The light ones of a lane share one.
func (r *Rows) terms() (terms []term) {
	// A category that costs less than this share of a row is lost among the rest.
	const light = 1 << 30 / 2000

	add := func(negative bool, cost func(lanes []uint32) int64) {
		t := term{negative, make([]int64, r.n)}
		for row := range t.costs {
			t.costs[row] = cost(r.Lanes(int32(row)))
		}
		terms = append(terms, t)
	}

	for lane, weight := range r.boxes.Weights[:r.boxes.Used] {
		size := max(int64(weight), -int64(weight))
		switch {
		case weight == 0:
		case r.boxes.Sets[lane] == 0:
			add(weight < 0, func(lanes []uint32) int64 { return int64(lanes[lane]) * size })
		case weight > 0 && weight < light:
			add(false, func(lanes []uint32) int64 { return int64(min(lanes[lane], 1)) * size })
		default:
			var held uint32
			for row := range int32(r.n) {
				held |= r.Lanes(row)[lane]
			}
			for ; held != 0; held &= held - 1 {
				bit := bits.TrailingZeros32(held)
				add(weight < 0, func(lanes []uint32) int64 { return int64(lanes[lane]>>bit&1) * size })
			}
		}
	}

	// Of a column with very many categories, the dearest counts. Only its first token can cost less than nothing.
	for _, a := range r.scalars {
		add(false, func(lanes []uint32) int64 { return int64(max(0, a.cost[lanes[a.at]])) })
		if a.cost[0] < 0 {
			add(true, func(lanes []uint32) int64 { return int64(max(0, -a.cost[lanes[a.at]])) })
		}
	}
	return terms
}

func (s *sketch) row(row int32) []int16 { return s.rows[int(row)*len(s.Signs):][:len(s.Signs)] }

// extend adds a member to an outline, and sets widths[i] to at most the width of that with candidates[i].
// Like those of the kernels, the widths lack the space's offset.
func (s *sketch) extend(widths []int32, outline []int16, member int32, candidates []int32) {
	s.Extend(widths, s.rows, outline, s.row(member), candidates)
	for i, width := range widths {
		widths[i] = int32(max(int64(width)*int64(s.quantum), -int64(s.offset)))
	}
}
