package publish

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/publish/internal/profile"
	"github.com/kithdata/kith/publish/internal/treat"
	"github.com/kithdata/kith/release"
)

// work is one use of a plan: its open source, its settings with the columns resolved, and what is found on the way.
type work struct {
	Plan
	source *source.Source
	review *Review

	named       ingest.Roles // the roles that the plan gives by name
	treatments  *treat.Plan
	hierarchies *source.Hierarchies

	profile *profile.Profile
	// rows holds the columns that are used, if they fit in memory, and treated the same after their treatments.
	rows, treated []*ingest.Table
	giveaways     []giveaway
	// asItIs is true if the source is itself what will be published.
	asItIs bool
}

// start reads nothing yet. Call close in any case.
func (p Plan) start() (w *work, err error) {
	w = &work{Plan: p, review: &Review{}, treatments: &treat.Plan{}}
	w.Source.Layout = cmp.Or(p.Source.Layout, "table")
	if w.OnProgress == nil {
		w.OnProgress = func(string, float64) {}
	}

	switch s := p.Source; {
	case !slices.Contains([]string{"table", "pairs", "baskets", "matrix", "graph"}, w.Source.Layout):
		err = refusal(
			"bad_setting",
			"",
			fmt.Sprintf("the layout is table, pairs, baskets, matrix or graph, not %q", s.Layout),
		)
	case s.Table != nil && s.Path == "" && s.Files == nil:
		w.source = source.OfTable(s.Table, s.Reading)
	case s.Files != nil && s.Path == "" && s.Table == nil:
		w.source = source.OfFiles(s.Files, s.Reading)
	case s.Path != "" && s.Table == nil && s.Files == nil:
		w.source, err = source.At(s.Path, s.Reading)
	default:
		err = refusal("bad_setting", "", "a source has a path, a table or files, and only one of them")
	}
	return w, err
}

func (w *work) close() {
	if w.source != nil {
		w.source.Close()
	}
}

func (w *work) isTable() bool { return w.Source.Layout == "table" }

// resolve opens a table, and checks all that can be checked without its rows.
func (w *work) resolve() error {
	if w.Source.Item != "" {
		return refusal(
			"bad_setting",
			w.Source.Item,
			"a column of items needs the layout pairs",
			Fix{Action: "layout", Value: "pairs"},
		)
	}
	if err := w.source.Open(); err != nil {
		return err
	}

	for _, step := range []func() error{w.resolveAccepted, w.resolveTreatments, w.resolveRoles, w.checkTreatedRoles} {
		if err := step(); err != nil {
			return err
		}
	}
	if w.asItIs {
		return nil
	}
	return w.resolveOptions()
}

// resolveAccepted refuses an accepted doubt that is neither a code nor a column.
func (w *work) resolveAccepted() error {
	for _, entry := range w.Accept {
		if IsDoubtCode(entry) {
			w.review.accepted = append(w.review.accepted, entry)
			continue
		}

		columns, err := w.source.Match(entry)
		if err != nil {
			return fmt.Errorf("the accepted doubts: %w", err)
		}
		w.review.accepted = append(w.review.accepted, columns...)
	}
	return nil
}

// resolveRoles gives every column a role.
// The columns that a key changes, and the weights, are published unless they have one.
func (w *work) resolveRoles() (err error) {
	if w.named, err = w.source.Named(w.Roles); err != nil {
		return err
	}
	for _, name := range []*string{&w.SampleWeight, &w.Household} {
		if *name == "" {
			continue
		}
		if *name, err = w.source.Find(*name); err != nil {
			return err
		}
	}

	implied := w.named
	for _, name := range append(w.treatments.Keyed(), w.SampleWeight) {
		if name != "" && !implied.Has(name) {
			implied.Keep = append(slices.Clip(implied.Keep), name)
		}
	}
	implied = implied.Besides(w.Household)
	if w.review.Roles, err = w.source.Complete(implied, w.Rest); err != nil {
		return err
	}

	if w.Rest == "" && len(w.named.QuasiIdentifiers) > 0 {
		w.review.LeftOut = w.source.WithoutRole(implied)
	}
	w.treatments.Person = w.review.Roles.Person
	return nil
}

// used lists the columns that a release reads.
func (w *work) used() []string {
	roles := w.review.Roles
	names := slices.Concat(roles.Counted(), roles.Keep, []string{w.SampleWeight, w.Household})
	if w.asItIs {
		names = slices.Concat(names, w.exact())
	}
	return slices.DeleteFunc(w.source.Names(), func(name string) bool { return !slices.Contains(names, name) })
}

// exact lists the columns that are published and not generalized. Some may have a treatment.
func (w *work) exact() []string {
	names := slices.Concat(w.review.Roles.Sensitive, w.review.Roles.Keep)
	if w.asItIs {
		names = append(names, w.review.LeftOut...) // a column without a role is in the file all the same
	}
	return slices.DeleteFunc(w.source.Readable(), func(name string) bool { return !slices.Contains(names, name) })
}

// resolveOptions finds the hierarchies, and states the plan as package release takes it.
func (w *work) resolveOptions() (err error) {
	roles, t := w.review.Roles, w.treatments
	labels := source.Labels{Folders: w.HierarchyFolders, Files: w.HierarchyFiles, Masks: w.Masks}
	if w.hierarchies, err = w.source.Hierarchies(labels, slices.Concat(roles.QuasiIdentifiers, t.Ruled())); err != nil {
		return err
	}
	t.Quasi, t.Hierarchy, t.Labelled = roles.QuasiIdentifiers, w.hierarchies.For, w.hierarchies.Named()

	o := w.searchOptions()
	o.Roles = roles
	o.Hierarchy, o.Labelled, o.Ruled = t.HierarchyOf, t.Labelled, t.Ruled()
	o.Linked = slices.Contains(t.Pseudonyms, roles.Person)
	o.SampleWeight, o.Household = w.SampleWeight, w.Household
	if o.Weights, err = w.resolveWeights(); err != nil {
		return err
	}

	w.review.Options = o
	w.review.HierarchyFiles = w.hierarchies.Files
	w.review.Keyed, w.review.Ruled, w.review.Capped = t.Keyed(), t.Ruled(), t.Capped()
	w.review.AssumedUnknown = slices.DeleteFunc(
		w.exact(),
		func(name string) bool { return slices.Contains(t.Pseudonyms, name) },
	)
	if err := t.Check(); err != nil {
		return err
	}
	_, _, err = o.Staged(w.source.Names())
	return err
}

// resolveWeights lets a pattern stand for the quasi-identifiers among its columns.
func (w *work) resolveWeights() (map[string]float64, error) {
	weights, err := source.Assign(w.source, w.Search.Weights)
	for entry := range w.Search.Weights {
		columns, _ := w.source.Match(entry) // Assign has checked it
		for _, name := range columns {
			if len(columns) > 1 && !slices.Contains(w.review.Roles.QuasiIdentifiers, name) {
				delete(weights, name)
			}
		}
	}
	return weights, err
}

// searchOptions holds what tables and item sets have in common.
func (w *work) searchOptions() release.Options {
	s := w.Search
	return release.Options{
		Requirements:   w.Requirements,
		MaxAverageRisk: w.MaxAverageRisk,
		MaxGlobalRisk:  w.MaxGlobalRisk,
		Recode:         s.Recode,
		Effort:         s.Effort,
		Weights:        s.Weights,
		MaxSuppressed:  s.MaxSuppressed,
		KeepOrder:      s.KeepOrder,
		Seed:           s.Seed,
		Threads:        s.Threads,
		PartRows:       s.PartRows,
		MaxMemory:      w.source.MaxMemory(),
		Progress:       w.OnProgress,
	}
}
