package grouping

import (
	"cmp"
	"context"
	"slices"

	"github.com/kithdata/kith/bipartite"
)

// crowd covers a weighted graph by way of each person's nearest neighbours.
type crowd struct {
	Options
	graph *bipartite.Graph
	ids   []int32
	*anchors
}

func newCrowd(ctx context.Context, g *bipartite.Graph, ids []int32, o Options) *crowd {
	o.report("finding each person's best group", 0.1)
	return &crowd{Options: o, graph: g, ids: ids, anchors: anchor(ctx, g, o, o.Effort.anchorWork)}
}

// CoverSets partitions the people of an unweighted graph, who must be k or
// more. The cost of a cover is the number of edges that its groups do not share.
func CoverSets(ctx context.Context, g *bipartite.Graph, o Options) Cover {
	// With the commonest attributes first and the people sorted, those who are alike are near each other.
	holders, attributes := g.Transpose(), sequence(g.Attributes())
	slices.SortStableFunc(attributes, func(a, b int32) int { return len(holders.Row(int(b))) - len(holders.Row(int(a))) })
	attributes = slices.DeleteFunc(attributes, func(a int32) bool { return len(holders.Row(int(a))) < o.K })
	ranked := holders.Induce(attributes, sequence(g.People())).Transpose()
	people := sequence(g.People())
	slices.SortStableFunc(people, func(a, b int32) int { return slices.Compare(ranked.Row(int(a)), ranked.Row(int(b))) })
	c := newCrowd(ctx, ranked.Induce(people, sequence(len(attributes))).Graph, people, o)
	cover := Cover{Groups: renumber(c.cover(ctx, nil, sequence(len(people))), people), Bound: int64(g.Edges())}
	for _, kept := range c.most {
		cover.Bound -= kept
	}
	return cover
}

// cover groups the people who are left, and then improves all groups.
func (c *crowd) cover(ctx context.Context, groups []Group, left []int32) []Group {
	c.report("forming groups", 0.4)
	work, allowed := c.Effort.anchorWork/4, c.allowed(c.ids)
	for c.K <= mostAnchored && len(left) >= 2*c.K && !ended(ctx) {
		sub, near := c.graph.Induce(left, sequence(c.graph.Attributes())), c.anchors
		if len(left) < c.graph.People() {
			near = anchor(ctx, sub.Graph, c.Options, work*float64(len(left))/float64(c.graph.People()))
		}
		before := len(left)
		var formed []Group
		formed, left = near.gather(ctx, sub, c.K, allowed)
		if groups = append(groups, formed...); len(left) > before-before/50-1 {
			break
		}
	}
	// Whoever is left joins those beside them in the order of the graph.
	start := 0
	for end, check := 1, c.K; end <= len(left); end++ {
		if end-start < check {
			continue
		}
		if check += 1 + check/16; allowed(left[start:end]) {
			groups, start, check = append(groups, slices.Clone(left[start:end])), end, c.K
		}
	}
	groups, kept := c.divide(ctx, c.absorb(groups, left[start:], allowed))
	if c.Mixed || c.K > mostAnchored {
		if topDown, more := c.divide(ctx, []Group{sequence(c.graph.People())}); more > kept {
			groups = topDown
		}
	}
	return c.exchange(ctx, groups)
}

// absorb adds the groups that keep least to the people who are left, until they may form a group.
func (c *crowd) absorb(groups []Group, left []int32, allowed func(Group) bool) []Group {
	if len(left) == 0 {
		return groups
	}
	order, kept := sequence(len(groups)), make([]int64, len(groups))
	for i, group := range groups {
		kept[i] = weight(c.graph, c.graph.Shared(group)) * int64(len(group))
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(kept[a], kept[b]) })
	left = slices.Clone(left)
	for batch := 1; len(order) > 0 && !allowed(left); batch += 1 + batch/8 {
		for _, i := range order[:min(len(order), 1+batch/8)] {
			left, groups[i], order = append(left, groups[i]...), nil, order[1:]
		}
	}
	return append(slices.DeleteFunc(groups, func(group Group) bool { return group == nil }), left)
}

// gather forms the better half of the groups that the anchors propose, best
// first. It returns them and the people left, numbered as in the whole graph.
func (a *anchors) gather(ctx context.Context, sub bipartite.Subgraph, k int, allowed func(Group) bool) (groups []Group, left []int32) {
	order, taken := sequence(sub.People()), make([]bool, sub.People())
	slices.SortStableFunc(order, func(x, y int32) int { return cmp.Compare(a.value[y], a.value[x]) })
	order = order[:(len(order)+1)/2]
	floor := a.value[order[len(order)-1]]
	var later []int32
	try := func(person int32, least int64) bool {
		free := slices.DeleteFunc(slices.Clone(a.near[person]), func(other int32) bool { return taken[other] })
		members, kept := grow(sub, person, free, k, least, allowed)
		if members == nil || kept < least {
			return false
		}
		for _, member := range members {
			taken[member] = true
		}
		groups = append(groups, members)
		return true
	}
	for _, person := range order {
		// One whose best partners are gone waits until those with better groups have chosen.
		if !taken[person] && !ended(ctx) && !try(person, a.value[person]-(a.value[person]-floor)/4) {
			later = append(later, person)
		}
	}
	for _, person := range later {
		if len(groups) == 0 || len(groups)*k*20 < len(order) {
			floor = 0
		}
		if !taken[person] && !ended(ctx) {
			try(person, floor)
		}
	}
	for person, gone := range taken {
		if !gone {
			left = append(left, sub.PersonOf[person])
		}
	}
	return renumber(groups, sub.PersonOf), left
}

// grow adds to a person the candidate who keeps the most, until the group is
// allowed. It returns nil if the candidates run out or it keeps less than least.
func grow(sub bipartite.Subgraph, person int32, candidates []int32, k int, least int64, allowed func(Group) bool) (members Group, kept int64) {
	shared := slices.Clone(sub.Row(int(person)))
	members, kept = Group{person}, weight(sub.Graph, shared)
	for named := (Group{sub.PersonOf[person]}); len(members) < k || !allowed(named); {
		best, all := -1, kept
		kept = least - 1
		for i := 0; i < len(candidates) && kept < all; i++ {
			if both := commonWeight(sub.Graph, shared, sub.Row(int(candidates[i]))); both > kept {
				best, kept = i, both
			}
		}
		if best < 0 {
			return nil, 0
		}
		members, named = append(members, candidates[best]), append(named, sub.PersonOf[candidates[best]])
		shared = intersect(shared[:0], shared, sub.Row(int(candidates[best])))
		candidates = slices.Delete(candidates, best, best+1)
	}
	return members, kept
}

func weight(g *bipartite.Graph, attributes []int32) (total int64) {
	for _, attribute := range attributes {
		total += g.Weight(attribute)
	}
	return total
}

// intersect appends what two ascending lists have in common to dst, which may be a[:0].
func intersect(dst, a, b []int32) []int32 {
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x, y := a[i], b[j]
		if x == y {
			dst = append(dst, x)
		}
		i, j = i+1-int(uint32(y-x)>>31), j+1-int(uint32(x-y)>>31)
	}
	return dst
}

func commonWeight(g *bipartite.Graph, a, b []int32) int64 {
	var buffer [128]int32
	return weight(g, intersect(buffer[:0], a, b))
}
