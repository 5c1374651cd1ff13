package tight

import (
	"slices"

	"github.com/kithdata/kith/internal/kernel"
)

// categories are the columns in which a group gets one value, and pays for each member who lacks it.
type categories struct {
	changes kernel.Categories
	// steering holds the weights that the search uses in place of those of changes. The bound never does.
	steering []float32
	// mismatches gives two rows a squared distance, so that categories can be searched like coordinates. In a group
	// of k, a changed cell is in at most k-1 pairs that differ. So with k/(k-1) times the weights of changes, the
	// scatter of k rows is never more than their changes, and is equal if one member differs from all others.
	mismatches kernel.Categories
}

// AddCategory adds a column in which each member who lacks the group's commonest value costs unit.
// The search takes that cost to be steering.
func (s *Space) AddCategory(unit, steering float64) int {
	c := &s.changes
	if c.Used == len(c.Weights) {
		c.Weights = append(c.Weights, make([]float32, kernel.CategoryLanes)...)
		s.steering = append(s.steering, make([]float32, kernel.CategoryLanes)...)
	}

	at := c.Used
	c.Used++
	c.Weights[at] = float32(unit)
	s.steering[at] = float32(steering)
	s.axes = append(s.axes, axis{kind: categoryAxis, at: at})
	return at
}

// weighed returns the same rows with the given weights for their categories, and distances for groups of k.
func (r *Rows) weighed(weights []float32, k int) *Rows {
	space := *r.Space
	space.changes.Weights = weights
	space.mismatches = space.changes
	space.mismatches.Weights = slices.Clone(weights)
	for at := range weights {
		space.mismatches.Weights[at] *= float32(k) / float32(max(1, k-1))
	}

	rows := *r
	rows.Space = &space
	return &rows
}
