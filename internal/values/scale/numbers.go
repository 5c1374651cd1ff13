package scale

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/internal/values/value"
)

// numberTally reads a column as numbers, with either decimal mark.
type numberTally struct {
	Fit          fit
	Point, Comma markTally
	Units        set
	Censored     set    // top and bottom codes
	WithComma    string // a number that holds a comma

	UnitFirst, Padded, Exponent, Fraction bool
}

// markTally reads a column with one decimal mark.
type markTally struct {
	Unread         set // numbers that need the other mark
	Decimals       int
	Written        span // how many decimals are written
	All, Top, Foot span // all numbers, the top codes and the bottom codes
}

// span is the least and the greatest of some numbers.
type span struct {
	Any       bool
	Low, High float64
}

func (s *span) add(number float64) { s.merge(span{true, number, number}) }

func (s *span) merge(other span) {
	switch {
	case !s.Any:
		*s = other
	case other.Any:
		s.Low, s.High = min(s.Low, other.Low), max(s.High, other.High)
	}
}

func (n *numberTally) add(text string) {
	number, ok := value.ReadNumber(text)
	if !ok {
		n.Fit.Unread.add(text)
		return
	}
	n.Fit.Read.add(text)
	n.Point.add(text, number.Point, number.Side)
	n.Comma.add(text, number.Comma, number.Side)

	if number.Unit != "" {
		n.Units.add(number.Unit)
	}
	if number.Side != 0 {
		n.Censored.add(text)
	}
	if strings.Contains(text, ",") {
		n.WithComma = earlier(n.WithComma, text)
	}

	n.UnitFirst = n.UnitFirst || number.UnitFirst
	n.Padded = n.Padded || number.Padded
	n.Exponent = n.Exponent || strings.ContainsAny(number.Point, "eE")
	n.Fraction = n.Fraction || strings.ContainsAny(text, ".,")
}

func (m *markTally) add(text, plain string, side int) {
	if plain == "" {
		m.Unread.add(text)
		return
	}

	number := parse(plain)
	m.All.add(number)
	if side > 0 {
		m.Top.add(number)
	} else if side < 0 {
		m.Foot.add(number)
	}

	if strings.ContainsAny(plain, "eE") {
		plain = strconv.FormatFloat(number, 'f', -1, 64)
	}
	_, fraction, _ := strings.Cut(plain, ".")
	m.Written.add(float64(len(fraction)))
	m.Decimals = max(m.Decimals, len(strings.TrimRight(fraction, "0")))
}

// parse reads a plain number, and clamps one that is past the range of a float.
func parse(plain string) float64 {
	number, _ := strconv.ParseFloat(plain, 64) // ReadNumber wrote it
	return max(-math.MaxFloat64, min(number, math.MaxFloat64))
}

func (n *numberTally) merge(other *numberTally) {
	n.Fit.merge(&other.Fit)
	n.Point.merge(&other.Point)
	n.Comma.merge(&other.Comma)
	n.Units.merge(other.Units)
	n.Censored.merge(other.Censored)
	n.WithComma = earlier(n.WithComma, other.WithComma)

	n.UnitFirst = n.UnitFirst || other.UnitFirst
	n.Padded = n.Padded || other.Padded
	n.Exponent = n.Exponent || other.Exponent
	n.Fraction = n.Fraction || other.Fraction
}

func (m *markTally) merge(other *markTally) {
	m.Unread.merge(other.Unread)
	m.Decimals = max(m.Decimals, other.Decimals)
	m.Written.merge(other.Written)
	m.All.merge(other.All)
	m.Top.merge(other.Top)
	m.Foot.merge(other.Foot)
}

// describe also reports whether the numbers keep to one notation, and look like no identifiers such as 00501 or 1e5.
func (n *numberTally) describe(t *Tally) (d Description, consistent bool) {
	markKnown := t.Typed || t.Declared == "integer" || t.Declared == "number"
	comma := t.Declared == "decimal-comma" || !markKnown && len(n.Point.Unread) > 0 && len(n.Comma.Unread) == 0
	mark := &n.Point
	if comma {
		mark = &n.Comma
	}

	d = Description{Kind: Quantity, Type: "number", Decimals: mark.Decimals, Largest: max(-mark.All.Low, mark.All.High)}
	d.Notation = Notation{Comma: comma, Decimals: int(mark.Written.Low), Padded: n.Padded, Labelled: t.Labelled}
	d.Specials = slices.Concat(n.Fit.Unread.sorted(), mark.Unread.sorted())
	if units := n.Units.sorted(); len(units) > 0 {
		d.Notation.Unit, d.Notation.UnitFirst = units[0], n.UnitFirst
		d.Specials = append(d.Specials, units[1:]...)
	}

	d.Notation.Censored = n.censoredAtEnds(mark)
	d.Ranges = d.Notation.Censored
	if !d.Notation.Censored {
		d.Specials = append(d.Specials, n.Censored.sorted()...)
	}

	// Codes are whole, so a comma in one that may mark thousands does.
	if !markKnown && Kind(t.Declared) != Code && !comma && n.WithComma != "" &&
		len(n.Point.Unread)+len(n.Comma.Unread) == 0 {
		d.Unclear = &Unclear{Example: n.WithComma, Ambiguous: true}
	} else if d.Decimals == 0 {
		d.Type = "integer"
	}
	if t.Labelled {
		d.Type = "text"
	}
	if Kind(t.Declared) == Code || t.Declared == "" && (t.Labelled || n.fewWholes(&d)) {
		d.Kind = Code
	}

	identifiers := n.Padded || n.Exponent && !n.Fraction && !t.Typed
	return d, !identifiers && len(mark.Unread) == 0 && len(n.Units) <= 1
}

// censoredAtEnds reports whether there are top or bottom codes, at the ends of more plain numbers than they are.
// Else they are the names of categories.
func (n *numberTally) censoredAtEnds(mark *markTally) bool {
	return len(n.Censored) > 0 && len(n.Fit.Read) > 2*len(n.Censored) &&
		(!mark.Top.Any || mark.Top.Low == mark.All.High) &&
		(!mark.Foot.Any || mark.Foot.High == mark.All.Low)
}

// fewWholes reports whether the numbers look like codes. 3 and 3.0 are one of them.
func (n *numberTally) fewWholes(d *Description) bool {
	if d.Type != "integer" || d.Notation.Unit != "" || len(n.Fit.Read) == mostCounted {
		return false
	}

	distinct := map[float64]bool{}
	for text := range n.Fit.Read {
		if plain, _ := d.plainNumber(text); plain != "" {
			distinct[parse(plain)] = true
		}
	}
	return len(distinct) <= mostCodes
}

// plainNumber reads a number in the column's notation. It returns "" for any other text.
func (d *Description) plainNumber(text string) (plain string, side int) {
	number, _ := value.ReadNumber(text)
	if number.Side != 0 && !d.Notation.Censored || number.Unit != "" && number.Unit != d.Notation.Unit {
		return "", 0
	}
	if d.Notation.Comma {
		return number.Comma, number.Side
	}
	return number.Point, number.Side
}
