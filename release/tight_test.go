package release

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

// smallLoss is the loss of a group under tight or mean, worked out from the definitions.
// Columns 0 and 1 are numbers, and 2 holds categories.
func smallLoss(cells [3][]int, group uint, k int, means bool) (loss float64) {
	for c, all := range cells {
		values := slices.Compact(slices.Sorted(slices.Values(all)))
		held := map[int]int{}
		var own []float64
		for row, cell := range all {
			held[cell]++
			if group>>row&1 == 1 {
				own = append(own, float64(cell))
			}
		}
		if len(values) == 1 {
			continue
		}
		if means && c < 2 {
			var whole []float64
			for _, cell := range all {
				whole = append(whole, float64(cell))
			}
			loss += stat.PopVariance(own, nil) * float64(len(own)) / stat.PopVariance(whole, nil)
			continue
		}
		stepOf := map[int]int{}
		step := 0
		inStep := 0
		left := len(all)
		for _, v := range values {
			stepOf[v] = step
			inStep += held[v]
			left -= held[v]
			if inStep >= k && left >= k {
				step, inStep = step+1, 0
			}
		}

		// A tail is under a label only if the class holds some of it, provided that k people hold the value beside it.
		sorted := slices.Sorted(slices.Values(all))
		bottom, top := sorted[k-1], sorted[len(all)-k]
		if held[bottom] < k {
			bottom = sorted[0]
		}
		if held[top] < k {
			top = sorted[len(all)-1]
		}

		under := slices.DeleteFunc(slices.Clone(values), func(v int) bool {
			if c < 2 {
				low, high := int(slices.Min(own)), int(slices.Max(own))
				return stepOf[v] < stepOf[low] || stepOf[v] > stepOf[high] ||
					v < bottom && low >= bottom || v > top && high <= top
			}
			return !slices.ContainsFunc(own, func(o float64) bool { return int(o) == v || held[int(o)] < k && held[v] < k })
		})
		loss += float64(len(own)*(len(under)-1)) / float64(len(values)-1)
	}
	return loss / float64(3*len(cells[0]))
}

func TestTightAndMeanAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for i := range 120 {
		n := 4 + random.IntN(7)
		k := 2 + random.IntN(3)
		means := i%2 == 1
		if i%10 < 2 {
			n = 13 // past the exact search
		}
		var cells [3][]int
		table := &ingest.Table{}
		for c := range cells {
			var texts []string
			for range n {
				cells[c] = append(cells[c], random.IntN(3+4*(c%2))*7)
				texts = append(texts, fmt.Sprintf([]string{"%d", "%d", "kind %d"}[c], cells[c][len(texts)]))
			}
			table.Columns = append(table.Columns, column(fmt.Sprint("c", c), texts))
		}
		table.Columns[0], table.Columns[1] = asQuantity(table.Columns[0]), asQuantity(table.Columns[1])
		best := bestPartition(n, func(group uint) float64 {
			if bits.OnesCount(group) < k {
				return math.Inf(1)
			}
			return smallLoss(cells, group, k, means)
		})
		options := withK(
			k,
			Options{Recode: map[bool]Recoding{false: Tight, true: Mean}[means], Effort: Fast, KeepOrder: true},
		)
		r, err := Table(t.Context(), table, options)
		testenv.Check(t, err)
		truth, err := audit.Compare(t.Context(), r.Table, audit.Source{Table: table}, ingest.Roles{})
		testenv.Check(t, err)
		if !truth.Truthful || r.Bound > best+1e-9 || r.Loss < best-1e-9 || (r.Optimal || n < 13) && r.Loss > best+1e-6 {
			t.Fatalf(
				"%v, k = %d, means %v: loss %g, bound %g, truth %+v; the best is %g",
				cells,
				k,
				means,
				r.Loss,
				r.Bound,
				truth,
				best,
			)
		}
	}
}

// Values that look like labels, missing values, dates, a mask, people, l and t, in memory and in parts.
func TestTightAndMeanOnAwkwardTables(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for i := range 40 {
		draw := func(name string, choices ...string) *ingest.Column {
			var cells []string
			for range 120 {
				cells = append(
					cells,
					strings.ReplaceAll(
						choices[min(random.IntN(len(choices)), random.IntN(len(choices)))],
						"#",
						fmt.Sprint(10+random.IntN(19)),
					),
				)
			}
			return column(name, cells)
		}
		table := &ingest.Table{Columns: []*ingest.Column{
			draw("text", "a|b", "a", "b", "{a|b}", "[1..2]", `c\`, "(rare)", "(missing)", "=x", "NA", "", "r#"),
			draw(
				"number",
				"#",
				"-0.#",
				"#00",
				".#",
				"?",
				"",
			),
			draw("day", "2020-01-#", "20#-06-30", "NA"),
			draw("zip", "021#"),
			draw("ill", "flu", "cold", "gout", "mumps"),
			draw("who", "p#", "q#"),
		}}
		options := withK(
			2+i%4,
			Options{
				Recode:    []Recoding{Tight, Mean}[i%2],
				Effort:    Fast,
				KeepOrder: i%3 == 0,
				Labelled:  []string{"zip"},
				Weights:   map[string]float64{"day": 2.5},
			},
		)
		options.Hierarchy = func(column *ingest.Column) (*ingest.Hierarchy, error) { return ingest.Mask(column), nil }
		options.Roles = ingest.Roles{Sensitive: []string{"ill"}, Drop: []string{"who"}}
		switch i % 5 {
		case 0:
			options.Roles.Drop, options.Roles.Person = nil, "who"
		case 1:
			options.L = 3
		case 2:
			options.T = new(0.25)
		case 3:
			options.PartRows = 50
		}
		r, released, err := streamed(t.Context(), table, options)
		testenv.Check(t, err)
		truth, err := audit.Compare(
			t.Context(),
			released,
			audit.Source{Table: table},
			ingest.Roles{Sensitive: []string{"ill"}},
		)
		testenv.Check(t, err)
		if !truth.Truthful || !r.After.Passed || r.Bound > r.Loss {
			t.Fatalf("table %d: %+v", i, truth)
		}
	}
}

func TestTightAndMeanAgainstPublishedMethods(t *testing.T) {
	number := func(text string) float64 { value, _ := strconv.ParseFloat(text, 64); return value }
	for _, c := range []struct {
		recoding Recoding
		path     string
		share    float64
	}{{Tight, "tables/%s/data.csv", 0.85}, {Mean, "numbers/%s.csv", 1}} {
		for _, row := range testenv.Reference(t, string(c.recoding)+".tsv") {
			table, err := ingest.ReadTable(t.Context(), testenv.Data(t, fmt.Sprintf(c.path, row[0])), ingest.Options{})
			testenv.Check(t, err)
			r, err := Table(t.Context(), table, withK(int(number(row[1])), Options{Recode: c.recoding, Effort: Fast}))
			testenv.Check(t, err)
			if r.Loss > c.share*number(row[2]) || r.Bound > number(row[4]) {
				t.Errorf("%s %v: loss %g, bound %g", c.recoding, row, r.Loss, r.Bound)
			}
		}
	}
}
