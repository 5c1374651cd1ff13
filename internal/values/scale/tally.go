package scale

import (
	"cmp"
	"maps"
	"slices"

	"github.com/kithdata/kith/internal/values/value"
)

const (
	// mostCodes is the most values that whole numbers may have and be codes, such as the months or a rating from 0 to 10.
	mostCodes = 12
	// mostSpecials is the most texts that may stand among numbers or dates. Surveys have a handful of such answers.
	mostSpecials = 12
	// A special value that holds a digit is a misfit. It may be a slip of the pen, but where misfits are common the
	// column holds codes like 12A, or the ranges of a release. So the first needs some values, and each other many more.
	valuesForMisfit, valuesPerMisfit = 5, 20
	// mostCounted is as far as distinct values are counted. No rule above needs more.
	mostCounted = mostSpecials*valuesPerMisfit + 1
)

// Hints is what is known of a column before its values are seen.
type Hints struct {
	// Declared is a Kind, or text, integer, number or decimal-comma. It is empty to detect the kind.
	Declared  string
	DateOrder string
	Typed     bool // the file stores numbers, dates or times, so that any text among them is special
	Codebook  *Codebook
}

// Tally gathers what decides a column's description, in bounded memory. The order and the
// grouping in which it meets the values do not matter. The zero value is ready, and is plain data.
type Tally struct {
	Declared, DateOrder string
	Typed, Labelled     bool

	Numbers numberTally
	Dates   dateTally
	Clocks  clockTally
}

// set holds distinct texts, up to mostCounted.
type set map[string]bool

func (s *set) add(text string) {
	if *s == nil {
		*s = set{}
	}
	if len(*s) < mostCounted {
		(*s)[text] = true
	}
}

func (s *set) merge(other set) {
	for text := range other {
		s.add(text)
	}
}

func (s set) sorted() []string { return slices.Sorted(maps.Keys(s)) }

// fit tells how well one way of reading suits a column.
type fit struct {
	Read, Unread set
}

func (f *fit) merge(other *fit) {
	f.Read.merge(other.Read)
	f.Unread.merge(other.Unread)
}

// suits reports whether the texts that were not read are few enough to be special values.
func (f *fit) suits(specials []string, typed bool) bool {
	if len(f.Read) == 0 || len(specials) > mostSpecials {
		return false
	}

	misfits := 0
	for _, text := range specials {
		if value.HasDigit(text) {
			misfits++
		}
	}
	return typed || len(specials) < len(f.Read) && valuesForMisfit+(misfits-1)*valuesPerMisfit <= len(f.Read)
}

// earlier keeps the first of two examples in the order of bytes, so that the order of rows does not matter.
func earlier(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return min(a, b)
}

// family is numbers, dates or clocks.
type family int

const (
	anyFamily family = iota
	numbers
	dates
	clocks
	noFamily
)

func (t *Tally) declaredFamily() family {
	switch Kind(t.Declared) {
	case "":
		return anyFamily
	case Date, Timestamp:
		return dates
	case TimeOfDay:
		return clocks
	case Category, "text":
		return noFamily
	}
	return numbers
}

// tries reports whether a way of reading may still suit the column.
func (t *Tally) tries(f family, so *fit) bool {
	return t.declaredFamily() == f || t.declaredFamily() == anyFamily && len(so.Unread) <= mostSpecials
}

// Add takes in distinct values of the column. An empty text stands for any that is missing.
func (t *Tally) Add(texts []string, hints Hints) {
	t.Declared, t.DateOrder, t.Typed = hints.Declared, hints.DateOrder, hints.Typed
	t.Labelled = hints.Codebook != nil && hints.Codebook.Labelled
	if t.Labelled && !t.Typed {
		return // labelled texts have no order
	}

	for _, text := range texts {
		if text == "" {
			continue
		}
		labelled := hints.Codebook.Label(text) != ""

		if t.tries(numbers, &t.Numbers.Fit) && (!t.Numbers.Padded || t.Declared != "") {
			t.Numbers.add(hints.Codebook.number(text))
		}
		if t.tries(dates, &t.Dates.Fit) && !labelled {
			t.Dates.add(text, t.DateOrder)
		}
		if t.tries(clocks, &t.Clocks.Fit) && !labelled {
			t.Clocks.add(text)
		}
	}
}

// Merge takes in what another tally of the same column has seen.
func (t *Tally) Merge(other *Tally) {
	t.Declared = cmp.Or(t.Declared, other.Declared)
	t.DateOrder = cmp.Or(t.DateOrder, other.DateOrder)
	t.Typed = t.Typed || other.Typed
	t.Labelled = t.Labelled || other.Labelled

	t.Numbers.merge(&other.Numbers)
	t.Dates.merge(&other.Dates)
	t.Clocks.merge(&other.Clocks)
}

// Settle describes the column by all that was added.
func (t *Tally) Settle() Description {
	readings := []struct {
		family   family
		fit      *fit
		describe func(*Tally) (Description, bool)
	}{
		{numbers, &t.Numbers.Fit, t.Numbers.describe},
		{dates, &t.Dates.Fit, t.Dates.describe},
		{clocks, &t.Clocks.Fit, t.Clocks.describe},
	}

	best := Description{Kind: Category, Type: "text", Declared: t.Declared != ""}
	for _, reading := range readings {
		if !t.tries(reading.family, reading.fit) {
			continue
		}
		d, consistent := reading.describe(t)
		if t.Declared != "" {
			return t.asDeclared(d, reading.fit)
		}
		if consistent && reading.fit.suits(d.Specials, t.Typed) &&
			(!best.Ordered() || len(d.Specials) < len(best.Specials)) {
			best = d
		}
	}
	return best
}

// asDeclared checks a description against the user's word. The types that name a notation allow no special text.
func (t *Tally) asDeclared(d Description, f *fit) Description {
	category := Description{Kind: Category, Type: "text", Declared: true}
	d.Declared = true
	strict := slices.Contains([]string{"integer", "number", "decimal-comma", string(Date)}, t.Declared)

	switch {
	case len(d.Specials) == 0 && len(f.Read) == 0:
		return category // all are missing
	case len(f.Read) == 0 && Kind(t.Declared) == Code:
		return category // codes made of letters have no order
	case len(d.Specials) > 0 && (strict || len(f.Read) == 0):
		category.Unclear = &Unclear{Example: d.Specials[0]}
		return category
	}
	return d
}
