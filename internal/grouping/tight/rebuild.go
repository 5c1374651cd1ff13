package tight

import (
	"math"
	"math/rand/v2"
	"slices"
)

// rebuilder improves the group of one row by ruin and recreate: it keeps some members, and adds others greedily.
type rebuilder struct {
	*block
	prices []float64
	random *rand.Rand

	candidates []int32   // the row itself, and then its neighbours
	alone      []float32 // beside candidates: what each adds to the reduced cost of no members, without its width
	copies     []int32

	// The group that is being built.
	places  []int32
	box     []uint32
	adds    []float32 // as alone, with the distances to the members
	left    []int32   // as copies, less the members
	widths  []int32
	squares []float32
	group   []int32
}

func (r *rebuilder) look(row int32, near []int32) {
	r.candidates = append(r.candidates[:0], row)
	for _, other := range near {
		if other != row {
			r.candidates = append(r.candidates, other)
		}
	}
	r.alone = r.alone[:0]
	r.copies = r.copies[:0]
	for _, candidate := range r.candidates {
		r.alone = append(r.alone, -float32(r.prices[candidate]))
		r.copies = append(r.copies, r.counts[candidate])
	}
	r.widths = slices.Grow(r.widths[:0], len(r.candidates))[:len(r.candidates)]
	r.squares = slices.Grow(r.squares[:0], len(r.candidates))[:len(r.candidates)]
}

// improve returns the places of the best group that it has met, and that group if its prices exceed its cost.
func (r *rebuilder) improve(best []int32, tries int) (places, group []int32) {
	least := math.Inf(1)
	if best != nil {
		least = r.reducedCost(best)
	}
	for range tries {
		r.ruin(best)
		if !r.recreate() {
			return nil, nil
		}
		if cost := r.reducedCost(r.places); cost <= least {
			least = cost
			best = append(best[:0], r.places...)
		}
	}
	if least >= 0 {
		return best, nil
	}
	group = slices.Clone(r.rowsAt(best))
	slices.Sort(group)
	return best, group
}

func (r *rebuilder) rowsAt(places []int32) []int32 {
	r.group = r.group[:0]
	for _, place := range places {
		r.group = append(r.group, r.candidates[place])
	}
	return r.group
}

func (r *rebuilder) reducedCost(places []int32) float64 {
	group := r.rowsAt(places)
	cost := r.cost(group)
	for _, row := range group {
		cost -= r.prices[row]
	}
	return cost
}

// ruin starts a group with the row itself and a random part of an earlier one.
// Half the time it adds a random neighbour.
func (r *rebuilder) ruin(earlier []int32) {
	r.adds = append(r.adds[:0], r.alone...)
	r.left = append(r.left[:0], r.copies...)
	r.box = append(r.box[:0], r.Lanes(r.candidates[0])...)
	r.places = r.places[:0]
	r.join(0)
	if earlier == nil {
		return
	}
	kept := r.random.Float64()
	for _, place := range earlier[1:] {
		if r.random.Float64() < kept && len(r.places) < r.k-1 {
			r.join(place)
		}
	}
	place := r.random.IntN(1 + r.random.IntN(len(r.candidates))) // more often a near one
	if r.left[place] > 0 && r.random.IntN(2) == 0 {
		r.join(int32(place))
	}
}

// recreate adds the cheapest candidate until there are k members. It reports false if there are too few.
func (r *rebuilder) recreate() bool {
	k := float32(r.k)
	for widened := true; len(r.places) < r.k; {
		if widened {
			r.boxes.Extend(r.widths, r.lanes, r.box, r.candidates)
		}
		if r.scalars != nil {
			r.addScalarWidths()
		}
		best, least := -1, float32(math.MaxFloat32)
		for place, width := range r.widths {
			if cost := float32(k*float32(width+r.offset)) + r.adds[place]; cost < least {
				best, least = place, cost
			}
		}
		if best < 0 {
			return false
		}
		widened = r.widths[best] != r.widths[0] || r.scalars != nil
		r.join(int32(best))
	}
	return true
}

func (r *rebuilder) addScalarWidths() {
	members := r.rowsAt(r.places)
	for place, candidate := range r.candidates {
		r.widths[place] += r.scalarWidth(members, candidate)
	}
}

func (r *rebuilder) join(place int32) {
	row := r.candidates[place]
	r.places = append(r.places, place)
	r.left[place]--
	if r.left[place] == 0 {
		r.adds[place] = float32(math.Inf(1))
	}
	r.boxes.Merge(r.box, r.Lanes(row))
	if !r.scatters() {
		return
	}
	r.distances(r.squares, row, r.candidates)
	perSquare := 1 / float32(r.k)
	for i, square := range r.squares {
		r.adds[i] += float32(square * perSquare)
	}
}
