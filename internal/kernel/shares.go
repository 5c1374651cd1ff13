package kernel

import (
	"math"
	"math/bits"
)

// MaxWeight is the largest weight that Weigh takes, so that the sum of four has 14 bits.
const MaxWeight = 1<<12 - 1

// Sharing holds the loops that divide each column of a Tiles among the rows that have it.
// Every kernel gives the same bits for the rows that are open.
type Sharing struct {
	tables [planesInSum][64]byte // first, so that its vectors do not straddle cache lines
	Kernel Kernel
}

// planesInSum is how many planes the 16-bit sums of weighAVX2 hold.
const planesInSum = 128

// Weigh sets sums[r], for each row r of a mask, to the total weight of its columns.
func (s *Sharing) Weigh(sums []int32, t *Tiles, rows []uint64, weights []uint16) {
	sums, rows, weights = sums[:Padded(t.Rows)], rows[:Padded(t.Rows)/64], weights[:Padded(t.Columns)]
	if s.Kernel != Go {
		for from := 0; from < t.planes(); from += planesInSum {
			planes := min(planesInSum, t.planes()-from)
			weighAVX2(&sums[0], &t.Bytes[from*t.Stride], t.Stride, planes, t.panels(), &rows[0], &weights[8*from],
				&s.tables[0][0], from > 0)
		}
		return
	}

	clear(sums)
	for plane := range t.planes() {
		var low, high [16]int32
		for nibble := uint(1); nibble < 16; nibble++ {
			column := 8*plane + bits.TrailingZeros(nibble)
			low[nibble] = low[nibble&(nibble-1)] + int32(weights[column])
			high[nibble] = high[nibble&(nibble-1)] + int32(weights[column+4])
		}
		for row, held := range t.Bytes[plane*t.Stride:][:t.Rows] {
			sums[row] += low[held&15] + high[held>>4]
		}
	}
}

// Pulls sets the weight of each row to scale × demand / count, from 1 to MaxWeight, or to 0 if its count is 0.
func (s *Sharing) Pulls(weights []uint16, demands []float32, counts []uint16, rows int, scale float32) {
	weights, demands, counts = weights[:Padded(rows)], demands[:Padded(rows)], counts[:Padded(rows)]
	if s.Kernel != Go {
		pullsAVX2(&weights[0], &demands[0], &counts[0], (rows+15)/16, scale)
		return
	}

	for row, count := range counts[:(rows+15)&^15] {
		weights[row] = 0
		if count > 0 {
			weights[row] = uint16(max(1, min(MaxWeight, scale*demands[row]/float32(count))))
		}
	}
}

// Invert sets the weight of each open row to scale / sum, rounded down and at most MaxWeight, and of the others to 0.
func (s *Sharing) Invert(weights []uint16, sums []int32, open []uint64, rows int, scale float32) {
	weights, sums, open = weights[:Padded(rows)], sums[:Padded(rows)], open[:Padded(rows)/64]
	if s.Kernel != Go {
		invertAVX2(&weights[0], &sums[0], &open[0], (rows+15)/16, scale)
		return
	}

	clear(weights)
	for w, word := range open {
		for ; word != 0; word &= word - 1 {
			row := 64*w + bits.TrailingZeros64(word)
			weights[row] = uint16(min(MaxWeight, scale/float32(sums[row])))
		}
	}
}

// Shares replaces each sum by its share, pull × sum × unit, rounded down. It sets each demand to count / (sum × √share).
// Without the root that would just even out the shares; with it they overshoot, and so settle in a fifth fewer rounds.
// It returns the total of the demands' upper 16 bits, from which their geometric mean follows.
func (s *Sharing) Shares(sums []int32, demands []float32, pulls, counts []uint16, rows int, unit float32) int {
	sums, demands, pulls, counts = sums[:Padded(rows)], demands[:Padded(rows)], pulls[:Padded(rows)], counts[:Padded(rows)]
	if s.Kernel != Go {
		return sharesAVX2(&sums[0], &demands[0], &pulls[0], &counts[0], (rows+15)/16, unit)
	}

	logarithms := 0
	for row, sum := range sums[:(rows+15)&^15] {
		share := float32(pulls[row]) * unit * float32(sum)
		sums[row] = int32(share)
		demands[row] = float32(counts[row]) / max(1, float32(sum)*float32(math.Sqrt(float64(max(1, share)))))
		logarithms += int(math.Float32bits(demands[row]) >> 16)
	}
	return logarithms
}

// halvings is how often Cut halves its step. A cut that is off by half a percent costs the bound far less than that.
const halvings = 7

// Cut searches from low to low + 2 × step for the highest cut that more than above shares exceed.
// It returns the cut, and the total of the shares with each capped at it.
func (s *Sharing) Cut(shares []int32, rows, above int, low, step int32) (cut int32, total int) {
	shares = shares[:(rows+15)&^15]
	if s.Kernel != Go {
		return cutAVX2(&shares[0], len(shares)/16, above, low, step)
	}

	cut = low
	for range halvings {
		higher := 0
		for _, share := range shares {
			higher += int(uint32(cut+step-share) >> 31)
		}
		if higher > above {
			cut += step
		}
		step /= 2
	}
	for _, share := range shares {
		total += int(min(share, cut))
	}
	return cut, total
}
