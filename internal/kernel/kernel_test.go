package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

type fixture struct {
	block         *Block
	keys          []uint32
	first, second []uint64
	bias          []int64
}

func newFixture(random *rand.Rand, n, universe int, density float64) fixture {
	f := fixture{keys: make([]uint32, 0, n+Padding), bias: slices.Repeat([]int64{math.MinInt64}, n+Padding)}
	f.block = NewBlock(n, universe, func(int) (set []int32) {
		for element := range int32(universe) {
			if random.Float64() < density {
				set = append(set, element)
			}
		}
		return set
	})
	for range f.block.Width {
		f.first = append(f.first, random.Uint64()|random.Uint64())
		f.second = append(f.second, random.Uint64())
	}
	for j := range n {
		if j == 0 || random.IntN(4) > 0 {
			f.keys = append(f.keys, random.Uint32N(300)<<16|uint32(j))
			f.bias[j] = int64(j)
		}
	}
	return f
}

// results holds what one kernel makes of a fixture.
type results struct {
	found            int
	scanned, sorted  []uint32
	common, gathered []uint64
	best             int64
}

func (f fixture) run(k Kernel, want, need int) (r results) {
	keys := make([]uint32, f.block.N+Padding)
	found, m := k.Scan(f.block, 0, f.block.N-1, want, need, keys)
	r.found, r.scanned = found, keys[:m]
	r.common = slices.Clone(f.first)
	k.Common(f.block, f.keys, min(need, MaxSpare), r.common)
	r.sorted = make([]uint32, len(f.keys))
	k.Sort(r.sorted, f.keys)
	var gathered Block
	k.Gather(&gathered, f.block, f.keys, f.first)
	for w := range gathered.Width {
		r.gathered = append(r.gathered, gathered.Word(w)...)
	}
	r.best = k.Best(f.block, f.first, f.second, f.bias)
	return r
}

func TestKernelsAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		universe := 1 + random.IntN(330)
		density := random.Float64()
		f := newFixture(random, 1+random.IntN(120), universe, density)
		want := 1 + int(float64(universe)*density*density)
		need := 1 + random.IntN(40)
		plain := f.run(Go, want, need)
		for _, k := range Supported()[1:] {
			got := f.run(k, want, need)
			for name, same := range map[string]bool{
				"Scan":   got.found == plain.found && slices.Equal(got.scanned, plain.scanned),
				"Common": slices.Equal(got.common, plain.common), "Sort": slices.Equal(got.sorted, plain.sorted),
				"Gather": slices.Equal(got.gathered, plain.gathered), "Best": got.best == plain.best,
			} {
				if !same {
					t.Fatalf("%s of %v differs from plain Go on %d sets of %d elements", name, k, f.block.N, universe)
				}
			}
		}
	}
}

func TestGatherKeepsIntersections(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		f := newFixture(random, 20, 1+random.IntN(330), 0.6)
		var gathered Block
		Go.Gather(&gathered, f.block, f.keys, f.first)
		for j, key := range f.keys {
			want, got := 0, 0
			for w, mask := range f.first {
				want += bits.OnesCount64(mask & f.block.Word(w)[0] & f.block.Word(w)[Index(key)])
			}
			for w := range gathered.Width {
				got += bits.OnesCount64(gathered.Word(w)[0] & gathered.Word(w)[j])
			}
			if got != want {
				t.Fatalf("sets share %d elements after Gather and %d before", got, want)
			}
		}
	}
}

func TestChoose(t *testing.T) {
	t.Setenv("KITH_KERNEL", "go")
	if k, err := Choose(); k != Go || err != nil {
		t.Errorf("KITH_KERNEL=go chose %v, %v", k, err)
	}
	t.Setenv("KITH_KERNEL", "sse")
	if _, err := Choose(); err == nil {
		t.Error("an unknown kernel was accepted")
	}
}

func BenchmarkKernels(b *testing.B) {
	f := newFixture(rand.New(rand.NewPCG(3, 3)), 128, 192, 0.6)
	keys := make([]uint32, 128+Padding)
	var gathered Block
	for _, operation := range []struct {
		name string
		run  func(Kernel)
	}{
		{"Scan", func(k Kernel) { k.Scan(f.block, 0, 127, 100, 10, keys) }},
		{"Common", func(k Kernel) { k.Common(f.block, f.keys, 20, f.second) }},
		{"Sort", func(k Kernel) { k.Sort(keys, f.keys) }},
		{"Gather", func(k Kernel) { k.Gather(&gathered, f.block, f.keys, f.first) }},
		{"Best", func(k Kernel) { k.Best(f.block, f.first, f.second, f.bias) }},
	} {
		for _, k := range Supported() {
			b.Run(operation.name+"/"+k.String(), func(b *testing.B) {
				for b.Loop() {
					operation.run(k)
				}
			})
		}
	}
}

func TestFirstsMissNoneOfPlainGo(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	plain, listed, allListed := &Crowd{}, 0, 0
	for _, k := range Supported()[1:] {
		crowd := &Crowd{Kernel: k}
		for range 1500 {
			elements, density, need := 1+random.IntN(MaxCrowdElements), 0.4+random.Float64()/2, 3+random.IntN(8)
			b := newFixture(
				random,
				need+random.IntN([]int{40, 150, MaxCrowdSets - 10}[random.IntN(3)]),
				elements,
				density,
			).block
			want := 1 + int(float64(elements)*density*density*(0.8+random.Float64()/2))

			// Without the second test, the lists are the same.
			if got := crowd.Firsts(b, elements, want, need, 0); !slices.Equal(got, plain.Firsts(b, elements, want, need, 0)) {
				t.Fatalf("%v finds other partners among %d sets of %d elements", k, b.N, elements)
			}

			got, exact := crowd.Firsts(b, elements, want, need, 64), plain.Firsts(b, elements, want, need, 64)
			if slices.ContainsFunc(exact, func(set uint16) bool { return !slices.Contains(got, set) }) {
				t.Fatalf("%v lists %v, and plain Go %v", k, got, exact)
			}
			listed, allListed = listed+len(got), allListed+len(plain.Firsts(b, elements, want, need, 0))
		}
		if listed == allListed {
			t.Errorf("the second test of %v never drops a set", k)
		}
	}
}
