package tight

import (
	"math"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// Mend makes in each group that is not sound the cheapest swap of rows that leaves both groups sound and allowed,
// if there is one. It serves wishes that few groups miss, and that would slow the search if they were a condition.
func (r *Rows) Mend(groups [][]int32, sound func(group []int32) bool, o problem.Options) {
	// The groups of a search lie in the order of a k-d tree, so those nearby in the list are near.
	const swaps, fewestGroups = 3_000_000, 8 // that are tried in all, and on each side of one group

	var unsound []int
	for i, group := range groups {
		if !sound(group) {
			unsound = append(unsound, i)
		}
	}
	if unsound == nil {
		return
	}

	allowed := o.Allowed(index.Sequence(r.n))
	fine := func(group []int32) bool { return sound(group) && allowed(group) }
	reach := max(fewestGroups, swaps/(2*len(unsound)*min(o.K, mostSwapped)*min(o.K, mostSwapped)))
	for _, i := range unsound {
		if !sound(groups[i]) {
			r.swapCheapest(groups[i], groups[max(0, i-reach):min(len(groups), i+reach+1)], fine)
		}
	}
}

// mostSwapped is how many members of a large group are tried.
const mostSwapped = 8

func (r *Rows) swapCheapest(group []int32, others [][]int32, fine func(group []int32) bool) {
	var own, theirs *int32
	least := math.Inf(1)
	for _, other := range others {
		if &other[0] == &group[0] {
			continue
		}

		before := r.cost(other)
		for i := range min(len(group), mostSwapped) {
			for j := range min(len(other), mostSwapped) {
				group[i], other[j] = other[j], group[i]
				if cost := r.cost(group) + r.cost(other) - before; cost < least && fine(group) && fine(other) {
					own, theirs, least = &group[i], &other[j], cost
				}
				group[i], other[j] = other[j], group[i]
			}
		}
	}

	if own != nil {
		*own, *theirs = *theirs, *own
	}
}
