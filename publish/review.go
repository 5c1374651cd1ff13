package publish

import (
	"context"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/release"
)

// Review is what a plan comes to for its source, and what speaks against it.
type Review struct {
	Warnings []Warning

	// Roles gives every column one role. LeftOut are those that are dropped only because the plan does not name them.
	Roles   ingest.Roles
	LeftOut []string
	// AssumedUnknown are the columns that are published and not generalized. The
	// verdict holds only against somebody who does not know a person's values in them.
	AssumedUnknown []string
	// Keyed are the columns of pseudonyms and shifted dates, Ruled those with a rule, and Capped those with a cap or a floor.
	Keyed, Ruled, Capped []string
	// Item is the column of items, for pairs or a list.
	Item           string
	HierarchyFiles map[string]string // by column
	// Preset says what the plan's preset did, or is nil.
	Preset *PresetReport

	// Options and Reading are the plan as the packages release and ingest take it. Options holds no pseudonym or shift.
	Options release.Options
	Reading ingest.Options

	accepted []string // columns and codes
	complete bool
}

// PresetReport says which rules of a standard were applied, and which are left for a person to check.
type PresetReport struct {
	Name          string
	Applied, Left []string
}

// Verdict is what may be said of a release.
type Verdict int

// The verdicts.
const (
	Unreviewed   Verdict = iota // k is counted, and nothing else was looked at
	NotAnonymous                // it hides nobody, or fails its requirements
	InDoubt                     // it meets its requirements, but doubts are open
	Safe                        // it meets them and no doubt is open, for an attacker who knows only the quasi-identifiers
)

// Doubts lists the warnings that are open doubts.
func (r *Review) Doubts() []Warning {
	return slices.DeleteFunc(slices.Clone(r.Warnings), func(w Warning) bool { return !w.Doubt })
}

// Doubt makes the warning for a doubt that somebody else has found: an accepted
// one if the plan accepts it, and else an open one, whose last fix is to accept it.
func (r *Review) Doubt(code, column, cause string, fixes ...Fix) Warning {
	if slices.Contains(r.accepted, code) || column != "" && slices.Contains(r.accepted, column) {
		return Warning{Code: code, Column: column, Cause: cause, Accepted: true}
	}

	accept := Fix{Action: Accept, Column: column, Value: code}
	return Warning{Code: code, Column: column, Cause: cause, Doubt: true, Fixes: append(slices.Clip(fixes), accept)}
}

// Verdict judges a release that was made with the plan that r reviewed. R may be nil. It is the only way to Safe.
func (r *Review) Verdict(result *release.Result) Verdict {
	if result.After.K <= 1 || !result.After.Passed {
		return NotAnonymous
	}
	if r == nil || !r.complete {
		return Unreviewed
	}

	otherRole := func(c release.Column) bool { return c.Role != recode.RoleOf(r.Roles, c.Name) }
	switch {
	case result.Sets == nil && slices.ContainsFunc(result.Columns, otherRole):
		return Unreviewed
	case len(r.Doubts()) > 0:
		return InDoubt
	}
	return Safe
}

// Refusal returns an error that is ErrDoubts if any are open, and else nil.
func (r *Review) Refusal() error {
	doubts := r.Doubts()
	if len(doubts) == 0 {
		return nil
	}

	first := doubts[0]
	cause := first.Cause
	if len(doubts) > 1 {
		cause += ", and " + document.Many(len(doubts)-1, "more doubt remains", "more doubts remain")
	}
	return &Error{
		Code:   "open_doubts",
		Column: first.Column,
		Cause:  cause,
		Fixes:  first.Fixes,
		Doubts: doubts,
		from:   ErrDoubts,
	}
}

// Review reads the source and lists what speaks against the plan, without a search. It takes
// every quasi-identifier for blurred, so a release may have fewer doubts of the code gives_away.
func (p Plan) Review(ctx context.Context) (*Review, error) {
	w, err := p.start()
	defer w.close()
	if err == nil {
		_, err = w.prepare(ctx)
	}
	if err != nil {
		return nil, typed(err)
	}

	w.doubtGiveaways(nil)
	return w.review, nil
}

// ReviewFile reviews a table that is itself to be published, as an audit does. Columns without a role are then published
// too. Pseudonyms and ShiftDates name those that were treated already, and only the roles, K and Accept matter besides.
func (p Plan) ReviewFile(ctx context.Context) (*Review, error) {
	w, err := p.start()
	defer w.close()
	if err == nil {
		w.asItIs = true
		_, err = w.prepare(ctx)
	}
	if err != nil {
		return nil, typed(err)
	}
	return w.review, nil
}

// Options opens a table and gives the part of a Review that needs no rows: Roles, Options and Reading.
// It serves the workers of a pipeline, whose driver has made the review. It refuses a plan with treatments.
func (p Plan) Options() (*Review, error) {
	if len(p.Rules)+len(p.Pseudonyms)+len(p.ShiftDates) > 0 || p.Preset != "" {
		return nil, refusal("bad_setting", "", "options cannot hold rules, a preset, pseudonyms or shifted dates")
	}

	w, err := p.start()
	defer w.close()
	if err == nil {
		err = w.resolve()
	}
	if err != nil {
		return nil, typed(err)
	}
	w.review.Reading = w.source.Options
	return w.review, nil
}

// prepare does all that comes before a search, and returns the search.
func (w *work) prepare(ctx context.Context) (searcher, error) {
	if !w.isTable() {
		return w.prepareSets(ctx)
	}

	if err := w.resolve(); err != nil {
		return nil, err
	}
	if err := w.scan(ctx); err != nil {
		return nil, err
	}
	return w.searchTable, w.judgeTable(ctx)
}

// judgeTable raises the doubts that need no search, once the table is profiled.
func (w *work) judgeTable(ctx context.Context) error {
	if w.Preset != "" && !w.asItIs {
		if err := w.applySafeHarbor(); err != nil {
			return err
		}
	}
	w.noteReading()
	w.noteQuasiIdentifiers()

	published, err := w.scanPublished(ctx)
	if err != nil {
		return err
	}
	w.doubtColumns(published.treated)
	w.doubtPeople()
	w.doubtOutliers(published.extremes)

	if !w.asItIs {
		w.doubtTreatments()
		if err := w.compareColumns(); err != nil {
			return err
		}
	}
	w.review.complete = true
	return nil
}
