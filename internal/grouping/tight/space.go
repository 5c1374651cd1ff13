package tight

import (
	"math"

	"github.com/kithdata/kith/internal/kernel"
)

// Space says what the lanes, coordinates and categories of a row stand for. Costs are in its units. A group costs
// its width for each of its rows, the scatter of its points once, and the changes that make its categories equal.
type Space struct {
	boxes       kernel.Boxes
	offset      int32
	axes        []axis
	scalars     []axis // those that the kernels cannot weigh
	coordinates int
	categories
	// Merged says that a row may stand for several values of a column.
	Merged bool
}

type axisKind int

const (
	rangeAxis    axisKind = iota // two lanes: the highest place, and the top less the lowest
	gappyAxis                    // the same for a column with special values, which are a set beside it
	setAxis                      // one lane of bits
	wideAxis                     // one lane that numbers a category; there are too many for bits
	treeAxis                     // one lane with a node of a hierarchy
	meanAxis                     // one coordinate
	categoryAxis                 // one category
)

// axis is a direction in which rows can be sorted and cut.
type axis struct {
	kind              axisKind
	at                int     // its first lane, its coordinate or its category
	unit              int32   // the cost of one more value under a label
	parent, end, cost []int32 // of a tree's nodes
}

// NewSpace returns a space without columns.
func NewSpace(k kernel.Kernel) *Space {
	s := &Space{}
	s.boxes.Kernel = k
	s.changes.Kernel = k
	return s
}

func (s *Space) addLane(weight int32, set bool) int {
	b := &s.boxes
	if b.Used == len(b.Weights) {
		b.Weights = append(b.Weights, make([]int32, kernel.Lanes)...)
		b.Sets = append(b.Sets, make([]uint32, kernel.Lanes)...)
	}
	b.Weights[b.Used] = weight
	if set {
		b.Sets[b.Used] = math.MaxUint32
	}
	b.Used++
	return b.Used - 1
}

// Encoder writes a column's part of a row, on top of what is there.
type Encoder func(lanes []uint32, low, high int)

// AddRange adds a column of ordered values, at places 0 to values-1, and of tokens beside them, as in AddSet.
// Its encoder takes the first and last place of a value's step, or -1 and a token.
func (s *Space) AddRange(values int, sizes []int, unit int32) Encoder {
	top := values - 1
	at := s.addLane(unit, false)
	s.addLane(unit, false)
	encodeRange := func(lanes []uint32, low, high int) {
		lanes[at] = max(lanes[at], uint32(high))
		lanes[at+1] = max(lanes[at+1], uint32(top-low))
	}
	if len(sizes) == 0 {
		s.offset -= int32(top) * unit
		s.axes = append(s.axes, axis{kind: rangeAxis, at: at, unit: unit})
		return encodeRange
	}

	// A group need not have a range, so the offset of the two lanes goes into a token that each value on the scale has.
	s.axes = append(s.axes, axis{kind: gappyAxis, at: at, unit: unit})
	encodeToken := s.AddSet(append([]int{1 - top}, sizes...), unit)
	return func(lanes []uint32, low, high int) {
		if low < 0 {
			encodeToken(lanes, high+1, 0)
			return
		}
		encodeRange(lanes, low, high)
		encodeToken(lanes, 0, 0)
	}
}

// AddSet adds a column of tokens, each of which stands for some number of values. Its encoder takes a token.
func (s *Space) AddSet(sizes []int, unit int32) Encoder {
	const mostBits = 8 * 32
	s.offset -= unit
	if len(sizes) > mostBits {
		a := axis{kind: wideAxis, at: s.addLane(0, false), unit: unit}
		for _, size := range sizes {
			a.cost = append(a.cost, int32(size)*unit)
		}
		s.axes = append(s.axes, a)
		s.scalars = append(s.scalars, a)
		return func(lanes []uint32, token, _ int) { lanes[a.at] = uint32(token) }
	}
	laneOf := make([]int, len(sizes))
	bitOf := make([]uint32, len(sizes))
	for token, size := range sizes {
		if token > 0 && size == sizes[token-1] && bitOf[token-1] < 1<<31 {
			laneOf[token] = laneOf[token-1]
			bitOf[token] = bitOf[token-1] << 1
			continue
		}
		laneOf[token] = s.addLane(int32(size)*unit, true)
		bitOf[token] = 1
		s.axes = append(s.axes, axis{kind: setAxis, at: laneOf[token], unit: unit})
	}
	return func(lanes []uint32, token, _ int) { lanes[laneOf[token]] |= bitOf[token] }
}

// AddTree adds a column with a hierarchy in preorder, and the cost of each node. Its encoder takes a node.
func (s *Space) AddTree(parent, cost []int32) Encoder {
	a := axis{kind: treeAxis, at: s.addLane(0, false), parent: parent, cost: cost, end: make([]int32, len(parent))}
	for node := len(parent) - 1; node >= 0; node-- {
		a.end[node] = max(a.end[node], int32(node+1))
		a.end[parent[node]] = max(a.end[parent[node]], a.end[node])
	}
	s.axes = append(s.axes, a)
	s.scalars = append(s.scalars, a)
	return func(lanes []uint32, node, _ int) { lanes[a.at] = uint32(node) }
}

// AddCoordinate adds a number whose squared distance from its group's mean is its cost.
func (s *Space) AddCoordinate() int {
	s.axes = append(s.axes, axis{kind: meanAxis, at: s.coordinates})
	s.coordinates++
	return s.coordinates - 1
}

// wideLanes is the size from which a row is wide. About twenty columns of numbers reach it as ranges.
const wideLanes = 40

// usedLanes counts the lanes, coordinates and categories of a row.
func (s *Space) usedLanes() int { return s.boxes.Used + s.coordinates + s.changes.Used }

func (s *Space) wide() bool { return s.usedLanes() >= wideLanes }

// scatters reports whether a group costs more than its width.
func (s *Space) scatters() bool { return s.coordinates > 0 || s.changes.Used > 0 }

func (a *axis) join(x, y int32) int32 {
	for y < x || y >= a.end[x] {
		x = a.parent[x]
	}
	return x
}
