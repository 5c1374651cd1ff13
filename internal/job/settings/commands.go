package settings

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/solve"
)

// Pipeline stands for the settings that only kith-beam has.
const Pipeline = "pipeline"

// declare says which settings each command has, in the order of its help.
func (s *Settings) declare() {
	flags := s.flags
	switch s.Command {
	case "inspect":
		flags.IntVarP(&s.K, "k", "k", 5, "each class holds at least this `number` of people")
		s.file(&s.ConfigOutput, "write-config", "save the suggested settings to this YAML `file`, for --config")
		s.file(
			&s.HierarchyOutput,
			"write-hierarchies",
			"save each quasi-identifier's hierarchy in this `folder`, for editing",
		)
		s.Labels.declare(flags)
		s.Input.declare(flags)
	case "release":
		s.declareOutput("the `file` to write: .csv, .tsv, .parquet, .sqlite, .xlsx, .dta, .sav or .xpt")
		s.Release.declare(flags)
		s.Sample.declare(flags)
		s.Treat.declare(flags)
		flags.BoolVar(&s.DryRun, "dry-run", false, "show what each k costs, and write no release")
		s.file(
			&s.PublicReport,
			"public-report",
			"also write a report that can be published with the release to this `file`",
		)
		s.Labels.declare(flags)
		s.Input.declare(flags)
		s.declareSearch(0)
		s.declareDoubts()
		s.declareFrameDoubts(flags)
	case "audit":
		s.Audit.declare(flags)
		s.Sample.declare(flags)
		s.file(&s.Compare.Risks, "risks", "write each row's number, class size and risk to this `file`")
		s.Compare.declare(flags)
		s.Labels.declare(flags)
		s.Input.declare(flags)
		s.declareThreads()
		s.declareDoubts()
		s.declareFrameDoubts(flags)
	case "compare":
		s.declareComparison()
	case "solve":
		flags.IntVarP(&s.K, "k", "k", 0, "the `number` of people in the group")
		s.declareOutput("write the group's records, with only the safe attributes, to this `file`")
		s.Search.declareSolve(flags)
		s.Input.declare(flags)
		s.declareSearch(10 * time.Second)
	case "groups":
		flags.IntVarP(&s.K, "k", "k", 0, "the least `number` of people in a group")
		s.Search.declareGroups(flags)
		s.declareOutput("write one row for each group to this `file`")
		s.Input.declare(flags)
		s.declareSearch(10 * time.Second)
	case "bench":
		s.Bench.declare(flags)
		s.declareOutput("write one row for each run to this `file`")
		s.declareSearch(10 * time.Second)
	case "graph", "thesis", "table", "key":
		s.Generate.declare(flags, s.Command)
		flags.StringVarP(&s.Output, "output", "o", "", "the `path` to write")
		mark(flags, isPath, "output")
		if s.Command != "key" {
			s.declareSeed()
		}
	case "ui":
		flags.IntVar(&s.Port, "port", 0, "the `number` of the port on 127.0.0.1 (default: any that is free)")
		flags.BoolVar(&s.NoBrowser, "no-browser", false, "only print the address")
		flags.BoolVar(&s.NoLedger, "no-ledger", false, "neither read nor write the ledger")
		s.declareLimits(flags)
		return
	case Pipeline:
		new(Shards).Declare(flags)
	}
	flags.BoolVar(&s.JSON, "json", false, "print the report as one JSON object")
	s.file(&s.Report, "report", "also write the report to a `file`: .html, .md or .json")
	s.file(&s.Config, "config", "read settings from a YAML `file`; flags win")
	flags.BoolVar(&s.Force, "force", false, "replace files that exist, though never an input")
	flags.BoolVarP(&s.Quiet, "quiet", "q", false, "print only warnings and errors, and the report if --json is given")
	mark(flags, isIncidental, "json", "force", "quiet")
}

// file declares the name of a file that does not bear on the result.
func (s *Settings) file(into *string, name, usage string) {
	s.flags.StringVar(into, name, "", usage)
	mark(s.flags, isPath, name)
	mark(s.flags, isIncidental, name)
}

func (s *Settings) declareOutput(usage string) {
	s.flags.StringVarP(&s.Output, "output", "o", "", usage)
	s.flags.BoolVar(&s.RawCSV, "raw-csv", false, "do not put ' before text that a spreadsheet would run as a formula")
	mark(s.flags, isPath, "output")
	mark(s.flags, isIncidental, "output", "raw-csv")
}

func (s *Settings) declareThreads() {
	s.flags.IntVar(&s.Threads, "threads", 0, "the `number` of threads (default: all cores)")
	mark(s.flags, isIncidental, "threads")
}

func (s *Settings) declareSeed() {
	s.flags.Uint64Var(&s.Seed, "seed", 1, "the `number` that fixes all random choices")
}

func (s *Settings) declareSearch(limit time.Duration) {
	s.declareThreads()
	s.flags.DurationVar(
		&s.TimeLimit,
		"time-limit",
		limit,
		"stop searching after this `time`, such as 30s, and deliver the best so far; 0 means never",
	)
	s.declareSeed()
}

func (s *Settings) declareDoubts() {
	s.flags.BoolVar(&s.Strict, "strict", false, "exit with 1, and write nothing, if there is any doubt")
	s.flags.StringSliceVar(&s.Accept, "accept", nil, "settle the doubts about these `columns`, or those with this code")
	s.flags.BoolVar(&s.NoLedger, "no-ledger", false, "neither read nor write the ledger")
	mark(s.flags, isIncidental, "no-ledger")
}

// Compare holds what an audit measures beyond the classes of one table.
type Compare struct {
	Original, With, Population string
	Risks                      string
	AllowDeleted               bool
	M, KMap                    int
	Delta                      float64
	Explain                    bool
}

func (c *Compare) declare(flags *pflag.FlagSet) {
	flags.IntVar(&c.M, "m", 0, "for item sets, require k only of each combination of up to this `number` of items")
	flags.BoolVar(
		&c.Explain,
		"explain",
		false,
		"search longer for the columns that single people out, even if nothing fails",
	)
	flags.StringVar(&c.Original, "original", "", "require a truthful generalization of this `file`, and measure the loss")
	flags.StringVar(
		&c.With,
		"with",
		"",
		"also require everything of the join with another release of the --original, in this `file`",
	)
	flags.StringVar(&c.Population, "population", "", "measure k-map and δ-presence against the people in this `file`")
	flags.IntVar(&c.KMap, "k-map", 0, "require that each class fits at least this `number` of people in the --population")
	flags.Float64Var(&c.Delta, "delta", 0, "require that nobody's chance of being in the table is above this `share`")
	flags.BoolVar(&c.AllowDeleted, "allow-deleted", false, "count each row of the --original that is missing as all *")
	mark(flags, isPath, "original", "with", "population")
}

// Search holds the settings of solve and groups.
type Search struct {
	Weights                   string
	Solver, Reduce, Model     string
	Params                    []string
	Top                       int
	MaxOverlap                float64
	Distinct, Labels          string
	Include, Require, Exclude []string
	Curve                     []int
}

func (s *Search) declareWeights(flags *pflag.FlagSet) {
	flags.StringVar(
		&s.Weights,
		"attribute-weights",
		"",
		"weigh the attributes by their `rarity`, or by a file of attributes and weights",
	)
	mark(flags, isPath, "attribute-weights")
}

func (s *Search) declareSolve(flags *pflag.FlagSet) {
	s.declareWeights(flags)
	flags.StringVar(&s.Solver, "solver", "auto", "the `name` of the method")
	flags.StringSliceVar(&s.Params, "param", nil, "a parameter of the solver, as `name=value`")
	flags.StringVar(&s.Reduce, "reduce", "none", "the `test` that shrinks the graph first: none, lr or strong")
	flags.StringVar(
		&s.Model,
		"write-model",
		"",
		"write the integer program to this `file`, .lp or .mps, and do not run it",
	)
	offer(flags, "solver", solve.Solvers()...)
	offer(flags, "reduce", "none", "lr", "strong")
}

func (s *Search) declareGroups(flags *pflag.FlagSet) {
	s.declareWeights(flags)
	flags.IntVar(&s.Top, "top", 10, "the `number` of groups to list")
	flags.StringVar(
		&s.Distinct,
		"distinct",
		"people",
		"`what` two groups may not have much of in common: people or attributes",
	)
	flags.Float64Var(
		&s.MaxOverlap,
		"max-overlap",
		0.5,
		"the largest `share` of the smaller of two groups that may be in both",
	)
	flags.StringSliceVar(&s.Include, "include", nil, "`people` who are in every group")
	flags.StringSliceVar(&s.Require, "require", nil, "`items` that every group shares")
	flags.StringSliceVar(&s.Exclude, "exclude", nil, "`items` that do not count")
	flags.StringVar(&s.Labels, "labels", "", "a `file` whose first two columns are an item and its name")
	flags.IntSliceVar(
		&s.Curve,
		"curve",
		[]int{2, 3, 5, 10, 20, 50, 100, 500},
		"the `sizes` on the curve of shared attributes against k; 0 for none",
	)
	offer(flags, "distinct", "people", "attributes")
	mark(flags, isPath, "labels")
}

// Bench holds the settings of bench.
type Bench struct {
	Solvers, Classes, Params []string
	Reductions, CSV          bool
}

func (b *Bench) declare(flags *pflag.FlagSet) {
	flags.StringSliceVar(&b.Solvers, "solvers", []string{"auto"}, "the `names` of the solvers to compare")
	flags.StringSliceVar(&b.Classes, "classes", nil, "only these `classes`, such as C1,C5")
	flags.BoolVar(&b.Reductions, "reductions", false, "also count the vertices that each reduction removes")
	flags.StringSliceVar(&b.Params, "param", nil, "a parameter of the solvers, as `name=value`")
	flags.BoolVar(&b.CSV, "csv", false, "print the results by class as CSV")
}

// Generate holds the settings of generate.
type Generate struct {
	People, Attributes, K, Rows, Columns int
	Density                              float64
}

func (g *Generate) declare(flags *pflag.FlagSet, what string) {
	switch what {
	case "graph":
		flags.IntVar(&g.People, "people", 100, "the `number` of people, |L|")
		flags.IntVar(&g.Attributes, "attributes", 100, "the `number` of attributes, |R|")
		flags.Float64Var(&g.Density, "density", 0.6, "the `chance` of each edge")
		flags.IntVarP(&g.K, "k", "k", 0, "the `number` to write into the header as k")
	case "table":
		flags.IntVar(&g.Rows, "rows", 1000, "the `number` of rows")
		flags.IntVar(&g.Columns, "columns", 9, "the `number` of columns")
	}
}

// Shards holds the settings that only a pipeline has.
type Shards struct {
	Count   int
	Format  string
	Results string
}

// Declare adds the settings to those of a release or an audit.
func (s *Shards) Declare(flags *pflag.FlagSet) {
	flags.IntVar(&s.Count, "shards", 0, "the `number` of shards (default: one for each million rows)")
	flags.StringVar(&s.Format, "format", "parquet", "the `format` of the shards of a release: parquet or csv")
	flags.StringVar(
		&s.Results,
		"results",
		"",
		"the `folder` through which workers hand back the report (default: beside the output, or as the docs say)",
	)
	mark(flags, isPath, "results")
}
