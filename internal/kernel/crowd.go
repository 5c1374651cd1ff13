package kernel

import "math/bits"

// The largest block that a Crowd takes.
const (
	MaxCrowdSets     = 448
	MaxCrowdElements = 96
)

// mostPartners is the most partners of a set that are tested against each other.
const mostPartners = 64

// Crowd looks two levels ahead in the search for sets that share elements. It is the scratch space for that.
type Crowd struct {
	room   crowdRoom // first, so that its vectors do not straddle cache lines
	firsts [MaxCrowdSets + 1]uint16
	Kernel Kernel
}

// crowdRoom is laid out as firstsAVX2 reads it.
type crowdRoom struct {
	_ [MaxCrowdSets]struct {
		low, high [8]uint32                 // the halves of a set's bytes
		partners  [MaxCrowdSets / 64]uint64 // a mask of the later sets
		count     uint64                    // of those
	}
	_ [2][mostPartners + 8]uint32 // the halves of the bytes of one set's partners
}

// Firsts lists, in order, the sets of a block that may be the first of need sets that share want elements, for a need
// of at least 3.
//
// Such a set has need-1 later partners, with each of which it shares want elements. Within its own elements, the first
// of those has need-2 later partners in turn. That second test is skipped for a set with more than largest elements,
// which is at most 64. The vector kernels make it on elements folded into 32 bits, and so may list more sets than plain Go.
func (c *Crowd) Firsts(b *Block, elements, want, need, largest int) []uint16 {
	if b.N > MaxCrowdSets || elements > MaxCrowdElements || b.N < need {
		panic("kernel: the block does not suit a Crowd")
	}
	if c.Kernel != Go {
		second := &b.Words[(b.Width-1)*b.Stride]
		return c.firsts[:firstsAVX2(&c.firsts[0], &c.room, &b.Words[0], second, b.N, want, need, largest)]
	}

	firsts := c.firsts[:0]
	var room [MaxCrowdSets][2]uint64
	for i := range b.N - need + 1 {
		var own [2]uint64
		b.Load(own[:], i)
		partners := room[:0]
		for j := i + 1; j < b.N; j++ {
			var other [2]uint64
			b.Load(other[:], j)
			if sharedBits(own, other) >= want {
				partners = append(partners, [2]uint64{own[0] & other[0], own[1] & other[1]})
			}
		}

		untested := len(partners) > mostPartners || sharedBits(own, own) > largest
		if len(partners) >= need-1 && (untested || hasFirst(partners, want, need-1)) {
			firsts = append(firsts, uint16(i))
		}
	}
	return firsts
}

func sharedBits(a, b [2]uint64) int { return bits.OnesCount64(a[0]&b[0]) + bits.OnesCount64(a[1]&b[1]) }

// hasFirst reports whether a set shares want elements with each of need-1 later ones.
func hasFirst(sets [][2]uint64, want, need int) bool {
	for i, own := range sets[:len(sets)-need+1] {
		partners := 0
		for _, other := range sets[i+1:] {
			partners += int(uint(want-1-sharedBits(own, other)) >> 63)
		}
		if partners >= need-1 {
			return true
		}
	}
	return false
}
