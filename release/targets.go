package release

import (
	"context"
	"fmt"

	"github.com/kithdata/kith/internal/grouping/problem"
)

// meetTargets makes the release. A limit on the average risk is a budget of classes, which gets a search and a
// bound of its own where the settings allow. Otherwise all groups get the least size that meets the limits.
func (t *tableRelease) meetTargets(ctx context.Context, search problem.Options) (attempt, error) {
	if t.MaxAverageRisk == 0 && t.MaxGlobalRisk == 0 {
		return t.try(ctx, t.K, search)
	}

	budgeted, err := t.withinBudget(ctx, search)
	if err != nil || budgeted.counted != nil && budgeted.counted.Passed {
		return budgeted, err
	}

	sized, err := t.ofOneSize(ctx, search)
	if err == nil && budgeted.labelled != nil {
		sized.labelled.Bound = max(sized.labelled.Bound, budgeted.labelled.Bound)
	}
	return sized, err
}

// withinBudget returns an empty attempt if the limit on the average risk is no budget that a search can keep to.
func (t *tableRelease) withinBudget(ctx context.Context, search problem.Options) (attempt, error) {
	// More than audit lets pass, so that the bound covers every release that it does.
	const tolerance = 2e-9

	rows := t.table.Rows()
	search.MostClasses = int((t.MaxAverageRisk + tolerance) * float64(rows))
	if t.Recode == Global || search.MostClasses == 0 || search.MostClasses >= rows/t.K {
		return attempt{}, nil
	}

	labelled := t.scheme.Within(ctx, t.table, search)
	if labelled == nil {
		return attempt{}, nil
	}
	return t.counted(t.scheme, attempt{labelled: labelled})
}

// ofOneSize bisects with quick searches for the least size of groups that meets the limits.
// The bound is that of K alone, which holds for every such release.
func (t *tableRelease) ofOneSize(ctx context.Context, search problem.Options) (attempt, error) {
	const sizing = "finding the size of the classes" + problem.Rough

	// Any of these searches may turn out to fail the limits, so none says what stopping would give.
	search = search.Trial()
	quick := search
	quick.Progress = nil
	quick.Effort, _ = problem.EffortNamed(string(Fast))
	quick.Effort.Tight.BoundWork = 0 // their bounds are not used
	floor, err := t.try(ctx, t.K, search.Between(0, 0.4))
	if err != nil || floor.counted.Passed {
		return floor, err
	}
	people := floor.counted.Rows
	if floor.counted.People != nil {
		people = floor.counted.People.Count
	}
	best, failing, passing := floor, t.K, t.K
	for !best.counted.Passed {
		if passing == people {
			return best, fmt.Errorf("%w: even with everybody in one class, %s", ErrUnattainable, best.counted.Failures[0])
		}
		failing = passing
		passing = min(2*passing, people)
		search.Report(sizing, 0.4)
		if best, err = t.try(ctx, passing, quick); err != nil {
			return best, err
		}
	}
	for passing-failing > 1+passing/50 {
		middle := (failing + passing) / 2
		search.Report(sizing, 0.5)
		next, err := t.try(ctx, middle, quick)
		if err != nil {
			return next, err
		}
		if next.counted.Passed {
			best, passing = next, middle
		} else {
			failing = middle
		}
	}
	// A longer search makes more classes, and so may need the next size.
	for k := passing; t.Effort != Fast && k <= min(passing+1, people) && ctx.Err() == nil; k++ {
		next, err := t.try(ctx, k, search.Between(0.6, 1))
		if err != nil {
			return next, err
		}
		if next.counted.Passed {
			if t.scheme.Loss(next.labelled) < t.scheme.Loss(best.labelled) {
				best = next
			}
			break
		}
	}
	best.labelled.Bound = floor.labelled.Bound
	return best, nil
}
