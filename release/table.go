package release

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/recode"
)

// Table releases a table that is in memory. No row is dropped. Every label is true
// of its row, except in the columns that the result marks as Approximate.
func Table(ctx context.Context, table *ingest.Table, options Options) (*Result, error) {
	return inMemory(ctx, table, table.Names(), options)
}

// inMemory releases a table that has the named columns, except perhaps for those that are dropped.
func inMemory(ctx context.Context, table *ingest.Table, names []string, options Options) (*Result, error) {
	settings, search, err := options.staged(names)
	if err != nil {
		return nil, err
	}
	if table.Rows() == 0 {
		return nil, errors.New("the table has no rows")
	}
	asItIs := options.recount()
	asItIs.Roles.Sensitive = nil
	asItIs.Requirements = audit.Requirements{}
	asItIs.MaxAverageRisk, asItIs.Unlinked = 0, true
	before, err := audit.Table(table, asItIs)
	if err != nil {
		return nil, err
	}
	if before.People != nil {
		if err := recode.EnoughPeople(before.People.Count, options.K); err != nil {
			return nil, err
		}
	}
	scheme, err := recode.NewScheme(table, recode.TakeCensus(table, settings), settings)
	if err != nil {
		return nil, err
	}
	scheme.Key = options.key(digest.Sum(table))
	t := &tableRelease{Options: options, table: table, scheme: scheme}
	if !scheme.Allows(table) {
		// Everybody may have one same value in some row, and still not within any class.
		t.scheme, t.unpromising = scheme.WithSharing(recode.Ignored), true
		if !t.scheme.Allows(table) {
			return nil, errNoClass
		}
	}
	made, err := t.meetTargets(ctx, search)
	if err != nil {
		return nil, err
	}
	search.Report("measuring the release", 1)
	result := newResult(
		scheme.Describe(scheme.Usage(made.labelled, int32(len(made.labelled.Patterns))), names, made.levels),
	)
	result.Before, result.After = before, made.counted
	if err := result.certify(table.Rows()); err != nil {
		return nil, err
	}
	result.Utility = scheme.Utility(table, made.labelled, search.Threads)
	result.SmallGroups = scheme.SmallGroups(table, made.labelled, search.Threads)
	result.Table = scheme.Published(made.released)
	if !options.KeepOrder {
		result.Table = result.Table.Take(recode.SortedRows(result.Table))
	}
	return result, nil
}

// tableRelease is a table in memory with its labels.
type tableRelease struct {
	Options
	table  *ingest.Table
	scheme *recode.Scheme
	// unpromising says that all rows in one class would fail, so that only a lucky release passes.
	unpromising bool
}

// attempt is a release with its recount.
type attempt struct {
	labelled *recode.Labelled
	levels   []int
	released *ingest.Table
	counted  *audit.Result
}

// try makes a release with groups of at least k.
func (t *tableRelease) try(ctx context.Context, k int, search problem.Options) (attempt, error) {
	scheme := t.scheme.WithK(k)
	first, err := t.tryWith(ctx, scheme, search)
	if err != nil || !scheme.MindsSharing() || len(first.counted.FailingRows) == 0 {
		return first, err
	}
	if t.unpromising {
		return first, errNoClass
	}

	// Groups with equal labels have become a class whose people all have one same value.
	second, err := t.tryWith(ctx, scheme.WithSharing(recode.Anywhere), search)
	second.labelled.Bound = first.labelled.Bound
	return second, err
}

func (t *tableRelease) tryWith(
	ctx context.Context,
	scheme *recode.Scheme,
	search problem.Options,
) (a attempt, err error) {
	if t.Recode == Global {
		most := float64(t.table.Rows())
		if t.MaxSuppressed != nil {
			most = most**t.MaxSuppressed + 1e-9
		}
		a.labelled, a.levels = scheme.Global(ctx, t.table, int64(most), search)
	} else {
		a.labelled = scheme.Local(ctx, t.table, search)
	}
	return t.counted(scheme, a)
}

// counted applies the labels of an attempt, and counts the result again.
func (t *tableRelease) counted(scheme *recode.Scheme, a attempt) (_ attempt, err error) {
	a.released = scheme.Apply(t.table, a.labelled)
	counted := &ingest.Table{Columns: slices.Clone(t.spelled(a.released).Columns)}
	for _, column := range t.table.Columns {
		if slices.Contains(t.Roles.Drop, column.Name) {
			counted.Columns = append(counted.Columns, column) // it may be the weight or the household
		}
	}
	a.counted, err = audit.Table(counted, t.recount())
	return a, err
}

var errNoClass = fmt.Errorf("%w: even all rows in one class do not meet the requirements", ErrUnattainable)
