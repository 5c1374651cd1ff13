package neighbours

import (
	"cmp"
	"context"
	"slices"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/solve"
)

// search covers a weighted graph by way of each person's nearest neighbours.
type search struct {
	problem.Options
	graph    *bipartite.Graph
	ids      []int32
	anchored []solve.Anchored
	full     float64 // what a cover that keeps nothing costs, for progress
	// boundOf turns each person's best group into a cost that no cover can go below.
	boundOf     func([]solve.Anchored) int64
	interimKept int64 // by the cover of an earlier search; see run
}

// CoverSets partitions the people of an unweighted graph, who must be k or
// more. The cost of a cover is the number of edges that its groups do not share.
func CoverSets(ctx context.Context, g *bipartite.Graph, o problem.Options) problem.Cover {
	// With the commonest attributes first and the people sorted, those who are alike are near each other.
	holders := g.Transpose()
	attributes := index.Sequence(g.Attributes())
	slices.SortStableFunc(attributes, func(a, b int32) int { return len(holders.Row(int(b))) - len(holders.Row(int(a))) })
	attributes = slices.DeleteFunc(attributes, func(a int32) bool { return len(holders.Row(int(a))) < o.K })
	ranked := holders.Induce(attributes, index.Sequence(g.People())).Transpose()
	people := index.Sequence(g.People())
	slices.SortStableFunc(people, func(a, b int32) int { return slices.Compare(ranked.Row(int(a)), ranked.Row(int(b))) })
	o = o.WithStanding(float64(g.Edges()), 1)
	c := &search{Options: o, ids: people, full: float64(g.Edges())}
	c.graph = ranked.Induce(people, index.Sequence(len(attributes))).Graph
	c.boundOf = func(anchored []solve.Anchored) int64 {
		bound := int64(g.Edges())
		for _, best := range anchored {
			bound -= best.WeightBound
		}
		return bound
	}

	cover := c.run(ctx, nil, index.Sequence(len(people)))
	problem.Renumber(cover.Groups, people)
	return cover
}

// cover groups the people who are left, and then improves all groups.
func (c *search) cover(ctx context.Context, groups []problem.Group, left []int32) []problem.Group {
	work, allowed := c.Effort.AnchorWork/4, c.Allowed(c.ids)
	for c.K <= solve.MaxAnchoredK && len(left) >= 2*c.K && !problem.Ended(ctx) {
		c.Report("forming groups", 0.5-0.15*float64(len(left))/float64(c.graph.People()))
		sub := c.graph.Induce(left, index.Sequence(c.graph.Attributes()))
		near := c.anchored
		if len(left) < c.graph.People() {
			near = anchor(ctx, sub.Graph, c.Options, work*float64(len(left))/float64(c.graph.People()))
		}
		before := len(left)
		var formed []problem.Group
		formed, left = gather(ctx, near, sub, c.K, allowed)
		groups = append(groups, formed...)
		if len(left) > before-before/50-1 {
			break
		}
	}
	// Whoever is left joins those beside them in the order of the graph.
	start := 0
	for end, check := 1, c.K; end <= len(left); end++ {
		if end-start < check {
			continue
		}
		check += 1 + check/16
		if allowed(left[start:end]) {
			groups = append(groups, slices.Clone(left[start:end]))
			start = end
			check = c.K
		}
	}
	groups, kept := c.divide(ctx, c.absorb(groups, left[start:], allowed))
	if c.Mixed || c.K > solve.MaxAnchoredK {
		if topDown, more := c.divide(ctx, []problem.Group{index.Sequence(c.graph.People())}); more > kept {
			groups = topDown
		}
	}
	return c.exchange(ctx, groups)
}

// absorb adds the groups that keep least to the people who are left, until they may form a group.
func (c *search) absorb(groups []problem.Group, left []int32, allowed func(problem.Group) bool) []problem.Group {
	if len(left) == 0 {
		return groups
	}
	order := index.Sequence(len(groups))
	kept := make([]int64, len(groups))
	for i, group := range groups {
		kept[i] = c.kept(group)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(kept[a], kept[b]) })
	left = slices.Clone(left)
	for batch := 1; len(order) > 0 && !allowed(left); batch += 1 + batch/8 {
		for _, i := range order[:min(len(order), 1+batch/8)] {
			left = append(left, groups[i]...)
			groups[i] = nil
			order = order[1:]
		}
	}
	return append(slices.DeleteFunc(groups, func(group problem.Group) bool { return group == nil }), left)
}

// gather forms the better half of the groups that the anchors propose, best
// first. It returns them and the people left, numbered as in the whole graph.
func gather(
	ctx context.Context,
	a []solve.Anchored,
	sub bipartite.Subgraph,
	k int,
	allowed func(problem.Group) bool,
) (groups []problem.Group, left []int32) {
	order := index.Sequence(sub.People())
	taken := make([]bool, sub.People())
	slices.SortStableFunc(order, func(x, y int32) int { return cmp.Compare(a[y].Weight, a[x].Weight) })
	order = order[:(len(order)+1)/2]
	floor := a[order[len(order)-1]].Weight
	var later []int32
	try := func(person int32, least int64) bool {
		free := slices.DeleteFunc(slices.Clone(a[person].Near), func(other int32) bool { return taken[other] })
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
		if !taken[person] && !problem.Ended(ctx) && !try(person, a[person].Weight-(a[person].Weight-floor)/4) {
			later = append(later, person)
		}
	}
	for _, person := range later {
		if len(groups) == 0 || len(groups)*k*20 < len(order) {
			floor = 0
		}
		if !taken[person] && !problem.Ended(ctx) {
			try(person, floor)
		}
	}
	for person, gone := range taken {
		if !gone {
			left = append(left, sub.PersonOf[person])
		}
	}
	return problem.Renumber(groups, sub.PersonOf), left
}

// grow adds to a person the candidate who keeps the most, until the group is
// allowed. It returns nil if the candidates run out or it keeps less than least.
func grow(
	sub bipartite.Subgraph,
	person int32,
	candidates []int32,
	k int,
	least int64,
	allowed func(problem.Group) bool,
) (members problem.Group, kept int64) {
	shared := slices.Clone(sub.Row(int(person)))
	members = problem.Group{person}
	kept = sub.TotalWeight(shared)
	for named := (problem.Group{sub.PersonOf[person]}); len(members) < k || !allowed(named); {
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
		members = append(members, candidates[best])
		named = append(named, sub.PersonOf[candidates[best]])
		shared = intersect(shared[:0], shared, sub.Row(int(candidates[best])))
		candidates = slices.Delete(candidates, best, best+1)
	}
	return members, kept
}

// intersect appends what two ascending lists have in common to dst, which may be a[:0].
func intersect(dst, a, b []int32) []int32 {
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x, y := a[i], b[j]
		if x == y {
			dst = append(dst, x)
		}
		i = i + 1 - int(uint32(y-x)>>31)
		j = j + 1 - int(uint32(x-y)>>31)
	}
	return dst
}

func commonWeight(g *bipartite.Graph, a, b []int32) int64 {
	var buffer [128]int32
	return g.TotalWeight(intersect(buffer[:0], a, b))
}

// CoverTable completes and improves a cover on the table's weighted graph.
func CoverTable(
	ctx context.Context,
	t *problem.Table,
	o problem.Options,
	groups []problem.Group,
	left []int32,
) problem.Cover {
	rows := t.Copies()
	next := make([]int32, t.Size())
	ids := make([]int32, len(rows))
	for person, row := range slices.Backward(rows) {
		next[row], ids[person] = int32(person), t.ID[row]
	}
	for _, group := range append(groups, left) {
		for i, row := range group {
			group[i] = next[row]
			next[row]++
		}
	}

	c := &search{Options: o, graph: t.Expanded(rows), ids: ids, full: float64(t.Full) * float64(len(rows))}
	c.boundOf = func(anchored []solve.Anchored) (bound int64) {
		for _, best := range anchored {
			lost := t.Full - best.WeightBound
			if o.Ceiling > 0 {
				lost = min(lost, o.Ceiling)
			}
			bound += lost
		}
		return t.RoundUp(bound)
	}

	cover := c.run(ctx, groups, left)
	problem.Renumber(cover.Groups, rows)
	return cover
}

func anchor(ctx context.Context, g *bipartite.Graph, o problem.Options, work float64) []solve.Anchored {
	return solve.AroundEach(ctx, g, o.K, o.Threads, work)
}
