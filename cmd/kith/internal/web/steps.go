package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/internal/values/shell"
)

// sampleRows is how many rows the page shows of a table at a time.
const sampleRows = 8

const previewName = "preview.csv"

func (r *run) inspect(ctx context.Context, into *status) error {
	s, err := r.settingsFor("inspect", true)
	if err != nil {
		return err
	}
	result, err := r.do(ctx, job.Inspect, s, into)
	if err != nil {
		return err
	}
	found := result.Inspection
	into.Questions = questionsAmong(result.Warnings...)
	for _, plan := range found.Plans {
		into.Plans = append(into.Plans, plan.Settings.Values())
	}

	if found.Table != nil {
		into.Before = append([][]string{found.Table.Names()}, rowsOf(found.Table, 0, sampleRows)...)
		into.Distributions, into.Samples = map[string][]bar{}, map[string][]string{}
		for _, column := range found.Table.Columns {
			into.Distributions[column.Name] = distribution(column)
			into.Samples[column.Name] = samples(column)
		}
	}
	return nil
}

// review gives the doubts that a release would raise, and today's risk under the same roles.
func (r *run) review(ctx context.Context, into *status) error {
	s, err := r.settingsFor("release", true)
	if err != nil {
		return err
	}
	s.DryRun = true
	if _, err := r.do(ctx, job.Check, s, into); err != nil {
		return err
	}
	today := settings.New("audit")
	today.Path, today.NoLedger = s.Path, true
	today.Input = s.Input
	if err := today.Set(
		"k",
		fmt.Sprint(max(2, s.Release.Ks[0])),
	); err != nil { // so that it says which columns single people out
		return err
	}
	doubts := into.Warnings
	_, err = r.do(ctx, job.Audit, today, into)
	into.Warnings = doubts
	return err
}

// preview is a quick release that is attacked, and whose rows can be browsed beside the input's. It is in no ledger.
func (r *run) preview(ctx context.Context, into *status) error {
	s, err := r.settingsFor("release", true)
	if err != nil {
		return err
	}
	s.Output = filepath.Join(r.folder, previewName)
	s.RawCSV = true
	s.NoLedger = true
	s.Strict = false
	isTable := fmt.Sprint(s.Layout == "table")
	if err := errors.Join(s.Set("effort", "fast"), s.Set("keep-order", isTable), s.Set("attack", isTable)); err != nil {
		return err
	}
	_, err = r.do(ctx, job.Release, s, into)
	return cmp.Or(err, ctx.Err())
}

func (r *run) release(ctx context.Context, into *status) error {
	output := job.ReleaseName(r.input.Name)
	stem := strings.TrimSuffix(output, filepath.Ext(output))
	if r.Format != "" {
		output = stem + "." + fileName(r.Format)
	}
	names := map[string]string{"output": output, "report": stem + "-private.html", "public-report": stem + "-public.html"}
	shown, err := r.runWithFiles(ctx, job.Release, "release", names, into)
	if err != nil {
		return err
	}
	into.Downloads["config"] = stem + ".yaml"
	return atomicfile.Write(
		filepath.Join(r.folder, stem+".yaml"),
		false,
		func(w io.Writer) error { return shown.WriteConfig(w, ".", nil) },
	)
}

func (r *run) audit(ctx context.Context, into *status) error {
	_, err := r.runWithFiles(ctx, job.Audit, "audit", map[string]string{"report": "audit.html"}, into)
	return err
}

func (r *run) compare(ctx context.Context, into *status) error {
	_, err := r.runWithFiles(ctx, job.Compare, "compare", map[string]string{"report": "comparison.html"}, into)
	return err
}

// key makes the secret of a study, which later runs name by its id.
func (r *run) key(ctx context.Context, into *status) error {
	const name = "study.key"
	s := settings.New("key")
	s.Output = filepath.Join(r.folder, name)
	if _, err := job.Generate(ctx, s, job.Front{}); err != nil {
		return err
	}

	into.Key = &file{ID: into.ID, Name: name, path: s.Output}
	into.Downloads = map[string]string{"key": name}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.files[into.Key.ID] = into.Key
	return nil
}

func (r *run) groups(ctx context.Context, into *status) error {
	_, err := r.runWithFiles(
		ctx,
		job.Groups,
		"groups",
		map[string]string{"output": "groups.csv", "report": "groups.html"},
		into,
	)
	return err
}

// runWithFiles runs a job that writes the named files, and words the command that does the same.
// It returns that command's settings.
func (r *run) runWithFiles(
	ctx context.Context,
	work job.Func,
	command string,
	names map[string]string,
	into *status,
) (*settings.Settings, error) {
	s, err := r.settingsFor(command, true)
	if err != nil {
		return nil, err
	}
	shown, _ := r.settingsFor(command, false) // it differs only in names
	words := []string{"kith", command, shown.Path}
	if command == "compare" {
		words = append(words, shown.Comparison.Release)
	}
	words = append(words, shown.Arguments()...)
	for _, flag := range slices.Sorted(maps.Keys(names)) {
		err = cmp.Or(err, s.Set(flag, filepath.Join(r.folder, names[flag])))
		words = append(words, strings.Replace("--"+flag, "--output", "-o", 1), names[flag])
	}
	if err != nil {
		return nil, err
	}
	into.Command = shell.Command(words)
	_, err = r.do(ctx, work, s, into)
	maps.DeleteFunc(names, func(_, name string) bool {
		_, absent := os.Stat(filepath.Join(r.folder, name))
		return absent != nil
	})
	into.Downloads = names
	return shown, err
}
