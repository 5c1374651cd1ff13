package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// findCentres returns the mean of each column that every row has an entry for, and 0 for the others.
// The normal equations lose too many digits on a column such as a year unless it is centred, which takes an intercept.
func findCentres(design Design) []float64 {
	centres := make([]float64, design.Columns)
	if !design.Intercept {
		return centres
	}

	entries := make([]int, design.Columns)
	design.Rows(func(x []Entry, _ float64) {
		for _, entry := range x {
			entries[entry.Column]++
			centres[entry.Column] += (entry.Value - centres[entry.Column]) / float64(entries[entry.Column])
		}
	})

	for column := range centres {
		if column == 0 || entries[column] < entries[0] {
			centres[column] = 0
		}
	}
	return centres
}

func centred(design Design, centres []float64) Design {
	rows := design.Rows
	design.Rows = func(visit func(x []Entry, y float64)) {
		rows(func(x []Entry, y float64) {
			for i, entry := range x {
				x[i].Value -= centres[entry.Column]
			}
			visit(x, y)
		})
	}
	return design
}

// A column is aliased if earlier ones explain all but this share of its sum of squares,
// which is about what the rounding of a million sums leaves.
const aliased = 1e-11

// independentColumns keeps each column that the kept ones before it do not determine, as R does.
// It is a Cholesky factorization that passes over the others.
func independentColumns(cross *mat.SymDense, centres []float64) (kept []int, aliases map[int][]int) {
	aliases = map[int][]int{}
	var factor [][]float64 // the rows of the lower triangle

	for column := range cross.SymmetricDim() {
		row := make([]float64, len(kept), len(kept)+1)
		for i, earlier := range kept {
			row[i] = (cross.At(earlier, column) - floats.Dot(row[:i], factor[i][:i])) / factor[i][i]
		}

		// What is left of a constant column after centring is rounding, on the scale of its centre.
		squares := cross.At(column, column)
		rounding := aliased * aliased * centres[column] * centres[column] * cross.At(0, 0)

		if left := squares - floats.Dot(row, row); left > aliased*squares+rounding {
			kept = append(kept, column)
			factor = append(factor, append(row, math.Sqrt(left)))
			continue
		}

		aliases[column] = madeOf(row, factor, kept, cross, squares)
		if centres[column] != 0 {
			aliases[column] = append(aliases[column], 0)
		}
	}
	return kept, aliases
}

// madeOf solves for an aliased column in terms of the kept ones, and lists those that take a real part in it.
func madeOf(row []float64, factor [][]float64, kept []int, cross *mat.SymDense, squares float64) (parts []int) {
	for i := len(kept) - 1; i >= 0; i-- {
		weight := row[i] / factor[i][i]
		floats.AddScaled(row[:i], -weight, factor[i][:i])

		if weight*weight*cross.At(kept[i], kept[i]) > math.Sqrt(aliased)*squares {
			parts = append(parts, kept[i])
		}
	}
	return parts
}

// solution is one step of the fit.
type solution struct {
	estimates []float64     // for all columns; 0 for those that are aliased
	inverse   *mat.SymDense // of X'WX, for the kept columns
}

// solve reports false if the equations have become singular or infinite.
func solve(s sums, kept []int) (*solution, bool) {
	if len(kept) == 0 || math.IsNaN(s.deviance) || math.IsInf(s.deviance, 0) {
		return nil, false
	}

	var cross mat.SymDense
	var factor mat.Cholesky
	cross.SubsetSym(s.cross, kept)
	if !factor.Factorize(&cross) {
		return nil, false
	}

	right := mat.NewVecDense(len(kept), nil)
	for i, column := range kept {
		right.SetVec(i, s.right[column])
	}

	// Both calls deliver their result, and complain only of a large condition number.
	// Columns in unlike units cause that, and do no harm to a Cholesky factor.
	solved := &solution{estimates: make([]float64, len(s.right)), inverse: &mat.SymDense{}}
	_ = factor.SolveVecTo(right, right)
	_ = factor.InverseTo(solved.inverse)

	for i, column := range kept {
		solved.estimates[column] = right.AtVec(i)
	}
	return solved, true
}
