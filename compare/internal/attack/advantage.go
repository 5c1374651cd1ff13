package attack

import "math"

// Z95 is the number of standard errors that a 95% interval reaches to each side.
const Z95 = 1.96

// Advantage says how much more often an attack succeeds on members than on the control.
type Advantage struct {
	Members, Control float64
	Risk, Low, High  float64
	Attack           string // the one that scored the last round
}

// tally counts attempts and successes.
type tally struct{ people, successes float64 }

func (t *tally) add(success bool) {
	t.people++
	if success {
		t.successes++
	}
}

// tallies are those of the control and of the members.
type tallies struct{ control, members tally }

func (t *tallies) add(member, success bool) {
	if member {
		t.members.add(success)
	} else {
		t.control.add(success)
	}
}

// bestAdvantage scores each round by the attack whose risk was surest to be high in the earlier ones.
func bestAdvantage(rounds [][]target, names []string, successes func(*target) []bool) Advantage {
	var scored tallies
	tried := make([]tallies, len(names))
	best := 0

	for round, targets := range rounds {
		for attack := 0; attack < len(tried) && round > 0; attack++ {
			if tried[attack].advantage().Low > tried[best].advantage().Low {
				best = attack
			}
		}

		for i := range targets {
			t := &targets[i]
			for attack, success := range successes(t) {
				tried[attack].add(t.member, success)
			}
			if round > 0 {
				scored.add(t.member, successes(t)[best])
			}
		}
	}

	result := scored.advantage()
	result.Attack = names[best]

	return result
}

// AdvantageOf compares a share of some members with a share of some people of the control.
func AdvantageOf(ofMembers float64, members int, ofControl float64, control int) Advantage {
	return tallies{
		members: tally{float64(members), math.Round(ofMembers * float64(members))},
		control: tally{float64(control), math.Round(ofControl * float64(control))},
	}.advantage()
}

// advantage works out (m − c) / (1 − c), which is 1 less the ratio of the two rates of failure. Its interval
// combines their Wilson intervals, by the method of variance estimates recovery (Donner and Zou 2012).
func (t tallies) advantage() Advantage {
	a := Advantage{Members: t.members.successes / t.members.people, Control: t.control.successes / t.control.people}

	// An attack that never fails on strangers leaves nothing for the release to give away, and no way to measure it.
	if a.Control == 1 {
		a.Low, a.High = -1, 1
		return a
	}

	top, bottom := 1-a.Members, 1-a.Control
	topLow, topHigh := Wilson(top, t.members.people)
	bottomLow, bottomHigh := Wilson(bottom, t.control.people)

	// Each limit of the ratio is a root of a quadratic equation.
	product := top * bottom
	root := func(topLimit, bottomLimit float64) float64 {
		return math.Sqrt(max(0, product*product-topLimit*(2*top-topLimit)*bottomLimit*(2*bottom-bottomLimit)))
	}
	greatest := (product + root(topHigh, bottomLow)) / (bottomLow * (2*bottom - bottomLow))
	least := 0.0
	if top > 0 {
		least = topLow * (2*top - topLow) / (product + root(topLow, bottomHigh))
	}

	a.Risk, a.Low, a.High = 1-top/bottom, 1-greatest, 1-least
	return a
}

// Wilson returns the 95% interval of a share that was seen among n.
func Wilson(share, n float64) (low, high float64) {
	pull := Z95 * Z95 / n
	centre := (share + pull/2) / (1 + pull)
	reach := Z95 * math.Sqrt(share*(1-share)/n+pull/(4*n)) / (1 + pull)

	// The share itself stays inside, whatever the rounding.
	return min(share, max(0, centre-reach)), max(share, min(1, centre+reach))
}
