package release

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/synth"
	"github.com/kithdata/kith/internal/testenv"
)

// Each search is stopped at the first report of a step that has groups, and must deliver what that report has said.
func TestStoppingGivesWhatProgressSays(t *testing.T) {
	for _, c := range []struct {
		recoding Recoding
		columns  int
		step     string
	}{
		{Tight, 40, "improving the groups"},
		{Tight, 40, "pricing rows for the bound"},
		{Tight, 40, "proving the bound"},
		{Mean, 6, "proving the bound"},
		{Typical, 6, "proving the bound"},
		{Local, 6, "pricing rows for the bound"},
		{Local, 6, "improving the groups"},
		{Local, 66, "improving the groups"},
		{Global, 9, "trying levels"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			ctx, stop := context.WithCancel(t.Context())
			defer stop()

			var shares []float64
			var loss, gap float64 // in percent
			options := Options{Recode: c.recoding, Effort: Fast, Progress: func(step string, done float64) {
				shares = append(shares, done)
				if ctx.Err() != nil || !strings.HasPrefix(step, c.step) {
					return
				}
				if _, err := fmt.Sscanf(step, c.step+"; stopping now: loss %f%%, gap %f%%", &loss, &gap); err != nil {
					t.Errorf("the step %q does not say what stopping gives", step)
				}
				stop()
			}}

			table := ingest.Concat([]*ingest.Table{synth.NewTable(c.columns, 1).Next(600)})
			r, err := Table(ctx, table, withK(5, options))
			testenv.Check(t, err)

			if ctx.Err() == nil {
				t.Fatal("the step was never reported")
			}
			if math.Abs(100*r.Loss-loss) > loss/10 || 100*r.Gap() > gap+1 {
				t.Errorf("got a loss of %g and a gap of %g, after %g%% and %g%% were reported", r.Loss, r.Gap(), loss, gap)
			}
			if !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
				t.Errorf("the share of the work went %v", shares)
			}
		})
	}
}

// The long search of a wide table has no groups of its own when it starts to look for neighbours.
func TestALongSearchThatIsStoppedDeliversTheShortOne(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()

	var loss float64 // in percent
	options := Options{Progress: func(step string, _ float64) {
		if _, err := fmt.Sscanf(step, "finding neighbours; stopping now: loss %f%%", &loss); err == nil {
			stop()
		}
	}}

	table := ingest.Concat([]*ingest.Table{synth.NewTable(66, 1).Next(4100)})
	r, released, err := streamed(ctx, table, withK(5, options))
	testenv.Check(t, err)

	if math.Abs(100*r.Loss-loss) > 0.01 {
		t.Errorf("got a loss of %g, after %g%% was reported", r.Loss, loss)
	}
	checkTruth(t, r, released, audit.Source{Table: table}, withK(5, options))
}
