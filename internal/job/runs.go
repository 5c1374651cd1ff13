package job

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job/ledger"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/values/shell"
)

func readRuns(ctx context.Context, j *job, filter ledger.Filter) (runs []ledger.Run, path string, err error) {
	if path, err = ledger.Path(); err == nil {
		j.inputs = append(j.inputs, path)
		err = j.openReport()
	}
	if _, missing := os.Stat(path); err != nil || errors.Is(missing, fs.ErrNotExist) {
		return []ledger.Run{}, path, err
	}
	book, err := ledger.Open(ctx, path)
	if err == nil {
		runs, err = book.Runs(ctx, filter)
		err = errors.Join(err, book.Close())
	}
	if err != nil {
		return nil, path, fmt.Errorf("the ledger %s: %w", path, err)
	}
	return runs, path, nil
}

// Runs lists the ledger.
func Runs(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	j := start(s, front)
	defer j.end()
	runs, path, err := readRuns(ctx, j, ledger.Filter{})
	if err != nil {
		return nil, err
	}
	d := &document.Document{
		Title:   "kith runs",
		Verdict: document.Many(len(runs), "run", "runs") + " in " + path,
		Data: struct {
			Schema int          `json:"schema"`
			Runs   []ledger.Run `json:"runs"`
		}{document.Schema, runs},
	}
	table := &document.Table{Header: []string{"id", "time", "command", "input", "k", "result"}}
	for _, run := range runs {
		var result string
		switch {
		case run.Command != "audit":
			result = "lost " + document.Percent(run.Figures["loss"]) + ", in " + filepath.Base(run.Output)
		case run.Figures["failures"] == 0:
			result = "passed"
		default:
			result = "failed"
		}
		table.Rows = append(
			table.Rows,
			[]string{
				fmt.Sprint(run.ID),
				run.Time,
				run.Command,
				filepath.Base(run.Input),
				fmt.Sprintf("%.0f", run.Figures["achieved_k"]),
				result,
			},
		)
	}
	if len(runs) > 0 {
		d.Sections = []document.Section{{Table: table}}
	}
	return j.finishDocument(d)
}

// ShowRun shows the run of the ledger whose number the settings' path is.
func ShowRun(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	j, number := start(s, front), s.Path
	defer j.end()
	id, err := strconv.ParseInt(number, 10, 64)
	if err != nil || id < 1 {
		return nil, fmt.Errorf("%q is not the number of a run; list them with kith runs", number)
	}
	runs, path, err := readRuns(ctx, j, ledger.Filter{ID: id})
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		return nil, fmt.Errorf("%s has no run %d; list them with kith runs", path, id)
	}
	run := runs[0]
	facts := [][2]string{
		{"version", run.Version}, {"seed", fmt.Sprint(run.Seed)}, {"input", run.Input}, {"input SHA-256", run.InputSHA256},
		{"output", run.Output}, {"output SHA-256", run.OutputSHA256}, {"flags", shell.Command(run.Settings.Arguments)},
		{"quasi-identifiers", document.List(run.Settings.Roles.QuasiIdentifiers, 30)},
	}
	for _, name := range slices.Sorted(maps.Keys(run.Figures)) {
		facts = append(facts, [2]string{name, strconv.FormatFloat(run.Figures[name], 'g', 9, 64)})
	}
	return j.finishDocument(&document.Document{
		Title: "kith runs", Verdict: fmt.Sprintf("Run %d: %s at %s", run.ID, run.Command, run.Time),
		Sections: []document.Section{{Facts: slices.DeleteFunc(facts, func(fact [2]string) bool { return fact[1] == "" })}},
		Data: struct {
			Schema int `json:"schema"`
			ledger.Run
		}{document.Schema, run},
	})
}
