package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// Recoding is a global recoding: one level for each column, and the copies of rows that become all *.
type Recoding struct {
	Levels  []int
	Starred []int32 // for each row, how many of its copies
	Cost    int64
	Bound   int64
}

// lattice searches the combinations of levels depth first, one column at a
// time. A row whose class is too small stays so whatever the later columns
// take, so the cost so far bounds a whole subtree.
type lattice struct {
	*problem.Table
	problem.Options
	ctx      context.Context
	nodes    [][][]int32 // for each column and level, each row's node
	most     int64       // starred copies
	allows   func(problem.Group) bool
	budget   int64
	allowed  int64 // the budget at the start
	reportAt int64 // the budget at which to report next
	levels   []int
	layers   []layer
	places   []int32 // scratch for each node
	seen     []int32
	best     Recoding
	unproven int64 // the least that any recoding could cost which was not fully weighed
}

// layer is the classes of k or more after some columns, and what is certain to be lost.
type layer struct {
	rows    []int32
	classes []class
	starred int64
	cost    int64
}

type class struct {
	end, size int32
	cost      int64
	stars     bool // all of its labels so far are *, so it may end in the class of the suppressed rows
}

// Search returns the global recoding that costs least and stars at most
// mostStarred copies of rows. Above[c][l][v] is the node at level l of column c
// for its value node v, counted from its root. The last level must be the root.
func Search(ctx context.Context, t *problem.Table, above [][][]int32, mostStarred int64, o problem.Options) Recoding {
	s := &lattice{
		Table: t, Options: o, ctx: ctx, most: mostStarred, allows: o.Allowed(t.ID),
		budget: int64(o.Effort.AnchorWork) + 200*int64(t.Size()*t.Width()), unproven: math.MaxInt64,
		levels: make([]int, t.Width()), layers: make([]layer, t.Width()+1), places: make([]int32, len(t.Parent)),
		nodes: make([][][]int32, t.Width()), best: Recoding{Cost: math.MaxInt64},
	}
	s.allowed, s.reportAt = s.budget, s.budget
	total := int32(0)
	for _, count := range t.Count {
		total += count
	}
	for c, levels := range above {
		for _, level := range levels {
			nodes := make([]int32, t.Size())
			for row := range nodes {
				nodes[row] = t.Roots[c] + level[t.Rows.Row(row)[c]-t.Roots[c]]
			}
			s.nodes[c] = append(s.nodes[c], nodes)
		}
		s.levels[c] = len(levels) - 1
	}
	s.layers[0] = layer{rows: index.Sequence(t.Size()), classes: []class{{int32(t.Size()), total, 0, true}}}
	s.climb()
	s.descend(0)
	s.best.Bound = min(s.best.Cost, s.unproven)
	return s.best
}

func (s *lattice) spent() bool { return s.budget < 0 || problem.Ended(s.ctx) }

// report tells the progress once for each hundredth of the budget.
func (s *lattice) report() {
	if s.budget > s.reportAt || s.best.Levels == nil {
		return
	}
	s.reportAt = s.budget - s.allowed/100
	s.ReportCost("trying levels", 1-float64(s.budget)/float64(s.allowed), float64(s.best.Cost))
}

// climb finds a good first recoding: from all stars, it lowers one column at a time while that helps.
func (s *lattice) climb() {
	weigh := func(from int) {
		for c := from; c < s.Width(); c++ {
			s.refine(c)
			if s.layers[c+1].cost >= s.best.Cost {
				return
			}
		}
		s.weigh()
	}
	weigh(0)
	for floor, before := s.budget/2, int64(-1); before != s.best.Cost && s.budget > floor && !s.spent(); {
		before = s.best.Cost
		base := slices.Clone(s.best.Levels)
		for c := 0; c < s.Width() && s.budget > floor && !s.spent(); c++ {
			copy(s.levels, base)
			for s.levels[c] = base[c] - 1; s.levels[c] >= max(0, base[c]-3); s.levels[c]-- {
				weigh(c)
			}
			s.levels[c] = base[c]
			s.refine(c)
		}
	}
}

func (s *lattice) descend(c int) {
	if c == s.Width() {
		s.weigh()
		return
	}
	for level := range s.nodes[c] {
		if s.spent() {
			s.unproven = min(s.unproven, s.layers[c].cost)
			return
		}
		if level > 0 && slices.Equal(s.nodes[c][level], s.nodes[c][level-1]) {
			continue
		}
		s.levels[c] = level
		s.refine(c)
		if s.layers[c+1].cost < s.best.Cost && s.layers[c+1].starred <= s.most {
			s.descend(c + 1)
		}
	}
}

// refine splits each class of layer c by the nodes of column c at its current level.
func (s *lattice) refine(c int) {
	s.report()
	from := &s.layers[c]
	to := &s.layers[c+1]
	nodes := s.nodes[c][s.levels[c]]
	rows := slices.Grow(to.rows[:0], len(from.rows))[:len(from.rows)]
	classes := to.classes[:0]
	starred := from.starred
	cost := int64(0)
	start, filled := int32(0), int32(0)
	sizes := make([]int32, 0, 16)
	for _, old := range from.classes {
		members := from.rows[start:old.end]
		start, s.seen, sizes = old.end, s.seen[:0], sizes[:0]
		for _, row := range members {
			if s.places[nodes[row]] == 0 {
				s.seen = append(s.seen, nodes[row])
				sizes = append(sizes, 0, 0)
				s.places[nodes[row]] = int32(len(sizes))
			}
			at := s.places[nodes[row]]
			sizes[at-1]++
			sizes[at-2] += s.Count[row]
		}
		for i, node := range s.seen {
			size, distinct := sizes[2*i], sizes[2*i+1]
			s.places[node] = filled
			stars := old.stars && node == s.Roots[c]
			if int(size) < s.K && !stars {
				s.places[node], starred = -1, starred+int64(size)
				continue
			}
			filled += distinct
			classes = append(classes, class{filled, size, old.cost + s.Cost[node], stars})
			cost += int64(size) * (old.cost + s.Cost[node])
		}
		for _, row := range members {
			if at := &s.places[nodes[row]]; *at >= 0 {
				rows[*at] = row
				*at++
			}
		}
		for _, node := range s.seen {
			s.places[node] = 0
		}
	}
	s.budget -= int64(50 + 4*len(from.rows))
	*to = layer{rows[:filled], classes, starred, cost + starred*s.Full}
}

// weigh completes the recoding with the current levels, and keeps it if it is the best.
func (s *lattice) weigh() {
	last := s.layers[s.Width()]
	s.budget -= int64(4 * s.Size())
	w := suppression{lattice: s, cost: last.cost, count: last.starred, starred: slices.Clone(s.Count)}
	start := int32(0)
	for _, c := range last.classes {
		members := last.rows[start:c.end]
		start = c.end
		for _, row := range members {
			w.starred[row] = 0
		}
		switch kept := (standing{members, int64(c.size), s.Full - c.cost}); {
		case c.stars:
			w.stars = members
			w.starsSize = int64(c.size)
		case s.NewCondition != nil && !s.allows(members):
			w.star(kept, kept.size)
		default:
			w.standing = append(w.standing, kept)
		}
	}
	if s.Mixed && w.count > last.starred {
		s.unproven = min(s.unproven, last.cost) // starring only some rows of a failing class might do
	}
	if w.cost >= s.best.Cost || w.count > s.most {
		return
	}
	least := w.cost
	if s.NewCondition == nil {
		w.suppressUpToK()
	} else if w.suppressUntilAllowed() {
		s.unproven = min(s.unproven, least)
	}
	if w.cost < s.best.Cost && w.count <= s.most {
		s.best = Recoding{Levels: slices.Clone(s.levels), Starred: w.starred, Cost: w.cost}
	}
}
