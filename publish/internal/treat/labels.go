package treat

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// labels returns the most specific label of each value, with bands widened by a factor.
func (r *Rule) labels(column *ingest.Column, base *ingest.Hierarchy, factor float64) (labels []string, err error) {
	s, err := r.scaleOf(column)
	if err != nil {
		return nil, err
	}
	r = r.openAtCodes(column, r.band*factor)

	for code := range uint32(len(column.Values)) {
		label := column.Text(code)
		switch {
		case isDeclaredMissing(column, label):
			label = ""
		case column.Missing(code) || label == ingest.Star:
		case r.level > 0:
			label = base.Labels[base.Levels[min(r.level, len(base.Levels)-1)][code]]
		case r.ZIP != nil:
			label = r.ZIP.label(label, r.prefix)
		case r.prefix > 0:
			label = masked(value.ShortZIP(label), r.prefix)
		case !s.Places[code].OnScale:
			label = unread(column, code)
		default:
			label = cmp.Or(r.ordered(s, code, r.band*factor), label)
		}
		labels = append(labels, label)
	}
	return labels, nil
}

// scaleOf returns nil for a rule that does not read its cells.
func (r *Rule) scaleOf(column *ingest.Column) (*scale.Scale, error) {
	treatment := "the rule " + r.texts[0]
	switch {
	case r.dateLength > 0:
		return scaleFor(column, treatment, dates)
	case r.band > 0 || r.Caps():
		return scaleFor(column, treatment, numbers)
	case r.ranges():
		return scaleFor(column, treatment, numbersOrDates)
	}
	return nil, nil
}

func masked(text string, prefix int) string {
	runes := []rune(text)
	kept := min(prefix, len(runes))
	return string(runes[:kept]) + strings.Repeat(ingest.Star, len(runes)-kept)
}

// ZIP says how a column of ZIP codes is cut to its three-digit areas.
type ZIP struct {
	Sparse []string // the areas that become 000
	Areas  bool     // the column holds only the first three digits
}

// label first restores what a spreadsheet does to a code that it takes for a number, as in 3601.0 for 03601.
func (z *ZIP) label(text string, prefix int) string {
	const area, short, long = 3, 5, 9
	padded := func(digits string, length int) string {
		return strings.Repeat("0", max(0, length-len(digits))) + digits
	}

	digits, _, _ := strings.Cut(strings.NewReplacer("-", ".", " ", ".").Replace(text), ".")
	switch {
	case !value.IsDigits(digits):
		digits = text // a foreign code, or one that is masked already
	case z.Areas:
		digits = padded(digits, area)
	case len(digits) > short:
		digits = padded(digits, long)[:short]
	default:
		digits = padded(digits, short)
	}

	if len(digits) >= area && slices.Contains(z.Sparse, digits[:area]) {
		digits = "000" + digits[area:]
	}
	return masked(digits, prefix)
}

// ordered labels a number or a date, and returns "" for one that may stay.
func (r *Rule) ordered(s *scale.Scale, code uint32, band float64) string {
	number := s.Places[code].Low
	if s.Dated() {
		number = float64(s.Time(number).Year())
	}

	top := *cmp.Or(r.top, new(math.Inf(1)))
	bottom := *cmp.Or(r.bottom, new(math.Inf(-1)))
	switch {
	case number >= top:
		return "[" + written(top) + "..]"
	case number <= bottom:
		return "[.." + written(bottom) + "]"
	case r.dateLength > 0:
		plain := s.PlainOf(code)
		return plain[:min(len(plain), r.dateLength)]
	case band == 0:
		return ""
	}

	rounded := func(steps float64) float64 {
		end, _ := strconv.ParseFloat(written(steps*band), 64)
		return end
	}
	steps := math.Floor(number/band + 0.5)
	if rounded(steps) > number {
		steps--
	}
	low := rounded(steps)
	high := min(rounded(steps+1), top)
	switch {
	case s.Decimals == 0 && r.band == math.Floor(r.band):
		return "[" + written(max(low, math.Floor(bottom)+1)) + ".." + written(math.Ceil(high)-1) + "]"
	case low <= bottom:
		return "(" + written(bottom) + ".." + written(high) + ")"
	}
	return "[" + written(low) + ".." + written(high) + ")"
}

// written drops the noise of binary fractions.
func written(number float64) string {
	number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 15, 64), 64)
	return strconv.FormatFloat(number+0, 'f', -1, 64)
}

// openAtCodes returns the rule with open ends for the bands that hold a top or bottom code.
func (r *Rule) openAtCodes(column *ingest.Column, band float64) *Rule {
	if band == 0 {
		return r
	}
	opened := *r
	s, _ := column.With(slices.Concat(column.Values, r.observed.Values), nil).Scale() // scaleOf has checked it

	for _, place := range s.Places {
		number := place.Low
		if place.Open > 0 {
			opened.top = new(min(math.Floor(number/band)*band, *cmp.Or(opened.top, &number)))
		} else if place.Open < 0 {
			end := (math.Floor(number/band)+1)*band - min(1, band/10)
			opened.bottom = new(max(end, *cmp.Or(opened.bottom, &end)))
		}
	}
	return &opened
}

// capped moves the numbers beyond the cap or the floor to it. The column keeps its type.
func (r *Rule) capped(column *ingest.Column) (*ingest.Column, error) {
	s, err := r.scaleOf(column)
	if err != nil {
		return nil, err
	}

	return rewritten(column, func(code uint32) string {
		text, place := column.Values[code], s.Places[code]
		switch {
		case !place.OnScale:
			return unread(column, code)
		case r.cap != nil && place.Low >= *r.cap:
			text, _ = s.Spell(*r.cap)
		case r.floor != nil && place.Low <= *r.floor:
			text, _ = s.Spell(*r.floor)
		}
		return text
	}), nil
}
