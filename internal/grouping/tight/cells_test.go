package tight

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

func TestCellsGiveOnePartitionOnAnyThreads(t *testing.T) {
	effort, _ := problem.EffortNamed("fast")
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	for seed := range uint64(2) {
		random := rand.New(rand.NewPCG(seed, 3))
		rows := randomRows(random, 3*mostCellRows/2, 5)
		k := 2 + random.IntN(mostGrown-1)
		cover := func(ctx context.Context, threads int) [][]int32 {
			o := problem.Options{K: k, Effort: effort, Threads: threads, Seed: seed, Grace: ctx}
			groups := rows.coverCells(ctx, index.Sequence(rows.n), o)
			if !slices.Equal(slices.Sorted(slices.Values(slices.Concat(groups...))), index.Sequence(rows.n)) {
				t.Errorf("seed %d: the groups are no partition", seed)
			}
			if slices.ContainsFunc(groups, func(group []int32) bool { return len(group) < k }) {
				t.Errorf("seed %d: a group has fewer than %d rows", seed, k)
			}
			return groups
		}
		if !slices.EqualFunc(cover(t.Context(), 1), cover(t.Context(), 3), slices.Equal) {
			t.Errorf("seed %d: the groups depend on the threads", seed)
		}
		cover(interrupted, 2)
	}
}

func TestNoCellIsSmall(t *testing.T) {
	var leaves [][]int32
	for _, size := range []int{1, 2, 5000, 3000, 1, 4000, 7} {
		leaves = append(leaves, index.Sequence(size))
	}
	var sizes []int
	for _, cell := range joinSmall(leaves) {
		sizes = append(sizes, len(cell))
	}
	if want := []int{5003, 3001, 4007}; !slices.Equal(sizes, want) {
		t.Errorf("got cells of %v rows, want %v", sizes, want)
	}
}
