package solve

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/solve/internal/exact"
)

// improveNearby runs the exact search on the people and attributes that are closest to the best group. It widens
// that neighbourhood while it holds no better group, until its search takes more than budget work.
func (p *problem) improveNearby(ctx context.Context, budget int64) {
	const firstWidth, widening = 1.25, 1.3
	var stop atomic.Bool
	defer context.AfterFunc(ctx, func() { stop.Store(true) })()

	// Ranking costs a sweep over the graph, and a search may take as long.
	budget = max(budget, 5*int64(p.graph.Edges()))
	if p.value == p.nearbyValue && budget < 2*p.nearbyBudget {
		return // it would only repeat the last search
	}
	defer func() { p.nearbyValue, p.nearbyBudget = p.value, budget }()

	people, attributes := p.rankByCloseness()
	for width := firstWidth; p.running(ctx); {
		// The side that needs fewer vertices sets the depth of the search, so the other may be wider.
		widths := [2]float64{width, width * width}
		if p.k > p.value {
			slices.Reverse(widths[:])
		}
		near := p.graph.Induce(closest(people, widths[0], p.k), closest(attributes, widths[1], p.value+1))

		switch improved, cut := p.improveWithin(near, exact.Meter{Budget: budget, Stop: &stop}); {
		case improved:
			people, attributes = p.rankByCloseness()
			width = firstWidth
		case cut || near.People() == len(people) || near.Attributes() == len(attributes):
			return
		default:
			width *= widening
		}
	}
}

// improveElsewhere grows a greedy group from one person after another and improves each nearby, until ctx ends.
// People with other tastes lead to groups that no neighbourhood of the best one holds.
func (p *problem) improveElsewhere(ctx context.Context) {
	core := p.nextCore()
	if core.People() == 0 {
		return
	}

	// The core's people ascend by size, and good groups are made of its last ones.
	const startsForEachMember = 5
	starts := p.random(0).Perm(min(core.People(), startsForEachMember*p.k))
	holders, bound := core.Transpose(), p.bound
	index.ForEach(p.threads, len(starts), func(_, i int) {
		if ended(ctx) {
			return
		}
		other := &problem{settings: p.settings, graph: core.Graph, k: p.k, value: -1, bound: bound}
		other.offer(growGroup(core.Graph, holders, int32(core.People()-1-starts[i]), p.k, make([]int32, core.People())))
		other.improveNearby(ctx, 0)
		p.offer(index.Through(core.PersonOf, other.best))
	})
}

// closest returns the first of a ranking in ascending order: width times the need, and a few more for a small need.
func closest(ranking []int32, width float64, need int) []int32 {
	return slices.Sorted(slices.Values(ranking[:min(len(ranking), int(width*float64(need+2)))]))
}

// rankByCloseness sorts the attributes by how many of the best group hold them,
// and the people by how many they hold of the attributes that it shares or nearly shares.
func (p *problem) rankByCloseness() (people, attributes []int32) {
	g := p.graph
	attributes = descending(countHolders(g, p.best))

	// An attribute weighs less the further down it ranks, and nothing beyond twice the target.
	weights := make([]float32, g.Attributes())
	near := attributes[:min(len(attributes), 2*(p.value+1))]
	for rank, attribute := range near {
		weights[attribute] = float32(len(near) - rank)
	}
	closeness := make([]float32, g.People())
	for person := range closeness {
		if row := g.Row(person); len(row) > p.value {
			for _, attribute := range row {
				closeness[person] += weights[attribute]
			}
		}
	}
	return descending(closeness), attributes
}

// descending lists the places of the scores above 0, the highest first.
func descending[T int | float32](scores []T) []int32 {
	places := slices.DeleteFunc(index.Sequence(len(scores)), func(place int32) bool { return scores[place] == 0 })
	slices.SortFunc(places, func(a, b int32) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), int(a-b)) })
	return places
}

// improveWithin offers ever better groups from a part of the graph while the meter lasts.
// It reports whether there was one, and whether the meter ran out.
func (p *problem) improveWithin(part bipartite.Subgraph, meter exact.Meter) (improved, cut bool) {
	tree := exact.NewTree(part.Graph, p.k, p.value+1)
	searcher := tree.NewSearcher(p.kernel)
	searcher.Meter = meter
	for branch := len(tree.Bounds()) - 1; branch >= 0 && !searcher.Cut; {
		people, _ := searcher.Search(branch, p.value+1, exact.Whole)
		if people == nil {
			branch--
			continue
		}
		p.offer(index.Through(part.PersonOf, people))
		improved = true
	}
	return improved, searcher.Cut
}
