package publish

import (
	"errors"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/publish/internal/profile"
	"github.com/kithdata/kith/release"
)

// Warning is something to know about a source or a release.
type Warning struct {
	Code   string
	Column string // empty if it concerns no one column
	Cause  string // in words
	// Doubt is true if it puts the verdict in question. Accepted is true if it would, had the plan not accepted it.
	Doubt, Accepted bool
	// Fixes are the ways to end it, the most likely first.
	Fixes []Fix
}

// The codes of the doubts that are not about one column's content.
const (
	repeatedPerson     = "repeated_person"
	notAPerson         = "not_a_person"
	secondPerson       = "second_person"
	linksRows          = "links_rows"
	givesAway          = "gives_away"
	undoesRule         = "undoes_rule"
	undoesShift        = "undoes_shift"
	outlier            = "outlier"
	untreatedCell      = "untreated_cell"
	unchecked          = "unchecked"
	unrecognised       = "unrecognised"
	weightSplits       = "weight_splits_classes"
	householdPublished = "household_published"
	rowNames           = "row_names"
)

// doubtCodes are those that a plan can accept besides the names of columns. They include
// those that only an audit raises, so that one list of accepted doubts serves both.
var doubtCodes = []string{
	string(profile.Identifier), string(profile.Prose), string(profile.Contacts), string(profile.NearUnique),
	string(profile.Group), string(profile.ExactDates), string(profile.Details),
	repeatedPerson, notAPerson, secondPerson, linksRows, givesAway, undoesRule, undoesShift, outlier,
	untreatedCell, unchecked, unrecognised, weightSplits, householdPublished,
	"rows_not_people", "population_too_small", "hierarchy_changed",
	"hidden_column", "hidden_rows", "merged_cells", "uncomputed_formula",
	"repeated_index", rowNames, "attached_values", "merged_values",
}

// IsDoubtCode reports whether a plan can accept a text as the code of a doubt.
func IsDoubtCode(text string) bool { return slices.Contains(doubtCodes, text) }

// ErrDoubts marks a release that was refused because doubts are open. The *Error lists them.
var ErrDoubts = errors.New("doubts are open")

// Error is why a plan cannot be carried out, or a question that only the user can answer.
// Every error of this package is one.
type Error struct {
	Code   string
	Column string // empty if it concerns no one column
	Cause  string
	Fixes  []Fix
	// Doubts are those that are open, with ErrDoubts.
	Doubts []Warning

	from error
}

// Error gives the cause. For a fault that another package found, it gives that package's whole message.
func (e *Error) Error() string {
	if e.from == nil || len(e.Doubts) > 0 {
		return e.Cause
	}
	return e.from.Error()
}

// Unwrap returns ErrDoubts, the fault that another package found, or nil.
func (e *Error) Unwrap() error { return e.from }

func refusal(code, column, cause string, fixes ...Fix) error {
	return &Error{Code: code, Column: column, Cause: cause, Fixes: fixes}
}

// Explain returns any error of kith's packages as an *Error, with its code, column and fixes. It returns nil for nil.
func Explain(err error) *Error {
	if err == nil {
		return nil
	}
	if own, isOwn := errors.AsType[*Error](err); isOwn {
		return own
	}

	explained := &Error{Code: "failed", Cause: err.Error(), from: err}
	if unsettled, isUnsettled := errors.AsType[*ingest.Unsettled](err); isUnsettled {
		explained.Code, explained.Column, explained.Cause = unsettled.Code, unsettled.Column, unsettled.Cause
		explained.Fixes = fixesOf(unsettled.Column, unsettled.Remedies...)
	} else if errors.Is(err, release.ErrUnattainable) {
		explained.Code = "unattainable"
	}
	return explained
}

// typed is Explain for a function that returns an error.
func typed(err error) error {
	if err == nil {
		return nil
	}
	return Explain(err)
}

// fixesOf turns a reader's remedies into fixes.
func fixesOf(column string, remedies ...ingest.Remedy) (fixes []Fix) {
	for _, remedy := range remedies {
		fix := Fix{Action: Action(remedy.Setting), Value: remedy.Value}
		if value, isAssigned := strings.CutPrefix(remedy.Value, column+"="); isAssigned {
			fix.Column, fix.Value = column, value
		} else if remedy.Value == column && fix.Action.namesColumn() {
			fix.Column, fix.Value = column, ""
		}
		if fix.Action != "" {
			fixes = append(fixes, fix)
		}
	}
	return fixes
}

// warn adds a warning that leaves the verdict alone.
func (w *work) warn(code, column, cause string, fixes ...Fix) {
	w.add(Warning{Code: code, Column: column, Cause: cause, Fixes: fixes})
}

// doubt adds a warning that puts the verdict in question, unless the plan accepts it.
func (w *work) doubt(code, column, cause string, fixes ...Fix) {
	w.add(w.review.Doubt(code, column, cause, fixes...))
}

func (w *work) add(warning Warning) {
	same := func(other Warning) bool { return other.Code == warning.Code && other.Cause == warning.Cause }
	if slices.ContainsFunc(w.review.Warnings, same) {
		return
	}

	w.review.Warnings = append(w.review.Warnings, warning)
	if w.OnWarning != nil {
		w.OnWarning(warning)
	}
}
