package aligned

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// Share is the part of a label's rows that falls into a bin.
type Share struct {
	Bin  int32
	Part float64
}

// Spread says how the rows of each label divide among bins: as the original's rows under it do.
// Bins gives the bin of each rank, or None to leave the value out.
func (c *Column) Spread(bins []int32) [][]Share {
	runs := runsOf(bins)
	rows := make([]float64, slices.Max(bins)+1)
	whole := make([]Share, len(rows)) // shared by the labels that lie in one bin
	for bin := range whole {
		whole[bin] = Share{int32(bin), 1}
	}

	spread := make([][]Share, len(c.Labels))
	for i, label := range c.Labels {
		if label.Value == None {
			spread[i] = c.divide(label.Covers, bins, runs, rows)
		} else if bin := bins[label.Value]; bin != None {
			spread[i] = whole[bin : bin+1]
		}
	}
	return spread
}

// runsOf returns, for each rank, the last rank of the unbroken run that shares its bin.
func runsOf(bins []int32) []int32 {
	last := index.Sequence(len(bins))
	for rank := len(bins) - 2; rank >= 0; rank-- {
		if bins[rank] == bins[rank+1] {
			last[rank] = last[rank+1]
		}
	}
	return last
}

// divide uses rows, which holds a zero for each bin, as scratch space.
func (c *Column) divide(covers index.Spans, bins, runs []int32, rows []float64) (shares []Share) {
	total := 0.0
	for _, span := range covers {
		for first := span.First; first <= span.Last; first = runs[first] + 1 {
			bin, held := bins[first], float64(c.Held.In(first, min(span.Last, runs[first])))
			if bin == None || held == 0 {
				continue
			}

			if rows[bin] == 0 {
				shares = append(shares, Share{Bin: bin})
			}
			rows[bin] += held
			total += held
		}
	}

	for i, share := range shares {
		shares[i].Part = rows[share.Bin] / total
		rows[share.Bin] = 0
	}
	return shares
}
