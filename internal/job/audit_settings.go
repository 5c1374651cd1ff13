package job

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/ledger"
)

func (j *auditJob) prepare(ctx context.Context) (err error) {
	if j.asked, j.findings.Required, err = j.AuditOptions(); err != nil {
		return err
	}
	j.inputs = append(j.inputs, j.Compare.Original, j.Compare.Population, j.Compare.With)
	j.asked.MaxMemory = j.options.MaxMemory / 2
	if err := j.recall(ctx); err != nil {
		return err
	}
	if err := errors.Join(j.check(), j.openReport()); err != nil || j.Compare.Risks == "" {
		return err
	}
	j.risks, err = j.createTable(j.Compare.Risks)
	return err
}

// check refuses the settings that cannot work together, and warns of those that have nothing to work on.
func (j *auditJob) check() error {
	c := j.Compare
	switch {
	case c.With != "" && c.Original == "":
		return errors.New("--with needs --original, to tell which rows are the same person")
	case c.With != "" && (c.KMap != 0 || c.Delta != 0):
		return errors.New(
			"--k-map and --delta cannot be required of the join that --with makes; audit them in a run of their own",
		)
	case (j.Given("k-map") || j.Given("delta")) && c.Population == "":
		return errors.New("--k-map and --delta need --population")
	case j.Given("k-map") && c.KMap < 1 || j.Given("delta") && !(c.Delta > 0 && c.Delta <= 1):
		return errors.New("--k-map is at least 1, and --delta is above 0 and at most 1")
	case c.AllowDeleted && c.Original == "":
		return errors.New("--allow-deleted needs --original")
	case c.With != "" && (c.AllowDeleted || j.asked.Wildcard || j.asked.Count != ""):
		return errors.New("--with cannot go with --allow-deleted, --wildcard or --count")
	case j.Layout != "table" && slices.ContainsFunc([]string{"sample-weight", "household", "count", "wildcard"}, j.Given):
		return errors.New("--sample-weight, --household, --count and --wildcard apply to tables, not to item sets")
	case j.Layout == "table" && j.Given("m"):
		return errors.New("--m applies to item sets; name their --layout")
	case j.Layout != "table" && (c.With != "" || c.Population != "" || len(j.Roles.Sensitive) > 0):
		return errors.New("--with, --population and --sensitive apply to tables, not to item sets")
	}
	compared := c.Original != "" || c.Population != ""
	for _, idle := range []struct {
		flag, needs string
		has         bool
	}{
		{"l-kind", "--l", j.asked.L > 0},
		{"c", "--sensitive", len(j.Roles.Sensitive) > 0 || j.Rest == "sensitive"},
		{"unlinked", "--person", j.Roles.Person != ""},
		{"hierarchy", "--original or --population", compared},
		{"mask", "--original or --population", compared},
		{"explain", "--layout table", j.Layout == "table"},
		{"explain", "classes, which --wildcard has none of", !j.asked.Wildcard},
		{"hierarchy", "--layout table", j.Layout == "table"},
	} {
		if j.Given(idle.flag) && !j.FromConfig(idle.flag) && !idle.has {
			j.warn("no_effect", "", "--"+idle.flag+" has no effect without "+idle.needs)
		}
	}
	return nil
}

// recall takes from the ledger what shaped a file that kith released, unless the settings give it.
func (j *auditJob) recall(ctx context.Context) error {
	if j.path == "-" || j.NoLedger || j.Given("query") {
		return nil
	}
	runs := j.journal.find(ctx, ledger.Filter{Command: "release", OutputSHA256: j.journal.inputHash()})
	if len(runs) == 0 {
		return nil
	}
	j.release = &runs[0]
	was := j.release.Settings
	if err := errors.Join(j.AdoptMeanings(was.Arguments), j.readSettings()); err != nil {
		return err
	}
	j.source.Options = j.options
	if slices.ContainsFunc(
		[]string{"qi", "sensitive", "keep", "drop", "rest", "person", "item", "layout", "no-header"},
		j.Given,
	) {
		return nil
	}
	j.note(fmt.Sprintf("the ledger knows this file as the release of run %d, so its roles are reused", j.release.ID))
	switch {
	case was.Layout == "table":
		j.Roles = ingest.Roles{
			QuasiIdentifiers: was.Roles.QuasiIdentifiers,
			Sensitive:        was.Roles.Sensitive,
			Keep:             was.Roles.Keep,
		}
		if slices.Contains(was.Keyed, was.Roles.Person) {
			j.Roles.Person = was.Roles.Person
		}
	case was.Layout == "pairs":
		j.Layout = was.Layout
		j.Roles.Person = was.Roles.Person
		j.Item = was.Item
	case was.Layout == "matrix":
		j.Layout = was.Layout
	case slices.Contains([]string{".csv", ".tsv", ".txt", ".dat", ".gz"}, strings.ToLower(filepath.Ext(j.release.Output))):
		j.Layout = "baskets"
	default:
		j.Layout = "pairs"
	}
	return nil
}

// openTable allows for settings that serve both an input and its release, which lacks some columns.
func (j *auditJob) openTable() (err error) {
	if j.FromConfig("skip-rows") && j.release != nil {
		j.source.Options.SkipRows = nil // the release lacks them already
	}
	j.source.Options.AllowAbsent = j.release != nil || j.FromConfig("type") || j.FromConfig("fold")
	if err := j.source.Open(); err != nil {
		return err
	}

	given := j.Roles
	if j.FromConfig("drop") {
		given.Drop = slices.DeleteFunc(slices.Clone(given.Drop), j.lacks)
	}
	if j.FromConfig("person") && j.lacks(given.Person) {
		if j.release == nil || !strings.EqualFold(j.release.Settings.Roles.Person, given.Person) {
			const cause = "the config's person column %q is not in this file, so k counts rows and not people"
			j.doubt("rows_not_people", "", fmt.Sprintf(cause, given.Person), "correct its name")
		}
		given.Person = ""
	}

	if err := j.findMeasured(); err != nil {
		return err
	}
	if j.named, err = j.source.Named(given); err != nil {
		return err
	}
	j.named = j.named.Besides(j.asked.Weight, j.asked.Household, j.asked.Count)
	j.roles, err = j.source.Complete(j.named, j.Rest)
	return err
}

// findMeasured spells the columns of weights, households and counts as the file does.
func (j *auditJob) findMeasured() (err error) {
	if household := j.asked.Household; j.FromConfig("household") && j.lacks(household) {
		const message = "the config's household column %q is not in this file, so there is no household risk"
		j.warn("no_effect", "", fmt.Sprintf(message, household))
		j.asked.Household = ""
	}

	for flag, name := range map[string]*string{
		"sample-weight": &j.asked.Weight, "household": &j.asked.Household, "count": &j.asked.Count,
	} {
		if *name == "" {
			continue
		}
		if *name, err = j.source.Find(*name); err != nil {
			return fmt.Errorf("--%s: %w", flag, err)
		}
	}
	return nil
}
