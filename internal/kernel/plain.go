package kernel

import (
	"math"
	"math/bits"
	"slices"
)

func scanGo(b *Block, from, last, want, need int, keys []uint32) (i, m int) {
	for i = from; i < last; i++ {
		counts := keys[:b.N-i-1]
		clear(counts)
		for w := range b.Width {
			word := b.Word(w)
			own := word[i]
			for j, other := range word[i+1:][:len(counts)] {
				counts[j] += uint32(bits.OnesCount64(own & other))
			}
		}
		m = 0
		for j, count := range counts {
			keys[m] = count<<16 | uint32(i+1+j)
			m += int(uint(want-1-int(count)) >> 63)
		}
		if m >= need {
			return i, m
		}
	}
	return last, 0
}

// commonGo counts misses for 64 elements at a time, in bit-sliced counters
// that overflow when an element has more than can be spared.
func commonGo(word []uint64, keys []uint32, spare int) uint64 {
	start := uint64(MaxSpare - spare)
	c0 := -(start & 1)
	c1 := -(start >> 1 & 1)
	c2 := -(start >> 2 & 1)
	c3 := -(start >> 3 & 1)
	c4 := -(start >> 4 & 1)
	var over uint64
	for _, key := range keys {
		carry := ^word[Index(key)]
		c0, carry = c0^carry, c0&carry
		c1, carry = c1^carry, c1&carry
		c2, carry = c2^carry, c2&carry
		c3, carry = c3^carry, c3&carry
		c4, carry = c4^carry, c4&carry
		over |= carry
	}
	return ^over
}

func sortGo(dst, keys []uint32) {
	slices.Sort(dst[:copy(dst, keys)])
}

// packGo is PEXT in software: six rounds that each move bits right by a power of two.
func packGo(dst, spill, word []uint64, keys []uint32, mask uint64, shift uint) {
	var moves [6]uint64
	zeros := ^mask << 1
	for round, left := 0, mask; round < 6; round++ {
		odd := zeros
		for step := 1; step < 64; step *= 2 {
			odd ^= odd << step
		}
		moves[round] = odd & left
		left = left ^ moves[round] | moves[round]>>(1<<round)
		zeros &^= odd
	}
	for j, key := range keys {
		v := word[Index(key)] & mask
		v = v&^moves[0] | v&moves[0]>>1
		v = v&^moves[1] | v&moves[1]>>2
		v = v&^moves[2] | v&moves[2]>>4
		v = v&^moves[3] | v&moves[3]>>8
		v = v&^moves[4] | v&moves[4]>>16
		v = v&^moves[5] | v&moves[5]>>32
		dst[j] = dst[j]&(1<<shift-1) | v<<shift
		spill[j] = v >> 1 >> (63 - shift)
	}
}

func bestGo(b *Block, first, second []uint64, bias []int64) int64 {
	best := int64(math.MinInt64)
	for j, score := range bias[:b.N] {
		for w := range b.Width {
			word := b.Words[w*b.Stride+j]
			score += int64(bits.OnesCount64(word&first[w]))<<48 + int64(bits.OnesCount64(word&second[w]))<<32
		}
		best = max(best, score)
	}
	return best
}
