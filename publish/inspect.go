package publish

import (
	"context"
	"fmt"
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish/internal/profile"
)

// Inspection is how a source was read, what its columns seem to be, and how it could be released.
type Inspection struct {
	Format string
	Rows   int
	// RowIs says what a row seems to be: a "person", a "record" of a person, or a "pair" of a person and an item.
	RowIs string
	// NotPeople are the rows that the plans leave out, counted from 1 below the header.
	NotPeople []int
	Columns   []Column
	// Notes say what was assumed. Those about a column that can be read in two ways have the answers as their fixes.
	Notes []Warning
	// Risk is measured on the source as it is, under the roles of the first plan. It is nil if that has no quasi-identifier.
	Risk *audit.Result
	// Plans are the cautious one and, for a table, the usual one.
	Plans []Suggestion
	// Table holds the rows that were read, without NotPeople. It is nil for item sets.
	Table *ingest.Table
}

// Column is what is known and guessed about a column.
type Column struct {
	Name  string      `json:"name"`
	Label string      `json:"label,omitempty"` // as a statistical package describes it
	Type  ingest.Type `json:"type"`
	// Kind is quantity, date, timestamp, time, code or category.
	Kind     string `json:"kind"`
	Distinct int    `json:"distinct"` // without the missing values
	Missing  int    `json:"missing"`
	// Role is that of the cautious plan: qi, sensitive, keep, drop, person, item, sample-weight or household.
	Role   string `json:"suggested_role"`
	Reason string `json:"reason"`
	// Identifier is true if the column likely names people directly.
	Identifier bool `json:"identifier"`
	// Mask is true of a code that, in a release with labels, is best hidden from its end.
	Mask bool `json:"mask"`
	// Doubt says why it may not have been read as it was meant.
	Doubt string `json:"doubt,omitempty"`
}

// Suggestion is a plan that kith found no doubt in.
type Suggestion struct {
	// Name is "cautious" if all that may be known is a quasi-identifier, and "usual" if only what others commonly know is.
	Name string
	Plan Plan
	// Assumes says in words what the attacker is assumed to know.
	Assumes string
	// Loss is estimated by quick releases of some rows. It is nil if they could not be made.
	Loss *float64
}

// inspector holds a source in memory, and tries plans on it.
type inspector struct {
	*work
	found *Inspection
}

// Inspect reads a source into memory, and suggests plans for it. What the given plan says besides
// its source is kept in them: roles overrule the guesses, and K is 5 unless it is set.
func Inspect(ctx context.Context, given Plan) (*Inspection, error) {
	w, err := given.start()
	defer w.close()
	if err != nil {
		return nil, typed(err)
	}

	in := &inspector{w, &Inspection{RowIs: "person", NotPeople: []int{}}}
	if w.isTable() {
		err = in.inspectTable(ctx)
	} else {
		err = in.inspectSets(ctx)
	}
	if err != nil {
		return nil, typed(err)
	}
	in.found.Format = w.source.Format
	return in.found, nil
}

func (in *inspector) note(code, column, cause string, fixes ...Fix) {
	in.found.Notes = append(in.found.Notes, Warning{Code: code, Column: column, Cause: cause, Fixes: fixes})
}

func (in *inspector) inspectSets(ctx context.Context) (err error) {
	sets, err := in.source.Sets(ctx, in.layout())
	if err != nil {
		return err
	}
	for _, note := range in.source.Notes {
		in.note("reading", "", note)
	}

	in.found.Rows = len(sets.Held)
	in.found.Columns = []Column{{
		Name: "items", Type: ingest.Text, Kind: "category", Distinct: len(sets.Items),
		Role: profile.QI, Reason: "a person's items together can single them out",
	}}
	if in.found.Risk, err = audit.Sets(sets.Sets, audit.Options{}); err != nil {
		return err
	}

	plan := in.Plan
	plan.K = in.reachableK()
	in.found.Plans = []Suggestion{{Name: cautious, Plan: plan, Assumes: assumesItems}}
	return nil
}

func (in *inspector) inspectTable(ctx context.Context) (err error) {
	if err := in.source.Open(); err != nil {
		return err
	}
	if in.named, err = in.source.Named(in.Roles); err != nil {
		return err
	}

	var table *ingest.Table
	if err := in.readTolerantly(nil, func(columns []string) (err error) {
		table, err = in.source.Whole(ctx, columns)
		return err
	}); err != nil {
		return err
	}
	in.found.Rows = table.Rows()
	for _, note := range in.source.Notes {
		in.note("reading", "", note)
	}

	in.profileTable(table)
	in.leaveOutOthers()
	in.describeColumns()
	return in.suggestPlans(ctx)
}

func (in *inspector) profileTable(table *ingest.Table) {
	in.profile = profile.Of(table)
	in.found.Table = described(table, in.profile.Descriptions())
}

// leaveOutOthers takes the rows that are no person's out of the table, and profiles the rest again.
func (in *inspector) leaveOutOthers() {
	const mostListed = 20
	p, table := in.profile, in.found.Table
	list := func(rows []int) string { return document.List(numerals(in.source.AsInFile(rows)), mostListed) }

	others := slices.Clone(p.NotPeople)
	if len(others) > 0 {
		in.note("reading", "", "these rows look like totals or footnotes, and are left out: "+list(others))
	}
	unowned := slices.DeleteFunc(slices.Clone(p.Unowned), func(row int) bool { return slices.Contains(others, row) })
	if len(unowned) > 0 && in.named.Person == "" {
		in.note("reading", "", fmt.Sprintf("these rows have no %s, and are left out: %s", p.Person, list(unowned)))
		others = append(others, unowned...)
	}
	if len(others) == 0 || len(others) == table.Rows() {
		return
	}

	in.found.NotPeople = in.source.AsInFile(others)
	rest := table.Without(others)
	for _, column := range rest.Columns {
		column.Description = nil // a total may have changed it
	}
	in.profileTable(rest)
}

func (in *inspector) describeColumns() {
	p := in.profile
	for _, name := range in.source.Names() {
		c := p.Column(name)
		if c.Name == "" {
			unread := Column{
				Name:   name,
				Type:   "nested",
				Kind:   "category",
				Role:   profile.Drop,
				Reason: "its values cannot be read",
			}
			in.found.Columns = append(in.found.Columns, unread)
			continue
		}

		column := Column{
			Name:       name,
			Label:      c.Label,
			Type:       ingest.Type(c.Type),
			Kind:       string(c.Kind),
			Distinct:   c.Distinct,
			Missing:    c.Missing,
			Role:       c.Role,
			Reason:     c.Reason,
			Identifier: c.Identifies(),
			Mask:       c.IsPostcode() && c.Hazard == "",
		}
		if name == p.Person && p.Repeated != nil && in.named.Person == "" {
			column.Reason = "stands in for an id: k of its values are at least k people"
			const cause = "%s, so people are counted by %q, which is left out and which a column of ids would spare"
			in.note("reading", name, fmt.Sprintf(cause, repeatedWithoutID(p), name))
		}
		in.noteColumn(c, &column)
		in.found.Columns = append(in.found.Columns, column)
	}
}

func (in *inspector) noteColumn(c profile.Column, column *Column) {
	if question := Explain(c.Unclear); question != nil {
		column.Doubt = question.Error()
		in.note(question.Code, c.Name, question.Cause, question.Fixes...)
	}
	if c.Note != nil {
		in.note(c.Note.Code, c.Name, c.Note.Cause, fixesOf(c.Name, c.Note.Remedy)...)
	}
	if c.Note != nil && c.Note.Code == "stray_text" {
		column.Doubt = c.Note.Cause
	}
	if c.NearSpellings > 0 && c.Role == profile.QI {
		in.note("near_spellings", c.Name, nearSpellings(c.Name), Fix{Action: Fold, Column: c.Name})
	}
}

// measure gives today's risk under a plan's roles.
func (in *inspector) measure(plan Plan) (err error) {
	table := in.found.Table
	if plan.Source.Layout == "pairs" {
		columns, err := table.Select(plan.Roles.Person, plan.Source.Item)
		if err != nil {
			return err
		}
		sets, err := ingest.Pairs(columns.Columns[0], columns.Columns[1])
		if err == nil {
			in.found.Risk, err = audit.Sets(sets, audit.Options{})
		}
		return err
	}

	roles := ingest.Roles{QuasiIdentifiers: plan.Roles.QuasiIdentifiers, Person: plan.Roles.Person}
	if len(roles.QuasiIdentifiers) == 0 {
		return nil
	}
	if person, err := table.Column(roles.Person); err == nil && slices.ContainsFunc(person.Codes, person.Missing) {
		in.note(
			"reading",
			roles.Person,
			fmt.Sprintf("many rows have no %s, which must be filled in before a release", roles.Person),
		)
		roles.Person = ""
	}
	in.found.Risk, err = audit.Table(table, audit.Options{Roles: roles})
	return err
}

// reachableK is the plan's k, or 5, but no more than there are people.
func (in *inspector) reachableK() int {
	const usualK = 5
	k, people := in.K, in.found.Rows
	if k == 0 {
		k = usualK
	}

	if risk := in.found.Risk; risk != nil && risk.People != nil {
		people = risk.People.Count
	} else if risk != nil {
		people = risk.Rows
	}
	return max(1, min(k, people))
}
