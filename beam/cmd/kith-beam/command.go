package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/spf13/pflag"

	"github.com/kithdata/kith/beam/internal/pipeline"
	"github.com/kithdata/kith/beam/internal/store"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/report"
)

type command struct {
	pipeline.Settings
	verbose  bool
	warnings []document.Warning
}

func (c *command) parse(ctx context.Context, args []string) (files []string, err error) {
	flags := pflag.NewFlagSet(c.Command, pflag.ContinueOnError)
	flags.AddFlagSet(c.Flags())
	flags.BoolVar(&c.verbose, "verbose", false, "show Beam's log")
	help := flags.FlagUsages()
	flags.Usage = func() { fmt.Fprint(os.Stderr, usage, "\nFlags:\n", help) }
	flags.AddGoFlagSet(flag.CommandLine)
	if err := errors.Join(flags.Parse(args), flag.CommandLine.Parse(nil)); err != nil {
		return nil, err
	}
	output, report := c.Output, c.Report
	if err := c.Load(); err != nil {
		return nil, err
	}
	c.Output, c.Report = output, report // a config file names kith's
	if flags.NArg() == 0 || (c.Output == "") == (c.Command == "release") {
		return nil, errors.New("name the input files and, for a release only, -o FOLDER; see --help")
	}
	for _, file := range flags.Args() {
		named, err := store.Files(ctx, file)
		if err != nil {
			return nil, err
		}
		files = append(files, named...)
	}
	return files, nil
}

func execute(ctx context.Context, name string, args []string) error {
	c := &command{Settings: pipeline.NewSettings(name)}
	started := time.Now()
	files, err := c.parse(ctx, args)
	if err != nil {
		return err
	}
	format, err := document.Format(c.Report)
	if c.Report != "" && err != nil {
		return err
	}
	for _, path := range []string{c.Output, c.Report} {
		if exists, err := store.Exists(ctx, path); err != nil || exists {
			return cmp.Or(err, fmt.Errorf("%s exists already; choose a new name", path))
		}
	}
	arguments := c.Forwarded() // before the review puts local copies in place of hierarchies
	review, err := c.Review(ctx, files, c.warn)
	if err != nil {
		return err
	}
	if !c.verbose {
		silenceBeam()
	}
	if self, err := os.Executable(); err == nil && *jobopts.WorkerBinary == "" && runtime.GOOS == "linux" {
		*jobopts.WorkerBinary = self // or Beam would look for the source code, to compile it
	}
	beam.Init()
	outcome, err := c.launch(
		ctx,
		pipeline.Task{Command: c.Command, Arguments: arguments, Files: files, Columns: pipeline.Settled(review)},
	)
	if errors.Is(err, pipeline.ErrSubmitted) {
		return nil
	}
	if err != nil {
		return err
	}
	r := c.report(
		outcome, review,
		report.Run{Input: filepath.Base(files[0]), Output: c.Output, Seed: c.Seed,
			Seconds: time.Since(started).Seconds()},
	)
	if c.Report != "" {
		err = store.Put(ctx, c.Report, func(path string) error {
			return atomicfile.Write(path, false, func(w io.Writer) error { return r.Write(w, report.Format(format)) })
		})
	}
	if c.JSON {
		err = errors.Join(err, r.Write(os.Stdout, report.JSON))
	} else if !c.Quiet {
		err = errors.Join(err, r.Write(os.Stdout, report.Text))
	}
	if err == nil && name == "audit" && !outcome.Audit.Passed {
		return errFailed
	}
	return err
}

// launch runs the pipeline, whose outcome comes back through a hidden file in the results folder.
func (c *command) launch(ctx context.Context, task pipeline.Task) (outcome pipeline.Outcome, err error) {
	folder := "."
	if c.Output != "" {
		if task.Output, err = store.Absolute(c.Output); err != nil {
			return outcome, err
		}
		folder = cmp.Or(store.Parent(task.Output), "/")
	} else if store.IsURL(task.Files[0]) {
		folder = store.Parent(task.Files[0])
	}
	if store.IsURL(task.Output) && strings.Count(task.Output, "/") == 2 {
		return outcome, fmt.Errorf("name a folder in the bucket, such as %s/safe", task.Output)
	}
	if folder, err = store.Absolute(cmp.Or(c.Shards.Results, folder)); err != nil {
		return outcome, err
	}
	var remove func() error
	if task.Result, remove, err = store.Mailbox(ctx, folder); err != nil {
		return outcome, err
	}
	outcome, err = pipeline.Run(ctx, task)
	if errors.Is(err, pipeline.ErrSubmitted) {
		fmt.Fprintln(os.Stderr, "kith-beam: submitted; the figures will be in", task.Result)
		return outcome, err
	}
	removal := remove()
	return outcome, cmp.Or(err, removal)
}

func (c *command) warn(warning publish.Warning) {
	worded := job.Worded(warning)
	c.warnings = append(c.warnings, worded)
	fmt.Fprintln(os.Stderr, "kith-beam: warning:", document.Printable(worded.Message))
}

// report relies on the flags having been checked by the review.
func (c *command) report(outcome pipeline.Outcome, review *publish.Review, run report.Run) *report.Report {
	if outcome.Audit != nil {
		_, required, _ := c.AuditOptions()
		run.Warnings = c.warnings
		return report.Audit(report.Findings{Result: outcome.Audit, Required: required}, run)
	}

	for _, warning := range publish.LittleLeft(outcome.Release, review.Options.Recode) {
		c.warn(warning)
	}
	run.Warnings = c.warnings
	return report.Publication(&publish.Publication{Result: outcome.Release, Review: review, K: review.Options.K}, run)
}
