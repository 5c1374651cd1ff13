package tight

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// key is a row's position on an axis.
func (r *Rows) key(a *axis, row int32) float64 {
	switch a.kind {
	case meanAxis:
		return float64(r.points[int(row)*r.pointSize+a.at])
	case categoryAxis:
		return float64(r.Categories(row)[a.at])
	}
	return float64(r.lanes[int(row)*r.lanesEach+a.at])
}

// apart is roughly what it costs a row to share a group with another, on one axis.
func (s *Space) apart(a *axis, x, y float64) float64 {
	// Rows on two sides of a cut between categories are never close, unlike those of a cut between numbers.
	const separation = 3
	switch {
	case x == y:
		return 0
	case a.kind == meanAxis:
		return (x - y) * (x - y) / 2
	case a.kind == categoryAxis:
		return separation * float64(s.changes.Weights[a.at]) / 2
	case a.kind == treeAxis:
		return separation * float64(a.cost[a.join(int32(x), int32(y))])
	case a.kind == setAxis || a.kind == wideAxis:
		return separation * float64(a.unit)
	}
	return (math.Abs(x-y) + separation - 1) * float64(a.unit)
}

// cut sends the rows whose key on an axis is at most a threshold to the left.
type cut struct {
	axis      *axis
	threshold float64
	score     float64
}

// rankCuts proposes a cut near the median of each axis, from a sample. The first parts the fewest close rows.
func (r *Rows) rankCuts(rows []int32, random *rand.Rand) (cuts []cut) {
	const sampled = 64
	sample := rows
	if len(rows) > sampled {
		sample = make([]int32, sampled)
		for i := range sample {
			sample[i] = rows[random.IntN(len(rows))]
		}
	}
	keys := make([]float64, len(sample))
	for i := range r.axes {
		c := cut{axis: &r.axes[i]}
		for j, row := range sample {
			keys[j] = r.key(c.axis, row)
		}
		for j, key := range keys {
			c.score += r.apart(c.axis, key, keys[(j+1)%len(keys)])
		}
		slices.Sort(keys)
		middle := int(float64(len(keys)) * (0.4 + 0.2*random.Float64()))
		for step := 0; step < 2*len(keys); step++ {
			at := middle + (step+1)/2*(1-step%2*2)
			if at > 0 && at < len(keys) && keys[at-1] < keys[at] {
				c.threshold = keys[at-1]
				c.score *= 1 + random.Float64()
				cuts = append(cuts, c)
				break
			}
		}
	}
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(b.score, a.score) })
	return cuts
}

// apply reorders the rows, and returns how many lie on the left.
func (r *Rows) apply(c cut, rows []int32) (left int) {
	for i, row := range rows {
		rows[i], rows[left] = rows[left], row
		if r.key(c.axis, row) <= c.threshold {
			left++
		}
	}
	return left
}

// kdTree says how to cut rows into the leaves of a random k-d tree.
type kdTree struct {
	most    int // rows in a leaf
	random  *rand.Rand
	threads int
	// onCut, if set, hears of each cut with its halves; the axis is nil where rows had to be halved blindly.
	// It may be called for different rows at once.
	onCut func(a *axis, left, right []int32)
}

// leaves reorders the rows into the leaves of a tree. They do not depend on the number of threads.
func (r *Rows) leaves(rows []int32, tree kdTree) [][]int32 {
	const worthAThread = 50_000 // rows
	if len(rows) <= tree.most {
		return [][]int32{rows}
	}
	var along *axis
	left := len(rows) / 2
	if cuts := r.rankCuts(rows, tree.random); cuts != nil {
		along = cuts[0].axis
		left = r.apply(cuts[0], rows)
	}
	halves := [2][]int32{rows[:left:left], rows[left:]}
	if tree.onCut != nil {
		tree.onCut(along, halves[0], halves[1])
	}
	if len(rows) < worthAThread {
		return append(r.leaves(halves[0], tree), r.leaves(halves[1], tree)...)
	}
	seed := tree.random.Uint64()
	var found [2][][]int32
	index.ForEach(tree.threads, len(halves), func(_, i int) {
		subtree := tree
		subtree.random = rand.New(rand.NewPCG(seed, uint64(i)))
		found[i] = r.leaves(halves[i], subtree)
	})
	return slices.Concat(found[:]...)
}

// mondrian cuts a group for as long as both halves are allowed (LeFevre et al. 2006).
// Of the first few such cuts it takes the cheapest.
func (r *Rows) mondrian(
	ctx context.Context,
	group []int32,
	rules cutRules,
	random *rand.Rand,
) [][]int32 {
	const compared = 3
	var best []int32
	bestLeft, least, found := 0, math.Inf(1), 0
	var cuts []cut
	if len(group) >= 2*rules.k && !problem.Ended(ctx) {
		cuts = r.rankCuts(group, random)
	}
	for _, c := range cuts {
		left := r.apply(c, group)
		if left = rules.balance(group, left); left == 0 {
			continue
		}
		if cost := r.cost(group[:left]) + r.cost(group[left:]); cost < least {
			best = append(best[:0], group...)
			bestLeft, least = left, cost
		}
		found++
		if found == compared {
			break
		}
	}
	if best == nil {
		return [][]int32{group}
	}
	copy(group, best)
	return append(
		r.mondrian(ctx, group[:bestLeft:bestLeft], rules, random),
		r.mondrian(ctx, group[bestLeft:], rules, random)...)
}

// cutRules say which halves are allowed.
type cutRules struct {
	k       int
	allowed func([]int32) bool
	kindOf  func(row int32) uint32 // nil unless the condition is about the mix of kinds
}

// balance returns the size of the left half once both are allowed, or 0. If need be, the rows of the kinds
// that the smaller half has most of, beside the whole group, go over to the other.
func (rules cutRules) balance(group []int32, left int) int {
	fits := func(left int) bool { return rules.allowed(group[:left]) && rules.allowed(group[left:]) }
	if fits(left) {
		return left
	}
	if rules.kindOf == nil {
		return 0
	}
	if 2*left > len(group) {
		slices.Reverse(group)
		left = len(group) - left
	}
	all := map[uint32]float64{}
	seen := map[uint32]float64{}
	excess := make(map[int32]float64, left)
	for _, row := range group {
		all[rules.kindOf(row)]++
	}
	for _, row := range group[:left] {
		kind := rules.kindOf(row)
		seen[kind]++
		excess[row] = (seen[kind] - 0.5) / all[kind]
	}
	slices.SortStableFunc(group[:left], func(a, b int32) int { return cmp.Compare(excess[a], excess[b]) })
	for fewest := max(rules.k, left/4); left > fewest; {
		left -= 1 + left/12
		if fits(left) {
			return left
		}
	}
	return 0
}
