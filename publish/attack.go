package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/release"
)

// attack foretells what a release at some k gives away: it releases some of the people quickly, and attacks that.
// It runs beside the release itself, which leaves cores idle on a small table.
type attack struct {
	*work
	k       int
	cancel  context.CancelFunc
	done    chan struct{}
	attacks *compare.Attacks
	err     error
}

// startAttack returns nil unless the plan asks for one. Call stop in any case.
func (w *work) startAttack(ctx context.Context, k int) *attack {
	if !w.Attack {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	a := &attack{work: w, k: k, cancel: cancel, done: make(chan struct{})}
	batches := w.rowsToAttack()

	go func() {
		defer close(a.done)
		original := source.Concat(batches)
		a.attacks, a.err = compare.Trial(ctx, original, w.attackOptions(original), a.releasePart)
		a.err = cmp.Or(ctx.Err(), a.err)
	}()
	return a
}

func (a *attack) releasePart(ctx context.Context, part *ingest.Table) (*ingest.Table, error) {
	result, err := a.releaseQuickly(ctx, part, a.k, a.L, release.Fast)
	if err != nil {
		return nil, err
	}
	return result.Table, nil
}

// wait returns nil, with a warning, if the people are too few or the run was stopped.
func (a *attack) wait() (*compare.Attacks, error) {
	const code = "no_attack"
	if a == nil {
		return nil, nil
	}
	a.OnProgress("attacking a trial release", 1)
	<-a.done

	switch {
	case errors.Is(a.err, context.Canceled), errors.Is(a.err, context.DeadlineExceeded):
		a.warn(code, "", "the trial release was not attacked, since the run was stopped")
	case errors.Is(a.err, compare.ErrTooFew), errors.Is(a.err, release.ErrUnattainable):
		a.warn(
			code,
			"",
			fmt.Sprintf("at k = %d there are too few people to set half of them aside, so nothing was attacked", a.k),
		)
	default:
		return a.attacks, a.err
	}
	return nil, nil
}

func (a *attack) stop() {
	if a != nil {
		a.cancel()
		<-a.done
	}
}

// rowsToAttack returns the used columns before their treatments: all rows, or a sample of those that do not fit in memory.
func (w *work) rowsToAttack() (batches []*ingest.Table) {
	rows := w.rows
	if rows == nil {
		const cause = "the input does not fit in memory, so the attacks are on a release of %s rows, " +
			"which may give away more or less"
		w.warn("attack_sampled", "", fmt.Sprintf(cause, document.Count(w.profile.Sample.Rows()/2)))
		rows = []*ingest.Table{w.profile.Sample}
	}

	for _, batch := range rows {
		used, _ := batch.Select(w.used()...) // they were all read
		batches = append(batches, used)
	}
	return batches
}

func (w *work) attackOptions(original *ingest.Table) compare.Options {
	roles := w.review.Roles
	hidden := func(name string) bool { return slices.Contains(w.treatments.Pseudonyms, name) }
	roles.Keep = slices.DeleteFunc(slices.Clone(roles.Keep), hidden)
	roles.Sensitive = slices.DeleteFunc(slices.Clone(roles.Sensitive), hidden)
	roles.Drop = nil
	roles = roles.Besides(original.Names()...)

	return compare.Options{
		Roles:   roles,
		Seed:    w.Search.Seed,
		Threads: w.Search.Threads,
		Hierarchy: func(column *ingest.Column) (*ingest.Hierarchy, error) {
			if w.hierarchies.Files[column.Name] == "" {
				return nil, nil
			}
			return w.hierarchies.For(column)
		},
	}
}
