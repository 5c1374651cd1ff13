package solve

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/internal/values/index"
)

// instance is a graph with its optimum, found by trying every group.
type instance struct {
	*bipartite.Graph
	k, optimum int
}

// randomInstance often has empty rows, duplicates, k = 1, k = all, or an optimum of 0.
func randomInstance(random *rand.Rand, mostPeople, mostAttributes int) instance {
	n := 1 + random.IntN(mostPeople)
	m := 1 + random.IntN(mostAttributes)
	density := []float64{0.1, 0.4, 0.7, 0.85, 0.95}[random.IntN(5)]
	held := make([][]int32, n)
	for person := range held {
		switch random.IntN(12) {
		case 0:
		case 1:
			held[person] = held[random.IntN(n)]
		default:
			for attribute := range int32(m) {
				if random.Float64() < density {
					held[person] = append(held[person], attribute)
				}
			}
		}
	}
	g, _ := bipartite.New(m, held)
	in := instance{Graph: g, k: 1 + random.IntN(n)}
	holders := make([]uint, m)
	for person, row := range held {
		for _, attribute := range row {
			holders[attribute] |= 1 << person
		}
	}
	for group := range uint(1 << n) {
		shared := 0
		for i := 0; i < m && bits.OnesCount(group) == in.k; i++ {
			if holders[i]&group == group {
				shared++
			}
		}
		in.optimum = max(in.optimum, shared)
	}
	return in
}

func (in instance) check(ctx context.Context, t *testing.T, options Options, exact bool) {
	t.Helper()
	r, err := Solve(ctx, in.Graph, in.k, options)
	testenv.Check(t, err)
	if len(slices.Compact(slices.Clone(r.People))) != in.k || r.Support < in.k || r.Value() > in.optimum ||
		r.UpperBound < in.optimum ||
		exact && !r.Optimal() {
		t.Fatalf(
			"%+v on %d × %d with k = %d: got %+v, and the optimum is %d",
			options,
			in.People(),
			in.Attributes(),
			in.k,
			r,
			in.optimum,
		)
	}
}

var reductions = []bipartite.Reduction{bipartite.None, bipartite.LR, bipartite.Strong}

func TestSolversAgainstBruteForce(t *testing.T) {
	for _, name := range slices.DeleteFunc(Solvers(), func(name string) bool { return strings.HasPrefix(name, "ilp-") }) {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 1))
			params := map[string]map[string]string{"grasp": {"iterations": "20"}, "vns": {"seqs": "10"}}[name]
			stopped, stop := context.WithCancel(t.Context())
			stop()
			for i := range 300 {
				in := randomInstance(random, 12, 80)
				options := Options{Solver: name, Params: params, Seed: uint64(i), Reduce: reductions[i%3]}
				in.check(t.Context(), t, options, name == "auto" || strings.HasPrefix(name, "bb-"))
				in.check(stopped, t, options, false)
			}
		})
	}
}

func TestIntegerProgramsAgainstBruteForce(t *testing.T) {
	for backend, program := range map[string]string{"cbc": "cbc", "glpk": "glpsol"} {
		t.Run(backend, func(t *testing.T) {
			testenv.Program(t, program)
			scratch := t.TempDir()
			random := rand.New(rand.NewPCG(2, 2))
			t.Setenv("TMPDIR", scratch)
			for i := range 150 {
				options := Options{
					Solver: Solvers()[11+i%5],
					Params: map[string]string{"backend": backend},
					Reduce: reductions[max(0, i%6-3)],
				}
				randomInstance(random, 8, 10).check(t.Context(), t, options, true)
			}
			if left, _ := os.ReadDir(scratch); len(left) > 0 {
				t.Errorf("files were left behind: %v", left)
			}
		})
	}
}

// Local search settles most small graphs before a pass starts, so the passes are tested alone. Each is cut off
// by its context, by its limit or not at all, and the bound must hold after each.
func TestPassesKeepTheBoundWhenCutOff(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 600 {
		in := randomInstance(random, 14, 140)
		p, err := newProblem(in.Graph, in.k, Options{Threads: 1 + i%3})
		testenv.Check(t, err)
		p.kernel = kernel.Supported()[i%len(kernel.Supported())]
		p.offer(index.Sequence(in.k))

		for proof := p.newProof(); p.value < p.bound; {
			next := plan{target: p.value + 1 + random.IntN(p.bound-p.value), seconds: random.Float64(), limit: 60}
			switch random.IntN(4) {
			case 2:
				proof.sample(t.Context())
			case 0:
				proof.try(t.Context(), random.Int64N(3000))
			case 1:
				within(t.Context(), 1e-4*random.Float64(), func(ctx context.Context) { proof.newPass(next).run(ctx) })
			default:
				proof.newPass(next).run(t.Context())
				if p.value < next.target && p.bound >= next.target {
					t.Fatalf("instance %d: a whole pass left %d undecided", i, next.target)
				}
			}
			if p.value > in.optimum || p.bound < in.optimum {
				t.Fatalf("instance %d: value %d, bound %d, optimum %d", i, p.value, p.bound, in.optimum)
			}
		}
	}
}

func TestForecastPlansGrowingPassesThatEndInTime(t *testing.T) {
	// A pass takes seconds(target). The proof would take 1,000 s, so within 10 s the best target is 147.
	seconds := func(target int) float64 { return 1000 * math.Pow(100/float64(target), 12) }
	f := &proof{problem: &problem{value: 99, bound: 900}, bounds: []int{900}}
	passes := &forecast{}
	for left := 10.0; ; {
		next := passes.next(f, left)
		if left -= seconds(next.target); left < 0 {
			break
		}
		passes.record(measurement{next.target, seconds(next.target), seconds(next.target)})
		f.bound, f.bounds[0] = next.target-1, next.target-1
	}
	if f.bound > 152 || len(passes.measured) < 5 {
		t.Errorf("the passes %v end with a bound of %d", passes.measured, f.bound)
	}
}

func TestSpectralBoundHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	lowered := 0
	for range 300 {
		in := randomInstance(random, 14, 40)
		p, err := newProblem(in.Graph, in.k, Options{})
		testenv.Check(t, err)
		p.value = max(0, in.optimum-1-random.IntN(3))
		before := p.bound
		p.boundBySpectrum(t.Context())
		if p.bound < in.optimum {
			t.Fatalf("the bound is %d, and the optimum %d", p.bound, in.optimum)
		}
		lowered += before - p.bound
	}
	if lowered == 0 {
		t.Error("the bound never helped")
	}
}

func TestKnownAnswersAndBadArguments(t *testing.T) {
	g, _ := bipartite.New(6, [][]int32{{2, 3, 4}, {1, 4, 5}, {1, 2, 3, 4}})
	instance{g, 1, 4}.check(t.Context(), t, Options{}, true)
	instance{g, 2, 3}.check(t.Context(), t, Options{TimeLimit: time.Minute}, true)
	if _, err := Solve(t.Context(), g, 4, Options{}); !errors.Is(err, ErrTooFewPeople) {
		t.Errorf("k = 4 of 3 people gave %v", err)
	}
	for want, options := range map[string]Options{
		"no solver": {Solver: "simplex"}, "no parameter": {Params: map[string]string{"rho": "1"}},
		"from 0 to 1": {Solver: "aco", Params: map[string]string{"rho": "2"}}, "--reduce": {Reduce: "all"},
		"--max-memory": {Solver: "aco", MaxMemory: 10},
	} {
		if _, err := Solve(t.Context(), g, 2, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, want %q", options, err, want)
		}
	}
	t.Setenv("PATH", t.TempDir())
	_, err := Solve(t.Context(), g, 2, Options{Solver: "ilp-edge"})
	if err == nil || !strings.Contains(err.Error(), "coinor-cbc") {
		t.Errorf("without a program, got %v", err)
	}
	huge, _ := bipartite.New(5000, make([][]int32, 5000))
	err = WriteModel(t.Context(), &bytes.Buffer{}, "lp", huge, 2, Options{})
	if err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("a huge model gave %v", err)
	}
}

func TestGroupsMeetTheirConditions(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for i := range 200 {
		in := randomInstance(random, 12, 20)
		options := GroupOptions{Top: 4, MaxOverlap: float64(i%3) / 2}
		if i%2 == 1 {
			options.Include = []int32{0}
			options.Require = []int32{0}
			options.Exclude = []int32{int32(in.Attributes() - 1)}
		}
		list, err := Groups(t.Context(), in.Graph, in.k, options)
		testenv.Check(t, err)
		if i%2 == 0 && (list.UpperBound != in.optimum || in.optimum > 0 && len(list.Groups[0].Attributes) != in.optimum) {
			t.Fatalf("instance %d: got %+v, and the optimum is %d", i, list, in.optimum)
		}
		for at, group := range list.Groups {
			if len(group.People) < in.k || !slices.Equal(group.People, in.Holders(group.Attributes)) ||
				len(without(options.Include, group.People)) > 0 ||
				len(without(options.Require, group.Attributes)) > 0 ||
				len(without(group.Attributes, options.Exclude)) < len(group.Attributes) {
				t.Fatalf("instance %d: %+v breaks %+v", i, group, options)
			}
			for _, other := range list.Groups[:at] {
				both := len(group.People) - len(without(group.People, other.People)) - len(options.Include)
				if slices.Equal(group.Attributes, other.Attributes) ||
					float64(both) > options.MaxOverlap*float64(min(len(group.People), len(other.People))) {
					t.Fatalf("instance %d: %+v and %+v overlap", i, group, other)
				}
			}
		}
	}
}

func TestGroupsGetPastPeopleWhoHoldNearlyEverything(t *testing.T) {
	// Four people hold the attributes 0 to 19. Of the others, the best four hold only 0 to 8, and so make no new group.
	// Only the four who hold 20 do.
	common := index.Sequence(20)
	held := [][]int32{common, common, common, common, common[:9], common[:9], common[:9], common[:9]}
	for range 3 {
		held = append(held, append(slices.Clone(common[:9]), 20))
	}
	held = append(held, []int32{0, 1, 20})
	g, _ := bipartite.New(21, held)

	f := &groupFinder{graph: g, k: 4, chosen: []Group{{People: []int32{0, 1, 2, 3}}}}
	if people := f.apart(t.Context()); !slices.Equal(people, []int32{8, 9, 10, 11}) {
		t.Errorf("the people apart from the first group are %v", people)
	}

	list, err := Groups(t.Context(), g, 4, GroupOptions{Top: 2, MaxOverlap: 0.5})
	testenv.Check(t, err)
	if len(list.Groups) != 2 || !slices.Equal(list.Groups[1].Attributes, []int32{0, 1, 20}) {
		t.Errorf("got %+v", list.Groups)
	}
}

func TestTheCommonestAttributeIsAFloorWithoutTime(t *testing.T) {
	// The person with the most attributes leads a greedy group astray.
	g, _ := bipartite.New(5, [][]int32{{0, 1, 2, 3}, {0}, {4}, {4}, {4}})
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, weighted := range []bool{false, true} {
		r, err := Solve(stopped, g, 3, Options{Weighted: weighted})
		testenv.Check(t, err)
		if !slices.Equal(r.Attributes, []int32{4}) {
			t.Errorf("with weights %v, the group shares %v", weighted, r.Attributes)
		}
	}

	list, err := Groups(stopped, g, 2, GroupOptions{})
	testenv.Check(t, err)
	if !list.Hurried {
		t.Error("a list that had no time does not say so")
	}
}

func TestLocalSearchFindsAGroupThatGreedMisses(t *testing.T) {
	// Ten people share 30 attributes. Ten others hold more, but each a random half of another 100.
	random := rand.New(rand.NewPCG(6, 6))
	held := make([][]int32, 20)
	for person := range 10 {
		held[person] = index.Sequence(30)
		for _, attribute := range random.Perm(100)[:50] {
			held[10+person] = append(held[10+person], int32(30+attribute))
		}
	}
	g, _ := bipartite.New(130, held)

	for name, c := range map[string]struct {
		start   []int32
		improve func(*problem)
	}{
		"nearby":    {[]int32{0, 1, 2, 3, 10}, func(p *problem) { p.improveNearby(t.Context(), 1e6) }},
		"elsewhere": {[]int32{10, 11, 12, 13, 14}, func(p *problem) { p.improveElsewhere(t.Context()) }},
	} {
		p, err := newProblem(g, 5, Options{})
		testenv.Check(t, err)
		p.offer(c.start)
		if c.improve(p); p.value != 30 {
			t.Errorf("the search %s finds %d shared attributes", name, p.value)
		}
	}
}
