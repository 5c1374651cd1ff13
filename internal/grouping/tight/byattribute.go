package tight

import (
	"math"
	"slices"
)

// byAttribute is a branch and bound over the box of a group. It widens the box by one category or up to one value,
// or else drops the candidates that need that. Many sets of members have the same box, so for a large k it
// has far fewer nodes than byMember. It serves only where a width is a sum of lanes that each rise.
type byAttribute struct {
	*search
	need  int32 // members besides the copies of the anchor
	base  int64 // the prices of those copies
	box   []uint32
	width int32       // of the anchor alone
	all   []candidate // by falling price
	stack []candidate

	widths []int32
}

// candidate is a row that may join the group. Its price is rounded up, which can only overstate an excess.
type candidate struct {
	row   int32
	extra int32 // by how much it would widen the box
	price int64
}

// suitsAttributes reports whether byAttribute can search around a row.
// A lane of negative weight must be at its maximum.
func (r *Rows) suitsAttributes(row int32) bool {
	if r.scatters() || r.scalars != nil {
		return false
	}
	for lane, value := range r.Lanes(row) {
		if r.boxes.Weights[lane] < 0 && value == 0 {
			return false
		}
	}
	return true
}

// prepare takes the other rows in the order of rising price.
func (s *byAttribute) prepare(anchor int32, others []int32) {
	copies := min(s.counts[anchor], int32(s.k))
	s.need = int32(s.k) - copies
	s.base = int64(math.Ceil(s.prices[anchor])) * int64(copies)
	s.box = append(s.box[:0], s.Lanes(anchor)...)
	s.width = s.Rows.width([]int32{anchor})
	s.widths = slices.Grow(s.widths[:0], len(others))[:len(others)]
	s.boxes.Extend(s.widths, s.lanes, s.box, others)
	s.all = s.all[:0]
	for i, row := range slices.Backward(others) {
		s.all = append(s.all, candidate{row, s.widths[i] + s.offset - s.width, int64(math.Ceil(s.prices[row]))})
	}
	s.work += float64(2 * len(others))
}

func (s *byAttribute) run() {
	s.stack = append(s.stack[:0], s.all...)
	s.descend(s.stack, s.width)
}

// dearest describes the candidates of the highest prices that complete a group.
type dearest struct {
	sum, lowest int64 // of their prices
	widest      int32 // of their extras
	found       bool
}

// dearest looks only at the candidates whose extra is below a limit.
func (s *byAttribute) dearest(list []candidate, limit int32) (d dearest) {
	need := s.need
	for i := 0; i < len(list) && need > 0; i++ {
		c := list[i]
		if c.extra >= limit {
			continue
		}
		copies := min(need, s.counts[c.row])
		need -= copies
		d.sum += c.price * int64(copies)
		d.lowest = c.price
		d.widest = max(d.widest, c.extra)
	}
	d.found = need == 0
	return d
}

// room returns by how much a group in a box of at least this width may pass the excess that is looked for, or 0.
// A candidate that would use all of that room by itself cannot be a member, so its price does not count.
func (s *byAttribute) room(list []candidate, width int32) (int64, dearest) {
	k := int64(s.k)
	limit := int32(math.MaxInt32)
	for {
		d := s.dearest(list, limit)
		s.work += float64(s.need)
		room := s.base + d.sum - k*int64(width) - int64(s.sought)
		switch {
		case !d.found || room <= 0:
			return 0, d
		case k*int64(d.widest) < room:
			return room, d
		}
		limit = int32((room + k - 1) / k)
	}
}

// descend searches the boxes that hold s.box, whose width is given. It overwrites the list.
func (s *byAttribute) descend(list []candidate, width int32) {
	for {
		room, d := s.room(list, width)
		excess := float64(int64(s.sought) + room)
		switch {
		case room == 0:
			return
		case d.widest == 0:
			s.reach(excess)
			return
		case s.work > s.limit:
			s.open = max(s.open, excess)
			return
		}
		list = s.viable(list, room, d.lowest)
		lane, value := s.nextWidening(list)
		before := s.box[lane]
		mark := len(s.stack)
		s.stack = slices.Grow(s.stack, len(list))[:mark+len(list)] // earlier lists keep the old array
		widened := s.stack[mark:]
		var added int32
		if s.boxes.Sets[lane] != 0 {
			added, list = s.addCategory(lane, value, list, widened)
		} else {
			added, list = s.extendRange(lane, value, list, widened)
		}
		s.descend(widened, width+added)
		s.box[lane] = before
		s.stack = s.stack[:mark]
	}
}

// viable drops the candidates that would use all the room, by their extra and by a price below the lowest.
// Like the loops below, it counts with a sign bit, since a branch would be mispredicted.
func (s *byAttribute) viable(list []candidate, room, lowest int64) []candidate {
	k, kept := int64(s.k), 0
	for _, c := range list {
		list[kept] = c
		kept += int(uint64(k*int64(c.extra)+max(0, lowest-c.price)-room) >> 63)
	}
	s.work += float64(nodeWork + len(list) + kept)
	return list[:kept]
}

// nodeWork is that of choosing a branch, beside one for each candidate in each pass.
const nodeWork = 40

// addCategory puts a bit into the box, and the list with its new extras into widened.
// It returns the added width, and the candidates that do without the bit.
func (s *byAttribute) addCategory(lane int, bit uint32, list, widened []candidate) (int32, []candidate) {
	weight := s.boxes.Weights[lane]
	values := s.sweeper.column(lane)
	s.box[lane] |= bit
	kept := 0
	for i, c := range list {
		holds := int32(uint64(-int64(values[c.row]&bit)) >> 63)
		list[kept] = c
		kept += int(1 - holds)
		c.extra -= holds * weight
		widened[i] = c
	}
	return weight, list[:kept]
}

// extendRange is addCategory for a lane that holds a maximum.
func (s *byAttribute) extendRange(lane int, end uint32, list, widened []candidate) (int32, []candidate) {
	weight := s.boxes.Weights[lane]
	values := s.sweeper.column(lane)
	before := s.box[lane]
	s.box[lane] = end
	kept := 0
	for i, c := range list {
		value := values[c.row]
		list[kept] = c
		kept += int(uint64(int64(value)-int64(end)) >> 63)
		c.extra -= weight * int32(min(max(value, before), end)-before)
		widened[i] = c
	}
	return weight * int32(end-before), list[:kept]
}

// nextWidening takes the first candidate that lies outside the box, and returns the lane in which it adds most.
// The value is a bit of a set, or the candidate's end of a range.
func (s *byAttribute) nextWidening(list []candidate) (lane int, value uint32) {
	first := 0
	for list[first].extra == 0 {
		first++
	}
	most := int64(0)
	for at, own := range s.Lanes(list[first].row)[:s.boxes.Used] {
		// A range counts half, since dropping its far end leaves the nearer ones to decide.
		wanted, steps := own, int64(own)-int64(s.box[at])
		if s.boxes.Sets[at] != 0 {
			outside := own &^ s.box[at]
			wanted = outside & -outside
			steps = 2 * int64(min(outside, 1))
		}
		if added := max(0, steps) * int64(s.boxes.Weights[at]); added > most {
			most = added
			lane, value = at, wanted
		}
	}
	return lane, value
}
