// Package recode ties the columns of a table to the graph that grouping covers,
// and turns a cover back into labels. A whole table and each part of a large
// one go through the same Scheme.
package recode

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/diversity"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/tight"
)

// ErrUnattainable marks a requirement that no release of the data can meet.
var ErrUnattainable = errors.New("no safe release is possible")

// Settings say what a release must meet and which labels it may use.
type Settings struct {
	Roles        ingest.Roles
	Requirements audit.Requirements
	Weights      map[string]float64 // by column; the others weigh 1
	// Hierarchy gives the labels of a quasi-identifier.
	Hierarchy func(*ingest.Column) (*ingest.Hierarchy, error)
	// Tight gives ranges and sets to the columns that Labelled does not name. With it, Means gives means to
	// the ordered ones among them, and Typical gives all of them the values of a typical member.
	Tight, Means, Typical bool
	Labelled              []string
	// SampleWeight names the column whose weighted counts are to be kept, if any.
	SampleWeight string
	// Ruled names the columns whose most specific labels are not their values.
	Ruled []string
	// Linked gives all rows of a person the same labels.
	Linked bool
	// InParts says that the rows will be cut into parts along the hierarchies.
	InParts bool
}

// Resolve matches the roles and weights to the columns of a table. With flat, a cell is kept or becomes *.
func (s *Settings) Resolve(columns []string, flat bool) (err error) {
	if s.Roles, err = s.Roles.Resolve(columns, "the table"); err != nil {
		return err
	}
	weights := map[string]float64{}
	for name, weight := range s.Weights {
		named, err := ingest.Roles{
			QuasiIdentifiers: []string{name},
		}.Resolve(
			s.Roles.QuasiIdentifiers,
			"--weight: the list of quasi-identifiers",
		)
		if err != nil {
			return err
		}
		if !(weight >= 0 && weight <= 1e6) {
			return fmt.Errorf("the weight of %q must be from 0 to 1000000, not %g", name, weight)
		}
		weights[named.QuasiIdentifiers[0]] = weight
	}
	s.Weights = weights
	for _, name := range columns {
		if strings.EqualFold(name, s.SampleWeight) && !slices.Contains(columns, s.SampleWeight) {
			s.SampleWeight = name
		}
	}
	if flat {
		s.Hierarchy = keptOrStarred(s.Hierarchy, s.Ruled)
	} else if s.Hierarchy == nil {
		s.Hierarchy = ingest.Derive
	}
	return nil
}

// WithoutDropped returns the columns of a table that are not dropped.
func (s *Settings) WithoutDropped(table *ingest.Table) *ingest.Table {
	return without(table, s.Roles.Drop...)
}

func without(table *ingest.Table, names ...string) *ingest.Table {
	return &ingest.Table{Columns: slices.DeleteFunc(slices.Clone(table.Columns), func(column *ingest.Column) bool {
		return slices.Contains(names, column.Name)
	})}
}

// Scheme holds all that depends on the whole table.
type Scheme struct {
	Settings
	Hierarchies []*ingest.Hierarchy // for each quasi-identifier
	Forest      *problem.Forest
	Rows        int
	// Key is a secret that the whole input and the seed fix. It keys the draw among like rows.
	Key digest.Key

	labelK    int // the people that a published value stands on; WithK leaves it
	sharing   Sharing
	weights   []float64
	values    []*values // for each quasi-identifier
	labellers []labeller
	meanings  []Meaning // of the forest's nodes
	space     *tight.Space
	scale     float64            // the cost that stands for a row's loss of 1
	wholes    []*diversity.Whole // for each sensitive column, if l or t is required
}

// NewScheme needs only the distinct values of the table's columns, and a census of them.
func NewScheme(table *ingest.Table, census Census, settings Settings) (*Scheme, error) {
	rows := census.Rows
	s := &Scheme{Settings: settings, Rows: rows, labelK: settings.Requirements.K}
	if s.InParts {
		s.sharing = Anywhere // parts are written as they are done, so there is no second try
	}
	// With a hierarchy for every column, the labels are those of local, whose search knows them better.
	s.Tight = slices.ContainsFunc(s.Roles.QuasiIdentifiers, func(name string) bool { return !s.keepsHierarchy(name) })
	columns, err := table.Select(slices.Concat(s.Roles.QuasiIdentifiers, s.Roles.Sensitive)...)
	if err != nil {
		return nil, err
	}
	for _, column := range columns.Columns[:s.width()] {
		hierarchy := s.Hierarchy
		if s.Tight && !s.InParts && !slices.Contains(s.Labelled, column.Name) {
			hierarchy = flatHierarchy // it would only serve to cut parts
		}
		h, err := hierarchy(column)
		if err != nil {
			return nil, err
		}
		weight, given := s.Weights[column.Name]
		if !given {
			weight = 1
		}
		s.Hierarchies = append(s.Hierarchies, h)
		s.weights = append(s.weights, weight)
	}
	if slices.Max(s.weights) == 0 {
		return nil, errors.New("at least one --weight must be above 0")
	}
	s.Forest = problem.NewForest(s.Hierarchies, s.weights, rows)
	if err := EnoughPeople(rows, s.Requirements.K); err != nil {
		return nil, err
	}
	for i := 0; i < len(s.Roles.Sensitive) && (s.Requirements.L > 0 || s.Requirements.T != nil); i++ {
		occurrences := census.Counts[s.Roles.Sensitive[i]]
		whole, err := diversity.NewWhole(columns.Columns[s.width()+i], occurrences)
		if err != nil {
			return nil, err
		}
		s.wholes = append(s.wholes, whole)
		if err := s.attainable(i, occurrences); err != nil {
			return nil, err
		}
	}
	return s, s.chooseLabellers(columns.Columns[:s.width()], census)
}

func (s *Scheme) width() int { return len(s.Roles.QuasiIdentifiers) }

// EnoughPeople refuses a k above the number of people.
func EnoughPeople(people, k int) error {
	if people >= k {
		return nil
	}
	return fmt.Errorf("%w: k is %d, but there are only %d people", ErrUnattainable, k, people)
}

// attainable tests the table as one class. No partition is more diverse than that.
func (s *Scheme) attainable(column int, occurrences []int64) error {
	whole := s.wholes[column]
	class := make(diversity.Class, whole.Ranks())
	for code, count := range occurrences {
		class[whole.Rank[code]].Rank = whole.Rank[code]
		class[whole.Rank[code]].Count += count
	}
	if best := s.l(class); best < s.Requirements.L-tolerance {
		return fmt.Errorf(
			"%w: --l %g is out of reach for %q; the best attainable %s l is %.6g, with everybody in one class",
			ErrUnattainable,
			s.Requirements.L,
			s.Roles.Sensitive[column],
			s.Requirements.LKind,
			best,
		)
	}
	return nil
}

func flatHierarchy(column *ingest.Column) (*ingest.Hierarchy, error) { return ingest.Flat(column), nil }

// keptOrStarred takes only the lowest labels of the hierarchies of ruled columns, and none of the others.
func keptOrStarred(
	of func(*ingest.Column) (*ingest.Hierarchy, error),
	ruled []string,
) func(*ingest.Column) (*ingest.Hierarchy, error) {
	return func(column *ingest.Column) (*ingest.Hierarchy, error) {
		if of == nil || !slices.Contains(ruled, column.Name) {
			return ingest.Flat(column), nil
		}
		h, err := of(column)
		if err != nil {
			return nil, err
		}
		return ingest.FromLabels(column, func(code uint32) []string { return []string{h.Labels[h.Levels[0][code]]} })
	}
}

// WithK returns the scheme with the same labels, for groups of another size.
func (s *Scheme) WithK(k int) *Scheme {
	other := *s
	other.Requirements.K = k
	return &other
}
