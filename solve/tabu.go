package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// tabu looks for an answer to a question by swapping one chosen set at a time.
// It keeps the elements that none, exactly one and exactly two chosen sets miss,
// so a swap is judged by one AND and popcount, and near misses break ties.
type tabu struct {
	question
	kernel kernel.Kernel
	block  *kernel.Block
	random *rand.Rand

	chosen []int32
	until  []int   // the step until which a set may not move
	bias   []int64 // negative for a set that cannot come in; else a tie-break and its index
	step   int

	all, one, two, own, rest, near []uint64
}

func newTabu(k kernel.Kernel, q question, random *rand.Rand) *tabu {
	b := kernel.NewBlock(q.sets.People(), q.sets.Attributes(), q.sets.Row)
	t := &tabu{
		question: q, kernel: k, block: b, random: random,
		until: make([]int, b.N), bias: slices.Repeat([]int64{math.MinInt64}, b.N+kernel.Padding),
	}
	for _, words := range []*[]uint64{&t.all, &t.one, &t.two, &t.own, &t.rest, &t.near} {
		*words = make([]uint64, b.Width, b.Width+8)
	}
	return t
}

// search returns an answer, or nil once it has done about budget work.
func (t *tabu) search(ctx context.Context, budget int64) []int32 {
	stepWork := int64(100 + 3*t.block.N + t.need*t.block.Width*(6+t.block.N/10))
	for left, restart := budget, 0; left > 0; left, restart = left-stepWork, restart-1 {
		if restart == 0 {
			t.chosen = t.chosen[:0]
			restart = 500 + t.random.IntN(5000)
			for _, set := range t.random.Perm(t.block.N)[:t.need] {
				t.chosen = append(t.chosen, int32(set))
			}
		}
		if t.tally() >= t.want {
			return t.chosen
		}
		if ctx.Err() != nil {
			break
		}
		t.swap()
	}
	return nil
}

// tally returns how many elements the chosen sets share.
func (t *tabu) tally() int {
	for w := range t.all {
		all := uint64(math.MaxUint64)
		one := uint64(0)
		two := uint64(0)
		word := t.block.Word(w)
		for _, set := range t.chosen {
			held := word[set]
			two = two&held | one&^held
			one = one&held | all&^held
			all &= held
		}
		t.all[w], t.one[w], t.two[w] = all, one, two
	}
	return kernel.CountBits(t.all)
}

// swap makes the best allowed swap, even if it is for the worse.
func (t *tabu) swap() {
	t.step++
	noise := t.random.Uint64()
	for set, until := range t.until {
		noise = noise*6364136223846793005 + 1442695040888963407
		t.bias[set] = int64(noise>>49<<16) | int64(set) | int64(t.step-until)&math.MinInt64
	}
	for _, set := range t.chosen {
		t.bias[set] = math.MinInt64
	}
	best := int64(-1)
	leaving := -1
	first := t.random.IntN(t.need)
	for offset := range t.chosen {
		i := (first + offset) % t.need
		if t.until[t.chosen[i]] > t.step {
			continue
		}
		t.block.Load(t.own, int(t.chosen[i]))
		for w, held := range t.own {
			t.rest[w] = t.all[w] | t.one[w]&^held
			t.near[w] = t.one[w]&held | t.two[w]&^held
		}
		kept := int64(kernel.CountBits(t.rest))
		if kept < best>>48 {
			continue
		}
		// What the newcomer misses of the rest becomes a near miss too.
		if score := t.kernel.Best(t.block, t.rest, t.near, t.bias); score >= 0 && score+(kept-score>>48)<<32 > best {
			best, leaving = score+(kept-score>>48)<<32, i
		}
	}
	if leaving >= 0 {
		coming := int32(best & 0xffff)
		t.until[t.chosen[leaving]] = t.step + 4 + t.random.IntN(8)
		t.until[coming] = t.step + 1 + t.random.IntN(1+min(t.need/3, 5))
		t.chosen[leaving] = coming
	}
}

// improveByTabu runs tabu search until each thread has done budget work without
// finding a better group. The side with fewer sets to choose gets most of it.
func (p *problem) improveByTabu(ctx context.Context, threads int, budget int64, round int) {
	const slice = 20e6 // threads compare their finds this often
	for spent := int64(0); p.running(ctx) && spent < budget; {
		target := p.value + 1
		core := p.nextCore()
		if core.People() == 0 {
			return
		}
		both := slices.DeleteFunc(questions(core, p.k, target), func(q question) bool { return !q.fitsBlock() })
		if len(both) == 0 {
			return
		}
		found := make([][]int32, threads)
		index.ForEach(threads, threads, func(_, worker int) {
			random := p.random(((round*1009+target)*1009+int(spent/slice))*1009 + worker)
			work := min(slice, budget-spent)
			for i, q := range both {
				if sets := newTabu(p.kernel, q, random).search(ctx, work*int64(3-2*i)/4); sets != nil {
					found[worker] = q.people(sets)
					return
				}
			}
		})
		spent += slice
		for _, people := range found {
			if people != nil {
				p.offer(people)
				spent = 0
			}
		}
	}
}
