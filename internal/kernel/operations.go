package kernel

import (
	"math/bits"

	"github.com/bits-and-blooms/bitset"
)

// MaxSpare is the most misses that Common can count.
const MaxSpare = 31

// Scan returns the first set i in [from, last) that shares want or more
// elements with at least need later sets, and puts the m keys of those in keys.
// It returns last if there is none. Keys must hold b.N+Padding entries.
func (k Kernel) Scan(b *Block, from, last, want, need int, keys []uint32) (i, m int) {
	_ = keys[b.N+Padding-1]
	switch k {
	case AVX512:
		return scanAVX512(&b.Words[0], b.Stride, b.Width, b.N, from, last, want, need, &keys[0])
	case AVX2:
		return scanAVX2(&b.Words[0], b.Stride, b.Width, b.N, from, last, want, need, &keys[0])
	default:
		return scanGo(b, from, last, want, need, keys)
	}
}

// Common clears in mask each element that more than spare of the keyed sets
// miss, and reports whether it cleared any. Keys must not be empty.
func (k Kernel) Common(b *Block, keys []uint32, spare int, mask []uint64) (changed bool) {
	for w, before := range mask[:b.Width] {
		if k == AVX512 {
			mask[w] &= commonAVX512(&b.Words[w*b.Stride], &keys[0], len(keys), len(keys)-spare)
		} else {
			mask[w] &= commonGo(b.Word(w), keys, spare)
		}
		changed = changed || mask[w] != before
	}
	return changed
}

// CountBits counts the elements of a mask.
func CountBits(words []uint64) (count int) {
	for _, word := range words {
		count += bits.OnesCount64(word)
	}
	return count
}

// Overlap counts the intersection of two sets of one length. Unlike the library's own, it is inlined.
func Overlap(a, b *bitset.BitSet) (count int) {
	other := b.Words()
	for w, word := range a.Words() {
		count += bits.OnesCount64(word & other[w])
	}
	return count
}

// Recount counts the keyed sets again within mask and keeps those that reach want.
func Recount(b *Block, keys []uint32, mask []uint64, want int) []uint32 {
	kept := 0
	for _, key := range keys {
		count := 0
		for w, word := range mask[:b.Width] {
			count += bits.OnesCount64(word & b.Words[w*b.Stride+Index(key)])
		}
		keys[kept] = uint32(count<<16 | Index(key))
		kept += int(uint(want-1-count) >> 63)
	}
	return keys[:kept]
}

// Sort writes distinct keys to dst in ascending order. Keys must not be empty.
func (k Kernel) Sort(dst, keys []uint32) {
	const quadraticWins = 400
	_ = dst[len(keys)-1]
	_ = keys[:len(keys)+Padding]
	switch {
	case k == Go || len(keys) > quadraticWins:
		sortGo(dst, keys)
	case k == AVX512:
		sortAVX512(&dst[0], &keys[0], len(keys))
	default:
		sortAVX2(&dst[0], &keys[0], len(keys))
	}
}

// Gather fills dst with the keyed sets of src, cut down to the elements of mask
// and with the gaps closed, so that deep nodes need fewer words. Keys must not be empty.
// It returns the number of those elements.
func (k Kernel) Gather(dst, src *Block, keys []uint32, mask []uint64) (elements int) {
	elements = CountBits(mask[:src.Width])
	dst.Reset(len(keys), elements/64+2) // the last words only take spills
	dst.Width = max(1, (elements+63)/64)
	if k != Go && src.Width == 2 && elements < 64 { // the commonest case at the foot of a search
		packTwoBMI2(&dst.Words[0], &src.Words[0], &src.Words[src.Stride], &keys[0], len(keys), mask[0], mask[1])
		return elements
	}

	at := 0
	for w, word := range mask[:src.Width] {
		low, shift := at>>6*dst.Stride, uint(at&63)
		if k == Go {
			packGo(dst.Words[low:], dst.Words[low+dst.Stride:], src.Word(w), keys, word, shift)
		} else {
			packBMI2(&dst.Words[low], &dst.Words[low+dst.Stride], &src.Words[w*src.Stride], &keys[0], len(keys), word, shift)
		}
		at += bits.OnesCount64(word)
	}
	return elements
}

// Best returns the highest |set j ∩ first|<<48 + |set j ∩ second|<<32 + bias[j].
// Bias must be padded with math.MinInt64, and the result means nothing if it is negative.
func (k Kernel) Best(b *Block, first, second []uint64, bias []int64) int64 {
	_ = first[b.Width-1]
	_ = second[b.Width-1]
	_ = bias[b.N+Padding-1]
	switch k {
	case AVX512:
		return bestAVX512(&b.Words[0], b.Stride, b.Width, b.N, &first[0], &second[0], &bias[0])
	case AVX2:
		return bestAVX2(&b.Words[0], b.Stride, b.Width, b.N, &first[0], &second[0], &bias[0])
	default:
		return bestGo(b, first, second, bias)
	}
}
