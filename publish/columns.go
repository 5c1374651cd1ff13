package publish

import (
	"context"
	"fmt"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/profile"
	"github.com/kithdata/kith/release"
)

// published is what the columns that are not generalized hold after their treatments.
type published struct {
	treated  *profile.Profile // of those with a rule, by their content alone
	extremes []*extremes      // of the quantities
}

// scanPublished goes through the rows as they will be written, if any column needs that.
func (w *work) scanPublished(ctx context.Context) (published, error) {
	found := published{treated: &profile.Profile{}}
	var ruled []string
	for _, name := range w.exact() {
		if w.treatments.Rules[name] != nil {
			ruled = append(ruled, name)
		}
		if w.mayHaveOutliers(name) {
			found.extremes = append(found.extremes, newExtremes(w.profile.Column(name), w.K))
		}
	}
	if ruled == nil && found.extremes == nil {
		return found, nil
	}

	scanner := profile.Scanner{Nameless: true}
	rows := 0
	for batch, err := range w.treatedBatches(ctx) {
		if err != nil {
			return found, err
		}
		if columns, _ := batch.Select(ruled...); ruled != nil { // they are among the used
			scanner.Add(columns)
		}
		for _, e := range found.extremes {
			e.add(batch, w.review.Roles.Person, rows)
		}
		rows += batch.Rows()
	}

	if ruled != nil {
		found.treated = scanner.Profile()
	}
	return found, nil
}

// doubtColumns holds what each published column is against its role.
func (w *work) doubtColumns(treated *profile.Profile) {
	exact := w.exact()
	for _, c := range w.profile.Columns {
		switch {
		case slices.Contains(w.treatments.Keyed(), c.Name):
		case slices.Contains(exact, c.Name):
			w.doubtExact(afterRule(c, treated.Column(c.Name)))
		case slices.Contains(w.review.Roles.QuasiIdentifiers, c.Name):
			w.doubtGeneralized(c)
		}
	}

	if slices.Contains(exact, w.Household) && !w.asItIs {
		cause := fmt.Sprintf("column %q links the rows of a household, which together can be unique", w.Household)
		w.doubt(householdPublished, w.Household, cause, Fix{Action: Drop, Column: w.Household})
	}
}

// afterRule gives a column the hazard that is left after its rule. Ruled is the zero Column if it has none.
func afterRule(original, ruled profile.Column) profile.Column {
	if ruled.Name == "" {
		return original
	}

	// An identifier that was cut short may no longer look like one, and still tell people apart.
	stillApart := 2*ruled.Distinct > original.Distinct
	if stillApart && (original.Identifies() || original.Hazard == profile.Group || original.Hazard == profile.Prose) {
		return original
	}
	if original.Hazard == "" {
		return original // the labels of a rule add nothing to the values
	}
	return ruled
}

func hazardInWords(c profile.Column) string {
	if c.Identifies() {
		return fmt.Sprintf("column %q looks like an identifier (%s)", c.Name, c.Reason)
	}
	return fmt.Sprintf("column %q can identify people (%s)", c.Name, c.Reason)
}

func (w *work) doubtExact(c profile.Column) {
	drop, generalize := Fix{Action: Drop, Column: c.Name}, Fix{Action: Generalize, Column: c.Name}
	switch c.Hazard {
	case "":
	case profile.ExactDates:
		cause := fmt.Sprintf("column %q holds exact dates and is published as it is", c.Name)
		w.doubt(string(c.Hazard), c.Name, cause, generalize, drop)
	case profile.Details:
		w.doubt(string(c.Hazard), c.Name, hazardInWords(c)+" and is published as it is", generalize, drop)
	default:
		w.doubt(string(c.Hazard), c.Name, hazardInWords(c)+" and is published as it is", drop)
	}
}

// doubtGeneralized allows that a label names only what k people hold, which may still be a name that they share.
func (w *work) doubtGeneralized(c profile.Column) {
	drop := Fix{Action: Drop, Column: c.Name}
	switch {
	case c.Hazard == "" || c.Hazard == profile.Group || c.Hazard.GeneralizingHelps():
	case c.Hazard == profile.NearUnique:
		w.warn(string(c.Hazard), c.Name, hazardInWords(c), drop)
	case w.treatments.Rules[c.Name] == nil || !w.ruleHides(c):
		w.doubt(string(c.Hazard), c.Name, hazardInWords(c), drop)
	}
}

// ruleHides reports whether a quasi-identifier's rule leaves nothing of its hazard.
func (w *work) ruleHides(c profile.Column) bool {
	values := &ingest.Table{Columns: []*ingest.Column{c.Values()}}
	for code := range values.Columns[0].Values {
		values.Columns[0].Codes = append(values.Columns[0].Codes, uint32(code))
	}
	finest, err := w.treatments.Finest(values)
	if err != nil {
		return false
	}

	scanner := profile.Scanner{Nameless: true}
	scanner.Add(finest)
	c.Distinct = values.Rows()
	return afterRule(c, scanner.Profile().Columns[0]).Hazard == ""
}

// doubtTreatments points at the cells that a rule or a shift cannot read.
func (w *work) doubtTreatments() {
	t := w.treatments
	for _, c := range w.profile.Columns {
		reads := slices.Contains(t.Shifted, c.Name) || t.Rules[c.Name] != nil && t.Rules[c.Name].Reads()
		if !reads || len(c.Specials) == 0 {
			continue
		}

		const cause = "column %q has %s that its rule or shift cannot read, so those with a digit become * and the others stay"
		texts := document.Many(len(c.Specials), "text", "texts")
		w.doubt(
			untreatedCell,
			c.Name,
			fmt.Sprintf(cause, c.Name, texts),
			Fix{Action: "missing"},
			Fix{Action: Drop, Column: c.Name},
		)
	}
}

// noteQuasiIdentifiers warns of what costs a quasi-identifier more than it should.
func (w *work) noteQuasiIdentifiers() {
	if w.asItIs {
		return
	}

	for _, name := range w.review.Roles.QuasiIdentifiers {
		c := w.profile.Column(name)
		derived := w.Search.Recode != release.Suppress && !slices.Contains(w.hierarchies.Named(), name)
		if c.Note != nil && c.Note.Code != "counts" && (derived || c.Kind != scale.Category) {
			w.warn(c.Note.Code, name, c.Note.Cause, fixesOf(name, c.Note.Remedy)...)
		}
		if c.NearSpellings > 0 {
			w.warn("near_spellings", name, nearSpellings(name), Fix{Action: Fold, Column: name})
		}
	}
}

func nearSpellings(column string) string {
	return fmt.Sprintf("column %q has values that differ only in case or a final stop", column)
}
