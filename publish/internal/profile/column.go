package profile

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
	"github.com/kithdata/kith/publish/internal/words"
)

// describe settles what a column is, and suggests a role from the column alone.
func (t *tally) describe() Column {
	c := Column{
		Name:          t.sample.Name,
		Label:         t.sample.Label,
		Words:         t.name,
		Description:   t.kinds.Settle(),
		Distinct:      t.distinct,
		Missing:       t.missing,
		NearSpellings: t.nearSpellings,
		tally:         t,
	}
	if t.sample.Description != nil {
		c.Description = *t.sample.Description
	}
	if t.starred {
		c.Distinct++
	}
	t.scale, c.Unclear = c.Values().Scale()

	c.Hazard, c.Reason = t.hazard(&c)
	c.Note = t.note(c)
	c.Common = t.isCommon()
	c.Numbered = c.Kind == scale.Quantity && t.isWhole() && namesNumbered(t.name)
	t.suggestRole(&c)
	return c
}

func (t *tally) suggestRole(c *Column) {
	private := t.name.Has(words.Sensitive) && !namesTrait(t.name) && !namesTime(t.name) && !namesPlace(t.name)
	switch {
	case namesHousehold(t.name) && t.repeats > 0 && t.missing == 0:
		c.Role, c.Reason = Household, "names a household, by its name"
	case c.Hazard.GeneralizingHelps():
		c.Role, c.Common = QI, true
	case c.Hazard != "":
		c.Role = Drop
	case namesWeight(t.name) && t.isPositive():
		c.Role, c.Reason = Weight, "a sampling weight, by its name"
	case t.name.Is(words.AnyWeight) && t.isPositive() && t.weighsNoBody():
		c.Role, c.Reason = Weight, "a sampling weight, by its name and values"
	case t.name.Has(words.Postcode):
		c.Role, c.Reason = QI, "postcodes, by its name"
	case private && !t.scale.Dated():
		c.Role, c.Reason, c.Common = Sensitive, "its name suggests a private fact", false
	case c.Common:
		c.Role, c.Reason = QI, "often known to others"
	default:
		c.Role, c.Reason = QI, "might be known to others"
	}
}

// isCommon reports whether others commonly know a column's values: demographics, places, dates, job and school.
//
// An answer is one of a few texts. A column of many names things, such as places, teams or peoples, which others know too.
func (t *tally) isCommon() bool {
	when := t.name.Is(words.Time, words.IDQualifier) || t.isDatePart() || t.scale.Dated() || t.holdsYears()
	named := t.isText() && t.distinct > mostCodes
	return when || named || t.holdsSexes() || namesTrait(t.name) || namesPlace(t.name) ||
		t.name.Has(words.Demographic, words.Work)
}

// isDatePart reports whether a column is called a month, a week or a day of some date.
func (t *tally) isDatePart() bool {
	return !t.holdsYears() && t.name.Has(words.DatePart) &&
		(t.name.Has(words.Time) || t.name.Is(words.DatePart, words.IDQualifier))
}

// IsDatePart reports whether a column is called a month, a week or a day of some date.
func (c Column) IsDatePart() bool { return c.tally.isDatePart() }

// numbers returns the sampled values that lie on the column's scale, if it is one of numbers.
func (t *tally) numbers() (numbers []float64) {
	for _, place := range t.scale.Places {
		if place.OnScale && t.scale.Numeric() {
			numbers = append(numbers, place.Low)
		}
	}
	return numbers
}

func (t *tally) isWhole() bool {
	return t.scale.Numeric() && t.scale.Decimals == 0 && !t.scale.Notation.Labelled
}

func (t *tally) isPositive() bool {
	numbers := t.numbers()
	return t.missing == 0 && len(numbers) > 0 && len(numbers) == len(t.sample.Values) && slices.Min(numbers) > 0
}

// holdsYears reports whether all numbers of a column are years in which somebody who is alive may have lived.
func (t *tally) holdsYears() bool {
	const firstYear, yearsAhead = 1880, 10
	numbers := t.numbers()
	return t.isWhole() && len(numbers) > 0 && slices.Min(numbers) >= firstYear &&
		slices.Max(numbers) <= float64(time.Now().Year()+yearsAhead)
}

// HoldsYears reports whether a column's numbers seem to be years.
func (c Column) HoldsYears() bool { return c.tally.holdsYears() }

// DateOrder is dmy or mdy if a column's dates can be read in only that order, and else "".
func (c Column) DateOrder() string {
	if !c.Dated() || c.Unclear != nil {
		return ""
	}

	dates := len(c.tally.sample.Values) - len(c.Specials)
	var readable []string
	for _, order := range []string{"dmy", "mdy"} {
		reads := func(text string) bool { _, ok := value.ReadDate(text, order); return ok }
		if c.tally.matching(reads) >= dates {
			readable = append(readable, order)
		}
	}
	if len(readable) != 1 {
		return ""
	}
	return readable[0]
}

// EarliestYear is the first year among the known values of a column of dates or years.
func (c Column) EarliestYear() int {
	earliest := math.MaxInt
	for _, place := range c.tally.scale.Places {
		if place.OnScale && c.Dated() {
			earliest = min(earliest, c.Time(place.Low).Year())
		} else if place.OnScale {
			earliest = min(earliest, int(place.Low))
		}
	}
	return earliest
}

// holdsSexes reports whether a column has the words for two sexes, and few other values.
func (t *tally) holdsSexes() bool {
	const mostValues = 6
	if t.distinct > mostValues {
		return false
	}
	sexes := t.matching(func(text string) bool { return words.Holds(words.SexValue, text) })
	return sexes >= 2 && 2*sexes >= t.distinct
}

// IsSex reports whether a column gives the sex, by its name or its values.
func (c Column) IsSex() bool {
	const mostValues = 6
	return c.tally.holdsSexes() || c.Words.Has(words.Sex) && c.Distinct <= mostValues
}

// weighsNoBody tells sampling weights from those of bodies in kilograms, pounds or grams.
// They are scaled to about 1, or vary more than bodies do.
func (t *tally) weighsNoBody() bool {
	const lightestMean, widestBodies, heaviestAdults, widestNewborns = 2.3, 0.6, 300, 0.35
	numbers := t.numbers()

	var sum, squares float64
	for _, number := range numbers {
		sum += number
		squares += number * number
	}
	mean := sum / float64(len(numbers))
	variation := math.Sqrt(max(0, squares/float64(len(numbers))-mean*mean)) / mean

	return mean < lightestMean || variation > widestBodies || mean > heaviestAdults && variation > widestNewborns
}

// markBodyWeights takes a column that is only called weight for that of the body, if there is a height too.
func (s *Scanner) markBodyWeights(columns []Column) {
	hasHeight := s.find(func(t *tally) bool { return t.name.Has(words.Body) && !t.name.Has(words.AnyWeight) }) >= 0
	for c := range columns {
		if hasHeight && columns[c].Role == Weight && !namesWeight(columns[c].Words) {
			columns[c].Role, columns[c].Reason = QI, "might be known to others"
		}
	}
}

// note says what was assumed in reading a column.
func (t *tally) note(c Column) *Note {
	switch {
	case c.Dated() && slices.ContainsFunc(t.sample.Values, value.HasShortYear):
		const cause = "column %q has years of two digits, whose century is chosen so that they lie from %d to %d"
		return &Note{
			Code:  "century",
			Cause: fmt.Sprintf(cause, c.Name, value.LatestShortYear()-99, value.LatestShortYear()),
		}
	case !c.Dated() && c.Hazard == ExactDates:
		cause := fmt.Sprintf("column %q is read as %s, and may hold dates", c.Name, c.Type)
		return &Note{"dates_as_numbers", cause, ingest.Remedy{Setting: "type", Value: c.Name + "=date"}}
	case t.isWhole() && t.name.Is(words.Count, words.Person, words.IDQualifier):
		cause := fmt.Sprintf("column %q may count people, and then a row is a group", c.Name)
		return &Note{"counts", cause, ingest.Remedy{Setting: "count", Value: c.Name}}
	}

	if row := t.strayText(); row > 0 && !c.Ordered() && c.Unclear == nil {
		cause := fmt.Sprintf("column %q counts as text because of row %d", c.Name, row)
		return &Note{"stray_text", cause, ingest.Remedy{Setting: "missing"}}
	}
	return nil
}

// strayText returns the row of a unit or remark that turns a column of numbers into text, or 0.
func (t *tally) strayText() int {
	const mostStray, dataPerStray = 3, 3
	data, stray := 0, []int(nil)
	for i, text := range t.sample.Values {
		switch {
		case value.IsData(text):
			data++
		case isWhole(text) || len(stray) == mostStray:
			return 0 // codes, or real text
		default:
			stray = append(stray, t.firstRows[i])
		}
	}

	if len(stray) == 0 || data < dataPerStray*len(stray) {
		return 0
	}
	return stray[0]
}
