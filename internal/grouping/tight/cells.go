package tight

import (
	"context"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

const (
	largeRows     = 50_000 // beyond which a table gets fewer neighbours and trees
	mostCellRows  = 16_000 // so that a cell stays in the cache
	leastCellRows = 1000   // many times the largest k that cells are used for
)

// suitsCells reports whether rows lose nothing when each cell of a k-d tree is covered alone.
// With one tree, no row has neighbours beyond its leaf anyway. A cell may fail a condition, though.
func suitsCells(rows int, o problem.Options) bool {
	return rows > largeRows && o.Effort.Tight.Trees == 1 && o.K <= mostGrown && o.NewCondition == nil
}

// coverCells covers each cell on one thread. It reorders the rows by cell.
func (r *Rows) coverCells(ctx context.Context, rows []int32, o problem.Options) [][]int32 {
	cells := joinSmall(r.leaves(rows, kdTree{most: mostCellRows, random: o.Random(2), threads: o.Threads}))
	inner := o
	inner.Threads = 1
	inner.Progress = nil
	inner.Effort.Tight.LeastMoves *= float64(mostCellRows/2) / float64(len(rows))
	groups := make([][][]int32, len(cells))
	index.ForEach(o.Threads, len(cells), func(thread, i int) {
		if thread == 0 {
			o.Report("forming groups", float64(i)/float64(len(cells)))
		}
		groups[i] = problem.Renumber(r.take(cells[i]).cover(ctx, cells[i], len(rows), inner), cells[i])
	})
	return slices.Concat(groups...)
}

// joinSmall joins each leaf of fewer than leastCellRows to one beside it. An uneven cut leaves such leaves.
func joinSmall(leaves [][]int32) (cells [][]int32) {
	for _, leaf := range leaves {
		last := len(cells) - 1
		if last >= 0 && min(len(cells[last]), len(leaf)) < leastCellRows {
			cells[last] = slices.Concat(cells[last], leaf)
		} else {
			cells = append(cells, leaf)
		}
	}
	return cells
}
