package compare_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/internal/values/dict"
)

// tableOf makes a table of lines with cells between spaces. The first is the header, and _ is a blank.
func tableOf(lines ...string) *ingest.Table {
	table := &ingest.Table{}

	for c, name := range strings.Fields(lines[0]) {
		var values dict.Strings
		column := &ingest.Column{Name: name}

		for _, line := range lines[1:] {
			column.Codes = append(column.Codes, values.Add(strings.TrimPrefix(strings.Fields(line)[c], "_")))
		}
		column.Values = values.Values
		table.Columns = append(table.Columns, column)
	}
	return table
}

const header = "age sex town job height income illness"

var roles = ingest.Roles{Sensitive: []string{"income", "illness"}}

// people draws synthetic people. Nearly all are unique, and their sensitive values depend on what is known of them.
func people(seed uint64, n int) (lines []string) {
	random := rand.New(rand.NewPCG(seed, 7))
	skewed := func(values int) int { return int(float64(values) * math.Pow(random.Float64(), 2)) }

	for range n {
		age, sex, job := 18+random.IntN(70), random.IntN(2), skewed(12)
		height := 165 + 12*sex + int(7*random.NormFloat64())
		income := int(1000 * math.Exp(3+float64(job)/10+random.NormFloat64()/3))

		lines = append(
			lines,
			fmt.Sprintf("%d %c town%d job%d %d %d ill%d", age, "FM"[sex], skewed(40), job, height, income, age/30+skewed(3)),
		)
	}
	return lines
}

func tableOfPeople(lines []string) *ingest.Table {
	return tableOf(append([]string{header}, lines...)...)
}

func compared(t testing.TB, original, release *ingest.Table, options compare.Options) *compare.Result {
	t.Helper()
	result, err := compare.Tables(t.Context(), original, release, options)
	testenv.Check(t, err)

	return result
}

func read(t testing.TB, path string) *ingest.Table {
	t.Helper()
	table, err := ingest.ReadTable(t.Context(), path, ingest.Options{})
	testenv.Check(t, err)

	return table
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func holds(i compare.Interval, x float64) bool { return i[0] <= x && x <= i[1] }
