// Package job does what each command does, from its settings to a result with warnings. It prints
// nothing. The command line, the web page and the Beam pipelines are fronts on it.
package job

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"time"

	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/report"
)

// ErrFailed says that a requirement is not met, which the result that comes with it explains.
var ErrFailed = errors.New("a requirement is not met")

// Front is how a job reaches whoever started it. Every field may be left empty.
type Front struct {
	Version string
	// Shown rewrites the paths in a text as the user knows them.
	Shown func(text string) string
	Stdin io.Reader
	// Progress hears the current step and the share of the work that is done.
	Progress func(step string, done float64)
	// CountDown hears that a step starts which ends at a time limit.
	CountDown func(step string, limit time.Duration)
	// Note hears what was assumed or done, and Warn each warning, as they come up.
	Note func(text string)
	Warn func(document.Warning)
	// NoFlags leaves the fixes out of the messages of warnings, for a front that words them itself.
	NoFlags bool
	// RecordsLater keeps a release out of the ledger until the front calls Result.Record.
	RecordsLater bool
}

// Result is what a job found.
type Result struct {
	// Write renders the report as text, colour, json, markdown or html.
	Write      func(w io.Writer, format string) error
	Warnings   []document.Warning
	Failure    string     // the first unmet requirement, with ErrFailed
	Table      [][]string // the results of bench --csv
	Inspection *Inspection
	// Record enters a release in the ledger, for a front that RecordsLater.
	Record func(context.Context)
}

// Func is the job of a command. It writes the files that the settings name, the report among them.
type Func func(ctx context.Context, s *settings.Settings, front Front) (*Result, error)

// job is one run: its settings, its warnings, and the files that it has started.
type job struct {
	*settings.Settings
	front      Front
	started    time.Time
	warnings   []document.Warning
	inputs     []string // what no output may replace
	pending    []interface{ Discard() }
	reportFile *atomicfile.File
}

func start(s *settings.Settings, front Front) *job {
	if front.Progress == nil {
		front.Progress = func(string, float64) {}
	}
	if front.Shown == nil {
		front.Shown = func(text string) string { return text }
	}
	return &job{Settings: s, front: front, started: time.Now(), inputs: []string{s.Path, s.Config}}
}

// end drops each file that was not committed.
func (j *job) end() {
	for _, file := range j.pending {
		file.Discard()
	}
}

func (j *job) note(text string) {
	if j.front.Note != nil {
		j.front.Note(text)
	}
}

// stoppedByDoubt reports whether nothing may be written.
func (j *job) stoppedByDoubt() bool { return j.Strict && document.Doubts(j.warnings) != "" }

// create starts a file, so that a bad name fails before the work does.
func (j *job) create(path string) (*atomicfile.File, error) {
	file, err := atomicfile.Create(path, j.Force, j.inputs...)
	if err == nil {
		j.pending = append(j.pending, file)
	}
	return file, err
}

// createReport starts the file of a report. It returns nil if there is no path.
func (j *job) createReport(path string) (file *atomicfile.File, err error) {
	if path == "" {
		return nil, nil
	}
	if _, err := document.Format(path); err != nil {
		return nil, err
	}
	return j.create(path)
}

func (j *job) openReport() (err error) {
	j.reportFile, err = j.createReport(j.Report)
	return err
}

// openOutputs starts the report's file and the output. The writer is nil if no output is named.
func (j *job) openOutputs() (*export.Writer, error) {
	if err := j.openReport(); err != nil || j.Output == "" {
		return nil, err
	}
	return j.createTable(j.Output)
}

func (j *job) createTable(path string) (*export.Writer, error) {
	w, err := export.Create(path, export.Options{Force: j.Force, Inputs: j.inputs, RawCSV: j.RawCSV})
	if err == nil {
		j.pending = append(j.pending, w)
	}
	return w, err
}

func (j *job) commit(w *export.Writer) error {
	if err := w.Commit(); err != nil {
		return err
	}
	j.noteWritten(w)
	return nil
}

// noteWritten says what a file could not hold as it was.
func (j *job) noteWritten(w *export.Writer) {
	for _, note := range w.Notes() {
		j.note(note)
	}
	if n := w.Escaped(); n > 0 {
		cells := document.Many(n, "cell", "cells")
		j.note(cells + " got a leading ', so that no spreadsheet runs them as formulas; --raw-csv turns that off")
	}
}

// writeRows writes rows of text, the first of which is the header, if there is an output.
func (j *job) writeRows(w *export.Writer, rows [][]string) error {
	if w == nil {
		return nil
	}
	table := &ingest.Table{}
	for c, name := range rows[0] {
		var values dict.Strings
		codes := make([]uint32, len(rows)-1)
		for i, row := range rows[1:] {
			codes[i] = values.Add(row[c])
		}
		table.Columns = append(table.Columns, &ingest.Column{Name: name, Values: values.Values, Codes: codes})
	}
	if err := w.Write(table); err != nil {
		return err
	}
	return j.commit(w)
}

// run describes this run for a report.
func (j *job) run() report.Run {
	command := append([]string{"kith", j.Command, j.Path}, j.Withheld()...)
	if j.Output != "" {
		command = append(command, "-o", j.Output)
	}
	for i, word := range command {
		command[i] = j.front.Shown(word)
	}
	return report.Run{
		Input:    filepath.Base(j.Path),
		Output:   j.front.Shown(j.Output),
		Command:  command,
		Version:  j.front.Version,
		Seed:     j.Seed,
		Seconds:  time.Since(j.started).Seconds(),
		Warnings: j.warnings,
	}
}

func writerOf(r *report.Report) func(io.Writer, string) error {
	return func(w io.Writer, format string) error { return r.Write(w, report.Format(format)) }
}

func (j *job) finishDocument(d *document.Document) (*Result, error) {
	d.Warnings = j.warnings
	return j.finish(d.Write)
}

// finish writes the report's file and returns the result.
func (j *job) finish(write func(io.Writer, string) error) (*Result, error) {
	if !j.stoppedByDoubt() {
		if err := commitReport(j.reportFile, j.Report, write); err != nil {
			return nil, err
		}
	}
	return &Result{Write: write, Warnings: j.warnings}, nil
}

func commitReport(file *atomicfile.File, path string, write func(io.Writer, string) error) error {
	if file == nil {
		return nil
	}
	format, _ := document.Format(path) // createReport checked it
	if err := write(file.Writer(), format); err != nil {
		return err
	}
	return file.Commit()
}
