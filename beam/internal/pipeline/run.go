package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/beam/internal/store"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// Outcome is what a pipeline found. One of Release and Audit is set.
type Outcome struct {
	Release *release.Result
	Audit   *audit.Result
	Rows    int // of the input
}

func (t Task) save(ctx context.Context, outcome Outcome) error {
	content, err := json.Marshal(outcome)
	if err != nil {
		return err
	}
	return marked(store.PutBytes(ctx, t.Result, content))
}

// check returns an error unless all rows were counted and, for a release, passed.
func (o Outcome) check() error {
	counted := o.Audit
	if r := o.Release; r != nil {
		counted = r.After
		if !counted.Passed || r.Bound > r.Loss {
			return fmt.Errorf("%w: %s", release.ErrUnsafe, strings.Join(counted.Failures, "; "))
		}
	}
	if counted.Rows+counted.Ignored != o.Rows {
		return fmt.Errorf(
			"%d rows were counted, but the input has %d; did it change meanwhile?",
			counted.Rows+counted.Ignored,
			o.Rows,
		)
	}
	return nil
}

// Run runs a task on the runner that Beam's flags name. For a release, an
// outcome means that the folder holds all rows and that they passed the recount.
func Run(ctx context.Context, task Task) (outcome Outcome, err error) {
	p, s := beam.NewPipelineWithRoot()
	if task.Command == "release" {
		buildRelease(s, task)
	} else {
		buildAudit(s, task)
	}
	if err := beamx.Run(ctx, p); err != nil {
		return outcome, unmarked(err)
	}
	if *jobopts.Async {
		return outcome, ErrSubmitted
	}
	if err := store.Local(ctx, task.Result, func(path string) error {
		saved, err := os.ReadFile(path)
		return cmp.Or(err, json.Unmarshal(saved, &outcome))
	}); err != nil {
		return outcome, fmt.Errorf(
			"the pipeline left no result; choose a --results folder that all workers can write: %w",
			err,
		)
	}
	return outcome, outcome.check()
}

// ErrSubmitted says that the pipeline goes on by itself, as Beam's --async asks.
var ErrSubmitted = errors.New("submitted")

// Review checks the settings and raises the doubts about the input, as kith does, before
// a cluster is started. The driver reads every file for that.
func (s Settings) Review(
	ctx context.Context,
	files []string,
	warn func(publish.Warning),
) (review *publish.Review, err error) {
	if err := s.checkHonoured(); err != nil {
		return nil, err
	}
	source := func(read func(string) error) (err error) {
		for i := 0; i < len(files) && err == nil; i++ {
			err = store.Local(ctx, files[i], read)
		}
		return err
	}

	err = s.withHierarchies(ctx, func() error {
		plan, err := s.plan()
		if err != nil {
			return err
		}
		plan.Source.Path, plan.Source.Files, plan.OnWarning = "", source, warn

		if s.Command == "audit" {
			review, err = plan.ReviewFile(ctx)
		} else {
			review, err = plan.Review(ctx)
		}
		return err
	})
	if err == nil && s.Strict {
		err = review.Refusal()
	}
	return review, err
}

func (s Settings) plan() (publish.Plan, error) {
	if s.Command == "release" {
		return s.ReleasePlan()
	}

	plan, err := s.SourcePlan()
	options, _, unclear := s.AuditOptions()
	plan.K = options.K
	return plan, cmp.Or(err, unclear)
}
