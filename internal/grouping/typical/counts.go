package typical

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// balance is a transportation problem in which a class cannot be split. Each class takes one of its options, so
// that the weight of each choice is near its target and the cost is low. It is solved by the method of multipliers.
type balance struct {
	options  []option
	starts   []int32   // each class's first option, and then the end
	weights  []float64 // by class
	targets  []float64 // by choice
	required []int32   // the choices that some class must take, if one can

	taken  []int32   // by class: its option, or -1 if it has none
	excess []float64 // by choice: its weight beyond the target
	prices []float64 // by choice, for each unit of weight
	slopes []float64 // by choice: how the price rises with the excess
}

// option is a choice that a class may take, and what its rows then lose.
type option struct {
	choice int32
	cost   float64
}

func cheapest(options []option) (best int) {
	for i, o := range options {
		if o.cost < options[best].cost {
			best = i
		}
	}
	return best
}

// solve returns the choice of each class, or None.
func (b *balance) solve(random *rand.Rand) []int32 {
	const (
		pricingRounds = 40
		closingRounds = 12  // in which the counts come to outweigh any cost
		growth        = 1.3 // of the slopes in a round of pricing
		// largestStep is the most that one class may move a price, as a share of what it usually costs to leave the
		// best option. Larger steps would make the prices swing, since no count can be met exactly.
		largestStep = 0.25
	)

	free := b.start()
	random.Shuffle(len(free), func(i, j int) { free[i], free[j] = free[j], free[i] })
	movable, usualCost, usualWeight := b.measure(free)

	stiffness := 0.5
	for round := 0; round < pricingRounds && len(free) > 0; round++ {
		for choice, weight := range movable {
			b.slopes[choice] = usualCost / usualWeight * min(stiffness/weight, largestStep/usualWeight)
		}
		b.respond(free)
		for choice, excess := range b.excess {
			b.prices[choice] += float64(b.slopes[choice] * excess)
		}
		stiffness *= growth
	}

	for range closingRounds {
		for choice := range b.slopes {
			b.slopes[choice] *= 2
		}
		b.respond(free)
	}
	b.keepRequired(free)

	choices := make([]int32, len(b.taken))
	for class, taken := range b.taken {
		choices[class] = None
		if taken >= 0 {
			choices[class] = b.options[taken].choice
		}
	}
	return choices
}

// start gives each class its cheapest option, and returns those that have several.
// The weight of the values that nobody may take is shared among the targets of the others.
func (b *balance) start() (free []int32) {
	b.taken = make([]int32, len(b.weights))
	b.excess = make([]float64, len(b.targets))
	b.prices = make([]float64, len(b.targets))
	b.slopes = make([]float64, len(b.targets))

	supply := 0.0
	for class, weight := range b.weights {
		options := b.options[b.starts[class]:b.starts[class+1]]
		if len(options) == 0 {
			b.taken[class] = -1
			continue
		}
		b.taken[class] = b.starts[class] + int32(cheapest(options))
		b.excess[b.options[b.taken[class]].choice] += weight
		supply += weight
		if len(options) > 1 && weight > 0 {
			free = append(free, int32(class))
		}
	}

	offered := make([]bool, len(b.targets))
	demand := 0.0
	for _, o := range b.options {
		if !offered[o.choice] {
			offered[o.choice] = true
			demand += b.targets[o.choice]
		}
	}
	for choice, target := range b.targets {
		if offered[choice] && demand > 0 {
			b.excess[choice] -= target * supply / demand
		}
	}
	return free
}

// measure returns the weight that can take each choice, and the mean extra cost of an option and weight of a class.
func (b *balance) measure(free []int32) (movable []float64, cost, weight float64) {
	const leastCost = 1e-9 // where all options cost the same, any price will do
	movable = make([]float64, len(b.targets))
	others := 0
	for _, class := range free {
		options := b.options[b.starts[class]:b.starts[class+1]]
		for _, o := range options {
			movable[o.choice] += b.weights[class]
			cost += o.cost - b.options[b.taken[class]].cost
		}
		others += len(options) - 1
		weight += b.weights[class] / float64(len(free))
	}
	return movable, max(leastCost, cost/float64(max(1, others))), weight
}

// respond lets one class after another take the option that is cheapest at the prices.
func (b *balance) respond(free []int32) {
	for _, class := range free {
		weight, best := b.weights[class], b.taken[class]
		b.excess[b.options[best].choice] -= weight

		priced := func(at int32) float64 {
			o := b.options[at]
			return o.cost + float64(weight*(b.prices[o.choice]+float64(b.slopes[o.choice]*(b.excess[o.choice]+weight/2))))
		}
		least := priced(best)
		for at := b.starts[class]; at < b.starts[class+1]; at++ {
			if cost := priced(at); cost < least {
				best, least = at, cost
			}
		}

		b.taken[class] = best
		b.excess[b.options[best].choice] += weight
	}
}

// keepRequired gives a class to each required choice that has none. Where that class was the last of
// another choice, that one gets a class in turn, as along an augmenting path of a matching.
func (b *balance) keepRequired(free []int32) {
	classes := make([]int, len(b.targets))
	for _, taken := range b.taken {
		if taken >= 0 {
			classes[b.options[taken].choice]++
		}
	}
	lost := slices.DeleteFunc(slices.Clone(b.required), func(choice int32) bool { return classes[choice] > 0 })
	if len(lost) == 0 {
		return
	}

	type offer struct{ class, option int32 }
	offers := make([][]offer, len(b.targets))
	for _, class := range free {
		for at := b.starts[class]; at < b.starts[class+1]; at++ {
			offers[b.options[at].choice] = append(offers[b.options[at].choice], offer{class, at})
		}
	}
	holder := func(o offer) int32 { return b.options[b.taken[o.class]].choice }

	visited := make([]bool, len(b.targets))
	var path []int32
	var serve func(choice int32) bool
	serve = func(choice int32) bool {
		visited[choice], path = true, append(path, choice)
		slices.SortStableFunc(offers[choice], func(x, y offer) int {
			rise := func(o offer) float64 { return b.options[o.option].cost - b.options[b.taken[o.class]].cost }
			return cmp.Compare(rise(x), rise(y))
		})

		at := slices.IndexFunc(offers[choice], func(o offer) bool { return holder(o) != choice && classes[holder(o)] > 1 })
		if at < 0 {
			at = slices.IndexFunc(offers[choice], func(o offer) bool { return !visited[holder(o)] && serve(holder(o)) })
		}
		if at < 0 {
			return false
		}

		o := offers[choice][at]
		classes[holder(o)]--
		classes[choice]++
		b.taken[o.class] = o.option
		return true
	}

	for _, choice := range lost {
		// What a failed search has visited leads nowhere, so it stays marked.
		if path = path[:0]; serve(choice) {
			for _, passed := range path {
				visited[passed] = false
			}
		}
	}
}
