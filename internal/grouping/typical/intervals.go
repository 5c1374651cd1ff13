package typical

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// Dates that are ranked one by one each move by a few days, which ruins a stay of two nights and can end it before it
// begins. So a date that lies close to another is published as that one plus an interval, which is ranked in its place.
// And two columns that are in one order in the original stay in that order.

const (
	// fewestPairs is how many rows must have both numbers before a link between two columns is believed.
	fewestPairs = 30
	// sampledPairs is how many are enough to see their order and the spread of their intervals.
	sampledPairs = 4000
	// widestInterval is the most that intervals may spread, as a share of the spread of the date itself.
	// Beyond it, the other date says too little, and the sum would not keep this date's distribution.
	widestInterval = 0.5
	// mostOutOfOrder is the share of rows in which two dates may be out of their order, as by typing errors.
	mostOutOfOrder = 0.02
)

// link is what the original says of a column's numbers beside those of another, its anchor.
type link struct {
	anchor        int32
	spread        float64 // of the intervals; infinite unless they are to be kept
	after, before bool    // the column is never less, or never more, than the anchor
}

// keepLinks corrects the numbers of the columns that are linked to others, the most closely linked first.
func (t *table) keepLinks(threads int) {
	left := slices.DeleteFunc(index.Sequence(len(t.columns)), func(c int32) bool {
		return !t.columns[c].Averaged || t.columns[c].Step == 0 || int(c) == t.weightAt
	})
	links := make([][]link, len(t.columns))
	index.ForEach(threads, len(left), func(_, i int) {
		links[left[i]] = make([]link, len(t.columns))
		for _, anchor := range left {
			links[left[i]][anchor] = t.link(left[i], anchor)
		}
	})

	// This is Prim's algorithm. Where no link is left, it goes on with the column that has the most numbers.
	numbers := func(c int32) int { return len(t.columns[c].numbered(t.sorted[c])) }
	slices.SortStableFunc(left, func(a, b int32) int { return numbers(b) - numbers(a) })
	own := make([][]link, len(t.columns))
	closest := slices.Repeat([]float64{math.Inf(1)}, len(t.columns))
	for len(left) > 0 {
		next := slices.MinFunc(left, func(a, b int32) int { return cmp.Compare(closest[a], closest[b]) })
		left = slices.DeleteFunc(left, func(c int32) bool { return c == next })
		t.follow(next, own[next])

		for _, c := range left {
			if l := links[c][next]; l.after || l.before || !math.IsInf(l.spread, 1) {
				own[c] = append(own[c], l)
				closest[c] = min(closest[c], l.spread)
			}
		}
	}
}

// inUnits returns a number of another column on c's scale. A time stamp becomes its day.
func (c *Column) inUnits(other *Column, number float64) float64 {
	switch {
	case c.Day == other.Day:
		return number
	case c.Day < other.Day:
		return math.Floor(number / other.Day * c.Day)
	}
	return number / other.Day * c.Day
}

// interval returns a row's number less that of the anchor.
func (c *Column) interval(anchor *Column, row int32) (interval float64, ok bool) {
	own, other := c.Places[row], anchor.Places[row]
	if !c.onScale(own) || !anchor.onScale(other) {
		return 0, false
	}
	return c.Numbers[own] - c.inUnits(anchor, anchor.Numbers[other]), true
}

func (t *table) link(at, anchorAt int32) link {
	column, anchor := t.columns[at], t.columns[anchorAt]
	l := link{anchor: anchorAt, spread: math.Inf(1)}
	dated := column.Day > 0
	if at == anchorAt || dated != (anchor.Day > 0) {
		return l
	}

	// Numbers may be of any two things, so only an order without exception counts.
	var intervals, numbers []float64
	var pairs, below, above float64
	for _, row := range t.Shuffled {
		interval, ok := column.interval(anchor, row)
		if !ok {
			continue
		}
		pairs++
		if interval < 0 {
			below++
		} else if interval > 0 {
			above++
		}

		if dated {
			intervals = append(intervals, interval)
			numbers = append(numbers, column.Numbers[column.Places[row]])
		}
		if pairs == sampledPairs || !dated && below > 0 && above > 0 {
			break
		}
	}
	if pairs < fewestPairs {
		return l
	}

	allowed := 0.0
	if dated {
		allowed = mostOutOfOrder * pairs
		if spread := meanDeviation(intervals); spread <= widestInterval*meanDeviation(numbers) {
			l.spread = spread / column.Day
		}
	}
	l.after, l.before = below <= allowed, above <= allowed
	return l
}

// meanDeviation is the mean distance of some numbers from their median. It sorts them.
func meanDeviation(numbers []float64) (deviation float64) {
	slices.Sort(numbers)
	for _, number := range numbers {
		deviation += math.Abs(number-numbers[len(numbers)/2]) / float64(len(numbers))
	}
	return deviation
}

// published returns a class's number in a column, as it will be rounded.
func (t *table) published(at int32, class int) (number float64, ok bool) {
	column, value := t.columns[at], t.values[at][class]
	if value.Place == Fresh {
		return math.Round(value.Number/column.Step) * column.Step, true
	}
	return column.numberOf(value)
}

// follow sets a column's numbers by its links to columns that are settled.
func (t *table) follow(at int32, links []link) {
	if len(links) == 0 {
		return
	}
	column := t.columns[at]
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.spread, b.spread) })

	// Each class follows the closest anchor in which it has a number.
	numbers := make([]float64, t.count())
	var free []int
	for class := range numbers {
		if number, ok := t.published(at, class); ok {
			numbers[class], free = number, append(free, class)
		}
	}
	numbered := slices.Clone(free)
	for _, l := range links {
		if !math.IsInf(l.spread, 1) && len(free) > 0 {
			free = t.addIntervals(numbers, at, l.anchor, free)
		}
	}

	fits := t.fitting(at, links)
	for _, class := range numbered {
		number := numbers[class]
		for _, l := range slices.Backward(links) { // the closest has the last word
			if limit, ok := t.published(l.anchor, class); ok {
				number = column.inOrder(number, column.inUnits(t.columns[l.anchor], limit), l)
			}
		}
		if own, _ := t.published(at, class); number != own && fits(class, number) {
			t.values[at][class] = Value{Place: Fresh, Number: number}
		}
	}
}

// inOrder moves a number to the nearest in the column's precision that is on the right side of a limit.
func (c *Column) inOrder(number, limit float64, l link) float64 {
	const slack = 1e-6 // of a step, for the rounding of the division
	switch {
	case l.after && number < limit:
		return math.Ceil(limit/c.Step-slack) * c.Step
	case l.before && number > limit:
		return math.Floor(limit/c.Step+slack) * c.Step
	}
	return number
}

// addIntervals gives some classes the anchor's number plus an interval, and returns those for which it cannot.
func (t *table) addIntervals(numbers []float64, at, anchorAt int32, classes []int) (left []int) {
	column, anchor := t.columns[at], t.columns[anchorAt]
	intervals, sorted := t.intervalColumn(column, anchor)
	rows := intervals.numbered(sorted)
	if !t.enough(rows) {
		return classes
	}

	// A column such as the number of nights is the interval under another name.
	ch := t.newChooser(intervals, len(t.columns)+int(at), t.counted)
	for c, other := range t.columns {
		if other.Day == 0 && other.fixes(intervals, other.repeated(t.sorted[c]), intervals.variety()) {
			ch.related = append(ch.related, chosen{Column: other, values: t.values[c]})
		}
	}

	var order []ranked
	var own []int32
	for _, class := range classes {
		start, ok := t.published(anchorAt, class)
		if !ok {
			left = append(left, class)
			continue
		}

		start = column.inUnits(anchor, start)
		mean := numbers[class] - start
		if own = ch.ownNumbers(own[:0], class); len(own) > 0 {
			mean = intervals.mean(own)
		}
		order = append(order, ranked{mean, int32(class)})
		numbers[class] = start
	}

	values := make([]Value, t.count())
	ch.rankClasses(values, order, rows)
	for _, r := range order {
		interval, _ := intervals.numberOf(values[r.class])
		numbers[r.class] += math.Round(interval/column.Step) * column.Step
	}
	return left
}

// intervalColumn returns the intervals as a column with its sorted rows. Its last place is that of the rows without one.
func (t *table) intervalColumn(column, anchor *Column) (*Column, []int32) {
	c := &Column{Places: make([]int32, len(column.Places)), Averaged: true}
	for row := range int32(len(c.Places)) {
		if interval, ok := column.interval(anchor, row); ok {
			c.Numbers = append(c.Numbers, interval)
		}
	}
	slices.Sort(c.Numbers)
	c.Numbers = slices.Compact(c.Numbers)

	for row := range int32(len(c.Places)) {
		place := len(c.Numbers)
		if interval, ok := column.interval(anchor, row); ok {
			place, _ = slices.BinarySearch(c.Numbers, interval)
		}
		c.Places[row] = int32(place)
	}

	c.Common = make([]bool, len(c.Numbers)+1)
	c.Missing = make([]bool, len(c.Numbers)+1)
	c.Missing[len(c.Numbers)] = true
	sorted := c.sorted(t.Shuffled)
	for from, to := 0, 1; from < len(sorted); to++ {
		if to == len(sorted) || c.Places[sorted[to]] != c.Places[sorted[from]] {
			c.Common[c.Places[sorted[from]]] = t.enough(sorted[from:to])
			from = to
		}
	}
	return c, sorted
}

// fitting returns the test that a class may get another number: it must lie within the column's own, and
// within those that go with the class's value in each column that is a band of it, such as its year.
func (t *table) fitting(at int32, links []link) func(class int, number float64) bool {
	column := t.columns[at]
	rows := column.numbered(t.sorted[at])
	type extent struct{ low, high float64 }
	extents := map[int]map[int32]extent{}
	for c, other := range t.columns {
		linked := slices.ContainsFunc(links, func(l link) bool { return int(l.anchor) == c })
		if t.determines[at][c] != band || linked || column.Day > 0 && other.Day > 0 {
			continue
		}

		extents[c] = map[int32]extent{}
		for _, row := range rows {
			number := column.Numbers[column.Places[row]]
			e, known := extents[c][other.Places[row]]
			if !known {
				e.low = number
			}
			e.high = number
			extents[c][other.Places[row]] = e
		}
	}

	slack := column.Step / 2
	return func(class int, number float64) bool {
		for c, of := range extents {
			if e, known := of[t.values[c][class].Place]; known && (number < e.low-slack || number > e.high+slack) {
				return false
			}
		}
		return number >= column.Numbers[0]-slack && number <= column.Numbers[len(column.Numbers)-1]+slack
	}
}
