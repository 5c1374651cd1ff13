package kernel

import "sync"

// CategoryLanes is the number of categories in a vector. Tables seldom have more, so AVX-512 uses the loops of AVX2.
const CategoryLanes = 8

// pairedPerLane is how many members, for each lane of a vector that is in use, are compared in pairs.
// Beyond that it is quicker to count the values, one lane at a time.
const pairedPerLane = 8

// Categories weighs the differences between rows of unordered values, one in each lane and numbered from 0.
// Like the loops over points, every kernel gives the same bits.
type Categories struct {
	Kernel  Kernel
	Weights []float32 // for each lane of a row, in whole vectors
	Used    int       // lanes from here on weigh 0
}

// tallies lends lists of counts, which are all 0 between uses.
var tallies = sync.Pool{New: func() any { return new([]int32) }} // any is sync.Pool's

// Changes returns the weight of the cells that must change for the listed rows to be equal:
// in each lane, those that lack its commonest value. Members must not be empty.
func (c *Categories) Changes(rows []uint32, members []int32) float32 {
	if c.Kernel != Go && len(members) <= pairedPerLane*(1+min(c.Used, CategoryLanes)) {
		return changesAVX2(&rows[0], len(c.Weights), &members[0], len(members), &c.Weights[0])
	}

	lent, _ := tallies.Get().(*[]int32)
	counts, size := *lent, len(c.Weights)
	var totals [Lanes]float32
	for lane, weight := range c.Weights[:c.Used] {
		most := int32(0)
		for _, member := range members {
			value := int(rows[int(member)*size+lane])
			if value >= len(counts) {
				counts = append(counts, make([]int32, value+1-len(counts))...)
			}
			counts[value]++
			most = max(most, counts[value])
		}
		for _, member := range members {
			counts[rows[int(member)*size+lane]] = 0
		}
		totals[lane%CategoryLanes] += float32(float32(len(members)-int(most)) * weight)
	}

	*lent = counts
	tallies.Put(lent)
	return addLanes(&totals)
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
