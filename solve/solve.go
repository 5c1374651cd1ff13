package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/limit"
)

// ErrTooFewPeople means that the graph has fewer than k people.
var ErrTooFewPeople = errors.New("too few people")

const defaultTimeLimit = 10 * time.Second

// Options steer a search. The zero value runs auto on all cores for up to 10 seconds.
type Options struct {
	Solver    string              // one of Solvers; empty means auto
	Params    map[string]string   // the solver's parameters, by name
	Reduce    bipartite.Reduction // applied before the solver; empty means none
	TimeLimit time.Duration       // 0 means 10 seconds
	Threads   int                 // 0 means all cores
	Seed      uint64
	MaxMemory int64 // bytes; 0 means 8 GiB
	// Weighted maximizes the weight of the shared attributes, and not their number. Weights
	// must not be negative. Only auto takes them, and no reduction.
	Weighted bool
	// Anchor, if set, is a person who must be in the group.
	Anchor *int
	// Progress, if set, hears of each better value or bound, one call at a time.
	Progress func(value, upperBound int)
}

// Result is the best group found and what is proven about it.
type Result struct {
	People     []int32 // exactly k, ascending
	Attributes []int32 // all that they share, ascending
	Support    int     // how many people hold all of those
	UpperBound int     // no k people share more attributes
	// Weight is what the attributes weigh, and no k people share more than WeightBound.
	// Without Options.Weighted, each attribute weighs 1.
	Weight, WeightBound int64
	weighted            bool
	// RemovedPeople and RemovedAttributes count what Options.Reduce removed.
	RemovedPeople, RemovedAttributes int
}

// Value is the number of shared attributes.
func (r *Result) Value() int { return len(r.Attributes) }

// Optimal reports whether no group is better.
func (r *Result) Optimal() bool { return r.Gap() == 0 }

// Gap is the share of the upper bound that the value falls short by.
func (r *Result) Gap() float64 {
	if r.weighted {
		return float64(r.WeightBound-r.Weight) / float64(max(1, r.WeightBound))
	}
	return float64(r.UpperBound-r.Value()) / float64(max(1, r.UpperBound))
}

// Solve searches g for the k people who share the most attributes, or the most
// weight. When ctx ends or time runs out, it returns the best so far and no error.
func Solve(ctx context.Context, g *bipartite.Graph, k int, options Options) (*Result, error) {
	if options.Anchor != nil {
		return solveAround(ctx, g, k, options)
	}
	method, err := newSolver(cmp.Or(options.Solver, "auto"), options.Params)
	if err != nil {
		return nil, err
	}
	p, err := newProblem(g, k, options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(options.TimeLimit, defaultTimeLimit))
	defer cancel()
	result := &Result{}
	reduced := options.Reduce == bipartite.LR || options.Reduce == bipartite.Strong
	switch {
	case options.Weighted && cmp.Or(options.Solver, "auto") != "auto":
		err = fmt.Errorf("solver %s cannot take --attribute-weights; only auto can", options.Solver)
	case options.Weighted && reduced:
		err = errors.New("--reduce counts attributes, and cannot take --attribute-weights")
	case options.Weighted:
		result.weighted = true
		result.WeightBound = solveWeighted(ctx, p)
	case reduced:
		err = solveReduced(ctx, p, method, options.Reduce, result)
	default:
		err = method.solve(ctx, p)
	}
	if err != nil {
		return nil, err
	}
	if p.best == nil { // stopped before its first group
		p.offerGreedy(ctx, 1)
	}
	if p.value > p.bound {
		return nil, fmt.Errorf("internal error: a group shares %d attributes, above the bound of %d", p.value, p.bound)
	}
	result.People = slices.Sorted(slices.Values(p.best))
	result.UpperBound = p.bound
	if !result.weighted {
		result.WeightBound = int64(result.UpperBound)
	}
	result.describe(g)
	return result, nil
}

// describe fills in what follows from the people.
func (r *Result) describe(g *bipartite.Graph) {
	slices.Sort(r.People)
	r.Attributes = g.Shared(r.People)
	r.Support = len(g.Holders(r.Attributes))
	r.Weight = int64(len(r.Attributes))
	if r.weighted {
		r.Weight = g.TotalWeight(r.Attributes)
	}
}

func newProblem(g *bipartite.Graph, k int, options Options) (*problem, error) {
	switch {
	case k < 1:
		return nil, fmt.Errorf("k must be at least 1, not %d", k)
	case k > g.People():
		return nil, fmt.Errorf("%w: k is %d, but there are only %d people", ErrTooFewPeople, k, g.People())
	case options.TimeLimit < 0 || options.Threads < 0:
		return nil, errors.New("the time limit and the number of threads cannot be negative")
	case !slices.Contains([]bipartite.Reduction{"", bipartite.None, bipartite.LR, bipartite.Strong}, options.Reduce):
		return nil, fmt.Errorf("--reduce is none, lr or strong, not %q", options.Reduce)
	}
	chosen, err := kernel.Choose()
	if err != nil {
		return nil, err
	}
	p := &problem{graph: g, k: k, value: -1, progress: options.Progress, settings: settings{
		kernel: chosen, seed: options.Seed, threads: cmp.Or(options.Threads, runtime.GOMAXPROCS(0)),
		maxMemory: cmp.Or(options.MaxMemory, limit.Memory),
	}}
	p.bound = degreeBound(g, k)
	return p, nil
}
