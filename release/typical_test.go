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
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

// synthetic makes a table of the named columns from a function that gives each row.
func synthetic(names string, rows int, cells func(row int) []any) *ingest.Table { // any: cells are printed
	columns := make([][]string, len(strings.Fields(names)))
	for row := range rows {
		for c, cell := range cells(row) {
			columns[c] = append(columns[c], fmt.Sprint(cell))
		}
	}

	table := &ingest.Table{}
	for c, name := range strings.Fields(names) {
		table.Columns = append(table.Columns, column(name, columns[c]))
	}
	return table
}

// asQuantity declares a column to hold quantities, which so few numbers would not be taken for.
func asQuantity(c *ingest.Column) *ingest.Column {
	declared := ingest.Options{Types: map[string]ingest.Type{c.Name: ingest.Number}}
	return declared.NewColumn(c.Name).With(c.Values, c.Codes)
}

func cellsOf(t *testing.T, table *ingest.Table, name string) (cells []string) {
	t.Helper()
	c, err := table.Column(name)
	testenv.Check(t, err)
	for _, code := range c.Codes {
		cells = append(cells, c.Text(code))
	}
	return cells
}

func numbersOf(cells []string) (numbers []float64) {
	for _, cell := range cells {
		if number, err := strconv.ParseFloat(cell, 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

func tally(cells []string) map[string]int {
	counts := map[string]int{}
	for _, cell := range cells {
		counts[cell]++
	}
	return counts
}

// strays counts the cells that differ from the commonest.
func strays(cells []string) float64 {
	most := 0
	for _, count := range tally(cells) {
		most = max(most, count)
	}
	return float64(len(cells) - most)
}

func scatter(cells []string) float64 {
	return stat.PopVariance(numbersOf(cells), nil) * float64(len(cells))
}

// inOrder releases a table quickly, with its rows in their order.
func inOrder(t *testing.T, table *ingest.Table, k int, recoding Recoding, options Options) (*Result, *ingest.Table) {
	t.Helper()
	options.Recode, options.Effort, options.KeepOrder = recoding, Fast, true
	r, released, err := streamed(t.Context(), table, withK(k, options))
	testenv.Check(t, err)
	return r, released
}

func TestTypicalAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	measures := map[string]func([]string) float64{"pay": scatter, "code": scatter, "job": strays, "town": strays}
	optimal := 0
	for i := range 200 {
		n, k := 4+random.IntN(7), 2+random.IntN(2)
		if i%50 == 0 {
			n = 13 // past the exact search
		}
		spread := 1 + i%3*3 // with 1, only the categories vary
		table := synthetic("pay code job town who", n, func(row int) []any {
			job, town := "abc"[random.IntN(3):][:1], "xy"[random.IntN(2):][:1]
			return []any{random.IntN(spread) * 7, random.IntN(1 + spread/2), job, town, row % (n - i%2*n/4)}
		})
		table.Columns[0] = asQuantity(table.Columns[0])
		weights := map[string]float64{"pay": 1, "code": 1, "job": float64(1 + i%4), "town": 1}
		people := cellsOf(t, table, "who")

		// loss is the mean over the columns that vary, given what each loses by SSE or by changed cells.
		loss := func(of func(name string, whole func([]string) float64) float64) (sum float64) {
			total := 1e-300
			for name, whole := range measures {
				if all := whole(cellsOf(t, table, name)); all > 0 {
					sum += weights[name] * of(name, whole) / all
					total += weights[name]
				}
			}
			return sum / total
		}
		within := func(group uint, cells []string) (own []string) {
			for ; group != 0; group &= group - 1 {
				own = append(own, cells[bits.TrailingZeros(group)])
			}
			return own
		}
		best := bestPartition(n, func(group uint) float64 {
			if len(tally(within(group, people))) < k {
				return math.Inf(1)
			}
			return loss(func(name string, whole func([]string) float64) float64 {
				return whole(within(group, cellsOf(t, table, name)))
			})
		})

		r, released := inOrder(t, table, k, Typical, Options{Weights: weights, Roles: ingest.Roles{Person: "who"}})
		if slices.Contains(cellsOf(t, released, "code"), "") || slices.Contains(cellsOf(t, released, "pay"), "") {
			continue // a withheld number has a loss of its own
		}
		published := loss(func(name string, _ func([]string) float64) (lost float64) {
			after := cellsOf(t, released, name)
			for row, cell := range cellsOf(t, table, name) {
				if pair := numbersOf([]string{cell, after[row]}); pair != nil {
					lost += (pair[0] - pair[1]) * (pair[0] - pair[1])
				} else if cell != after[row] {
					lost++
				}
			}
			return lost
		})

		isBest := published < best+1e-9
		exact := n > 12 || r.Optimal == isBest && r.Bound > best-1e-9
		if math.Abs(r.Loss-published) > 1e-9 || r.Bound > best+1e-9 || r.Optimal && !isBest || !exact {
			t.Fatalf(
				"table %d: loss %g (recounted %g), bound %g, optimal %v; the best is %g",
				i,
				r.Loss,
				published,
				r.Bound,
				r.Optimal,
				best,
			)
		}
		if r.Optimal {
			optimal++
		}
	}
	if optimal < 20 {
		t.Errorf("only %d of 200 tiny releases were proven optimal", optimal)
	}
}

// peopleBy counts the people of each value.
func peopleBy(cells, people []string) map[string]int {
	counts, seen := map[string]int{}, map[[2]string]bool{}
	for row, cell := range cells {
		if pair := [2]string{cell, people[row]}; !seen[pair] {
			seen[pair] = true
			counts[cell]++
		}
	}
	return counts
}

// meansOfK returns the rounded means of the runs of a column's sorted numbers that k people hold.
func meansOfK(cells, people []string, k int) map[float64]bool {
	holders := map[float64][]string{}
	for row, cell := range cells {
		for _, number := range numbersOf([]string{cell}) {
			holders[number] = append(holders[number], people[row])
		}
	}

	sorted := slices.Sorted(slices.Values(numbersOf(cells)))
	means := map[float64]bool{}
	for from := range sorted {
		sum, seen := 0.0, map[string]bool{}
		for i, number := range sorted[from:] {
			sum += number
			for _, person := range holders[number] {
				seen[person] = true
			}
			if mean := sum / float64(i+1); len(seen) >= k && i+1 >= k {
				means[math.Round(mean-1e-6)], means[math.Round(mean+1e-6)] = true, true
			}
		}
	}
	return means
}

func TestTypicalInventsNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	skewed := func(n int) int { return random.IntN(1 + random.IntN(n)) }
	for i := range 24 {
		k, rows := 2+i%5, 60+random.IntN(100)
		table := synthetic("job code pay ill who", rows, func(row int) []any {
			pay := []any{1000 + skewed(1000)*skewed(1000), 0, "N", "", "refused"}[skewed(3)*skewed(3)]
			if row < 30 {
				pay = 500 + 17*row
			}
			return []any{
				fmt.Sprint("job", skewed(14)),
				1 + 4*skewed(8),
				pay,
				random.IntN(4),
				fmt.Sprint("p", random.IntN(rows/2)),
			}
		})

		options := Options{Roles: ingest.Roles{Sensitive: []string{"ill"}, Drop: []string{"who"}}, Seed: uint64(i)}
		people := cellsOf(t, synthetic("row", rows, func(row int) []any { return []any{row} }), "row")
		if i%2 == 1 {
			options.Roles.Drop, options.Roles.Person = nil, "who"
			people = cellsOf(t, table, "who")
		}
		switch i / 2 % 6 {
		case 0:
			options.L = 2
		case 1:
			options.T = new(0.3)
		case 2:
			options.PartRows = 50
		case 3:
			options.Linked = options.Roles.Person != ""
		}
		r, released := inOrder(t, table, k, Typical, options)
		if !r.Columns[0].Approximate || r.Columns[3].Approximate {
			t.Fatalf("table %d: the columns are %+v", i, r.Columns)
		}

		names := []string{"job", "code", "pay"}
		classes := make([]string, rows)
		for _, name := range names {
			for row, cell := range cellsOf(t, released, name) {
				classes[row] += cell + ","
			}
		}
		for _, name := range names {
			before, after := cellsOf(t, table, name), cellsOf(t, released, name)
			held, means := peopleBy(before, people), meansOfK(before, people, k)
			inClass := map[[2]string]bool{}
			for row, cell := range before {
				inClass[[2]string{classes[row], cell}] = true
			}

			for row, cell := range after {
				switch number := numbersOf([]string{cell}); {
				case cell == "":
				case name == "pay" && number != nil:
					// In parts, the run is one of a part's numbers, which only the extremes can be checked against.
					extreme := number[0] == slices.Max(numbersOf(before))
					if held[cell] < k && (extreme || options.PartRows == 0 && !means[number[0]]) {
						t.Fatalf("table %d: %s stands on fewer than %d people", i, cell, k)
					}
				case held[cell] < k || !inClass[[2]string{classes[row], cell}]:
					t.Fatalf("table %d: the %s %q is foreign to its class, or only %d people hold it", i, name, cell, held[cell])
				}
			}
		}
	}
}

func TestTypicalKeepsCounts(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	table := synthetic("age pay group weight", 3000, func(row int) []any {
		group := []string{"most", "most", "most", "most", "many", "many", "some"}[row%7]
		weight := 10 + random.IntN(20)
		if row%2 == 0 && group == "some" {
			weight *= 5
		}
		if row < 6 {
			group = "few"
		}
		return []any{20 + random.IntN(60), random.IntN(5000), group, weight}
	})

	for name, options := range map[string]Options{
		"rows":            {Roles: ingest.Roles{Keep: []string{"weight"}}},
		"parts":           {Roles: ingest.Roles{Keep: []string{"weight"}}, PartRows: 1000},
		"kept weights":    {Roles: ingest.Roles{Keep: []string{"weight"}}, SampleWeight: "weight"},
		"changed weights": {SampleWeight: "weight"},
	} {
		// So low a weight lets the classes mix the groups freely.
		options.Weights = map[string]float64{"group": 0.001}
		_, released := inOrder(t, table, 5, Typical, options)

		shares := func(table *ingest.Table) map[string]float64 {
			weights := numbersOf(cellsOf(t, table, "weight"))
			if options.SampleWeight == "" {
				weights = slices.Repeat([]float64{1}, len(weights))
			}
			found, total := map[string]float64{}, stat.Mean(weights, nil)*float64(len(weights))
			ages := numbersOf(cellsOf(t, table, "age"))
			for row, group := range cellsOf(t, table, "group") {
				found[group] += weights[row] / total
				found[fmt.Sprint("decade ", int(ages[row])/10)] += weights[row] / total
			}
			return found
		}
		after := shares(released)
		for value, share := range shares(table) {
			if math.Abs(after[value]-share) > 0.004 || after[value] == 0 && options.PartRows == 0 {
				t.Errorf("%s: %q had %.4f, and has %.4f", name, value, share, after[value])
			}
		}
	}
}

func TestTypicalKeepsRelatedColumnsConsistent(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 10))
	table := synthetic("town number region pay band clinic a b", 900, func(int) []any {
		town, pay := random.IntN(40), random.IntN(90_000)
		region := town % 4
		return []any{
			fmt.Sprint("town", town), 1000 + town*town, fmt.Sprint("region", region), pay, fmt.Sprint("band", pay/20_000),
			fmt.Sprint("clinic", region, random.IntN(5)), random.IntN(99), random.IntN(99),
		}
	})

	for _, partRows := range []int{0, 400} {
		_, released := inOrder(
			t,
			table,
			5,
			Typical,
			Options{PartRows: partRows, Weights: map[string]float64{"a": 20, "b": 20}},
		)
		for _, names := range [][2]string{{"town", "number"}, {"town", "region"}, {"clinic", "region"}} {
			known := map[string]string{}
			for row, cell := range cellsOf(t, table, names[1]) {
				known[cellsOf(t, table, names[0])[row]] = cell
			}
			second := cellsOf(t, released, names[1])
			for row, cell := range cellsOf(t, released, names[0]) {
				if second[row] != known[cell] {
					t.Fatalf("in parts of %d, %q is published with %q", partRows, cell, second[row])
				}
			}
		}

		bands := cellsOf(t, released, "band")
		for row, pay := range numbersOf(cellsOf(t, released, "pay")) {
			if bands[row] != fmt.Sprint("band", int(pay)/20_000) {
				t.Fatalf("in parts of %d, %g is published in %s", partRows, pay, bands[row])
			}
		}
	}
}

func TestTypicalLeavesNoBlankForAFewRareCodes(t *testing.T) {
	table := synthetic("age children", 300, func(row int) []any {
		if row < 6 {
			return []any{45, 7 + row/2}
		}
		return []any{20 + row%40, row % 3}
	})

	_, released := inOrder(t, table, 5, Typical, Options{})
	if codes := tally(cellsOf(t, released, "children")); len(codes) != 3 {
		t.Errorf("the codes are %v", codes)
	}
}

func TestTypicalIsNoMorePreciseThanARule(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 11))
	table := synthetic(
		"pay job",
		300,
		func(int) []any { return []any{random.IntN(1000), fmt.Sprint("j", random.IntN(3), random.IntN(50))} },
	)
	options := Options{Ruled: []string{"pay", "job"}}
	options.Hierarchy = func(c *ingest.Column) (*ingest.Hierarchy, error) {
		return ingest.FromLabels(c, func(code uint32) []string {
			switch text := c.Values[code]; {
			case c.Name == "job":
				return []string{text[:2] + "*"}
			case len(text) == 3 && text[0] == '9':
				return []string{"[900..]"}
			default:
				return []string{text}
			}
		})
	}

	_, released := inOrder(t, table, 5, Typical, options)
	pay, jobs := cellsOf(t, released, "pay"), tally(cellsOf(t, released, "job"))
	if numbers := numbersOf(
		pay,
	); slices.Max(numbers) >= 900 || len(numbers)+tally(pay)["[900..]"] != len(pay) ||
		len(numbers) < 250 {
		t.Errorf("pay is %v", tally(pay))
	}
	if jobs["j0*"]+jobs["j1*"]+jobs["j2*"] != len(pay) {
		t.Errorf("the jobs are %v", jobs)
	}
}

func TestTypicalIsTheSameOnAnyThreads(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	table := synthetic("age town region code", 1500, func(int) []any {
		town := random.IntN(30)
		return []any{random.IntN(80), fmt.Sprint("t", town), fmt.Sprint("r", town/10), random.IntN(5)}
	})

	one, first := inOrder(t, table, 4, Typical, Options{Threads: 1})
	several, second := inOrder(t, table, 4, Typical, Options{Threads: 5})
	for _, name := range table.Names() {
		if !slices.Equal(cellsOf(t, first, name), cellsOf(t, second, name)) || one.Bound != several.Bound {
			t.Errorf("%s or the bound depends on the threads", name)
		}
	}
}

func TestTypicalAgainstTheBaseline(t *testing.T) {
	outcomes := testenv.Reference(t, "studies.tsv")
	for i, row := range testenv.Reference(t, "typical.tsv") {
		table, err := ingest.ReadTable(t.Context(), testenv.Data(t, "studies/"+row[0]+".csv"), ingest.Options{})
		testenv.Check(t, err)
		r, _ := inOrder(t, table, 5, Typical, Options{Roles: ingest.Roles{Keep: []string{outcomes[i][1]}}})

		// The baseline's loss is that of the best value for each class, before counts and ranks are restored.
		if baseline := numbersOf(row[2:3])[0]; r.Bound > baseline || r.Loss > 1.4*baseline {
			t.Errorf("%s: loss %g and bound %g, against %g", row[0], r.Loss, r.Bound, baseline)
		}
	}
}

func TestSmallGroupsSayWhoPays(t *testing.T) {
	table := synthetic("age group", 400, func(row int) []any {
		switch {
		case row < 8:
			return []any{20 + 5*row, "minority"}
		case row < 10:
			return []any{30, "too few to name"}
		}
		return []any{20 + row%39, "majority"}
	})

	for _, recoding := range []Recoding{Local, Suppress, Global, Tight, Mean, Typical} {
		r, released := inOrder(t, table, 5, recoding, Options{})
		if len(r.SmallGroups) != 1 || r.SmallGroups[0].Value != "minority" || r.SmallGroups[0].Rows != 8 ||
			r.SmallGroups[0].Loss < 3*r.Loss {
			t.Errorf("%s: the whole loses %g, and the small groups are %+v", recoding, r.Loss, r.SmallGroups)
		}

		stars := tally(cellsOf(t, released, "age")[:8])["*"] + tally(cellsOf(t, released, "group")[:8])["*"]
		if recoding == Suppress && r.SmallGroups[0].Loss != float64(stars)/16 {
			t.Errorf("the minority has %d stars, and loses %g", stars, r.SmallGroups[0].Loss)
		}
	}
}

func TestWhatAuditPassesIsReleasedAsItIs(t *testing.T) {
	// Both people have flu and gout, but never both in one class.
	cells := [][]any{{"x", "flu", "a"}, {"x", "gout", "b"}, {"y", "gout", "a"}, {"y", "flu", "b"}}
	for _, more := range [][][]any{nil, {{"z", "cold", "c"}, {"z", "flu", "d"}}} {
		all := slices.Concat(cells, more)
		table := synthetic("town ill who", len(all), func(row int) []any { return all[row] })
		for _, recoding := range []Recoding{Local, Global, Tight, Typical} {
			options := Options{
				Roles:        ingest.Roles{Sensitive: []string{"ill"}, Person: "who"},
				Requirements: audit.Requirements{L: 2},
			}
			if r, _ := inOrder(t, table, 2, recoding, options); r.Loss != 0 {
				t.Errorf("%s loses %g of %d rows", recoding, r.Loss, len(all))
			}
		}
	}
}

func TestTypicalKeepsIntervalsAndOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(16, 16))
	start := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	table := synthetic("out in again nights seen won played age", 1500, func(int) []any {
		in, nights, played := start.AddDate(0, 0, random.IntN(900)), random.IntN(1+random.IntN(20)), random.IntN(60)
		out, seen := in.AddDate(0, 0, nights).Format(time.DateOnly), in.Add(time.Duration(random.IntN(3000))*time.Minute)
		return []any{
			out, in.Format(time.DateOnly), in.Format(time.DateOnly), nights, seen.Format(time.DateTime),
			max(0, played-random.IntN(9)), played, random.IntN(80),
		}
	})
	_, released := inOrder(t, table, 5, Typical, Options{})

	days := func(name string) (days []float64) {
		for _, cell := range cellsOf(t, released, name) {
			day, err := time.Parse(time.DateOnly, cell[:len(time.DateOnly)])
			testenv.Check(t, err)
			days = append(days, day.Sub(start).Hours()/24)
		}
		return days
	}
	numbers := func(name string) []float64 { return numbersOf(cellsOf(t, released, name)) }
	in, out, again, seen := days("in"), days("out"), days("again"), days("seen")
	nights, won, played := numbers("nights"), numbers("won"), numbers("played")

	otherNights := 0
	for row := range in {
		if out[row] < in[row] || again[row] != in[row] || seen[row] < in[row] || seen[row] > in[row]+3 ||
			won[row] > played[row] {
			t.Fatalf(
				"in %g and %g, out %g, seen %g; won %g of %g",
				in[row],
				again[row],
				out[row],
				seen[row],
				won[row],
				played[row],
			)
		}
		if out[row]-in[row] != nights[row] {
			otherNights++
		}
	}
	if otherNights > len(in)/50 {
		t.Errorf("%d stays differ from their nights", otherNights)
	}
}

func TestTypicalTakesTheNumberOfAVillageForACode(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 17))
	table := synthetic("village distance age", 1200, func(int) []any {
		village := random.IntN(60)
		return []any{village, village*37%60*100 + random.IntN(3), random.IntN(80)}
	})

	r, released := inOrder(t, table, 5, Typical, Options{})
	distances := numbersOf(cellsOf(t, released, "distance"))
	for row, village := range numbersOf(cellsOf(t, released, "village")) {
		if int(distances[row])/100 != int(village)*37%60 || r.Columns[1].Loss > 0.1 {
			t.Fatalf("village %g lies at %g, and distances lose %g", village, distances[row], r.Columns[1].Loss)
		}
	}
}

func TestTypicalSaysHowMuchItBlanks(t *testing.T) {
	table := synthetic("name age", 50, func(row int) []any { return []any{fmt.Sprint("n", row), row} })
	if r, _ := inOrder(t, table, 5, Typical, Options{}); r.Columns[0].Blanked != 1 || r.Columns[1].Blanked != 0 {
		t.Errorf("the columns are %+v", r.Columns)
	}
}
