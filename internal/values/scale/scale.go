package scale

import (
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/kithdata/kith/internal/values/value"
)

// Scale is a description with the place of each value of one dictionary. A number is its own place. A date
// counts days from 1970, a time stamp seconds from 1970 as its clock shows them, and a time of day seconds.
type Scale struct {
	Description
	Places []Place // by code

	texts    []string
	codebook *Codebook
}

// Place is where a value lies. Low and High differ only for a partial date.
type Place struct {
	OnScale   bool
	Open      int8 // 1 for a top code such as 120+, -1 for a bottom code
	Low, High float64
}

// yearsWord matches the unit in a label such as "89 years or older".
var yearsWord = regexp.MustCompile(`(?i) ?(years?|yrs?)\b`)

// Place puts a dictionary on the scale. An empty text stands for any that is missing.
func (d *Description) Place(texts []string, codebook *Codebook) *Scale {
	s := &Scale{Description: *d, Places: make([]Place, len(texts)), texts: texts, codebook: codebook}
	if !d.Ordered() || d.Unclear != nil {
		return s
	}

	for code, text := range texts {
		// Among codes a label only names a point. Among quantities it says that the number is none, as in
		// 99 = refused, unless it makes a top or bottom code of that very number, as in 89 = 89 or older.
		label := codebook.Label(text)
		end, side := "", 0
		if label != "" {
			end, side = value.Censored(yearsWord.ReplaceAllString(label, ""))
		}
		censored := side != 0 && end == text
		if text == "" || label != "" && !censored && d.Kind != Code && !d.Notation.Labelled {
			continue
		}

		s.Places[code] = d.place(codebook.number(text))
		if censored && s.Places[code].OnScale {
			s.Places[code].Open = int8(side)
		}
	}
	return s
}

func (d *Description) place(text string) Place {
	if d.Numeric() {
		plain, side := d.plainNumber(text)
		if plain == "" {
			return Place{}
		}
		number := parse(plain)
		return Place{OnScale: true, Open: int8(side), Low: number, High: number}
	}

	if d.Kind == TimeOfDay {
		clock, ok := value.ReadClock(text)
		return Place{OnScale: ok, Low: clock.Seconds, High: clock.Seconds}
	}

	date, ok := value.ReadDate(text, d.Notation.Order)
	if !ok {
		return Place{}
	}
	return d.placeDate(date)
}

func (d *Description) placeDate(date value.Date) Place {
	first, last := float64(date.First), float64(date.Last)
	if d.Kind == Date {
		return Place{OnScale: true, Low: first, High: last}
	}

	// A time stays within its day as written, even if it is 24:00 or finer than a float can hold.
	midnight := (last + 1) * value.SecondsPerDay
	end := min(midnight-d.Step(), math.Nextafter(midnight, math.Inf(-1)))
	if date.HasClock {
		at := min(first*value.SecondsPerDay+date.Clock.Seconds, end)
		return Place{OnScale: true, Low: at, High: at}
	}
	return Place{OnScale: true, Low: first * value.SecondsPerDay, High: end}
}

// Special reports whether a value stands beside the scale. A category has no scale, and so no special values.
func (s *Scale) Special(code uint32) bool { return s.Ordered() && !s.Places[code].OnScale }

// PlainOf writes a value as Plain does, but with all its digits, and a partial date as 2013-04 or 2013.
// It returns "" for a value that is not on the scale.
func (s *Scale) PlainOf(code uint32) string {
	const longestMonth = 31 * 24 * time.Hour
	place := s.Places[code]

	switch {
	case !place.OnScale:
		return ""
	case s.Numeric():
		plain, _ := s.plainNumber(s.codebook.number(s.texts[code]))
		return plain
	case place.Low == place.High:
		return s.Plain(place.Low)
	}

	first, last := s.Time(place.Low), s.Time(place.High)
	switch {
	case first.YearDay() == last.YearDay():
		return first.Format(time.DateOnly)
	case last.Sub(first) <= longestMonth:
		return first.Format("2006-01")
	}
	return first.Format("2006")
}

// Bound reads the end of a range, which is in plain notation. A time covers all of its last unit, so
// that 2013-04 is the whole month and 14:05 the whole minute.
func (d *Description) Bound(text string) (low, high float64, ok bool) {
	if d.Numeric() {
		number, err := strconv.ParseFloat(text, 64)
		return number, number, err == nil
	}

	if d.Kind == TimeOfDay {
		clock, ok := value.ReadClock(text)
		return clock.Seconds, clock.Seconds + d.rest(clock), ok
	}

	date, ok := value.ReadDate(text, "ymd")
	if year, err := strconv.Atoi(text); err == nil && len(text) <= len("2006") {
		first := time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)
		date, ok = value.Date{First: value.DayOf(first), Last: value.DayOf(first.AddDate(1, 0, -1))}, true
	}
	place := d.placeDate(date)
	if d.Kind == Timestamp && date.HasClock {
		place.High += d.rest(date.Clock)
	}
	return place.Low, place.High, ok && d.Dated()
}

// rest is how far the column's values may lie after a time and still show as that time.
func (d *Description) rest(clock value.Clock) float64 {
	unit := Description{Kind: TimeOfDay, Decimals: clock.Decimals, Notation: Notation{Seconds: clock.HasSeconds}}
	if unit.Step() <= d.Step() {
		return 0
	}
	return unit.Step() - d.Step()/2 // half a step leaves room for rounding
}
