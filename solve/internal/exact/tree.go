// Package exact decides whether k people share a target number of attributes.
//
// The question is symmetric: it asks for so many vertices on each side of a graph, all joined to each other.
// A Tree splits it into branches, which a Searcher refutes one at a time, in any order and at any target.
package exact

import (
	"slices"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
)

const (
	personSide    = 0
	attributeSide = 1
)

// pair has a number for each side.
type pair [2]int

// Tree orders the vertices of both sides, the most poorly joined first. An answer has a first vertex, so it lies in
// exactly one branch: that vertex, with the later ones. A Tree is safe for concurrent use.
type Tree struct {
	rows     [2]*bipartite.Graph // each side's neighbours, with both sides numbered in order
	people   []int32             // their numbers in the graph
	k        int
	branches []branch
	tail     tail
}

type branch struct {
	side  int
	first pair // on its side the branch's own vertex, and on the other the first that is later
	bound int
}

// NewTree splits the question of a graph. Its branches hold every answer for the target and for any higher one.
func NewTree(g *bipartite.Graph, k, target int) *Tree {
	e := newElimination(g, pair{k, target})
	t := &Tree{k: k, branches: e.run()}
	t.people = e.sides[personSide].order

	// Transposing lists the neighbours in the order of the rows that it read.
	byPerson := g.Induce(t.people, index.Sequence(g.Attributes())).Transpose()
	t.rows[attributeSide] = byPerson.Induce(e.sides[attributeSide].order, index.Sequence(g.People())).Graph
	t.rows[personSide] = t.rows[attributeSide].Transpose()
	t.tail = newTail(t)
	return t
}

// Bounds lists for each branch a number of attributes that no group in it exceeds.
func (t *Tree) Bounds() []int {
	bounds := make([]int, len(t.branches))
	for i, b := range t.branches {
		bounds[i] = b.bound
	}
	return bounds
}

// neighbours returns those of a vertex that are no earlier than first.
func (t *Tree) neighbours(side, vertex, first int) []int32 {
	row := t.rows[side].Row(vertex)
	at, _ := slices.BinarySearch(row, int32(first))
	return row[at:]
}
