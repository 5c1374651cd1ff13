package main

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/job/settings"
)

func newCompare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare ORIGINAL RELEASE",
		Short: "Measure what any release keeps, and what it gives away",
		Long: `Compare measures a release from any tool against its original: labels, typical values or
synthetic data. It scores the two-way tables and counts, and fits a --model to both. With a
--control it tries to single people out, to tell who is in the release, and to guess their
--sensitive values. For a file that kith released, the ledger supplies the roles of the columns.`,
		Example: `  kith compare people.csv safe.csv
  kith compare people.csv safe.csv --model 'income ~ age + sex + age:sex'
  kith compare people.csv synthetic.csv --control held-out.csv --sensitive diagnosis --report review.html`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("compare takes two files, the original and the release, and got %d; see %s --help",
					len(args), cmd.CommandPath())
			}
			return nil
		},
	}

	return wire(cmd, "compare", func(ctx context.Context, s *settings.Settings, front job.Front) (*job.Result, error) {
		// Three whole tables stay in memory, and the collector would by default allow as much again in garbage.
		const garbagePercent = 40
		debug.SetGCPercent(garbagePercent)

		s.Comparison.Release = cmd.Flags().Arg(1)
		return job.Compare(ctx, s, front)
	})
}
