package release

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/internal/values/value"
)

func TestSpecialValuesAndTailsCostOnlyTheirClasses(t *testing.T) {
	for name, odd := range map[string]string{"a high tail": "1000", "a low tail": "-3", "a text": "refused", "a blank": ""} {
		table := synthetic("score", 180, func(row int) []any {
			if row == 7 {
				return []any{odd}
			}
			return []any{row % 20 * 5}
		})

		_, released := inOrder(t, table, 5, Tight, Options{})
		before, changed := cellsOf(t, table, "score"), 0
		for row, label := range cellsOf(t, released, "score") {
			if label != before[row] {
				changed++
			}
			if odd != "" && strings.Contains(label, odd) {
				t.Errorf("%s: %s names one person's value", name, label)
			}
		}
		if changed != 5 {
			t.Errorf("%s changes %d cells: %v", name, changed, tally(cellsOf(t, released, "score")))
		}
	}
}

// Each label is read back by the column's own scale, and must cover all of its row's value.
func TestRangesOfTimesAreTrueAndNarrow(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 13))
	start := time.Date(1969, 12, 30, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		span    time.Duration
		layouts []string // the first is the usual one
	}{
		{10 * 365 * 24 * time.Hour, []string{time.DateOnly, "2006-01"}},
		{90 * 24 * time.Hour, []string{time.DateOnly, "2006-01"}},
		{20 * 24 * time.Hour, []string{time.DateTime, time.DateOnly}},
		{20 * time.Hour, []string{time.DateTime}},
		{time.Hour, []string{"2006-01-02T15:04:05.000"}},
		{24 * time.Hour, []string{"15:04"}},
		{2 * time.Hour, []string{time.TimeOnly}},
	} {
		table := synthetic("when sex", 300, func(row int) []any {
			at := start.Add(time.Duration(random.Int64N(int64(c.span))))
			switch {
			case row%100 == 0:
				return []any{at.Format(c.layouts[len(c.layouts)-1]), "f"}
			case row%30 == 1:
				return []any{"unknown", "f"}
			}
			return []any{at.Format(c.layouts[0]), "fm"[row%2:][:1]}
		})
		when := table.Columns[0]
		described, err := when.Scale()
		testenv.Check(t, err)

		covers := func(label string, code uint32) bool {
			from, to, isRange := strings.Cut(strings.Trim(label, "[]"), "..")
			low, _, hasLow := described.Bound(from)
			_, high, hasHigh := described.Bound(to)
			at := described.Places[code]
			return label == when.Values[code] || label == ingest.Star ||
				isRange && at.OnScale && (from == "" || hasLow && low <= at.Low) && (to == "" || hasHigh && at.High <= high)
		}
		r, released := inOrder(t, table, 5, Tight, Options{})
		for row, label := range cellsOf(t, released, "when") {
			inSet := func(m value.SetMember) bool { return covers(m.Text, when.Codes[row]) }
			if !covers(label, when.Codes[row]) && !slices.ContainsFunc(value.Members(label), inSet) {
				t.Errorf("%s is untrue of %s", label, when.Values[when.Codes[row]])
			}
		}
		if r.Columns[0].Loss > 0.1 {
			t.Errorf("%v lose %g", c.layouts, r.Columns[0].Loss)
		}
	}
}

func TestAMeanIsThatOfKPeopleAndNeverOfCodes(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 14))
	for i := range 10 {
		k := 2 + i%5
		table := synthetic("pay marital who", 150, func(int) []any {
			pay := []any{random.IntN(90_000), random.IntN(90_000), "", "N"}[random.IntN(3+i%2)]
			return []any{pay, []int{1, 1, 1, 5, 9}[random.IntN(5)], fmt.Sprint("p", random.IntN(60))}
		})
		_, released := inOrder(t, table, k, Mean, Options{Roles: ingest.Roles{Person: "who"}})

		before, people := cellsOf(t, table, "pay"), cellsOf(t, table, "who")
		numbers, holders := map[string][]float64{}, map[string][]string{}
		for row, mean := range cellsOf(t, released, "pay") {
			if own := numbersOf(before[row : row+1]); own != nil {
				numbers[mean] = append(numbers[mean], own[0])
				holders[mean] = append(holders[mean], people[row])
			}
		}

		kept := 0
		for text, own := range numbers {
			for _, mean := range numbersOf([]string{text}) {
				kept += len(own)
				off := 0.0
				for _, number := range own {
					off += (number - mean) / float64(len(own))
				}
				if len(tally(holders[text])) < k || math.Abs(off) > 0.001 {
					t.Errorf("table %d: %s is published for %v, of %v", i, text, own, holders[text])
				}
			}
		}
		if all := len(numbersOf(before)); kept < all*9/10 {
			t.Errorf("table %d: only %d of %d numbers became a mean", i, kept, all)
		}
		if codes := tally(cellsOf(t, released, "marital")); codes["1"]+codes["5"]+codes["9"] != len(before) {
			t.Errorf("table %d: the codes are %v", i, codes)
		}
	}
}

func TestTypicalMakesUpNoTimesForDaysThatHaveNone(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 18))
	table := synthetic("when", 600, func(row int) []any {
		at := time.Unix(1e9+random.Int64N(1e8), 0).UTC()
		return []any{at.Format([]string{time.DateOnly, "2006-01-02T15:04"}[row%2])}
	})

	_, released := inOrder(t, table, 5, Typical, Options{})
	days := slices.DeleteFunc(
		cellsOf(t, released, "when"),
		func(cell string) bool { return len(cell) != len(time.DateOnly) },
	)
	if len(days) < 200 || len(days) > 400 {
		t.Errorf("300 values had no time, and %d have none", len(days))
	}
}
