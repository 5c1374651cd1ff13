package recode

import (
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/problem"
)

// units are what a search puts into groups: the rows, or in a linked release all rows of each person.
// They are numbered in an order that is drawn at random, and that order decides among like rows.
type units struct {
	rows   []int32
	starts []int32 // of each unit among rows, and then the end; nil if each has one
}

func (s *Scheme) newUnits(table *ingest.Table) *units {
	u := &units{rows: s.Key.Shuffle(digest.Rows(table))}
	if !s.Linked {
		return u
	}
	person, _ := table.Column(s.Roles.Person) // the roles are resolved
	place := make([]int, len(person.Values))
	people := 0
	for _, row := range u.rows {
		if place[person.Codes[row]] == 0 {
			people++
			place[person.Codes[row]] = people
		}
	}
	slices.SortStableFunc(u.rows, func(a, b int32) int { return place[person.Codes[a]] - place[person.Codes[b]] })
	for i, row := range u.rows {
		if i == 0 || person.Codes[row] != person.Codes[u.rows[i-1]] {
			u.starts = append(u.starts, int32(i))
		}
	}
	u.starts = append(u.starts, int32(len(u.rows)))
	return u
}

func (u *units) count() int {
	if u.starts == nil {
		return len(u.rows)
	}
	return len(u.starts) - 1
}

// start is the place among the rows at which a unit begins. The unit after the last begins at their end.
func (u *units) start(unit int32) int32 {
	if u.starts == nil {
		return unit
	}
	return u.starts[unit]
}

func (u *units) of(unit int32) []int32 { return u.rows[u.start(unit):u.start(unit+1)] }

func (u *units) assign(l *Labelled, unit int32, pattern int) {
	for _, row := range u.of(unit) {
		l.Of[row] = int32(pattern)
	}
}

// fewestRows turns a bound on what the units lose into one on what their rows do.
func (u *units) fewestRows() int64 {
	fewest := int32(len(u.rows))
	for i := 1; i < len(u.starts); i++ {
		fewest = min(fewest, u.starts[i]-u.starts[i-1])
	}
	if u.starts == nil {
		return 1
	}
	return int64(fewest)
}

// boundShare is what remains of a bound on the mean loss of the units, if each counts for only so many rows.
func (u *units) boundShare(rowsEach int64) float64 {
	return float64(rowsEach) * float64(u.count()) / float64(len(u.rows))
}

// searchOptions states the requirements for a search whose IDs are units.
func (s *Scheme) searchOptions(table *ingest.Table, u *units, o problem.Options) problem.Options {
	r := s.Requirements
	o.K = r.K
	o = o.WithStanding(s.scale*float64(u.count()), u.boundShare(u.fewestRows()))
	o.Mixed = r.T != nil || r.L > 0 && (r.LKind != audit.Distinct || s.Roles.Person != "")
	ofRows := s.conditions(table)
	if ofRows == nil || s.Linked && s.wholes == nil {
		return o
	}
	o.NewCondition = func() problem.Condition {
		allows, rows := ofRows(), []int32(nil)
		return func(ids []int32) bool {
			rows = rows[:0]
			for _, unit := range ids {
				rows = append(rows, u.of(unit)...)
			}
			return allows(rows)
		}
	}
	if s.wholes != nil {
		sensitive, _ := table.Column(s.Roles.Sensitive[0]) // the roles are resolved
		if !s.Linked {
			var shares []float64
			t := 0.0
			if r.T != nil && !s.wholes[0].Ordered {
				shares = s.wholes[0].Shares()
				t = *r.T
			}
			o.Diversity = problem.NewDiversity(r.K, s.wholes[0].Ranks(), r.L, r.LKind == audit.Entropy, shares, t)
		}
		o.Kinds = make([]uint32, u.count())
		for unit := range o.Kinds {
			o.Kinds[unit] = s.wholes[0].Rank[sensitive.Codes[u.of(int32(unit))[0]]]
		}
	}
	return o
}
