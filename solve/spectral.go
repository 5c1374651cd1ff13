package solve

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/kithdata/kith/internal/values/index"
)

// boundBySpectrum bounds dense graphs that are too large to search.
//
// Put any weights W on the missing edges. For the indicator vectors x of k
// people and y of t attributes that they share, xᵀWy = 0. Split x and y into
// their means and the rest, and W into its row means, column means and a centred
// matrix with largest singular value σ. Then 0 is at least
//
//	t·(k smallest row means) + k·(t smallest column means) − k·t·(mean of W) − σ·√(k(1−k/n) · t(1−t/m)),
//
// so each t for which that is positive is refuted. This is the expander mixing
// lemma with weights, which are tuned to even out the means and shrink σ.
func (p *problem) boundBySpectrum(ctx context.Context) {
	const largest, rounds = 400, 60
	core := p.nextCore()
	n := core.People()
	m := core.Attributes()
	if n == 0 || max(n, m) > largest || core.Edges() == n*m {
		return
	}
	weights := mat.NewDense(n, m, slices.Repeat([]float64{1}, n*m))
	for person := range n {
		for _, attribute := range core.Row(person) {
			weights.Set(person, int(attribute), 0)
		}
	}
	for round := 0; round < rounds && p.running(ctx); round++ {
		for range 5 {
			balance(weights)
		}
		rows, columns, mean := means(weights)
		var centred mat.Dense
		centred.Apply(func(i, j int, w float64) float64 { return w - rows[i] - columns[j] + mean }, weights)
		var svd mat.SVD
		if !svd.Factorize(&centred, mat.SVDThin) {
			return
		}
		slices.Sort(rows)
		slices.Sort(columns)
		k, sigma := float64(p.k), svd.Values(nil)[0]*(1+1e-6) // far above the rounding of a stable SVD
		for target := p.value + 1; target <= min(p.bound, m); target++ {
			t := float64(target)
			needed := t*index.Sum(rows[:p.k]) + k*index.Sum(columns[:target]) - k*t*mean
			possible := sigma * math.Sqrt(k*(1-k/float64(n))*t*(1-t/float64(m)))
			if needed > possible+1e-6 {
				p.refute(target)
			}
		}
		flatten(weights, &svd, 0.8+0.17*float64(round)/rounds)
	}
}

func means(weights *mat.Dense) (rows, columns []float64, mean float64) {
	n, m := weights.Dims()
	rows = make([]float64, n)
	columns = make([]float64, m)
	for i := range rows {
		for j, w := range weights.RawRowView(i) {
			rows[i] += w / float64(m)
			columns[j] += w / float64(n)
		}
	}
	return rows, columns, index.Sum(rows) / float64(n)
}

// balance scales rows and columns halfway towards a mean of 1.
func balance(weights *mat.Dense) {
	rows, columns, _ := means(weights)
	for i := range rows {
		row := weights.RawRowView(i)
		for j, w := range row {
			if w != 0 {
				row[j] = w / math.Sqrt(rows[i]*columns[j])
			}
		}
	}
}

// flatten moves the weights against the singular vectors whose values exceed a share of the largest.
func flatten(weights *mat.Dense, svd *mat.SVD, share float64) {
	var left, right, excess mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	values := svd.Values(nil)
	left.Apply(func(_, j int, u float64) float64 { return u * max(0, values[j]-share*values[0]) }, &left)
	excess.Mul(&left, right.T())
	// Only the missing edges can move, so each takes a longer step.
	const step = 6
	weights.Apply(func(i, j int, w float64) float64 {
		if w == 0 {
			return 0
		}
		return max(w-step*excess.At(i, j), w/4, 1e-6)
	}, weights)
}
