package tight

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/index"
)

// Cover is a partition of rows into groups, and a cost that none can go below.
type Cover struct {
	Groups [][]int32
	Bound  float64
}

const (
	// MostExact is the number of rows up to which every partition is tried.
	MostExact = 12
	mostGrown = 24 // the largest k for which neighbours are enough to grow groups
)

// Search partitions the rows, which together must be an allowed group. Their order decides among like rows.
// A condition gets the numbers of rows. With a ceiling, the rows are part of a larger table.
//
// Publish gets the groups before their bound is sought, and must leave them as they are.
// It returns what their release costs, which progress then tells.
func (r *Rows) Search(ctx context.Context, o problem.Options, publish func(groups [][]int32) float64) Cover {
	o, cancel := o.WithGrace(ctx)
	defer cancel()
	if r.n <= MostExact && o.Ceiling == 0 {
		cover := Exact(r.n, r.cost, o)
		cover.Bound = r.allowForRounding(cover.Bound)
		publish(cover.Groups)
		return cover
	}

	o.Report("finding neighbours", 0)
	like := r.findLike()
	active, resting := like.thin(o)
	steered := r.weighed(r.steering, o.K)
	boundFrom := 0.45 // of all work
	if o.Effort.Tight.BoundPerRow == 0 {
		boundFrom = 0.8 // such an effort gives the bound little
	}
	covering := o.Between(0, boundFrom).Besides(steered.totalCost(resting))
	var groups [][]int32
	if suitsCells(len(active), o) {
		groups = steered.coverCells(ctx, active, covering)
	} else {
		// Near rows get near numbers, for the cache.
		steered.leaves(active, kdTree{most: o.Effort.Tight.Leaf, random: o.Random(2), threads: o.Threads})
		groups = problem.Renumber(steered.take(active).cover(ctx, active, len(active), covering), active)
	}
	groups = append(groups, resting...)
	o.NoteFinalCost(publish(groups))
	return Cover{groups, r.bound(ctx, like, groups, o.Between(boundFrom, 1))}
}

// cover partitions rows that are all or some of a table of tableRows.
func (r *Rows) cover(ctx context.Context, ids []int32, tableRows int, o problem.Options) [][]int32 {
	if o.K == 1 && o.NewCondition == nil {
		return slices.Collect(slices.Chunk(index.Sequence(r.n), 1))
	}
	effort, allowed := o.Effort.Tight, o.Allowed(ids)
	rules := cutRules{k: o.K, allowed: allowed}
	if o.Mixed && o.Kinds != nil {
		rules.kindOf = func(row int32) uint32 { return o.Kinds[ids[row]] }
	}
	each := min(20+4*o.K, 64)
	trees := effort.Trees
	if tableRows > largeRows {
		each = min(each, effort.Neighbours+o.K)
	} else {
		trees *= 4
	}
	near := r.findNeighbours(o.Grace, each, effort.Leaf, trees, o)
	o.Report("forming groups", 0.2)
	var groups [][]int32
	if o.K <= mostGrown && !o.Mixed {
		groups = r.greedy(o.Grace, near, o)
	}
	if o.NewCondition != nil && groups != nil {
		groups = r.repair(o.Grace, groups, rules, o)
	}
	if groups == nil || o.NewCondition != nil {
		topDown := r.mondrian(o.Grace, index.Sequence(r.n), rules, o.Random(3))
		if groups == nil || r.totalCost(topDown) < r.totalCost(groups) {
			groups = topDown
		}
	}
	return annealer{r, o, near, ids}.improve(ctx, groups)
}

// repair pools the groups that fail the condition and cuts the pool top down. It returns nil if the pool fails too.
func (r *Rows) repair(ctx context.Context, groups [][]int32, rules cutRules, o problem.Options) [][]int32 {
	var pool []int32
	groups = slices.DeleteFunc(groups, func(group []int32) bool {
		fails := !rules.allowed(group)
		if fails {
			pool = append(pool, group...)
		}
		return fails
	})
	switch {
	case pool == nil:
		return groups
	case !rules.allowed(pool):
		return nil
	}
	return append(groups, r.mondrian(ctx, pool, rules, o.Random(4))...)
}

// like says which rows are equal.
type like struct {
	firsts, counts []int32 // of each distinct row
	of             []int32 // for each row
}

func (r *Rows) findLike() like {
	l := like{of: make([]int32, r.n)}
	key := make([]uint32, max(1, r.boxes.Used+r.coordinates+r.changes.Used))
	seen := dict.NewTuples(len(key))
	for row := range int32(r.n) {
		copy(key, r.Lanes(row)[:r.boxes.Used])
		for c, coordinate := range r.Point(row)[:r.coordinates] {
			key[r.boxes.Used+c] = math.Float32bits(coordinate)
		}
		copy(key[r.boxes.Used+r.coordinates:], r.Categories(row))
		id := seen.Add(key)
		if id == len(l.firsts) {
			l.firsts = append(l.firsts, row)
			l.counts = append(l.counts, 0)
		}
		l.of[row] = int32(id)
		l.counts[id]++
	}
	return l
}

// thin leaves the search 2k-1 copies of a row that has 3k or more. The others are a group already.
func (l like) thin(o problem.Options) (active []int32, resting [][]int32) {
	seen := make([]int32, len(l.counts))
	restsIn := map[int32]int{}
	for row, id := range l.of {
		seen[id]++
		switch kept := int32(2*o.K - 1); {
		case o.NewCondition != nil || int(l.counts[id]) < 3*o.K || seen[id] <= kept:
			active = append(active, int32(row))
		case seen[id] == kept+1:
			restsIn[id] = len(resting)
			resting = append(resting, []int32{int32(row)})
		default:
			resting[restsIn[id]] = append(resting[restsIn[id]], int32(row))
		}
	}
	return active, resting
}

// Exact finds the best partition of n rows, at most MostExact, by dynamic programming over the subsets of rows.
func Exact(n int, costOf func(group []int32) float64, o problem.Options) (cover Cover) {
	members := func(set int) []int32 {
		return slices.DeleteFunc(index.Sequence(n), func(row int32) bool { return set>>row&1 == 0 })
	}
	allowed := o.Allowed(index.Sequence(n))
	costs := make([]float64, 1<<n)
	best := make([]float64, 1<<n)
	chosen := make([]int, 1<<n)
	for set := 1; set < len(costs); set++ {
		costs[set], best[set] = math.Inf(1), math.Inf(1)
		if group := members(set); allowed(group) {
			costs[set] = costOf(group)
		}
		for part := set; part > 0; part = (part - 1) & set {
			if cost := costs[part] + best[set&^part]; cost < best[set] {
				best[set], chosen[set] = cost, part
			}
		}
	}
	for set := len(costs) - 1; set > 0; set &^= chosen[set] {
		cover.Groups = append(cover.Groups, members(chosen[set]))
	}
	cover.Bound = best[len(best)-1]
	return cover
}

// allowForRounding lowers a bound by more than single-precision sums of squares can be off.
func (s *Space) allowForRounding(bound float64) float64 {
	if s.scatters() {
		return bound * (1 - 1e-4)
	}
	return bound
}
