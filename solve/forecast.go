package solve

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// forecast chooses the target of each pass from what the earlier ones took.
// It only decides how time is spent: no bound depends on its being right.
type forecast struct {
	measured []measurement // by ascending target
	spent    float64       // seconds, on all passes

	// A sample of the proof corrects the forecast where lower targets take no longer. That is so
	// when the search runs out of people before the number of attributes matters.
	sampledTarget  int
	sampledSeconds float64
}

// measurement is what a pass took.
type measurement struct {
	target  int
	seconds float64 // for each open branch
	spent   float64 // in all, also if it was cut off
}

// plan is what a pass should do.
type plan struct {
	target  int
	seconds float64 // as forecast
	limit   float64 // the pass gives way to an easier one if it is set to take more seconds than this
	// proofSeconds is the forecast for the pass that would prove the best group.
	proofSeconds float64
}

func (f *forecast) record(m measurement) {
	f.spent += m.spent
	if m.target == f.sampledTarget {
		f.sampledSeconds = math.Inf(1) // the pass says more
	}

	byTarget := func(a, b measurement) int { return cmp.Compare(a.target, b.target) }
	if at, found := slices.BinarySearchFunc(f.measured, m, byTarget); found {
		f.measured[at] = m
	} else {
		f.measured = slices.Insert(f.measured, at, m)
	}
}

// branchSeconds forecasts the time for one branch. It takes that to fall as a power of the target,
// whose exponent it reads from the two nearest measurements.
func (f *forecast) branchSeconds(target int) float64 {
	// The exponent is 7 to 15 on ratings and up to 60 on dense graphs. Two close measurements can give anything.
	const flattest, steepest = 6, 100
	if len(f.measured) == 0 {
		return 0
	}

	above := sort.Search(len(f.measured)-1, func(i int) bool { return f.measured[i].target >= target })
	nearest, exponent := f.measured[above], float64(flattest)
	if len(f.measured) > 1 {
		low, high := f.measured[max(0, above-1)], f.measured[max(1, above)]
		exponent = math.Log(low.seconds/high.seconds) / math.Log(float64(high.target)/float64(low.target))
		if above == 0 || target > nearest.target {
			exponent = max(flattest, exponent)
		}
	}
	return nearest.seconds * math.Pow(float64(nearest.target)/float64(target), max(0, min(exponent, steepest)))
}

// next plans a pass, with so many seconds left.
func (f *forecast) next(proof *proof, left float64) plan {
	const (
		firstSeconds = 0.01
		growth       = 3    // each pass takes this many times as long as all before it, so they waste a third
		leap         = 40   // the proof comes next if it takes at most this many times as long, which wastes less
		usable       = 0.97 // of the time left; the rest lets a pass that falls short be finished at a higher target
	)
	ascending := slices.Sorted(slices.Values(proof.bounds))
	seconds := func(target int) float64 {
		return f.branchSeconds(target) * float64(len(ascending)-sort.SearchInts(ascending, target))
	}

	spent := max(f.spent, firstSeconds)
	wish := growth * spent
	if (1+growth)*wish > left { // no further pass of full length would fit
		wish = 0.85 * left
	}

	// A forecast is not trusted for more than a quarter below the bound.
	lowest := max(proof.value+1, proof.bound*3/4)
	target := lowest + sort.Search(proof.bound-lowest, func(i int) bool { return seconds(lowest+i) <= wish })
	next := plan{target: target, proofSeconds: seconds(proof.value + 1)}
	next.seconds = seconds(target)
	trusted := lowest == proof.value+1
	if f.sampledTarget == proof.value+1 && f.sampledSeconds < next.proofSeconds {
		next.proofSeconds, trusted = f.sampledSeconds, true
	}
	if trusted && next.proofSeconds <= min(leap*spent, 1.2*left) {
		next.target, next.seconds = proof.value+1, next.proofSeconds
	}

	next.limit = min(usable*left, 4*max(wish, next.seconds))
	if next.target == proof.bound { // there is no easier pass
		next.limit = math.Inf(1)
	}
	return next
}
