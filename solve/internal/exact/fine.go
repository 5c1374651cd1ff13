package exact

import (
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// fineSharing is sharing in floating point, on lists. Where each vertex has only a few conflicts, a step of the search
// gains less than the percent that sharing loses to whole numbers, and the lists are short.
type fineSharing struct {
	rows, columns []int32 // the open rows, and their conflicts one after another
	ends          []int   // of each row's conflicts
	all           []int32 // 0, 1, 2, …

	pulls, shares, sorted []float64 // of the open rows
	sums                  []float64 // of the pulls at each column
}

// suitsFine reports whether the vertices of a root have at most four conflicts on average.
func suitsFine(root *node, side int) bool {
	conflicts := 0
	for _, count := range root.counts[side][:root.block.tiles[side].Rows] {
		conflicts += int(count)
	}
	return conflicts <= 2*(root.sizes[personSide]+root.sizes[attributeSide])
}

func (s *fineSharing) refutes(n *node, side int, meter *Meter) bool {
	const (
		rounds = 30
		gain   = 3    // the second round seldom gains more columns than this, and each later one less
		margin = 1e-4 // far above the rounding of float64 in sums of 32,767 shares
	)
	s.list(n, side)
	meter.spend(len(s.rows) * len(s.all) / 8)

	slack := 0.0
	for round := 0; round < rounds && slack*float64(round) <= gain; round++ {
		meter.spend(30*len(s.rows) + 3*len(s.columns))
		if slack = float64(n.spare(1-side)) + margin - s.divide(n.needs[side]); slack < 0 {
			return true
		}
	}

	n.current = n.ownDemands
	for i, row := range s.rows {
		n.current[row] = float32(s.pulls[i])
	}
	return false
}

// list reads the open part of a node. Here a row's demand is its pull.
func (s *fineSharing) list(n *node, side int) {
	tiles := &n.block.tiles[side]
	for len(s.all) < max(tiles.Rows, tiles.Columns) {
		s.all, s.sums = append(s.all, int32(len(s.all))), append(s.sums, 0)
	}

	s.rows = index.AppendMasked(s.rows[:0], s.all, n.open[side])
	s.columns, s.ends, s.pulls = s.columns[:0], s.ends[:0], s.pulls[:0]
	for _, row := range s.rows {
		for w, open := range n.open[1-side] {
			s.columns = index.AppendMasked(s.columns, s.all[64*w:], []uint64{open & tiles.Word(int(row), w)})
		}
		s.ends = append(s.ends, len(s.columns))
		s.pulls = append(s.pulls, float64(n.current[row]))
	}
}

// divide makes one round, and returns the sum of the need smallest shares.
func (s *fineSharing) divide(need int) (lost float64) {
	clear(s.sums)
	start := 0
	for i, end := range s.ends {
		for _, column := range s.columns[start:end] {
			s.sums[column] += s.pulls[i]
		}
		start = end
	}

	s.shares, start = s.shares[:0], 0
	for i, end := range s.ends {
		share := 0.0
		for _, column := range s.columns[start:end] {
			share += s.pulls[i] / s.sums[column]
		}
		s.shares, start = append(s.shares, share), end
	}

	s.sorted = append(s.sorted[:0], s.shares...)
	slices.Sort(s.sorted)
	for _, share := range s.sorted[:need] {
		lost += share
	}

	// A pull must be able to come back within a few rounds.
	const strongest = 1e6
	for i, share := range s.shares {
		ratio := s.sorted[need-1] / share
		s.pulls[i] = max(1/strongest, min(strongest, s.pulls[i]*ratio*math.Sqrt(ratio)))
	}
	return lost
}
