package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func TestCategoriesMatchTheirGoTwins(t *testing.T) {
	const n = 3 * Lanes
	random := rand.New(rand.NewPCG(7, 7))
	for trial := range 400 {
		size := CategoryLanes * (1 + trial%3)
		plain := Categories{Weights: make([]float32, size), Used: 1 + random.IntN(size)}
		for lane := range plain.Used {
			plain.Weights[lane] = random.Float32()
		}

		rows := make([]uint32, n*size)
		for i := range rows {
			rows[i] = random.Uint32N(uint32(1+trial%7)) << (trial % 2 * 9)
		}
		members := make([]int32, 1+random.IntN(1+trial%100))
		for i := range members {
			members[i] = random.Int32N(n)
		}

		results := func(k Kernel) string {
			c := plain
			c.Kernel = k
			near := make([]float32, len(members))
			all := make([]float32, n)
			for range 2 {
				c.AddMismatches(near, rows, rows[size:], members)
				c.SweepMismatches(all, rows, n, rows[size:])
			}
			return fmt.Sprint(c.Changes(rows, members), near, all)
		}
		for _, k := range Supported() {
			if got, want := results(k), results(Go); got != want {
				t.Fatalf("%s gives\n%s, and Go\n%s", k, got, want)
			}
		}
	}
}
