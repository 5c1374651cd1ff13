package attack

import (
	"cmp"
	"math"
	"slices"
)

// match says how well a class fits the person under attack.
type match struct {
	class  int32 // its id
	labels []int32

	misses   int     // how many of its labels are not true of the person
	distance float64 // squared
	// width is the logarithm of the share of people under its true labels, if the axes were independent.
	width float64
	// chance is the same for the people who come as close as this person, on all axes.
	chance float64
	// evidence is the logarithm of how much likelier the person's values are for a member of the class than
	// for anybody, times the size of the class. Lying where somebody is known to lie counts most.
	evidence float64
}

// findMatches measures the classes that either search proposes, and sorts them by distance and then by width.
func (a *attacker) findMatches() {
	a.found = a.searcher.closest(a.found[:0], a.values, byDistance)
	a.found = a.searcher.closest(a.found, a.values, byChance)

	a.matches = a.matches[:0]
	for _, row := range a.found {
		a.matches = append(a.matches, a.match(row))
	}

	slices.SortStableFunc(a.matches, func(one, other match) int {
		return cmp.Or(cmp.Compare(one.distance, other.distance), cmp.Compare(one.width, other.width))
	})
}

const (
	// untrueLabel is how much less likely a label that is not true of a person makes it that the class is theirs.
	// It is not 0, because a tool may have moved the values, as a shift of dates does.
	untrueLabel = 0.02
	// leastFree is the least number of a class's rows that are taken to lie anywhere under a label.
	leastFree = 0.5
)

func (a *attacker) match(row int32) match {
	m := match{class: a.classes.ids[row], labels: a.classes.row(row)}
	size := float64(a.sizes[m.class])
	var width, chance, evidence logProduct

	for c, label := range m.labels {
		axis, rank := a.axes[c], a.values[c]
		nearest := axis.nearest(label, rank)
		rows, total := axis.boxes[label].rows, float64(axis.Known.Total())

		m.distance += axis.squared(rank, nearest)
		chance.times(float64(axis.asClose(rank, nearest, rows)) / total)
		if nearest != rank {
			m.misses++
			evidence.times(untrueLabel)
			continue
		}
		width.times(float64(rows) / total)

		// One row of the class lies in each part that is known to occur, and the others lie anywhere.
		free := max(leastFree, size-float64(len(axis.occurring[label])))
		ratio := free / float64(rows)
		if part, found := axis.occurringAt(label, rank); found {
			ratio += 1 / float64(axis.Known.In(part.First, part.Last))
		}
		evidence.times(ratio * total / size)
	}

	evidence.times(size)
	m.width, m.chance, m.evidence = width.log(), chance.log(), evidence.log()

	return m
}

// logProduct is the logarithm of a product, which it takes only now and then. The zero value stands for 1.
type logProduct struct{ logarithm, factor float64 }

func (p *logProduct) times(factor float64) {
	// Far enough from the limits of a float for one more factor.
	const safe = 1e200

	p.factor = cmp.Or(p.factor, 1) * factor
	if p.factor > safe || p.factor < 1/safe {
		*p = logProduct{logarithm: p.log()}
	}
}

func (p *logProduct) log() float64 { return p.logarithm + math.Log(cmp.Or(p.factor, 1)) }

// best returns the first of the matches that score highest.
func (a *attacker) best(score func(*match) float64) *match {
	best := &a.matches[0]
	for i := range a.matches {
		if score(&a.matches[i]) > score(best) {
			best = &a.matches[i]
		}
	}
	return best
}

func leastChance(m *match) float64 { return -m.chance }

func mostEvidence(m *match) float64 { return m.evidence }
