package patterns

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
)

// flow assigns units, which are copies of rows, to open patterns. A unit
// costs what its pattern costs, so a chain in which each group passes one unit
// on costs only the difference between its two ends. With the open patterns
// fixed, the best assignment is a minimum-cost flow, and such chains are its
// augmenting paths.
type flow struct {
	k      int
	random *rand.Rand
	work   int64
	ration *problem.Ration // nil without a budget of classes

	cost    []int64   // for each pattern
	holders [][]int32 // the units that it may take
	members [][]int32 // the units that it has; none if it is closed

	row     []int32         // for each unit
	at      []int32         // its pattern
	slot    []int32         // its place among that pattern's members
	floor   []int64         // the least that it can cost
	covers  [][]int32       // the patterns that may take it, the likeliest first
	choices [][]int32       // those of them that are open
	movable []int32         // the units that more than one pattern may take
	resting []problem.Group // copies that need no unit, each for the group of one

	// The move that is being tried.
	rise           int64 // in cost, with each unassigned unit at its floor
	moved          []step
	opened, closed []int32

	// The search for a chain.
	seen  []uint32
	stamp uint32
	queue []link
}

// void is the pattern of unassigned units.
const void = 0

// largePool is the number of patterns from which building a flow takes longer than
// searching it, unless some are left out.
const largePool = 20_000

// reach is how many units a search for a chain looks at.
const reach = 150

type step struct{ unit, from int32 }

// link says that a chain reaches a pattern, from the link numbered previous, by moving a unit between them.
type link struct{ pattern, unit, previous int32 }

func newFlow(
	t *problem.Table,
	k int,
	ration *problem.Ration,
	groups []problem.Group,
	pool []pattern,
	byKey map[uint64]int32,
	random *rand.Rand,
) *flow {
	n := &flow{k: k, ration: ration, random: random, cost: []int64{0}, holders: [][]int32{nil}, members: [][]int32{nil}}
	unitsOf := make([][]int32, t.Size())
	starts := map[int32][]int32{}
	var nodes []int32
	for _, group := range groups {
		units := n.addUnits(group, unitsOf)
		nodes = t.Closure(nodes, group)
		if i, pooled := byKey[patternKey(nodes)]; pooled && pool[i].cost == t.PatternCost(nodes) {
			starts[i] = append(starts[i], units...)
		} else {
			n.addPattern(t.PatternCost(nodes), slices.Clone(units), units)
		}
	}
	var holders []int32
	listed := make([]int32, len(n.row))
	for i, p := range pool {
		members, inside := starts[int32(i)], 0
		for _, row := range p.holders[:min(k, len(p.holders))] {
			inside += min(1, len(unitsOf[row]))
		}
		if members == nil && 2*inside < min(k, len(p.holders)) && len(pool) > largePool {
			continue // most of its best holders are in other regions
		}
		holders = holders[:0]
		for place, row := range p.holders {
			units := unitsOf[row]
			if place >= k && ration == nil { // a cheap row is only there to fill up
				units = units[:min(len(units), k)]
			}
			holders = append(holders, units...)
		}
		if members != nil {
			for _, unit := range holders {
				listed[unit] = int32(i + 1)
			}
			for _, unit := range members {
				if listed[unit] != int32(i+1) {
					holders = append(holders, unit)
				}
			}
		}
		if len(holders) >= k {
			n.addPattern(p.cost, slices.Clone(holders), members)
		}
	}
	n.index()
	if ration != nil { // groups with one pattern have merged
		ration.Count = len(
			slices.DeleteFunc(slices.Clone(n.members), func(members []int32) bool { return len(members) == 0 }),
		)
	}
	return n
}

// index lists the patterns of each unit.
func (n *flow) index() {
	counts := make([]int, len(n.row))
	total := 0
	for _, holders := range n.holders {
		for _, unit := range holders {
			counts[unit]++
		}
		total += len(holders)
	}
	all := make([]int32, total)
	for unit, count := range counts {
		n.covers[unit], all = all[:0:count], all[count:]
		if count > 1 {
			n.movable = append(n.movable, int32(unit))
		}
	}
	for p, holders := range n.holders {
		for _, unit := range holders {
			n.covers[unit] = append(n.covers[unit], int32(p))
			n.floor[unit] = min(n.floor[unit], n.cost[p])
			if n.members[p] != nil {
				n.choices[unit] = append(n.choices[unit], int32(p))
			}
		}
	}
	n.seen = make([]uint32, len(n.cost))
}

// addUnits makes a unit of each row of a group, but not of every copy of a row that has very many.
func (n *flow) addUnits(group problem.Group, unitsOf [][]int32) (units []int32) {
	for len(group) > 0 {
		row, copies := group[0], 1
		for copies < len(group) && group[copies] == row {
			copies++
		}
		active := copies
		if copies >= 4*n.k && n.ration == nil {
			active = 3 * n.k
			n.resting = append(n.resting, group[active:copies:copies])
		}
		for range active {
			unit := int32(len(n.row))
			units = append(units, unit)
			unitsOf[row] = append(unitsOf[row], unit)
			n.row = append(n.row, row)
			n.at = append(n.at, void)
			n.slot = append(n.slot, 0)
			n.floor = append(n.floor, math.MaxInt64)
			n.covers = append(n.covers, nil)
			n.choices = append(n.choices, nil)
		}
		group = group[copies:]
	}
	return units
}

func (n *flow) addPattern(cost int64, holders, members []int32) {
	p := int32(len(n.cost))
	n.cost = append(n.cost, cost)
	n.holders = append(n.holders, holders)
	n.members = append(n.members, members)
	for slot, unit := range members {
		n.at[unit], n.slot[unit] = p, int32(slot)
	}
}

// groups returns the cover, with the copies of each row side by side.
func (n *flow) groups() []problem.Group {
	groups := n.resting // k or more copies of one row
	for _, members := range n.members {
		if len(members) > 0 {
			groups = append(groups, members)
			problem.Renumber(groups[len(groups)-1:], n.row)
			slices.Sort(members)
		}
	}
	return groups
}

func (n *flow) unitCost(unit int32) int64 {
	if n.at[unit] == void {
		return n.floor[unit]
	}
	return n.cost[n.at[unit]]
}

func (n *flow) move(unit, to int32) {
	n.moved = append(n.moved, step{unit, n.at[unit]})
	n.rise -= n.unitCost(unit)
	n.place(unit, to)
	n.rise += n.unitCost(unit)
}

func (n *flow) place(unit, to int32) {
	from := n.members[n.at[unit]]
	last := from[len(from)-1]
	from[n.slot[unit]], n.slot[last] = last, n.slot[unit]
	n.members[n.at[unit]] = from[:len(from)-1]
	n.at[unit] = to
	n.slot[unit] = int32(len(n.members[to]))
	n.members[to] = append(n.members[to], unit)
	n.work += 10
}

// close makes the members of a pattern unassigned, unless they are very many.
func (n *flow) close(p int32) bool {
	usual := n.k
	if n.ration != nil {
		usual = max(usual, len(n.row)/n.ration.Count)
	}
	if p == void || len(n.members[p]) > 3*usual+10 {
		return false
	}
	n.closed = append(n.closed, p)
	for len(n.members[p]) > 0 {
		n.move(n.members[p][0], void)
	}
	return true
}

// open gives a closed pattern k units, and then all that are better off in it.
func (n *flow) open(p int32) bool {
	n.work += int64(2 * len(n.holders[p]))
	for _, unit := range n.holders[p] {
		if from := n.at[unit]; from == void && len(n.members[p]) < n.k ||
			n.cost[from] > n.cost[p] && len(n.members[from]) > n.k {
			n.move(unit, p)
		}
	}
	for len(n.members[p]) < n.k {
		if !n.pull(p) {
			return false
		}
	}
	n.opened = append(n.opened, p)
	for _, unit := range n.holders[p] {
		n.choices[unit] = append(n.choices[unit], p)
	}
	return true
}

// pull brings one more unit into p, along a chain that starts at an unassigned
// unit or else at the costliest one that its group can spare.
func (n *flow) pull(p int32) bool {
	n.stamp++
	n.seen[p] = n.stamp
	n.queue = append(n.queue[:0], link{p, -1, -1})
	best := link{unit: -1}
	highest := int64(-1)
	looked := 0
search:
	for head := 0; head < len(n.queue) && looked < reach+2*n.k; head++ {
		holders := n.holders[n.queue[head].pattern]
		holders = holders[:min(len(holders), reach+2*n.k)]
		looked += len(holders)
		for _, unit := range holders {
			from := n.at[unit]
			if n.seen[from] == n.stamp {
				continue
			}
			n.seen[from] = n.stamp
			switch next := (link{from, unit, int32(head)}); {
			case from == void:
				best = next
				break search
			case len(n.members[from]) <= n.k:
				n.queue = append(n.queue, next)
			case n.cost[from] > highest:
				best, highest = next, n.cost[from]
			}
		}
	}
	n.work += int64(looked)
	for at := best; at.unit >= 0; at = n.queue[at.previous] {
		n.move(at.unit, n.queue[at.previous].pattern)
	}
	return best.unit >= 0
}

// push finds an unassigned unit a place, along the chain that ends in the cheapest pattern.
func (n *flow) push(unassigned int32) bool {
	n.stamp++
	n.queue = append(n.queue[:0], link{void, -1, -1})
	best := -1
	lowest := int64(math.MaxInt64)
	looked := 0
	for head, units := 0, []int32{unassigned}; ; {
		for _, unit := range units {
			looked += 1 + len(n.choices[unit])
			for _, to := range n.choices[unit] {
				if n.seen[to] == n.stamp || len(n.members[to]) == 0 {
					continue
				}
				n.seen[to] = n.stamp
				n.queue = append(n.queue, link{to, unit, int32(head)})
				if n.cost[to] < lowest {
					best, lowest = len(n.queue)-1, n.cost[to]
				}
			}
		}
		head++
		if head == len(n.queue) || looked >= reach/2 {
			break
		}
		// Members of a group with a surplus are already where they cost least.
		units = n.members[n.queue[head].pattern]
		if len(units) > n.k+2 {
			units = nil
		}
	}
	n.work += int64(2 * looked)
	for at := best; at > 0; at = int(n.queue[at].previous) {
		n.move(n.queue[at].unit, n.queue[at].pattern)
	}
	return best > 0
}

// reassign places all unassigned units, and reports whether the cost rose by no more than allowance.
func (n *flow) reassign(allowance int64) bool {
	for len(n.members[void]) > 0 && n.rise <= allowance {
		if !n.push(n.members[void][0]) {
			return false
		}
	}
	return n.rise <= allowance
}

func (n *flow) commit() {
	if n.ration != nil {
		n.ration.Count += len(n.opened) - len(n.closed)
	}
	for _, p := range n.closed {
		for _, unit := range n.holders[p] {
			at := slices.Index(n.choices[unit], p)
			n.choices[unit] = slices.Delete(n.choices[unit], at, at+1)
		}
		n.work += int64(4 * len(n.holders[p]))
	}
	n.rise = 0
	n.moved = n.moved[:0]
	n.opened = n.opened[:0]
	n.closed = n.closed[:0]
}

func (n *flow) rollback() {
	for _, s := range slices.Backward(n.moved) {
		n.place(s.unit, s.from)
	}
	for _, p := range n.opened {
		for _, unit := range n.holders[p] {
			n.choices[unit] = n.choices[unit][:len(n.choices[unit])-1]
		}
	}
	n.opened, n.closed = n.opened[:0], n.closed[:0]
	n.commit()
}
