package solve

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/solve/internal/exact"
)

// proof keeps a bound for each branch of the exact search. The highest of them bounds the problem,
// so whatever a pass has refuted still counts when the pass is cut off.
type proof struct {
	*problem
	core      bipartite.Subgraph
	lowest    int // the target that the branches were made for
	bounds    []int
	work      []int64           // that each branch took when it was last refuted
	searchers []*exact.Searcher // one for each thread
}

// newProof splits the search for a group that beats the best one.
func (p *problem) newProof() *proof {
	core := p.nextCore()
	tree := exact.NewTree(core.Graph, p.k, p.value+1)
	f := &proof{problem: p, core: core, lowest: p.value + 1, bounds: tree.Bounds()}
	f.work = make([]int64, len(f.bounds))
	for range p.threads {
		f.searchers = append(f.searchers, tree.NewSearcher(p.kernel))
	}
	f.publish()
	return f
}

// publish lowers the problem's bound to that of the highest branch.
func (f *proof) publish() {
	highest := f.value
	for _, bound := range f.bounds {
		highest = max(highest, bound)
	}
	f.refute(highest + 1)
}

// open lists the branches that may reach a target. Branches that are close in the tree cost about the same,
// so each stretch of the list is spread evenly over the tree, and shows what the rest will cost.
func (f *proof) open(target int) (branches []int) {
	for branch, bound := range f.bounds {
		if bound >= target {
			branches = append(branches, branch)
		}
	}
	slices.SortFunc(branches, func(a, b int) int { return cmp.Compare(bits.Reverse(uint(a)), bits.Reverse(uint(b))) })
	return branches
}

// try asks on one thread for a better group, with a budget of work, and reports whether it found one.
func (f *proof) try(ctx context.Context, budget int64) (improved bool) {
	var stop atomic.Bool
	defer context.AfterFunc(ctx, func() { stop.Store(true) })()
	defer f.publish()

	searcher, target := f.searchers[0], f.value+1
	searcher.Meter = exact.Meter{Budget: budget, Stop: &stop}
	for branch := len(f.bounds) - 1; branch >= 0 && !searcher.Cut; branch-- { // the best groups are in the last branches
		if f.bounds[branch] < target {
			continue
		}
		people, bound := searcher.Search(branch, target, exact.Whole)
		if people != nil {
			f.offer(index.Through(f.core.PersonOf, people))
			return true
		}
		if !searcher.Cut {
			f.bounds[branch] = bound
		}
	}
	return false
}
