package tight

import (
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// byMember is a branch and bound over the members of a group. The excess of a group is its prices, less k times
// its width and its squared distances over k. It branches on which candidate widens the group most.
type byMember struct {
	*search
	levels  []level
	members []int32
}

// level is the candidates that are left when some members are chosen.
type level struct {
	box       []uint32
	outline   []int16 // in place of box, if there is a sketch
	rows      []int32
	adds      []float64 // beside rows: the distances to the members over k, less the price
	leastAdds []float64 // the same, with a share of the distances to the members that are still to come
	widths    []int32
	squares   []float32
	keys      []uint64
	lowest    []float64
	pairs     pairs
	partners  []uint64 // some of keys
}

func (s *byMember) prepare(anchor int32, others []int32) {
	root := &s.levels[0]
	root.box = append(root.box[:0], s.Lanes(anchor)...)
	if s.sketch != nil {
		root.outline = append(root.outline[:0], s.sketch.row(anchor)...)
	}
	root.rows = root.rows[:0]
	admit := func(row, copies int32) {
		for range min(int(copies), s.k-1) {
			root.rows = append(root.rows, row)
		}
	}
	admit(anchor, s.counts[anchor]-1)
	for _, row := range others {
		admit(row, s.counts[row])
	}
	s.members = append(s.members[:0], anchor)
}

func (s *byMember) run() {
	root := &s.levels[0]
	root.adds = root.adds[:0]
	for _, row := range root.rows {
		root.adds = append(root.adds, -s.prices[row])
	}
	s.descend(-s.prices[s.members[0]])
}

// measure gives the candidates their widths with the members, and adds their distances to the last one.
func (s *byMember) measure(l *level) {
	n := len(l.rows)
	l.widths = slices.Grow(l.widths[:0], n)[:n]
	if s.sketch != nil {
		s.sketch.extend(l.widths, l.outline, s.members[len(s.members)-1], l.rows)
	} else {
		s.boxes.Extend(l.widths, s.lanes, l.box, l.rows)
		for i := 0; i < n && s.scalars != nil; i++ {
			l.widths[i] += s.scalarWidth(s.members, l.rows[i])
		}
	}
	if s.scatters() {
		l.squares = slices.Grow(l.squares[:0], n)[:n]
		s.distances(l.squares, s.members[len(s.members)-1], l.rows)
		for i, square := range l.squares {
			l.adds[i] += float64(square) / float64(s.k)
		}
	}
	l.leastAdds = append(l.leastAdds[:0], l.adds...)
	if s.spreads != nil {
		later := s.k - len(s.members) - 1
		for i, row := range l.rows {
			l.leastAdds[i] += s.spreads[row][later]
		}
	}
	s.work += 8 + float64(n)*s.vectorWork
}

// shortlist sorts the candidates that can still be in a better group, narrowest first, or else cheapest first.
func (s *byMember) shortlist(l *level, base float64, need int) {
	k := float64(s.k)
	lowest := math.Inf(1)
	for _, add := range l.leastAdds {
		if add < lowest { // min is several times slower, since it looks for NaN
			lowest = add
		}
	}
	room := -s.sought - base - k*float64(s.offset) - float64(need-1)*lowest
	l.keys = l.keys[:0]
	for i, add := range l.leastAdds {
		if k*float64(l.widths[i])+add < room {
			order := uint32(l.widths[i] + s.offset)
			if s.boxes.Used == 0 {
				order = math.Float32bits(float32(add - lowest))
			}
			l.keys = append(l.keys, uint64(order)<<32|uint64(i))
		}
	}
	if len(l.keys) >= need {
		slices.Sort(l.keys)
		s.work += float64(3 * len(l.keys))
	}
}

// descend completes the members from the candidates of their level. Base is their reduced cost without the width.
func (s *byMember) descend(base float64) {
	depth := len(s.members) - 1
	l, need := &s.levels[depth], s.k-1-depth
	if len(l.rows) < need {
		return
	}
	s.measure(l)
	s.shortlist(l, base, need)
	if len(l.keys) < need {
		return
	}
	l.lowest, l.pairs.ready = l.lowest[:0], false
	rest := 0.0 // the sum of lowest, which holds the need-1 lowest adds of the earlier candidates
	for place, key := range l.keys {
		i := uint32(key)
		row, add := l.rows[i], l.leastAdds[i]
		bound := base + float64(s.k)*float64(l.widths[i]+s.offset) + add + rest
		lastCopy := place+1 == len(l.keys) || l.rows[uint32(l.keys[place+1])] != row
		switch {
		case place < need-1 || -bound <= s.sought || !lastCopy:
		case need == 1 && s.changes.Used == 0 && s.sketch == nil:
			s.reach(-bound)
		case s.work > s.limit:
			s.open = max(s.open, -bound)
		case need == 1:
			s.weigh(row)
		default:
			s.branch(l, place, base+l.adds[i])
		}
		rest += keepLowest(&l.lowest, add, need-1)
	}
}

// weigh completes the group with a row and takes its true cost,
// which a sketch and distances between categories can understate.
func (s *byMember) weigh(last int32) {
	s.members = append(s.members, last)
	excess := -s.cost(s.members)
	for _, row := range s.members {
		excess += s.prices[row]
	}
	s.members = s.members[:s.k-1]

	s.work += float64(4*s.k) * s.vectorWork
	if excess > s.sought {
		s.reach(excess)
	}
}

// branch makes a candidate a member, with the earlier ones as the next candidates.
func (s *byMember) branch(l *level, place int, base float64) {
	next := &s.levels[len(s.members)]
	row := l.rows[uint32(l.keys[place])]
	next.rows, next.adds = next.rows[:0], next.adds[:0]
	keys := l.keys[:place]
	if s.sketch != nil && (l.pairs.ready || s.sketch.suitsPairs(place)) {
		keys = s.partners(l, place, base)
	}
	if len(keys) < s.k-1-len(s.members) {
		return
	}

	for _, key := range keys {
		next.rows = append(next.rows, l.rows[uint32(key)])
		next.adds = append(next.adds, l.adds[uint32(key)])
	}
	if s.sketch != nil {
		next.outline = append(next.outline[:0], l.outline...) // measure adds the new member
	} else {
		next.box = append(next.box[:0], l.box...)
		s.boxes.Merge(next.box, s.Lanes(row))
	}
	s.members = append(s.members, row)
	s.descend(base)
	s.members = s.members[:len(s.members)-1]
}

// partners returns the keys before a place, without most of those that can be in no better group with it.
func (s *byMember) partners(l *level, place int, base float64) []uint64 {
	const (
		loadWork    = 10  // for a candidate
		lanesInWork = 512 // that are compared in the time of one unit
	)
	if !l.pairs.ready {
		l.pairs.load(s.sketch, l, s.k)
		s.work += float64(loadWork * len(l.keys))
	}

	others := index.Sum(l.lowest[:len(l.lowest)-1]) // the least that the members after these two can add
	var compared int
	l.partners, compared = l.pairs.partners(l.partners[:0], l.keys[:place], -s.sought-base-others)
	s.work += 2 + float64(compared)/lanesInWork
	return l.partners
}

// keepLowest offers a number to an ascending list of the n lowest, and returns by how much their sum changes.
func keepLowest(list *[]float64, number float64, n int) (change float64) {
	lowest := *list
	switch {
	case len(lowest) < n:
		lowest = append(lowest, number)
		*list = lowest
		change = number
	case n > 0 && number < lowest[n-1]:
		change = number - lowest[n-1]
	default:
		return 0
	}
	at := len(lowest) - 1
	for ; at > 0 && lowest[at-1] > number; at-- {
		lowest[at] = lowest[at-1]
	}
	lowest[at] = number
	return change
}
