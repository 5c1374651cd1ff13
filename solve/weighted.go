package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
)

// solveWeighted is branch and bound around one person at a time: each group is met at its
// first member, among the later people who share enough with them. Each pass allows every
// open person four times the work of the last, so the bound falls as time allows.
func solveWeighted(ctx context.Context, p *problem) (bound int64) {
	g, k := p.graph, p.k
	holders := g.Transpose()
	w := &weighted{problem: p, holders: holders, order: index.Sequence(g.People()), weight: -1}
	own := make([]int64, g.People())
	for person := range own {
		own[person] = g.TotalWeight(w.frequent(int32(person)))
	}
	// With the heaviest people last, the longest lists of candidates go with the fewest attributes.
	slices.SortStableFunc(w.order, func(a, b int32) int { return cmp.Compare(own[a], own[b]) })
	w.bounds = make([]int64, len(own))
	for place, person := range w.order {
		w.bounds[place] = own[person]
	}
	w.bounds = w.bounds[:len(own)-k+1]
	scratch := make([]int32, g.People())
	for _, person := range w.order[max(0, len(own)-8):] {
		w.offer(growGroup(g, holders, person, k, scratch))
	}
	w.offer(p.quickGroup(ctx))
	for budget := 20_000; slices.Max(w.bounds) > w.weight && !ended(ctx); budget = min(4*budget, math.MaxInt/8) {
		w.pass(ctx, budget)
	}
	p.offer(w.group)
	p.boundByCores(ctx)
	return max(w.weight, slices.Max(w.bounds))
}

// quickGroup returns a group that shares many attributes, whatever they weigh.
func (p *problem) quickGroup(ctx context.Context) []int32 {
	plain := &problem{settings: p.settings, graph: p.graph, k: p.k, value: -1, bound: p.bound}
	plain.offer(commonestGroup(p.graph, p.k))
	plain.improveNearby(ctx, 0)
	return plain.best
}

// weighted is the state of solveWeighted.
type weighted struct {
	*problem
	holders *bipartite.Graph
	order   []int32
	bounds  []int64 // for each place: no group that starts there shares more
	group   []int32
	weight  int64
}

// frequent lists the attributes of a person that k people hold.
func (w *weighted) frequent(person int32) []int32 {
	return slices.DeleteFunc(
		slices.Clone(w.graph.Row(int(person))),
		func(a int32) bool { return len(w.holders.Row(int(a))) < w.k },
	)
}

func (w *weighted) offer(people []int32) {
	people = people[:w.k]
	if weight := w.graph.TotalWeight(w.graph.Shared(people)); weight > w.weight {
		w.group = slices.Clone(people)
		w.weight = weight
	}
}

// pass searches the open people in batches.
// A batch starts from one best weight, so the threads do not change its result.
func (w *weighted) pass(ctx context.Context, budget int) {
	const batch = 64
	searches := make([]*anchorSearch, w.threads)
	for end := len(w.bounds); end > 0 && !ended(ctx); end -= batch {
		found := make([][]int32, min(batch, end))
		index.ForEach(w.threads, len(found), func(thread, i int) {
			if searches[thread] == nil {
				searches[thread] = &anchorSearch{
					graph: w.graph, k: w.k, budget: budget, stop: ctx,
					overlap: make([]int64, w.graph.People()), bit: make([]int32, w.graph.Attributes()),
				}
			}
			if place := end - 1 - i; w.bounds[place] > w.weight && !ended(ctx) {
				found[i] = w.searchFrom(searches[thread], place)
			}
		})
		for _, group := range found {
			if group != nil {
				w.offer(group)
			}
		}
	}
}

// searchFrom lowers the bound of one place, and returns a better group if it finds one.
func (w *weighted) searchFrom(s *anchorSearch, place int) []int32 {
	person := w.order[place]
	if w.k == 1 {
		return []int32{person}
	}
	own := w.frequent(person)
	clear(s.overlap)
	for _, attribute := range own {
		for _, other := range w.holders.Row(int(attribute)) {
			s.overlap[other] += w.graph.Weight(attribute)
		}
	}
	var candidates []int32
	var overlaps []int64
	for _, other := range w.order[place+1:] {
		if s.overlap[other] > w.weight {
			candidates = append(candidates, other)
			overlaps = append(overlaps, s.overlap[other])
		}
	}
	if len(candidates) < w.k-1 {
		w.bounds[place] = w.weight
		return nil
	}
	slices.Sort(overlaps)
	w.bounds[place] = min(w.bounds[place], overlaps[len(overlaps)-w.k+1])
	s.best, s.winner, s.work = w.weight, s.winner[:0], 0
	s.fillMasks(own, candidates)
	if s.search(0, w.bounds[place]) {
		w.bounds[place] = s.best
	}
	if len(s.winner) == 0 {
		return nil
	}
	return append(index.Through(candidates, s.winner), person)
}

// solveAround reduces the search for a group that holds one person to a plain one. Cut down to that person's
// attributes, everybody holds a subset of theirs, so the person can take any member's place.
func solveAround(ctx context.Context, g *bipartite.Graph, k int, options Options) (*Result, error) {
	person := *options.Anchor
	if person < 0 || person >= g.People() {
		return nil, fmt.Errorf("the anchor %d is outside 0..%d", person, g.People()-1)
	}
	options.Anchor = nil
	result, err := Solve(ctx, g.Induce(index.Sequence(g.People()), g.Row(person)).Graph, k, options)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(result.People, int32(person)) {
		result.People[0] = int32(person)
	}
	result.describe(g)
	return result, nil
}
