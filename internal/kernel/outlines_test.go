package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOutlinesMatchTheirGoTwin(t *testing.T) {
	const n = 20
	random := rand.New(rand.NewPCG(8, 8))
	for trial := range 100 {
		size := Lanes * (1 + trial%4)
		signs, rows := make([]int16, size), make([]int16, n*size)
		for i := range rows {
			signs[i%size] = int16(random.IntN(3) - 1)
			rows[i] = int16(random.IntN(1 << 15))
		}
		candidates := make([]int32, 1+random.IntN(n))
		for i := range candidates {
			candidates[i] = random.Int32N(n)
		}

		results := func(k Kernel) string {
			widths, outline := make([]int32, len(candidates)), slices.Clone(rows[:size])
			(&Outlines{k, signs}).Extend(widths, rows, outline, rows[size:], candidates)
			return fmt.Sprint(widths, outline)
		}
		for _, k := range Supported() {
			if got, want := results(k), results(Go); got != want {
				t.Fatalf("%s gives\n%s, and Go\n%s", k, got, want)
			}
		}
	}
}
