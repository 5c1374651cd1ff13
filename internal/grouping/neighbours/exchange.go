package neighbours

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// class is a group with what its members share. It never changes: a move replaces it.
type class struct {
	members problem.Group
	shared  []int32
	each    int64 // the weight of shared
	// without[i] is what the members but the i-th share, once it has been needed.
	without [][]int32
}

func (c *class) kept() int64 { return c.each * int64(len(c.members)) }

// exchanger moves people between the groups of one region.
type exchanger struct {
	*search
	home    []*class // for each person; all exchangers share it
	region  []int32  // for each person
	own     int32
	random  *rand.Rand
	allows  func(problem.Group) bool
	work    int64
	scratch []int32
}

// exchange anneals a cover by moving and swapping people between neighbouring
// groups, and by dissolving and founding groups. Each epoch deals the groups
// out to regions afresh, which then run side by side.
func (c *search) exchange(ctx context.Context, groups []problem.Group) []problem.Group {
	n := c.graph.People()
	home := make([]*class, n)
	region := make([]int32, n)
	mover := exchanger{search: c, home: home}
	for _, group := range groups {
		mover.settle(mover.newClass(group))
	}
	best := classes(home)
	work := max(c.Effort.Least/4, min(c.Effort.Annealing*float64(n), c.Effort.AnchorWork/2))
	work = min(work, 1000*float64(n)*float64(n)*float64(n))
	const epochs = 20
	regions, total := 1, 0.0
	if n >= 4000 {
		regions = 4
	}
	for person := range n {
		total += float64(c.graph.TotalWeight(c.graph.Row(person)))
	}
	heat := total / float64(max(1, c.graph.Edges())) / 2 // half of a typical attribute
	if c.NewCondition != nil {
		heat *= 0.2 // few moves are allowed, so what a hot search breaks stays broken
	}
	for epoch := 0; epoch < epochs && !problem.Ended(ctx); epoch++ {
		kept := max(totalKept(best), c.interimKept)
		c.ReportCost("improving the groups", 0.5+0.5*float64(epoch)/epochs, c.full-float64(kept))

		random := c.Random(epoch)
		people := make([][]int32, regions)
		turn := random.IntN(n)
		for _, group := range classes(home) {
			at := (int(group.members[0]) + turn) % n * regions / n // neighbours are often near in the graph's order
			if epoch%2 == 1 {
				at = random.IntN(regions)
			}
			for _, person := range group.members {
				region[person] = int32(at)
				people[at] = append(people[at], person)
			}
		}
		temperature := heat * math.Pow(1-float64(epoch+1)/epochs, 2)
		index.ForEach(c.Threads, regions, func(_, at int) {
			e := &exchanger{
				search: c,
				home:   home,
				region: region,
				own:    int32(at),
				random: c.Random(1000*(epoch+1) + at),
				allows: c.Allowed(c.ids),
			}
			share := work / float64(epochs*n) * float64(len(people[at]))
			for move := 0; float64(e.work) < share && (move%64 != 0 || !problem.Ended(ctx)); move++ {
				e.try(people[at][e.random.IntN(len(people[at]))], int64(temperature*e.random.ExpFloat64()))
			}
		})
		if now := classes(home); totalKept(now) > totalKept(best) {
			best = now
		}
	}
	groups = groups[:0]
	for _, group := range best {
		groups = append(groups, group.members)
	}
	return groups
}

func classes(home []*class) (all []*class) {
	for person, c := range home {
		if c.members[0] == int32(person) {
			all = append(all, c)
		}
	}
	return all
}

func totalKept(all []*class) (total int64) {
	for _, c := range all {
		total += c.kept()
	}
	return total
}

func (e *exchanger) row(person int32) []int32 { return e.graph.Row(int(person)) }

func (e *exchanger) newClass(members problem.Group) *class {
	c := &class{members: members, shared: e.share(members, -1, -1)}
	c.each = e.graph.TotalWeight(c.shared)
	return c
}

// share returns what the members but one have in common. It may stop when only atLeast attributes remain.
func (e *exchanger) share(members problem.Group, but int32, atLeast int) (shared []int32) {
	for _, person := range members {
		switch {
		case person == but:
		case shared == nil:
			shared = append([]int32{}, e.row(person)...)
		case len(shared) > atLeast:
			e.work += int64(len(shared) + len(e.row(person)))
			shared = intersect(shared[:0], shared, e.row(person))
		default:
			return shared
		}
	}
	return shared
}

// without returns what a group shares once its i-th member has left.
func (e *exchanger) without(c *class, i int) []int32 {
	if c.without == nil {
		c.without = make([][]int32, len(c.members))
	}
	if c.without[i] == nil {
		c.without[i] = e.share(c.members, c.members[i], len(c.shared))
	}
	return c.without[i]
}

// with returns the weight of what a person holds of shared.
func (e *exchanger) with(shared []int32, person int32) int64 {
	e.work += int64(8 + len(shared) + len(e.row(person)))
	e.scratch = intersect(e.scratch[:0], shared, e.row(person))
	return e.graph.TotalWeight(e.scratch)
}

func (e *exchanger) settle(c *class) {
	for _, person := range c.members {
		e.home[person] = c
	}
}

// replace makes the given groups, if all are allowed and together keep at least least.
func (e *exchanger) replace(least int64, groups ...problem.Group) {
	var made []*class
	for _, members := range groups {
		e.work += int64(20 + 4*len(members))
		if !e.allows(members) {
			return
		}
	}
	for _, members := range groups {
		made = append(made, e.newClass(members))
	}
	if totalKept(made) >= least {
		for _, c := range made {
			e.settle(c)
		}
	}
}

// neighbour draws someone near a person who is in this region and in another group, or returns -1.
func (e *exchanger) neighbour(person int32) int32 {
	near := e.anchored[person].Near
	for try := 0; try < 4 && len(near) > 0; try++ {
		other := near[min(e.random.IntN(len(near)), e.random.IntN(len(near)))]
		e.work += 5
		if e.region[other] == e.own && e.home[other] != e.home[person] {
			return other
		}
	}
	return -1
}

// try makes one random move of a person, if it loses no more than allowance.
func (e *exchanger) try(person int32, allowance int64) {
	e.work += 20
	from := e.home[person]
	switch kind := e.random.IntN(100); {
	case kind < 3 && len(from.members) < 2*e.K:
		e.dissolve(from, allowance)
	case kind < 6 && len(from.members) > e.K:
		e.found(person, allowance)
	case kind < 8 && len(from.members) >= 2*e.K:
		e.split(from, person, allowance)
	default:
		if other := e.neighbour(person); other >= 0 && len(from.members) > 1 {
			e.shift(person, from, e.home[other], allowance)
		}
	}
}

// shift moves a person to another group, or swaps them for one of its members, whichever keeps more.
func (e *exchanger) shift(person int32, from, to *class, allowance int64) {
	const mostTried = 8
	at := slices.Index(from.members, person)
	rest := e.without(from, at)
	least := from.kept() + to.kept() - allowance
	restWeight := e.graph.TotalWeight(rest)
	sizeFrom := int64(len(from.members))
	sizeTo := int64(len(to.members))
	partner, most := -1, least-1
	if len(from.members) > e.K {
		most = max(most, restWeight*(sizeFrom-1)+e.with(to.shared, person)*(sizeTo+1))
	}
	for try, first := 0, e.random.IntN(len(to.members)); try < min(mostTried, len(to.members)) && len(to.members) > 1; try++ {
		i := (first + try) % len(to.members)
		others := e.without(to, i)
		if len(others) == len(to.shared) && try > 0 && len(rest) == len(from.shared) {
			continue // neither group could gain
		}
		if there := e.with(others, person) * sizeTo; there+restWeight*sizeFrom > most {
			if both := there + e.with(rest, to.members[i])*sizeFrom; both > most {
				partner, most = i, both
			}
		}
	}
	if most < least {
		return
	}
	left := slices.Clone(from.members)
	joined := append(slices.Clone(to.members), person)
	left = slices.Delete(left, at, at+1)
	if partner >= 0 {
		left = append(left, to.members[partner])
		joined = slices.Delete(joined, partner, partner+1)
	}
	e.replace(least, left, joined)
}

// dissolve sends each member of a group to the neighbouring group where they keep most.
func (e *exchanger) dissolve(c *class, allowance int64) {
	var targets []*class
	var groups []problem.Group
	least, expected := c.kept()-allowance, int64(0)
	for i, person := range c.members {
		var best *class
		most := int64(math.MinInt64)
		for range 8 {
			if other := e.neighbour(person); other >= 0 {
				to := e.home[other]
				if gain := e.with(to.shared, person)*int64(len(to.members)+1) - to.kept(); gain > most {
					best, most = to, gain
				}
			}
		}
		expected += most
		if best == nil || expected < c.each*int64(i)-allowance {
			return
		}
		at := slices.Index(targets, best)
		if at < 0 {
			at = len(targets)
			targets = append(targets, best)
			groups = append(groups, slices.Clone(best.members))
			least += best.kept()
		}
		groups[at] = append(groups[at], person)
	}
	e.replace(least, groups...)
}

// found makes a new group of a person and neighbours whom their groups can spare.
func (e *exchanger) found(person int32, allowance int64) {
	var sources []*class
	var groups []problem.Group
	var members problem.Group
	shared := slices.Clone(e.row(person))
	least := -allowance
	for next := person; ; {
		at := slices.Index(sources, e.home[next])
		if at < 0 {
			at = len(sources)
			sources = append(sources, e.home[next])
			groups = append(groups, slices.Clone(e.home[next].members))
			least += e.home[next].kept()
		}
		groups[at] = slices.DeleteFunc(groups[at], func(other int32) bool { return other == next })
		members = append(members, next)
		shared = intersect(shared[:0], shared, e.row(next))
		e.work += int64(len(groups[at]) + len(members))
		if e.allows(members) {
			e.replace(least, append(groups, members)...)
			return
		}
		next = -1
		most := int64(math.MinInt64)
		for _, other := range e.anchored[person].Near {
			e.work += 3
			if e.region[other] != e.own || len(e.home[other].members) <= e.K || slices.Contains(members, other) {
				continue
			}
			if at := slices.Index(sources, e.home[other]); at >= 0 && len(groups[at]) <= e.K {
				continue
			}
			if gain := e.with(shared, other)*int64(e.K) - e.home[other].each; gain > most {
				next, most = other, gain
			}
		}
		if next < 0 {
			return
		}
	}
}

// split parts a large group by whether its members hold a random attribute of one of them.
func (e *exchanger) split(c *class, person int32, allowance int64) {
	own := e.row(person)
	if len(own) == len(c.shared) {
		return
	}
	attribute := own[e.random.IntN(len(own))]
	var halves [2]problem.Group
	for _, member := range c.members {
		if _, held := slices.BinarySearch(e.row(member), attribute); held {
			halves[0] = append(halves[0], member)
		} else {
			halves[1] = append(halves[1], member)
		}
	}
	for len(halves[1]) > 0 && len(halves[0]) > e.K && (len(halves[1]) < e.K || e.random.IntN(2) == 0) {
		at := e.random.IntN(len(halves[0]))
		halves[1], halves[0] = append(halves[1], halves[0][at]), slices.Delete(halves[0], at, at+1)
	}
	e.work += int64(8 * len(c.members))
	e.replace(c.kept()-allowance, halves[0], halves[1])
}
