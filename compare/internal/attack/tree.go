package attack

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// tree is a k-d tree of rows: the classes of a release, or the rows of an original.
type tree struct {
	axes  []*axis
	boxOf func(axis int, cell int32) box

	cells []int32 // row after row, in the tree's order
	ids   []int32 // the number that each row came with
	nodes []node
	boxes []box // for each node, one for each axis
}

// node holds the rows from one up to another. A leaf has no children, which are then 0.
type node struct{ from, to, left, right int32 }

const (
	leafRows = 12
	// splitSample rows decide where a node is split.
	splitSample = 17
)

// newTree takes cells over, and reorders them.
func newTree(axes []*axis, cells []int32, boxOf func(axis int, cell int32) box) *tree {
	t := &tree{axes: axes, boxOf: boxOf, cells: cells, ids: index.Sequence(len(cells) / len(axes))}
	t.split(0, int32(len(t.ids)))

	// Children come after their parent.
	t.boxes = make([]box, len(t.nodes)*len(axes))
	for at := int32(len(t.nodes)) - 1; at >= 0; at-- {
		t.enclose(at)
	}
	return t
}

func (t *tree) row(at int32) []int32 { return t.cells[int(at)*len(t.axes):][:len(t.axes)] }

func (t *tree) boxesOf(at int32) []box { return t.boxes[int(at)*len(t.axes):][:len(t.axes)] }

// key orders the cells of an axis.
func (t *tree) key(row int32, axis int) int32 {
	b := t.boxOf(axis, t.row(row)[axis])
	return b.first + b.last
}

func (t *tree) split(from, to int32) int32 {
	at := int32(len(t.nodes))
	t.nodes = append(t.nodes, node{from: from, to: to})
	if to-from <= leafRows {
		return at
	}

	axis, pivot, found := t.widest(from, to)
	if !found {
		axis, pivot, found = t.anyDifference(from, to)
	}
	if !found {
		return at
	}

	middle := t.partition(from, to, axis, pivot)
	left := t.split(from, middle)
	right := t.split(middle, to)
	t.nodes[at].left, t.nodes[at].right = left, right

	return at
}

// widest finds the axis along which a sample of the rows differs most, and a key that has rows below it and not below it.
func (t *tree) widest(from, to int32) (axis int, pivot int32, found bool) {
	var sample, keys [splitSample]int32
	for i := range sample {
		sample[i] = from + int32(index.Mix(uint64(from)<<32|uint64(to), uint64(i))>>32%uint64(to-from))
	}

	widest := 0.0
	for c, a := range t.axes {
		width := 0.0
		for i, row := range sample[1:] {
			width += a.apart(t.boxOf(c, t.row(row)[c]), t.boxOf(c, t.row(sample[i])[c]))
		}
		if width > widest {
			axis, widest = c, width
		}
	}

	for i, row := range sample {
		keys[i] = t.key(row, axis)
	}
	slices.Sort(keys[:])

	return axis, max(keys[splitSample/2], keys[0]+1), keys[0] < keys[splitSample-1]
}

// anyDifference looks at all rows, for when those of the sample are alike.
func (t *tree) anyDifference(from, to int32) (axis int, pivot int32, found bool) {
	for row := from + 1; row < to; row++ {
		for c := range t.axes {
			if one, other := t.key(from, c), t.key(row, c); one != other {
				return c, max(one, other), true
			}
		}
	}
	return 0, 0, false
}

// partition moves the rows whose key is below the pivot to the front, and returns where the others start.
func (t *tree) partition(from, to int32, axis int, pivot int32) int32 {
	for from < to {
		if t.key(from, axis) < pivot {
			from++
			continue
		}

		to--
		if t.key(to, axis) >= pivot {
			continue
		}

		one, other := t.row(from), t.row(to)
		for c := range one {
			one[c], other[c] = other[c], one[c]
		}
		t.ids[from], t.ids[to] = t.ids[to], t.ids[from]
		from++
	}
	return from
}

func (t *tree) enclose(at int32) {
	n, boxes := t.nodes[at], t.boxesOf(at)
	if n.left != 0 {
		copy(boxes, t.boxesOf(n.left))
		for c, other := range t.boxesOf(n.right) {
			boxes[c].join(other)
		}
		return
	}

	for row := n.from; row < n.to; row++ {
		for c, cell := range t.row(row) {
			if row == n.from {
				boxes[c] = t.boxOf(c, cell)
			} else {
				boxes[c].join(t.boxOf(c, cell))
			}
		}
	}
}
