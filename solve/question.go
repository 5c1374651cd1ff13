package solve

import (
	"slices"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// question asks whether need of the sets share want elements. It is symmetric:
// the sets may be people and the elements attributes, or the other way round.
type question struct {
	sets       *bipartite.Graph // in ascending order of size
	need, want int
	// people turns an answer into k or more people of the problem's graph.
	people func(sets []int32) []int32
}

// questions returns both forms of "do k people of the core share target attributes?",
// the one with fewer sets to choose first.
func questions(core bipartite.Subgraph, k, target int) []question {
	flipped := core.Transpose().Core(target, k)
	both := []question{
		{core.Graph, k, target, func(sets []int32) []int32 { return index.Through(core.PersonOf, sets) }},
		{flipped.Graph, target, k, func(sets []int32) []int32 {
			return index.Through(core.PersonOf, index.Through(flipped.AttributeOf, flipped.Shared(sets)))
		}},
	}
	if target < k {
		slices.Reverse(both)
	}
	return both
}

// fitsBlock reports whether the sets suit the bit kernels: they
// are few, or full enough that a word costs less than the list that it replaces.
func (q question) fitsBlock() bool {
	n, universe := q.sets.People(), q.sets.Attributes()
	words := n * (universe/64 + 1)
	return n <= kernel.MaxSize && universe <= kernel.MaxSize && (words <= 1<<11 || words <= q.sets.Edges()/2)
}
