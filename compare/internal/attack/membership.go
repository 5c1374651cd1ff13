package attack

import "math"

// The scores by which a member is told from a stranger.
const (
	nearestRow = iota
	narrowestClass
	unlikelyCloseness
	knownValues
	standingOut
	singleValues
	// commonness tells nothing by itself. It lets the combination expect less closeness of an unusual person.
	commonness
	scores

	combination = commonness // takes its place among the attacks
)

var membershipNames = [scores]string{
	nearestRow:        "the distance to the nearest released row",
	narrowestClass:    "the narrowest class that fits",
	unlikelyCloseness: "how unlikely it is to come so close to a released row by chance",
	knownValues:       "the values that a class is known to hold",
	standingOut:       "how much nearer one released row is than the next few",
	singleValues:      "rare values that the release holds exactly",
	combination:       "a weighted sum of all attacks",
}

// missPenalty outweighs the width of any class, so that a class that fits beats all that do not.
const missPenalty = 1000

func (a *attacker) membershipScores() (s [scores]float64) {
	nearest := &a.matches[0]
	s[nearestRow] = -nearest.distance

	narrowness := func(m *match) float64 { return -m.width - missPenalty*float64(m.misses) }
	s[narrowestClass] = narrowness(a.best(narrowness))
	s[unlikelyCloseness] = leastChance(a.best(leastChance))

	// The evidence of all classes adds up.
	strongest, sum := a.best(mostEvidence).evidence, 0.0
	for _, m := range a.matches {
		sum += math.Exp(m.evidence - strongest)
	}
	s[knownValues] = strongest + math.Log(sum)

	// Where people are sparse, even their own class is far away, but the others are farther.
	s[standingOut] = 1
	if next := a.matches[min(len(a.matches), candidates)-1]; next.distance > 0 {
		s[standingOut] -= nearest.distance / next.distance
	}

	var common logProduct
	for c, axis := range a.axes {
		holders := float64(axis.Known.Of(a.values[c]))
		common.times(holders / float64(axis.Known.Total()))

		if axis.released[a.values[c]] > 0 {
			s[singleValues] += 1 / holders
		}
	}
	s[commonness] = common.log()

	return s
}
