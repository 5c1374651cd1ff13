package publish

import (
	"fmt"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/relation"
	"github.com/kithdata/kith/publish/internal/words"
	"github.com/kithdata/kith/release"
)

// giveaway is a column that is not generalized, and that tells a quasi-identifier or follows from it.
type giveaway struct{ column, quasi string }

// comparedColumns holds the published columns of the sample, as the input has them and as precise as they may be written.
type comparedColumns struct {
	original, finest *ingest.Table
	before, after    map[string]*relation.Column
}

// compareColumns looks for published columns that give away what was blurred, ruled or shifted in others.
func (w *work) compareColumns() error {
	roles, t := w.review.Roles, w.treatments
	if len(w.exact())+len(t.Rules)+len(t.Shifted) == 0 {
		return nil
	}
	c, err := w.sampleColumns()
	if err != nil {
		return err
	}

	for _, name := range w.exact() {
		for _, quasi := range roles.QuasiIdentifiers {
			shifted := slices.Contains(t.Shifted, name) != slices.Contains(t.Shifted, quasi) // doubtShift has those
			if !shifted && relation.Related(c.after[name], c.after[quasi]) {
				w.giveaways = append(w.giveaways, giveaway{name, quasi})
			}
		}
	}

	for _, name := range slices.Concat(roles.QuasiIdentifiers, w.exact()) {
		w.doubtRule(c, name)
		w.doubtShift(c, name)
	}
	return nil
}

func (w *work) sampleColumns() (c comparedColumns, err error) {
	if c.original, err = w.profile.Sample.Select(w.used()...); err != nil {
		return c, err
	}
	if c.finest, err = w.treatments.Finest(c.original); err != nil {
		return c, err
	}

	var person *ingest.Column
	if name := w.review.Roles.Person; name != "" {
		person, _ = c.original.Column(name) // it is among the used
	}
	rows := relation.Draw(c.original, person)

	c.before, c.after = map[string]*relation.Column{}, map[string]*relation.Column{}
	for i, column := range c.original.Columns {
		c.before[column.Name] = rows.Column(column)
		c.after[column.Name] = c.before[column.Name]
		if w.treatments.Treats(column.Name) {
			c.after[column.Name] = rows.Column(w.onOriginalScale(c.finest.Columns[i], column))
		}
	}
	return c, nil
}

// onOriginalScale spells each label of a rule as one of the values under it, so that the labels keep their order.
func (w *work) onOriginalScale(treated, original *ingest.Column) *ingest.Column {
	if w.treatments.Rules[original.Name] == nil || slices.Contains(w.treatments.Shifted, original.Name) {
		return treated
	}

	values := slices.Clone(treated.Values)
	for row, code := range treated.Codes {
		values[code] = original.Values[original.Codes[row]]
	}
	return original.With(values, treated.Codes)
}

// doubtGiveaways doubts the giveaways of the quasi-identifiers that a release has blurred.
// Result is nil before there is one.
func (w *work) doubtGiveaways(result *release.Result) {
	for _, g := range w.giveaways {
		if result != nil &&
			slices.ContainsFunc(result.Columns, func(c release.Column) bool { return c.Name == g.quasi && c.Loss == 0 }) {
			continue
		}

		const cause = "column %q is not generalized and goes with %q so closely that it gives away what is blurred there"
		fixes := []Fix{{Action: Generalize, Column: g.column}, {Action: Drop, Column: g.column}}
		if slices.Contains(w.treatments.Pseudonyms, g.column) || g.column == w.SampleWeight {
			fixes = fixes[1:]
		}
		w.doubt(givesAway, g.column, fmt.Sprintf(cause, g.column, g.quasi), fixes...)
	}
}

// doubtRule doubts a published column that tells what the rule of another hides.
func (w *work) doubtRule(c comparedColumns, name string) {
	t := w.treatments
	for _, ruled := range t.Ruled() {
		if ruled == name || slices.Contains(t.Pseudonyms, name) && !c.after[name].Tells(c.before[ruled], nil) {
			continue
		}

		// The few rows beyond a top may be too few to show anything, but then the other rows show the relation.
		related := t.Rules[name] == nil && relation.Related(c.after[name], c.before[ruled]) && c.splitsLabels(name, ruled)
		// The parts of one date are near another date of the row, as an arrival is near its departure.
		finerPart := t.Rules[ruled].KeepsOnlyYears() && w.profile.Column(name).IsDatePart()
		undoes := related || finerPart || c.after[name].Tells(c.before[ruled], c.after[ruled])
		if undoes {
			cause := fmt.Sprintf("column %q tells what the rule of %q hides", name, ruled)
			w.doubt(undoesRule, name, cause, Fix{Action: Drop, Column: name}, Fix{Action: AddRule, Column: name})
		}
	}
}

// splitsLabels reports whether a column varies under some label of a rule, or is alone with such a label.
// One that does neither is no more precise than the rule.
func (c comparedColumns) splitsLabels(name, ruled string) bool {
	columns, _ := c.finest.Select(name, ruled) // both are among the used
	original, _ := c.original.Column(ruled)
	column, labels := columns.Columns[0], columns.Columns[1]

	seen, rowsOf := map[uint32]uint32{}, index.Counts(column.Codes, len(column.Values))
	for row, label := range labels.Codes {
		code := column.Codes[row]
		if labels.Values[label] == original.Values[original.Codes[row]] || column.Missing(code) {
			continue
		}
		if first, met := seen[label]; met && first != code || rowsOf[code] == 1 {
			return true
		}
		seen[label] = code
	}
	return false
}

// doubtShift doubts a published column that is not shifted, and tells the true dates of one that is.
func (w *work) doubtShift(c comparedColumns, name string) {
	t := w.treatments
	if slices.Contains(t.Shifted, name) {
		// A shift keeps the intervals, and that from a birth to any other date is an age.
		isBirth := w.profile.Column(name).Words.Has(words.Birth) && t.Rules[name] == nil
		if isBirth && len(t.Shifted) > 1 && slices.Contains(w.exact(), name) {
			cause := fmt.Sprintf("column %q moves with the other dates, so together they give each exact age", name)
			w.doubt(givesAway, name, cause, Fix{Action: Drop, Column: name})
		}
		return
	}

	for _, shifted := range t.Shifted {
		yearsOnly := t.Rules[name] != nil && t.Rules[name].KeepsOnlyYears()
		if yearsOnly || !c.liesNear(name, shifted, t.MaxShift) && !relation.Related(c.after[name], c.before[shifted]) {
			continue
		}

		fixes := []Fix{{Action: Drop, Column: name}}
		if dated := w.profile.Column(name); dated.Dated() {
			fixes = slices.Insert(fixes, 0, Fix{Action: Shift, Column: name})
		}
		w.doubt(
			undoesShift,
			name,
			fmt.Sprintf("column %q is not shifted, and tells the true dates of %q", name, shifted),
			fixes...)
	}
}

// liesNear reports whether the days between two dates of a row vary by less than a shift does, for half of the rows.
func (c comparedColumns) liesNear(name, shifted string, maxShift int) bool {
	columns, _ := c.original.Select(name, shifted) // both are among the used
	var scales [2]*scale.Scale
	for i, column := range columns.Columns {
		if scales[i], _ = column.Scale(); !scales[i].Dated() { // an unclear column has no value on its scale
			return false
		}
	}

	var days []float64
	for row := range columns.Rows() {
		a, b := scales[0].Places[columns.Columns[0].Codes[row]], scales[1].Places[columns.Columns[1].Codes[row]]
		if a.OnScale && b.OnScale {
			days = append(days, float64(scales[0].Time(a.Low).Unix()-scales[1].Time(b.Low).Unix())/(24*60*60))
		}
	}
	slices.Sort(days)
	return len(days) > 0 && days[3*len(days)/4]-days[len(days)/4] < float64(maxShift)
}
