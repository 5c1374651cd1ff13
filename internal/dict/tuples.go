// Package dict numbers distinct things in the order in which they first appear.
package dict

import "slices"

// Tuples numbers distinct tuples of one width. Its memory follows the number
// of distinct tuples. It is not safe for concurrent use.
type Tuples struct {
	width int
	count int
	keys  []uint32
	slots []uint64 // the hash's high half, then the tuple's number plus one
}

// NewTuples returns an empty set of tuples that are width codes long.
func NewTuples(width int) *Tuples {
	return &Tuples{width: width, slots: make([]uint64, 64)}
}

// Len is the number of distinct tuples.
func (t *Tuples) Len() int { return t.count }

// At returns tuple number id. The caller must not change it.
func (t *Tuples) At(id int) []uint32 { return t.keys[id*t.width : (id+1)*t.width] }

// Add returns the number of key, which is Len() if key is new.
func (t *Tuples) Add(key []uint32) int {
	var hash uint64
	for _, code := range key {
		hash = (hash ^ hash>>29 ^ uint64(code)) * 0x9E3779B97F4A7C15
	}
	tag, mask := hash>>32, uint64(len(t.slots)-1)
	at := tag * uint64(len(t.slots)) >> 32
	for ; t.slots[at] != 0; at = (at + 1) & mask {
		if slot := t.slots[at]; slot>>32 == tag && slices.Equal(t.At(int(uint32(slot))-1), key) {
			return int(uint32(slot)) - 1
		}
	}
	if len(t.keys)+len(key) > cap(t.keys) {
		t.keys = slices.Grow(t.keys, len(t.keys)+len(key))
	}
	t.keys = append(t.keys, key...)
	t.count++
	t.slots[at] = tag<<32 | uint64(t.count)
	if t.count*3 > len(t.slots)*2 {
		t.grow()
	}
	return t.count - 1
}

// grow doubles the table. Slots are in hash order, so it writes in sequence.
func (t *Tuples) grow() {
	old := t.slots
	t.slots = make([]uint64, 2*len(old))
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := (slot >> 32) * uint64(len(t.slots)) >> 32
		for t.slots[at] != 0 {
			at = (at + 1) & mask
		}
		t.slots[at] = slot
	}
}
