package treat

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/value"
)

// Rule says how precise a column may be at most. The zero value allows anything.
type Rule struct {
	// ZIP, if set, makes a column with a prefix one of ZIP codes.
	ZIP *ZIP

	texts       []string
	dateLength  int // 4 for the year, 7 for the month
	band        float64
	top, bottom *float64 // of a date, its year
	cap, floor  *float64
	prefix      int
	level       int

	// observed holds the values that the labels of other values depend on: all of them
	// for a level, and the top and bottom codes for a band.
	observed    dict.Strings
	levelLabels []string // beside observed
}

// Add makes the rule stricter by one of year, month, band:W, top:X, bottom:X, cap:X, floor:X, prefix:N or level:N.
func (r *Rule) Add(text string) error {
	name, argument, _ := strings.Cut(strings.ToLower(text), ":")
	number, err := strconv.ParseFloat(argument, 64)
	finite := err == nil && math.Abs(number) < 1e15
	whole := finite && number >= 1 && number == math.Floor(number)

	switch {
	case name == "year" && argument == "":
		r.dateLength = len("2006")
	case name == "month" && argument == "":
		r.dateLength = cmp.Or(r.dateLength, len("2006-01"))
	case name == "band" && finite && number > 0 && r.band == 0:
		r.band = number
	case name == "top" && finite:
		r.top = new(min(number, *cmp.Or(r.top, &number)))
	case name == "bottom" && finite:
		r.bottom = new(max(number, *cmp.Or(r.bottom, &number)))
	case name == "cap" && finite:
		r.cap = new(min(number, *cmp.Or(r.cap, &number)))
	case name == "floor" && finite:
		r.floor = new(max(number, *cmp.Or(r.floor, &number)))
	case name == "prefix" && whole:
		r.prefix = min(int(number), cmp.Or(r.prefix, math.MaxInt))
	case name == "level" && whole:
		r.level = max(r.level, int(number))
	default:
		return errors.New(
			"the rules are year, month, band:5 (once for a column), top:90, bottom:18, cap:900, floor:0, prefix:3 and level:2",
		)
	}

	r.texts = append(r.texts, strings.ToLower(text))
	return r.check()
}

func (r *Rule) check() error {
	families := 0
	for _, has := range []bool{r.ranges(), r.Caps(), r.prefix > 0, r.level > 0} {
		if has {
			families++
		}
	}

	switch {
	case families > 1, r.band > 0 && r.dateLength > 0:
		return fmt.Errorf("the rules %s do not go together", strings.Join(r.texts, " and "))
	case r.top != nil && r.bottom != nil && *r.bottom >= *r.top:
		return errors.New("bottom must be below top")
	case r.cap != nil && r.floor != nil && *r.floor >= *r.cap:
		return errors.New("floor must be below cap")
	}
	return nil
}

// ranges reports whether the rule labels numbers or dates with ranges.
func (r *Rule) ranges() bool {
	return r.dateLength > 0 || r.band > 0 || r.top != nil || r.bottom != nil
}

// Caps reports whether the rule moves the values beyond a limit to that limit, so that they stay numbers.
func (r *Rule) Caps() bool { return r.cap != nil || r.floor != nil }

// Reads reports whether the rule needs to read each cell as a number or a date.
func (r *Rule) Reads() bool { return r.ranges() || r.Caps() }

// KeepsOnlyYears reports whether nothing finer than the year is left of a date.
func (r *Rule) KeepsOnlyYears() bool { return r.dateLength == len("2006") }

func (r *Rule) describe() string {
	if !r.Caps() {
		return strings.Join(r.inWords(), ", ")
	}

	var limits []string
	if r.cap != nil {
		limits = append(limits, fmt.Sprintf("%[1]s stands for %[1]s or more", written(*r.cap)))
	}
	if r.floor != nil {
		limits = append(limits, fmt.Sprintf("%[1]s stands for %[1]s or less", written(*r.floor)))
	}
	return strings.Join(limits, ", and ")
}

// inWords lists what a rule that labels values leaves of them.
func (r *Rule) inWords() (parts []string) {
	add := func(applies bool, format string, figure float64) {
		if applies {
			parts = append(parts, strings.Replace(format, "N", written(figure), 1))
		}
	}

	add(r.KeepsOnlyYears(), "only the year", 0)
	add(r.dateLength == len("2006-01"), "only the year and month", 0)
	add(r.band > 0, "bands of N", r.band)
	add(r.top != nil, "all from N up together", *cmp.Or(r.top, new(0.0)))
	add(r.bottom != nil, "all up to N together", *cmp.Or(r.bottom, new(0.0)))
	add(r.prefix > 0, "only the first N characters", float64(r.prefix))
	add(r.ZIP != nil, "000 for an area with few people", 0)
	add(r.level > 0, "labels from level N of its hierarchy", float64(r.level))
	return parts
}

func (r *Rule) observe(column *ingest.Column, labelsBatches bool) {
	for _, text := range column.Values {
		if r.level > 0 && labelsBatches {
			r.observed.Add(text)
		} else if r.band > 0 {
			if _, side := value.Censored(text); side != 0 {
				r.observed.Add(text)
			}
		}
	}
}
