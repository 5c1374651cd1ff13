package publish

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/zeebo/xxh3"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/profile"
)

const (
	// farBeyond is how many times as far from the median as the k-th number the first must lie. The largest of a
	// thousand incomes that follow a log-normal law lies about twice as far as the fifth.
	farBeyond = 3
	// peoplePerRank is how many people there must be for each of the k, for the k-th to be an extreme at all.
	peoplePerRank = 4
)

// mayHaveOutliers reports whether a column is published as numbers that can lie far out.
func (w *work) mayHaveOutliers(name string) bool {
	c := w.profile.Column(name)
	named := c.Hazard != "" || c.Numbered || name == w.SampleWeight || slices.Contains(w.treatments.Keyed(), name)
	return w.K > 1 && c.Kind == scale.Quantity && !named && w.profile.Rows >= peoplePerRank*w.K
}

// extremes holds the k people with the largest numbers of a column, and the k with the smallest.
type extremes struct {
	column    profile.Column
	high, low tail
}

// tail lists people by their largest number, from the largest down. For the low end, the numbers are negated.
type tail struct {
	k       int
	holders []holder
}

type holder struct {
	person uint64
	number float64
}

func newExtremes(column profile.Column, k int) *extremes {
	return &extremes{column: column, high: tail{k: k}, low: tail{k: k}}
}

// add takes in a treated batch. The labels of a rule have no place on the scale, but what a rule leaves as it is does.
func (e *extremes) add(batch *ingest.Table, person string, rowsBefore int) {
	column, _ := batch.Column(e.column.Name) // it is among the used
	places := e.place(column)

	owners, err := batch.Column(person)
	ownerOf := func(row int) uint64 {
		if person == "" || err != nil {
			return uint64(rowsBefore + row)
		}
		return xxh3.HashString(owners.Values[owners.Codes[row]])
	}

	for row, code := range column.Codes {
		place := places[code]
		if place.OnScale && e.high.admits(place.Low) {
			e.high.add(holder{ownerOf(row), place.Low})
		}
		if place.OnScale && e.low.admits(-place.Low) {
			e.low.add(holder{ownerOf(row), -place.Low})
		}
	}
}

// place reads a comma that may mark thousands or decimals as the former. Either way the numbers keep their proportions.
func (e *extremes) place(column *ingest.Column) []scale.Place {
	description := e.column.Description
	description.Unclear = nil
	column = column.With(column.Values, nil)
	column.Description = &description

	s, _ := column.Scale() // it is no longer unclear
	return s.Places
}

func (t *tail) admits(number float64) bool {
	return len(t.holders) < t.k || number > t.holders[t.k-1].number
}

func (t *tail) add(h holder) {
	if at := slices.IndexFunc(t.holders, func(other holder) bool { return other.person == h.person }); at >= 0 {
		if t.holders[at].number >= h.number {
			return
		}
		t.holders = slices.Delete(t.holders, at, at+1)
	}

	at := len(t.holders)
	for at > 0 && t.holders[at-1].number < h.number {
		at--
	}
	t.holders = slices.Insert(t.holders, at, h)
	t.holders = t.holders[:min(len(t.holders), t.k)]
}

// limit returns a round number that k people reach, if the first lies far beyond the k-th. Spread is that of
// the whole column, since in one that is bounded on this side the k-th may lie right beside the median.
func (t *tail) limit(median, spread float64) (limit float64, far bool) {
	if len(t.holders) < t.k {
		return 0, false
	}
	first, kth := t.holders[0].number, t.holders[t.k-1].number
	usual := max(kth-median, spread)
	if first-median <= farBeyond*usual || first == kth {
		return 0, false
	}

	// The limit goes into commands and ledgers, so it is not the k-th person's own number.
	step := math.Pow10(int(math.Floor(math.Log10(max(usual, math.Abs(kth)*1e-9, 1e-9)))) - 1)
	return math.Floor(kth/step) * step, true
}

// doubtOutliers doubts a number so far beyond the others that anybody can guess whose it is.
func (w *work) doubtOutliers(all []*extremes) {
	for _, e := range all {
		name := e.column.Name
		median, spread := e.middle(w.profile.Sample)

		for _, side := range []struct {
			tail       tail
			sign       float64
			word, rule string
		}{{e.high, 1, "largest", "cap"}, {e.low, -1, "smallest", "floor"}} {
			limit, far := side.tail.limit(side.sign*median, spread)
			if !far {
				continue
			}
			step := e.column.Step()
			limit = side.sign * math.Floor(limit/step+1e-6) * step

			const cause = "the %s number in column %q lies so far beyond the next %d that it points at its holder"
			rule := Fix{Action: AddRule, Column: name, Value: side.rule + ":" + plainNumber(limit)}
			w.doubt(outlier, name, fmt.Sprintf(cause, side.word, name, w.K-1), rule, Fix{Action: Generalize, Column: name})
		}
	}
}

// plainNumber drops the noise of binary fractions, and writes no exponent.
func plainNumber(number float64) string {
	number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 12, 64), 64) // as just written
	return strconv.FormatFloat(number+0, 'f', -1, 64)
}

// middle returns the median of the column in a sample, and half the distance between its first and last deciles.
func (e *extremes) middle(sample *ingest.Table) (median, spread float64) {
	column, _ := sample.Column(e.column.Name) // it was profiled
	places := e.place(column)

	var numbers []float64
	for _, code := range column.Codes {
		if places[code].OnScale {
			numbers = append(numbers, places[code].Low)
		}
	}
	if numbers == nil {
		return 0, 0
	}
	slices.Sort(numbers)

	n := len(numbers)
	return numbers[n/2], (numbers[n-1-n/10] - numbers[n/10]) / 2
}
