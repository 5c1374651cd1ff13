package job

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/kithdata/kith/internal/job/ledger"
	"github.com/kithdata/kith/publish"
)

// journal is a job's way to the ledger. Any trouble with it is one warning, and never an error.
type journal struct {
	in        *input
	off       bool
	inputHash func() string
}

// startJournal starts hashing the input, beside the work.
func (in *input) startJournal() *journal {
	l := &journal{in: in, off: in.NoLedger}
	if in.path == "-" {
		l.inputHash = func() string { return hex.EncodeToString(in.piped.Sum(nil)) }
		return l
	}
	l.inputHash = sync.OnceValue(func() string { return ledger.Hash(in.path) })
	go l.inputHash()
	return l
}

func (l *journal) use(ctx context.Context, work func(*ledger.Ledger) error) {
	if l.off {
		return
	}
	path, err := ledger.Path()
	var book *ledger.Ledger
	if err == nil {
		book, err = ledger.Open(ctx, path)
	}
	if err == nil {
		err = errors.Join(work(book), book.Close())
	}
	if err != nil {
		l.off = true
		l.in.warn("ledger", "", "this run is not recorded in the ledger "+path+": "+err.Error())
	}
}

// find returns the runs that match a filter by one of its hashes.
func (l *journal) find(ctx context.Context, filter ledger.Filter) (runs []ledger.Run) {
	if filter.InputSHA256+filter.OutputSHA256 != "" {
		l.use(ctx, func(book *ledger.Ledger) (err error) {
			runs, err = book.Runs(ctx, filter)
			return err
		})
	}
	return runs
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil && path != "" && path != "-" {
		return full
	}
	return path
}

func (l *journal) entry(figures map[string]float64) ledger.Run {
	in := l.in
	run := ledger.Run{
		Command:     in.Command,
		Version:     in.front.Version,
		Seed:        in.Seed,
		Input:       absolute(in.path),
		InputSHA256: l.inputHash(),
		Output:      absolute(in.Output),
		Settings:    ledger.Settings{Arguments: in.Withheld(), Layout: in.Layout, Roles: in.roles},
		Figures:     figures,
	}
	if in.Output != "" {
		run.OutputSHA256 = ledger.Hash(in.Output)
	}
	return run
}

func (l *journal) save(ctx context.Context, run ledger.Run) {
	l.use(ctx, func(book *ledger.Ledger) error { return book.Add(ctx, run) })
}

// warnOfJoin warns if the input of a release was released before with other content.
func (l *journal) warnOfJoin(ctx context.Context, entry ledger.Run) {
	var others []string
	for _, earlier := range l.find(ctx, ledger.Filter{Command: "release", InputSHA256: entry.InputSHA256}) {
		sameContent := earlier.Settings.Content != "" && earlier.Settings.Content == entry.Settings.Content
		if !sameContent && earlier.OutputSHA256 != entry.OutputSHA256 {
			others = append(others, fmt.Sprint(earlier.ID))
		}
	}
	if others != nil {
		l.in.warn(
			"released_before",
			"",
			"this input was already released another way (kith runs show "+strings.Join(others[:min(len(others), 5)], ", ")+
				"); publish only one, since the two can be joined, or measure that with audit --with",
		)
	}
}

// recallHierarchyFiles adds the files that a release was made with, unless others are given.
// It returns a warning, which may be raised as a doubt, for each that has changed since.
func (j *job) recallHierarchyFiles(made ledger.Settings, files map[string]string) (changed []publish.Warning) {
	if j.Given("hierarchy") {
		return nil
	}

	for _, column := range slices.Sorted(maps.Keys(made.Hierarchies)) {
		file := made.Hierarchies[column]
		now, then := ledger.Hash(file), made.HierarchySHA256[column]
		if now != "" {
			files[column] = file
		}
		if then != "" && now != then {
			changed = append(changed, publish.Warning{
				Code:   "hierarchy_changed",
				Column: column,
				Cause:  file + " is not as it was at the release",
				Fixes:  byHand("name the hierarchy file of that time"),
			})
		}
	}
	return changed
}
