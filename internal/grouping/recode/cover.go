package recode

import (
	"context"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping"
	"github.com/kithdata/kith/internal/grouping/lattice"
	"github.com/kithdata/kith/internal/grouping/parts"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/utility"
	"github.com/kithdata/kith/internal/values/index"
)

// Labelled gives each row of a table a pattern: a label for each quasi-identifier.
type Labelled struct {
	Meanings []Meaning // of the labels of all columns
	Patterns [][]int32
	Of       []int32  // each row's pattern
	Changes  []Change // for each column; nil if all labels are true of their rows
	Bound    int64
}

// Change sums over the cells of a column in which each class gets one value.
type Change struct {
	Loss    float64
	Exact   int // cells that keep their value
	Blanked int // by how many the missing cells have grown
}

func (c *Change) add(loss float64, isMissing, wasMissing bool) {
	if isMissing && !wasMissing {
		c.Blanked++
	} else if wasMissing && !isMissing {
		c.Blanked--
	}
	if c.Loss += loss; loss == 0 {
		c.Exact++
	}
}

// Meaning is a label, what a cell loses by it, and the values under it.
type Meaning struct {
	Text string
	Loss float64
	utility.Label
	point point // of a mean or a typical value, whose loss depends on the cell
}

// Cells returns each row's value nodes, one row after another.
func (s *Scheme) Cells(table *ingest.Table) []int32 {
	return s.cellsOf(table, &units{rows: index.Sequence(table.Rows())})
}

func (s *Scheme) cellsOf(table *ingest.Table, u *units) []int32 {
	columns, _ := table.Select(s.Roles.QuasiIdentifiers...) // the roles are resolved
	cells := make([]int32, u.count()*s.width())
	for c, column := range columns.Columns {
		nodes := s.Hierarchies[c].Levels[0]
		root := s.Forest.Roots[c]
		for unit := range u.count() {
			rows := u.of(int32(unit))
			node := root + nodes[column.Codes[rows[0]]]
			for _, row := range rows[1:] {
				node = s.Forest.Join(node, root+nodes[column.Codes[row]])
			}
			cells[unit*s.width()+c] = node
		}
	}
	return cells
}

// graph is a table as grouping sees it, with the way back to its rows.
type graph struct {
	*problem.Table
	options problem.Options
	units   *units
	order   []int32
	next    []int32 // where in order each row's next copy is
}

func (s *Scheme) graph(table *ingest.Table, o problem.Options) *graph {
	g := &graph{units: s.newUnits(table)}
	g.options = s.searchOptions(table, g.units, o)
	g.Table, g.order = problem.NewTable(s.Forest, s.cellsOf(table, g.units), g.options.NewCondition == nil)
	g.next = make([]int32, len(g.Count))
	for row := 1; row < len(g.next); row++ {
		g.next[row] = g.next[row-1] + g.Count[row-1]
	}
	return g
}

// take returns the unit for the next copy of a row of the graph.
func (g *graph) take(row int32) int32 {
	g.next[row]++
	return g.order[g.next[row]-1]
}

func (s *Scheme) newLabelled(g *graph, bound int64) *Labelled {
	return &Labelled{Meanings: s.meanings, Of: make([]int32, len(g.units.rows)), Bound: bound * g.units.fewestRows()}
}

func (g *graph) label(l *Labelled, groups []problem.Group) {
	for _, group := range groups {
		for _, row := range group {
			g.units.assign(l, g.take(row), len(l.Patterns))
		}
		l.Patterns = append(l.Patterns, g.Closure(nil, group))
	}
}

// Allows reports whether all rows of a table may form one class, and so whether they can be released at all.
func (s *Scheme) Allows(table *ingest.Table) bool {
	newCondition := s.conditions(table)
	return table.Rows() >= s.Requirements.K && (newCondition == nil || newCondition()(index.Sequence(table.Rows())))
}

// Local gives each group the most specific labels that its rows share.
func (s *Scheme) Local(ctx context.Context, table *ingest.Table, o problem.Options) *Labelled {
	if s.Tight {
		return s.searchTight(ctx, table, o)
	}
	g := s.graph(table, o)
	cover := grouping.CoverTable(ctx, g.Table, g.options)
	l := s.newLabelled(g, cover.Bound)
	g.label(l, cover.Groups)
	return l
}

// Loss is what a table loses under its labels.
func (s *Scheme) Loss(l *Labelled) float64 {
	return s.Describe(s.Usage(l, int32(len(l.Patterns))), s.Roles.QuasiIdentifiers, nil).Loss
}

// Within is Local with at most o.MostClasses classes, and a bound on all such releases.
// It returns nil if no search can keep to a budget with these settings and this table.
func (s *Scheme) Within(ctx context.Context, table *ingest.Table, o problem.Options) *Labelled {
	if s.Tight || s.Linked || s.conditions(table) != nil {
		return nil
	}

	g := s.graph(table, o)
	cover, done := grouping.CoverWithin(ctx, g.Table, g.options)
	if !done {
		return nil
	}
	l := s.newLabelled(g, cover.Bound)
	g.label(l, cover.Groups)
	return l
}

// Part is Local for one part of a plan. The patterns from worst on are those
// of the groups that should be released again, with those of the other parts.
func (s *Scheme) Part(ctx context.Context, table *ingest.Table, o problem.Options) (l *Labelled, worst int32) {
	if s.Tight {
		l = s.searchTight(ctx, table, o)
		return l, int32(len(l.Patterns))
	}
	g := s.graph(table, o)
	cover, aside := parts.CoverOne(ctx, grouping.CoverTable, g.Table, g.options)
	l = s.newLabelled(g, cover.Bound)
	g.label(l, cover.Groups)
	g.label(l, aside)
	return l, int32(len(cover.Groups))
}

// Global takes one level for each column and stars at most mostStarred rows. It returns the levels too.
func (s *Scheme) Global(
	ctx context.Context,
	table *ingest.Table,
	mostStarred int64,
	o problem.Options,
) (*Labelled, []int) {
	above := make([][][]int32, s.width())
	for c, h := range s.Hierarchies {
		for _, level := range h.Levels {
			nodes := index.Sequence(len(h.Labels))
			for code, label := range level {
				// The rows of one person can lie at any node between a value and its label.
				for node := h.Levels[0][code]; node > label; node = h.Parent[node] {
					if s.Linked || node == h.Levels[0][code] {
						nodes[node] = label
					}
				}
			}
			above[c] = append(above[c], nodes)
		}
	}
	g := s.graph(table, o)
	best := lattice.Search(ctx, g.Table, above, mostStarred, g.options)
	l := s.newLabelled(g, best.Bound)
	l.Patterns = [][]int32{s.Forest.Roots}
	for row, count := range g.Count {
		pattern := make([]int32, s.width())
		for c, node := range g.Rows.Row(row) {
			pattern[c] = s.Forest.Roots[c] + above[c][best.Levels[c]][node-s.Forest.Roots[c]]
		}
		for copied := range count {
			unit := g.take(int32(row))
			if copied >= best.Starred[row] {
				g.units.assign(l, unit, len(l.Patterns))
			}
		}
		l.Patterns = append(l.Patterns, pattern)
	}
	return l, best.Levels
}

// Plan cuts a sample, which is the given share of all rows, into parts of at most the given size.
func (s *Scheme) Plan(sample *ingest.Table, share float64, most int) *parts.Plan {
	t, _ := problem.NewTable(s.Forest, s.Cells(sample), false)
	return parts.NewPlan(
		t,
		problem.Options{K: 1 + int(share*float64(s.Requirements.K)), NewCondition: s.conditions(sample)},
		most,
	)
}

// Utility compares a table that is in memory with its labels.
func (s *Scheme) Utility(table *ingest.Table, l *Labelled, threads int) *utility.Report {
	selected, _ := table.Select(s.Roles.QuasiIdentifiers...) // the roles are resolved
	columns := make([]*utility.Column, s.width())
	for c, v := range s.values {
		column := &utility.Column{
			Name:    v.column.Name,
			Numbers: v.numbers,
			Dates:   !v.scale.Numeric(),
			Order:   s.labellers[c].order(),
			Places:  make([]int32, table.Rows()),
		}
		for place := range int32(len(v.codes)) {
			column.Texts = append(column.Texts, v.text(place))
		}
		for row, code := range selected.Columns[c].Codes {
			column.Places[row] = v.placeOf[code]
		}
		columns[c] = column
	}
	released := &utility.Release{Patterns: l.Patterns, Of: l.Of, Labels: make([]utility.Label, len(l.Meanings))}
	for i, m := range l.Meanings {
		released.Labels[i] = m.Label
	}
	return utility.Measure(columns, released, s.Requirements.K, threads)
}
