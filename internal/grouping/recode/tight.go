package recode

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/tight"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// buildSpace weighs the columns on a scale that keeps a row's cost within 31 bits. Where the losses have a
// small common denominator the costs are exact, and else they are rounded down.
func (s *Scheme) buildSpace() error {
	chosen, err := kernel.Choose()
	s.space = tight.NewSpace(chosen)
	s.space.Merged = s.Linked
	const room = 1<<30 - 1 // a width without its offset may be twice that
	total, common := 0.0, int64(1)
	for c, weight := range s.weights {
		total += weight
		span := int64(max(1, len(s.values[c].codes)-1))
		divisor := new(big.Int).GCD(nil, nil, big.NewInt(common), big.NewInt(span)).Int64()
		if multiple := common / divisor * span; multiple < room {
			common = multiple
		}
	}
	perWeight := room / total
	if float64(common) < perWeight {
		perWeight = math.Floor(perWeight/float64(common)) * float64(common)
	}
	s.scale = perWeight * total
	for c, l := range s.labellers {
		l.join(s.space, s.weights[c]*perWeight/float64(max(1, len(s.values[c].codes)-1)))
	}
	return err
}

// searchTight gives each group the narrowest ranges and sets that hold its rows, their means, or a typical member.
func (s *Scheme) searchTight(ctx context.Context, table *ingest.Table, o problem.Options) *Labelled {
	u := s.newUnits(table)
	columns, _ := table.Select(s.Roles.QuasiIdentifiers...) // the roles are resolved
	o = s.searchOptions(table, u, o)
	rowsEach := s.rowsPerUnit(columns, u)
	o = o.WithStanding(s.scale*float64(u.count()), u.boundShare(rowsEach))
	if s.Typical {
		o.Effort.Tight = o.Effort.Tight.ForTypical()
	}

	rows := s.encode(columns, u, o.Threads)
	if s.Typical || s.Means {
		o.NoteUnderstated()
	}

	var l *Labelled
	cover := rows.Search(ctx, o, func(groups [][]int32) float64 {
		if sound := s.soundness(columns, u); sound != nil {
			groups = problem.Clone(groups)
			rows.Mend(groups, sound, o)
		}

		l = s.labelClasses(table, u, slices.Clone(groups), o) // it reorders them
		if o.Progress == nil {
			return 0
		}
		return s.Loss(l) * s.scale * float64(u.count())
	})
	l.Bound = int64(cover.Bound) * rowsEach
	stricter := s.MindsSharing() && s.sharing == Anywhere
	if u.count() <= tight.MostExact && o.Ceiling == 0 && (s.Typical || s.Means || stricter) {
		if stricter {
			o.NewCondition = nil // the bound is on all releases that audit passes
		}
		l.Bound = s.exactBound(columns, u, o)
	}
	return l
}

// soundness returns the test that a group has a category or code that may be published, in each column that has a
// few rare ones. A blank would cost an analyst the whole rows. It returns nil if there is no such column.
func (s *Scheme) soundness(columns *ingest.Table, u *units) func(group []int32) bool {
	// With more rare values than this share of the rows, a common one in every class would distort the counts.
	const mostRare = 0.1

	var checked []int
	for c, l := range s.labellers {
		if one, isSingle := l.(*single); isSingle && !one.scale.Averaged() && one.rareShare > 0 &&
			one.rareShare <= mostRare {
			checked = append(checked, c)
		}
	}
	if checked == nil {
		return nil
	}

	return func(group []int32) bool {
		for _, c := range checked {
			one, _ := s.labellers[c].(*single)
			common := func(row int32) bool { return one.common[one.placeOf[columns.Columns[c].Codes[row]]] }
			if !slices.ContainsFunc(group, func(unit int32) bool { return slices.ContainsFunc(u.of(unit), common) }) {
				return false
			}
		}
		return true
	}
}

// rowsPerUnit turns a bound on what the units lose into one on what their rows do. A person stands in the search with
// their commonest category. If a class gets another, at least half of the person's rows change, but perhaps not all.
func (s *Scheme) rowsPerUnit(columns *ingest.Table, u *units) int64 {
	for c, l := range s.labellers {
		one, isSingle := l.(*single)
		kindOf := func(row int32) int32 { return one.pointOf(one.placeOf[columns.Columns[c].Codes[row]]).kind }
		for unit := int32(0); s.Linked && isSingle && int(unit) < u.count(); unit++ {
			rows := u.of(unit)
			if slices.ContainsFunc(rows, func(row int32) bool { return kindOf(row) != kindOf(rows[0]) }) {
				return (u.fewestRows() + 1) / 2
			}
		}
	}
	return u.fewestRows()
}

// exactBound tries every partition of a tiny table again, in double precision, so that the bound can meet the loss.
func (s *Scheme) exactBound(columns *ingest.Table, u *units, o problem.Options) int64 {
	books := make([]labelBook, s.width())
	var codes []uint32
	best := tight.Exact(u.count(), func(group []int32) (loss float64) {
		rows := newClasses([][]int32{group}, u).members
		for c, l := range s.labellers {
			codes = gather(codes, columns.Columns[c], rows)
			switch l := l.(type) {
			case *single:
				loss += s.weights[c] * l.leastLoss(codes)
			case generalizer:
				label := l.label(codes, &books[c])
				loss += s.weights[c] * books[c].meanings[label].Loss * float64(len(rows))
			}
		}
		return loss
	}, o)
	return int64(best.Bound / index.Sum(s.weights) * s.scale)
}

// encode makes each unit a row of the search's space.
func (s *Scheme) encode(columns *ingest.Table, u *units, threads int) *tight.Rows {
	const chunk = 1 << 12
	rows := s.space.NewRows(u.count())
	index.ForEach(threads, (u.count()+chunk-1)/chunk, func(_, part int) {
		first := int32(part * chunk)
		end := int32(min(u.count(), (part+1)*chunk))
		base := u.start(first)
		var codes []uint32
		for c, column := range columns.Columns {
			codes = gather(codes, column, u.rows[base:u.start(end)])
			for unit := first; unit < end; unit++ {
				s.labellers[c].put(rows, unit, codes[u.start(unit)-base:u.start(unit+1)-base])
			}
		}
	})
	return rows
}

// gather returns the values of some rows, in the room of codes.
// A loop that does nothing else lets its cache misses overlap.
func gather(codes []uint32, column *ingest.Column, rows []int32) []uint32 {
	codes = slices.Grow(codes[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		codes[i] = column.Codes[row]
	}
	return codes
}
