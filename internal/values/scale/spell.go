package scale

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/kithdata/kith/internal/values/value"
)

var paddedHour = regexp.MustCompile(`(^|[ T])0(\d:)`)

// Spell writes a point of the scale in the column's own precision and notation, and says where that text lies.
// It writes no marks between thousands. A code is written as its number, never as its label.
func (d *Description) Spell(point float64) (text string, at float64) {
	switch {
	case d.Numeric():
		return d.spellNumber(point)
	case d.Kind == TimeOfDay && strings.HasPrefix(d.Notation.Layout, "15"):
		text = d.Plain(point) // which may pass 24 hours
	default:
		text = d.Time(point).Format(d.Notation.Layout) + d.Notation.Zone
	}
	if d.Notation.ShortHours {
		text = paddedHour.ReplaceAllString(text, "$1$2")
	}
	if d.Notation.Upper {
		text = strings.ToUpper(text)
	}
	return text, d.place(text).Low
}

func (d *Description) spellNumber(point float64) (string, float64) {
	n := d.Notation
	plain := d.Plain(point)

	digits, negative := strings.CutPrefix(plain, "-")
	text, fraction, _ := strings.Cut(digits, ".")
	fraction += strings.Repeat("0", max(0, n.Decimals-len(fraction)))
	if fraction != "" && n.Comma {
		text += "," + fraction
	} else if fraction != "" {
		text += "." + fraction
	}

	if n.UnitFirst {
		text = n.Unit + text
	} else {
		text += n.Unit
	}
	if negative {
		text = "-" + text
	}
	return text, parse(plain)
}

// Plain writes a point of the scale in the column's precision, and in a notation that any
// program reads: 1.5, 2013-04-02, 2013-04-02 14:05:07 or 14:05.
func (d *Description) Plain(point float64) string {
	switch d.Kind {
	case Date:
		return d.Time(point).Format(time.DateOnly)
	case Timestamp:
		return d.Time(point).Format("2006-01-02 15:" + d.minutesLayout())
	case TimeOfDay:
		at, sign := d.Time(math.Abs(point)), ""
		if point < 0 {
			sign = "-"
		}
		return fmt.Sprintf("%s%02d:%s", sign, at.Unix()/3600, at.Format(d.minutesLayout()))
	}

	text := strconv.FormatFloat(point, 'f', d.Decimals, 64)
	if shortest := strconv.FormatFloat(point, 'f', -1, 64); len(shortest) < len(text) {
		text = shortest // more digits would only be noise from binary fractions
	}
	text = value.WithoutTrailingZeros(text)
	if text == "-0" {
		return "0"
	}
	return text
}

func (d *Description) minutesLayout() string {
	if d.Notation.Seconds {
		return "04:05.999999999"
	}
	return "04"
}

// Time returns a point of a scale of dates or times in UTC, rounded to the column's precision.
func (d *Description) Time(point float64) time.Time {
	if d.Kind == Date {
		return time.Unix(int64(math.Round(point))*value.SecondsPerDay, 0).UTC()
	}

	whole, fraction := math.Modf(point)
	step := cmp.Or(time.Duration(math.Round(d.Step()*1e9)), time.Nanosecond)
	return time.Unix(int64(whole), int64(math.Round(fraction*1e9))).Round(step).UTC()
}
