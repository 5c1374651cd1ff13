package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/value"
)

// Truth says whether a release is a generalization of its original, in whatever row order.
type Truth struct {
	// Truthful is true if the rows of both can be paired off, each with labels that are true of the other.
	Truthful     bool `json:"truthful"`
	OriginalRows int  `json:"original_rows"`
	// Untrue counts the released rows that the best pairing leaves over, and
	// Missing the original ones. The lists number the first of each, from 1.
	Untrue      int   `json:"untrue"`
	Missing     int   `json:"missing"`
	UntrueRows  []int `json:"untrue_rows"`
	MissingRows []int `json:"missing_rows"`

	Loss    float64      `json:"loss"` // with equal weights
	Columns []ColumnLoss `json:"columns"`
	// Deleted counts the original rows that AllowDeleted takes for all *.
	Deleted int `json:"deleted,omitempty"`
	// Means are the columns that hold class means, which no pairing can confirm. MeansChecked is "classes" if the
	// rows are in the original's order and each class has its mean, or "totals" if only the distribution as a whole fits.
	Means        []string `json:"means,omitempty"`
	MeansChecked string   `json:"means_checked,omitempty"`
	// Typical are the columns that hold a typical member's value for each class. All that was checked is that each
	// value occurs in the original or lies within its range. Their loss is the least that any pairing of rows gives.
	Typical []string `json:"typical,omitempty"`
}

// ColumnLoss is the mean loss of a quasi-identifier's cells.
type ColumnLoss struct {
	Name string  `json:"name"`
	Loss float64 `json:"loss"`
}

// Failure says in words why the release is not truthful.
func (t *Truth) Failure() string {
	return fmt.Sprintf(
		"it is not a truthful generalization of the original: released rows that fit none: %d; "+
			"original rows that are missing: %d",
		t.Untrue,
		t.Missing,
	)
}

func newTruth(m *matching, released, original []int32) *Truth {
	t := &Truth{OriginalRows: len(original), Columns: []ColumnLoss{}}
	t.UntrueRows, t.Untrue = unpaired(released, m.room)
	t.MissingRows, t.Missing = unpaired(original, m.spare)
	t.Truthful = t.Untrue == 0 && t.Missing == 0
	return t
}

// pairing is the best pairing of a release's rows with the original's.
type pairing struct {
	*fit
	*matching
	roles ingest.Roles
}

func pair(ctx context.Context, released *ingest.Table, original Source, roles ingest.Roles) (*pairing, error) {
	roles, err := roles.Resolve(released.Names(), "the release")
	if err != nil {
		return nil, err
	}
	names := slices.Concat(roles.QuasiIdentifiers, roles.Sensitive, roles.Keep)
	for _, name := range roles.Drop { // it is in the file all the same, and may be generalized
		if _, err := original.Table.Column(name); err == nil {
			names = slices.Insert(names, len(roles.QuasiIdentifiers), name)
		}
	}
	f, err := newFit(ctx, released, original, names, len(names)-len(roles.Sensitive)-len(roles.Keep))
	if err != nil {
		return nil, fmt.Errorf("comparing with the original: %w", err)
	}
	m, err := match(ctx, f.classes, f.source.counts, f.released.counts)
	return &pairing{f, m, roles}, err
}

// Compare checks a release against its original. Sensitive and kept columns must hold the values themselves,
// or true labels of them, as a rule gives.
// A column of numbers or dates may hold the means of its classes, and a release without labels typical values.
func Compare(ctx context.Context, released *ingest.Table, original Source, roles ingest.Roles) (*Truth, error) {
	roles, err := roles.Resolve(released.Names(), "the release")
	if err != nil {
		return nil, err
	}
	labels, _ := released.Select(roles.QuasiIdentifiers...) // the roles are resolved
	classes := distinctRows(labels)
	t, err := compareLabels(ctx, released, original, roles, slices.Min(classes.counts))
	if err != nil || t.Truthful {
		return t, err
	}
	means := findMeans(classes, original.Table)
	if len(means) > 0 {
		if t, err = compareApproximate(ctx, released, original, roles, classes, means, nil); err != nil || t.Truthful {
			return t, err
		}
	}

	typical := findTypical(classes, original, means)
	if len(typical) == 0 {
		return t, nil
	}
	return compareApproximate(ctx, released, original, roles, classes, means, typical)
}

// compareApproximate pairs the rows by the other columns, and reports on these.
func compareApproximate(
	ctx context.Context,
	released *ingest.Table,
	original Source,
	roles ingest.Roles,
	classes *distinct,
	means, typical []approximation,
) (*Truth, error) {
	all := slices.Concat(means, typical)
	t, err := compareLabels(ctx, starred(released, all), original, roles, slices.Min(classes.counts))
	if err != nil {
		return nil, err
	}

	for _, a := range all {
		at := slices.Index(roles.QuasiIdentifiers, a.name)
		t.Loss += (a.loss - t.Columns[at].Loss) / float64(len(t.Columns))
		t.Columns[at].Loss = a.loss
	}
	for _, a := range means {
		t.Means = append(t.Means, a.name)
		if t.MeansChecked = cmp.Or(t.MeansChecked, "classes"); !a.byClass {
			t.MeansChecked = "totals"
		}
	}
	for _, a := range typical {
		t.Typical = append(t.Typical, a.name)
	}
	return t, nil
}

// compareLabels first takes (rare) for the values of fewer rows than the smallest class has.
// A release that counted people may mean more.
func compareLabels(
	ctx context.Context,
	released *ingest.Table,
	original Source,
	roles ingest.Roles,
	k int,
) (*Truth, error) {
	original.rareBelow = k
	t, err := pairAndMeasure(ctx, released, original, roles)
	if err != nil || t.Truthful || !slices.ContainsFunc(released.Columns, func(column *ingest.Column) bool {
		return slices.ContainsFunc(column.Values, func(label string) bool { return strings.Contains(label, value.Rare) })
	}) {
		return t, err
	}
	original.rareBelow = 0
	return pairAndMeasure(ctx, released, original, roles)
}

func pairAndMeasure(ctx context.Context, released *ingest.Table, original Source, roles ingest.Roles) (*Truth, error) {
	p, err := pair(ctx, released, original, roles)
	if err != nil {
		return nil, err
	}
	t := newTruth(p.matching, p.released.of, p.source.of)
	for c, name := range p.roles.QuasiIdentifiers {
		column, loss := p.released.table.Columns[c], 0.0
		for class, row := range p.released.firsts {
			loss += p.meanings[c].loss(column, column.Codes[row]) * float64(p.released.counts[class])
		}
		loss /= float64(released.Rows())
		t.Columns = append(t.Columns, ColumnLoss{name, loss})
		t.Loss += loss / float64(len(p.roles.QuasiIdentifiers))
	}
	return t, nil
}

// releasedRows returns a released row for each original one.
// If both tables are in the same order, it is the row beside it.
func (p *pairing) releasedRows() []int32 {
	rows := make([]int32, len(p.source.of))
	aligned := len(p.source.of) == len(p.released.of)
	for row := 0; row < len(rows) && aligned; row++ {
		rows[row] = int32(row)
		_, aligned = slices.BinarySearch(p.fit.classes[p.source.of[row]], p.released.of[row])
	}
	for row := 0; row < len(rows) && !aligned; row++ {
		id := p.source.of[row]
		edge := slices.IndexFunc(p.flow[id], func(flow int) bool { return flow > 0 })
		p.flow[id][edge]--
		rows[row] = p.released.firsts[p.fit.classes[id][edge]]
	}
	return rows
}

// AllowDeleted counts each original row that is missing as a row of *, and not as a fault.
func (t *Truth) AllowDeleted() {
	share := float64(t.Missing) / float64(t.OriginalRows)
	for c := range t.Columns {
		t.Columns[c].Loss += share * (1 - t.Columns[c].Loss)
	}
	if len(t.Columns) > 0 { // the loss of item sets counts them already
		t.Loss += share * (1 - t.Loss)
	}
	t.Deleted = t.Missing
	t.Missing = 0
	t.MissingRows = []int{}
	t.Truthful = t.Untrue == 0
}
