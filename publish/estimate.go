package publish

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/subset"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/release"
)

const (
	// trialCells and mostTrialRows keep a quick release to a fraction of a second.
	trialCells      = 40_000
	mostTrialRows   = 5_000
	fewestTrialRows = 400
	// shrinking is how many times smaller the second trial of a large table is.
	shrinking = 4
	// A second sensitive value in each class costs little if it adds no more than littleLoss, or littleShare of the loss.
	littleLoss  = 0.02
	littleShare = 0.15
)

// estimate returns about what the plan loses, and whether l = 2 is worth adding. If so, the loss allows for it.
//
// A table of more rows loses less, since everybody has nearer neighbours. The loss falls about
// as a power of the rows, so two trials of different sizes give it for a large table.
func (w *work) estimate(ctx context.Context) (loss *float64, diverse bool) {
	table := w.rows[0]
	rows := min(mostTrialRows, max(fewestTrialRows, trialCells/len(w.review.Roles.QuasiIdentifiers)))
	share := min(1, float64(rows)/float64(table.Rows()))

	first, err := w.trial(ctx, share, w.L)
	if err != nil {
		return nil, false
	}
	estimate := first.Loss

	certain := slices.ContainsFunc(first.After.Sensitive, func(s audit.Sensitive) bool { return s.Certain > 0 })
	if certain && w.L == 0 && w.K > 1 {
		second, err := w.trial(ctx, share, 2)
		if err == nil && second.Loss-first.Loss <= max(littleLoss, littleShare*first.Loss) {
			estimate, diverse = second.Loss, true
		}
	}

	if share < 1 && first.Loss > 0 {
		if smaller, err := w.trial(ctx, share/shrinking, w.L); err == nil && smaller.Loss > first.Loss {
			power := math.Log(smaller.Loss/first.Loss) / math.Log(shrinking)
			estimate -= first.Loss * (1 - math.Pow(share, power))
		}
	}
	return new(max(0, estimate)), diverse
}

// trial quickly releases a share of the people.
func (w *work) trial(ctx context.Context, share, l float64) (*release.Result, error) {
	table := w.rows[0]
	ownerOf := func(row int) uint64 { return uint64(row) }
	if person, err := table.Column(w.review.Roles.Person); w.review.Roles.Person != "" && err == nil {
		ownerOf = func(row int) uint64 { return uint64(person.Codes[row]) }
	}

	var rows []int32
	for row := range table.Rows() {
		if share == 1 || float64(index.Mix(ownerOf(row), 2)) < share*math.MaxUint64 {
			rows = append(rows, int32(row))
		}
	}
	return w.releaseQuickly(ctx, subset.Of(table, rows), w.K, l, problem.Sketch)
}

// releaseQuickly treats and releases some rows of the used columns.
func (w *work) releaseQuickly(
	ctx context.Context,
	rows *ingest.Table,
	k int,
	l float64,
	effort release.Effort,
) (*release.Result, error) {
	treated, err := w.treat(rows)
	if err != nil {
		return nil, err
	}

	o := w.review.Options
	o.K, o.L, o.Effort, o.Progress = k, l, effort, nil
	o.Roles.Drop = slices.DeleteFunc(
		slices.Clone(o.Roles.Drop),
		func(name string) bool { return !slices.Contains(treated.Names(), name) },
	)
	return release.Table(ctx, treated, o)
}
