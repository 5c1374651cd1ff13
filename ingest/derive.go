package ingest

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// Derive returns nested round ranges for a column of numbers, dates or times, and Flat for any other,
// and for codes that are shown by their labels. A special value generalizes only to *.
func Derive(column *Column) (*Hierarchy, error) {
	s, err := column.Scale()
	if err != nil {
		return nil, err
	}

	var labels [][]string
	switch {
	case !s.Ordered() || s.Notation.Labelled:
		return Flat(column), nil
	case s.Numeric():
		plain := make([]string, len(column.Values))
		for code := range plain {
			plain[code] = s.PlainOf(uint32(code))
		}
		labels = rangeLabels(plain)
		openCensored(s, labels)
	default:
		labels = timeLabels(s)
	}

	return mustNest(column, func(code uint32) []string {
		for level, label := range labels[code] {
			labels[code][level] = cmp.Or(label, column.Text(code))
		}
		return labels[code]
	}), nil
}

// timeLabels returns the ranges around each date or time, narrowest first. A blank stands for the value itself.
func timeLabels(s *scale.Scale) [][]string {
	const minute, hour = 60, 3600
	var widths []float64
	switch {
	case s.Kind == scale.TimeOfDay:
		widths = []float64{5 * minute, 15 * minute, hour, 3 * hour, 6 * hour, 12 * hour}
	case s.Kind == scale.Timestamp && crowdsItsDays(s):
		widths = []float64{15 * minute, hour, 6 * hour, value.SecondsPerDay}
	}

	minutes := scale.Description{Kind: s.Kind}
	labels := make([][]string, len(s.Places))
	for code, place := range s.Places {
		if !place.OnScale {
			continue
		}

		for _, width := range widths {
			first := math.Floor(place.Low/width) * width
			label := "[" + minutes.Plain(first) + ".." + minutes.Plain(first+width-minute) + "]"
			if place.High >= first+width {
				label = ""
			}
			labels[code] = append(labels[code], label)
		}
		if s.Dated() {
			labels[code] = append(labels[code], dateLabels(s.Time(place.Low), s.Time(place.High))...)
		}
	}
	return labels
}

// crowdsItsDays reports whether a day has enough different time stamps, on average, for a part of it to hold several.
func crowdsItsDays(s *scale.Scale) bool {
	const enough = 4
	days, stamps := map[float64]bool{}, 0
	for _, place := range s.Places {
		if place.OnScale {
			days[math.Floor(place.Low/value.SecondsPerDay)] = true
			stamps++
		}
	}
	return stamps >= enough*len(days)
}

// dateLabels returns the month, quarter, year and ranges of years around a date,
// with a blank for each that is too narrow to hold all of its days.
func dateLabels(day, last time.Time) (labels []string) {
	for _, months := range []time.Month{1, 3, 12} {
		first := time.Date(day.Year(), (day.Month()-1)/months*months+1, 1, 0, 0, 0, 0, time.UTC)
		next := first.AddDate(0, int(months), 0)

		label := "[" + first.Format(time.DateOnly) + ".." + next.AddDate(0, 0, -1).Format(time.DateOnly) + "]"
		if !last.Before(next) {
			label = ""
		}
		labels = append(labels, label)
	}

	for _, years := range []int{5, 10, 20, 100} {
		first := day.Year() / years * years
		labels = append(labels, fmt.Sprintf("[%d..%d]", first, first+years-1))
	}
	return labels
}

// Mask returns the hierarchy that hides a code from its end: 94107, 9410*, 941**, …, *. A
// ZIP+4 code first loses its last four digits.
func Mask(column *Column) *Hierarchy {
	const mostLevels = 16
	return mustNest(column, func(code uint32) (labels []string) {
		if column.Missing(code) {
			return nil
		}
		short := value.ShortZIP(column.Text(code))
		if short != column.Text(code) {
			labels = append(labels, short)
		}
		runes := []rune(short)
		for kept := min(len(runes)-1, mostLevels); kept > 0; kept-- {
			labels = append(labels, string(runes[:kept])+strings.Repeat(Star, len(runes)-kept))
		}
		return labels
	})
}

// openCensored opens the ranges around a top or bottom code, which would otherwise be untrue of it.
func openCensored(s *scale.Scale, labels [][]string) {
	for code, place := range s.Places {
		if place.Open == 0 {
			continue
		}
		opened := map[string]string{}
		for _, label := range labels[code] {
			low, high, isRange := strings.Cut(label, "..")
			if isRange {
				opened[label] = map[int8]string{1: low + "..]", -1: "[.." + high}[place.Open]
			}
		}
		for _, line := range labels {
			for level, label := range line {
				line[level] = cmp.Or(opened[label], label)
			}
		}
	}
}
