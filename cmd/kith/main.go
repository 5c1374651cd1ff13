// Command kith makes data about people safe to publish, and says how close to
// the best possible its answer is. Run "kith --help", or see the README.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/release"
	"github.com/kithdata/kith/solve"
)

// The exit codes.
const (
	exitDone        = 0
	exitUnmet       = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// version is set by the linker in a packaged build.
var version string

func main() { os.Exit(run()) }

func run() int {
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		<-signals
		interrupt()
		<-signals
		os.Exit(exitInterrupted)
	}()

	root := newRoot()
	root.SetArgs(commandLine())
	err := root.ExecuteContext(ctx)
	switch {
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "kith: interrupted before there was a result")
	case err != nil && !errors.Is(err, job.ErrFailed):
		cause, _, _ := strings.Cut(
			strings.ReplaceAll(
				strings.TrimSpace(job.WordedError(err).Message),
				"\n\nDid you mean this?\n\t",
				"; did you mean ",
			),
			"\n",
		)
		// Windows has its own words for the commonest mistake, which differ from version to version.
		cause = strings.Replace(cause, syscall.ENOENT.Error(), "no such file or directory", 1)
		fmt.Fprintln(os.Stderr, "kith:", document.Printable(cause))
	}
	switch {
	case ctx.Err() != nil:
		return exitInterrupted
	case err == nil:
		return exitDone
	case errors.Is(err, job.ErrFailed),
		errors.Is(err, release.ErrUnattainable),
		errors.Is(err, release.ErrUnsafe),
		errors.Is(err, solve.ErrTooFewPeople):
		return exitUnmet
	}
	return exitBadInput
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	} else if version == "" {
		return "development"
	}
	return version
}

func newRoot() *cobra.Command {
	chosen, unusable := kernel.Choose()
	root := &cobra.Command{
		Use:   "kith",
		Short: "Make data about people safe to publish",
		Long: `kith makes data about people safe to publish, and says how close to the best
possible its answer is. It reads CSV, Parquet, SQLite, Excel, Stata, SPSS and SAS files.

Exit codes: 0 done; 1 a privacy requirement is not met or cannot be met;
2 bad usage or bad input; 130 interrupted.`,
		Example: `  kith inspect people.csv                    # start here: what is in the file, and what to run
  kith release people.csv -k 5 -o safe.csv   # hide everybody among at least 5
  kith audit safe.csv -k 5                   # check any table
  kith ui                                    # the same in a browser`,
		Version:       fmt.Sprintf("%s (kernel %s)", currentVersion(), chosen),
		SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(*cobra.Command, []string) error { return unusable },
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		cause, _, _ := strings.Cut(err.Error(), ": strconv.")
		return fmt.Errorf("%s; see %s --help", cause, cmd.CommandPath())
	})
	root.AddCommand(
		newInspect(),
		newRelease(),
		newAudit(),
		newCompare(),
		newSolve(),
		newGroups(),
		newUI(),
		newRuns(),
		newBench(),
		newGenerate(),
		newManual(),
	)
	return root
}

// oneArgument demands the one thing that a command works on.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one %s, and got %d; see %s --help", cmd.Name(), what, len(args), cmd.CommandPath())
		}
		return nil
	}
}
