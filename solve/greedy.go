package solve

import (
	"context"
	"slices"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
)

// offerGreedy grows a group from each of the people with the most attributes.
// It is kInter through the index of holders, so it suits graphs of any size.
// The first start finishes even if ctx has ended.
func (p *problem) offerGreedy(ctx context.Context, starts int) {
	g := p.graph
	holders := p.graph.Transpose()
	people := index.Sequence(g.People())
	slices.SortStableFunc(people, func(a, b int32) int { return len(g.Row(int(b))) - len(g.Row(int(a))) })
	overlap := make([]int32, g.People())
	for i, start := range people[:min(starts, len(people))] {
		if len(g.Row(int(start))) <= p.value || i > 0 && !p.running(ctx) {
			return
		}
		p.offer(growGroup(g, holders, start, p.k, overlap))
	}
}

// growGroup returns k or more people: start, and again and again whoever keeps
// the most of what the group shares. Overlap is scratch space, one for each person.
func growGroup(g, holders *bipartite.Graph, start int32, k int, overlap []int32) []int32 {
	clear(overlap)
	shared := slices.Clone(g.Row(int(start)))
	for _, attribute := range shared {
		for _, person := range holders.Row(int(attribute)) {
			overlap[person]++
		}
	}
	for {
		group := []int32{start}
		next := -1
		for person, count := range overlap {
			switch {
			case int(count) == len(shared) && int32(person) != start:
				group = append(group, int32(person))
			case int(count) < len(shared) && (next < 0 || count > overlap[next]):
				next = person
			}
		}
		if len(group) >= k {
			return group
		}
		shared = slices.DeleteFunc(shared, func(attribute int32) bool {
			if _, held := slices.BinarySearch(g.Row(next), attribute); held {
				return false
			}
			for _, person := range holders.Row(int(attribute)) {
				overlap[person]--
			}
			return true
		})
	}
}

// commonestGroup returns k or more people. It starts with everybody, and again and again
// keeps the holders of the attribute that most of them hold, for as long as those are k.
func commonestGroup(g *bipartite.Graph, k int) []int32 {
	people := index.Sequence(g.People())
	holders := countHolders(g, people)
	for open := index.Sequence(g.Attributes()); ; {
		open = slices.DeleteFunc(open, func(a int32) bool { return holders[a] < k || holders[a] == len(people) })
		if len(open) == 0 {
			return people
		}

		next := slices.MaxFunc(open, func(a, b int32) int { return holders[a] - holders[b] })
		people = slices.DeleteFunc(people, func(person int32) bool {
			row := g.Row(int(person))
			if _, held := slices.BinarySearch(row, next); held {
				return false
			}
			for _, attribute := range row {
				holders[attribute]--
			}
			return true
		})
	}
}

// countHolders says how many of some people hold each attribute.
func countHolders(g *bipartite.Graph, people []int32) []int {
	holders := make([]int, g.Attributes())
	for _, person := range people {
		for _, attribute := range g.Row(int(person)) {
			holders[attribute]++
		}
	}
	return holders
}
