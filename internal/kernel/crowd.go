package kernel

import "math/bits"

// MaxCrowd is the most sets that MayShare takes.
const MaxCrowd = 64

// MayShare is a quick test of whether need of the keyed sets can lack, all together, at most spare elements of a mask.
// If it says no, they cannot: the first of them would have need-1 later partners, with each of which it lacks at most spare.
// It folds the elements that a set lacks into 32 bits, so it says yes ever more often as the mask grows past that.
func (k Kernel) MayShare(b *Block, keys []uint32, mask []uint64, spare, need int) bool {
	_, _ = mask[b.Width-1], keys[need-1]
	if len(keys) > MaxCrowd {
		return true
	}
	if k != Go {
		return mayShareAVX2(&b.Words[0], b.Stride, b.Width, &keys[0], len(keys), &mask[0], min(spare, 32), need)
	}

	// Plain Go has no quick way to fold, and compares whole words.
	for i, key := range keys[:len(keys)-need+1] {
		partners := 0
		for _, later := range keys[i+1:] {
			lacked := 0
			for w, word := range mask[:b.Width] {
				lacked += bits.OnesCount64(word &^ (b.Words[w*b.Stride+Index(key)] & b.Words[w*b.Stride+Index(later)]))
			}
			partners += int(uint(lacked-spare-1) >> 63)
		}
		if partners >= need-1 {
			return true
		}
	}
	return false
}
