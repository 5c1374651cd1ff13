package attack

import (
	"math"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
)

// measure is a way to say how far a person is from a class. It is a sum over the axes, of terms that are not negative.
type measure int

const (
	// byDistance is the squared distance. Among the classes that cover a person, the narrowest comes first.
	byDistance measure = iota
	// byChance is the logarithm of how many people come as close, axis by axis. It weighs a shared rare
	// value highly, and forgives a single column that is far off.
	byChance
)

const (
	// candidates is how many classes each measure proposes for a person. The attacks look at no others.
	candidates = 6
	// chanceShare is how many times less a search by chance may look at.
	chanceShare = 5
	// tieBreak makes a label's width count for less than any real distance.
	tieBreak = 1e-10
)

// ranked is a node or a row of the tree, with its cost or a lower bound on the cost of its rows.
type ranked struct {
	cost float64
	at   int32
}

// searcher finds the classes closest to a person. It is one thread's scratch space.
type searcher struct {
	classes *tree
	scan    *scan // if set, all classes are measured, and the tree only holds them
	// budget limits the nodes and classes that one search of the tree looks at. The most promising come first.
	budget int

	person []int32   // a rank for each axis
	own    []float64 // the logarithm of how many people hold each
	open   []ranked  // a heap
	best   []ranked
	costs  []float64 // of a scan
}

// roughLog is the logarithm to base 2, joined up by straight lines between the powers. It keeps the order of its arguments.
func roughLog(rows int32) float64 {
	const mantissa, bias = 1 << 23, 127
	return float64(math.Float32bits(float32(rows)))/mantissa - bias
}

// closest appends the rows of the tree that are closest to a person, unless they are listed already.
func (s *searcher) closest(found, person []int32, by measure) []int32 {
	s.person, s.own = person, s.own[:0]
	for c, a := range s.classes.axes {
		s.own = append(s.own, roughLog(a.Known.Of(person[c])))
	}

	if s.best = s.best[:0]; s.scan != nil {
		s.scanAll(by)
	} else {
		s.searchTree(by)
	}

	for _, each := range s.best {
		if !slices.Contains(found, each.at) {
			found = append(found, each.at)
		}
	}
	return found
}

func (s *searcher) searchTree(by measure) {
	// The bounds on chance are too weak to end a search early, and its best classes turn up soon.
	budget := s.budget
	if by == byChance {
		budget /= chanceShare
	}

	s.open = append(s.open[:0], ranked{})
	for spent := 0; len(s.open) > 0 && (spent < budget || len(s.best) == 0); {
		next := s.pop()
		if next.cost >= s.worst() {
			break
		}
		spent += s.descend(next.at, by)
	}
}

// descend follows the more promising child down to a leaf, and returns how many nodes and classes it looked at.
func (s *searcher) descend(at int32, by measure) (spent int) {
	n := s.classes.nodes[at]
	for n.left != 0 {
		first, second := ranked{s.bound(n.left, by), n.left}, ranked{s.bound(n.right, by), n.right}
		if second.cost < first.cost {
			first, second = second, first
		}
		spent += 2

		if first.cost >= s.worst() {
			return spent
		}
		s.push(second)
		n = s.classes.nodes[first.at]
	}

	for row := n.from; row < n.to; row++ {
		if cost := s.cost(row, by, s.worst()); cost < s.worst() {
			s.keep(ranked{cost, row})
		}
	}
	return spent + int(n.to-n.from)
}

func (s *searcher) worst() float64 {
	if len(s.best) < candidates {
		return math.Inf(1)
	}
	return s.best[candidates-1].cost
}

func (s *searcher) keep(row ranked) {
	at := len(s.best)
	for at > 0 && s.best[at-1].cost > row.cost {
		at--
	}

	s.best = slices.Insert(s.best, at, row)
	s.best = s.best[:min(len(s.best), candidates)]
}

// cost measures a class. It gives up once it has reached a limit.
func (s *searcher) cost(row int32, by measure, limit float64) (sum float64) {
	for c, label := range s.classes.row(row) {
		if sum += s.labelTerm(c, label, by); sum >= limit {
			break
		}
	}
	return sum
}

func (s *searcher) labelTerm(c int, label int32, by measure) float64 {
	a := s.classes.axes[c]
	return s.term(c, a.nearest(label, s.person[c]), a.boxes[label].rows, by)
}

// term is one axis's part of the cost, for a label of some rows whose value nearest to the person's is given.
func (s *searcher) term(c int, nearest, rows int32, by measure) float64 {
	a, rank := s.classes.axes[c], s.person[c]

	switch {
	case nearest == rank && by == byDistance:
		return tieBreak * max(0, roughLog(rows)-s.own[c])
	case nearest == rank:
		return max(0, roughLog(rows)-s.own[c])
	case by == byDistance:
		return a.squared(rank, nearest)
	default:
		return roughLog(a.asClose(rank, nearest, rows)) - s.own[c]
	}
}

// bound is at most the cost of any class in a node, but for the breaking of ties.
func (s *searcher) bound(at int32, by measure) (sum float64) {
	boxes := s.classes.boxesOf(at)

	for c, a := range s.classes.axes {
		b, rank := &boxes[c], s.person[c]

		nearest := min(max(rank, b.first), b.last)
		if rank >= a.ordered && !b.mayCover(rank) || rank < a.ordered && b.first >= a.ordered {
			nearest = aligned.None
		}

		term := s.term(c, nearest, b.rows, by)
		if by == byDistance && b.last >= a.ordered {
			term = min(term, a.mismatch) // a label without numbers may be nearer than any number
		}
		sum += term
	}
	return sum
}

func (s *searcher) push(node ranked) {
	s.open = append(s.open, node)

	for at := len(s.open) - 1; at > 0 && s.open[(at-1)/2].cost > node.cost; at = (at - 1) / 2 {
		s.open[at], s.open[(at-1)/2] = s.open[(at-1)/2], node
	}
}

func (s *searcher) pop() ranked {
	top, last := s.open[0], len(s.open)-1
	s.open[0] = s.open[last]
	s.open = s.open[:last]

	for at, child := 0, 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last && s.open[child+1].cost < s.open[child].cost {
			child++
		}
		if s.open[at].cost <= s.open[child].cost {
			break
		}
		s.open[at], s.open[child] = s.open[child], s.open[at]
	}
	return top
}
