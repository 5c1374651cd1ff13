package exact

import (
	"math"

	"github.com/kithdata/kith/internal/kernel"
	"github.com/kithdata/kith/internal/values/index"
)

// nested is the depth-first search over the side that needs fewer vertices. Call them sets, and the others elements.
// Each level picks the smallest set left, and keeps only the later sets that still share want elements with it, cut down
// to those elements. It has no bound, but its nodes cost a tenth of those of the search over conflicts.
type nested struct {
	kernel kernel.Kernel
	meter  *Meter
	crowd  *kernel.Crowd
	all    kernel.Block
	want   int
	levels []*nestedLevel
}

type nestedLevel struct {
	child        kernel.Block
	keys, sorted []uint32 // sorted says which of this level's sets the child holds
	mask         []uint64
	elements     int // of the child
	firsts       []uint16
}

// suitsNested reports whether the bound would seldom refute a node below a settled one before its vertices run out. That is
// so if the search is shallow, and each step loses much. On the thesis's graphs nested is then three times as quick.
func suitsNested(n *node, side int) bool {
	const shallow, lostInStep = 12, 0.3
	return n.needs[side] <= shallow && float64(n.most(side)) >= lostInStep*float64(n.sizes[1-side])
}

// level returns scratch space that fits b.
func (s *nested) level(depth int, b *kernel.Block) *nestedLevel {
	if depth == len(s.levels) {
		s.levels = append(s.levels, &nestedLevel{})
	}
	l := s.levels[depth]
	if len(l.keys) < b.N+kernel.Padding || len(l.mask) < b.Width {
		size := max(len(l.keys), 2*b.N+kernel.Padding)
		l.keys = make([]uint32, size)
		l.sorted = make([]uint32, size)
		l.mask = make([]uint64, max(len(l.mask), b.Width, 8))
	}
	return l
}

// search returns the places of people who answer a node that is settled and compacted, or nil.
func (s *nested) search(n *node, side int, part Part) []int32 {
	s.want = n.needs[1-side]

	top := s.load(&n.block.tiles[side], n.open[1-side])
	sets := s.descend(top, 1, n.needs[side], part)
	if sets == nil {
		return nil
	}

	for i, set := range sets {
		sets[i] = int32(kernel.Index(top.sorted[set]))
	}
	if side == personSide {
		return sets
	}
	for _, attribute := range sets {
		s.kernel.Without(top.mask, top.mask, &n.block.tiles[personSide], int(attribute))
	}
	return index.AppendMasked(nil, index.Sequence(n.sizes[personSide]), top.mask[:s.all.Width])
}

// load makes the first level, whose child has the complement of each row of conflicts, the smallest first.
func (s *nested) load(conflicts *kernel.Tiles, elements []uint64) *nestedLevel {
	s.all.Reset(conflicts.Rows, len(elements))
	for w := range elements {
		for set := range conflicts.Rows {
			s.all.Word(w)[set] = math.MaxUint64 ^ conflicts.Word(set, w)
		}
	}
	s.meter.spend(10 * s.all.N * s.all.Width)

	top := s.level(0, &s.all)
	copy(top.mask, elements)
	for set := range s.all.N {
		top.keys[set] = uint32(set)
	}
	keys := kernel.Recount(&s.all, top.keys[:s.all.N], top.mask, s.want)
	s.gather(top, &s.all, keys)
	return top
}

// descend returns need sets of the child of a level that share want elements, or nil.
func (s *nested) descend(above *nestedLevel, depth, need int, part Part) []int32 {
	if need == 1 { // only at the top, whose sets all have want elements
		return []int32{0}
	}

	// Looking two levels ahead pays once few sets get past them: when there are about three times as many elements
	// as wanted, or about twice as many in a set, and not too many to fold into 32 bits.
	fewElements, smallSet := min(kernel.MaxCrowdElements, 16*s.want/5), min(56, 11*s.want/5)
	b, elements := &above.child, above.elements
	l := s.level(depth, b)
	if need < 3 || b.N > kernel.MaxCrowdSets || elements > fewElements {
		return s.tryFirsts(b, depth, need, part, 0, b.N-need+1)
	}

	s.meter.spend(100 + b.N*b.N*b.Width/5)
	l.firsts = append(l.firsts[:0], s.crowd.Firsts(b, elements, s.want, need, smallSet)...)
	for _, first := range l.firsts {
		if sets := s.tryFirsts(b, depth, need, part, int(first), int(first)+1); sets != nil {
			return sets
		}
	}
	return nil
}

// tryFirsts returns need sets of b that share want elements, and whose first is from i to before last, or nil.
func (s *nested) tryFirsts(b *kernel.Block, depth, need int, part Part, i, last int) []int32 {
	l := s.levels[depth]
	for ; i < last && !s.meter.Cut; i++ {
		var keys []uint32
		if i, keys = s.next(l, b, i, last, need); keys == nil {
			continue
		}
		if need == 2 {
			return []int32{int32(i), int32(kernel.Index(keys[0]))}
		}
		if !part.has(i) || !s.expand(l, b, i, keys, need) {
			continue
		}

		if sets := s.descend(l, depth+1, need-1, Whole); sets != nil {
			for j, set := range sets {
				sets[j] = int32(kernel.Index(l.sorted[set]))
			}
			return append(sets, int32(i))
		}
	}
	return nil
}

// next scans on from set i for one with enough partners. It returns the last
// set that it looked at, and that set's partners if it has enough.
func (s *nested) next(l *nestedLevel, b *kernel.Block, i, last, need int) (int, []uint32) {
	const wordsBetweenChecks = 1 << 20
	if words := b.N * b.Width; words > 1<<10 {
		last = min(last, i+1+wordsBetweenChecks/words)
	}
	found, partners := s.kernel.Scan(b, i, last, s.want, need-1, l.keys)
	s.meter.spend(5 + (min(found+1, last)-i)*(3+(b.N-i)*b.Width/16))
	if found == last {
		return last - 1, nil
	}
	return found, l.keys[:partners]
}

// expand builds the child of set i, unless its partners turn out too few.
func (s *nested) expand(l *nestedLevel, b *kernel.Block, i int, keys []uint32, need int) bool {
	b.Load(l.mask, i)

	// An element that more partners miss than can be spared cannot be shared.
	for spare := len(keys) - need + 1; spare <= kernel.MaxSpare && spare < 2*need; spare = len(keys) - need + 1 {
		s.meter.Work += int64(10 + len(keys)*b.Width)
		if !s.kernel.Common(b, keys, spare, l.mask) {
			break
		}
		before := len(keys)
		if keys = kernel.Recount(b, keys, l.mask, s.want); len(keys) < need-1 {
			return false
		}
		if len(keys) == before {
			break
		}
	}
	s.gather(l, b, keys)
	return true
}

// gather makes a level's child from the keyed sets of b, the smallest first, cut down to the level's mask.
func (s *nested) gather(l *nestedLevel, b *kernel.Block, keys []uint32) {
	s.meter.Work += int64(50 + len(keys)*(4+2*b.Width))
	s.kernel.Sort(l.sorted, keys)
	l.elements = s.kernel.Gather(&l.child, b, l.sorted[:len(keys)], l.mask)
}
