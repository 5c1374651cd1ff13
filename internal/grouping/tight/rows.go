package tight

import (
	"slices"

	"github.com/kithdata/kith/internal/kernel"
)

// Rows are rows of a space.
type Rows struct {
	*Space
	n, lanesEach, pointSize int
	lanes                   []uint32
	points                  []float32
	values                  []uint32 // of the categories
}

// NewRows returns n blank rows. No column may be added to the space after that.
func (s *Space) NewRows(n int) *Rows {
	r := &Rows{Space: s, n: n, lanesEach: len(s.boxes.Weights), pointSize: wholeVectors(s.coordinates)}
	r.lanes = make([]uint32, n*r.lanesEach)
	r.points = make([]float32, n*r.pointSize)
	r.values = make([]uint32, n*len(s.changes.Weights))
	return r
}

func wholeVectors(n int) int { return (n + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes }

// Lanes returns the lanes of a row.
func (r *Rows) Lanes(row int32) []uint32 { return r.lanes[int(row)*r.lanesEach:][:r.lanesEach] }

// Point returns the coordinates of a row.
func (r *Rows) Point(row int32) []float32 { return r.points[int(row)*r.pointSize:][:r.pointSize] }

// Categories returns the value of a row in each category.
func (r *Rows) Categories(row int32) []uint32 {
	size := len(r.changes.Weights)
	return r.values[int(row)*size:][:size]
}

// take copies some rows, so that they lie together in memory.
func (r *Rows) take(rows []int32) *Rows {
	taken := r.NewRows(len(rows))
	for i, row := range rows {
		copy(taken.Lanes(int32(i)), r.Lanes(row))
		copy(taken.Point(int32(i)), r.Point(row))
		copy(taken.Categories(int32(i)), r.Categories(row))
	}
	return taken
}

// width is what each row of a group loses by its ranges, sets and labels.
func (r *Rows) width(group []int32) int32 {
	width := r.boxes.Width(r.lanes, group) + r.offset
	if r.scalars != nil {
		width += r.scalarWidth(group[1:], group[0])
	}
	return width
}

// scalarWidth weighs the axes that the kernels leave out, for a group and one more row.
func (r *Rows) scalarWidth(group []int32, more int32) (width int32) {
	for i := range r.scalars {
		a := &r.scalars[i]
		own := int32(r.Lanes(more)[a.at])
		if a.kind == treeAxis {
			for _, row := range group {
				own = a.join(own, int32(r.Lanes(row)[a.at]))
			}
			width += a.cost[own]
			continue
		}
		var buffer [32]int32
		tokens := append(buffer[:0], own)
		for _, row := range group {
			tokens = append(tokens, int32(r.Lanes(row)[a.at]))
		}
		slices.Sort(tokens)
		for _, token := range slices.Compact(tokens) {
			width += a.cost[token]
		}
	}
	return width
}

// cost is what all rows of a group lose. An empty group costs nothing.
func (r *Rows) cost(group []int32) float64 {
	if len(group) == 0 {
		return 0
	}
	cost := float64(r.width(group)) * float64(len(group))
	if r.pointSize > 0 {
		cost += float64(r.boxes.Kernel.Scatter(r.points, r.pointSize, group))
	}
	if r.changes.Used > 0 {
		cost += float64(r.changes.Changes(r.values, group))
	}
	return cost
}

// distances sets squares[i] to the squared distance between a row and candidates[i], categories included.
func (r *Rows) distances(squares []float32, row int32, candidates []int32) {
	if r.coordinates > 0 {
		r.boxes.Kernel.Distances(squares, r.points, r.Point(row), candidates)
	} else {
		clear(squares)
	}
	if r.changes.Used > 0 {
		r.mismatches.AddMismatches(squares, r.values, r.Categories(row), candidates)
	}
}

func (r *Rows) totalCost(groups [][]int32) (cost float64) {
	for _, group := range groups {
		cost += r.cost(group)
	}
	return cost
}
