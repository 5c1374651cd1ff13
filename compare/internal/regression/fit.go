// Package regression fits least squares, logistic and Poisson models by iteratively reweighted least squares.
// It starts and stops as R's glm does, so that both give the same standard errors.
package regression

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Family is the distribution of the outcome, with its usual link.
type Family int

// The families.
const (
	Gaussian Family = iota
	Binomial
	Poisson
)

// Entry is a cell of the design matrix. Those that are left out are 0.
type Entry struct {
	Column int
	Value  float64
}

// Design is a model's data. Rows are made on demand, so a large one takes no memory.
type Design struct {
	Columns int
	// Intercept says that column 0 is 1 in every row.
	Intercept bool
	// Rows calls visit for each row, in the same order every time. Visit may change x.
	Rows func(visit func(x []Entry, y float64))
}

// Fit holds a number for each column. They are NaN for a column that earlier ones determine.
type Fit struct {
	Estimates, Errors []float64
	// Robust are the sandwich standard errors (HC0), which hold even if the family's variance does not.
	Robust []float64
	// Aliases lists, for each column that earlier ones determine, those that it is made of.
	Aliases map[int][]int
	Rows    int
	// Unstable says that the fit did not converge, or that a coefficient is on its way to infinity.
	Unstable bool
}

// The limits of R's glm.
const (
	mostIterations = 25
	convergence    = 1e-8
	epsilon        = 0x1p-52
)

// Estimate fits a model.
func Estimate(ctx context.Context, design Design, family Family) (*Fit, error) {
	centres := findCentres(design)
	f := &fitter{design: centred(design, centres), family: family}

	sums := f.pass(nil, nil)
	fit := &Fit{Rows: sums.rows, Unstable: true}
	var solved *solution

	for range mostIterations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}

		// Which columns are aliased is settled once: later weights can be tiny without any column being redundant.
		if solved == nil {
			f.kept, fit.Aliases = independentColumns(sums.cross, centres)
		}
		next, ok := solve(sums, f.kept)
		if !ok {
			break
		}

		var earlier []float64
		if solved != nil {
			earlier = solved.estimates
		}
		solved = next

		before := sums.deviance
		sums = f.pass(solved.estimates, earlier)
		if family == Gaussian || math.Abs(sums.deviance-before)/(math.Abs(sums.deviance)+0.1) < convergence {
			fit.Unstable = sums.largestStep > divergentStep
			break
		}
	}

	dispersion := 1.0
	if family == Gaussian {
		dispersion = sums.deviance / float64(sums.rows-len(f.kept))
	}
	f.report(fit, solved, centres, dispersion)

	return fit, nil
}

type fitter struct {
	design Design
	family Family
	kept   []int // the columns that are not aliased
}

// sums are the normal equations at some estimates.
type sums struct {
	cross    *mat.SymDense // X'WX
	right    []float64     // X'Wz
	deviance float64
	rows     int
	// largestStep is the most that the last iteration moved a linear predictor.
	largestStep float64
}

// pass goes over all rows. Without estimates, it starts from the outcomes themselves.
func (f *fitter) pass(estimates, earlier []float64) sums {
	s := sums{cross: mat.NewSymDense(f.design.Columns, nil), right: make([]float64, f.design.Columns)}

	f.design.Rows(func(x []Entry, y float64) {
		linear := f.family.start(y)
		if estimates != nil {
			linear = predict(x, estimates)
		}
		mean, weight := f.family.meanAndVariance(linear)

		s.rows++
		s.deviance += f.family.deviance(y, mean)
		if earlier != nil {
			s.largestStep = max(s.largestStep, math.Abs(linear-predict(x, earlier)))
		}

		addOuter(s.cross, x, weight)
		for _, entry := range x {
			s.right[entry.Column] += entry.Value * (weight*linear + y - mean)
		}
	})
	return s
}

// A coefficient on its way to infinity moves by about 1 in each iteration, even when the deviance has settled.
const divergentStep = 0.5

func predict(x []Entry, estimates []float64) (linear float64) {
	for _, entry := range x {
		linear += entry.Value * estimates[entry.Column]
	}
	return linear
}

// addOuter adds weight × x x' to a matrix.
func addOuter(to *mat.SymDense, x []Entry, weight float64) {
	raw := to.RawSymmetric()
	for i, a := range x {
		scaled := weight * a.Value
		for _, b := range x[i:] {
			raw.Data[min(a.Column, b.Column)*raw.Stride+max(a.Column, b.Column)] += scaled * b.Value
		}
	}
}

// report fills in the estimates and their errors, for the columns as they were before centring.
func (f *fitter) report(fit *Fit, solved *solution, centres []float64, dispersion float64) {
	for _, list := range []*[]float64{&fit.Estimates, &fit.Errors, &fit.Robust} {
		for range f.design.Columns {
			*list = append(*list, math.NaN())
		}
	}
	if solved == nil {
		return
	}

	// Centring changed only the intercept.
	back := mat.NewDense(len(f.kept), len(f.kept), nil)
	estimates := mat.NewVecDense(len(f.kept), nil)
	for i, column := range f.kept {
		back.Set(0, i, -centres[column])
		back.Set(i, i, 1)
		estimates.SetVec(i, solved.estimates[column])
	}
	estimates.MulVec(back, mat.VecDenseCopyOf(estimates))

	var bread, plain, robust mat.Dense
	bread.Mul(back, solved.inverse)
	plain.Mul(&bread, back.T())
	robust.Product(&bread, f.meat(solved.estimates), bread.T())

	for i, column := range f.kept {
		fit.Estimates[column] = estimates.AtVec(i)
		fit.Errors[column] = math.Sqrt(dispersion * plain.At(i, i))
		fit.Robust[column] = math.Sqrt(max(0, robust.At(i, i)))
	}
}

// meat is the middle of the sandwich: X' diag(residual²) X.
func (f *fitter) meat(estimates []float64) *mat.SymDense {
	all := mat.NewSymDense(f.design.Columns, nil)
	f.design.Rows(func(x []Entry, y float64) {
		mean, _ := f.family.meanAndVariance(predict(x, estimates))
		addOuter(all, x, (y-mean)*(y-mean))
	})

	var meat mat.SymDense
	meat.SubsetSym(all, f.kept)

	return &meat
}

// start returns the linear predictor that a fit begins with.
func (f Family) start(y float64) float64 {
	switch f {
	case Binomial:
		return math.Log((y + 0.5) / (1.5 - y))
	case Poisson:
		return math.Log(y + 0.1)
	default:
		return y
	}
}

// meanAndVariance inverts the link. Under each family's usual link, the variance is also the row's weight.
func (f Family) meanAndVariance(linear float64) (mean, variance float64) {
	switch f {
	case Binomial:
		mean = min(max(1/(1+math.Exp(-linear)), epsilon), 1-epsilon)
		return mean, mean * (1 - mean)
	case Poisson:
		mean = max(math.Exp(linear), epsilon)
		return mean, mean
	default:
		return linear, 1
	}
}

func (f Family) deviance(y, mean float64) float64 {
	logRatio := func(y, mean float64) float64 {
		if y <= 0 {
			return 0
		}
		return y * math.Log(y/mean)
	}

	switch f {
	case Binomial:
		return 2 * (logRatio(y, mean) + logRatio(1-y, 1-mean))
	case Poisson:
		return 2 * (logRatio(y, mean) - (y - mean))
	default:
		return (y - mean) * (y - mean)
	}
}
