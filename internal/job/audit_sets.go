package job

import (
	"context"
	"fmt"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/internal/source"
)

func (j *auditJob) auditSets(ctx context.Context) error {
	sets, err := j.source.Sets(ctx, j.layout())
	if err != nil {
		return err
	}
	j.roles = sets.Roles

	f, k := &j.findings, j.asked.K
	if j.Given("m") {
		if f.Rare, err = audit.RareCombinations(ctx, sets.Sets, k, j.Compare.M); err != nil {
			return err
		}
		j.asked.K = 0
		f.Required[0] = fmt.Sprintf("k ≥ %d for every combination of up to %d items", k, j.Compare.M)
	}
	if f.Result, err = audit.Sets(sets.Sets, j.asked); err != nil {
		return err
	}
	if r := f.Rare; r != nil && r.Count > 0 {
		f.Fail(
			fmt.Sprintf(
				"fewer than %d people hold some combinations of %d item(s); such combinations: %d; people who hold one: %d",
				k,
				r.Size,
				r.Count,
				r.People,
			),
		)
	}
	if j.Compare.Original == "" {
		return nil
	}
	other, err := source.At(j.Compare.Original, j.options)
	if err != nil {
		return err
	}
	defer other.Close()
	original, err := other.Sets(ctx, j.layout())
	if err == nil {
		f.Original, err = audit.CompareSets(ctx, sets.Sets, original.Sets)
	}
	if err == nil {
		j.requireTruth()
	}
	return err
}
