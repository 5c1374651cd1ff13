package tight

import (
	"math"

	"github.com/kithdata/kith/internal/kernel"
)

// branching is a way to search the groups of one anchor.
type branching interface {
	// prepare takes the rows that may be in a group with the anchor, by rising price.
	prepare(anchor int32, others []int32)
	// run looks for groups with more than the excess that is sought, until the work reaches its limit.
	run()
}

// search is one thread's branch and bound.
type search struct {
	*proof
	byMember    *byMember
	byAttribute *byAttribute

	sought      float64 // only a higher excess is looked for
	reached     float64 // the highest excess of a group so far, or 0
	open        float64 // the most that a branch may have which the work did not allow
	work, limit float64
	vectorWork  float64 // of comparing two rows

	measured measures
	others   []int32
	_        [64]byte
}

func (p *proof) newSearch() *search {
	const usualVectors = 4 // of points and categories in a row that takes one unit of work
	vectors := p.pointSize/kernel.Lanes + len(p.changes.Weights)/kernel.CategoryLanes
	s := &search{proof: p, vectorWork: 1}
	if p.changes.Used > 0 {
		s.vectorWork = max(1, float64(vectors)/usualVectors)
	}

	s.byMember = &byMember{search: s, levels: make([]level, p.k)}
	s.byAttribute = &byAttribute{search: s}
	return s
}

// reach notes a group with more than the excess that was sought.
func (s *search) reach(excess float64) {
	s.sought = excess
	s.reached = excess
}

// withinReach lists the rows that may be in a group with the anchor.
// None has a higher price, which bounds how far one can lie.
func (s *search) withinReach(anchor int32) []int32 {
	const margin = 1e-5 // for single precision
	below := int(anchor)
	s.sweeper.sweep(&s.measured, anchor, below)
	s.work += float64(below) / 4
	reach := float32((s.prices[anchor] - float64(s.offset)) * (1 + margin))
	reach += float32(margin * math.Abs(float64(reach)))
	perSquare := float32(1 / float64(s.k*s.k))
	s.others = s.others[:0]
	for _, row := range s.byPrice[:below] {
		if float32(s.measured.widths[row])+s.measured.squares[row]*perSquare <= reach {
			s.others = append(s.others, row)
		}
	}
	return s.others
}

func (s *search) around(anchor int32, work float64) undercut {
	s.work = 0
	s.reached = 0
	var way branching = s.byMember
	if s.sketch == nil && s.suitsAttributes(anchor) {
		way = s.byAttribute
	}
	way.prepare(anchor, s.withinReach(anchor))
	excess, finished := s.attempt(way, 0, work/3)
	// A higher threshold prunes far more than the open branches suggest.
	for low := 0.0; !finished && s.work < work && excess-low > s.prices[anchor]/16; {
		threshold := low + (excess-low)*0.4
		most, settled := s.attempt(way, threshold, s.work+(work-s.work)/2+100)
		excess = min(excess, most)
		if !settled || most > threshold {
			low = threshold
		}
	}
	return undercut{excess, s.work}
}

// attempt looks only for groups whose excess is above a threshold, and returns the most that any can have.
func (s *search) attempt(way branching, threshold, limit float64) (excess float64, finished bool) {
	s.sought = max(threshold, s.reached)
	s.open = 0
	s.limit = limit
	way.run()
	return max(s.sought, s.open), s.open <= s.sought
}
