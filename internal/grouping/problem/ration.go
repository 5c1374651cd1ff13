package problem

import "math"

// Ration keeps the groups of one region of an annealing near their share of a budget.
// A class costs more the further they are above it.
type Ration struct {
	Count int // of the groups

	wanted    int
	classCost float64
	stiffness float64 // how often that cost doubles for each class too many
}

// Charge is the cost of a change in the number of groups. R may be nil, for no budget.
func (r *Ration) Charge(change int) float64 {
	// Beyond these the cost is as good as free or forbidding, and could overflow.
	const mostHalvings, mostDoublings, most = 20, 10, 1 << 60
	if r == nil || change == 0 {
		return 0
	}

	over := float64(r.Count-r.wanted) + float64(change)/2
	charge := float64(change) * r.classCost * math.Exp2(max(-mostHalvings, min(r.stiffness*over, mostDoublings)))
	return max(-most, min(charge, most))
}

// Budget shares a number of classes among the regions of an annealing, and finds the cost of a class that meets it.
type Budget struct {
	Classes   int // 0 for no budget
	ClassCost float64
}

// Rations returns one for each region, all nil without a budget. Those of the last epochs are strict.
func (b *Budget) Rations(regions [][]Group, strict bool) []*Ration {
	const (
		looseStiffness  = 30 // doublings if a region had twice its classes
		strictStiffness = 40 // for each class
	)

	rations := make([]*Ration, len(regions))
	if b.Classes == 0 {
		return rations
	}

	var groups, seen, given int
	for _, region := range regions {
		groups += len(region)
	}
	for i, region := range regions {
		seen += len(region)
		r := &Ration{Count: len(region), wanted: b.Classes*seen/groups - given, classCost: b.ClassCost}
		given += r.wanted

		r.stiffness = looseStiffness / float64(len(region))
		if strict {
			r.stiffness = strictStiffness
		}
		rations[i] = r
	}
	return rations
}

// Adjust moves the cost of a class after an epoch that ended with so many groups, and reports whether they fit.
func (b *Budget) Adjust(groups int) bool {
	const gain = 10 // doublings for twice the classes; less than the regions answer to, so that it settles
	if b.Classes == 0 {
		return true
	}

	b.ClassCost *= math.Exp2(max(-1, min(gain*float64(groups-b.Classes)/float64(b.Classes), 1)))
	return groups <= b.Classes
}
