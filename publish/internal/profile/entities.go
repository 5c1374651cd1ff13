package profile

import (
	"slices"

	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/words"
)

// personhood is what the structure says of the values of a column. Where it cannot tell people from
// groups it says people, since k groups are at least k people.
type personhood int

const (
	noEntity          personhood = iota
	aGroup                       // its rows share something, but differ in sex, birth or age
	isNumberedInOrder            // its rows are together, and its values are serial numbers
	hasConstants                 // several other columns are constant within it
	hasOwnSeries                 // it is unique together with other columns
	hasOwnAge                    // its rows have nearly one age
	hasOwnTimeline               // it is unique together with a time
	hasOwnTraits                 // sex or birth is constant within it
)

const (
	// fewestEntities is the fewest values of a column that is taken for an entity without a name that says so.
	fewestEntities = 5
	// mostRowsEach is the most rows that a value may have on average and still be taken for a person on weak evidence.
	mostRowsEach = 50
	// mostMembers is the largest mean size of groups that are small enough to point at their members.
	mostMembers = 10
)

// mayNameEntities reports whether a column's values repeat and are written as ids are.
func (c Column) mayNameEntities() bool {
	const rowsPerRepeat = 20
	t := c.tally
	repeats := rowsPerRepeat*t.repeats >= t.filled || namesID(t.name) && t.repeats > 0
	return repeats && t.distinct >= fewestEntities && (t.isText() || t.isWhole() || t.scale.Notation.Labelled) &&
		!t.holdsYears()
}

// isTogether reports whether the rows of each value follow each other, as an export lists those of a person.
func (t *tally) isTogether() bool { return t.runs <= 2*t.distinct }

// isNumberedInOrder tells serial numbers with several rows each from a measure that the rows are sorted by.
// A measure in whole numbers has fewer values, and not the same number of rows for each.
func (t *tally) isNumberedInOrder() bool {
	const mostOfMeasure = 150
	serial := t.isWhole() && t.isSerial() || t.mostly(numberedCode.MatchString)
	return serial && t.runs == t.distinct && (t.distinct > mostOfMeasure || t.distinct > mostCodes && !t.uneven)
}

// isCoded reports whether a column's values are numbered codes, such as S-017, or identifiers of another kind.
func (c Column) isCoded() bool { return c.Identifies() || c.tally.mostly(numberedCode.MatchString) }

// isTime reports whether a column says when a row was recorded.
func (c Column) isTime() bool {
	named := c.Words.Has(words.Time, words.Occasion) && !c.Words.Has(words.Birth, words.Age)
	return named || c.Dated() && !c.Words.Has(words.Birth) || c.Kind == scale.TimeOfDay ||
		c.HoldsYears() && !c.Words.Has(words.Birth)
}

// isTrait reports whether a column holds what never changes about a person.
func (c Column) isTrait() bool { return c.IsSex() || c.Words.Has(words.Birth) }

func (x *structure) personhood(c int) personhood {
	column, t := x.columns[c], x.columns[c].tally
	if !column.mayNameEntities() {
		return noEntity
	}
	e := x.entity(c)

	const nearAges, farAges = 0.3, 0.6
	spread, hasAges := x.ageSpread(e)
	strangers := hasAges && spread > farAges
	idLike := column.isCoded() || t.isWhole()
	fewRowsEach := t.filled <= mostRowsEach*t.distinct
	together := t.isTogether()
	// Of two columns that are unique together, the one with few values and nothing else to show is a test or an occasion.
	hasSeries := slices.ContainsFunc(e.unique, func(other int) bool {
		return together || len(e.constant) > 0 || x.columns[other].Distinct < t.distinct
	})

	switch {
	case slices.ContainsFunc(e.unique, func(other int) bool { return x.columns[other].isTime() }):
		if x.fixesTrait(e) {
			return hasOwnTraits
		}
		return hasOwnTimeline
	case x.traitVaries(e):
	case x.fixesTrait(e) && (idLike || fewRowsEach && !strangers):
		return hasOwnTraits
	case strangers && !slices.ContainsFunc(e.unique, func(other int) bool { return x.columns[other].Words.Has(words.Age) }):
	case hasAges && spread < nearAges && fewRowsEach && (column.isCoded() || idLike && (together || x.ownConstants(c) > 1)):
		return hasOwnAge
	case hasSeries || together && idLike && x.uniqueWithTwo(c):
		return hasOwnSeries
	case idLike && fewRowsEach && t.distinct >= 2*fewestEntities && x.hasEnoughConstants(c, together):
		return hasConstants
	case fewRowsEach && t.isNumberedInOrder():
		return isNumberedInOrder
	}

	if len(e.constant) > 0 || len(e.unique) > 0 {
		return aGroup
	}
	return noEntity
}

// hasEnoughConstants asks more of bare numbers in no order, which may be a measure that others follow from.
func (x *structure) hasEnoughConstants(c int, together bool) bool {
	needed := 3
	if x.columns[c].isCoded() {
		needed--
	}
	if together {
		needed--
	}
	return x.ownConstants(c) >= needed
}

// ownConstants counts the constant columns that are more than a coarser form of column c.
func (x *structure) ownConstants(c int) (count int) {
	for _, other := range x.entity(c).constant {
		if !x.isRecoding(c, other) {
			count++
		}
	}
	return count
}

func (x *structure) fixesTrait(e *entity) bool {
	return slices.ContainsFunc(e.constant, func(other int) bool { return x.columns[other].isTrait() })
}

// traitVaries reports whether the rows of one value differ in sex or birth too often for slips of the pen.
// A table may also have the sex of somebody else, such as a partner, so one constant trait of a kind is enough.
func (x *structure) traitVaries(e *entity) bool {
	const fewestDiffering, leastShare = 3, 0.15
	for _, isKind := range []func(Column) bool{Column.IsSex, func(c Column) bool { return c.Words.Has(words.Birth) }} {
		varying, steady := 0, 0
		for other, column := range x.columns {
			if !isKind(column) {
				continue
			}
			differ, stated := x.differing(e, other, float64(len(e.pairs)))
			if differ >= max(fewestDiffering, leastShare*stated) {
				varying++
			} else if slices.Contains(e.constant, other) {
				steady++
			}
		}
		if varying > 0 && steady == 0 {
			return true
		}
	}
	return false
}

// markGroups finds the ids of small groups, such as households and bookings. Those of large ones are categories.
func (x *structure) markGroups(person int) {
	for c := range x.columns {
		column, t := &x.columns[c], x.columns[c].tally
		if c == person || column.Hazard != "" || column.Role != QI || !column.mayNameEntities() {
			continue
		}

		rowsEach := 1
		if person >= 0 {
			rowsEach = x.columns[person].tally.filled / x.columns[person].Distinct
		}
		written := column.isCoded() || t.isWhole() && t.isSerial() && t.isTogether()
		small := t.filled <= mostMembers*rowsEach*t.distinct && t.distinct > mostCodes
		if written && small && !namesMeasure(t.name) && x.personhood(c) != noEntity && x.ownConstants(c) > 0 {
			column.leaveOut(Group, "names small groups, such as households or bookings, whose rows share other values")
		}
	}
}

// markOtherIDs finds the columns that have one value for each person, though not for each row.
func (x *structure) markOtherIDs(person int) {
	const fewestValues, fewestRepeats = 10, 6
	people := x.columns[person].Distinct
	for c := range x.columns {
		column, t := &x.columns[c], x.columns[c].tally
		asMany := 10*t.distinct >= 9*people && 10*t.distinct <= 11*people && t.distinct >= fewestValues
		if c == person || column.Hazard != "" || namesMeasure(t.name) || !asMany {
			continue
		}

		coded := t.isText() || t.isWhole() && t.isSerial()
		if coded && (t.repeats < fewestRepeats || slices.Contains(x.entity(c).constant, person)) {
			column.leaveOut(NearUnique, "nearly every person has their own value")
		}
	}
}

// markSecondPeople finds rows that are about two of the table's people, as a match has a winner and a loser.
func (x *structure) markSecondPeople(person int) {
	const peoplePerSecond = 5
	for c, second := range x.columns {
		if person < 0 || c == person || second.Hazard != Identifier ||
			peoplePerSecond*second.Distinct < x.columns[person].Distinct {
			continue
		}
		if second.tally.mostly(x.columns[person].holds) && !slices.Contains(x.entity(person).constant, c) {
			x.markDescribing(c, person)
			x.markDescribing(person, c)
		}
	}
}

// markDescribing marks the columns about one of two people: they are constant
// within that person's id and not the other's, or start with the same word as that id.
func (x *structure) markDescribing(id, otherID int) {
	const fewestConstants = 2
	own := slices.DeleteFunc(slices.Clone(x.entity(id).constant), func(c int) bool {
		return slices.Contains(x.entity(otherID).constant, c)
	})
	if len(own) < fewestConstants {
		return
	}

	prefix := x.columns[id].Words.First()
	for c := range x.columns {
		alike := x.columns[c].Words.First() == prefix && x.columns[otherID].Words.First() != prefix
		if c != id && (alike || slices.Contains(own, c)) {
			x.columns[c].Describes = x.columns[id].Name
		}
	}
}

// markShared takes for commonly known what all members of a household or a small group share, such as where they live.
func (x *structure) markShared(person int) {
	for c, group := range x.columns {
		if c == person || group.Role != Household && group.Hazard != Group {
			continue
		}
		for _, other := range x.entity(c).constant {
			if column := &x.columns[other]; column.Role == QI && column.Distinct > mostCodes {
				column.Common = true
			}
		}
	}
}
