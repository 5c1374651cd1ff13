package compare_test

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/report"
)

// Whatever the cells are, a comparison gives an error or finite figures within their ranges.
func TestOddTables(t *testing.T) {
	kinds := []string{
		"1 2 3 2.0 -1 0 NA _",
		"1e308 -1e308 1.5 1e-300 0.25",
		"a b A * (rare) {a|b} _",
		"2013-04-02 2013-04 2014-01-01 NA",
		"02134 02139 10001-0001 1",
		"_",
		"7",
		"1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 90+ <0 N",
		"08:30 23:59",
	}
	labels := strings.Fields(
		"* [1..2] [..] [5..1] [900..] {a|(rare)} {(missing)|[2..]} {} {|} 021** 000** ** 2013 x _ 1e300 1,2 é*",
	)
	formulas := []string{"", "", "a ~ b", "a ~ b * c", "I(a > 1) ~ log(b) + factor(c)", "c ~ . - 1"}
	random := rand.New(rand.NewPCG(1, 1))
	succeeded := 0

	for run := range 300 {
		var pools [3][]string
		for c := range pools {
			pools[c] = strings.Fields(kinds[random.IntN(len(kinds))])
		}

		table := func(rows int, labelled float64) *ingest.Table {
			lines := []string{"a b c"}
			for range rows {
				line := ""
				for _, pool := range pools {
					if random.Float64() < labelled {
						pool = labels
					}
					line += " " + pool[random.IntN(len(pool))]
				}
				lines = append(lines, line)
			}
			return tableOf(lines...)
		}

		options := compare.Options{Roles: ingest.Roles{Sensitive: []string{"c"}}, Model: formulas[run%len(formulas)]}
		original := table(1+random.IntN(3), 0)
		if run%4 > 0 {
			original, options.Control = table(20+random.IntN(60), 0), table(20+random.IntN(20), 0.02)
		}

		result, err := compare.Tables(t.Context(), original, table(1+random.IntN(40), random.Float64()), options)
		if err != nil {
			continue
		}
		succeeded++

		encoded, err := json.Marshal(result)
		if m := result.Attacks.Membership; err != nil || result.Utility.Marginals < 0 ||
			m != nil && !holds(m.Interval, m.AUC) {
			t.Fatalf("run %d: %v: %s %+v", run, err, encoded, result)
		}
		testenv.Check(t, report.Comparison(result, report.Run{}).Write(io.Discard, report.HTML))
	}

	if succeeded < 100 {
		t.Errorf("only %d comparisons succeeded", succeeded)
	}
}
