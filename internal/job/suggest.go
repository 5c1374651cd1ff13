package job

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/internal/values/shell"
	"github.com/kithdata/kith/publish"
)

// suggestCommands turns the plans into settings, saves the first if asked, and words the commands.
func (j *inspectJob) suggestCommands() error {
	if j.HierarchyOutput != "" && j.found.Risk != nil && j.found.Plans[0].Plan.Source.Layout == "table" {
		if err := j.saveHierarchies(j.found.Plans[0].Plan); err != nil {
			return err
		}
	}

	for _, suggestion := range j.found.Plans {
		plan, err := j.commandOf(suggestion)
		if err != nil {
			return err
		}
		j.said.Plans = append(j.said.Plans, plan)
	}
	first := &j.said.Plans[0]

	if j.ConfigOutput != "" {
		if err := j.saveConfig(first.Settings); err != nil {
			return err
		}
		first.Command = j.releaseCommand([]string{"--config", j.ConfigOutput, "--strict"})
	}
	j.said.Command = first.Command

	if first.Settings.Layout != "table" {
		groups := settings.New("groups")
		if err := first.Settings.CopyTo(groups); err != nil {
			return err
		}
		j.said.Groups = shell.Command(slices.Concat([]string{"kith", "groups", j.path}, groups.Arguments()))
	}
	return nil
}

func (j *inspectJob) commandOf(suggestion publish.Suggestion) (Plan, error) {
	roles := suggestion.Plan.Roles
	plan := Plan{
		Name:           suggestion.Name,
		QI:             append([]string{}, roles.QuasiIdentifiers...),
		AssumedUnknown: append([]string{}, slices.Concat(roles.Sensitive, roles.Keep)...),
		Assumes:        suggestion.Assumes,
		Loss:           suggestion.Loss,
		Settings:       settings.New("release"),
	}

	s, short := plan.Settings, settings.New("release")
	err := errors.Join(j.CopyTo(s), s.Adopt(suggestion.Plan), s.Set("strict", "true"))
	if s.Layout == "table" {
		err = errors.Join(err, s.Set("attack", "true"))
	}

	var columns []string
	for _, column := range j.found.Columns {
		columns = append(columns, column.Name)
	}
	err = errors.Join(err, s.CopyTo(short), short.Shorten(columns))
	plan.Command = j.releaseCommand(short.Arguments())
	return plan, err
}

func (j *inspectJob) releaseCommand(arguments []string) string {
	output := ReleaseName(j.path)
	page := strings.TrimSuffix(output, filepath.Ext(output)) + ".html"
	return shell.Command(
		slices.Concat([]string{"kith", "release", j.path}, arguments, []string{"-o", output, "--report", page}),
	)
}

// ReleaseName suggests the name of the release of an input.
func ReleaseName(path string) string {
	if path == "-" {
		return "release.csv"
	}
	base := strings.TrimSuffix(filepath.Base(path), ".gz")
	extension := filepath.Ext(base)
	name := strings.TrimSuffix(base, extension) + "-safe"
	if slices.Contains([]string{".xlsx", ".parquet", ".sqlite", ".dat", ".dta", ".sav"}, extension) {
		return name + extension
	}
	return name + ".csv"
}

func (j *inspectJob) saveConfig(suggested *settings.Settings) error {
	reasons := map[string]string{}
	for _, column := range j.found.Columns {
		reasons[column.Name] = column.Reason
	}

	fill := func(w io.Writer) error { return suggested.WriteConfig(w, filepath.Dir(j.ConfigOutput), reasons) }
	if err := atomicfile.Write(j.ConfigOutput, j.Force, fill, j.inputs...); err != nil {
		return err
	}
	j.note("wrote " + j.ConfigOutput)
	return nil
}

// saveHierarchies writes all files or none, and points the settings at them. A postcode gets a mask, unless it has labels.
func (j *inspectJob) saveHierarchies(plan publish.Plan) error {
	labels := source.Labels{Folders: plan.HierarchyFolders, Files: plan.HierarchyFiles, Masks: plan.Masks}
	for _, column := range j.found.Columns {
		if column.Mask && !j.Given("hierarchy") && !j.Given("mask") {
			labels.Masks = append(labels.Masks, column.Name)
		}
	}
	hierarchies, err := source.OfTable(j.found.Table, j.options).Hierarchies(labels, plan.Roles.QuasiIdentifiers)
	if err != nil {
		return err
	}
	columns, err := j.found.Table.Select(plan.Roles.QuasiIdentifiers...)
	if err := errors.Join(err, os.MkdirAll(j.HierarchyOutput, 0o777)); err != nil {
		return err
	}

	var files []*atomicfile.File
	for _, column := range columns.Columns {
		h, err := hierarchies.For(column)
		if err != nil {
			return err
		}
		file, err := j.create(filepath.Join(j.HierarchyOutput, ingest.HierarchyFileName(column.Name)))
		if err != nil {
			return err
		}
		files = append(files, file)
		if err := writeHierarchy(file.Writer(), column, h); err != nil {
			return err
		}
	}
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}

	j.note(
		"wrote the hierarchies to " + j.HierarchyOutput + "; they list every value, so keep them as private as the data",
	)
	// The files hold the masks now.
	return errors.Join(j.Set("mask"), j.Set("hierarchy", j.HierarchyOutput))
}

// writeHierarchy writes ARX's format, with the values under one label together.
func writeHierarchy(w io.Writer, column *ingest.Column, h *ingest.Hierarchy) error {
	codes := make([]int, len(column.Values))
	for code := range codes {
		codes[code] = code
	}
	slices.SortFunc(codes, func(a, b int) int { return cmp.Compare(h.Levels[0][a], h.Levels[0][b]) })
	lines := make([][]string, len(codes))
	for i, code := range codes {
		for _, level := range h.Levels {
			lines[i] = append(lines[i], h.Labels[level[code]])
		}
	}
	out := csv.NewWriter(w)
	out.Comma = ';'
	return out.WriteAll(lines)
}
