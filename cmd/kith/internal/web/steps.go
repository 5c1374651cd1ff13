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

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/storage/atomicfile"
)

// sampleRows is how many rows the page shows of a table.
const sampleRows = 8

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
	into.Suggested = found.Plans[0].Settings.Values()
	into.Questions = questionsAmong(result.Warnings...)
	if found.Table != nil {
		into.Before = firstRows(found.Table)
		into.Distributions = map[string][]bar{}
		for _, column := range found.Table.Columns {
			into.Distributions[column.Name] = distribution(column)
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
	doubts := into.Warnings
	_, err = r.do(ctx, job.Audit, today, into)
	into.Warnings = doubts
	return err
}

// preview is a quick release that leaves no trace, with its first rows beside the input's.
func (r *run) preview(ctx context.Context, into *status) error {
	s, err := r.settingsFor("release", true)
	if err != nil {
		return err
	}
	s.Output = filepath.Join(r.folder, "preview.csv")
	s.RawCSV = true
	s.NoLedger = true
	s.Strict = false
	defer func() { _ = os.Remove(s.Output) }() // there is none after an error
	if err := errors.Join(s.Set("effort", "fast"), s.Set("keep-order", fmt.Sprint(s.Layout == "table"))); err != nil {
		return err
	}
	if _, err := r.do(ctx, job.Release, s, into); err != nil || s.Layout != "table" {
		return err
	}
	reader, err := ingest.Open(s.Output, ingest.Options{Header: true, Separator: ','})
	if err != nil {
		return err
	}
	rows, err := reader.Read(ctx, sampleRows)
	if err == nil {
		into.After = firstRows(rows)
	}
	return errors.Join(err, reader.Close(), ctx.Err())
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
	words := slices.Concat([]string{"kith", command, shown.Path}, shown.Arguments())
	for _, flag := range slices.Sorted(maps.Keys(names)) {
		err = cmp.Or(err, s.Set(flag, filepath.Join(r.folder, names[flag])))
		words = append(words, strings.Replace("--"+flag, "--output", "-o", 1), names[flag])
	}
	if err != nil {
		return nil, err
	}
	into.Command = document.Command(words)
	_, err = r.do(ctx, work, s, into)
	maps.DeleteFunc(names, func(_, name string) bool {
		_, absent := os.Stat(filepath.Join(r.folder, name))
		return absent != nil
	})
	into.Downloads = names
	return shown, err
}
