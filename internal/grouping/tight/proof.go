package tight

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// proof finds by how much the prices of a group of k can exceed its cost.
// Each group is met at its anchor, which is its row of the highest price.
type proof struct {
	*Rows   // by rising price
	k       int
	counts  []int32
	prices  []float64
	spreads [][]float64 // as in block
	sweeper *sweeper
	sketch  *sketch            // nil unless the rows are wide
	onBatch func(done float64) // hears how far complete is; it may be nil
	byPrice []int32            // the rows by rising price, also after some were lowered
}

// undercut is the answer for one anchor.
type undercut struct {
	excess float64 // of the prices over the cost: no group has more
	work   float64
}

func (b *block) newProof(prices []float64) *proof {
	order := index.Sequence(b.n)
	sortByPrice(order, prices)
	p := &proof{Rows: b.take(order), k: b.k}
	for _, row := range order {
		p.counts = append(p.counts, b.counts[row])
		p.prices = append(p.prices, prices[row])
		if b.spreads != nil {
			p.spreads = append(p.spreads, b.spreads[row])
		}
	}
	p.sweeper = p.newSweeper(index.Sequence(b.n))
	if p.suitsSketch() {
		p.sketch = p.newSketch()
	}
	p.byPrice = index.Sequence(b.n)
	return p
}

// plan is some prices, and what a sample says of proving them.
type plan struct {
	share float64 // of the way from the floors to the tuned prices
	work  float64 // for each row
}

// mostOfOne is the work that one anchor may take, if they get so much on average.
func (b *block) mostOfOne(work float64) float64 {
	const (
		mostTimes = 300
		// Among wide rows, many anchors take all that they get. A small table's sample would cost more than its proof.
		mostShare = 1.0 / 50
	)
	if b.suitsSketch() {
		return work * max(1, min(mostTimes, mostShare*float64(b.n)))
	}
	return work * mostTimes
}

// prove returns the bound that some prices give, with about the given work for each row. Lower prices are far
// quicker to prove, so it first tries on a sample how far to move them from the floors.
//
// A proof that is cut off shows nothing. So before a long one, it proves prices that take a small part of the work.
func (b *block) prove(ctx context.Context, tuned []float64, work, enough float64, threads int) (bound float64) {
	const (
		longWork     = 5e7 // a second or so
		interimShare = 0.125
		from, middle = 0.3, 0.4 // of the block's work
	)
	complete := func(chosen plan, from, to float64) {
		p := b.newProof(b.towards(tuned, chosen.share))
		p.onBatch = func(done float64) { b.report.tell(proving, from+done*(to-from), bound) }
		bound = max(bound, p.complete(ctx, b.mostOfOne(work)*min(1, work/chosen.work), threads))
	}

	plans := b.plans(ctx, tuned, work, enough, threads)
	if len(plans) == 0 {
		return 0 // stopped
	}

	best := plans[len(plans)-1]
	for _, interim := range slices.Backward(plans) {
		if best.work*float64(b.n) >= longWork && interim.work <= interimShare*best.work {
			complete(interim, from, middle)
			break
		}
	}
	complete(best, middle, 1)
	return bound
}

// plans lists prices that the work can afford to prove, by rising bound, up to the first whose bound is enough.
func (b *block) plans(ctx context.Context, tuned []float64, work, enough float64, threads int) (plans []plan) {
	const (
		overdraft = 1.5 // times the mean work; the sample may need that much
		// The proof loses less than the sample's excess, since a lowered price also settles the groups of later rows.
		lostShare = 0.8
	)
	highest := math.Inf(-1)
	for _, share := range []float64{0.3, 0.5, 0.6, 0.7, 0.75, 0.8, 0.84, 0.88, 0.92, 0.96, 0.985, 1} {
		mixed := b.towards(tuned, share)
		excess, spent := b.newProof(mixed).estimate(ctx, b.mostOfOne(work), threads)
		if problem.Ended(ctx) {
			return nil
		}
		if spent > overdraft*work && plans != nil {
			break
		}

		if estimate := b.total(mixed) - lostShare*excess; estimate > highest {
			highest = estimate
			plans = append(plans, plan{share, spent})
		}
		if highest >= enough {
			break
		}
	}
	return plans
}

// towards moves the prices from the floors by about a share of the way to the tuned ones. The search for a box
// grows steeply with its anchor's price, so there the rows that have far to go stay further back.
func (b *block) towards(tuned []float64, share float64) []float64 {
	var rises, squares float64
	for row, price := range tuned {
		rise := max(0, price-b.floors[row])
		rises += rise * float64(b.counts[row])
		squares += rise * rise * float64(b.counts[row])
	}
	mixed := make([]float64, b.n)
	for row, price := range tuned {
		rise := price - b.floors[row]
		behind := 1 - share
		if !b.scatters() && squares > 0 {
			behind = min(1, behind*math.Sqrt(max(0, rise)*rises/squares))
		}
		mixed[row] = min(price-behind*rise, b.ceilings[row])
	}
	return mixed
}

// estimate searches around evenly spaced anchors. It returns the excess of all rows, and the mean work of one.
func (p *proof) estimate(ctx context.Context, limit float64, threads int) (excess, work float64) {
	size := min(p.n, max(64, p.n/40))
	sample := make([]int32, size)
	for i := range sample {
		sample[i] = int32((2*i + 1) * p.n / (2 * size))
	}

	var most, second float64
	for i, found := range p.searchAll(ctx, sample, limit, threads) {
		most, second = max(most, found.work), max(second, min(most, found.work))
		excess += found.excess * float64(p.counts[sample[i]])
		work += found.work
	}
	if p.sketch != nil {
		work -= most - second // among wide rows, one outlier in the sample can outweigh all others
	}
	return excess * float64(p.n) / float64(size), work / float64(size)
}

// complete lowers each price by the most that a group with that anchor may exceed its cost, and sums them.
// It goes up the rows in batches, so later rows see lowered prices. It holds for any prices below the ceilings.
func (p *proof) complete(ctx context.Context, limit float64, threads int) (bound float64) {
	const margin = 1e-11 // for the sum of floats
	for batch := range slices.Chunk(p.sweeper.list, max(min(p.n/8, 32), p.n/100, 1)) {
		for i, found := range p.searchAll(ctx, batch, limit, threads) {
			p.prices[batch[i]] -= found.excess
		}
		sortByPrice(p.byPrice[:batch[len(batch)-1]+1], p.prices)
		if p.onBatch != nil {
			// The rows of high prices come last, and take by far the longest.
			p.onBatch(math.Pow(float64(batch[len(batch)-1]+1)/float64(p.n), 4))
		}
	}
	for row, price := range p.prices {
		bound += price * float64(p.counts[row])
	}
	return bound - margin*math.Abs(bound)
}

func (p *proof) searchAll(ctx context.Context, anchors []int32, work float64, threads int) []undercut {
	found := make([]undercut, len(anchors))
	searches := make([]*search, threads)
	index.ForEach(threads, len(anchors), func(thread, i int) {
		if searches[thread] == nil {
			searches[thread] = p.newSearch()
		}
		found[i].excess = math.Inf(1)
		if !problem.Ended(ctx) {
			found[i] = searches[thread].around(anchors[i], work)
		}
	})
	return found
}

func sortByPrice(rows []int32, prices []float64) {
	slices.SortFunc(rows, func(x, y int32) int { return cmp.Or(cmp.Compare(prices[x], prices[y]), int(x-y)) })
}
