package exact

import (
	"slices"

	"github.com/kithdata/kith/bipartite"
)

// elimination removes the vertex with the fewest neighbours left, again and again, from the side that the search would pick.
type elimination struct {
	rows  [2]*bipartite.Graph
	sides [2]*degreeQueue
	needs pair
}

func newElimination(g *bipartite.Graph, needs pair) *elimination {
	e := &elimination{rows: [2]*bipartite.Graph{g, g.Transpose()}, needs: needs}
	for side, rows := range e.rows {
		e.sides[side] = newDegreeQueue(rows)
	}
	return e
}

// run returns a branch for each vertex that had enough neighbours left to be in an answer.
func (e *elimination) run() (branches []branch) {
	for {
		var first, sizes pair
		for side, queue := range e.sides {
			first[side] = queue.removed
			sizes[side] = len(queue.order) - queue.removed
		}
		if sizes[personSide] < e.needs[personSide] || sizes[attributeSide] < e.needs[attributeSide] {
			return branches
		}

		degrees := pair{e.sides[personSide].least(), e.sides[attributeSide].least()}
		var side int
		switch {
		case degrees[personSide] < e.needs[attributeSide]:
			side = personSide
		case degrees[attributeSide] < e.needs[personSide]:
			side = attributeSide
		default:
			conflicts := pair{sizes[attributeSide] - degrees[personSide], sizes[personSide] - degrees[attributeSide]}
			side = branchingSide(e.needs, sizes, conflicts)
			bounds := pair{degrees[personSide], sizes[attributeSide]}
			branches = append(branches, branch{side, first, bounds[side]})
		}

		for _, neighbour := range e.rows[side].Row(int(e.sides[side].remove())) {
			e.sides[1-side].lower(neighbour)
		}
	}
}

// degreeQueue keeps the vertices that are left sorted by their degree, with each change in constant time
// (Batagelj and Zaveršnik, "An O(m) algorithm for cores decomposition of networks", 2003).
type degreeQueue struct {
	order   []int32 // the removed vertices as they went, and then the others
	removed int
	places  []int32 // of each vertex in order
	degrees []int32
	starts  []int32 // where the vertices of each degree start, unless that is among the removed ones
}

func newDegreeQueue(rows *bipartite.Graph) *degreeQueue {
	n := rows.People()
	q := &degreeQueue{
		order: make(
			[]int32,
			n,
		),
		places:  make([]int32, n),
		degrees: make([]int32, n),
		starts:  make([]int32, rows.Attributes()+1),
	}

	for vertex := range n {
		q.degrees[vertex] = int32(len(rows.Row(vertex)))
		q.starts[q.degrees[vertex]]++
	}
	for degree := 1; degree < len(q.starts); degree++ {
		q.starts[degree] += q.starts[degree-1]
	}
	for vertex, degree := range slices.Backward(q.degrees) {
		q.starts[degree]--
		q.places[vertex] = q.starts[degree]
		q.order[q.starts[degree]] = int32(vertex)
	}
	return q
}

func (q *degreeQueue) least() int { return int(q.degrees[q.order[q.removed]]) }

func (q *degreeQueue) remove() int32 {
	q.removed++
	return q.order[q.removed-1]
}

// lower takes one off the degree of a vertex, by swapping it with the first of its degree.
func (q *degreeQueue) lower(vertex int32) {
	place, degree := q.places[vertex], q.degrees[vertex]
	if int(place) < q.removed {
		return
	}

	start := max(q.starts[degree], int32(q.removed))
	other := q.order[start]
	q.order[start], q.order[place] = vertex, other
	q.places[other], q.places[vertex] = place, start
	q.starts[degree] = start + 1
	q.degrees[vertex]--
}
