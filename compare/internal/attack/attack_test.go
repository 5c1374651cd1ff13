package attack

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/internal/values/dict"
)

// randomRelease has columns of numbers with missing values and of categories, and labels of every form.
func randomRelease(t *testing.T, random *rand.Rand) *release {
	scene := Scene{Threads: 1}
	rows, classes := 30+random.IntN(200), 1+random.IntN(200)

	for range 1 + random.IntN(4) {
		prefix, values := []string{"", "c"}[random.IntN(2)], 2+random.IntN(100)
		value := func() string {
			if random.IntN(15) == 0 {
				return "NA"
			}
			return fmt.Sprint(prefix, random.IntN(values))
		}

		label := func() string {
			low := random.IntN(values)
			return []string{
				"*", value(), value(), "{" + value() + "|" + value() + "}", fmt.Sprintf("[%d..%d]", low, low+random.IntN(9)),
				fmt.Sprint(low, ".5"),
			}[random.IntN(6)]
		}

		column := func(rows int, draw func() string) *ingest.Column {
			var texts dict.Strings
			codes := make([]uint32, rows)
			for row := range codes {
				codes[row] = texts.Add(draw())
			}
			return &ingest.Column{Values: texts.Values, Codes: codes}
		}

		c, err := aligned.Align(
			aligned.Sources{Original: column(rows, value), Control: column(20, value), Release: column(classes, label)},
		)
		testenv.Check(t, err)
		scene.Known = append(scene.Known, c)
	}
	return prepare(scene)
}

func (r *release) controlRow(row int) (values []int32) {
	for _, a := range r.axes {
		values = append(values, a.Control[row])
	}
	return values
}

func TestTheSearchEqualsBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))

	for run := range 200 {
		r := randomRelease(t, random)
		s := searcher{classes: r.classes, budget: math.MaxInt}
		if run%2 == 0 {
			s.scan = newScan(r.classes)
		}

		for row := range 20 {
			by := measure(row % 2)
			found := s.closest(nil, r.controlRow(row), by)

			var all []float64
			for class := range int32(len(r.sizes)) {
				all = append(all, s.cost(class, by, math.Inf(1)))
			}
			slices.Sort(all)

			for i, want := range all[:min(len(all), candidates)] {
				if got := s.cost(found[i], by, math.Inf(1)); math.Abs(got-want) > 1e-9*want+1e-13 {
					t.Fatalf("run %d, measure %d: candidate %d costs %g, want %g", run, by, i, got, want)
				}
			}
		}
	}
}

func TestThoseWhoFitEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))

	for run := range 200 {
		r := randomRelease(t, random)
		a := attacker{release: r, target: &target{member: true, person: 3}}
		m := &match{labels: r.classes.row(random.Int32N(int32(len(r.sizes))))}

		a.describe(m)
		a.findOthers(math.MaxInt)

		want := 0
		for row := range r.axes[0].Original {
			fits := row != 3
			for c, axis := range r.axes {
				fits = fits && axis.covers(m.labels[c]).Has(axis.Original[row])
			}
			if fits {
				want++
			}
		}

		if len(a.others) != want {
			t.Fatalf("run %d: %d others fit, want %d", run, len(a.others), want)
		}
	}
}

func TestTheAUCCountsPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	targets := make([]target, 90)
	for i := range targets {
		targets[i].member = i < 50
		targets[i].scores[0] = float64(random.IntN(6) - i/50)
	}

	want := 0.0
	for _, member := range targets[:50] {
		for _, stranger := range targets[50:] {
			want += (1 + max(-1, min(1, member.scores[0]-stranger.scores[0]))) / 2 / (50 * 40)
		}
	}

	if got := place(targets, func(t *target) float64 { return t.scores[0] }).auc("").Value; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestTheIntervalOfARiskCoversIt(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))

	for _, rates := range [][2]float64{{0.5, 0.5}, {0.1, 0}, {0.99, 0.3}, {0.95, 0.9}, {0.02, 0.02}} {
		const runs = 1000
		risk, covered := (rates[0]-rates[1])/(1-rates[1]), 0

		for range runs {
			var counted tallies
			for i := range 400 {
				counted.add(i < 300, random.Float64() < rates[i/300])
			}
			if a := counted.advantage(); a.Low <= risk && risk <= a.High {
				covered++
			}
		}

		if covered < 0.93*runs {
			t.Errorf("at %v, %d of %d intervals hold the risk", rates, covered, runs)
		}
	}
}
