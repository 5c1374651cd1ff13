package patterns

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// walk lists closed patterns that k or more rows hold: a node for each column,
// none of which can be made more specific without losing a holder. Each row's
// best group, its own weighted kMIS, is among them.
//
// It fixes one column after another, as BUC does (Beyer and Ramakrishnan 1999),
// and backs out as soon as an earlier column could be more specific.
type walk struct {
	*problem.Table
	k       int
	threads int
	budget  int64
	counts  []int32 // of each row; it may differ from the table's
	limit   int64   // patterns that cost more are left out
	// prices, if set, leaves out each row that is in no set of k or more holders
	// whose prices exceed their cost. Closedness is then among the rows that stay.
	prices  []int64
	floors  []int64  // if set, prices at which no pattern gains, and none is above its price; see lowerTowardsFloors
	diverse *diverse // nil if k rows are enough
	// Under a budget of classes, a pattern must gain classCost, and the pool lists holders that lose up to listed.
	budgeted          bool
	classCost, listed int64

	order   []int     // the columns, from the most values to the fewest
	columns [][]int32 // in that order, each row's node
}

func newWalk(t *problem.Table, o problem.Options) *walk {
	w := &walk{
		Table: t, k: o.K, threads: o.Threads, counts: t.Count, limit: math.MaxInt64, budgeted: o.MostClasses > 0,
		budget: o.Effort.WalkPerRow * int64(max(t.Size(), 2000)),
	}
	w.diverse = newDiverse(t, o)
	for c := range t.Width() {
		w.order = append(w.order, c)
	}
	nodes := func(c int) int { return int(t.End[t.Roots[c]] - t.Roots[c]) }
	slices.SortStableFunc(w.order, func(a, b int) int { return nodes(b) - nodes(a) })
	for _, c := range w.order {
		column := make([]int32, t.Size())
		for row := range column {
			column[row] = t.Rows.Row(row)[c]
		}
		w.columns = append(w.columns, column)
	}
	return w
}

// visitor receives a pattern, in the walk's order of columns, with its holders
// and its cost. It keeps none of the slices. It returns the work that it did or
// caused, so that the budget also limits what it stores.
type visitor func(pattern, rows []int32, cost int64) (work int)

// branch is a subtree that one thread takes.
type branch struct {
	fixed, rows []int32
	cost        int64
}

// walked tells how a walk went.
type walked struct {
	complete bool
	work     int64
	next     int64 // no pattern that limit left out costs less
}

// run walks the patterns of the given rows. Each branch collects into a T of
// its own, and they come back in a fixed order. T is any visitor's state.
func run[T any](ctx context.Context, w *walk, rows []int32, newVisitor func(into *T) visitor) ([]T, walked) {
	var spent atomic.Int64
	newWalker := func() *walker {
		return &walker{walk: w, ctx: ctx, spent: &spent, fixed: make([]int32, w.Width()), next: math.MaxInt64}
	}
	top := newWalker()
	top.branchRows = max(64, len(rows)/16)
	if w.holds(rows) {
		top.descend(0, slices.Clone(rows), 0)
	}
	walkers := make([]*walker, w.threads)
	results := make([]T, len(top.branches))
	for thread := range walkers {
		walkers[thread] = newWalker()
	}
	index.ForEach(w.threads, len(results), func(thread, i int) {
		s, b := walkers[thread], top.branches[i]
		s.visit = newVisitor(&results[i])
		s.descend(copy(s.fixed, b.fixed), b.rows, b.cost)
	})
	outcome := walked{next: math.MaxInt64}
	for _, s := range append(walkers, top) {
		outcome.work = spent.Add(s.work)
		outcome.next = min(outcome.next, s.next)
	}
	outcome.complete = outcome.work <= w.budget && !problem.Ended(ctx)
	return results, outcome
}

// walker is one thread's state in a walk.
type walker struct {
	*walk
	ctx   context.Context
	visit visitor
	fixed []int32
	next  int64

	work    int64
	spent   *atomic.Int64
	stopped bool

	branchRows int // if positive, the walker only collects branches of about this size
	branches   []branch

	stack  []int32
	places []int32
	keys   []uint64
	_      [64]byte
}

func (s *walker) spend(work int) bool {
	s.work += int64(work)
	if s.work > 1<<18 {
		s.stopped = s.spent.Add(s.work) > s.budget || problem.Ended(s.ctx)
		s.work = 0
	}
	return !s.stopped
}

// reserve returns scratch space, which lasts until the stack is cut back.
func (s *walker) reserve(n int) []int32 {
	if len(s.stack)+n > cap(s.stack) {
		s.stack = make([]int32, len(s.stack), 2*(len(s.stack)+n)) // earlier slices keep the old array
	}
	s.stack = s.stack[:len(s.stack)+n]
	return s.stack[len(s.stack)-n:]
}

// descend fixes the column at depth, and those after it.
func (s *walker) descend(depth int, rows []int32, cost int64) {
	if s.branchRows > 0 && (depth == len(s.columns) || depth == 3 || len(rows) <= s.branchRows) {
		if s.spend(8 * len(rows)) {
			s.branches = append(s.branches, branch{slices.Clone(s.fixed[:depth]), slices.Clone(rows), cost})
		}
		return
	}
	if depth == len(s.columns) {
		s.spend(s.visit(s.fixed, rows, cost))
		return
	}
	if !s.spend(8 + len(rows)) {
		return
	}
	mark := len(s.stack)
	s.generalize(depth, s.sorted(depth, rows), cost)
	s.stack = s.stack[:mark]
}

// generalize tries the node that covers the rows, which are sorted by the column, and then each below it.
func (s *walker) generalize(depth int, rows []int32, cost int64) {
	column := s.columns[depth]
	node := s.Join(column[rows[0]], column[rows[len(rows)-1]])
	if total := cost + s.Cost[node]; total > s.limit {
		s.next = min(s.next, total)
	} else {
		mark, kept := len(s.stack), rows
		if s.prices != nil && s.Cost[node] > 0 {
			kept = s.worthwhile(rows, total)
		}
		s.fixed[depth] = node
		if len(kept) == len(rows) ||
			s.holds(kept) && s.Join(column[kept[0]], column[kept[len(kept)-1]]) == node && s.closed(depth, kept) {
			s.descend(depth+1, kept, total)
		}
		s.stack = s.stack[:mark]
	}
	if column[rows[len(rows)-1]] == node {
		return
	}
	for column[rows[0]] == node { // a value that is also the label of others
		rows = rows[1:]
	}
	for s.work += int64(len(rows)); len(rows) > 0 && !s.stopped; {
		end := s.End[s.ChildToward(node, column[rows[0]])]
		n := 1
		for n < len(rows) && column[rows[n]] < end {
			n++
		}
		if s.holds(rows[:n]) && s.closed(depth, rows[:n]) {
			s.generalize(depth, rows[:n], cost)
		}
		rows = rows[n:]
	}
}

// closed reports whether no column before depth could be more specific for these rows.
func (s *walker) closed(depth int, rows []int32) bool {
	for d, node := range s.fixed[:depth] {
		column := s.columns[d]
		if column[rows[0]] == node {
			continue
		}
		first := s.ChildToward(node, column[rows[0]])
		span := uint32(s.End[first] - first)
		i := len(rows) - 1
		for i > 0 && uint32(column[rows[i]]-first) < span {
			i--
		}
		s.work += int64(4 + len(rows) - i)
		if i == 0 {
			return false
		}
	}
	return true
}

// worthwhile drops each row whose loss at this cost the best k-1 others cannot make up for.
func (s *walker) worthwhile(rows []int32, cost int64) []int32 {
	var most, surplus int64
	others := int64(s.k - 1)
	if s.diverse != nil {
		others = int64(len(rows)) // any number of rows may need one of a missing kind
	}
	for _, row := range rows {
		gain := max(0, s.prices[row]-cost)
		most = max(most, gain)
		surplus += gain * min(others, int64(s.counts[row]))
	}
	s.work += int64(len(rows))
	if most == 0 || s.budgeted && !s.paysForClass(rows, cost) {
		return nil
	}
	floor := cost - min(surplus, others*most)
	kept := s.reserve(len(rows))
	n := 0
	for _, row := range rows {
		kept[n] = row
		n += int(uint64(floor-s.prices[row]) >> 63)
	}
	return kept[:n]
}

// sorted returns the rows in the order of their nodes in a column, which keeps each subtree together.
func (s *walker) sorted(depth int, rows []int32) []int32 {
	column := s.columns[depth]
	out := s.reserve(len(rows))
	low, high := column[rows[0]], column[rows[0]]
	for _, row := range rows {
		low = min(low, column[row])
		high = max(high, column[row])
	}
	if low == high {
		return rows
	}
	if span := int(high-low) + 2; span <= 8*len(rows)+32 {
		s.places = slices.Grow(s.places[:0], span)[:span]
		places := s.places
		clear(places)
		for _, row := range rows {
			places[column[row]-low+1]++
		}
		for i := 1; i < span; i++ {
			places[i] += places[i-1]
		}
		for _, row := range rows {
			at := &places[column[row]-low]
			out[*at] = row
			*at++
		}
		return out
	}
	s.keys = s.keys[:0]
	for _, row := range rows {
		s.keys = append(s.keys, uint64(column[row])<<32|uint64(row))
	}
	slices.Sort(s.keys)
	for i, key := range s.keys {
		out[i] = int32(uint32(key))
	}
	s.work += int64(4 * len(rows))
	return out
}

func (w *walk) holds(rows []int32) bool { return w.Reach(rows, w.k) }
