package release

import (
	"fmt"
	"strings"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/internal/grouping/utility"
)

// Result is a release and what is known about it. Its losses, Before and Utility describe the original.
type Result struct {
	Table *ingest.Table // what Table released
	Sets  *ingest.Sets  // what Sets released

	Loss    float64
	Bound   float64 // no release with the same recoding, labels and weights loses less
	Optimal bool    // the bound meets the loss
	Parts   int     // how many parts Stream cut the input into, or 0

	Columns  []Column
	SafeSets []SafeSet     // the largest classes
	Before   *audit.Result // the input, measured alike; nil if it was cut into parts
	After    *audit.Result // the recount
	Utility  *Utility      // nil for item sets, and if the input was cut into parts
	// SmallGroups says who pays, the highest loss first. It is nil where Utility is.
	SmallGroups []SmallGroup
}

// SmallGroup is a Value of a published Column of categories or codes that at least k people and at most a tenth
// of the rows hold, with the number of its Rows and their Loss over all quasi-identifiers. It describes the original.
type SmallGroup = recode.SmallGroup

// Column says what became of a column of the input: its Name, its Role (qi,
// sensitive, keep, drop or person) and its Loss, which is 1 if it is not published.
// Approximate marks one whose values are not true of their rows.
type Column = recode.Column

// Utility says what a release is still good for: its QueryError, the distribution of each of its
// Columns before and after, and their Correlations.
type Utility = utility.Report

// SafeSet is a class: the Attributes that its members are published with, and its Size.
type SafeSet = recode.SafeSet

func newResult(d recode.Description) *Result {
	return &Result{Loss: d.Loss, Bound: d.Bound, Optimal: d.Optimal, Columns: d.Columns, SafeSets: d.SafeSets}
}

// Gap is the share of the loss that a better release might still save.
func (r *Result) Gap() float64 {
	if r.Loss == 0 {
		return 0
	}
	return (r.Loss - r.Bound) / r.Loss
}

// certify refuses a result whose recount failed or whose bound cannot be true.
func (r *Result) certify(rows int) error {
	switch {
	case !r.After.Passed:
		return fmt.Errorf("%w: %s", ErrUnsafe, strings.Join(r.After.Failures, "; "))
	case r.After.Rows != rows:
		return fmt.Errorf("%w: it has %d rows, and the input %d", ErrUnsafe, r.After.Rows, rows)
	case r.Bound > r.Loss:
		return fmt.Errorf("%w: its bound %g is above its loss %g", ErrUnsafe, r.Bound, r.Loss)
	}
	return nil
}
