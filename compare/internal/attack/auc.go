package attack

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kithdata/kith/compare/internal/regression"
)

// AUC is the chance that an attack scores a member above a person of the control. A tie counts half.
type AUC struct {
	Value, Low, High float64
	Attack           string // the one that scored the last round
}

// placements holds, for each member and each person of the control, the share of their pairs with the other group that
// are ordered rightly. Both have the AUC as their mean, and together they give its variance (DeLong et al. 1988).
type placements struct{ members, control []float64 }

// place compares the people of one round. They keep their order, so that two attacks can be paired.
func place(targets []target, score func(*target) float64) (p placements) {
	for i := range targets {
		if t := &targets[i]; t.member {
			p.members = append(p.members, score(t))
		} else {
			p.control = append(p.control, score(t))
		}
	}
	members, control := slices.Sorted(slices.Values(p.members)), slices.Sorted(slices.Values(p.control))

	for i, own := range p.members {
		p.members[i] = percentile(control, own)
	}
	for i, own := range p.control {
		p.control[i] = 1 - percentile(members, own)
	}
	return p
}

// percentile is the share of some sorted numbers that lie below another. Those that equal it count half.
func percentile(sorted []float64, number float64) float64 {
	below, _ := slices.BinarySearch(sorted, number)
	upTo := sort.Search(len(sorted), func(i int) bool { return sorted[i] > number })

	return float64(below+upTo) / float64(2*len(sorted))
}

func (p *placements) add(more placements) {
	p.members = append(p.members, more.members...)
	p.control = append(p.control, more.control...)
}

func (p placements) meanAndVariance() (mean, variance float64) {
	mean, amongMembers := stat.MeanVariance(p.members, nil)
	return mean, amongMembers/float64(len(p.members)) + stat.Variance(p.control, nil)/float64(len(p.control))
}

// margin is by how many standard errors an attack must beat the usual one.
// Without it, luck in the first small rounds would often choose a worse one.
const margin = 1.5

// leadOver is by how much p's AUC beats another on the same people, less the margin.
func (p placements) leadOver(other placements) float64 {
	difference := placements{slices.Clone(p.members), slices.Clone(p.control)}
	floats.Sub(difference.members, other.members)
	floats.Sub(difference.control, other.control)

	mean, variance := difference.meanAndVariance()
	return mean - margin*math.Sqrt(variance)
}

// bestAUC scores each round by the usual attack, unless another clearly beat it in the earlier ones.
func bestAUC(ctx context.Context, rounds [][]target, usual int) (AUC, error) {
	toPercentiles(rounds)

	var scored placements
	var tried [scores]placements
	best := usual

	// The combination is always fitted to earlier rounds, so it is judged as fairly as the others.
	var weights [scores]float64
	weights[usual] = 1

	for round, targets := range rounds {
		var placed [scores]placements
		for s := range combination {
			placed[s] = place(targets, func(t *target) float64 { return t.scores[s] })
		}
		placed[combination] = place(targets, func(t *target) float64 { return floats.Dot(weights[:], t.scores[:]) })

		if round > 0 {
			scored.add(placed[best])
		}
		if round == len(rounds)-1 {
			break
		}

		for s := range tried {
			tried[s].add(placed[s])
		}
		best = leader(tried, usual)

		if err := fitWeights(ctx, &weights, rounds[:round+1]); err != nil {
			return AUC{}, err
		}
	}

	return scored.auc(membershipNames[best]), nil
}

func leader(tried [scores]placements, usual int) int {
	best, bestLead := usual, 0.0
	for s := range tried {
		if lead := tried[s].leadOver(tried[usual]); lead > bestLead {
			best, bestLead = s, lead
		}
	}
	return best
}

// toPercentiles puts all scores on one scale, without a look at who is a member.
func toPercentiles(rounds [][]target) {
	for s := range scores {
		var all []float64
		for _, targets := range rounds {
			for i := range targets {
				all = append(all, targets[i].scores[s])
			}
		}
		slices.Sort(all)

		for _, targets := range rounds {
			for i := range targets {
				targets[i].scores[s] = percentile(all, targets[i].scores[s])
			}
		}
	}
}

// leastToFit people are needed for the weights to be more than noise.
const leastToFit = 20 * scores

// fitWeights finds the sum of the scores that best tells the members of some rounds, by logistic regression.
func fitWeights(ctx context.Context, weights *[scores]float64, rounds [][]target) error {
	targets := slices.Concat(rounds...)
	if len(targets) < leastToFit {
		return nil
	}

	rows := func(visit func(x []regression.Entry, y float64)) {
		x := make([]regression.Entry, 1+scores)
		for i := range targets {
			x[0] = regression.Entry{Value: 1}
			for s, score := range targets[i].scores {
				x[1+s] = regression.Entry{Column: 1 + s, Value: score}
			}

			if targets[i].member {
				visit(x, 1)
			} else {
				visit(x, 0)
			}
		}
	}

	fit, err := regression.Estimate(
		ctx,
		regression.Design{Columns: 1 + scores, Intercept: true, Rows: rows},
		regression.Binomial,
	)
	if err != nil {
		return err
	}

	for s, weight := range fit.Estimates[1:] {
		if weights[s] = weight; math.IsNaN(weight) {
			weights[s] = 0 // the score is the same for everybody, or repeats another
		}
	}
	return nil
}

// auc takes the Wilson interval of a share with the same variance, which stays between 0 and 1.
func (p placements) auc(attack string) AUC {
	mean, variance := p.meanAndVariance()
	mean = min(1, mean)

	people := float64(min(len(p.members), len(p.control)))
	if variance > 0 && 0 < mean && mean < 1 {
		people = mean * (1 - mean) / variance
	}

	low, high := Wilson(mean, people)
	return AUC{mean, low, high, attack}
}
