package patterns

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// ranking orders all rows once, so that sorting some of them is sorting small numbers.
// It is not safe for concurrent use.
type ranking struct {
	rows, rank []int32
	marked     []uint64 // scratch: a bit for each rank
}

func newRanking(rows int, compare func(a, b int32) int) *ranking {
	r := &ranking{rows: index.Sequence(rows), rank: make([]int32, rows)}
	slices.SortFunc(r.rows, compare)
	for rank, row := range r.rows {
		r.rank[row] = int32(rank)
	}
	return r
}

// fork returns a copy for another thread. R may be nil.
func (r *ranking) fork() *ranking {
	if r == nil {
		return nil
	}
	return &ranking{rows: r.rows, rank: r.rank}
}

// sort puts different rows in order. Where there are enough of them, it marks their ranks and reads the marks.
func (r *ranking) sort(rows []int32) {
	const wordsPerRow = 12 // can be read in the time that sorting takes for a row
	words := (len(r.rows) + 63) / 64
	if words > wordsPerRow*len(rows) {
		for i, row := range rows {
			rows[i] = r.rank[row]
		}
		slices.Sort(rows)
		for i, rank := range rows {
			rows[i] = r.rows[rank]
		}
		return
	}
	if r.marked == nil {
		r.marked = make([]uint64, words)
	}
	for _, row := range rows {
		rank := r.rank[row]
		r.marked[rank>>6] |= 1 << (rank & 63)
	}
	index.AppendMasked(rows[:0], r.rows, r.marked)
	clear(r.marked)
}
