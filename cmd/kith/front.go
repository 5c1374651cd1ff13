package main

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/job/settings"
)

// wire gives a command the settings of a name as its flags, and runs a job with them.
func wire(cmd *cobra.Command, name string, run job.Func) *cobra.Command {
	s := settings.New(name)
	cmd.Flags().SortFlags = false
	cmd.Flags().AddFlagSet(s.Flags())
	s.Flags().VisitAll(func(flag *pflag.Flag) {
		if choices := settings.Choices(flag); choices != nil {
			completions := cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, completions) // the flag exists
		}
	})
	listUnderHeadings(cmd, name)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			s.Path = args[0]
		}
		if err := s.Load(); err != nil {
			return err
		}
		limitRuntime(s)
		bar := startProgress(s.Quiet)
		result, err := run(cmd.Context(), s, terminalFront(s, bar))
		bar.stop()
		if result == nil && s.JSON {
			_ = showError(err) // the error itself is reported in any case
		}
		if result == nil {
			return err
		}
		return cmp.Or(show(s, result), err)
	}
	return cmd
}

// limitRuntime keeps the scheduler and the garbage collector within the settings.
func limitRuntime(s *settings.Settings) {
	if s.Threads > 0 && s.Threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(s.Threads + 1) // one more, so that timers fire on time
	}
	if options, err := s.Reading(); err == nil {
		debug.SetMemoryLimit(max(options.MaxMemory/4*3, 64<<20))
	}
}

func terminalFront(s *settings.Settings, bar *progress) job.Front {
	return job.Front{
		Version: currentVersion(), Stdin: os.Stdin, Progress: bar.set, CountDown: bar.countDown,
		Note: func(text string) {
			if !s.Quiet {
				bar.println("kith: " + document.Printable(text))
			}
		},
		Warn: func(warning document.Warning) { bar.println("kith: warning: " + document.Printable(warning.Message)) },
	}
}

// showError gives a program the code, the column and the fixes of an error.
func showError(err error) error {
	d := &document.Document{Data: struct {
		Schema int              `json:"schema"`
		Error  document.Warning `json:"error"`
	}{document.Schema, job.WordedError(err)}}
	return d.Write(os.Stdout, "json")
}

func show(s *settings.Settings, result *job.Result) error {
	if result.Failure != "" && s.Quiet {
		fmt.Fprintln(os.Stderr, "kith: warning: failed:", document.Printable(result.Failure))
	}
	switch {
	case result.Table != nil:
		return csv.NewWriter(os.Stdout).WriteAll(result.Table)
	case s.JSON:
		return result.Write(os.Stdout, "json")
	case s.Quiet:
		return nil
	case term.IsTerminal(int(os.Stdout.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb":
		return result.Write(os.Stdout, "colour")
	}
	return result.Write(os.Stdout, "text")
}
