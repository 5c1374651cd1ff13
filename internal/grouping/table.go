package grouping

import (
	"slices"

	"github.com/kithdata/kith/bipartite"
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
	order = sequence(len(cells) / width)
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
		held, t.Count, t.ID = append(held, own...), append(t.Count, 1), append(t.ID, row)
	}
	t.Rows = bipartite.Regular(len(f.Parent), width, held)
	return t, order
}

func (t *Table) size() int  { return len(t.Count) }
func (t *Table) width() int { return len(t.Roots) }

func (t *Table) row(row int32) []int32 { return t.Rows.Row(int(row)) }

// copies lists each row as often as it counts.
func (t *Table) copies() (rows []int32) {
	for row, count := range t.Count {
		for range count {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// part returns the table of the given copies of rows, and the number in t of each of its rows.
func (t *Table) part(copies []int32) (part *Table, rows []int32) {
	part = &Table{Forest: t.Forest}
	var held []int32
	for _, row := range slices.Sorted(slices.Values(copies)) {
		if len(rows) > 0 && rows[len(rows)-1] == row {
			part.Count[len(rows)-1]++
			continue
		}
		rows, held = append(rows, row), append(held, t.row(row)...)
		part.Count, part.ID = append(part.Count, 1), append(part.ID, t.ID[row])
	}
	part.Rows = bipartite.Regular(len(t.Parent), t.width(), held)
	return part, rows
}

// Closure returns the most specific pattern that all rows of a group hold. It reuses pattern.
func (t *Table) Closure(pattern []int32, group Group) []int32 {
	pattern = append(pattern[:0], t.row(group[0])...)
	for _, row := range group[1:] {
		for c, node := range t.row(row) {
			pattern[c] = t.join(pattern[c], node)
		}
	}
	return pattern
}

// rowCost is what each row of a group loses.
func (t *Table) rowCost(group Group) int64 {
	var buffer [32]int32
	return t.PatternCost(t.Closure(buffer[:0], group))
}

// TotalCost is what all rows of the groups lose.
func (t *Table) TotalCost(groups []Group) (cost int64) {
	for _, group := range groups {
		cost += t.rowCost(group) * int64(len(group))
	}
	return cost
}

// losing counts the rows that lose anything in their groups, and is at least 1.
func (t *Table) losing(groups []Group) (rows int) {
	for _, group := range groups {
		if t.rowCost(group) > 0 {
			rows += len(group)
		}
	}
	return max(1, rows)
}

// expanded returns the weighted graph of the given rows, with the nodes above
// their values written out. A node weighs what its label keeps beyond its parent's.
func (t *Table) expanded(rows []int32) *bipartite.Graph {
	weights := make([]int64, len(t.Parent))
	for node, parent := range t.Parent {
		weights[node] = t.Cost[parent] - t.Cost[node]
	}
	held := make([][]int32, len(rows))
	for i, row := range rows {
		for _, node := range t.row(row) {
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

func sequence(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// renumber rewrites the groups in place, through a numbering.
func renumber(groups []Group, numbering []int32) []Group {
	for _, group := range groups {
		for i, row := range group {
			group[i] = numbering[row]
		}
	}
	return groups
}

// mix scrambles two numbers into one, to break ties without favouring any row.
func mix(a, b uint64) uint64 {
	hash := (a*0x9E3779B97F4A7C15 ^ b) * 0xBF58476D1CE4E5B9
	return (hash ^ hash>>31) * 0x94D049BB133111EB
}
