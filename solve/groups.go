package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kithdata/kith/bipartite"
)

// GroupOptions choose which groups Groups lists.
type GroupOptions struct {
	Options     // TimeLimit is for the whole list
	Top     int // 0 means 10
	// MaxOverlap is the largest share of the smaller of two groups that may be in both.
	// The zero value asks for disjoint groups.
	MaxOverlap float64
	Include    []int32 // people who are in every group
	Require    []int32 // attributes that every group shares
	Exclude    []int32 // attributes that do not count
}

// Group is a set of attributes with all of its holders.
type Group struct {
	People, Attributes []int32
}

// GroupList is the answer of Groups.
type GroupList struct {
	Groups     []Group // best first
	UpperBound int     // no group under the same conditions shares more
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
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(options.TimeLimit, 10*time.Second))
	defer cancel()
	sub, list := options.restrict(g), &GroupList{}
	if sub.People() < k {
		return list, nil
	}
	finder := &groupFinder{GroupOptions: options, graph: sub.Graph, k: k, open: sequence(sub.People())}
	finder.Top, finder.included = cmp.Or(options.Top, 10), len(slices.Compact(slices.Sorted(slices.Values(options.Include))))
	bound, err := finder.run(ctx)
	for _, group := range finder.chosen {
		list.Groups = append(list.Groups, Group{through(sub.PersonOf, group.People), through(sub.AttributeOf, group.Attributes)})
	}
	list.UpperBound = bound
	return list, err
}

// restrict returns the people who hold what is required and the attributes that
// the included people share. Any closed group there meets the conditions.
func (o GroupOptions) restrict(g *bipartite.Graph) bipartite.Subgraph {
	people, attributes := g.Holders(o.Require), sequence(g.Attributes())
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
	pool     []Group
	chosen   []Group
}

func (f *groupFinder) run(ctx context.Context) (bound int, err error) {
	f.fillPool(ctx)
	for round := 0; len(f.chosen) < f.Top && (round == 0 || ctx.Err() == nil); round++ {
		if len(f.open) >= f.k {
			options := f.Options
			options.TimeLimit = max(time.Millisecond, time.Duration(secondsLeft(ctx)*float64(time.Second))/time.Duration(2+min(round, 1)*(f.Top-len(f.chosen))))
			result, err := Solve(ctx, f.graph.Induce(f.open, sequence(f.graph.Attributes())).Graph, f.k, options)
			if err != nil {
				return 0, fmt.Errorf("group %d: %w", len(f.chosen)+1, err)
			}
			if round == 0 {
				bound = result.UpperBound
			}
			found := f.closed(through(f.open, result.People))
			if f.pool = append(f.pool, found); len(found.Attributes) == 0 {
				f.open = nil
			} else if f.clashes(found) {
				f.open = without(f.open, found.People)
			}
		}
		if !f.chooseNext() && len(f.open) < f.k {
			break
		}
	}
	for more := true; more && len(f.chosen) < f.Top; {
		more = f.chooseNext()
	}
	slices.SortStableFunc(f.chosen, func(a, b Group) int { return len(b.Attributes) - len(a.Attributes) })
	return bound, nil
}

func (f *groupFinder) closed(people []int32) Group {
	shared := f.graph.Shared(people)
	return Group{f.graph.Holders(shared), shared}
}

// fillPool grows a greedy group from as many people, evenly spread, as a fixed amount of work allows.
func (f *groupFinder) fillPool(ctx context.Context) {
	const work = 1e8
	n, holders := f.graph.People(), f.graph.Transpose()
	scratch, starts := make([]int32, n), min(n, 1+work/(f.graph.Edges()+n))
	for i := 0; i < starts && ctx.Err() == nil; i++ {
		f.pool = append(f.pool, f.closed(growGroup(f.graph, holders, int32(i*n/starts), f.k, scratch)))
	}
}

// clashes reports whether a group repeats a chosen one or overlaps it too much, the included people aside.
func (f *groupFinder) clashes(group Group) bool {
	return slices.ContainsFunc(f.chosen, func(other Group) bool {
		both := len(group.People) - len(without(group.People, other.People)) - f.included
		smaller := min(len(group.People), len(other.People)) - f.included
		return slices.Equal(group.Attributes, other.Attributes) || float64(both) > f.MaxOverlap*float64(smaller)
	})
}

// chooseNext moves the best group of the pool to the list, and closes all but
// the allowed share of its members to later searches.
func (f *groupFinder) chooseNext() bool {
	slices.SortStableFunc(f.pool, func(a, b Group) int {
		return cmp.Or(len(b.Attributes)-len(a.Attributes), len(b.People)-len(a.People))
	})
	at := slices.IndexFunc(f.pool, func(group Group) bool { return len(group.Attributes) > 0 && !f.clashes(group) })
	if at < 0 {
		f.pool = nil
		return false
	}
	best := f.pool[at]
	f.chosen, f.pool = append(f.chosen, best), f.pool[at+1:]
	members := slices.Clone(best.People)
	slices.SortStableFunc(members, func(a, b int32) int { return len(f.graph.Row(int(b))) - len(f.graph.Row(int(a))) })
	f.open = without(f.open, members[min(f.k-1, f.included+int(f.MaxOverlap*float64(max(0, f.k-f.included)))):])
	return true
}

// CurvePoint says how many attributes K people can share: at least Value, and at most UpperBound.
type CurvePoint struct {
	K, Value, UpperBound int
}

// Curve solves g for each k of an ascending list, under the conditions of
// options and with its time limit for each. It leaves out a k above the number of people.
func Curve(ctx context.Context, g *bipartite.Graph, ks []int, options GroupOptions) ([]CurvePoint, error) {
	sub := options.restrict(g)
	var curve []CurvePoint
	for _, k := range ks {
		if k > sub.People() || ctx.Err() != nil {
			break
		}
		result, err := Solve(ctx, sub.Graph, k, options.Options)
		if err != nil {
			return nil, err
		}
		point := CurvePoint{k, result.Value(), result.UpperBound}
		for i := range curve { // more people never share more
			point.UpperBound, curve[i].Value = min(point.UpperBound, curve[i].UpperBound), max(curve[i].Value, point.Value)
		}
		curve = append(curve, point)
	}
	return curve, nil
}
