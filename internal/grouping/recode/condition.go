package recode

import (
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/diversity"
	"github.com/kithdata/kith/internal/grouping/problem"
)

// tolerance is tighter than audit's, so that rounding never fails the recount.
const tolerance = 1e-10

// Sharing says how a search treats the rule that no l above 1 holds in a class whose people all have one same value.
type Sharing int

const (
	// InGroup is the rule as audit applies it, to the rows of the group. Two groups that
	// meet it can fail it together, if they get equal labels and have people in common.
	InGroup Sharing = iota
	// Anywhere also counts the values that the group's people have in other rows. It is stricter, and holds for unions.
	Anywhere
	// Ignored leaves the rule to the recount.
	Ignored
)

// WithSharing returns the scheme with the same labels, for a search that treats shared values in another way.
func (s *Scheme) WithSharing(sharing Sharing) *Scheme {
	other := *s
	other.sharing = sharing
	return &other
}

// MindsSharing reports whether the rule on shared values applies.
func (s *Scheme) MindsSharing() bool { return s.Roles.Person != "" && s.Requirements.L > 1 }

func (s *Scheme) l(class diversity.Class) float64 {
	switch s.Requirements.LKind {
	case audit.Entropy:
		return class.EntropyL()
	case audit.Recursive:
		return float64(class.RecursiveL(s.Requirements.C))
	default:
		return float64(len(class))
	}
}

// conditions returns what a group of the table's rows must meet besides holding k of them, or nil.
func (s *Scheme) conditions(table *ingest.Table) func() problem.Condition {
	var people []uint32 // nil if each row is a person
	if column, err := table.Column(s.Roles.Person); s.Roles.Person != "" && err == nil && repeats(column) {
		people = column.Codes
	}
	if people == nil && s.wholes == nil {
		return nil
	}
	sensitive, _ := table.Select(s.Roles.Sensitive...) // the roles are resolved
	var held [][][]uint32
	if people != nil && s.MindsSharing() && s.sharing == Anywhere {
		held = s.valuesOfPeople(sensitive.Columns, people)
	}
	return func() problem.Condition {
		c := &condition{Scheme: s, people: people, sensitive: sensitive.Columns, held: held}
		for _, whole := range s.wholes {
			c.counts = append(c.counts, make([]int64, whole.Ranks()))
		}
		return c.allows
	}
}

func repeats(column *ingest.Column) bool {
	seen := make([]bool, len(column.Values))
	return slices.ContainsFunc(column.Codes, func(code uint32) (again bool) {
		again, seen[code] = seen[code], true
		return again
	})
}

type condition struct {
	*Scheme
	people    []uint32
	sensitive []*ingest.Column
	seen      []uint32
	pairs     []uint64
	counts    [][]int64
	class     diversity.Class
	held      [][][]uint32 // see valuesOfPeople
}

func (c *condition) allows(rows []int32) bool {
	if c.people != nil && !c.enoughPeople(rows) {
		return false
	}
	for i, whole := range c.wholes {
		if c.people != nil && c.MindsSharing() && c.sharedByAll(rows, i) {
			return false
		}
		counts, codes := c.counts[i], c.sensitive[i].Codes
		c.seen, c.class = c.seen[:0], c.class[:0]
		for _, row := range rows {
			rank := whole.Rank[codes[row]]
			counts[rank]++
			if counts[rank] == 1 {
				c.seen = append(c.seen, rank)
			}
		}
		slices.Sort(c.seen)
		for _, rank := range c.seen {
			c.class = append(c.class, diversity.Count{Rank: rank, Count: counts[rank]})
			counts[rank] = 0
		}
		if r := c.Requirements; r.L > 0 && c.l(c.class) < r.L-tolerance || r.T != nil && whole.T(c.class) > *r.T+tolerance {
			return false
		}
	}
	return true
}

func (c *condition) enoughPeople(rows []int32) bool {
	c.seen = c.seen[:0]
	for _, row := range rows {
		if at, known := slices.BinarySearch(c.seen, c.people[row]); !known {
			if c.seen = slices.Insert(c.seen, at, c.people[row]); len(c.seen) >= c.Requirements.K {
				return true
			}
		}
	}
	return false
}

// sharedByAll reports whether all people of some rows have one same value in a sensitive column.
func (c *condition) sharedByAll(rows []int32, column int) bool {
	switch c.sharing {
	case InGroup:
		return c.sharedInGroup(rows, column)
	case Anywhere:
		return c.sharedAnywhere(rows, column)
	}
	return false
}

func (c *condition) sharedInGroup(rows []int32, column int) bool {
	c.pairs = c.pairs[:0]
	for _, row := range rows {
		rank := c.wholes[column].Rank[c.sensitive[column].Codes[row]]
		c.pairs = append(c.pairs, uint64(c.people[row])<<32|uint64(rank))
	}
	slices.Sort(c.pairs)
	c.pairs = slices.Compact(c.pairs)

	holders := c.counts[column]
	var people, most int64
	for i, pair := range c.pairs {
		if i == 0 || pair>>32 != c.pairs[i-1]>>32 {
			people++
		}
		holders[uint32(pair)]++
		most = max(most, holders[uint32(pair)])
	}
	for _, pair := range c.pairs {
		holders[uint32(pair)] = 0
	}
	return most == people
}

func (c *condition) sharedAnywhere(rows []int32, column int) bool {
	held := c.held[column]
	return slices.ContainsFunc(held[c.people[rows[0]]], func(rank uint32) bool {
		return !slices.ContainsFunc(rows, func(row int32) bool { return !slices.Contains(held[c.people[row]], rank) })
	})
}

// valuesOfPeople lists, for each sensitive column and each person, the ranks of their values.
func (s *Scheme) valuesOfPeople(sensitive []*ingest.Column, people []uint32) (held [][][]uint32) {
	for i := range s.wholes {
		ranks := make([][]uint32, slices.Max(people)+1)
		for row, person := range people {
			if rank := s.wholes[i].Rank[sensitive[i].Codes[row]]; !slices.Contains(ranks[person], rank) {
				ranks[person] = append(ranks[person], rank)
			}
		}
		held = append(held, ranks)
	}
	return held
}
