package audit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdata/kith/internal/values/index"
)

func TestStabbingAgreesWithComparingAllPairs(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 12))
		columns, rows, classes := 1+random.IntN(4), random.IntN(400), 1+random.IntN(150)
		ranks := make([][]int32, columns)
		sets := make([][]index.Spans, columns)
		misses := make([]bool, rows*classes)
		for c := range columns {
			values := 1 + random.Int32N(40)
			for range rows {
				ranks[c] = append(ranks[c], random.Int32N(values))
			}
			for class := range classes {
				drawn := make([]index.Span, random.IntN(5))
				for i := range drawn {
					drawn[i].First = random.Int32N(values)
					drawn[i].Last = drawn[i].First + random.Int32N(1+values/3)
				}
				for row, rank := range ranks[c] {
					if !slices.ContainsFunc(drawn, func(s index.Span) bool { return s.First <= rank && rank <= s.Last }) {
						misses[row*classes+class] = true
					}
				}
				sets[c] = append(sets[c], index.Merged(drawn))
			}
		}
		for row, got := range stab(t.Context(), ranks, sets) {
			var want []int32
			for class := range classes {
				if !misses[row*classes+class] {
					want = append(want, int32(class))
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d: row %d has the classes %v, want %v", seed, row, got, want)
			}
		}
	}
}
