package typical

import (
	"cmp"
	"math"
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
	twoWay   *twoWay   // may be nil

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
	free := b.start()
	if len(free) > 0 {
		// The classes that respond first give way most often, so each column starts at another.
		first := random.IntN(len(free))
		b.settle(slices.Concat(free[first:], free[:first]))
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
		b.count(int32(class), weight)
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

// settle finds the prices, and then closes what is left of each excess.
func (b *balance) settle(free []int32) {
	const (
		// A round takes one step for each class. Many classes make the counts move smoothly, and need fewer rounds.
		steps                    = 400_000
		fewestRounds, mostRounds = 10, 40
		// A stiffness is the price of an excess of all the weight that can move, in usual costs.
		firstStiffness, lastStiffness = 0.5, 2000
		// largestStep is the most that one class may move a price, in usual costs.
		// Larger steps would make the prices swing, since no count can be met exactly.
		largestStep = 0.25
		// In the closing rounds the counts come to outweigh any cost.
		closingRounds, closingGrowth = 8, 3
	)

	movable, usualCost, usualWeight := b.measure(free)
	rounds := min(max(steps/len(free), fewestRounds), mostRounds)
	for round := range rounds {
		stiffness := firstStiffness * math.Pow(lastStiffness/firstStiffness, float64(round)/float64(rounds-1))
		for choice, weight := range movable {
			b.slopes[choice] = usualCost / usualWeight * min(stiffness/weight, largestStep/usualWeight)
		}
		b.respond(free)
		for choice, excess := range b.excess {
			b.prices[choice] += float64(b.slopes[choice] * excess)
		}
	}

	far := func(excess float64) bool { return math.Abs(excess) > usualWeight/2 }
	for round := 0; round < closingRounds && slices.ContainsFunc(b.excess, far); round++ {
		for choice := range b.slopes {
			b.slopes[choice] *= closingGrowth
		}
		if changed := b.respond(free); !changed && rounds < mostRounds {
			break
		}
	}
}

// respond lets one class after another take the option that is cheapest at the prices.
func (b *balance) respond(free []int32) (changed bool) {
	for _, class := range free {
		weight, taken := b.weights[class], b.taken[class]
		best, least := taken, math.Inf(1)
		for at := b.starts[class]; at < b.starts[class+1]; at++ {
			// The class pays the price halfway between the excess without it and with it.
			o, half := b.options[at], weight/2
			if at == taken {
				half = -half
			}
			price := b.prices[o.choice] + float64(b.slopes[o.choice]*(b.excess[o.choice]+half))
			if b.twoWay != nil {
				price += b.twoWay.price(class, o.choice, half)
			}
			if cost := o.cost + float64(weight*price); cost < least {
				best, least = at, cost
			}
		}

		if best != taken {
			b.count(class, -weight)
			b.taken[class] = best
			b.count(class, weight)
			changed = true
		}
	}
	return changed
}

// count adds a weight to the choice that a class has taken.
func (b *balance) count(class int32, weight float64) {
	choice := b.options[b.taken[class]].choice
	b.excess[choice] += weight
	if b.twoWay != nil {
		b.twoWay.add(class, choice, weight)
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
