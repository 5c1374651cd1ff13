package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/compare/internal/attack"
	"github.com/kithdata/kith/compare/internal/formula"
	"github.com/kithdata/kith/compare/internal/regression"
	"github.com/kithdata/kith/internal/values/index"
)

// Family is the kind of a regression, by R's name for it.
type Family string

// The families.
const (
	Gaussian Family = "gaussian" // least squares
	Binomial Family = "binomial" // logistic
	Poisson  Family = "poisson"
)

// Model is one regression, fitted to both tables. Rows that lack one of its columns are left out.
// A label counts as the mean of the original's values under it, and a set of categories as their shares.
type Model struct {
	Formula string `json:"formula"`
	Family  Family `json:"family"`
	Event   string `json:"event,omitempty"` // the outcome whose odds a logistic model gives

	// Shift is the mean of the coefficients' shifts, and Kept the share of them that are kept. Both leave the intercept out.
	Shift        float64       `json:"shift"`
	Kept         float64       `json:"kept"`
	Coefficients []Coefficient `json:"coefficients"`

	OriginalRows int `json:"original_rows"`
	ReleaseRows  int `json:"release_rows"`
	// Aliased lists the coefficients that are left out because, in the original, others determine them.
	Aliased []string `json:"aliased"`
	// Unstable says that a fit did not converge, or that a coefficient is on its way to infinity.
	Unstable bool `json:"unstable"`
}

// Coefficient is one coefficient in both tables.
type Coefficient struct {
	Name     string   `json:"name"`
	Original Estimate `json:"original"`
	// Release is nil if the release cannot tell this coefficient from others. It then counts as 0, and as unclear.
	Release *Estimate `json:"release"`
	// Shift is the distance between the two, in the standard errors behind the original's interval.
	Shift float64 `json:"shift"`
	// Kept says that the conclusion is the same in both: above 0, below 0 or unclear.
	Kept bool `json:"kept"`
}

// Estimate is a coefficient in one table.
type Estimate struct {
	Value float64 `json:"estimate"`
	// StandardError is as R's lm and glm give it. RobustError is the sandwich estimate, HC0.
	StandardError float64 `json:"standard_error"`
	RobustError   float64 `json:"robust_error"`
	// Interval reaches 1.96 errors to each side: standard ones for least squares, and else robust ones,
	// since counts nearly always vary more than a Poisson model assumes.
	Interval Interval `json:"interval"`
}

// Sign is the conclusion: 1 if the interval lies above 0, -1 if it lies below, and else 0. It is 0 for nil.
func (e *Estimate) Sign() int {
	switch {
	case e == nil:
		return 0
	case e.Interval[0] > 0:
		return 1
	case e.Interval[1] < 0:
		return -1
	}
	return 0
}

func (p *pair) fitModel(ctx context.Context) (*Model, error) {
	if p.Model == "" && p.Family != "" {
		return nil, fmt.Errorf("the family %s needs a model", p.Family)
	}
	if p.Model == "" {
		return nil, nil
	}

	m, err := p.fitBoth(ctx)
	if err != nil && ctx.Err() == nil {
		return nil, fmt.Errorf("the model %q: %w", p.Model, err)
	}
	return m, err
}

func (p *pair) fitBoth(ctx context.Context) (*Model, error) {
	posed, err := formula.New(p.Model, p.columns, p.modelColumn)
	if err != nil {
		return nil, err
	}

	m := &Model{Formula: p.Model, Family: p.Family, Aliased: []string{}}
	family, err := m.settleFamily(posed)
	if err != nil {
		return nil, err
	}

	var fits [2]*regression.Fit
	var failures [2]error
	index.ForEach(p.Threads, len(fits), func(_, side int) {
		fits[side], failures[side] = regression.Estimate(ctx, posed.Design(formula.Side(side)), family)
	})
	if err := cmp.Or(failures[:]...); err != nil {
		return nil, err
	}

	return m, m.compare(posed.Names, fits[formula.Original], fits[formula.Release])
}

func (p *pair) modelColumn(name string) (*aligned.Column, error) {
	name, err := p.original.Find(name)
	if err != nil {
		return nil, err
	}

	switch found := p.among([]string{name}); {
	case len(found) > 0:
		return found[0], nil
	case slices.Contains(p.withheld, name):
		return nil, fmt.Errorf("the release has no column %q", name)
	default:
		return nil, fmt.Errorf(
			"column %q is not compared: it is dropped, names the person, or cannot be read in the release",
			name,
		)
	}
}

// settleFamily chooses the family if none is given, and checks the outcome against it.
func (m *Model) settleFamily(posed *formula.Model) (regression.Family, error) {
	least, greatest, binary := posed.Outcomes()
	if least == greatest {
		return 0, errors.New("its outcome has only one value")
	}

	if m.Family == "" && binary {
		m.Family = Binomial
	}
	m.Family = cmp.Or(m.Family, Gaussian)

	switch {
	case m.Family == Gaussian:
		return regression.Gaussian, nil
	case m.Family == Binomial && binary:
		m.Event = posed.AsEvent(least, greatest)
		return regression.Binomial, nil
	case m.Family == Binomial:
		return 0, errors.New("a logistic model needs an outcome with two values; make one, as in I(y > 0)")
	case m.Family == Poisson && least >= 0:
		posed.AsCount()
		return regression.Poisson, nil
	case m.Family == Poisson:
		return 0, errors.New("a Poisson model needs an outcome that is never negative")
	}
	return 0, fmt.Errorf("the family is %s, %s or %s, not %q", Gaussian, Binomial, Poisson, m.Family)
}

func (m *Model) compare(names []string, original, release *regression.Fit) error {
	m.OriginalRows, m.ReleaseRows = original.Rows, release.Rows
	m.Unstable = original.Unstable || release.Unstable && release.Rows > 0

	// What a newly aliased column is made of has taken over its effect, and no longer means the same.
	confounded := map[int]bool{}
	for column, parts := range release.Aliases {
		for _, part := range parts {
			confounded[part] = confounded[part] || m.estimate(original, column) != nil
		}
	}

	counted := 0.0
	for column, name := range names {
		before := m.estimate(original, column)
		if before == nil {
			m.Aliased = append(m.Aliased, name)
			continue
		}

		c := Coefficient{Name: name, Original: *before}
		after := 0.0
		if estimate := m.estimate(release, column); estimate != nil && !confounded[column] {
			c.Release, after = estimate, estimate.Value
		}

		spread := m.errorOf(before)
		if spread <= exactFit*math.Abs(before.Value) {
			return errors.New("it fits the original exactly, so it has no standard errors to compare by")
		}
		c.Shift, c.Kept = math.Abs(after-before.Value)/spread, before.Sign() == c.Release.Sign()
		m.Coefficients = append(m.Coefficients, c)

		if name != formula.Intercept {
			counted++
			m.Shift += c.Shift
		}
		if name != formula.Intercept && c.Kept {
			m.Kept++
		}
	}

	if counted == 0 {
		return fmt.Errorf("no coefficient can be estimated from the %d complete rows of the original", original.Rows)
	}
	m.Shift /= counted
	m.Kept /= counted

	return nil
}

// A standard error below exactFit times its coefficient is only rounding.
const exactFit = 1e-13

// estimate returns nil for a coefficient that a fit could not estimate.
func (m *Model) estimate(fit *regression.Fit, column int) *Estimate {
	e := &Estimate{Value: fit.Estimates[column], StandardError: fit.Errors[column], RobustError: fit.Robust[column]}
	if sum := e.Value + e.StandardError + e.RobustError; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil
	}

	reach := attack.Z95 * m.errorOf(e)
	e.Interval = Interval{e.Value - reach, e.Value + reach}

	return e
}

func (m *Model) errorOf(e *Estimate) float64 {
	if m.Family == Gaussian {
		return e.StandardError
	}
	return e.RobustError
}
