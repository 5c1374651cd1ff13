package profile

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"

	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
	"github.com/kithdata/kith/publish/internal/words"
)

const (
	// fewestForUnique is how many rows must differ before that says anything, and enoughForUnique before it says enough alone.
	fewestForUnique = 5
	enoughForUnique = 20
	// mostCodes is the most values of an answer on a scale, which is no identifier whatever it is about.
	mostCodes = 12
)

// hazard says why a column must not be published as it is, and notes in c what kind of identifier it is.
func (t *tally) hazard(c *Column) (Hazard, string) {
	if t.filled == 0 {
		return "", ""
	}

	kind, evidence := t.identifies()
	c.kind = kind
	switch {
	case kind != "":
		return Identifier, kind + ", by its " + evidence
	case t.holdsDays():
		return ExactDates, "exact dates, which others may know"
	case t.isText() && t.isProse():
		return Prose, "free text, which can name people"
	case t.holdsContacts():
		return Contacts, fmt.Sprintf("row %d holds an e-mail address, a phone number, an id or a name", t.contactRow)
	case t.isOwnToEachRow():
		return NearUnique, "nearly every row has its own value"
	}

	if row := t.rareDetail(); row > 0 && !t.name.Has(words.Place) && !t.scale.Dated() {
		return Details, fmt.Sprintf("row %d holds a name, an address, a link or a date", row)
	}
	return "", ""
}

func (t *tally) isText() bool { return !t.scale.Ordered() }

// isNearUnique reports whether nine rows in ten have a value of their own.
func (t *tally) isNearUnique() bool {
	return 10*t.distinct >= 9*t.filled && t.filled >= fewestForUnique
}

// holdsDays reports whether a column's dates tell the day. Months and years are not exact.
func (t *tally) holdsDays() bool {
	if t.scale.Kind == scale.Date {
		return slices.ContainsFunc(t.scale.Places, func(p scale.Place) bool { return p.OnScale && p.Low == p.High })
	}
	return t.scale.Dated() || t.mostly(value.IsDate) || t.mostly(shortDate.MatchString)
}

// shortDate matches a date of three short numbers, which a reader may not dare to take for one.
var shortDate = regexp.MustCompile(`^[0-3]?\d[-/.][0-3]?\d[-/.]\d\d( \d\d?:\d\d.*)?$`)

func (t *tally) holdsContacts() bool {
	if !t.isText() {
		// Among numbers and dates, only a special value can be one.
		return slices.ContainsFunc(t.scale.Specials, func(text string) bool { return shapeOf(text).holdsContact(text) })
	}

	// Where most values match, they may be numbers or codes that only look like phone numbers.
	codes := t.mostly(value.IsData) || t.name.Has(words.Postcode) || t.mostly(numberedCode.MatchString)
	return t.contacts > 0 && (!codes || 4*t.contacts < t.distinct)
}

func (t *tally) isOwnToEachRow() bool {
	coded := t.mostly(numberedCode.MatchString)
	enough := t.filled >= enoughForUnique

	switch {
	case namesKnown(t.name) && !namesID(t.name):
		return false
	case t.isText() && t.isNearUnique() && !t.mostly(value.IsData):
		return enough || coded || !t.name.Has(words.Sensitive)
	case t.isText() && coded:
		return enough && 2*t.singles > t.filled
	}
	return t.isNearUnique() && enough && t.mostly(isWhole) && (t.isText() || !namesMeasure(t.name) && t.isSerial())
}

// identifies says what kind of direct identifier a column likely is, and what shows that.
func (t *tally) identifies() (reason, evidence string) {
	if t.scale.Dated() || t.mostly(shortDate.MatchString) {
		return "", ""
	}
	for _, r := range identifierValues {
		if t.mostly(r.pattern.MatchString) {
			return r.reason, "content"
		}
	}
	if reason := t.identifiesByName(); reason != "" {
		return reason, "name"
	}

	personal := namesPerson(t.name) || namesBareID(t.name)
	manyValues := t.isNearUnique() || 5*t.distinct >= t.filled && t.distinct > enoughForUnique
	switch {
	case t.mostly(func(text string) bool { _, err := netip.ParseAddr(text); return err == nil }):
		return "IP addresses", "content"
	case (namesID(t.name) || personal) && manyValues && (t.isText() || t.isWhole()),
		t.name.Has(words.OtherPerson) && t.name.Has(words.ID) && t.distinct > 2,
		personal && t.distinct > 2 && t.mostly(numberedCode.MatchString):
		return "an id", "name and content"
	case t.holdsPersonalNames():
		return reasonNames, "content"
	case t.namesOthers():
		return reasonNames, "name and content"
	case t.distinct > mostCodes && t.mostly(isHexCode):
		return reasonMachine, "content"
	}
	return "", ""
}

func (t *tally) identifiesByName() string {
	yesOrNo := t.distinct <= 2 && t.filled > 2
	answers := !t.isText() && t.distinct <= mostCodes && t.filled > 2*t.distinct
	about := t.name.Has(words.AboutIdentifier) && t.distinct < enoughForUnique
	if yesOrNo || answers || about {
		return ""
	}

	if t.isText() && namesNames(t.name) {
		return reasonNames
	}
	for _, each := range identifierNames {
		if t.name.Has(each.topic) && (t.isText() || t.isWhole() || each.topic == words.Trace) {
			return each.reason
		}
	}
	return ""
}

// isProse tells sentences that rows have to themselves from long names of categories, which repeat.
func (t *tally) isProse() bool {
	const longSentence, fewestSentences = 8, 3
	own := 2*t.sentences > t.sentenceRows && (t.sentences >= fewestSentences || t.longest >= longSentence)
	return own || t.name.Has(words.Note) && t.singles > 0 && t.longest > 1 && 3*t.singles > t.distinct
}

// isSerial reports whether whole numbers are written like serial numbers, and not like
// amounts: they lie close together, or are long and all have the same length.
func (t *tally) isSerial() bool {
	const shortestSerial = 1e4
	numbers := t.numbers()
	if len(numbers) == 0 {
		return false
	}

	low, high := slices.Min(numbers), slices.Max(numbers)
	digits := func(number float64) int { return len(strconv.FormatFloat(number, 'f', 0, 64)) }
	return high-low < 2*float64(t.distinct) || low >= shortestSerial && digits(low) == digits(high)
}

// Exposes says what a text that is published in a label of a column gives away, or returns "".
func (p *Profile) Exposes(column, text string) Hazard {
	t := p.Column(column).tally
	if d, found := t.details[hashOf(text)]; found && d.rows <= fewRows && p.Column(column).Hazard == Details {
		return Details
	}

	_, ownValue := t.seen[hashOf(text)]
	if ownValue {
		return "" // the column's own values were judged already
	}
	if shapeOf(text).holdsContact(text) && !value.IsData(text) {
		return Contacts
	}
	for _, other := range p.Columns {
		if _, found := other.tally.seen[hashOf(text)]; found && other.Hazard == Identifier && other.isDistinctive(text) {
			return Identifier
		}
	}
	return ""
}
