package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/internal/values/index"
)

// GroupOptions choose which groups Groups lists.
type GroupOptions struct {
	// The first group may take all of TimeLimit, as in Solve. The others share what it leaves, and a fifth more.
	// Progress hears of the first alone.
	Options
	Top int // 0 means 10
	// MaxOverlap is the largest share of the smaller of two groups that may be in both.
	// The zero value asks for disjoint groups.
	MaxOverlap float64
	// DistinctAttributes applies MaxOverlap to the attributes of two groups, and not to their people.
	DistinctAttributes bool
	Include            []int32 // people who are in every group
	Require            []int32 // attributes that every group shares
	Exclude            []int32 // attributes that do not count
}

// Group is a set of attributes with all of its holders.
type Group struct {
	People, Attributes []int32
	Weight             int64 // of the attributes; without Options.Weighted, their number
}

// GroupList is the answer of Groups.
type GroupList struct {
	Groups      []Group // best first
	UpperBound  int     // no group under the same conditions shares more attributes
	WeightBound int64   // nor more weight
	// Hurried says that time ran out in the search for later groups, so that more time may give better or more of them.
	Hurried bool
}

// Groups lists distinct groups of at least k people that share something. The
// first is the best that Solve finds. Each later one is the best of a pool of
// greedy groups and of a search without most members of the earlier ones, so it
// is not proven to be the next best.
func Groups(ctx context.Context, g *bipartite.Graph, k int, options GroupOptions) (*GroupList, error) {
	if !(options.MaxOverlap >= 0 && options.MaxOverlap <= 1) || options.Top < 0 {
		return nil, errors.New("--max-overlap is between 0 and 1, and --top is positive")
	}
	if _, err := newProblem(g, k, options.Options); err != nil {
		return nil, err
	}
	sub := options.restrict(g)
	list := &GroupList{}
	if sub.People() < k {
		return list, nil
	}
	finder := &groupFinder{GroupOptions: options, graph: sub.Graph, k: k, open: index.Sequence(sub.People())}
	finder.Top = cmp.Or(options.Top, 10)
	finder.included = len(slices.Compact(slices.Sorted(slices.Values(options.Include))))
	finder.usable = index.Sequence(sub.Attributes())
	finder.required = len(slices.Compact(slices.Sorted(slices.Values(options.Require))))
	err := finder.run(ctx, list)
	for _, group := range finder.chosen {
		list.Groups = append(
			list.Groups,
			Group{index.Through(sub.PersonOf, group.People), index.Through(sub.AttributeOf, group.Attributes), group.Weight},
		)
	}
	return list, err
}

// restrict returns the people who hold what is required and the attributes that
// the included people share. Any closed group there meets the conditions.
func (o GroupOptions) restrict(g *bipartite.Graph) bipartite.Subgraph {
	people := g.Holders(o.Require)
	attributes := index.Sequence(g.Attributes())
	if len(o.Include) > 0 {
		attributes = g.Shared(o.Include)
	}
	if attributes = without(attributes, o.Exclude); len(without(o.Require, attributes)) > 0 {
		people = nil
	}
	return g.Induce(people, attributes)
}

type groupFinder struct {
	GroupOptions
	graph    *bipartite.Graph
	k        int
	included int
	open     []int32 // the people whom the next search may use
	usable   []int32 // and the attributes
	ceiling  int64   // no group of the open people shares more
	hurried  bool    // a later search ended without a proof
	required int
	pool     []Group
	chosen   []Group
}

func (f *groupFinder) run(ctx context.Context, list *GroupList) error {
	f.fillPool(ctx)

	limit, began := cmp.Or(f.TimeLimit, defaultTimeLimit), time.Now()
	_, first, err := f.search(ctx, f.open, limit)
	if err != nil {
		return err
	}
	list.UpperBound, list.WeightBound = first.UpperBound, first.WeightBound
	f.ceiling = first.WeightBound
	f.Progress = nil // the later searches are of parts of the graph

	left := max(0, limit-time.Since(began))
	ctx, cancel := context.WithTimeout(ctx, left+min(limit/5, math.MaxInt64-left))
	defer cancel()
	for err == nil {
		best := f.bestOfPool()
		if best.People != nil {
			f.choose(best)
		}
		exhausted := len(f.open) < f.k || f.ceiling == 0 || ended(ctx)
		if len(f.chosen) == f.Top || best.People == nil && exhausted {
			break
		}
		if !exhausted && f.bestOfPool().Weight < f.ceiling {
			err = f.searchNext(ctx)
		}
	}

	list.Hurried = f.Top > 1 && (f.hurried || ended(ctx))
	slices.SortStableFunc(f.chosen, func(a, b Group) int { return cmp.Compare(b.Weight, a.Weight) })
	return err
}

// searchNext adds to the pool the best group of the open people. Where a few people hold nearly everything,
// they are in that group too, and it overlaps the earlier ones. Then it also looks among people who are apart from those.
func (f *groupFinder) searchNext(ctx context.Context) error {
	// With less time than this for each edge, a search gets no further than its greedy start.
	const leastForEdge = 100 * time.Nanosecond
	searches := 2 * (f.Top - len(f.chosen))
	share := time.Duration(secondsLeft(ctx) / float64(searches) * float64(time.Second))
	limit := max(time.Millisecond, share, time.Duration(f.graph.Edges())*leastForEdge)
	found, result, err := f.search(ctx, f.open, limit)
	if err != nil {
		return err
	}

	f.ceiling, f.hurried = result.WeightBound, f.hurried || !result.Optimal()
	if len(found.Attributes) > 0 && !f.clashes(found) {
		return nil
	}
	f.open = without(f.open, found.People)
	if people := f.apart(ctx); people != nil {
		_, _, err = f.search(ctx, people, limit)
	}
	return err
}

// search adds the best group of some people to the pool.
func (f *groupFinder) search(ctx context.Context, people []int32, limit time.Duration) (Group, *Result, error) {
	options := f.Options
	options.TimeLimit = limit
	result, err := Solve(ctx, f.graph.Induce(people, f.usable).Graph, f.k, options)
	if err != nil {
		return Group{}, nil, err
	}

	found := f.closed(index.Through(people, result.People))
	f.pool = append(f.pool, found)
	return found, result, nil
}

func (f *groupFinder) closed(people []int32) Group {
	shared := f.graph.Shared(people)
	group := Group{f.graph.Holders(shared), shared, int64(len(shared))}
	if f.Weighted {
		group.Weight = f.graph.TotalWeight(shared)
	}
	return group
}

// fillPool grows a greedy group from as many people, evenly spread, as a fixed amount of work allows.
func (f *groupFinder) fillPool(ctx context.Context) {
	const work = 1e8
	n := f.graph.People()
	holders := f.graph.Transpose()
	scratch := make([]int32, n)
	starts := min(n, 1+work/(f.graph.Edges()+n))
	for i := 0; i < starts && ctx.Err() == nil; i++ {
		f.pool = append(f.pool, f.closed(growGroup(f.graph, holders, int32(i*n/starts), f.k, scratch)))
	}
}

// clashes reports whether a group repeats a chosen one or overlaps it too much, the
// included people and required attributes aside.
func (f *groupFinder) clashes(group Group) bool {
	return slices.ContainsFunc(f.chosen, func(other Group) bool {
		both := len(group.People) - len(without(group.People, other.People)) - f.included
		smaller := min(len(group.People), len(other.People)) - f.included
		if f.DistinctAttributes {
			both = len(group.Attributes) - len(without(group.Attributes, other.Attributes)) - f.required
			smaller = min(len(group.Attributes), len(other.Attributes)) - f.required
		}
		return slices.Equal(group.Attributes, other.Attributes) || float64(both) > f.MaxOverlap*float64(smaller)
	})
}

// bestOfPool returns the best group that could be listed next, or none.
func (f *groupFinder) bestOfPool() Group {
	slices.SortStableFunc(f.pool, func(a, b Group) int {
		return cmp.Or(cmp.Compare(b.Weight, a.Weight), len(b.People)-len(a.People))
	})
	for ; len(f.pool) > 0; f.pool = f.pool[1:] {
		if len(f.pool[0].Attributes) > 0 && !f.clashes(f.pool[0]) {
			return f.pool[0]
		}
	}
	return Group{}
}

// choose lists a group, and closes all but the allowed share of its members, or else its attributes, to later searches.
func (f *groupFinder) choose(best Group) {
	f.chosen = append(f.chosen, best)
	if f.DistinctAttributes {
		f.usable = without(f.usable, best.Attributes)
		return
	}
	members := slices.Clone(best.People)
	slices.SortStableFunc(members, func(a, b int32) int { return len(f.graph.Row(int(b))) - len(f.graph.Row(int(a))) })
	f.open = without(f.open, members[min(f.k-1, f.allowedOverlap()):])
}

// allowedOverlap is how many members of a chosen group any other group may have.
func (f *groupFinder) allowedOverlap() int {
	return f.included + int(f.MaxOverlap*float64(max(0, f.k-f.included)))
}
