package tight

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// block is distinct rows that are priced together.
// No price may pass its ceiling, so no group with a row from outside can undercut them.
type block struct {
	*Rows
	k        int
	counts   []int32
	ceilings []float64
	floors   []float64 // prices that no group undercuts, found without a search
	// spreads[row][m] is the least share that a row has of the scatter between it and m other members.
	// It is nil if any column has ranges, sets or a hierarchy.
	spreads [][]float64
	report  report
}

// bound returns a cost that no partition into groups of k can go below. The cover only gives the first prices.
func (r *Rows) bound(ctx context.Context, l like, groups [][]int32, o problem.Options) float64 {
	r = r.weighed(r.changes.Weights, o.K)
	distinct, effort := r.take(l.firsts), o.Effort.Tight
	own := make([]float64, distinct.n)
	total := 0.0
	for row := range int32(distinct.n) {
		own[row] = distinct.cost([]int32{row})
		total += own[row] * float64(l.counts[row])
	}
	cost := r.totalCost(groups)
	if o.K == 1 || o.Ceiling != 0 || total >= cost {
		return total
	}

	o.NoteBound(total)
	o.Report("finding a first bound", 0)
	ceilings := slices.Repeat([]float64{math.Inf(1)}, distinct.n)
	blockRows := effort.WholeBlock
	if distinct.n > blockRows {
		blockRows = effort.Block
	}
	tree := kdTree{most: blockRows, random: o.Random(5), threads: o.Threads}
	tree.onCut = func(a *axis, left, right []int32) {
		distinct.lowerCeilings(ceilings, a, left, right, o.K)
		distinct.lowerCeilings(ceilings, a, right, left, o.K)
	}
	leaves := distinct.leaves(index.Sequence(distinct.n), tree)
	work := distinct.boundWork(o)
	if len(leaves) > 1 && effort.BoundPerRow == 0 {
		work = 0 // prices within small blocks raise the bound too little for their time
	}
	starts := make([][]start, len(leaves))
	if work > 0 {
		starts = r.startsOf(leaves, l, groups)
	}
	bounds := make([]float64, len(leaves))
	inner := o
	inner.Threads = max(1, o.Threads/len(leaves))
	reports := &blockReports{Options: o, bound: total}
	index.ForEach(o.Threads, len(leaves), func(_, i int) {
		b := &block{Rows: distinct.take(leaves[i]), k: o.K}
		for _, row := range leaves[i] {
			b.counts = append(b.counts, l.counts[row])
			b.ceilings = append(b.ceilings, own[row]+ceilings[row])
			b.floors = append(b.floors, own[row])
		}
		b.report = reports.of(float64(b.n)/float64(distinct.n), b.total(b.floors))
		bounds[i] = b.bound(ctx, starts[i], work, inner)
		b.report.tell(proving, 1, bounds[i])
	})
	return r.allowForRounding(index.Sum(bounds))
}

// boundWork is the work that the bound may do for each row. More columns and larger groups make longer
// searches, so they get more, as far as the table is large enough to be worth the wait.
func (r *Rows) boundWork(o problem.Options) float64 {
	const (
		usualAxes, usualK, usualRows = 5, 5, 2000 // these get Effort.BoundWork in all
		least, most                  = 0.6, 16    // times that
		wideRows                     = 10_000     // beyond these, Effort.WideWork grows with the rows
	)
	effort, rows := o.Effort.Tight, float64(r.n)
	larger := float64(o.K) / usualK
	breadth := math.Pow(float64(len(r.axes))/usualAxes, 3) * larger
	size := rows / usualRows * max(1, larger)
	work := effort.BoundWork * max(least, min(breadth, size, most))
	if r.wide() {
		work = min(work, effort.WideWork*float64(r.usedLanes())*max(1, rows/wideRows))
	}
	return max(work/rows, effort.BoundPerRow)
}

// lowerCeilings notes what a row must lose beyond its own steps in a group with any of the others.
func (r *Rows) lowerCeilings(ceilings []float64, a *axis, rows, others []int32, k int) {
	extra := func(int32) float64 { return 0 }
	switch {
	case a == nil || a.kind == treeAxis:
	case a.kind == meanAxis:
		low, high := math.Inf(1), math.Inf(-1)
		for _, other := range others {
			low = min(low, r.key(a, other))
			high = max(high, r.key(a, other))
		}
		extra = func(row int32) float64 {
			gap := max(low-r.key(a, row), r.key(a, row)-high)
			return gap * gap / float64(2*k)
		}
	case a.kind == categoryAxis:
		extra = func(int32) float64 { return float64(r.mismatches.Weights[a.at]) / float64(2*k) }
	case a.kind == rangeAxis:
		least := [2]uint32{math.MaxUint32, math.MaxUint32}
		for _, other := range others {
			lanes := r.Lanes(other)[a.at:]
			least = [2]uint32{min(least[0], lanes[0]), min(least[1], lanes[1])}
		}
		extra = func(row int32) float64 {
			lanes := r.Lanes(row)[a.at:]
			return float64(max(least[0], lanes[0])-lanes[0]+max(least[1], lanes[1])-lanes[1]) * float64(a.unit)
		}
	case !r.Merged:
		extra = func(int32) float64 { return float64(a.unit) }
	}
	for _, row := range rows {
		ceilings[row] = min(ceilings[row], extra(row))
	}
}

// start is the part of a group of the cover that lies in one block, and what each of its rows loses.
type start struct {
	rows  []int32
	cost  float64
	whole bool
}

func (r *Rows) startsOf(leaves [][]int32, l like, groups [][]int32) [][]start {
	leafOf := make([]int32, len(l.counts))
	place := make([]int32, len(l.counts))
	for i, leaf := range leaves {
		for at, row := range leaf {
			leafOf[row], place[row] = int32(i), int32(at)
		}
	}
	starts := make([][]start, len(leaves))
	for _, group := range groups {
		cost := r.cost(group) / float64(len(group))
		home := leafOf[l.of[group[0]]]
		rows := make([]int32, 0, len(group))
		for _, row := range group {
			if id := l.of[row]; leafOf[id] == home {
				rows = append(rows, place[id])
			}
		}
		slices.Sort(rows)
		starts[home] = append(starts[home], start{rows, cost, len(rows) == len(group)})
	}
	return starts
}

// bound spends about the given work on each row.
func (b *block) bound(ctx context.Context, starts []start, work float64, o problem.Options) float64 {
	const (
		leastPricedWork = 3000
		mostNeighbours  = 256
		smallBlock      = 2000 // rows; such a block leaves little to prove
	)
	priced := work >= leastPricedWork && b.k <= mostGrown
	each := b.k - 1
	if priced {
		each = min(40+8*b.k, 128, int(work)/(tuningRounds*b.k)+b.k)
	}
	if each > mostNeighbours {
		return b.total(b.floors)
	}
	near := b.findNeighbours(o.Grace, each, b.n, 1, o)
	if problem.Ended(o.Grace) {
		return b.total(b.floors)
	}
	b.raiseFloors(near, priced)
	quick := b.total(b.floors)
	if !priced || problem.Ended(ctx) {
		return quick
	}
	b.report.tell("pricing rows for the bound", 0.15, quick)

	tuning := 0.15
	if b.n < smallBlock {
		tuning = 0.7
	} else if b.suitsSketch() {
		tuning = 0.1 // the proof's work is quick there, and the tuning's is not
	}
	tuned := b.tune(ctx, near, starts, work*tuning, o)
	if proven := b.prove(ctx, tuned, work*(1-tuning), b.enough(starts, o), o.Threads); proven > quick {
		return proven
	}
	return quick
}

// enough is the bound at which a proof need not aim higher.
func (b *block) enough(starts []start, o problem.Options) float64 {
	if !b.wide() {
		return math.Inf(1)
	}

	cost := 0.0
	for _, s := range starts {
		cost += s.cost * float64(len(s.rows))
	}
	return cost * (1 - o.Effort.Tight.WideGap)
}

func (b *block) total(prices []float64) (total float64) {
	for row, price := range prices {
		total += price * float64(b.counts[row])
	}
	return total
}

// raiseFloors uses each row's exact nearest neighbours. A group is at least as wide as any pair in it, and
// a row's share of the scatter of k points is the sum of its squared distances over 2k.
func (b *block) raiseFloors(near *neighbours, keepSpreads bool) {
	var pairs []float64
	for row := range int32(b.n) {
		pairs = b.nearestPairs(pairs[:0], near, row)
		floor := b.floors[row]
		switch {
		case len(pairs) == 0:
		case !b.scatters():
			floor = max(floor, slices.Max(pairs))
		case b.boxes.Used > 0:
			floor = max(floor, slices.Max(pairs)*2/float64(b.k))
		}
		if b.boxes.Used == 0 {
			spread := b.spread(pairs)
			floor += spread[b.k-1]
			if keepSpreads {
				b.spreads = append(b.spreads, spread)
			}
		}
		if len(pairs) < b.k-1 && !math.IsInf(b.ceilings[row], 1) {
			floor = b.ceilings[row] // every group of this row has one from outside
		}
		b.floors[row] = min(floor, b.ceilings[row])
	}
}

// nearestPairs appends what a row would lose in a pair with each of its k-1 nearest others, if there are so many.
// A pair with a copy of itself counts as 0.
func (b *block) nearestPairs(pairs []float64, near *neighbours, row int32) []float64 {
	const margin = 1e-6 // single precision may have put near costs in the wrong order
	admit := func(pair float64, copies int32) {
		for range min(int(copies), b.k-1-len(pairs)) {
			pairs = append(pairs, pair)
		}
	}
	admit(0, b.counts[row]-1)
	for i, other := range near.of(row) {
		if other == row {
			break
		}
		pair := float64(near.costs[int(row)*near.each+i])
		admit(pair+float64(b.offset)-margin*math.Abs(pair), b.counts[other])
	}
	return pairs
}

// spread sums the shares of the scatter that go with the first 0 to k-1 pairs.
// In a pair, a row loses a quarter of the squared distance.
func (b *block) spread(pairs []float64) []float64 {
	sums := make([]float64, b.k)
	for m := 1; m < b.k; m++ {
		sums[m] = sums[m-1]
		if m <= len(pairs) {
			sums[m] += pairs[m-1] * 2 / float64(b.k)
		}
	}
	return sums
}
