package settings

import "github.com/kithdata/kith/compare"

// Comparison holds the settings of compare. The original is the command's first argument.
type Comparison struct {
	Release       string // the second
	Control       string
	Model, Family string
}

func (s *Settings) declareComparison() {
	flags, c := s.flags, &s.Comparison

	flags.StringVar(&c.Control, "control", "", "a `file` of people from the same population who were not released")
	flags.StringVar(&c.Model, "model", "", "fit this `formula`, such as 'y ~ a + b + a:b', to both tables")
	flags.StringVar(&c.Family, "family", "",
		"the `kind` of model: gaussian, binomial or poisson (default: binomial if y has two values, else gaussian)")
	mark(flags, isPath, "control")
	offer(flags, "family", string(compare.Gaussian), string(compare.Binomial), string(compare.Poisson))

	s.Labels.declare(flags)
	s.Input.declare(flags)
	s.declareThreads()
	s.declareSeed()
	s.declareDoubts()

	// The roles mean something else here, since nothing is published.
	for name, usage := range map[string]string{
		"qi":        "the `columns` that the attacker knows (default: all without a role)",
		"sensitive": "the `columns` that the attacker tries to guess",
		"keep":      "`columns` that are compared, but that the attacker does not know",
		"drop":      "`columns` that are not compared",
		"person":    "the `column` that names the person; the attacks then count people, not rows",
		"no-ledger": "do not take the roles and hierarchies of the release from the ledger",
	} {
		flags.Lookup(name).Usage = usage
	}

	// Item sets are refused by name, which is clearer than an unknown flag.
	flags.Lookup("layout").Hidden, flags.Lookup("item").Hidden = true, true
}
