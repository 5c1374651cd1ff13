package profile

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/publish/internal/words"
)

// markCopies finds the columns whose values or words occur in an identifier column: a part
// of a name, or the id of somebody else, such as a mother or the source of an infection.
func markCopies(sample *ingest.Table, columns []Column, person int) {
	var identifiers []int
	for c, column := range columns {
		if column.Identifies() || c == person {
			identifiers = append(identifiers, c)
		}
	}

	for _, from := range identifiers {
		original := columns[from]
		names := newNameIndex(original, sample.Columns[from])
		for c := range columns {
			column := &columns[c]
			if c == person || column.Role == Drop || column.Role == Household || column.Distinct == 0 {
				continue
			}

			if column.repeatsValuesOf(original, sample.Columns[c]) {
				column.leaveOut(Identifier, fmt.Sprintf("values that also occur in the identifier %q", original.Name))
			} else if names != nil && names.holdsWordsOf(*column, sample.Columns[c]) {
				column.leaveOut(Identifier, fmt.Sprintf("words that also occur in the identifier %q", original.Name))
			}
		}
	}
}

func (c Column) holds(text string) bool {
	_, found := c.tally.seen[hashOf(text)]
	return found
}

// isDistinctive reports whether a value of an identifier column is unlikely to turn up elsewhere by chance.
func (c Column) isDistinctive(text string) bool {
	const shortestCode, shortestNumber = 4, 7
	s := shapeOf(text)
	return s.letters > 0 && s.digits > 0 && len(text) >= shortestCode || s.digits >= shortestNumber ||
		c.kind == reasonNames && personalName.MatchString(text) || c.kind == reasonMail && s.at
}

func (c Column) repeatsValuesOf(original Column, sample *ingest.Column) bool {
	t := c.tally
	if t.scale.Numeric() {
		return c.repeatsNumbersOf(original, sample)
	}
	if t.scale.Ordered() {
		return false
	}

	shared := t.matching(original.holds)
	if shared >= 2 && 2*shared >= len(t.sample.Values) && !namesMeasure(t.name) {
		return true
	}

	// A few short codes may also be those of diagnoses or wards.
	const longCode, valuesPerShortCode = 6, 10
	long := false
	named := t.matching(func(text string) bool {
		separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|()", r) }
		for _, part := range append(strings.FieldsFunc(text, separates), text) {
			if original.holds(part) && original.isDistinctive(part) {
				long = long || len(part) >= longCode || part != text
				return true
			}
		}
		return false
	})
	return long || named > 0 && valuesPerShortCode*named >= len(t.sample.Values)
}

// repeatsNumbersOf needs more than that the numbers occur among the ids, since ids from 1 up hold every small number.
func (c Column) repeatsNumbersOf(original Column, sample *ingest.Column) bool {
	const leastShared, mostDensity, beyondChance = 0.8, 0.5, 12
	const longID, fewestIDs, fewestValues = 1000, 250, 20
	t, ids := c.tally, original.tally
	idNumbers := ids.numbers()
	if !t.isWhole() || !ids.isWhole() || len(idNumbers) == 0 || namesMeasure(t.name) && !namesID(t.name) {
		return false
	}

	var shared []float64
	for code, text := range t.sample.Values {
		if t.scale.Places[code].OnScale && original.holds(strings.TrimSuffix(text, ".0")) {
			shared = append(shared, t.scale.Places[code].Low)
		}
	}
	if len(shared) < 2 {
		return false
	}

	// Where the ids leave many gaps, each number that is one of them is evidence.
	// Some may be of people who are not in the file.
	lowest, highest := slices.Min(idNumbers), ids.scale.Largest
	density := float64(ids.distinct) / (highest - lowest + 1)
	mostlyShared := float64(len(shared)+1) >= leastShared*float64(len(t.sample.Values))
	if density <= mostDensity {
		chance := float64(ids.distinct) / highest // that a number of that size is one
		return mostlyShared && -float64(len(shared))*math.Log(min(density, chance)) >= beyondChance
	}

	// Else the numbers must be as long as only ids are, or spread as the ids do. One value may stand for nobody, as 0 does.
	slices.Sort(shared)
	position := func(number float64) float64 { return (number - lowest) / (highest - lowest) }
	median, largest := position(shared[len(shared)/2]), position(shared[len(shared)-1])
	spread := len(shared) >= fewestValues && largest >= 0.5 && median >= 0.125
	if t.name.Has(words.OtherPerson) || namesID(t.name) {
		return mostlyShared && (spread || lowest >= longID)
	}

	allShared := len(shared)+1 >= len(t.sample.Values)
	if allShared && lowest >= longID {
		return !t.holdsYears()
	}
	// Most rows of a count or a duration lie at its low end.
	return allShared && spread && ids.distinct >= fewestIDs && largest >= 0.8 &&
		position(medianAbove(sample, lowest)) >= 0.25
}

// medianAbove is the median of the rows of a column whose number is at least some floor, or the floor if there are none.
func medianAbove(column *ingest.Column, floor float64) float64 {
	s, _ := column.Scale() // an unclear column has no value on its scale
	numbers := []float64{floor}
	for _, code := range column.Codes {
		if place := s.Places[code]; place.OnScale && place.Low >= floor {
			numbers = append(numbers, place.Low)
		}
	}
	slices.Sort(numbers)
	return numbers[len(numbers)/2]
}

// nameIndex holds the words of a column of names.
type nameIndex struct {
	column *ingest.Column
	words  [][]string // of each value
	all    map[string]bool
	sure   bool // the column is known to hold names, and is not only unique
}

// newNameIndex returns nil for an identifier that is not made of words.
func newNameIndex(c Column, sample *ingest.Column) *nameIndex {
	unique := c.Hazard == NearUnique && c.tally.mostly(isShortPhrase)
	if c.kind != reasonNames && c.kind != reasonMail && !unique {
		return nil
	}

	n := &nameIndex{column: sample, all: map[string]bool{}, sure: !unique}
	for _, text := range sample.Values {
		name, _, _ := strings.Cut(text, "@")
		n.words = append(n.words, nameWords(name))
		for _, word := range n.words[len(n.words)-1] {
			n.all[word] = true
		}
	}
	return n
}

// holdsWordsOf reports whether a column repeats words of the name in the same row, or of other people's names.
func (n *nameIndex) holdsWordsOf(c Column, sample *ingest.Column) bool {
	const fewestValues, fewestOthers = 3, 5
	if !c.tally.isText() || c.Distinct < fewestValues || !c.tally.mostly(isShortPhrase) {
		return false
	}

	own := make([][]string, len(sample.Values))
	values, known := 0, 0
	for code, text := range sample.Values {
		if sample.Missing(uint32(code)) {
			continue
		}
		own[code] = nameWords(text)
		values++
		if len(own[code]) > 0 && !slices.ContainsFunc(own[code], func(word string) bool { return !n.all[word] }) {
			known++
		}
	}

	rows, repeating := 0, 0
	for row, code := range sample.Codes {
		name := n.words[n.column.Codes[row]]
		rows += count(!sample.Missing(code))
		repeating += count(slices.ContainsFunc(own[code], func(word string) bool { return slices.Contains(name, word) }))
	}

	measured := namesMeasure(c.Words)
	inSameRow := 2*repeating > rows && (n.sure || !measured)
	return inSameRow || n.sure && !measured && known >= fewestOthers && 5*known >= 4*values
}
