package settings

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// diversity holds the flags of l and t.
type diversity struct {
	flags   *pflag.FlagSet
	l, c, t float64
	kind    string
}

func (d *diversity) add(flags *pflag.FlagSet) {
	d.flags = flags
	flags.Float64Var(&d.l, "l", 0, "each class holds at least this `number` of different sensitive values")
	flags.StringVar(&d.kind, "l-kind", "distinct", "the `kind` of l: distinct, entropy or recursive")
	flags.Float64Var(&d.c, "c", 3, "the `factor` c of recursive (c, l)")
	flags.Float64Var(&d.t, "t", 0, "each class's sensitive values lie within this `distance` of the whole table's")
	offer(flags, "l-kind", "distinct", "entropy", "recursive")
}

func (d *diversity) requirements(k int) (audit.Requirements, error) {
	r := audit.Requirements{K: k, L: d.l, LKind: audit.LKind(d.kind), C: d.c}
	if d.flags.Changed("t") {
		r.T = &d.t
	}
	for flag, value := range map[string]float64{"k": float64(k), "l": d.l} {
		if d.flags.Changed(flag) && value < 1 {
			return r, fmt.Errorf("%s must be at least 1, not %g", flag, value)
		}
	}
	if d.c == 0 {
		return r, errors.New("--c must be above 0")
	}
	return r, nil
}

// Release holds the flags of a release.
type Release struct {
	Ks      []int
	MaxRisk float64
	Attack  bool
	diversity
	search                        publish.Search
	recode, effort, maxSuppressed string
	weights                       []string
}

func (r *Release) declare(flags *pflag.FlagSet) {
	flags.IntSliceVarP(&r.Ks, "k", "k", nil, "each class holds at least this `number` of people; a list needs --dry-run")
	flags.StringVar(
		&r.recode,
		"recode",
		"local",
		"the `way` to generalize: typical (values as in the input), tight (ranges and sets), mean, local, global or suppress",
	)
	flags.StringVar(&r.effort, "effort", "normal", "the `amount` of search: fast, normal or best")
	flags.StringSliceVar(&r.weights, "weight", nil, "`COL=W`: a column's loss counts W times")
	flags.StringVar(
		&r.maxSuppressed,
		"max-suppressed",
		"",
		"the largest `share` of rows that global may star, as 0.05 or 5% (default: any)",
	)
	flags.BoolVar(
		&r.search.KeepOrder,
		"keep-order",
		false,
		"keep the rows in the input's order, which can tell who is who",
	)
	flags.IntVar(&r.search.PartRows, "part-rows", 0, "release a larger input in parts of about this `number` of rows")
	r.add(flags)
	flags.Float64Var(&r.MaxRisk, "max-risk", 0, "require that no row's risk is above this `share`")
	flags.BoolVar(&r.Attack, "attack", false, "also foretell what the release gives away, by attacking a trial release")
	offer(flags, "recode", "local", "suppress", "global", "tight", "mean", "typical")
	offer(flags, "effort", "fast", "normal", "best")
}

// asRequirements checks every k, and returns the requirements with the first.
func (r *Release) asRequirements() (required audit.Requirements, err error) {
	if len(r.Ks) == 0 {
		return required, errors.New("say how many people each class must hold, as in -k 5")
	}
	for i := len(r.Ks) - 1; i >= 0 && err == nil; i-- {
		required, err = r.requirements(r.Ks[i])
	}
	return required, err
}

// Recoding is the one that is asked for.
func (r *Release) Recoding() release.Recoding { return release.Recoding(r.recode) }

func (r *Release) asSearch() (o publish.Search, err error) {
	o = r.search
	o.Recode = r.Recoding()
	o.Effort = release.Effort(r.effort)
	o.Weights = map[string]float64{}
	if r.maxSuppressed != "" {
		share, err := strconv.ParseFloat(withoutPercent(r.maxSuppressed), 64)
		if err != nil {
			return o, fmt.Errorf("--max-suppressed is a share of the rows, such as 0.05 or 5%%, not %q", r.maxSuppressed)
		}
		o.MaxSuppressed = &share
	}
	return o, eachAssignment("--weight", "COL=W", r.weights, func(column, weight string) (err error) {
		if o.Weights[column], err = strconv.ParseFloat(weight, 64); err != nil {
			return errors.New("the weight is not a number")
		}
		return nil
	})
}

// Audit holds the flags of what an audit requires of any table.
type Audit struct {
	diversity
	options audit.Options
}

func (a *Audit) declare(flags *pflag.FlagSet) {
	flags.IntVarP(&a.options.K, "k", "k", 0, "require that each class holds at least this `number` of people")
	a.add(flags)
	flags.BoolVar(
		&a.options.Wildcard,
		"wildcard",
		false,
		"let a missing value or * match anything, as sdcMicro does; this is weaker",
	)
	flags.StringVar(&a.options.Count, "count", "", "the `column` that says how many people a row stands for")
	flags.Float64Var(
		&a.options.SamplingFraction,
		"sampling-fraction",
		0,
		"estimate the unique people in the population, of which the table is this `share`",
	)
	flags.Float64Var(&a.options.MaxRisk, "max-risk", 0, "require that no row's risk is above this `share`")
	flags.Float64Var(&a.options.RiskThreshold, "risk-threshold", 0.2, "count a row as at risk above this `share`")
	flags.BoolVar(&a.options.IgnoreSuppressed, "ignore-suppressed", false, "leave out rows that are all *, as ARX does")
	flags.BoolVar(
		&a.options.Unlinked,
		"unlinked",
		false,
		"the --person column will not be published, so a person's rows need not hide together",
	)
}

func (a *Audit) asOptions() (o audit.Options, required []string, err error) {
	o = a.options
	o.Requirements, err = a.requirements(o.K)
	if o.K > 0 {
		required = append(required, fmt.Sprint("k ≥ ", o.K))
	}
	if o.L > 0 {
		required = append(required, fmt.Sprint(o.LKind, " l ≥ ", o.L))
	}
	if o.T != nil {
		required = append(required, fmt.Sprint("t ≤ ", *o.T))
	}
	if o.MaxRisk > 0 {
		required = append(required, fmt.Sprint("risk ≤ ", o.MaxRisk))
	}
	return o, required, err
}
