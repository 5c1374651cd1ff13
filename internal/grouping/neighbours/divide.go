package neighbours

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
)

// divider splits groups from the top down. It suits groups that must be large,
// for a high k or a tight t, which growing them from neighbours serves badly.
type divider struct {
	*search
	allows  func(problem.Group) bool
	holders []int32 // scratch, for each attribute
	work    float64
}

// divide splits each group for as long as that keeps more, and returns the groups and what they keep.
func (c *search) divide(ctx context.Context, groups []problem.Group) (done []problem.Group, kept int64) {
	d := &divider{
		search:  c,
		allows:  c.Allowed(c.ids),
		holders: make([]int32, c.graph.Attributes()),
		work:    c.Effort.AnchorWork,
	}
	for queue := slices.Clone(groups); len(queue) > 0; queue = queue[1:] {
		if len(queue[0]) >= 2*c.K && d.work > 0 && !problem.Ended(ctx) {
			if halves := d.bestSplit(queue[0]); halves != nil {
				queue = append(queue, halves...)
				continue
			}
		}
		done = append(done, queue[0])
		kept += d.kept(queue[0])
	}
	return done, kept
}

// bestSplit tries to part the holders of each promising attribute from the rest.
func (d *divider) bestSplit(group problem.Group) (best []problem.Group) {
	const tried = 6
	most, found := d.kept(group), 0
	for _, attribute := range d.promising(group) {
		// The lower the excess, the more like the whole group the holders that are taken.
		for _, excess := range []float64{math.Inf(1), 2, 1.5, 1.2, 1, 0.8} {
			with, rest := d.part(group, attribute, excess)
			d.work -= float64(20 * len(group))
			if d.allows(with) && d.allows(rest) {
				if kept := d.kept(with) + d.kept(rest); kept > most {
					best = []problem.Group{with, rest}
					most = kept
				}
				found++
				break
			}
			if d.Kinds == nil {
				break
			}
		}
		if found == tried {
			break
		}
	}
	return best
}

// promising lists the attributes that k or more members hold, but not all, by what they would keep.
func (d *divider) promising(group problem.Group) (attributes []int32) {
	var seen []int32
	for _, person := range group {
		for _, attribute := range d.graph.Row(int(person)) {
			d.holders[attribute]++
			if d.holders[attribute] == 1 {
				seen = append(seen, attribute)
			}
		}
		d.work -= float64(len(d.graph.Row(int(person))))
	}
	attributes = slices.DeleteFunc(
		slices.Clone(seen),
		func(a int32) bool { return int(d.holders[a]) < d.K || int(d.holders[a]) == len(group) },
	)
	slices.SortStableFunc(attributes, func(a, b int32) int {
		return cmp.Compare(d.graph.Weight(b)*int64(d.holders[b]), d.graph.Weight(a)*int64(d.holders[a]))
	})
	for _, attribute := range seen {
		d.holders[attribute] = 0
	}
	return attributes[:min(len(attributes), 24)]
}

// part takes the holders of an attribute, but of each kind at most excess times
// its share of them in the whole group, and leaves at least k others.
func (d *divider) part(group problem.Group, attribute int32, excess float64) (with, rest problem.Group) {
	kind := func(person int32) uint32 {
		if d.Kinds == nil {
			return 0
		}
		return d.Kinds[d.ids[person]]
	}
	var holders problem.Group
	room := map[uint32]float64{}
	for _, person := range group {
		room[kind(person)]++
		if _, held := slices.BinarySearch(d.graph.Row(int(person)), attribute); held {
			holders = append(holders, person)
		} else {
			rest = append(rest, person)
		}
	}
	for each := range room {
		room[each] *= excess * float64(len(holders)) / float64(len(group))
	}
	for _, person := range holders {
		room[kind(person)]--
		if room[kind(person)] > -0.5 && len(with) < len(group)-d.K {
			with = append(with, person)
		} else {
			rest = append(rest, person)
		}
	}
	return with, rest
}
