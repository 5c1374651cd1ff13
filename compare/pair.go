package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/subset"
	"github.com/kithdata/kith/internal/values/index"
)

// pair is an original and a release, with their common columns aligned.
type pair struct {
	Options
	original *ingest.Table
	roles    ingest.Roles // resolved against the original

	columns         []*aligned.Column
	withheld, added []string
	unread          []Unread
}

// Unread is a column of the release with texts that are neither values nor labels that could be read.
// The attacks take such a cell for *, so they may understate the risk. A pseudonym is such a text, and so is a
// label from a hierarchy that was not given.
type Unread struct {
	Column  string  `json:"column"`
	Share   float64 `json:"share"` // of its cells
	Example string  `json:"example"`
	// LeftOut says that no cell tells anything that could be read, so the column is not compared.
	LeftOut bool `json:"left_out"`
}

func newPair(ctx context.Context, original, release *ingest.Table, options Options) (p *pair, err error) {
	switch {
	case original.Rows() == 0:
		return nil, errors.New("the original has no rows")
	case release.Rows() == 0:
		return nil, errors.New("the release has no rows")
	}

	p = &pair{Options: options, original: original, withheld: []string{}, added: []string{}, unread: []Unread{}}
	p.Threads = cmp.Or(max(0, p.Threads), runtime.GOMAXPROCS(0))
	if p.roles, err = options.Roles.Resolve(original.Names(), "the original"); err != nil {
		return nil, err
	}

	// No reader of the release would see a value that no row holds.
	sources, err := p.matchColumns(subset.Of(release, index.Sequence(release.Rows())))
	if err != nil {
		return nil, err
	}

	columns := make([]*aligned.Column, len(sources))
	failures := make([]error, len(sources))
	index.ForEach(p.Threads, len(sources), func(_, c int) {
		if failures[c] = ctx.Err(); failures[c] == nil {
			columns[c], failures[c] = aligned.Align(sources[c])
		}
	})
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}

	for _, column := range columns {
		p.admit(column)
	}
	if len(p.columns) == 0 {
		return nil, errors.New("no column of the release holds values of the original, or labels that can be read")
	}
	return p, nil
}

// matchColumns finds the columns to compare, whatever the case of their names.
func (p *pair) matchColumns(release *ingest.Table) (sources []aligned.Sources, err error) {
	// A column that is dropped only for want of a role has been published all the same, if the release has it.
	ignored := ingest.Roles{Drop: p.Roles.Drop, Person: p.Roles.Person}

	for _, column := range p.original.Columns {
		released, err := release.Column(column.Name)
		if err != nil {
			p.withheld = append(p.withheld, column.Name)
		}
		if err != nil || ignored.Has(column.Name) {
			continue
		}

		from := aligned.Sources{Original: column, Release: released, Hierarchy: p.Hierarchy}
		if p.Control != nil {
			if from.Control, err = p.Control.Column(column.Name); err != nil {
				return nil, lacking(column.Name)
			}
		}
		sources = append(sources, from)
	}

	for _, name := range release.Names() {
		if _, err := p.original.Column(name); err != nil {
			p.added = append(p.added, name)
		}
	}

	if len(sources) == 0 {
		return nil, fmt.Errorf(
			"the original and the release have no column in common to compare; the release starts with %q",
			release.Names()[0],
		)
	}
	return sources, nil
}

func lacking(column string) error {
	return fmt.Errorf("the control has no column %q; it needs the same columns as the original", column)
}

// admit adds a column to those that are compared, unless nothing in it can be read.
func (p *pair) admit(column *aligned.Column) {
	unread := Unread{Column: column.Name}
	foreign, informative, commonest := 0, 0, 0

	for i, rows := range index.Counts(column.Released, len(column.Labels)) {
		switch label := column.Labels[i]; {
		case label.Foreign && column.Missing.Has(label.Value): // some tools suppress a cell by leaving it blank
		case label.Foreign:
			foreign += rows
			if rows > commonest {
				commonest, unread.Example = rows, column.Texts[label.Value]
			}
		case label.Value != aligned.None && column.Missing.Has(label.Value):
		case label.Value != aligned.None || column.Held.Under(label.Covers) < column.Held.Total():
			informative += rows
		}
	}

	if foreign > 0 {
		unread.Share = float64(foreign) / float64(len(column.Released))
		unread.LeftOut = informative == 0
		p.unread = append(p.unread, unread)
	}
	if !unread.LeftOut {
		p.columns = append(p.columns, column)
	}
}

// among returns the compared columns that a list names.
func (p *pair) among(names []string) []*aligned.Column {
	return slices.DeleteFunc(
		slices.Clone(p.columns),
		func(c *aligned.Column) bool { return !slices.Contains(names, c.Name) },
	)
}

func namesOf(columns []*aligned.Column) []string {
	names := make([]string, len(columns))
	for c, column := range columns {
		names[c] = column.Name
	}
	return names
}
