package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOverlapsMatchTheirGoTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	for trial := range 300 {
		lanes, n := 1+random.IntN(20), 1+trial%3
		blocks, handicaps := make([]int16, n*lanes*OverlapRows), make([]int16, n*OverlapRows)
		for i := range blocks {
			blocks[i] = int16(random.IntN(1 << 15 / lanes))
			handicaps[i%len(handicaps)] = int16(random.IntN(1 << 15))
		}

		var terms []Term
		for _, lane := range random.Perm(lanes)[:random.IntN(lanes+1)] {
			terms = append(terms, Term{int32(lane), int16(random.IntN(1 << 15 / lanes)), int16(2*random.IntN(2) - 1)})
		}
		least := int16(max(-1<<15, -random.IntN(40_000)))

		marks := func(k Kernel) []uint64 {
			marks := make([]uint64, n)
			k.Overlaps(marks, blocks, lanes, terms, handicaps, least)
			return marks
		}
		for _, k := range Supported() {
			if got, want := marks(k), marks(Go); !slices.Equal(got, want) {
				t.Fatalf("%s gives %x, and Go %x", k, got, want)
			}
		}
	}
}

func TestAboveMatchesItsGoTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 10))
	for trial := range 300 {
		size := Lanes * (1 + trial%10)
		signs, row, outline := make([]int16, size), make([]int16, size), make([]int16, size)
		for lane := range size {
			signs[lane] = int16(2*random.IntN(2) - 1)
			row[lane] = int16(random.IntN(1<<15) >> (trial % 16))
			outline[lane] = int16(random.IntN(1<<15) >> (trial % 15))
		}

		above := func(k Kernel) []Term { return (&Outlines{k, signs}).Above(make([]Term, size), row, outline) }
		for _, k := range Supported() {
			if got, want := above(k), above(Go); !slices.Equal(got, want) {
				t.Fatalf("%s gives %v, and Go %v", k, got, want)
			}
		}
	}
}
