package compare

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/internal/grouping/utility"
	"github.com/kithdata/kith/internal/values/index"
)

// Utility is what a release keeps. A label is read as an analyst would: its rows are spread
// over the values under it as the original's are.
type Utility struct {
	// Marginals is NIST's k-marginal score: 1000 × (1 − the mean total variation distance of the two-way tables).
	Marginals float64 `json:"marginals"`
	Pairs     int     `json:"pairs"` // how many tables; a sample of all if there are very many
	// ControlMarginals is the control's score, which shows how far a fresh sample of its size is from the original.
	ControlMarginals *float64 `json:"control_marginals,omitempty"`

	Counts
	SmallGroups SmallGroups `json:"small_groups"`
}

// Counts holds the QueryError, the distribution of each of the Columns before and after, and their
// Correlations, as a release's own report does.
type Counts = utility.Report

// SmallGroups says what became of the categories and codes that at least 5 rows, and at most a twentieth of all, hold.
type SmallGroups struct {
	Count    int `json:"count"`
	Vanished int `json:"vanished"` // no cell of the release stands for one of them alone
	// Error is the median relative error of their sizes.
	Error float64 `json:"error"`
	// MostChanged lists up to ten: those that vanished, and then those with the largest relative errors.
	MostChanged []Group `json:"most_changed"`
}

// Group is the rows with one value. After is scaled to the size of the original.
type Group struct {
	Column   string  `json:"column"`
	Value    string  `json:"value"`
	Before   int     `json:"before"`
	After    float64 `json:"after"`
	Vanished bool    `json:"vanished"`
}

const (
	// leastNamed rows must hold a category for the result to name it.
	leastNamed = 5
	// A group is small up to smallShare of the rows.
	smallShare   = 0.05
	listedGroups = 10
)

func (p *pair) measureUtility(ctx context.Context) (u Utility, err error) {
	if err := p.marginals(ctx, &u); err != nil {
		return u, err
	}

	u.Counts = *p.counts()
	u.SmallGroups = p.smallGroups()

	return u, ctx.Err()
}

// counts hands the tables to the code that measures kith's own releases, so that both report the same figures.
func (p *pair) counts() *Counts {
	columns := make([]*utility.Column, len(p.columns))
	released := &utility.Release{Of: index.Sequence(len(p.columns[0].Released))}
	cells := make([]int32, len(released.Of)*len(columns))

	for c, column := range p.columns {
		for row, label := range column.Released {
			cells[row*len(columns)+c] = int32(len(released.Labels)) + int32(label)
		}

		var below []int32
		columns[c], below = heldValues(column)
		for _, label := range column.Labels {
			released.Labels = append(released.Labels, onHeldValues(column, label, below))
		}
	}

	released.Patterns = slices.Collect(slices.Chunk(cells, len(columns)))
	return utility.Measure(columns, released, leastNamed, p.Threads)
}

// heldValues describes a column by the values that the original holds. It also counts those below each rank.
func heldValues(column *aligned.Column) (held *utility.Column, below []int32) {
	held = &utility.Column{Name: column.Name, Dates: column.Dated}
	below = make([]int32, 1, len(column.Texts)+1)

	var ranks []int32 // by place
	for rank := range int32(len(column.Texts)) {
		if column.Held.Of(rank) > 0 {
			ranks = append(ranks, rank)
		}
		below = append(below, int32(len(ranks)))
	}

	numbers := below[column.Ordered()]
	slices.SortFunc(ranks[numbers:], func(a, b int32) int { return cmp.Compare(column.Texts[a], column.Texts[b]) })

	held.Order = make([]int32, len(ranks))
	for place, rank := range ranks {
		held.Order[below[rank]] = int32(place)
		held.Texts = append(held.Texts, column.Texts[rank])
		if rank < column.Ordered() {
			held.Numbers = append(held.Numbers, column.Positions[rank])
		}
	}

	held.Places = make([]int32, len(column.Original))
	for row, rank := range column.Original {
		held.Places[row] = held.Order[below[rank]]
	}
	return held, below
}

// onHeldValues says which of the original's values a label covers. A new number counts as the nearest.
func onHeldValues(column *aligned.Column, label aligned.Label, below []int32) (on utility.Label) {
	covers := label.Covers
	if label.Value != aligned.None && label.Value < column.Ordered() {
		nearest := column.Nearest(label.Value, column.Held)
		covers = index.Spans{{First: nearest, Last: nearest}}
		on.Mean = &column.Positions[label.Value]
	}

	for _, span := range covers {
		on.Spans = append(on.Spans, utility.Span{From: below[span.First], To: below[span.Last+1]})
	}
	return on
}

func (p *pair) smallGroups() SmallGroups {
	groups := []Group{}
	for _, column := range p.columns {
		groups = append(groups, smallGroupsOf(column)...)
	}

	s := SmallGroups{Count: len(groups), MostChanged: groups}
	if len(groups) == 0 {
		return s
	}

	relative := func(g Group) float64 { return math.Abs(g.After/float64(g.Before) - 1) }
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(relative(b), relative(a)) })
	s.Error = (relative(groups[len(groups)/2]) + relative(groups[(len(groups)-1)/2])) / 2

	vanished := slices.DeleteFunc(slices.Clone(groups), func(g Group) bool { return !g.Vanished })
	changed := slices.DeleteFunc(
		groups,
		func(g Group) bool { return g.Vanished || math.Round(g.After) == float64(g.Before) },
	)

	s.Vanished = len(vanished)
	s.MostChanged = slices.Concat(vanished, changed)
	s.MostChanged = append([]Group{}, s.MostChanged[:min(len(s.MostChanged), listedGroups)]...)

	return s
}

// smallGroupsOf measures a column's small categories, and its small codes if it has only a few numbers.
func smallGroupsOf(column *aligned.Column) (groups []Group) {
	first := column.Ordered()
	if column.Distinct() <= numberBins {
		first = 0
	}

	// Each value that is held has a bin of its own.
	bins := index.Sequence(len(column.Texts))
	for rank := range column.Ordered() {
		if bins[rank] = 0; first == 0 {
			bins[rank] = column.Nearest(rank, column.Held)
		}
	}

	after := make([]float64, len(bins))
	named := make([]bool, len(bins))
	scale := float64(len(column.Original)) / float64(len(column.Released))
	rows := index.Counts(column.Released, len(column.Labels))

	for i, shares := range column.Spread(bins) {
		for _, share := range shares {
			after[share.Bin] += scale * share.Part * float64(rows[i])
			named[share.Bin] = named[share.Bin] || rows[i] > 0 && len(shares) == 1
		}
	}

	for rank := first; int(rank) < len(bins); rank++ {
		if held := column.Held.Of(rank); held >= leastNamed && float64(held) <= smallShare*float64(len(column.Original)) {
			groups = append(groups, Group{column.Name, column.Texts[rank], int(held), after[rank], !named[rank]})
		}
	}
	return groups
}
