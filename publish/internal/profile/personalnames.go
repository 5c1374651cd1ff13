package profile

import (
	"strings"
	"unicode"

	"github.com/kithdata/kith/publish/internal/words"
)

func isGivenName(word string) bool { return words.Holds(words.GivenName, word) }

func isFamilyName(word string) bool { return words.Holds(words.FamilyName, word) }

func isCapitalized(word string) bool {
	return len(word) > 1 && strings.IndexFunc(word, unicode.IsUpper) == 0
}

// nameWords returns the words of a text, in lower case and without titles and initials.
func nameWords(text string) (found []string) {
	for word := range strings.FieldsFuncSeq(words.Plain(text), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if len(word) > 1 && !words.Holds(words.Title, word) {
			found = append(found, word)
		}
	}
	return found
}

// isShortPhrase reports whether a text is like a name in any case: up to four words, and no digit.
func isShortPhrase(text string) bool {
	s := shapeOf(text)
	return s.words <= 4 && s.digits == 0 && s.letters > 1
}

// holdsKnownName reports whether a short text has a common given name or family name in it.
func holdsKnownName(text string) bool {
	if !isShortPhrase(text) {
		return false
	}
	for _, word := range nameWords(text) {
		if isGivenName(word) || isFamilyName(word) {
			return true
		}
	}
	return false
}

// holdsFullName reports whether a common given name stands before another capitalized word, or after one and a comma.
func holdsFullName(text string) bool {
	previous := ""
	for word := range strings.FieldsSeq(text) {
		if isCapitalized(previous) && isCapitalized(word) &&
			(isGivenName(previous) || strings.HasSuffix(previous, ",") && isGivenName(word)) {
			return true
		}
		previous = word
	}
	return false
}

// holdsPersonalNames reports whether a column is one of names, by its values alone.
func (t *tally) holdsPersonalNames() bool {
	// The lists hold a few hundred names, and so only a share of any real column's.
	const fewestKnown, valuesPerKnown, valuesPerKnownWhenFew = 4, 5, 3
	if !t.isText() || namesMeasure(t.name) || t.name.Has(words.Thing) {
		return false
	}

	values, known := len(t.sample.Values), t.matching(holdsKnownName)
	shaped := t.mostly(personalName.MatchString)
	switch {
	case shaped && 2*t.distinct > t.filled && t.filled >= fewestForUnique:
		return true
	case shaped && values >= 3 && valuesPerKnownWhenFew*t.matching(holdsFullName) >= values:
		return true
	case known >= fewestKnown && valuesPerKnown*known >= values:
		return true
	}
	return t.holdsSingleNames() || t.familyNames
}

// holdsSingleNames reports whether a column is one of given names, or of family names.
func (t *tally) holdsSingleNames() bool {
	const fewestKnown, valuesPerKnown = 5, 16
	known := max(t.matching(isGivenName), t.matching(isFamilyName))
	return !namesMeasure(t.name) && known >= fewestKnown && valuesPerKnown*known >= len(t.sample.Values)
}

// namesOthers reports whether a column is called after somebody, such as a judge or a manager, and holds what may be names.
func (t *tally) namesOthers() bool {
	const manyNames = 8
	somebody := t.name.Ends(words.OtherPerson, words.Person) || t.name.Is(words.OtherPerson, words.IDQualifier)
	if !t.isText() || !t.mostly(isShortPhrase) || namesMeasure(t.name) && !t.name.Ends(words.OtherPerson) {
		return false
	}

	switch {
	case t.name.Has(words.AnyName) && !namesNamedThing(t.name):
		return t.distinct > 2 && t.mostly(personalName.MatchString)
	case somebody:
		return t.distinct >= manyNames && t.mostly(isCapitalized) || t.matching(holdsKnownName) > 0
	}
	return t.name.Is(words.NamePart) && t.distinct >= manyNames
}

// markFamilyNames takes a column of capitalized words beside the only column of names, if those are given names.
func (s *Scanner) markFamilyNames() {
	given := s.find(
		func(t *tally) bool { return t.holdsSingleNames() && t.matching(isGivenName) > t.matching(isFamilyName) },
	)
	if given < 0 || s.find(func(t *tally) bool { return t != s.columns[given] && t.isNamePart() }) >= 0 {
		return
	}

	for _, c := range []int{given + 1, given - 1} {
		if c >= 0 && c < len(s.columns) && s.columns[c].mayHoldNames() {
			s.columns[c].familyNames = true
			return
		}
	}
}

func (t *tally) mayHoldNames() bool {
	const fewestValues = 8
	word := func(text string) bool {
		return isCapitalized(text) && shapeOf(text).words == 1 && shapeOf(text).digits == 0
	}
	return !namesMeasure(t.name) && t.distinct >= fewestValues && t.mostly(word)
}

// isNamePart reports whether a column holds the given names or the family names of the people in the rows.
func (t *tally) isNamePart() bool {
	kind, _ := t.identifies()
	return kind == reasonNames && !t.mostly(personalName.MatchString) && !t.name.Has(words.OtherPerson)
}
