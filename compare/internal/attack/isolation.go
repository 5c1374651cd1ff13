package attack

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// The kinds of description that are made from a release. One isolates a person if it fits them and no
// other member. For a person of the control, that is what would have happened had they been in the table.
const (
	wholeRow = iota
	rowAndValue
	rowButOne
	rowNearly
	rowRoughly
	singleValue
	isolations
)

var isolationNames = [isolations]string{
	wholeRow:    "a released row as it stands",
	rowAndValue: "a released row, with one label narrowed to a value that it is known to hold",
	rowButOne:   "a released row without one of its columns",
	rowNearly:   "a released row, with its numbers give or take a tenth of a standard deviation",
	rowRoughly:  "a released row, with its numbers give or take a third of a standard deviation",
	singleValue: "a single value that the release holds exactly",
}

const (
	// mostFitting is how many other rows may fit a class before narrowing one of its labels is given up.
	mostFitting = 200
	// triedClasses is how many classes each kind of description is tried with, for one person.
	triedClasses = 3
)

// description says which values fit on each axis.
type description struct {
	covers []index.Spans
	boxes  []box
	spans  []index.Span // room for covers of one span
}

func (d *description) set(c int, span index.Span) {
	const allRanks = 1<<64 - 1

	d.spans[c] = span
	d.covers[c] = d.spans[c : c+1]
	d.boxes[c] = box{first: span.First, last: span.Last, mask: allRanks}
}

func (d *description) fits(values []int32) bool {
	for c, rank := range values {
		if b := &d.boxes[c]; !b.mayCover(rank) || b.holes && !d.covers[c].Has(rank) {
			return false
		}
	}
	return true
}

// describe starts a description with the labels of a class.
func (a *attacker) describe(m *match) {
	d := &a.asked
	if d.spans == nil {
		*d = description{make([]index.Spans, len(a.axes)), make([]box, len(a.axes)), make([]index.Span, len(a.axes))}
	}

	for c, label := range m.labels {
		d.covers[c], d.boxes[c] = a.axes[c].covers(label), a.axes[c].boxes[label]
	}
}

// isolate notes the kinds of description that fit the row under attack, and no other member.
func (a *attacker) isolate() {
	isolated := &a.target.isolated

	fitting, almost := 0, 0
	for i := range a.matches {
		m := &a.matches[i]

		if m.misses == 0 && fitting < triedClasses && !isolated[wholeRow] {
			fitting++
			a.describe(m)
			narrowed := a.aloneIfNarrowed(m)
			isolated[wholeRow] = len(a.others) == 0
			isolated[rowAndValue] = isolated[rowAndValue] || narrowed
		}

		if m.misses == 1 && almost < triedClasses && !isolated[rowButOne] {
			almost++
			a.describeWithoutMiss(m)
			isolated[rowButOne] = a.aloneIfNarrowed(m)
		}
	}

	// Leaving a column out only adds descriptions.
	isolated[rowButOne] = isolated[rowButOne] || isolated[rowAndValue]

	isolated[rowNearly] = isolated[rowNearly] || a.aloneNear(&a.matches[0], 1.0/10)
	isolated[rowRoughly] = isolated[rowRoughly] || a.aloneNear(&a.matches[0], 1.0/3)
	isolated[singleValue] = isolated[singleValue] || a.aloneInValue()
}

func (a *attacker) describeWithoutMiss(m *match) {
	a.describe(m)

	for c, label := range m.labels {
		if a.axes[c].nearest(label, a.values[c]) != a.values[c] {
			a.asked.set(c, index.Span{Last: int32(len(a.axes[c].Texts)) - 1})
		}
	}
}

// aloneIfNarrowed reports whether nobody else fits the description, once one of the class's
// labels is narrowed to a part that is known to occur.
func (a *attacker) aloneIfNarrowed(m *match) bool {
	limit := 1
	if a.labelled {
		limit = mostFitting
	}

	a.findOthers(limit)
	if len(a.others) == 0 || len(a.others) >= limit {
		return len(a.others) == 0
	}

	for c, label := range m.labels {
		part, found := a.axes[c].occurringAt(label, a.values[c])
		inPart := func(row int32) bool {
			return part.First <= a.original.row(row)[c] && a.original.row(row)[c] <= part.Last
		}

		if found && !slices.ContainsFunc(a.others, inPart) {
			return true
		}
	}
	return false
}

// aloneNear reports whether only the person fits a class whose numbers are widened by some standard deviations.
func (a *attacker) aloneNear(m *match, deviations float64) bool {
	a.describe(m)

	for c, axis := range a.axes {
		if b := a.asked.boxes[c]; b.last < axis.ordered {
			margin := deviations / axis.unit
			a.asked.set(c, axis.Between(axis.Positions[b.first]-margin, axis.Positions[b.last]+margin))
		}
	}
	if !a.asked.fits(a.values) {
		return false
	}

	a.findOthers(1)
	return len(a.others) == 0
}

// aloneInValue reports whether the release spells out a value of the person that no other member has.
func (a *attacker) aloneInValue() bool {
	for c, axis := range a.axes {
		rank := a.values[c]

		others := axis.Held.Of(rank)
		for _, row := range a.target.rows {
			if a.target.member && axis.Original[row] == rank {
				others--
			}
		}

		if others == 0 && axis.released[rank] > 0 {
			return true
		}
	}
	return false
}

// findOthers lists rows of other members that fit the description, up to a limit.
func (a *attacker) findOthers(limit int) {
	a.others = a.others[:0]
	a.collect(0, limit)
}

func (a *attacker) collect(at int32, limit int) {
	if len(a.others) >= limit {
		return
	}

	boxes := a.original.boxesOf(at)
	for c := range boxes {
		if !boxes[c].meets(&a.asked.boxes[c]) {
			return
		}
	}

	n := a.original.nodes[at]
	if n.left != 0 {
		a.collect(n.left, limit)
		a.collect(n.right, limit)
		return
	}

	for row := n.from; row < n.to && len(a.others) < limit; row++ {
		if a.asked.fits(a.original.row(row)) && !a.isTarget(a.original.ids[row]) {
			a.others = append(a.others, row)
		}
	}
}

// isTarget reports whether a row of the original belongs to the person under attack.
func (a *attacker) isTarget(row int32) bool {
	if a.Members != nil {
		row = int32(a.Members[row])
	}
	return a.target.member && row == a.target.person
}
