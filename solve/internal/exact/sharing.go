package exact

import (
	"math"

	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// sharing is the bound of the search over conflicts. Call the vertices of one side rows, and the others columns.
//
// Each column is divided among the rows that conflict with it. Taking some rows loses all their columns, and so at
// least the sum of their shares. A node is refuted if even its rows with the smallest shares lose more columns than
// can be spared. This holds for any division. Each round divides in proportion to the rows' pulls, and
// then weakens the pull of rows that got much, which tends to the bound of the linear relaxation.
type sharing struct {
	*kernel.Sharing
	side           int // of the rows
	pulls, weights []uint16
	sums           []int32

	fine    fineSharing
	useFine bool // in this branch
}

// demands is what a node has learned about the pulls, and hands down to its children.
// A row's pull is its demand divided by its conflicts, so that it stays apt when they change.
type demands struct {
	current    []float32 // the parent's, until the node has its own
	ownDemands []float32
	mean       float32 // geometric, and rough
}

func (d *demands) inherit(parent *demands) { d.current, d.mean = parent.current, parent.mean }

func (d *demands) compactDemands(open []uint64) {
	index.AppendMasked(d.ownDemands[:0], d.current, open)
	d.current = d.ownDemands
}

// start gives all rows of the root the same demand. The rows are the side that needs fewer vertices.
func (s *sharing) start(root *node) {
	s.side = personSide
	if root.needs[attributeSide] < root.needs[personSide] {
		s.side = attributeSide
	}

	if size := len(root.ownDemands); size > len(s.sums) {
		s.pulls, s.weights, s.sums = make([]uint16, size), make([]uint16, size), make([]int32, size)
	}

	rows := &root.block.tiles[s.side]
	s.Kernel.Count(root.counts[s.side], rows, root.open[s.side], root.open[1-s.side])
	root.stale[s.side] = false
	s.useFine = suitsFine(root, s.side)

	root.current, root.mean = root.ownDemands, 1
	for row := range root.sizes[s.side] {
		root.current[row] = 1
	}
}

// mayRefute reports whether equal shares, which are the best, would refute the node.
func (s *sharing) mayRefute(n *node) bool {
	return n.needs[s.side]*n.sizes[1-s.side] > n.spare(1-s.side)*n.sizes[s.side]
}

// shareUnit is the share of one whole column.
const shareUnit = 1024

// refutes runs rounds for as long as the bound is close enough for the next one to reach.
func (s *sharing) refutes(n *node, meter *Meter) bool {
	if s.useFine {
		return s.fine.refutes(n, s.side, meter)
	}

	// A second round seldom gains more than 4% of what can be spared, and each later one less.
	const rounds, gainPercent = 4, 4
	spare := int64(n.spare(1-s.side)) * shareUnit
	tiles := &n.block.tiles[s.side]
	for round := range int64(rounds) {
		meter.spend(80 + (tiles.Rows+tiles.Columns)/2 + tiles.Rows*tiles.Columns/80)
		s.divide(n)
		lost := s.leastLoss(n)
		if lost > spare {
			return true
		}
		if (spare-lost)*(round+1)*100 > gainPercent*spare {
			break
		}
	}
	return false
}

// divide leaves each row's share in s.sums, and updates the node's demands.
func (s *sharing) divide(n *node) {
	rows, columns := &n.block.tiles[s.side], &n.block.tiles[1-s.side]
	counts := n.counts[s.side]

	// This pull for a usual row leaves room for both far stronger and far weaker ones.
	const usualPull = 100
	s.Pulls(s.pulls, n.current, counts, rows.Rows, usualPull*float32(n.most(s.side))/n.mean)

	// A column gives each row pull × weight of its whole, and never more than that in all. A usual weight is
	// large enough to lose little by rounding down, and leaves room for the columns that only weak rows pull at.
	const usualWeight = 120
	rowsOfColumn := float32(n.most(s.side)) * float32(n.sizes[s.side]) / float32(n.sizes[1-s.side])
	whole := usualPull * usualWeight * rowsOfColumn
	s.Weigh(s.sums, columns, n.open[1-s.side], s.pulls)
	s.Invert(s.weights, s.sums, n.open[1-s.side], columns.Rows, whole)
	s.Weigh(s.sums, rows, n.open[s.side], s.weights)

	// A share goes through seven roundings of float32, each by at most 6e-8 of it, and must not come out too large.
	const roundingMargin = 1 - 1e-6
	logarithms := s.Shares(s.sums, n.ownDemands, s.pulls, counts, rows.Rows, shareUnit*roundingMargin/whole)
	n.current = n.ownDemands
	n.mean = math.Float32frombits(uint32(logarithms) / uint32(n.sizes[s.side]) << 16)
}

// leastLoss is at most the sum of as many of the smallest shares as the answer needs rows. For any cut, the
// shares capped at the cut sum to no more than those of the answer, plus the cut for each row that is left out.
// The best cut is the largest of those shares, and it lies above their mean.
func (s *sharing) leastLoss(n *node) int64 {
	leftOut := n.spare(s.side)
	mean := int32((n.spare(1-s.side)*shareUnit + shareUnit/2) / n.needs[s.side])
	cut, total := s.Cut(s.sums, n.block.tiles[s.side].Rows, leftOut, mean-mean/8, mean/2)
	return int64(total) - int64(cut)*int64(leftOut)
}
