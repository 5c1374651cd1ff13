package release

import (
	"context"
	"fmt"

	"github.com/kithdata/kith/internal/grouping/problem"
)

// meetTargets makes the release. For a limit on the average or global risk, it bisects with quick searches
// for the least size of groups that meets it. The bound is that of K alone, which holds for every such release.
func (t *tableRelease) meetTargets(ctx context.Context, search problem.Options) (attempt, error) {
	if t.MaxAverageRisk == 0 && t.MaxGlobalRisk == 0 {
		return t.try(ctx, t.K, search)
	}
	quick := search
	quick.Effort, _ = problem.EffortNamed(string(Fast))
	quick.Effort.Tight.BoundWork = 0 // their bounds are not used
	floor, err := t.try(ctx, t.K, search)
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
		if best, err = t.try(ctx, passing, quick); err != nil {
			return best, err
		}
	}
	for passing-failing > 1+passing/50 {
		middle := (failing + passing) / 2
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
		next, err := t.try(ctx, k, search)
		if err != nil {
			return next, err
		}
		if next.counted.Passed {
			if t.loss(next) < t.loss(best) {
				best = next
			}
			break
		}
	}
	best.labelled.Bound = floor.labelled.Bound
	return best, nil
}

func (t *tableRelease) loss(a attempt) float64 {
	usage := t.scheme.Usage(a.labelled, int32(len(a.labelled.Patterns)))
	return t.scheme.Describe(usage, t.Roles.QuasiIdentifiers, nil).Loss
}
