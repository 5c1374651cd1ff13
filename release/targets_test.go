package release

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

func TestRiskTargets(t *testing.T) {
	source, options := publicTable(t, "adult")
	forced, err := Table(t.Context(), source.Table, withK(12, options))
	testenv.Check(t, err)
	options.MaxAverageRisk = 0.09
	r, err := Table(t.Context(), source.Table, withK(2, options))
	testenv.Check(t, err)
	if r.After.Risk.Average > 0.09 || r.Loss >= forced.Loss || r.Gap() > 0.2 {
		t.Errorf(
			"an average risk of %g loses %g with a bound of %g, and k = 12 loses %g",
			r.After.Risk.Average,
			r.Loss,
			r.Bound,
			forced.Loss,
		)
	}

	households, err := ingest.ReadTable(t.Context(), testenv.Data(t, "audit/households.csv"), ingest.Options{})
	testenv.Check(t, err)
	roles := ingest.Roles{
		QuasiIdentifiers: strings.Fields("urbrur roof walls water electcon relat sex"),
		Keep:             []string{"sampling_weight"},
	}
	half := 10.7783 / 4580 / 2
	r, err = Table(
		t.Context(),
		households,
		withK(2, Options{Effort: Fast, Roles: roles, SampleWeight: "sampling_weight", MaxGlobalRisk: half}),
	)
	testenv.Check(t, err)
	counted, err := audit.Table(r.Table, audit.Options{Roles: roles, Sample: audit.Sample{Weight: "sampling_weight"}})
	testenv.Check(t, err)
	if counted.Survey.GlobalRisk > half {
		t.Errorf("the global risk is %g, above %g", counted.Survey.GlobalRisk, half)
	}
}

// bestWithin tries every way to split n people into at most the given number of groups.
func bestWithin(n, groups int, loss func(group uint) float64) float64 {
	losses := make([]float64, 1<<n)
	best := make([]float64, 1<<n)
	for set := 1; set < len(best); set++ {
		losses[set], best[set] = loss(uint(set)), math.Inf(1)
	}

	for range groups {
		for set := len(best) - 1; set > 0; set-- {
			for part := set; part > 0; part = (part - 1) & set {
				best[set] = min(best[set], losses[part]+best[set&^part])
			}
		}
	}
	return best[len(best)-1]
}

// expiring ends after it has been asked so many times, which cuts a search off at any point.
type expiring struct {
	context.Context
	left atomic.Int64
}

func (e *expiring) Err() error {
	if e.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestBudgetOfClassesAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 15))
	var bounds, losses, optima float64
	for i := range 400 {
		c := randomTiny(random, []Recoding{Local, Suppress}[i%2])
		c.options.Requirements, c.options.Roles.Person = audit.Requirements{K: 1 + random.IntN(2)}, ""
		c.options.Roles.Drop = []string{"person"}
		n := len(c.illness)
		classes := 1 + random.IntN(min(n, 4))
		c.options.MaxAverageRisk = float64(classes) / float64(n)

		ctx := &expiring{Context: t.Context()}
		cutOff := i%3 == 0
		if ctx.left.Store(math.MaxInt64); cutOff {
			ctx.left.Store(random.Int64N(150))
		}
		r, err := Table(ctx, c.table(), c.options)
		testenv.Check(t, err)

		best := bestWithin(n, classes, c.groupLoss)
		c.check(t, r, r.Table, best)
		if r.After.Classes > classes {
			t.Fatalf("%+v: %d classes", c, r.After.Classes)
		}
		if !cutOff {
			bounds, losses, optima = bounds+r.Bound, losses+r.Loss, optima+best
		}
	}
	if bounds < 0.9*optima || losses > 1.03*optima {
		t.Errorf("the bounds sum to %g and the losses to %g, for optima of %g", bounds, losses, optima)
	}
}
