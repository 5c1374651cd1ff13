package kernel

import "slices"

// CategoryLanes is the number of categories in a vector. Tables seldom have more, so AVX-512 uses the loops of AVX2.
const CategoryLanes = 8

// mostPaired is the largest group whose members are compared in pairs. Beyond it, counting is quicker.
const mostPaired = 96

// Categories weighs the differences between rows of unordered values, one in each lane.
// Like the loops over points, every kernel gives the same bits.
type Categories struct {
	Kernel  Kernel
	Weights []float32 // for each lane of a row, in whole vectors
	Used    int       // lanes from here on weigh 0
}

// Changes returns the weight of the cells that must change for the listed rows to be equal:
// in each lane, those that lack its commonest value. Members must not be empty.
func (c *Categories) Changes(rows []uint32, members []int32) float32 {
	if c.Kernel != Go && len(members) <= mostPaired {
		return changesAVX2(&rows[0], len(c.Weights), &members[0], len(members), &c.Weights[0])
	}

	var totals [Lanes]float32
	var buffer [mostPaired]uint32
	values := slices.Grow(buffer[:0], len(members))[:len(members)]
	for lane, weight := range c.Weights[:c.Used] {
		for i, member := range members {
			values[i] = rows[int(member)*len(c.Weights)+lane]
		}
		totals[lane%CategoryLanes] += float32(float32(len(members)-commonest(values)) * weight)
	}
	return addLanes(&totals)
}

// commonest counts the commonest of some values. It may reorder them.
func commonest(values []uint32) (most int) {
	var counts [256]int32
	if slices.Max(values) < uint32(len(counts)) {
		for _, value := range values {
			counts[value]++
			most = max(most, int(counts[value]))
		}
		return most
	}

	slices.Sort(values)
	for i, value := range values {
		if value == values[i-most] {
			most++
		}
	}
	return most
}

// AddMismatches adds to sums[i] the weight of the lanes in which from and the row candidates[i] differ.
func (c *Categories) AddMismatches(sums []float32, rows, from []uint32, candidates []int32) {
	sums = sums[:len(candidates)]
	if c.Kernel != Go && len(candidates) > 0 {
		mismatchesAVX2(&sums[0], &rows[0], len(c.Weights), &from[0], &candidates[0], len(candidates), &c.Weights[0])
		return
	}

	for i, candidate := range candidates {
		var totals [Lanes]float32
		for lane, weight := range c.Weights[:c.Used] {
			if rows[int(candidate)*len(c.Weights)+lane] != from[lane] {
				totals[lane%CategoryLanes] += weight
			}
		}
		sums[i] += addLanes(&totals)
	}
}

// SweepMismatches is AddMismatches for the first len(sums) rows, a multiple of Lanes, that are stored
// lane by lane: lane l of row i is columns[l*stride+i].
func (c *Categories) SweepMismatches(sums []float32, columns []uint32, stride int, from []uint32) {
	if c.Kernel != Go && len(sums) > 0 {
		sweepMismatchesAVX2(&sums[0], len(sums), &columns[0], stride, c.Used, &from[0], &c.Weights[0])
		return
	}

	for lane, weight := range c.Weights[:c.Used] {
		for i, other := range columns[lane*stride:][:len(sums)] {
			if other != from[lane] {
				sums[i] += weight
			}
		}
	}
}
