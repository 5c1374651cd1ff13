package profile

import (
	"slices"

	"github.com/kithdata/kith/publish/internal/words"
)

// evidence says how sure it is that a column tells whose each row is.
type evidence int

const (
	noEvidence evidence = iota
	byConstants
	byOwnedName // it is called after something that one person has, such as a record
	bySeries
	byContact // e-mail addresses or names that repeat
	byTimeline
	byTraits
	byUniqueID // it is called after a person and never repeats, so each row is another person
	byPersonName
)

// findPerson returns the column that names a person who has several rows, or -1.
func (s *Scanner) findPerson(x *structure, notPeople int) int {
	best, highest := -1, []int{int(noEvidence), 2}
	for c, t := range s.columns {
		sure := s.namesPerson(x, c)
		if sure == noEvidence {
			continue
		}

		// A person's id and a time are unique together both ways round, and so may a measure be, by the way that it
		// was made. The measure has neither constants nor its rows together, and the time has fewer values.
		rank := []int{int(sure), count(t.missing <= notPeople), count(!t.mostly(isShortPhrase))}
		if t.repeats > 0 {
			rank = append(rank, count(x.ownConstants(c) > 0 || t.isTogether()), t.distinct)
		}
		if slices.Compare(rank, highest) > 0 {
			best, highest = c, rank
		}
	}

	if best < 0 || s.columns[best].repeats+s.columns[best].nearSpellings <= max(0, notPeople-1) {
		return -1
	}
	return best
}

func (s *Scanner) onlyAgrees(x *structure, person int) bool {
	return !s.isNamedID(x, person) && !x.columns[person].Identifies() && len(x.entity(person).unique) == 0
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (s *Scanner) namesPerson(x *structure, c int) evidence {
	column, t := x.columns[c], s.columns[c]
	switch {
	case t.distinct < 2 || 2*t.filled < s.rows || column.Dated() || namesHousehold(t.name):
		return noEvidence
	case namesPerson(t.name) && t.repeats == 0:
		return byUniqueID
	case t.repeats+t.nearSpellings == 0:
		return noEvidence
	case s.isNamedID(x, c):
		return byPersonName
	case namesMeasure(t.name), column.isTime() && !namesID(t.name):
		return noEvidence
	case t.name.Has(words.OtherPerson) && !t.name.Has(words.Person):
		return noEvidence
	}

	structure := x.personhood(c)
	owned := t.name.Is(words.Owned, idWords...) && (column.isCoded() || t.isWhole()) || column.kind == reasonMachine
	switch {
	case structure == hasOwnTraits && !t.isNamePart():
		return byTraits
	case structure == hasOwnTimeline:
		return byTimeline
	case column.isDirect() || s.holdsOwnNames(x, c):
		return byContact
	case structure == hasOwnSeries || structure == hasOwnAge:
		return bySeries
	case owned && column.mayNameEntities() && t.distinct > mostCodes && !x.traitVaries(x.entity(c)):
		return byOwnedName
	case structure == hasConstants || structure == isNumberedInOrder:
		return byConstants
	}
	return noEvidence
}

// isNamedID reports whether a column is called after a person, and holds ids and not, say, a count of people.
func (s *Scanner) isNamedID(x *structure, c int) bool {
	t := s.columns[c]
	if namesBareID(t.name) {
		return !x.traitVaries(x.entity(c)) || x.personhood(c) > aGroup
	}
	if !namesPerson(t.name) || !t.isText() && !t.isWhole() && !t.scale.Notation.Labelled {
		return false
	}

	counts := t.isWhole() && (slices.Contains(t.numbers(), 0) || x.traitVaries(x.entity(c)))
	return t.name.Has(words.ID, words.PersonID) || t.mostly(numberedCode.MatchString) || x.personhood(c) > aGroup ||
		t.distinct > mostCodes || t.isWhole() && t.distinct > 2 && !counts
}

// holdsOwnNames reports whether a column holds the whole names of the rows' people, and more repeat than namesakes would.
func (s *Scanner) holdsOwnNames(x *structure, c int) bool {
	const rowsPerNamesake = 5
	t := s.columns[c]
	whole := t.mostly(personalName.MatchString) || t.name.Is(words.AnyName, words.Person)
	if x.columns[c].kind != reasonNames || !whole || x.traitVaries(x.entity(c)) {
		return false
	}
	return rowsPerNamesake*t.repeats > t.filled || t.name.Has(words.Person, words.NamePart)
}

func (c Column) isDirect() bool {
	return c.kind == reasonMail || c.kind == reasonPhones || c.kind == reasonNumbers
}
