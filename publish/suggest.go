package publish

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/publish/internal/profile"
	"github.com/kithdata/kith/release"
)

// The names of the plans.
const (
	cautious = "cautious"
	usual    = "usual"
)

const assumesItems = "Others may know all of a person's items."

// mostRepairs is how often a plan is reviewed and mended. Each round can make new quasi-identifiers, and so new giveaways.
const mostRepairs = 4

func (in *inspector) suggestPlans(ctx context.Context) error {
	if len(in.found.Table.Columns) == 0 {
		in.found.Plans = []Suggestion{{Name: cautious, Plan: in.Plan}}
		return nil
	}

	in.settleRoles()
	plan := in.planOfRoles()
	if err := in.measure(plan); err != nil {
		return err
	}
	plan.K = in.reachableK()
	if plan.Source.Layout == "pairs" {
		in.found.Plans = []Suggestion{{Name: cautious, Plan: plan, Assumes: assumesItems}}
		return nil
	}

	first := in.suggest(ctx, cautious, plan)
	in.adoptRoles(first.Plan)
	second := first
	second.Name = usual
	if common := in.withCommonOnly(plan); !slices.Equal(common.Roles.QuasiIdentifiers, plan.Roles.QuasiIdentifiers) ||
		!slices.Equal(common.Roles.Keep, plan.Roles.Keep) {
		second = in.suggest(ctx, usual, common)
	}
	in.found.Plans = []Suggestion{first, second}
	return ctx.Err()
}

// settleRoles lets the given roles overrule the guesses, and leaves each role of one column to one column.
func (in *inspector) settleRoles() {
	p, named := in.profile, in.named
	given := map[string]string{
		named.Person:    profile.Person,
		in.SampleWeight: profile.Weight,
		in.Household:    profile.Household,
	}
	for role, names := range map[string][]string{
		source.QI: named.QuasiIdentifiers, source.Sensitive: named.Sensitive, source.Keep: named.Keep, source.Drop: named.Drop,
	} {
		for _, name := range names {
			given[name] = role
		}
	}

	pairs := p.Item != "" && len(in.source.WithoutRole(named)) == len(in.source.Names()) && in.Rest == ""
	taken := map[string]bool{
		profile.Person:    named.Person != "",
		profile.Weight:    in.SampleWeight != "",
		profile.Household: in.Household != "",
	}
	for i := range in.found.Columns {
		c := &in.found.Columns[i]
		_, single := taken[c.Role]
		hidden := slices.ContainsFunc(
			in.source.Doubts,
			func(d ingest.Doubt) bool { return d.Code == "hidden_column" && d.Column == c.Name },
		)
		isIndex := slices.ContainsFunc(
			in.source.Doubts,
			func(d ingest.Doubt) bool { return isAboutIndex(d) && d.Column == c.Name },
		)
		guessed := c.Role == profile.QI || c.Role == profile.Item

		switch {
		case given[c.Name] != "":
			c.Role, c.Reason = given[c.Name], "as you said"
		case pairs && c.Role != profile.Person && c.Role != profile.Item:
			c.Role, c.Reason = profile.Drop, "pairs are published with their items alone"
		case hidden && !single:
			c.Role, c.Reason = profile.Drop, "hidden in the sheet"
		case isIndex && !single && !pairs:
			c.Role, c.Reason = profile.Drop, "the index of a pandas frame"
		case c.Role == profile.Weight && (p.Person != "" || named.Person != ""), taken[c.Role]:
			c.Role = profile.Drop
		case in.Rest != "" && (guessed || c.Role == profile.Sensitive):
			c.Role, c.Reason = in.Rest, "as you said of the rest"
		case len(named.QuasiIdentifiers) > 0 && guessed:
			c.Role, c.Reason = profile.Drop, "not among the quasi-identifiers that you named"
		case c.Role == profile.Item && !pairs:
			c.Role = profile.QI
		case single:
			taken[c.Role] = true
		}
	}
}

// planOfRoles makes the cautious plan from the roles of the columns.
func (in *inspector) planOfRoles() Plan {
	plan := in.Plan
	plan.Roles, plan.Rest = ingest.Roles{}, ""
	plan.Source.Reading = in.source.Options
	plan.Source.Reading.SkipRows = slices.Concat(in.found.NotPeople, in.source.Options.SkipRows)
	plan.Search.Recode = cmp.Or(plan.Search.Recode, release.Typical)

	var fixes []Fix
	for _, c := range in.found.Columns {
		fixes = append(fixes, in.fixesOfRole(c, &plan)...)
		if known := in.profile.Column(c.Name); known.Unclear != nil && c.Role != profile.Drop {
			fixes = append(fixes, in.provisionalReading(known))
		}
	}

	accept := func(code, column, cause string) {
		in.note(code, column, cause+", which the plans accept, so look at that")
		fixes = append(fixes, Fix{Action: Accept, Value: code})
	}
	for _, d := range in.source.Doubts {
		if isAboutIndex(d) {
			continue // it is dropped or has a role by name, and the review of the plan finds what is left
		}
		at := slices.IndexFunc(in.found.Columns, func(c Column) bool { return c.Name == d.Column })
		if at < 0 || in.found.Columns[at].Role != profile.Drop {
			accept(d.Code, d.Column, d.Cause)
		}
	}
	for _, d := range in.review.Doubts() {
		accept(d.Code, d.Column, d.Cause)
	}

	for _, fix := range fixes {
		plan, _ = plan.Apply(fix) // none of these needs more
	}
	plan.Accept = slices.Compact(plan.Accept)
	if plan.Roles.Person != "" {
		in.found.RowIs = "record"
	}
	if plan.Source.Layout == "pairs" {
		in.found.RowIs = "pair"
		plan.Roles, plan.Search.Recode = ingest.Roles{Person: plan.Roles.Person}, in.Search.Recode
	}
	return plan
}

// provisionalReading lets a plan work though a column can be read in two ways. Its dates go by the
// order that the file's other dates show. Else it is read as text, which loses more and misreads nothing.
func (in *inspector) provisionalReading(c profile.Column) Fix {
	orders := map[string]bool{}
	for _, other := range in.profile.Columns {
		if order := other.DateOrder(); order != "" {
			orders[order] = true
		}
	}

	if c.Dated() && len(orders) == 1 {
		order := slices.Collect(maps.Keys(orders))[0]
		in.note(
			"reading",
			c.Name,
			fmt.Sprintf("the plans read the dates of %q in the order %s, as the other dates are", c.Name, order),
		)
		return Fix{Action: "date-order", Value: order}
	}
	in.note("reading", c.Name, fmt.Sprintf("until you say how to read column %q, the plans take it as text", c.Name))
	return Fix{Action: "type", Column: c.Name, Value: string(ingest.Text)}
}

// fixesOfRole enters a column's role in the plan, and returns what else that role calls for.
func (in *inspector) fixesOfRole(c Column, plan *Plan) (fixes []Fix) {
	r, known := &plan.Roles, in.profile.Column(c.Name)
	switch c.Role {
	case source.QI:
		r.QuasiIdentifiers = append(r.QuasiIdentifiers, c.Name)
		if known.Numbered && known.Unclear == nil && in.source.Options.Types[c.Name] == "" {
			fixes = append(fixes, Fix{Action: "type", Column: c.Name, Value: "code"})
		}
	case source.Sensitive:
		r.Sensitive = append(r.Sensitive, c.Name)
	case source.Keep:
		r.Keep = append(r.Keep, c.Name)
	case source.Drop:
		r.Drop = append(r.Drop, c.Name)
	case profile.Person:
		r.Person = c.Name
		if known.NearSpellings > 0 {
			fixes = append(fixes, Fix{Action: Fold, Column: c.Name})
		}
	case profile.Item:
		plan.Source.Layout, plan.Source.Item = "pairs", c.Name
	case profile.Household:
		plan.Household = c.Name
	case profile.Weight:
		plan.SampleWeight = c.Name
		if c.Distinct > 1 {
			r.Drop = append(r.Drop, c.Name)
			const cause = "the weights in %q can tell a row's stratum, so the cautious plan measures with them and leaves them out"
			in.note("reading", c.Name, fmt.Sprintf(cause, c.Name))
		}
	}
	return fixes
}

// withCommonOnly publishes as it is what others do not commonly know, the sampling weights
// among it. If nothing is commonly known, there is no such plan, and it returns the same.
func (in *inspector) withCommonOnly(plan Plan) Plan {
	common := plan
	for _, name := range plan.Roles.QuasiIdentifiers {
		if !in.profile.Column(name).Common && !in.named.Has(name) && in.Rest == "" {
			common = common.withRole(name, Keep)
		}
	}
	if len(common.Roles.QuasiIdentifiers) == 0 {
		return plan
	}

	if weight := plan.SampleWeight; slices.Contains(plan.Roles.Drop, weight) && !in.named.Has(weight) {
		common = common.withRole(weight, Keep)
		common.Accept = append(slices.Clip(common.Accept), weightSplits)
	}
	return common
}

// suggest mends a plan until it has no doubt that a guess can settle, and estimates its loss.
func (in *inspector) suggest(ctx context.Context, name string, plan Plan) Suggestion {
	var trial *work
	for round := 0; round <= mostRepairs; round++ {
		var err error
		if trial, err = in.try(ctx, plan); err != nil {
			return Suggestion{Name: name, Plan: in.inFileOrder(plan), Assumes: assumption(plan)} // the release will say why
		}

		mended := false
		for _, doubt := range trial.review.Doubts() {
			if round < mostRepairs && in.mayMend(doubt, plan) {
				plan, _ = plan.Apply(doubt.Fixes[0]) // mayMend has tried it
				mended = true
			}
		}
		if !mended {
			break
		}
	}

	for _, doubt := range trial.review.Doubts() {
		if name == cautious {
			in.note(doubt.Code, doubt.Column, "a doubt is left for you to settle: "+doubt.Cause, doubt.Fixes...)
		}
	}
	loss, diverse := trial.estimate(ctx)
	if diverse {
		plan.L = 2
	}
	plan = in.inFileOrder(plan)
	return Suggestion{Name: name, Plan: plan, Assumes: assumption(plan), Loss: loss}
}

// mayMend reports whether a doubt's first fix can be carried out without overruling the user.
func (in *inspector) mayMend(doubt Warning, plan Plan) bool {
	fix := doubt.Fixes[0]
	if _, err := plan.Apply(fix); err != nil || fix.Action == AddRule && fix.Value == "" {
		return false
	}

	lastQI := fix.Action == Drop && slices.Equal(plan.Roles.QuasiIdentifiers, []string{fix.Column})
	changesRole := (fix.Action == Drop || fix.Action == Generalize) && !in.named.Has(fix.Column) && !lastQI
	return changesRole || fix.Action == AddRule
}

// try reviews a plan on the table in memory, with the profile that is there already.
func (in *inspector) try(ctx context.Context, plan Plan) (*work, error) {
	table := in.found.Table
	retyped := map[string]ingest.Type{}
	for name, kind := range plan.Source.Reading.Types {
		if in.source.Options.Types[name] != kind {
			retyped[name] = kind
		}
	}
	reading := ingest.Options{Types: retyped, MaxMemory: in.source.MaxMemory()}
	if order := plan.Source.Reading.DateOrder; order != in.source.Options.DateOrder {
		reading.DateOrder = order
	}
	plan.Source = Source{Table: table, Reading: reading}
	plan.OnProgress, plan.OnWarning = nil, nil
	plan.Roles.Drop = slices.DeleteFunc(
		slices.Clone(plan.Roles.Drop),
		func(name string) bool { return in.profile.Column(name).Name == "" },
	)

	w, err := plan.start()
	if err == nil {
		err = w.resolve()
	}
	if err != nil {
		return nil, err
	}

	rows, err := w.source.Whole(ctx, w.used())
	if err != nil {
		return nil, err
	}
	w.profile, w.rows = in.profile, []*ingest.Table{rows}
	if err := w.judgeTable(ctx); err != nil {
		return nil, err
	}
	w.doubtGiveaways(nil)
	return w, nil
}

// inFileOrder sorts the lists of roles, which mending has added to.
func (in *inspector) inFileOrder(plan Plan) Plan {
	r := &plan.Roles
	for _, list := range []*[]string{&r.QuasiIdentifiers, &r.Sensitive, &r.Keep, &r.Drop} {
		listed := *list
		*list = slices.DeleteFunc(in.source.Names(), func(name string) bool { return !slices.Contains(listed, name) })
	}
	plan.Rest = ""
	return plan
}

// adoptRoles shows in the columns what mending has changed.
func (in *inspector) adoptRoles(plan Plan) {
	for i := range in.found.Columns {
		c := &in.found.Columns[i]
		switch {
		case c.Role != profile.Drop && in.profile.Column(c.Name).Describes != "" && slices.Contains(plan.Roles.Drop, c.Name):
			c.Role, c.Reason = profile.Drop, "it is about a second person in the row, whom k does not count"
		case c.Role == profile.Sensitive && slices.Contains(plan.Roles.QuasiIdentifiers, c.Name):
			c.Role, c.Reason = profile.QI, "it would give away what is blurred in another column"
		case c.Role == profile.Sensitive && slices.ContainsFunc(plan.Rules, func(r Rule) bool { return r.Column == c.Name }):
			c.Reason += ", and its extremes are cut, since they point at their holders"
		}
	}
}

func assumption(plan Plan) string {
	const mostListed = 8
	exact := slices.Concat(plan.Roles.Sensitive, plan.Roles.Keep)
	known := "Others may know " + document.List(plan.Roles.QuasiIdentifiers, mostListed) + "."
	if len(exact) == 0 {
		return known + " Nothing is published as it is."
	}
	return known + " Published as it is, since nobody is assumed to know it: " + document.List(exact, mostListed) + "."
}
