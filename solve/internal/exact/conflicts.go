package exact

import (
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// conflicts searches the complement of a graph, in which a person conflicts with each attribute that they lack.
// It picks a vertex with many conflicts on either side, first takes it into the answer, and then leaves it out.
// A vertex without a conflict is taken at once, and one with more than the other side can spare is left out.
type conflicts struct {
	kernel  kernel.Kernel
	meter   *Meter
	stack   []*node
	chosen  []int32 // the people taken before the last compaction of each node on the stack
	scratch [2]kernel.Tiles
	sharing sharing
}

// block is the conflicts of a part of the graph.
type block struct {
	tiles  [2]kernel.Tiles // for each side, a row for each of its vertices
	people []int32
}

// node is what is still open at a node of the search.
type node struct {
	block *block
	own   block // where the node is compacted to

	open, taken [2][]uint64
	sizes       pair // of open
	needs       pair // how many more vertices the answer needs
	chosen      int  // how many of conflicts.chosen are in the answer

	counts  [2][]uint16 // each open vertex's conflicts with open ones
	busiest pair        // the vertex with the highest count
	stale   [2]bool     // the counts must be taken again
	sifted  [2]bool     // busiest is known, and no count is 0 or more than can be spared

	demands
}

func (n *node) spare(side int) int { return n.sizes[side] - n.needs[side] }

// most is the highest count of a side that is sifted.
func (n *node) most(side int) int { return int(n.counts[side][n.busiest[side]]) }

// fit makes room for a block.
func (n *node) fit(b *block) {
	n.block = b
	for side := range b.tiles {
		size := kernel.Padded(b.tiles[side].Rows)
		if size > cap(n.counts[side]) {
			// Whole cache lines keep the masks of two threads apart.
			n.open[side] = make([]uint64, 8+size/32)
			n.taken[side] = make([]uint64, 8+size/32)
			n.counts[side] = make([]uint16, 2*size)
			n.ownDemands = make([]float32, max(len(n.ownDemands), 2*size))
		}
		n.open[side] = n.open[side][:size/64]
		n.taken[side] = n.taken[side][:size/64]
	}
}

// openAll makes every vertex of the node's own block open.
func (n *node) openAll() {
	n.fit(&n.own)
	for side, open := range n.open {
		n.sizes[side] = n.own.tiles[side].Rows
		n.open[side] = fullMask(open, n.sizes[side])
		clear(n.taken[side])
	}
	n.stale = [2]bool{true, true}
	n.sifted = [2]bool{}
}

func (s *conflicts) node(depth int) *node {
	if depth == len(s.stack) {
		s.stack = append(s.stack, &node{})
	}
	return s.stack[depth]
}

// start makes the root from its own block, whose rows on one side are filled in.
func (s *conflicts) start(filled int, needs pair) *node {
	root := s.node(0)
	s.kernel.Transpose(&root.own.tiles[1-filled], &root.own.tiles[filled])
	root.openAll()
	root.needs = needs
	root.chosen = 0
	s.sharing.start(root)
	return root
}

// descend returns people who answer the node, or nil. It recurses for each vertex taken, and loops for each left out.
func (s *conflicts) descend(depth int, part Part) []int32 {
	n, child := s.node(depth), s.node(depth+1)
	for subtree := 0; ; subtree++ {
		switch s.settle(n) {
		case solved:
			return s.answer(n)
		case refuted:
			return nil
		}

		side := branchingSide(n.needs, n.sizes, pair{n.most(personSide), n.most(attributeSide)})
		vertex := n.busiest[side]
		n.leaveOut(side, vertex)
		if part.has(subtree) {
			s.take(child, n, side, vertex)
			if people := s.descend(depth+1, Whole); people != nil {
				return people
			}
		}
	}
}

// branchingSide compares the busiest vertices of both sides by the share of the other side that they conflict with.
// The side that needs fewer vertices makes the shallower tree, so each share is divided by the root of the need.
func branchingSide(needs, sizes, conflicts pair) int {
	var scores [2]float64
	for side := range scores {
		share := float64(conflicts[side]) * float64(sizes[side])
		scores[side] = share * share * float64(needs[1-side])
	}
	if scores[attributeSide] > scores[personSide] {
		return attributeSide
	}
	return personSide
}

func (n *node) leaveOut(side, vertex int) {
	n.open[side][vertex>>6] &^= 1 << (vertex & 63)
	n.sizes[side]--
	n.sifted = [2]bool{}
	n.stale[1-side] = true
}

// take makes child the node n with a vertex, which is no longer open there, in the answer.
func (s *conflicts) take(child, n *node, side, vertex int) {
	child.fit(n.block)
	copy(child.open[side], n.open[side])
	copy(child.taken[personSide], n.taken[personSide])
	child.taken[side][vertex>>6] |= 1 << (vertex & 63)
	child.sizes[side] = n.sizes[side]
	child.sizes[1-side] = s.kernel.Without(child.open[1-side], n.open[1-side], &n.block.tiles[1-side], vertex)

	child.needs = n.needs
	child.needs[side]--
	child.chosen = n.chosen
	child.stale = [2]bool{true, true}
	child.sifted = [2]bool{}
	child.inherit(&n.demands)
}

// answer lists the people of a solved node, the taken ones first. If they are too few,
// enough attributes are taken, and then any open person will do.
func (s *conflicts) answer(n *node) []int32 {
	people := append([]int32{}, s.chosen[:n.chosen]...)
	people = index.AppendMasked(people, n.block.people, n.taken[personSide])
	return index.AppendMasked(people, n.block.people, n.open[personSide])
}

type verdict int

const (
	undecided verdict = iota
	refuted           // or the meter ran out
	solved
)

// settle makes all forced moves, and tries the bound.
func (s *conflicts) settle(n *node) verdict {
	first := s.sharing.side
	for bounded := false; ; {
		switch {
		case n.spare(personSide) < 0 || n.spare(attributeSide) < 0 || s.meter.Cut:
			return refuted
		case n.needs[personSide] <= 0 || n.needs[attributeSide] <= 0:
			return solved
		case n.fillsUnder(compactAtOnce):
			s.compact(n)
		case !n.sifted[first]:
			s.sift(n, first)
		case !bounded && s.sharing.mayRefute(n):
			if s.sharing.refutes(n, s.meter) {
				return refuted
			}
			bounded = true
		case !n.sifted[1-first]:
			s.sift(n, 1-first)
			bounded = bounded && n.sifted[first]
		case n.fillsUnder(compactToBranch):
			s.compact(n)
		default:
			return undecided
		}
	}
}

// sift takes each vertex of a side that has no conflict, and leaves out each that has too many.
func (s *conflicts) sift(n *node, side int) {
	tiles := &n.block.tiles[side]
	work := 20 + tiles.Rows/8
	if n.stale[side] {
		s.kernel.Count(n.counts[side], tiles, n.open[side], n.open[1-side])
		work += tiles.Rows * tiles.Columns / 320
	}
	s.meter.spend(work)

	kept, freed, busiest := s.kernel.Sift(n.counts[side], n.open[side], n.taken[side], tiles.Rows, n.spare(1-side))
	if kept+freed < n.sizes[side] {
		n.stale[1-side] = true
		n.sifted[1-side] = false
	}
	n.sizes[side] = kept
	n.needs[side] -= freed
	n.busiest[side] = busiest
	n.stale[side] = false
	n.sifted[side] = true
}

// A node is compacted once its open vertices would take less than these percentages of the time that its block does:
// the first while it may still be refuted at once, and the second before it gets children.
const compactAtOnce, compactToBranch = 15, 70

// fillsUnder reports whether the open vertices take less than a share, in percent, of the time that the block does.
func (n *node) fillsUnder(percent int) bool {
	// Each row and each column costs as much as this many cells.
	const margin = 24
	tiles := &n.block.tiles[personSide]
	return 100*(n.sizes[0]+margin)*(n.sizes[1]+margin) < percent*(tiles.Rows+margin)*(tiles.Columns+margin)
}

// compact moves the node to a block of its open vertices alone.
func (s *conflicts) compact(n *node) {
	from, to := n.block, &n.own
	s.chosen = index.AppendMasked(s.chosen[:n.chosen], from.people, n.taken[personSide])
	n.chosen = len(s.chosen)
	to.people = index.AppendMasked(to.people[:0], from.people, n.open[personSide])
	n.compactDemands(n.open[s.sharing.side])

	// The side that shrinks more goes first, which leaves less for the later steps.
	side := personSide
	if n.sizes[attributeSide]*from.tiles[personSide].Rows < n.sizes[personSide]*from.tiles[attributeSide].Rows {
		side = attributeSide
	}
	s.meter.spend(100 + n.sizes[0] + n.sizes[1] + from.tiles[side].Rows*from.tiles[side].Columns/80)
	s.kernel.Keep(&s.scratch[0], &from.tiles[side], n.open[side], n.sizes[side])
	s.kernel.Transpose(&s.scratch[1], &s.scratch[0])
	s.kernel.Keep(&to.tiles[1-side], &s.scratch[1], n.open[1-side], n.sizes[1-side])
	s.kernel.Transpose(&to.tiles[side], &to.tiles[1-side])
	n.openAll()
}
