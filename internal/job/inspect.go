package job

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/publish"
)

// Inspection is what inspect found, and its JSON report.
type Inspection struct {
	Schema    int              `json:"schema"`
	Format    string           `json:"format"`
	Notes     []string         `json:"notes"`
	Rows      int              `json:"rows"`
	RowIs     string           `json:"row_is"`
	NotPeople []int            `json:"not_people"`
	Columns   []publish.Column `json:"columns"`
	K         int              `json:"k"`
	Uniques   int              `json:"uniques"`
	Risk      audit.Risk       `json:"risk"`
	Command   string           `json:"command"`
	Plans     []Plan           `json:"plans"`
	Groups    string           `json:"groups_command,omitempty"`

	Table *ingest.Table `json:"-"` // nil for item sets
}

// Plan is a suggested release.
type Plan struct {
	Name           string   `json:"name"`
	QI             []string `json:"qi"`
	AssumedUnknown []string `json:"assumed_unknown"`
	Assumes        string   `json:"assumes"`
	Loss           *float64 `json:"loss"` // nil if it could not be estimated
	Command        string   `json:"command"`

	// Settings name every column, while the command may use runs and --rest.
	Settings *settings.Settings `json:"-"`
}

type inspectJob struct {
	*input
	found *publish.Inspection
	said  *Inspection
}

// Inspect shows how the input is read, and suggests the settings of a release.
func Inspect(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()

	j := &inspectJob{input: in}
	if err := j.inspect(ctx); err != nil {
		return nil, err
	}
	if err := j.suggestCommands(); err != nil {
		return nil, err
	}

	result, err := j.finishDocument(j.describe())
	if err != nil {
		return nil, err
	}
	result.Inspection = j.said
	return result, nil
}

func (j *inspectJob) inspect(ctx context.Context) error {
	if err := j.openReport(); err != nil {
		return err
	}
	given, err := j.SourcePlan()
	if err != nil {
		return err
	}
	if given, err = j.connect(given); err != nil {
		return err
	}
	given.K, given.OnWarning = max(1, j.K), nil
	if j.HierarchyOutput != "" {
		given.Search.Recode = "local" // the recoding that hierarchies are for
	}

	if j.found, err = publish.Inspect(ctx, given); err != nil {
		return err
	}
	found := j.found
	j.said = &Inspection{
		Schema: document.Schema, Format: found.Format, Notes: []string{}, Rows: found.Rows, RowIs: found.RowIs,
		NotPeople: found.NotPeople, Columns: found.Columns, Table: found.Table,
	}
	if risk := found.Risk; risk != nil {
		j.said.K, j.said.Uniques, j.said.Risk = risk.K, risk.Uniques, risk.Risk
	}

	// The notes are part of the report, so the front need not hear them.
	for _, note := range found.Notes {
		note.Cause = j.front.Shown(note.Cause)
		j.warnings = append(j.warnings, Worded(note))
		j.said.Notes = append(j.said.Notes, Worded(note).Message)
	}
	return nil
}

func (j *inspectJob) describe() *document.Document {
	found := j.found
	d := &document.Document{
		Title:   "kith inspect: " + filepath.Base(j.path),
		Data:    j.said,
		Verdict: "No column is left as a quasi-identifier; name them with --qi.",
	}

	table := &document.Table{Header: []string{"column", "type", "kind", "distinct", "missing", "role", "why"}}
	var identifiers []string
	for _, c := range found.Columns {
		cells := []string{
			c.Name,
			string(c.Type),
			c.Kind,
			document.Count(c.Distinct),
			document.Count(c.Missing),
			c.Role,
			c.Reason,
		}
		table.Rows = append(table.Rows, cells)
		if c.Identifier {
			identifiers = append(identifiers, c.Name)
		}
	}

	if risk := found.Risk; risk != nil {
		counted := document.Many(risk.Rows, "row", "rows")
		if found.RowIs == "pair" {
			counted = document.Many(risk.Rows, "person", "people")
		}
		d.Verdict = fmt.Sprintf("Today %s of %s are unique, and k is %d.", document.Count(risk.Uniques), counted, risk.K)
		if risk.K < j.K || identifiers != nil {
			d.Status = document.Bad
			d.Verdict = "Not safe to publish as it is. " + d.Verdict
		}
	}

	d.Summary = j.summary(identifiers)
	d.Sections = []document.Section{{
		Heading: "Columns",
		Table:   table,
		Text: []string{
			"The roles are guesses, so check them: qi is generalized, sensitive is published as it is, and drop is left out.",
			"If a kind is wrong, correct it with --type. A code is never averaged, and a quantity may be.",
		},
	}}
	d.Sections = append(d.Sections, j.planSections()...)
	return d
}

func (j *inspectJob) summary(identifiers []string) []string {
	found := j.found
	size := document.Many(found.Rows, "row", "rows") + ", " + document.Many(len(found.Columns), "column", "columns")
	lines := []string{
		fmt.Sprintf("Read as %s: %s.", found.Format, size),
		map[string]string{
			"person": "A row seems to be one person.",
			"record": "A row seems to be one of a person's several records, so the command counts people with --person.",
			"pair":   "A row seems to join a person and an item, so the command reads the file as pairs.",
		}[found.RowIs],
	}

	if identifiers != nil {
		lines = append(lines, "Likely direct identifiers: "+document.List(identifiers, 20)+".")
	}
	for _, note := range j.said.Notes {
		lines = append(lines, "Note: "+note+".")
	}
	return lines
}

func (j *inspectJob) planSections() (sections []document.Section) {
	plans := j.said.Plans
	if len(plans) > 1 && plans[1].Command == plans[0].Command {
		plans = plans[:1]
	}

	for i, plan := range plans {
		heading := []string{"Next: the ", "Or: the "}[i] + plan.Name + " plan"
		if plan.Loss != nil {
			heading += ", which loses about " + document.Percent(*plan.Loss)
		}
		sections = append(sections, document.Section{Heading: heading, Text: []string{plan.Assumes}, Command: plan.Command})
	}

	if j.said.Groups != "" {
		return append(sections, document.Section{Heading: "To find groups with shared items", Command: j.said.Groups})
	}
	other := document.Section{Heading: "Other choices"}
	if j.HierarchyOutput == "" {
		other.Text = append(
			other.Text,
			"--recode typical keeps the columns' types and codes, and its values are not true of "+
				"their rows. If they must be, use --recode tight for ranges and sets, or --recode local for "+
				"round ranges and hierarchies.",
		)
	}
	if person := plans[0].Settings.Roles.Person; person != "" {
		flags := remedy.Remedy{Setting: "pseudonym", Value: person}.String()
		other.Text = append(
			other.Text,
			"To keep a person's rows linked, add "+flags+" and a --key-file from kith generate key. All rows "+
				"of a person then get "+
				"the same quasi-identifiers, so move what changes between them to --keep, and dates to --shift-dates.",
		)
	}
	if other.Text != nil {
		sections = append(sections, other)
	}
	return sections
}
