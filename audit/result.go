package audit

import (
	"fmt"
	"math"
	"slices"
)

// mostRows is how many row numbers a result lists.
const mostRows = 1000

// Result is what an audit measured. With a person column, the size of a class is its number of people.
type Result struct {
	Rows       int   `json:"rows"`
	Ignored    int   `json:"ignored_rows"` // all-* rows that are not in Rows
	Classes    int   `json:"classes"`
	K          int   `json:"k"` // the size of the smallest class
	Uniques    int   `json:"uniques"`
	RowsBelowK int   `json:"rows_below_k"` // below the required k
	Risk       Risk  `json:"risk"`
	ClassSizes []Bin `json:"class_sizes"`

	Sensitive         []Sensitive        `json:"sensitive"`
	People            *People            `json:"people,omitempty"`
	Survey            *Survey            `json:"survey,omitempty"`
	PopulationUniques *PopulationUniques `json:"population_uniques,omitempty"`
	Wildcard          bool               `json:"wildcard,omitempty"`
	PerRow            []RowRisk          `json:"-"`

	Passed   bool     `json:"passed"`
	Failures []string `json:"failures"` // each unmet requirement, in words
	// FailingRows numbers, from 1, the first rows of the classes that fail.
	FailingRows []int `json:"failing_rows"`
}

// Risk is the chance of picking out a person's row, for someone who knows that it is in the table.
type Risk struct {
	Highest   float64 `json:"highest"`
	Average   float64 `json:"average"`
	AtRisk    float64 `json:"at_risk"` // the share of rows above Threshold
	Threshold float64 `json:"threshold"`
}

// Bin counts the classes of one size, and their rows.
type Bin struct {
	Size    int `json:"size"`
	Classes int `json:"classes"`
	Rows    int `json:"rows"`
}

// Sensitive holds the worst value of each measure over all classes, for one column.
type Sensitive struct {
	Column     string  `json:"column"`
	DistinctL  int     `json:"distinct_l"`
	EntropyL   float64 `json:"entropy_l"`
	RecursiveL int     `json:"recursive_l"`
	T          float64 `json:"t"`
	Ordered    bool    `json:"ordered"`
	// Certain counts the people whose value can be read off their class, since everybody in it has that value.
	Certain int `json:"certain"`
}

// People says what the rows of one person reveal together: how many people have rows in just the same classes.
type People struct {
	Count         int `json:"count"`
	LinkedK       int `json:"linked_k"`
	LinkedUniques int `json:"linked_uniques"`
}

// L returns the measure of the given kind.
func (s Sensitive) L(kind LKind) float64 {
	switch kind {
	case Entropy:
		return s.EntropyL
	case Recursive:
		return float64(s.RecursiveL)
	default:
		return float64(s.DistinctL)
	}
}

func (s *Sensitive) worsen(other Sensitive) {
	s.DistinctL = min(s.DistinctL, other.DistinctL)
	s.RecursiveL = min(s.RecursiveL, other.RecursiveL)
	s.EntropyL = min(s.EntropyL, other.EntropyL)
	s.T = max(s.T, other.T)
}

func (s Sensitive) meets(r Requirements) (l, t bool) {
	return s.L(r.LKind) >= r.L-tolerance, r.T == nil || s.T <= *r.T+tolerance
}

// Fail records an unmet requirement.
func (r *Result) Fail(reason string) {
	r.Passed = false
	r.Failures = append(r.Failures, reason)
}

// Combine joins the results for parts of one table that have no class in
// common, and that were measured with the same options and Reference. A person whose
// value is certain in several parts counts once for each.
func Combine(parts []*Result, options Options) (*Result, error) {
	options, err := options.checked()
	whole := &Result{}
	for _, part := range parts {
		whole.Ignored += part.Ignored
		whole.ClassSizes = append(whole.ClassSizes, part.ClassSizes...)
		whole.FailingRows = append(whole.FailingRows, part.FailingRows...)
		if whole.Sensitive == nil && part.Rows > 0 {
			whole.Sensitive = slices.Clone(part.Sensitive)
			continue
		}
		for i := 0; i < len(part.Sensitive) && part.Rows > 0; i++ {
			whole.Sensitive[i].worsen(part.Sensitive[i])
			whole.Sensitive[i].Certain += part.Sensitive[i].Certain
		}
	}
	whole.conclude(options)
	return whole, err
}

// conclude derives the totals from the class sizes, and checks the requirements.
func (r *Result) conclude(o Options) {
	slices.SortFunc(r.ClassSizes, func(a, b Bin) int { return a.Size - b.Size })
	bins, atRisk := []Bin{}, 0
	for _, bin := range r.ClassSizes {
		if last := len(bins) - 1; last >= 0 && bins[last].Size == bin.Size {
			bins[last].Classes, bins[last].Rows = bins[last].Classes+bin.Classes, bins[last].Rows+bin.Rows
		} else {
			bins = append(bins, bin)
		}
		r.Rows += bin.Rows
		r.Classes += bin.Classes
		r.Risk.Average += float64(bin.Rows) / float64(bin.Size)
		if bin.Size == 1 {
			r.Uniques += bin.Classes
		}
		if bin.Size < o.K {
			r.RowsBelowK += bin.Rows
		}
		if 1/float64(bin.Size) > o.RiskThreshold+tolerance {
			atRisk += bin.Rows
		}
	}
	r.ClassSizes = bins
	r.Risk.Threshold = o.RiskThreshold
	r.Passed = true
	r.Failures = []string{}
	slices.Sort(r.FailingRows)
	r.FailingRows = append([]int{}, r.FailingRows[:min(len(r.FailingRows), mostRows)]...)
	if r.Rows == 0 || r.Sensitive == nil {
		r.Sensitive = []Sensitive{}
	}
	if r.Rows > 0 {
		r.K = bins[0].Size
		r.Risk.Highest = 1 / float64(r.K)
		r.Risk.Average /= float64(r.Rows)
		r.Risk.AtRisk = float64(atRisk) / float64(r.Rows)
		r.check(o)
	}
}

func (r *Result) check(o Options) {
	if r.K < o.K {
		r.Fail(
			fmt.Sprintf("k is %d, below the required %d; rows in classes that are too small: %d", r.K, o.K, r.RowsBelowK),
		)
	}
	if o.MaxRisk > 0 && r.Risk.Highest > o.MaxRisk+tolerance {
		r.Fail(fmt.Sprintf("the highest risk is %.4g, above the allowed %g", r.Risk.Highest, o.MaxRisk))
	}
	if o.MaxAverageRisk > 0 && r.Risk.Average > o.MaxAverageRisk+tolerance {
		r.Fail(fmt.Sprintf("the average risk is %.4g, above the allowed %g", r.Risk.Average, o.MaxAverageRisk))
	}
	if o.SamplingFraction > 0 {
		r.PopulationUniques = estimateUniques(r, o.SamplingFraction)
	}
	for i, s := range r.Sensitive {
		l, t := s.meets(o.Requirements)
		if !l {
			r.Fail(fmt.Sprintf("%s l of %q is %.4g, below the required %g", o.LKind, s.Column, s.L(o.LKind), o.L))
		}
		if !t {
			r.Fail(fmt.Sprintf("t of %q is %.4g, above the allowed %g", s.Column, s.T, *o.T))
		}
		r.Sensitive[i].EntropyL = math.Round(s.EntropyL*1e12) / 1e12 // so that e^(ln 3) reads 3
	}
	if r.People != nil && !o.Unlinked && r.People.LinkedK < o.smallest() && r.K >= o.smallest() {
		r.Fail(
			fmt.Sprintf(
				"the rows of one person, taken together, hide them among only %d; "+
					"publish without the person column and audit with --unlinked",
				r.People.LinkedK,
			),
		)
	}
}
