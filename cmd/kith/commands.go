package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/solve"
)

func newInspect() *cobra.Command {
	return wire(&cobra.Command{
		Use:   "inspect INPUT",
		Short: "Show how a file is read, suggest roles, and say what to run next",
		Long: `Inspect shows how a file was read, profiles its columns, guesses which identify
people, measures today's risk, and prints the commands of two releases: a cautious one,
and a usual one that blurs only what others commonly know. The roles are guesses: check
them. Roles given as flags are kept.`,
		Example: `  kith inspect export.xlsx
  kith inspect people.csv --write-config kith.yaml --write-hierarchies hierarchy`,
		Args: oneArgument("input file"),
	}, "inspect", job.Inspect)
}

func newRelease() *cobra.Command {
	return wire(&cobra.Command{
		Use:   "release INPUT -k K -o OUTPUT",
		Short: "Write a k-anonymous copy that loses as little as possible",
		Long: `Release writes the whole data set so that everybody looks like at least k-1 others.
It reports what was lost, a proven bound that no release can go below, and the gap
between them. The release is counted again before it gets its file name.`,
		Example: `  kith inspect people.csv       # prints the command that fits your file
  kith release people.csv -k 5 --recode typical --qi age,zip,sex --sensitive diagnosis --keep 'Q*' -o safe.xlsx
  kith release people.csv -k 2,5,10,20 --dry-run --attack
  kith release likes.csv --layout pairs --person user --item artist -k 5 -o safe.csv`,
		Args: oneArgument("input file"),
	}, "release", job.Release)
}

func newAudit() *cobra.Command {
	return wire(&cobra.Command{
		Use:   "audit INPUT",
		Short: "Measure the risk in any table, and pass or fail it",
		Long: `Audit measures k, the risk of re-identification, l and t in a table made by any tool.
It exits with 1 if a requirement is not met, and says which rows and columns are to blame.
For a file that kith released, the ledger supplies the roles of the columns.`,
		Example: `  kith audit safe.csv -k 5
  kith audit safe.csv --qi age,zip,sex --sensitive diagnosis -k 5 --l 2 --t 0.3
  kith audit safe.csv --original people.csv --with last-year.csv
  kith audit baskets.dat --layout baskets -k 5 --m 2`,
		Args: oneArgument("input file"),
	}, "audit", job.Audit)
}

func newSolve() *cobra.Command {
	return wire(&cobra.Command{
		Use:   "solve INPUT -k K",
		Short: "Find the k people who share the most attributes",
		Long: `Solve finds the k people who share the most attributes (the kMIS problem). Those
attributes are safe to publish for them, since they single none of them out. It
reports a proven upper bound and the gap, however early it is stopped.

Solvers: ` + strings.Join(solve.Solvers(), ", ") + ".",
		Example: `  kith solve people.csv -k 10 --drop name -o group.csv
  kith solve baskets.dat --layout baskets -k 5 --json
  kith solve graph.txt --layout graph -k 12 --solver aco --param iterations=20 --reduce strong
  kith solve graph.txt --layout graph -k 12 --solver ilp-clique --write-model model.lp`,
		Args: oneArgument("input file"),
	}, "solve", job.Solve)
}

func newGroups() *cobra.Command {
	return wire(&cobra.Command{
		Use:   "groups INPUT -k K",
		Short: "List distinct groups of people with shared interests",
		Long: `Groups lists groups of at least k people who share many attributes, best first and
distinct from each other. Each comes with all people who hold its attributes.`,
		Example: `  kith groups likes.csv --layout pairs --person user --item artist -k 10 --top 5
  kith groups likes.csv --layout pairs -k 3 --include u17 --exclude jazz -o groups.csv
  kith groups baskets.dat --layout baskets -k 20 --labels products.csv --report groups.html`,
		Args: oneArgument("input file"),
	}, "groups", job.Groups)
}

func newBench() *cobra.Command {
	return wire(&cobra.Command{
		Use:   "bench FOLDER",
		Short: "Compare solvers on a folder of graphs",
		Long: `Bench runs each solver on each graph of a folder, and sums the results up by the
thesis's classes: C1 to C3 are sparse, C4 to C6 medium and C7 to C9 dense, each with a
low, medium and high k. A graph whose header names no k is run at 10%, 40% and 70%
of its people.`,
		Example: `  kith generate thesis -o graphs
  kith bench graphs --solvers grasp,vns,aco --time-limit 1s
  kith bench graphs --solvers auto,bb-trlr --classes C1,C5 --reductions -o runs.csv`,
		Args: oneArgument("folder"),
	}, "bench", job.Bench)
}

func newRuns() *cobra.Command {
	runs := wire(&cobra.Command{
		Use:   "runs",
		Short: "List the releases and audits in the ledger",
		Long: `Runs lists the ledger, newest first. It holds the settings, hashes and figures of each
release and audit, and no cell values. KITH_LEDGER names its file.`,
		Example: "  kith runs\n  kith runs show 12 --json",
		Args:    cobra.NoArgs,
	}, "runs", job.Runs)
	show := &cobra.Command{
		Use:     "show ID",
		Short:   "Show one run of the ledger",
		Example: "  kith runs show 12",
		Args:    oneArgument("run's number"),
	}
	runs.AddCommand(wire(show, "runs", job.ShowRun))
	return runs
}

func newGenerate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate graph|thesis|table|key",
		Short: "Make seeded random graphs, synthetic tables and secret keys",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say what to make: generate graph, generate thesis, generate table or generate key")
		},
	}
	for _, kind := range []struct{ name, target, short, example string }{
		{"graph", "FILE", "Make one random graph", "--people 100 --attributes 80 --density 0.6 -k 10 -o graph.txt"},
		{"thesis", "FOLDER", "Make 90 graphs of the thesis's sizes and densities", "-o graphs"},
		{"table", "FILE", "Make a synthetic table with correlated columns", "--rows 1000000 --columns 9 -o census.csv"},
		{"key", "FILE", "Make a secret key for --pseudonym and --shift-dates", "-o study.key"},
	} {
		example := "  kith generate " + kind.name + " " + kind.example
		cmd.Example = strings.TrimPrefix(cmd.Example+"\n"+example, "\n")
		child := &cobra.Command{
			Use:     kind.name + " -o " + kind.target,
			Short:   kind.short,
			Example: example,
			Args:    cobra.NoArgs,
		}
		cmd.AddCommand(wire(child, kind.name, job.Generate))
	}
	return cmd
}
