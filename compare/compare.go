package compare

import (
	"context"

	"github.com/kithdata/kith/ingest"
)

// Options steer a comparison. The zero value compares all columns that both tables have.
type Options struct {
	// Roles name columns of the original. The attacker knows the quasi-identifiers, and guesses the sensitive
	// columns. Dropped columns and the person are not compared; any other column of the release is.
	Roles ingest.Roles
	// Control holds people from the same population who were not released, with the columns that are compared.
	// Without it, the only attack is the count of exact copies.
	Control *ingest.Table
	// Model is a regression to fit to both tables, in R's notation: y ~ a + b + a:b.
	Model string
	// Family is that of the model. Empty means Binomial if the outcome has two values, and else Gaussian.
	Family Family
	// Hierarchy gives the labels above the values of a column of the original or the control.
	// It is needed only for labels that do not explain themselves, such as "Europe". It may be nil, or return nil.
	Hierarchy func(*ingest.Column) (*ingest.Hierarchy, error)

	Seed    uint64
	Threads int // 0 means all cores
	// Progress, if set, hears what is being done and what share of the work is over.
	Progress func(step string, done float64)
}

// Result is what a release keeps and what it gives away. It describes the original, and is not for publication.
type Result struct {
	OriginalRows int `json:"original_rows"`
	ReleaseRows  int `json:"release_rows"`
	// Compared lists the columns that both tables have.
	// Withheld ones are only in the original, and Added ones only in the release.
	Compared []string `json:"compared"`
	Withheld []string `json:"withheld"`
	Added    []string `json:"added"`

	Utility Utility `json:"utility"`
	Model   *Model  `json:"model,omitempty"`
	Attacks Attacks `json:"attacks"`
}

// Interval is the lower and the upper end of a 95% confidence interval.
type Interval [2]float64

// Tables compares a release with its original. It attacks a sample of at most 5,000 members and as many of the control.
func Tables(ctx context.Context, original, release *ingest.Table, options Options) (*Result, error) {
	progress := options.Progress
	if progress == nil {
		progress = func(string, float64) {}
	}

	progress("reading the labels", 0.1)
	p, err := newPair(ctx, original, release, options)
	if err != nil {
		return nil, err
	}

	r := &Result{
		OriginalRows: original.Rows(),
		ReleaseRows:  release.Rows(),
		Compared:     namesOf(p.columns),
		Withheld:     p.withheld,
		Added:        p.added,
	}

	// The model comes first, so that a mistake in its formula shows at once.
	progress("fitting the model", 0.2)
	if r.Model, err = p.fitModel(ctx); err != nil {
		return nil, err
	}

	progress("measuring what is kept", 0.3)
	if r.Utility, err = p.measureUtility(ctx); err != nil {
		return nil, err
	}

	progress("attacking", 0.6)
	if r.Attacks, err = p.attack(ctx, thoroughSample, thoroughWork); err != nil {
		return nil, err
	}
	return r, nil
}

const (
	// thoroughSample people on each side give an AUC to within about 0.01.
	thoroughSample = 5000
	// thoroughWork is about ten seconds of one core.
	thoroughWork = 3e8
)
