package scale

import (
	"math"
	"regexp"
	"strings"
)

// endPattern matches the end of a range: a date with or without a time, a time, or a number.
const endPattern = `(\d{4}-\d\d(?:-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?)?|-?\d+:\d\d(?::\d\d(?:\.\d+)?)?|` +
	`[+-]?(?:\d+\.?\d*?|\.\d+)(?:[eE][+-]?\d+)?)`

var (
	closedRange = regexp.MustCompile(
		`^([\[(\]]?) *` + endPattern + ` *(?:\.\.|-|–|~|,|;|to) *` + endPattern + ` *([\])\[]?)$`,
	)
	openRange = regexp.MustCompile(`^(?:([<>]=?) *` + endPattern + `|` + endPattern + `(\+))$`)
)

// Range reads a label as a stretch of the scale. It takes a lone value such as 76 or 2013-04, kith's
// [30..39], [..17] and [90..], and other tools' 30-39, (20, 30], <5 and 90+. An open end is infinite.
func (d *Description) Range(label string) (low, high float64, ok bool) {
	if low, high, ok := d.Bound(label); ok {
		return low, high, low <= high
	}

	low, high = math.Inf(-1), math.Inf(1)
	closed := closedRange.FindStringSubmatch(label)
	open := openRange.FindStringSubmatch(label)
	switch {
	case label == "[..]":
	case strings.HasPrefix(label, "[..") && strings.HasSuffix(label, "]"):
		high = d.highEnd(label[len("[.."):len(label)-1], true)
	case strings.HasPrefix(label, "[") && strings.HasSuffix(label, "..]"):
		low = d.lowEnd(label[1:len(label)-len("..]")], true)
	case closed != nil:
		low = d.lowEnd(closed[2], closed[1] != "(" && closed[1] != "]")
		high = d.highEnd(closed[3], closed[4] != ")" && closed[4] != "[")
	case open != nil && strings.HasPrefix(open[1], "<"):
		high = d.highEnd(open[2], open[1] == "<=")
	case open != nil:
		low = d.lowEnd(open[2]+open[3], open[1] != ">")
	default:
		return 0, 0, false
	}
	return low, high, d.Ordered() && low <= high
}

// lowEnd returns the least point of a range that starts at or after a value, or NaN if it is none.
func (d *Description) lowEnd(text string, included bool) float64 {
	low, high, ok := d.Bound(text)
	switch {
	case !ok:
		return math.NaN()
	case included:
		return low
	}
	return math.Nextafter(high, math.Inf(1))
}

// highEnd returns the greatest point of a range that ends at or before a value, or NaN if it is none.
func (d *Description) highEnd(text string, included bool) float64 {
	low, high, ok := d.Bound(text)
	switch {
	case !ok:
		return math.NaN()
	case included:
		return high
	}
	return math.Nextafter(low, math.Inf(-1))
}
