package exact

import (
	"math"
	"slices"

	"github.com/kithdata/kith/internal/kernel"
)

// partners collects the later vertices on a branch's side that have enough of its own vertex's neighbours.
// How many of those a vertex has is its overlap.
type partners struct {
	vertices    []int32 // ascending
	least       int
	withOverlap []int32 // how many vertices have each overlap above 0
}

func (p *partners) reset(own, least int) {
	p.vertices, p.least = p.vertices[:0], least
	p.withOverlap = slices.Grow(p.withOverlap[:0], own+1)[:own+1]
	clear(p.withOverlap)
}

func (p *partners) add(vertex int32, overlap int) {
	p.withOverlap[overlap]++
	if overlap >= p.least {
		p.vertices = append(p.vertices, vertex)
	}
}

// bound is a number of attributes that no group in the branch exceeds, whatever the target. People is how many it lacks.
func (p *partners) bound(side, people int) int {
	if side == attributeSide {
		return len(p.vertices) + 1
	}

	overlap := len(p.withOverlap) - 1
	for ; overlap > 0; overlap-- {
		if people -= int(p.withOverlap[overlap]); people <= 0 {
			break
		}
	}
	return overlap
}

// overlapSource reads the top of a branch from the tree.
type overlapSource interface {
	// meet adds each later vertex on the branch's side that has any of own.
	meet(into *partners, b branch, own []int32)
	// fill writes the conflicts of those that meet has just found: a row for each, and a column for each of own.
	fill(tiles *kernel.Tiles, b branch, partners, own []int32)
}

// listOverlaps reads lists of neighbours, which suits a graph of any size.
type listOverlaps struct {
	tree    *Tree
	meter   *Meter
	scratch []int32 // for each vertex of a side; all 0 between calls
	met     []int32
}

func (l *listOverlaps) meet(into *partners, b branch, own []int32) {
	if l.scratch == nil {
		l.scratch = make([]int32, max(l.tree.rows[personSide].People(), l.tree.rows[attributeSide].People()))
		l.met = make([]int32, len(l.scratch)+1)
	}

	overlaps, met, count := l.scratch, l.met, 0
	for _, neighbour := range own {
		row := l.tree.neighbours(1-b.side, int(neighbour), b.first[b.side]+1)
		l.meter.spend(30 + 2*len(row))
		for _, vertex := range row {
			met[count] = vertex
			count += int(uint32(overlaps[vertex]-1) >> 31) // without a branch: only a new one stays
			overlaps[vertex]++
		}
	}

	for _, vertex := range met[:count] {
		into.add(vertex, int(overlaps[vertex]))
		overlaps[vertex] = 0
	}
	slices.Sort(into.vertices)
}

func (l *listOverlaps) fill(tiles *kernel.Tiles, b branch, partners, own []int32) {
	places := l.scratch
	for place, vertex := range own {
		places[vertex] = int32(place + 1)
	}

	tiles.Reset(len(partners), len(own))
	allLacked := slices.Repeat([]byte{1}, 1+kernel.Padded(len(own)))
	lacked := make([]byte, len(allLacked))
	for row, partner := range partners {
		held := l.tree.neighbours(b.side, int(partner), int(own[0]))
		l.meter.spend(30 + len(held) + len(own)/4)
		copy(lacked, allLacked)
		for _, vertex := range held {
			lacked[places[vertex]] = 0 // the first flag takes those that are not of own
		}
		tiles.SetRow(row, lacked[1:])
	}

	for _, vertex := range own {
		places[vertex] = 0
	}
}

// tail holds the conflicts among the last vertices of a tree, which are the best joined, as bits.
type tail struct {
	first, sizes pair
	words        [2][]uint64 // for each vertex of a side, its conflicts in the order of kernel.Interleaved
}

func newTail(t *Tree) tail {
	// Bits are quicker than lists as long as they take at most twice the memory. Each side gets up to 64 MiB.
	most := min(64*t.rows[personSide].Edges(), 1<<29)
	var tl tail
	for _, b := range t.branches {
		var sizes pair
		for side, rows := range t.rows {
			sizes[side] = rows.People() - b.first[side]
		}
		if sizes[personSide]*sizes[attributeSide] <= most {
			tl.first, tl.sizes = b.first, sizes
			break
		}
	}

	for side, size := range tl.sizes {
		tl.words[side] = slices.Repeat([]uint64{math.MaxUint64}, size*kernel.Padded(tl.sizes[1-side])/64)
		for vertex := tl.first[side]; vertex < tl.first[side]+size; vertex++ {
			row := tl.row(side, vertex)
			for _, neighbour := range t.neighbours(side, vertex, tl.first[1-side]) {
				place := int(neighbour) - tl.first[1-side]
				row[place>>6] &^= kernel.Interleaved(place)
			}
		}
	}
	return tl
}

func (tl *tail) row(side, vertex int) []uint64 {
	width := kernel.Padded(tl.sizes[1-side]) / 64
	return tl.words[side][(vertex-tl.first[side])*width:][:width]
}

// covers reports whether a branch lies in the tail, and its own vertex has few enough neighbours for bitOverlaps.
func (tl *tail) covers(b branch, own int) bool {
	inside := b.first[personSide] >= tl.first[personSide] && b.first[attributeSide] >= tl.first[attributeSide]
	later := tl.first[b.side] + tl.sizes[b.side] - b.first[b.side]
	return inside && later > 0 && own <= kernel.MaxSize && own*later <= 2*maxCells
}

// bitOverlaps reads the tail. It lays out the conflicts of all later vertices, and then keeps those of the partners.
type bitOverlaps struct {
	tail          *tail
	kernel        kernel.Kernel
	meter         *Meter
	later         kernel.Tiles
	first         int // the vertex of its first row
	rows, columns []uint64
	counts        []uint16
}

func (o *bitOverlaps) meet(into *partners, b branch, own []int32) {
	skipped := (b.first[b.side] - o.tail.first[b.side]) / 64
	o.first = o.tail.first[b.side] + 64*skipped
	o.later.Reset(o.tail.sizes[b.side]-64*skipped, len(own))
	o.meter.spend(100 + 2*o.later.Rows + o.later.Rows*len(own)/40)

	var columns [8][]uint64
	for at := 0; at < len(own); at += 8 {
		for i, vertex := range own[at:min(at+8, len(own))] {
			columns[i] = o.tail.row(1-b.side, int(vertex))[skipped:]
		}
		for i := len(own) - at; i < 8; i++ {
			columns[i] = columns[0]
		}
		o.later.SetPlane(at/8, &columns)
	}

	o.rows, o.columns = fullMask(o.rows, o.later.Rows), fullMask(o.columns, len(own))
	o.counts = slices.Grow(o.counts[:0], kernel.Padded(o.later.Rows))
	o.kernel.Count(o.counts, &o.later, o.rows, o.columns)
	for row := b.first[b.side] + 1 - o.first; row < o.later.Rows; row++ {
		into.add(int32(o.first+row), len(own)-int(o.counts[:o.later.Rows][row]))
	}
}

func (o *bitOverlaps) fill(tiles *kernel.Tiles, _ branch, partners, _ []int32) {
	clear(o.rows)
	for _, partner := range partners {
		row := int(partner) - o.first
		o.rows[row>>6] |= 1 << (row & 63)
	}
	o.kernel.Keep(tiles, &o.later, o.rows, len(partners))
}

// fullMask returns the mask of all of so many vertices, in the room of another.
func fullMask(room []uint64, size int) []uint64 {
	mask := room[:0]
	for first := 0; first < size; first += 64 {
		mask = append(mask, math.MaxUint64>>max(0, first+64-size))
	}
	return mask
}
