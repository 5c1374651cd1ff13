package job

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/ledger"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/report"
)

// comparisonJob is a run of compare. Its input is the original.
type comparisonJob struct {
	*input
	journal     *journal
	releaseHash string
	made        *ledger.Settings // how kith made the release, if the ledger knows it

	original, release *ingest.Table
	asked             compare.Options

	accepted           []string // columns, and codes of doubts
	changedHierarchies []publish.Warning
}

// Compare measures what a release keeps of its original, and what it gives away.
func Compare(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()

	j := &comparisonJob{input: in, journal: in.startJournal()}
	j.inputs = append(j.inputs, s.Comparison.Release, s.Comparison.Control)

	if err := j.check(); err != nil {
		return nil, err
	}
	if err := errors.Join(j.openReport(), j.recall(ctx)); err != nil {
		return nil, err
	}
	if err := j.readTables(ctx); err != nil {
		return nil, err
	}
	if err := j.settleOptions(); err != nil {
		return nil, err
	}

	result, err := compare.Tables(ctx, j.original, j.release, j.asked)
	if err != nil {
		return nil, err
	}

	j.warnOfColumns(result)
	j.warnOfControl(&result.Attacks)
	j.warnOfModel(result.Model)

	return j.report(result)
}

// report returns ErrFailed with the result, and writes no file, if --strict meets a doubt.
func (j *comparisonJob) report(compared *compare.Result) (*Result, error) {
	result, err := j.finish(writerOf(report.Comparison(compared, j.comparisonRun())))
	if err != nil || !j.stoppedByDoubt() {
		return result, err
	}

	result.Failure = j.strictCause()
	return result, ErrFailed
}

// check refuses the settings that cannot work together.
func (j *comparisonJob) check() error {
	c := j.Comparison
	piped := slices.DeleteFunc([]string{j.Path, c.Release, c.Control}, func(path string) bool { return path != "-" })

	switch {
	case j.Layout != "table" || j.Item != "":
		return errors.New("compare takes tables, so neither --layout nor --item; audit --original measures item sets")
	case c.Family != "" && c.Model == "":
		return errors.New("--family needs --model")
	case j.Given("model") && c.Model == "", j.Given("control") && c.Control == "":
		return errors.New("--model and --control cannot be empty")
	case len(piped) > 1:
		return errors.New("only one of the files can be -, the standard input")
	case j.Given("mask") && !j.FromConfig("mask"):
		j.warn("no_effect", "", "--mask has no effect, since compare reads masked codes by itself")
	}
	return nil
}

// recall takes from the ledger what shaped a release of kith's, unless the settings give it.
func (j *comparisonJob) recall(ctx context.Context) error {
	if j.Comparison.Release == "-" {
		return nil
	}

	j.releaseHash = ledger.Hash(j.Comparison.Release)
	runs := j.journal.find(ctx, ledger.Filter{Command: "release", OutputSHA256: j.releaseHash})
	if len(runs) == 0 {
		return nil
	}

	run := runs[0]
	if run.Settings.Layout != "table" {
		return fmt.Errorf(
			"%s is a release of item sets, and compare takes tables; audit --original measures it",
			run.Output,
		)
	}

	j.made = &run.Settings
	j.note(
		fmt.Sprintf("the ledger knows the release as that of run %d, and supplies the settings that are not given", run.ID),
	)
	if err := errors.Join(j.AdoptMeanings(j.made.Arguments), j.readSettings()); err != nil {
		return err
	}

	// Rows are skipped by their numbers, which hold only for the very same file.
	if !j.Given("skip-rows") && j.path != "-" && run.InputSHA256 == j.journal.inputHash() {
		j.options.SkipRows = settings.Earlier(j.made.Arguments).SkippedRows()
	}
	j.source.Options = j.options

	return nil
}

func (j *comparisonJob) settleOptions() (err error) {
	j.asked.Model, j.asked.Family = j.Comparison.Model, compare.Family(j.Comparison.Family)
	j.asked.Seed, j.asked.Threads, j.asked.Progress = j.Seed, j.Threads, j.front.Progress

	if j.asked.Roles, err = j.comparedRoles(); err != nil {
		return err
	}
	if j.asked.Hierarchy, err = j.hierarchies(); err != nil {
		return err
	}
	return j.expandAccepted()
}

// comparedRoles adds the ledger's role to each column that the settings give none.
func (j *comparisonJob) comparedRoles() (ingest.Roles, error) {
	roles, err := j.source.Named(j.Roles)
	switch {
	case err != nil:
		return roles, err
	case j.Rest != "":
		return j.source.Complete(roles, j.Rest)
	case j.made == nil:
		return roles, nil
	}

	recalled := func(names ...string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			_, err := j.original.Column(name)
			return err != nil || roles.Has(name)
		})
	}

	was := j.made.Roles
	roles.Sensitive = slices.Concat(roles.Sensitive, recalled(was.Sensitive...))
	roles.Keep = slices.Concat(roles.Keep, recalled(was.Keep...))
	if person := recalled(was.Person); roles.Person == "" && len(person) > 0 {
		roles.Person = person[0]
	}
	return roles, nil
}

// hierarchies gives the labels of the columns that have a file. All other labels explain themselves.
func (j *comparisonJob) hierarchies() (func(*ingest.Column) (*ingest.Hierarchy, error), error) {
	labels, err := j.Labels.Sources()
	if err != nil {
		return nil, err
	}
	found, err := j.source.Hierarchies(labels, j.original.Names())
	if err != nil {
		return nil, err
	}

	if j.made != nil {
		j.changedHierarchies = j.recallHierarchyFiles(*j.made, found.Files)
	}

	return func(column *ingest.Column) (*ingest.Hierarchy, error) {
		name, _ := j.original.Find(column.Name) // the control may spell it in another case
		if found.Files[name] == "" {
			return nil, nil
		}
		return ingest.ReadHierarchy(found.Files[name], column, j.options)
	}, nil
}

func (j *comparisonJob) comparisonRun() report.Run {
	run := j.run()
	release := j.front.Shown(j.Comparison.Release)

	const afterOriginal = 3 // kith compare ORIGINAL
	run.Command = slices.Insert(run.Command, afterOriginal, release)
	run.Output = filepath.Base(release)
	run.InputSHA256, run.OutputSHA256 = j.journal.inputHash(), j.releaseHash

	return run
}
