package settings

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/audit"
)

// Sample holds the settings of a survey's risk, which release and audit share.
type Sample struct {
	Weight, Household             string
	MaxAverageRisk, MaxGlobalRisk float64
}

func (s *Sample) declare(flags *pflag.FlagSet) {
	flags.Float64Var(
		&s.MaxAverageRisk,
		"max-average-risk",
		0,
		"require that the mean risk of the rows is at most this `share`",
	)
	flags.Float64Var(
		&s.MaxGlobalRisk,
		"max-global-risk",
		0,
		"require that the mean individual risk, by --sample-weight, is at most this `share`",
	)
	flags.StringVar(&s.Weight, "sample-weight", "", "the `column` of sampling weights, for individual and global risk")
	flags.StringVar(&s.Household, "household", "", "the `column` that names the household, for household risk")
}

// checkShares refuses a limit of 0, which elsewhere stands for none.
func (s *Settings) checkShares() error {
	for _, name := range []string{"max-risk", "max-average-risk", "max-global-risk", "sampling-fraction"} {
		if share, _ := s.flags.GetFloat64(name); s.Given(name) && !(share > 0 && share <= 1) {
			return fmt.Errorf("--%s must be above 0 and at most 1, such as 0.09, not %g", name, share)
		}
	}
	return nil
}

// Targets words the limits on risk.
func (s *Sample) Targets() (required []string) {
	if s.MaxAverageRisk > 0 {
		required = append(required, fmt.Sprint("average risk ≤ ", s.MaxAverageRisk))
	}
	if s.MaxGlobalRisk > 0 {
		required = append(required, fmt.Sprint("global risk ≤ ", s.MaxGlobalRisk))
	}
	return required
}

// AuditOptions returns the settings as audit takes them, and the requirements in words.
func (s *Settings) AuditOptions() (o audit.Options, required []string, err error) {
	if err := s.checkShares(); err != nil {
		return o, nil, err
	}
	o, required, err = s.Audit.asOptions()
	o.MaxAverageRisk = s.Sample.MaxAverageRisk
	o.MaxGlobalRisk = s.Sample.MaxGlobalRisk
	o.Weight = s.Sample.Weight
	o.Household = s.Sample.Household
	o.PerRow = s.Compare.Risks != ""
	return o, append(required, s.Sample.Targets()...), err
}

// Treat holds what a release does to columns before, or in place of, its search.
type Treat struct {
	Pseudonyms, ShiftDates, Rules []string
	KeyFile, Preset, SparseZIPs   string
	MaxShift                      int
}

func (t *Treat) declare(flags *pflag.FlagSet) {
	flags.StringSliceVar(
		&t.Rules,
		"rule",
		nil,
		"`COL=RULE`: never more precise than year, month, band:5, top:90, bottom:18, cap:900, floor:0, prefix:3 or level:2",
	)
	flags.StringVar(&t.Preset, "preset", "", "apply the rules of a `standard`: safe-harbor")
	flags.StringVar(
		&t.SparseZIPs,
		"sparse-zips",
		"",
		"a `file` of the three-digit ZIP prefixes that safe-harbor writes as 000",
	)
	flags.StringSliceVar(
		&t.Pseudonyms,
		"pseudonym",
		nil,
		"`columns` that are published as a keyed hash; for the --person, that links their rows",
	)
	flags.StringSliceVar(
		&t.ShiftDates,
		"shift-dates",
		nil,
		"`columns` whose dates move by one keyed offset for each --person",
	)
	flags.IntVar(&t.MaxShift, "max-shift", 365, "the most `days` by which dates move")
	flags.StringVar(&t.KeyFile, "key-file", "", "the `file` with the secret key, from kith generate key")
	mark(flags, isPath, "key-file", "sparse-zips")
	offer(flags, "preset", "safe-harbor")
}
