package publish

import (
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/value"
	"github.com/kithdata/kith/release"
)

// Public describes a release by its own rows and the plan, so nothing in it can tell of the original.
type Public struct {
	Counted *audit.Result
	Columns []release.Column
}

// written sees each row on its way to the file. It judges the labels, and measures what is public.
type written struct {
	*work
	out     *export.Writer // may be nil
	options release.Options
	content uint64

	counter *audit.Counter
	columns []release.Column
	labels  []recode.LabelCounts
}

func (r *written) add(batch *ingest.Table) error {
	r.content += digest.SumAsWritten(batch)
	for _, column := range batch.Columns {
		if slices.Contains(r.options.Roles.QuasiIdentifiers, column.Name) {
			r.doubtLabels(column)
		}
	}

	if r.Describe {
		if err := r.measure(batch); err != nil {
			return err
		}
	}
	if r.out == nil {
		return nil
	}
	return r.out.Write(batch)
}

// doubtLabels looks at the values that labels name, and at the labels that a hierarchy file brings in.
func (r *written) doubtLabels(column *ingest.Column) {
	if c := r.profile.Column(column.Name); c.Hazard == "" && r.hierarchies.Files[column.Name] == "" {
		return
	}

	for _, label := range column.Values {
		for _, named := range append(value.Members(label), value.SetMember{Text: label}) {
			if hazard := r.profile.Exposes(column.Name, named.Text); hazard != "" {
				cause := fmt.Sprintf("a label of column %q holds a name, an address, a date or an id", column.Name)
				r.doubt(string(hazard), column.Name, cause, Fix{Action: Drop, Column: column.Name})
				return
			}
		}
	}
}

func (r *written) measure(batch *ingest.Table) (err error) {
	spelled := batch
	if r.options.Spelled != nil {
		spelled = &ingest.Table{}
		for _, column := range batch.Columns {
			spelled.Columns = append(spelled.Columns, column.Map(r.options.Spelled))
		}
	}

	if r.counter == nil {
		if err := r.startMeasuring(batch); err != nil {
			return err
		}
	}
	for c, column := range spelled.Columns {
		if r.columns[c].Role == source.QI {
			r.labels[c].AddColumn(column)
		}
	}
	return r.counter.Add(spelled)
}

// startMeasuring counts people if the file shows who they are, and else rows.
func (r *written) startMeasuring(batch *ingest.Table) (err error) {
	o := r.options
	roles := ingest.Roles{QuasiIdentifiers: o.Roles.QuasiIdentifiers, Sensitive: o.Roles.Sensitive}
	if o.Linked {
		roles.Person = o.Roles.Person
	}
	options := audit.Options{Roles: roles, Requirements: audit.Requirements{C: o.C}, MaxMemory: o.MaxMemory / 4}
	if r.counter, err = audit.NewCounter(batch.Names(), options); err != nil {
		return err
	}

	r.labels = make([]recode.LabelCounts, len(batch.Columns))
	for _, column := range batch.Columns {
		r.columns = append(
			r.columns,
			release.Column{Name: column.Name, Role: recode.RoleOf(o.Roles, column.Name), Means: column.Means},
		)
	}
	return nil
}

func (r *written) addSets(layout *source.Sets, sets *ingest.Sets) error {
	for _, held := range sets.Held {
		var hash uint64
		for _, item := range held {
			hash = index.Mix(hash, xxh3.HashString(sets.Items[item]))
		}
		r.content += hash
	}

	if r.out == nil {
		return nil
	}
	return layout.Write(r.out, sets)
}

func (r *written) public(result *release.Result) (*Public, error) {
	if result.Sets != nil {
		counted, err := audit.Sets(result.Sets, audit.Options{})
		return &Public{Counted: counted}, err
	}

	counted, err := r.counter.Result()
	for c := range r.columns {
		r.columns[c].Labels = r.labels[c].Commonest()
	}
	for _, column := range result.Columns {
		if at := slices.IndexFunc(r.columns, func(c release.Column) bool { return c.Name == column.Name }); at >= 0 {
			r.columns[at].Approximate = column.Approximate // the recoding decides that, and not the rows
		}
	}
	r.describeTreatments(r.columns)
	return &Public{counted, r.columns}, err
}

func (r *written) close() {
	if r.counter != nil {
		_ = r.counter.Close() // a spill file, which has no name
	}
}
