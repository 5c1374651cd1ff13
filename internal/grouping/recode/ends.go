package recode

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// rangeText writes the range from one place to another.
func (r *ranges) rangeText(first, last int32) string {
	top := int32(len(r.numbers) - 1)
	if first == last && (first > 0 || r.closed[0]) {
		return r.text(first)
	}

	var low, high string
	switch {
	case first > 0:
		low = r.rounded(first, r.numbers[first-1])
	case r.closed[0]:
		low = r.scale.PlainOf(r.codes[first])
	}
	switch {
	case last < top:
		high = r.rounded(last, r.numbers[last+1])
	case r.closed[1]:
		high = r.scale.PlainOf(r.codes[last])
	}

	if strings.HasPrefix(high, ".") {
		high = "0" + high // or three points would stand in a row
	}
	return "[" + strings.TrimSuffix(low, ".") + ".." + high + "]"
}

// rounded writes a value as round as it can be on its way towards the next one, which it must not reach.
func (r *ranges) rounded(place int32, next float64) string {
	var text string
	var found bool
	if r.scale.Numeric() {
		text, found = roundedNumber(r.numbers[place], next)
	} else {
		text, found = roundedTime(r.scale, r.numbers[place], next)
	}

	if found {
		return text
	}
	return r.scale.PlainOf(r.codes[place])
}

// roundedTime goes to the end of the longest year, month, day, hour or minute that does not hold the next value.
func roundedTime(s *scale.Scale, point, next float64) (text string, found bool) {
	perDay := float64(value.SecondsPerDay)
	if s.Kind == scale.Date {
		perDay = 1
	}
	fits := func(start, end float64) bool { return next < start || next >= end }

	if s.Dated() {
		year, month, day := time.Unix(int64(math.Floor(point/perDay))*value.SecondsPerDay, 0).UTC().Date()
		date := func(year int, month time.Month, day int) time.Time {
			return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		}
		for _, period := range [][2]time.Time{
			{date(year, 1, 1), date(year+1, 1, 1)},
			{date(year, month, 1), date(year, month+1, 1)},
			{date(year, month, day), date(year, month, day+1)},
		} {
			switch {
			case !fits(float64(value.DayOf(period[0]))*perDay, float64(value.DayOf(period[1]))*perDay):
			case next < point:
				return period[0].Format(time.DateOnly), true
			default:
				return period[1].AddDate(0, 0, -1).Format(time.DateOnly), true
			}
		}
	}

	// An end that is written to the minute covers all of that minute.
	const minute, hour = 60, 3600
	toTheMinute := scale.Description{Kind: s.Kind}
	for _, length := range []float64{hour, minute} {
		switch start := math.Floor(point/length) * length; {
		case s.Kind == scale.Date || point < 0 && !s.Dated() || !fits(start, start+length):
		case next < point:
			return toTheMinute.Plain(start), true
		default:
			return toTheMinute.Plain(start + length - minute), true
		}
	}
	return "", false
}

// roundedNumber goes to the multiple of the highest power of ten that lies before the next value.
func roundedNumber(number, next float64) (text string, found bool) {
	round := math.Floor
	if next > number {
		round = math.Ceil
	}
	const mostDigits = 15
	highest := int(math.Log10(max(math.Abs(number), math.Abs(next)))) + 1
	for power := highest; power > highest-mostDigits && highest <= mostDigits; power-- {
		steps := round(number / math.Pow10(power))
		text := strconv.FormatFloat(steps*math.Pow10(power)+0, 'f', max(0, -power), 64)
		end, _ := strconv.ParseFloat(text, 64) // just written
		if end == 0 {
			text = "0"
		}
		if end == number {
			break
		}
		if min(number, next) < end && end < max(number, next) {
			return text, true
		}
	}
	return "", false
}
