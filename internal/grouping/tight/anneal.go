package tight

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// regionRows is about how many rows, with their neighbours and groups, fit a core's cache.
const regionRows = 6000

// annealer improves the covers of some rows.
type annealer struct {
	*Rows
	problem.Options
	near *neighbours
	ids  []int32
}

// improve anneals a cover. Cooling ever more slowly stops paying, so a small table is annealed several times instead.
func (a annealer) improve(ctx context.Context, groups [][]int32) [][]int32 {
	const paying = 50_000 // moves for each row
	n, effort := float64(a.n), a.Effort.Tight
	// A move takes longer in a wide row, where it also gains less.
	const usualLanes, cheapMoves = 32, 2.5e6 // so few moves are quick in any row
	lanes := len(a.boxes.Weights) + a.pointSize + len(a.changes.Weights)
	effort.LeastMoves = min(effort.LeastMoves, max(cheapMoves, effort.LeastMoves*usualLanes/float64(lanes)))

	if a.wide() {
		effort.LeastMoves = min(effort.LeastMoves, effort.WideMoves)
	}

	moves := max(effort.Moves, min(effort.LeastMoves/n, effort.SmallMoves, 50*n*n))
	cycles := max(1, int(moves/paying))
	for cycle := range cycles {
		groups = a.anneal(ctx, groups, moves/float64(cycles), func(done, cost float64) {
			a.ReportCost("improving the groups", 0.25+0.75*(float64(cycle)+done)/float64(cycles), cost)
		})
		a.Seed++
	}
	return groups
}

// anneal cools once, with the given moves for each row, and returns the best cover that it has seen.
// In each epoch it deals the groups out to regions afresh, and anneals each on a thread of its own.
func (a annealer) anneal(
	ctx context.Context,
	groups [][]int32,
	moves float64,
	report func(done, cost float64),
) [][]int32 {
	const stages = 4 // temperatures in an epoch
	epochs := int(max(2, min(math.Sqrt(moves)/3, 120)))
	steps := epochs * stages
	hottest, coldest := a.temperatures(groups, moves)
	best := groups
	least := a.totalCost(groups)
	places := make([]uint64, a.n)
	for epoch := 0; epoch < epochs && least > 0 && !problem.Ended(ctx); epoch++ {
		report(float64(epoch)/float64(epochs), least)
		regions := a.regions(groups, epoch, a.Options)
		notePlaces(places, regions)
		costs := make([]float64, len(regions))
		index.ForEach(a.Threads, len(regions), func(_, i int) {
			e := a.newExchange(regions[i], a.near, places, a.ids, a.Options)
			e.random = a.Random(1000*(epoch+1) + i).Uint64()
			for step := epoch * stages; step < (epoch+1)*stages; step++ {
				temperature := hottest * math.Pow(coldest/hottest, float64(step)/float64(steps-1))
				if step == steps-1 {
					temperature = 0
				}
				e.run(ctx, temperature, int64(moves*float64(e.n)/float64(steps)))
			}
			regions[i], costs[i] = e.result()
		})
		groups = slices.Concat(regions...)
		if cost := index.Sum(costs); cost < least {
			best, least = groups, cost
		}
	}
	return best
}

// temperatures returns the first and the last. A short search cannot afford to start hot.
func (r *Rows) temperatures(groups [][]int32, moves float64) (hottest, coldest float64) {
	heat := r.heat(groups)
	hottest = heat * min(0.9, 0.05*math.Pow(moves, 0.33))
	coldest = heat * 0.035
	if r.scatters() {
		return 0.55 * hottest, 0.4 * coldest
	}
	return hottest, coldest
}

// notePlaces gives each row its region, in the upper half of a number, and its place there.
func notePlaces(places []uint64, regions [][][]int32) {
	for i, region := range regions {
		place := uint64(i) << 32
		for _, group := range region {
			for _, row := range group {
				places[row] = place
				place++
			}
		}
	}
}

// heat is what a typical row loses beyond what it must.
// Outliers dominate sums of squares, so with means it is the median.
func (r *Rows) heat(groups [][]int32) float64 {
	var costs []float64
	for i := 0; i < len(groups); i += 1 + len(groups)/5000 {
		group := groups[i]
		costs = append(costs, r.cost(group)/float64(len(group))-r.cost(group[:1]))
	}
	mean := index.Sum(costs) / float64(len(costs))
	slices.Sort(costs)
	if r.scatters() {
		return max(costs[len(costs)/2], mean/20, 1e-9)
	}
	return max(mean, 1e-9)
}

// regions cuts the groups, by their first rows, into an even number of regions of about the same size.
func (r *Rows) regions(groups [][]int32, epoch int, o problem.Options) [][][]int32 {
	const fewestRows = 200
	random := o.Random(epoch)
	if r.n < fewestRows || len(groups) < 16 {
		return [][][]int32{groups}
	}
	firsts := make([]int32, len(groups))
	at := make([]int32, r.n)
	for i, group := range groups {
		firsts[i] = group[random.IntN(len(group))]
		at[firsts[i]] = int32(i)
	}
	count := 2 * (1 + r.n/(2*regionRows))
	r.leaves(firsts, kdTree{most: max(1, len(groups)/count/4), random: random, threads: o.Threads})
	regions := make([][][]int32, count)
	seen := 0
	for _, row := range firsts {
		region := seen * count / r.n
		regions[region] = append(regions[region], groups[at[row]])
		seen += len(groups[at[row]])
	}
	return slices.DeleteFunc(regions, func(region [][]int32) bool { return region == nil })
}
