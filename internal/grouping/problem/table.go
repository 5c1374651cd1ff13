package problem

import (
	"math"
	"slices"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
)

// Table is the graph of a table. Each row holds the node of its value in each
// column, and through them all nodes above.
type Table struct {
	*Forest
	Rows  *bipartite.Graph
	Count []int32 // how many identical rows each stands for
	ID    []int32 // each row's number for Condition
}

// Group lists rows, each as often as it gives a copy to the group.
type Group = []int32

// NewTable sorts the rows of cells, which holds their nodes one row after
// another, and merges identical rows if asked. Order lists the input rows in
// the table's order, so each row of the table stands for the next Count of them.
func NewTable(f *Forest, cells []int32, merge bool) (t *Table, order []int32) {
	width := len(f.Roots)
	order = index.Sequence(len(cells) / width)
	sorted := make([]int32, len(order))
	for c := width - 1; c >= 0; c-- { // a radix sort
		root := f.Roots[c]
		places := make([]int32, f.End[root]-root+1)
		column := make([]int32, len(order))
		for row := range column {
			column[row] = cells[row*width+c] - root
			places[column[row]+1]++
		}
		for i := 1; i < len(places); i++ {
			places[i] += places[i-1]
		}
		for _, row := range order {
			sorted[places[column[row]]] = row
			places[column[row]]++
		}
		order, sorted = sorted, order
	}
	t = &Table{Forest: f}
	held := make([]int32, 0, len(cells))
	for _, row := range order {
		own := cells[int(row)*width:][:width]
		if merge && len(held) > 0 && slices.Equal(own, held[len(held)-width:]) {
			t.Count[len(t.Count)-1]++
			continue
		}
		held = append(held, own...)
		t.Count = append(t.Count, 1)
		t.ID = append(t.ID, row)
	}
	t.Rows = bipartite.Regular(len(f.Parent), width, held)
	return t, order
}

// Size is the number of rows, without their copies.
func (t *Table) Size() int { return len(t.Count) }

// Width is the number of columns.
func (t *Table) Width() int { return len(t.Roots) }

// Row returns the node of a row in each column.
func (t *Table) Row(row int32) []int32 { return t.Rows.Row(int(row)) }

// Copies lists each row as often as it counts.
func (t *Table) Copies() (rows []int32) {
	for row, count := range t.Count {
		for range count {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// Part returns the table of the given copies of rows, and the number in t of each of its rows.
func (t *Table) Part(copies []int32) (part *Table, rows []int32) {
	part = &Table{Forest: t.Forest}
	var held []int32
	for _, row := range slices.Sorted(slices.Values(copies)) {
		if len(rows) > 0 && rows[len(rows)-1] == row {
			part.Count[len(rows)-1]++
			continue
		}
		rows = append(rows, row)
		held = append(held, t.Row(row)...)
		part.Count = append(part.Count, 1)
		part.ID = append(part.ID, t.ID[row])
	}
	part.Rows = bipartite.Regular(len(t.Parent), t.Width(), held)
	return part, rows
}

// Closure returns the most specific pattern that all rows of a group hold. It reuses pattern.
func (t *Table) Closure(pattern []int32, group Group) []int32 {
	pattern = append(pattern[:0], t.Row(group[0])...)
	for _, row := range group[1:] {
		for c, node := range t.Row(row) {
			pattern[c] = t.Join(pattern[c], node)
		}
	}
	return pattern
}

// RowCost is what each row of a group loses.
func (t *Table) RowCost(group Group) int64 {
	var buffer [32]int32
	return t.PatternCost(t.Closure(buffer[:0], group))
}

// TotalCost is what all rows of the groups lose.
func (t *Table) TotalCost(groups []Group) (cost int64) {
	for _, group := range groups {
		cost += t.RowCost(group) * int64(len(group))
	}
	return cost
}

// Losing counts the rows that lose anything in their groups, and is at least 1.
func (t *Table) Losing(groups []Group) (rows int) {
	for _, group := range groups {
		if t.RowCost(group) > 0 {
			rows += len(group)
		}
	}
	return max(1, rows)
}

// Expanded returns the weighted graph of the given rows, with the nodes above
// their values written out. A node weighs what its label keeps beyond its parent's.
func (t *Table) Expanded(rows []int32) *bipartite.Graph {
	weights := make([]int64, len(t.Parent))
	for node, parent := range t.Parent {
		weights[node] = t.Cost[parent] - t.Cost[node]
	}
	held := make([][]int32, len(rows))
	for i, row := range rows {
		for _, node := range t.Row(row) {
			for ; t.Parent[node] != node; node = t.Parent[node] {
				if weights[node] > 0 {
					held[i] = append(held[i], node)
				}
			}
		}
	}
	g, _ := bipartite.New(len(weights), held) // all are in range
	return g.Weighted(weights)
}

// Renumber rewrites the groups in place, through a numbering.
func Renumber(groups []Group, numbering []int32) []Group {
	for _, group := range groups {
		for i, row := range group {
			group[i] = numbering[row]
		}
	}
	return groups
}

// Clone copies groups and their rows.
func Clone(groups []Group) []Group {
	copies := make([]Group, len(groups))
	for i, group := range groups {
		copies[i] = slices.Clone(group)
	}
	return copies
}

// Absorb gives the rows that are left, fewer than k, to the group where they cost least.
func (t *Table) Absorb(groups []Group, left []int32) []Group {
	if len(left) == 0 {
		return groups
	}
	own := t.Closure(nil, left)
	var pattern []int32
	best := 0
	least := int64(math.MaxInt64)
	for i, group := range groups {
		pattern = t.Closure(pattern, group)
		before := t.PatternCost(pattern) * int64(len(group))
		for c, node := range own {
			pattern[c] = t.Join(pattern[c], node)
		}
		if rise := t.PatternCost(pattern)*int64(len(group)+len(left)) - before; rise < least {
			best, least = i, rise
		}
	}
	groups[best] = append(groups[best], left...)
	return groups
}

// Reach reports whether the rows count k or more.
func (t *Table) Reach(rows []int32, k int) bool {
	if len(rows) >= k {
		return true
	}
	total := 0
	for _, row := range rows {
		total += int(t.Count[row])
	}
	return total >= k
}
