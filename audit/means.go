package audit

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// approximation is a released column whose values stand for their classes, and are not true of each row.
type approximation struct {
	name    string
	loss    float64
	byClass bool // each class was found to have its mean
}

func isAmong(name string, columns []approximation) bool {
	return slices.ContainsFunc(columns, func(a approximation) bool { return a.name == name })
}

// middles returns the middle of each value's place, and NaN for a special value.
func middles(s *scale.Scale) []float64 {
	points := slices.Repeat([]float64{math.NaN()}, len(s.Places))
	for code, place := range s.Places {
		if place.OnScale {
			points[code] = place.Low/2 + place.High/2
		}
	}
	return points
}

// extent returns the least and the greatest point that a scale's values cover.
func extent(s *scale.Scale) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, place := range s.Places {
		if place.OnScale {
			low, high = min(low, place.Low), max(high, place.High)
		}
	}
	return low, high
}

func rowsOf(column *ingest.Column, points []float64) []float64 {
	numbers := make([]float64, len(column.Codes))
	for row, code := range column.Codes {
		numbers[row] = points[code]
	}
	return numbers
}

// pointsOf places released values on the original's scale, with NaN for those that have no place. They may be in the
// original's notation or the plain one. It also returns how far their spelling may have moved them.
func pointsOf(released *ingest.Column, original *scale.Scale) (points []float64, rounding float64) {
	points = middles(original.Place(released.Values, released.Codebook))
	decimals, wholeDays := 0, original.Kind == scale.Timestamp
	for code, text := range released.Values {
		if low, _, plain := original.Bound(text); plain && (original.Numeric() || math.IsNaN(points[code])) {
			points[code] = low
		}
		if released.Missing(uint32(code)) || released.Codebook.Label(text) != "" && original.Kind != scale.Code {
			points[code] = math.NaN()
		}

		if !math.IsNaN(points[code]) {
			_, fraction, _ := strings.Cut(strconv.FormatFloat(points[code], 'f', -1, 64), ".")
			decimals = max(decimals, len(fraction))
			wholeDays = wholeDays && math.Mod(points[code], value.SecondsPerDay) == 0
		}
	}

	const longestYear = 366
	step := original.Step()
	if original.Kind == scale.Timestamp && (wholeDays || original.Ranges) {
		step = value.SecondsPerDay
	}
	switch {
	case original.Numeric():
		step = math.Pow10(-decimals)
	case original.Ranges:
		step *= longestYear // nobody knows where a partial date lies
	}
	return points, step / 2
}

// findMeans lists the quasi-identifiers whose numbers are less spread than the
// original's, in a way that class means can be.
func findMeans(classes *distinct, original *ingest.Table) (found []approximation) {
	for _, labels := range classes.table.Columns {
		column, err := original.Column(labels.Name)
		if err != nil || len(column.Codes) != len(labels.Codes) {
			continue
		}
		s, _ := column.Scale() // an unclear column has no points
		points, rounding := pointsOf(labels, s)
		values, means := rowsOf(column, middles(s)), rowsOf(labels, points)
		before, after := present(values), present(means)
		if len(before) == 0 || len(after) == 0 || s.Notation.Labelled || hasLabels(labels, column, points) {
			continue
		}

		if s.Numeric() {
			rounding += 1e-7 * max(-before[0], before[len(before)-1]) // as single precision would
		}
		m := approximation{name: labels.Name, loss: 1 - scatter(after)/scatter(before)}
		if squares, fits := errorByClass(classes, values, means, rounding); fits {
			m.loss, m.byClass = squares/scatter(before), true
		} else if !couldBeMeans(before, after, rounding, len(before) < len(values)) || slices.Equal(before, after) {
			continue
		}
		if m.loss = max(0, m.loss); !math.IsNaN(m.loss) && !math.IsInf(m.loss, 0) {
			found = append(found, m)
		}
	}
	return found
}

// hasLabels reports whether a column holds anything but points, blanks and the original's special values.
func hasLabels(released, original *ingest.Column, points []float64) bool {
	respelled := speller(released, original)
	for code, point := range points {
		text := value.Unguarded(respelled(uint32(code)))
		if math.IsNaN(point) && !released.Missing(uint32(code)) && !slices.Contains(original.Values, text) {
			return true
		}
	}
	return false
}

// present sorts the numbers that are not NaN.
func present(numbers []float64) []float64 {
	return slices.DeleteFunc(slices.Sorted(slices.Values(numbers)), math.IsNaN)
}

func scatter(numbers []float64) float64 {
	return stat.PopVariance(numbers, nil) * float64(len(numbers))
}

// errorByClass takes the rows of both tables side by side, and reports whether each class has its mean.
func errorByClass(classes *distinct, values, means []float64, rounding float64) (squares float64, fits bool) {
	sums := make([]float64, len(classes.counts))
	counts := make([]float64, len(classes.counts))
	for row, class := range classes.of {
		offset := values[row] - means[row]
		if !math.IsNaN(values[row]) {
			sums[class] += offset
			counts[class]++
		}
		if !math.IsNaN(offset) {
			squares += offset * offset
		}
	}
	for class, sum := range sums {
		if math.IsNaN(means[classes.firsts[class]]) {
			// A class gets no mean if it would be of too few people, and then some of its rows have no value.
			if int(counts[class]) == classes.counts[class] {
				return 0, false
			}
			continue
		}
		if !(math.Abs(sum) <= rounding*counts[class]) || counts[class] == 0 {
			return 0, false
		}
	}
	return squares, true
}

// couldBeMeans tests that the sorted values majorize the sorted means, which averaging always brings
// about. Where special values got a mean, or numbers none, only the range can be tested.
func couldBeMeans(values, means []float64, rounding float64, specials bool) bool {
	if len(means) != len(values) {
		return specials && means[0] >= values[0]-rounding && means[len(means)-1] <= values[len(values)-1]+rounding
	}

	surplus := 0.0
	for i, mean := range means {
		surplus += mean - values[i]
		if surplus < -rounding*float64(i+1) {
			return false
		}
	}
	return surplus <= rounding*float64(len(means))
}

// starred returns a release with * in place of some columns' values.
func starred(released *ingest.Table, columns []approximation) *ingest.Table {
	table := &ingest.Table{}
	for _, column := range released.Columns {
		if isAmong(column.Name, columns) {
			column = column.Plain([]string{ingest.Star}, make([]uint32, len(column.Codes)))
		}
		table.Columns = append(table.Columns, column)
	}
	return table
}
