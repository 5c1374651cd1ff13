package job

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish"
)

// measureAndReview measures the input, while package publish reads it a second time for its doubts.
func (j *auditJob) measureAndReview(ctx context.Context) error {
	measure := j.auditSets
	if j.Layout == "table" {
		measure = j.auditTable
		if err := j.openTable(); err != nil {
			return err
		}
	}
	plan, err := j.reviewPlan()
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	reviewed := make(chan error, 1)
	go func() {
		var err error
		j.review, err = plan.ReviewFile(ctx)
		reviewed <- err
	}()
	if err = measure(ctx); err != nil {
		stop()
	}
	if err := cmp.Or(err, <-reviewed); err != nil {
		return err
	}

	for _, warning := range j.review.Warnings {
		j.hear(warning)
	}
	for _, doubt := range j.doubts {
		j.hear(j.review.Doubt(doubt.Code, doubt.Column, doubt.Cause, doubt.Fixes...))
	}
	return nil
}

func (j *auditJob) reviewPlan() (publish.Plan, error) {
	plan, err := j.SourcePlan()
	if err != nil {
		return plan, err
	}
	if j.Layout == "table" {
		plan.Roles, plan.SampleWeight, plan.Household = j.named, "", ""
		plan.Pseudonyms = j.keyedEarlier()
	}
	plan.K = j.asked.K

	plan, err = j.connect(plan)
	plan.OnProgress, plan.OnWarning = nil, nil // they would be called on another thread
	return plan, err
}

// doubt raises a doubt that only an audit has. Advice says in words what to do.
func (j *auditJob) doubt(code, column, cause, advice string) {
	j.doubts = append(j.doubts, publish.Warning{Code: code, Column: column, Cause: cause, Fixes: byHand(advice)})
}

// doubtCounts doubts weights that tell rows apart, and rows that the ledger knows to be fewer people.
func (j *auditJob) doubtCounts() {
	weight := j.asked.Weight
	dropped, _ := j.source.Expand(slices.DeleteFunc(slices.Clone(j.Roles.Drop), j.lacks)) // they are all there
	if survey := j.findings.Survey; survey != nil && survey.SplitClasses > 0 && !slices.Contains(dropped, weight) {
		classes := document.Many(survey.SplitClasses, "class", "classes")
		cause := fmt.Sprintf("the weights in %q differ within %s, and can tell a row's stratum", weight, classes)
		fixes := []publish.Fix{{Action: publish.Drop, Column: weight}}
		j.doubts = append(
			j.doubts,
			publish.Warning{Code: "weight_splits_classes", Column: weight, Cause: cause, Fixes: fixes},
		)
	}

	if j.release == nil || j.release.Settings.Roles.Person == "" || j.roles.Person != "" {
		return
	}
	people := int(j.release.Figures["achieved_k"])
	required := max(float64(j.asked.K), 1/cmp.Or(j.asked.MaxRisk, math.Inf(1)))
	cause := fmt.Sprintf("k counts rows here, and the ledger knows that the smallest class has %d people", people)
	if j.findings.K > people && (required == 0 || required > float64(people)) {
		j.doubt("rows_not_people", "", cause, "require no more than that")
	} else if j.findings.K > people {
		j.warn("rows_not_people", "", cause)
	}
}

// keyedEarlier lists the columns that the ledger knows as pseudonyms or shifted dates.
func (j *auditJob) keyedEarlier() []string {
	if j.release == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(j.release.Settings.Keyed), j.lacks)
}
