package solve

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/values/index"
)

type settings struct {
	kernel    kernel.Kernel
	seed      uint64
	threads   int
	maxMemory int64
}

// problem is one search: its input, its best group and its bound.
type problem struct {
	settings
	graph *bipartite.Graph
	k     int

	core       bipartite.Subgraph // see nextCore
	coreTarget int

	nearbyValue  int // of the best group, when its neighbourhood was last searched
	nearbyBudget int64

	mutex    sync.Mutex
	best     []int32
	value    int // -1 until there is a group, unless a caller already has one
	bound    int
	progress func(value, bound int)
}

func (s settings) random(stream int) *rand.Rand {
	return rand.New(rand.NewPCG(s.seed, uint64(stream)))
}

// offer keeps the first k of the given people if they beat the best group. It
// counts what they share itself, so no solver can report a false value.
func (p *problem) offer(people []int32) {
	people = people[:p.k]
	value := len(p.graph.Shared(people))
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if value > p.value {
		p.best = slices.Clone(people)
		p.value = value
		p.tell()
	}
}

// refute records that no k people share target attributes.
func (p *problem) refute(target int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if target <= p.bound {
		p.bound = target - 1
		p.tell()
	}
}

func (p *problem) tell() {
	if p.progress != nil {
		p.progress(max(0, p.value), p.bound)
	}
}

// running reports whether there is both time and room to improve.
func (p *problem) running(ctx context.Context) bool {
	return !ended(ctx) && p.value < p.bound
}

// ended reports whether a search must deliver what it has, which is no error.
func ended(ctx context.Context) bool { return ctx.Err() != nil }

// degreeBound is the k-th largest number of attributes that one person holds.
func degreeBound(g *bipartite.Graph, k int) int {
	people := make([]int, g.Attributes()+1)
	for person := range g.People() {
		people[len(g.Row(person))]++
	}
	degree := g.Attributes()
	for k -= people[degree]; k > 0; k -= people[degree] {
		degree--
	}
	return degree
}

// nextCore returns the part of the graph in which a better group must lie. If it is empty, the best group is proven.
func (p *problem) nextCore() bipartite.Subgraph {
	target := p.value + 1
	switch last := p.core; {
	case last.Graph == nil:
		p.core = p.graph.Core(p.k, target)
	case target > p.coreTarget: // a higher target's core lies within the last
		p.core = last.Core(p.k, target)
		p.core.PersonOf = index.Through(last.PersonOf, p.core.PersonOf)
		p.core.AttributeOf = index.Through(last.AttributeOf, p.core.AttributeOf)
	}

	p.coreTarget = target
	if p.core.People() == 0 {
		p.refute(target)
	}
	return p.core
}

// boundByCores lowers the bound to the highest target whose core is not empty.
func (p *problem) boundByCores(ctx context.Context) {
	g := p.graph
	for low := max(0, p.value); low < p.bound && ctx.Err() == nil; {
		target := (low + p.bound + 1) / 2
		if core := g.Core(p.k, target); core.People() == 0 {
			p.refute(target)
		} else {
			g, low = core.Graph, target
		}
	}
}

// dense returns the bit matrix of g, if it fits the memory limit.
func (s settings) dense(g *bipartite.Graph) (*bipartite.Dense, error) {
	need := float64(g.People()) * float64(g.Attributes()) / 4
	if err := limit.Check("this solver's bit matrix (auto needs none)", need, s.maxMemory); err != nil {
		return nil, err
	}
	return g.Dense(), nil
}
