package exact

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// instance is a graph with its optimum.
type instance struct {
	*bipartite.Graph
	k, optimum int
}

// randomInstance has up to so many people and 128 attributes, of uneven degrees, or else the sides swapped.
func randomInstance(random *rand.Rand, people, mostK int) instance {
	n, m := 1+random.IntN(people), 1+random.IntN(128)
	lacking, unevenness := []float64{0.02, 0.05, 0.1, 0.2, 0.4, 0.8}[random.IntN(6)], random.Float64()
	rarities := make([]float64, m)
	for attribute := range rarities {
		rarities[attribute] = math.Exp(unevenness * random.NormFloat64())
	}

	held, rows := make([][]int32, n), make([][2]uint64, n)
	for person := range held {
		own := lacking * math.Exp(unevenness*random.NormFloat64()/2)
		for attribute, rarity := range rarities {
			if random.Float64() >= own*rarity {
				held[person] = append(held[person], int32(attribute))
				rows[person][attribute/64] |= 1 << (attribute % 64)
			}
		}
	}

	g, _ := bipartite.New(m, held)
	in := instance{Graph: g, k: 1 + random.IntN(min(n, mostK))}
	in.optimum = mostShared(rows, in.k, [2]uint64{math.MaxUint64, math.MaxUint64}, 0)
	tooDeep := n > 24 && lacking < 0.1 // for brute force with the sides swapped
	if random.IntN(3) > 0 || in.optimum == 0 || tooDeep {
		return in
	}

	// So many attributes are shared by k people, and perhaps by more.
	swapped := instance{g.Transpose(), in.optimum, in.k}
	for swapped.optimum < n && mostShared(rows, swapped.optimum+1, [2]uint64{math.MaxUint64, math.MaxUint64}, 0) >= swapped.k {
		swapped.optimum++
	}
	return swapped
}

// mostShared tries every k of the rows that could still share more than best of some attributes.
func mostShared(rows [][2]uint64, k int, shared [2]uint64, best int) int {
	count := bits.OnesCount64(shared[0]) + bits.OnesCount64(shared[1])
	if k == 0 {
		return max(best, count)
	}
	for i := 0; i+k <= len(rows) && count > best; i++ {
		best = mostShared(rows[i+1:], k-1, [2]uint64{shared[0] & rows[i][0], shared[1] & rows[i][1]}, best)
	}
	return best
}

// anySearcher reads the tree in one of its ways, with any kernel, and at times splits branches further.
func anySearcher(random *rand.Rand, tree *Tree) *Searcher {
	if random.IntN(2) == 0 {
		tree.tail = tail{}
	}
	s := tree.NewSearcher(kernel.Supported()[random.IntN(len(kernel.Supported()))])
	if random.IntN(8) == 0 {
		s.maxCells = 300
	}
	s.Meter = Meter{Budget: math.MaxInt64, Stop: &atomic.Bool{}}
	return s
}

// decide searches all parts of all branches. It returns whether they gave a group, and else their highest bound.
func (in instance) decide(t *testing.T, s *Searcher, target, parts int) (found bool, bound int) {
	t.Helper()
	for branch := range s.tree.branches {
		for part := range parts {
			people, highest := s.Search(branch, target, Part{part, parts})
			if people == nil {
				bound = max(bound, highest)
				continue
			}
			group := slices.Compact(slices.Sorted(slices.Values(people[:in.k])))
			if shared := len(in.Shared(group)); len(group) < in.k || shared < target {
				t.Fatalf("%v share %d attributes, but were the answer for %d", group, shared, target)
			}
			return true, 0
		}
	}
	return false, bound
}

func TestBranchesAgreeWithBruteForce(t *testing.T) {
	// The first kind has deep searches, and the second blocks of several panels.
	for _, kind := range []struct{ instances, people, mostK int }{{3000, 24, 24}, {300, 100, 4}, {200, 45, 7}} {
		random := rand.New(rand.NewPCG(1, uint64(kind.people)))
		for i := range kind.instances {
			in := randomInstance(random, kind.people, kind.mostK)
			lowest := max(1, in.optimum-random.IntN(4))
			s := anySearcher(random, NewTree(in.Graph, in.k, lowest))
			for target := lowest; target <= in.optimum+2; target++ {
				found, bound := in.decide(t, s, target, 1+random.IntN(3))
				if found != (target <= in.optimum) || !found && (bound >= target || max(bound, lowest-1) < in.optimum) {
					t.Fatalf(
						"%+v, instance %d, target %d: found %v, bound %d, optimum %d",
						kind,
						i,
						target,
						found,
						bound,
						in.optimum,
					)
				}
			}
		}
	}
}

func TestASearchThatIsCutOffSaysSo(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	cut := 0
	for i := range 500 {
		in := randomInstance(random, 24, 24)
		target := max(1, in.optimum)
		s := anySearcher(random, NewTree(in.Graph, in.k, target))
		in.decide(t, s, target, 1)

		whole := s.Work
		for range 10 {
			s.Meter = Meter{Budget: random.Int64N(whole + 1), Stop: s.Stop}
			found, _ := in.decide(t, s, target, 1)
			if !found && !s.Cut && in.optimum > 0 {
				t.Fatalf("instance %d: with a budget of %d, the optimum %d was refuted", i, s.Budget, in.optimum)
			}
			if !found && s.Cut {
				cut++
			}
		}
	}
	if cut < 1000 {
		t.Errorf("only %d searches were cut off", cut)
	}
}

// Brute force cannot reach graphs whose counts and sums are large, so there the search must find a group that was planted.
func TestAPlantedGroupIsNeverRefuted(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 30 {
		k, target := 5+random.IntN(1500), 5+random.IntN(300)
		n, m, lacking := k+1+random.IntN(k/3), target+1+random.IntN(target/3), 0.05+random.Float64()/2
		held := make([][]int32, n)
		for person := range held {
			for attribute := range m {
				if person < k && attribute < target || random.Float64() > lacking {
					held[person] = append(held[person], int32(attribute))
				}
			}
		}

		g, _ := bipartite.New(m, held)
		if found, _ := (instance{g, k, target}).decide(t, anyLargeSearcher(random, g, k, target), target, 1); !found {
			t.Fatalf("instance %d: %d people who share %d attributes were missed", i, k, target)
		}
	}
}

// With so few conflicts, a bound that is a percent too low leaves a tree of millions of nodes.
func TestANearlyCompleteGraphTakesLittleWork(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	held := make([][]int32, 200)
	for person := range held {
		held[person] = slices.DeleteFunc(index.Sequence(200), func(int32) bool { return random.IntN(100) == 0 })
	}
	g, _ := bipartite.New(200, held)

	in, found := instance{Graph: g, k: 158}, true
	for target := 60; found; target++ {
		s := anyLargeSearcher(random, g, in.k, target)
		s.Budget = 2e8
		if found, _ = in.decide(t, s, target, 1); s.Cut {
			t.Fatalf("%d is undecided after %d work", target, s.Work)
		}
	}
}

func anyLargeSearcher(random *rand.Rand, g *bipartite.Graph, k, target int) *Searcher {
	s := anySearcher(random, NewTree(g, k, target))
	s.maxCells = maxCells
	return s
}
