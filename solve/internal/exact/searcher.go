package exact

import (
	"slices"

	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// Searcher searches the branches of a tree on one thread.
type Searcher struct {
	Meter
	tree      *Tree
	conflicts conflicts
	nested    nested
	maxCells  int

	partners partners
	lists    listOverlaps
	bits     bitOverlaps
}

// maxCells limits a block to 4 MiB for each side. A larger branch gets a tree of its own.
const maxCells = 1 << 25

// NewSearcher returns a searcher whose meter is still to be set.
func (t *Tree) NewSearcher(k kernel.Kernel) *Searcher {
	s := &Searcher{tree: t, maxCells: maxCells}
	s.lists = listOverlaps{tree: t, meter: &s.Meter}
	s.bits = bitOverlaps{tail: &t.tail, kernel: k, meter: &s.Meter}
	s.conflicts = conflicts{kernel: k, meter: &s.Meter, sharing: sharing{Sharing: &kernel.Sharing{Kernel: k}}}
	s.nested = nested{kernel: k, meter: &s.Meter, crowd: &kernel.Crowd{Kernel: k}}
	return s
}

// Search looks in a part of a branch for people who share target attributes. If it finds some, the first k do.
// If it finds none and the meter is not cut, no group in that part shares more than bound, which is below the target.
func (s *Searcher) Search(branch, target int, part Part) (people []int32, bound int) {
	b := s.tree.branches[branch]
	if b.bound < target {
		return nil, b.bound
	}

	needs := pair{s.tree.k, target}
	needs[b.side]--
	own := s.tree.neighbours(b.side, b.first[b.side], b.first[1-b.side])
	switch {
	case needs[b.side] > 0:
		if people, bound = s.searchPartners(b, own, needs, target, part); people == nil {
			return nil, bound
		}
	case b.side == attributeSide:
		people = own
	}

	if b.side == personSide {
		people = append([]int32{int32(b.first[personSide])}, people...)
	}
	return index.Through(s.tree.people, people), b.bound
}

// searchPartners searches the neighbours of a branch's own vertex, and the later vertices that have enough of those.
func (s *Searcher) searchPartners(
	b branch,
	own []int32,
	needs pair,
	target int,
	part Part,
) (people []int32, bound int) {
	var source overlapSource = &s.lists
	if s.tree.tail.covers(b, len(own)) {
		source = &s.bits
	}

	s.partners.reset(len(own), needs[1-b.side])
	source.meet(&s.partners, b, own)
	if bound = s.partners.bound(b.side, needs[personSide]); bound < target {
		return nil, bound
	}

	var vertices [2][]int32
	vertices[b.side], vertices[1-b.side] = s.partners.vertices, own
	if !s.fitsBlock(len(s.partners.vertices), len(own)) {
		return s.split(vertices, needs, part), target - 1
	}

	root := &s.conflicts.node(0).own
	root.people = append(root.people[:0], vertices[personSide]...)
	source.fill(&root.tiles[b.side], b, s.partners.vertices, own)
	return s.searchBlock(s.conflicts.start(b.side, needs), part), target - 1
}

func (s *Searcher) fitsBlock(rows, columns int) bool {
	return max(rows, columns) <= kernel.MaxSize && rows*columns <= s.maxCells
}

// searchBlock returns people who answer the root, or nil.
func (s *Searcher) searchBlock(root *node, part Part) []int32 {
	side := s.conflicts.sharing.side
	switch verdict := s.conflicts.settle(root); {
	case verdict == refuted:
		return nil
	case verdict == solved || !suitsNested(root, side):
		return s.conflicts.descend(0, part)
	}

	s.conflicts.compact(root)
	places := s.nested.search(root, side, part)
	if places == nil {
		return nil
	}
	return append(slices.Clone(s.conflicts.chosen[:root.chosen]), index.Through(root.own.people, places)...)
}

// split searches vertices that are too many for a block through a tree of their own.
func (s *Searcher) split(vertices [2][]int32, needs pair, part Part) []int32 {
	sub := s.tree.rows[personSide].Induce(vertices[personSide], vertices[attributeSide])
	below := NewTree(sub.Graph, needs[personSide], needs[attributeSide]).NewSearcher(s.conflicts.kernel)
	s.spend(50 * sub.Edges())
	below.Meter, below.maxCells = s.Meter, s.maxCells
	defer func() { s.Meter = below.Meter }()

	for branch := 0; branch < len(below.tree.branches) && !below.Cut; branch++ {
		if !part.has(branch) {
			continue
		}
		if people, _ := below.Search(branch, needs[attributeSide], Whole); people != nil {
			return index.Through(vertices[personSide], people)
		}
	}
	return nil
}
