package attack

import (
	"math"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/internal/values/index"
)

// axis is a quasi-identifier, with what it takes to say how close a value is to a label.
type axis struct {
	*aligned.Column
	ordered int32

	unit     float64 // 1 / the standard deviation
	mismatch float64 // the squared distance between values that have no order

	boxes []box // of each label; one that cannot be read counts as *
	// occurring lists the parts of each label that hold a member of its class, if it is no wider than needed.
	occurring map[int32][]index.Span
	// released counts the rows of the release that spell each value out.
	released []int32
}

// box encloses some labels or values of one axis.
type box struct {
	first, last int32
	mask        uint64 // bit r%64 is set for each rank r that is covered
	rows        int32  // the fewest people under one of the labels
	holes       bool   // a label has several spans
}

func valueBox(rank int32) box { return box{first: rank, last: rank, mask: bit(rank)} }

// A mask tells exactly which values a box covers if they span no more than maskBits ranks.
const maskBits = 64

func bit(rank int32) uint64 { return 1 << (rank & (maskBits - 1)) }

func (b *box) mayCover(rank int32) bool {
	return b.first <= rank && rank <= b.last && b.mask&bit(rank) != 0
}

func (b *box) meets(other *box) bool {
	return b.first <= other.last && other.first <= b.last && b.mask&other.mask != 0
}

func (b *box) join(other box) {
	b.first, b.last = min(b.first, other.first), max(b.last, other.last)
	b.mask |= other.mask
	b.rows = min(b.rows, other.rows)
}

func newAxis(column *aligned.Column) *axis {
	a := &axis{Column: column, ordered: column.Ordered(), released: make([]int32, len(column.Texts))}
	a.measureSpread()

	a.boxes = make([]box, len(column.Labels))
	for i := range a.boxes {
		a.boxes[i] = a.enclose(a.covers(int32(i)))
	}

	for _, label := range column.Released {
		if rank := column.Labels[label].Value; rank != aligned.None {
			a.released[rank]++
		}
	}

	a.findOccurring()
	return a
}

func (a *axis) covers(label int32) index.Spans {
	if a.Labels[label].Foreign {
		return a.All()
	}
	return a.Labels[label].Covers
}

func (a *axis) enclose(covers index.Spans) box {
	b := box{
		first: covers[0].First,
		last:  covers[len(covers)-1].Last,
		rows:  a.Known.Under(covers),
		holes: len(covers) > 1,
	}

	for _, span := range covers {
		for rank := span.First; rank <= span.Last && b.mask != math.MaxUint64; rank++ {
			b.mask |= bit(rank)
		}
	}
	return b
}

// specialDistance is the squared distance between a number and a special value: that of two standard deviations.
const specialDistance = 4

// measureSpread puts all axes on one scale, on which guessing the mean or the commonest value is off by 1.
func (a *axis) measureSpread() {
	var rows, mean, squares float64
	for rank, position := range a.Positions {
		if held := float64(a.Known.Of(int32(rank))); held > 0 {
			rows += held
			before := position - mean
			mean += before * held / rows
			squares += held * before * (position - mean)
		}
	}

	a.unit, a.mismatch = 1, specialDistance
	if squares > 0 && !math.IsInf(squares, 0) {
		a.unit = math.Sqrt(rows / squares)
	}
	if a.ordered > 0 {
		return
	}

	var commonest int32
	for rank := range int32(len(a.Texts)) {
		commonest = max(commonest, a.Known.Of(rank))
	}
	a.mismatch = float64(a.Known.Total()) / float64(max(1, a.Known.Total()-commonest))
}

// findOccurring deduces what the ends of ranges and the members of sets tell. The ends of all ranges in the
// release cut the scale into steps, and a range is known to hold somebody in its first and in its last.
func (a *axis) findOccurring() {
	a.occurring = map[int32][]index.Span{}
	a.findStarred()
	if !slices.ContainsFunc(a.Labels, func(label aligned.Label) bool { return label.Members != nil }) {
		return
	}

	var cuts []int32 // the ranks at which a step starts
	for i, b := range a.boxes {
		if !b.holes {
			cuts = append(cuts, b.first, b.last+1)
		}
		for _, member := range a.Labels[i].Members {
			cuts = append(cuts, member.First, member.Last+1)
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)

	for i, label := range a.Labels {
		for _, member := range label.Members {
			from, _ := slices.BinarySearch(cuts, member.First)
			to, _ := slices.BinarySearch(cuts, member.Last+1)

			if member.First >= a.ordered || to-from < 2 {
				a.occurring[int32(i)] = append(a.occurring[int32(i)], member)
				continue
			}
			a.occurring[int32(i)] = append(a.occurring[int32(i)],
				index.Span{First: member.First, Last: cuts[from+1] - 1},
				index.Span{First: cuts[to-1], Last: member.Last})
		}
	}
}

// fewValues is the most values that a class of the usual size can hold all of.
const fewValues = 5

// findStarred reads * as the set of all values, if there are few. In a column of yes and no, it tells that both occur.
func (a *axis) findStarred() {
	var values []index.Span
	for rank := int32(0); int(rank) < len(a.Texts) && len(values) <= fewValues; rank++ {
		if a.Known.Of(rank) > 0 {
			values = append(values, index.Span{First: rank, Last: rank})
		}
	}

	for i, label := range a.Labels {
		starred := label.Value == aligned.None && label.Members == nil && a.boxes[i].rows == a.Known.Total()
		if starred && len(values) <= fewValues {
			a.occurring[int32(i)] = values
		}
	}
}

// occurringAt returns the part of a label that is known to occur and holds a value, if there is one.
func (a *axis) occurringAt(label, rank int32) (index.Span, bool) {
	for _, part := range a.occurring[label] {
		if part.First <= rank && rank <= part.Last {
			return part, true
		}
	}
	return index.Span{}, false
}

// nearest returns the value under a label that is closest to another: itself if it is covered,
// and None if the two have no order.
func (a *axis) nearest(label, rank int32) int32 {
	b := &a.boxes[label]
	switch {
	case !b.holes:
	case b.mayCover(rank) && (b.last-b.first < maskBits || a.covers(label).Has(rank)):
		return rank
	case rank >= a.ordered:
		return aligned.None
	default:
		return a.nearestAmong(a.covers(label), rank)
	}

	nearest := min(max(rank, b.first), b.last)
	if nearest != rank && max(nearest, rank) >= a.ordered {
		return aligned.None
	}
	return nearest
}

// nearestAmong is nearest for a number or date that a set does not cover.
func (a *axis) nearestAmong(covers index.Spans, rank int32) int32 {
	best := int32(aligned.None)
	for i := 0; i < len(covers) && max(rank, covers[i].First) < a.ordered; i++ {
		nearest := min(max(rank, covers[i].First), covers[i].Last)
		if best == aligned.None || a.squared(rank, nearest) < a.squared(rank, best) {
			best = nearest
		}
	}
	return best
}

// squared is the squared distance from a value to its nearest under a label.
func (a *axis) squared(rank, nearest int32) float64 {
	switch nearest {
	case rank:
		return 0
	case aligned.None:
		return a.mismatch
	}

	// An absurd number must not make a sum infinite.
	const farthest = 1e100

	if apart := (a.Positions[rank] - a.Positions[nearest]) * a.unit; math.Abs(apart) < farthest {
		return apart * apart
	}
	return farthest * farthest
}

// asClose counts the people who lie under a label of some rows, or between it and a value.
func (a *axis) asClose(rank, nearest, rows int32) int32 {
	switch {
	case nearest == aligned.None:
		return a.Known.Total()
	case nearest < rank:
		return rows + a.Known.In(nearest+1, rank)
	default:
		return rows + a.Known.In(rank, nearest-1)
	}
}

// apart says how far two boxes are from each other, for choosing where to split a tree.
func (a *axis) apart(one, other box) float64 {
	between := func(rank, another int32) float64 {
		if rank != another && max(rank, another) >= a.ordered {
			return a.mismatch
		}
		return a.squared(rank, another)
	}
	return between(one.first, other.first) + between(one.last, other.last)
}
