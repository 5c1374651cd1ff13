package solve

import (
	"context"

	"github.com/bits-and-blooms/bitset"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
)

// offerStart gives the problem the thesis's first group, from Extended kInter,
// or a quicker greedy one where that would take long.
func (p *problem) offerStart(ctx context.Context) {
	n := float64(p.graph.People())
	if n*n*float64(p.k)*float64(p.graph.Attributes()/64+1) < 1e9 {
		if b, err := newBuilder(p); err == nil {
			extendedKInter(ctx, b)
		}
	}
	if p.best == nil {
		p.offerGreedy(ctx, 32)
	}
}

// reduced returns the part of the graph that the test leaves for a target.
func (p *problem) reduced(ctx context.Context, test bipartite.Reduction, target int) (bipartite.Subgraph, error) {
	core := p.graph.Core(p.k, target) // both tests imply this, and it needs no matrix
	dense, err := p.dense(core.Graph)
	if err != nil {
		return core, err
	}
	people := bitset.New(uint(core.People())).SetAll()
	attributes := bitset.New(uint(core.Attributes())).SetAll()
	dense.Reduce(ctx, test, people, attributes, p.k, target)
	keptPeople := index.AppendMasked(nil, core.PersonOf, people.Words())
	keptAttributes := index.AppendMasked(nil, core.AttributeOf, attributes.Words())
	return p.graph.Induce(keptPeople, keptAttributes), nil
}

// solveReduced keeps a first group aside, removes what cannot beat it, and runs the solver on the rest.
func solveReduced(ctx context.Context, p *problem, method solver, test bipartite.Reduction, result *Result) error {
	p.offerStart(ctx)
	target := p.value + 1
	sub, err := p.reduced(ctx, test, target)
	if err != nil {
		return err
	}
	result.RemovedPeople = p.graph.People() - sub.People()
	result.RemovedAttributes = p.graph.Attributes() - sub.Attributes()
	if sub.People() < p.k {
		p.refute(target)
		return nil
	}
	inner := &problem{
		settings: p.settings,
		graph:    sub.Graph,
		k:        p.k,
		value:    p.value,
		bound:    max(p.value, min(p.bound, degreeBound(sub.Graph, p.k))),
	}
	if err := method.solve(ctx, inner); err != nil {
		return err
	}
	if inner.best != nil {
		p.offer(index.Through(sub.PersonOf, inner.best))
	}
	p.refute(max(target, inner.bound+1))
	return nil
}
