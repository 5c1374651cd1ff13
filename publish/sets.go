package publish

import (
	"context"
	"slices"

	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/publish/internal/profile"
	"github.com/kithdata/kith/release"
)

// prepareSets reads item sets and raises their doubts.
func (w *work) prepareSets(ctx context.Context) (searcher, error) {
	if err := w.checkForSets(); err != nil {
		return nil, err
	}
	sets, err := w.source.Sets(ctx, w.layout())
	if err != nil {
		return nil, err
	}

	w.review.Roles, w.review.Item, w.review.Options = sets.Roles, sets.Item, w.searchOptions()
	if sets.Cells == nil {
		w.review.accepted = w.Accept // there are no columns to look them up in
	} else if err := w.resolveAccepted(); err != nil {
		return nil, err
	}
	w.noteReading()
	w.doubtItems(sets)
	w.review.complete = true

	return func(ctx context.Context, options release.Options, rows *written) (*release.Result, error) {
		result, err := release.Sets(ctx, sets.Sets, options)
		if err != nil {
			return nil, err
		}
		return result, rows.addSets(sets, result.Sets)
	}, nil
}

func (w *work) layout() source.Layout {
	return source.Layout{Name: w.Source.Layout, Item: w.Source.Item, Roles: w.Roles, Rest: w.Rest}
}

// checkForSets refuses by name what only a table can take.
func (w *work) checkForSets() error {
	for _, setting := range []struct {
		name  string
		given bool
	}{
		{"a rule", len(w.Rules) > 0},
		{"a preset", w.Preset != "" || w.SparseZIPs != nil},
		{"a pseudonym", len(w.Pseudonyms) > 0},
		{"a shift of dates", len(w.ShiftDates) > 0 || w.MaxShift != 0},
		{"a key", !w.Key.key.IsZero()},
		{"a sampling weight", w.SampleWeight != ""},
		{"an attack", w.Attack},
		{"a household", w.Household != ""},
		{"a sensitive column", len(w.Roles.Sensitive) > 0 || w.Rest == source.Sensitive},
		{"a kept column", len(w.Roles.Keep) > 0 || w.Rest == source.Keep},
	} {
		if setting.given && !w.asItIs {
			return refusal(
				"only_for_tables",
				"",
				setting.name+" applies to tables, not to item sets, which hold their items alone",
			)
		}
	}
	return nil
}

// doubtItems doubts items that name people: those of the same list, as friends do, or any by their contact details.
// An item is published only if k people share it, but it then names somebody whom they all know.
func (w *work) doubtItems(sets *source.Sets) {
	if sets.Layout == "matrix" {
		return
	}
	if reason := profile.NamesPeople(sets.Items, sets.People); reason != "" {
		cause := "the items name people (" + reason + "), and those that k people share are published"
		w.doubt(string(profile.Identifier), sets.Item, cause)
	}

	if person := sets.Roles.Person; person != "" && profile.HasNearSpellings(sets.People) &&
		!slices.Contains(w.source.Options.Fold, person) {
		w.doubtSpellings(person)
	}
}
