// Package utility measures what a release is still good for. It reads a label as an analyst
// would: its rows are spread over the values under it as the whole column is.
package utility

import (
	"github.com/kithdata/kith/internal/values/index"
)

// Column is a quasi-identifier of the original. A place is the rank of a value in the column's own order.
type Column struct {
	Name    string
	Texts   []string  // by place
	Numbers []float64 // of the first places, if the column is ordered; missing values follow
	Dates   bool
	Places  []int32 // of each row
	// Order lists the places so that every label covers a few spans of it.
	Order []int32

	held []float64 // rows, by place
}

// Span is the entries of a column's Order from From up to To.
type Span struct{ From, To int32 }

// Label says what a label of the release stands for. A mean has the span of the nearest value.
type Label struct {
	Spans []Span
	Mean  *float64
}

// Release is the classes of a release.
type Release struct {
	Labels   []Label
	Patterns [][]int32 // a label for each column
	Of       []int32   // each row's pattern

	sizes []float64
	used  [][]int32 // the labels of each column
}

// Report is the utility of a release.
type Report struct {
	// QueryError is the median relative error of 300 seeded counts on two or three columns.
	QueryError   float64       `json:"query_error"`
	Queries      int           `json:"queries"` // fewer than 300 if few counts reach 10 rows and a thousandth of all
	Columns      []Summary     `json:"columns"`
	Correlations []Correlation `json:"correlations"`
}

// Summary describes a column before and after. Mean and Spread, the standard deviation, are set for numbers.
type Summary struct {
	Name         string  `json:"name"`
	Distribution []Bin   `json:"distribution"`
	Mean         *Change `json:"mean,omitempty"`
	Spread       *Change `json:"spread,omitempty"`
}

// Change is a figure of the original and of the release.
type Change struct {
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// Bin is the share of rows with some values.
type Bin struct {
	Values string `json:"values"`
	Change
}

// Correlation is Pearson's coefficient of two columns.
type Correlation struct {
	Columns [2]string `json:"columns"`
	Change
}

// Measure compares a release with its original. It names no category that fewer than k rows hold.
func Measure(columns []*Column, r *Release, k, threads int) *Report {
	r.sizes = make([]float64, len(r.Patterns))
	for _, pattern := range r.Of {
		r.sizes[pattern]++
	}
	for i := range r.sizes { // a release with another number of rows is scaled to the original's
		r.sizes[i] *= float64(len(columns[0].Places)) / float64(len(r.Of))
	}
	r.used = make([][]int32, len(columns))
	seen := make([]bool, len(r.Labels))
	for i, pattern := range r.Patterns {
		for c, label := range pattern {
			if !seen[label] && r.sizes[i] > 0 {
				seen[label] = true
				r.used[c] = append(r.used[c], label)
			}
		}
	}
	report := &Report{Columns: make([]Summary, len(columns))}
	index.ForEach(threads, len(columns), func(_, c int) {
		column := columns[c]
		column.held = make([]float64, len(column.Texts))
		for _, place := range column.Places {
			column.held[place]++
		}
		report.Columns[c] = Summary{Name: column.Name, Distribution: r.distribution(c, column, k)}
	})
	report.QueryError, report.Queries = r.queryError(columns, threads)
	report.Correlations = r.moments(columns, report.Columns)
	return report
}

// averages sets, for each label of column c, the mean of a function of the values under it.
func (r *Release) averages(into []float64, c int, column *Column, of func(place int32) float64) {
	rows := make([]float64, len(column.Order)+1)
	sums := make([]float64, len(column.Order)+1)
	for i, place := range column.Order {
		rows[i+1] = rows[i] + column.held[place]
		sums[i+1] = sums[i] + column.held[place]*of(place)
	}
	for _, label := range r.used[c] {
		var under, sum float64
		for _, span := range r.Labels[label].Spans {
			under += rows[span.To] - rows[span.From]
			sum += sums[span.To] - sums[span.From]
		}
		into[label] = sum / max(1, under)
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
