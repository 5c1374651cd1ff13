package typical

import (
	"cmp"
	"slices"
	"sort"
)

// ranked is a class that gets a number, and the mean of its own.
type ranked struct {
	mean  float64
	class int32
}

// rank gives numbers to the classes whose choice is a number. Rows lists all rows on the scale, in ascending order.
func (c *chooser) rank(values []Value, rows []int32) {
	classes := make([]ranked, 0, len(values))
	var own []int32
	for class, value := range values {
		if value.Place == 0 {
			own = c.ownNumbers(own[:0], class)
			classes = append(classes, ranked{c.column.mean(own), int32(class)})
		}
	}

	c.rankClasses(values, classes, rows)
}

// fillKeys gives a number to the classes that have some, but none that k people hold.
func (c *chooser) fillKeys(values []Value, rows []int32) {
	for class, value := range values {
		if value.Place != None {
			continue
		}
		if own := c.ownNumbers(nil, class); len(own) > 0 {
			values[class] = c.nearest(rows, c.column.mean(own))
		}
	}
}

// nearest returns the value of the sorted rows around a number.
func (c *chooser) nearest(rows []int32, number float64) Value {
	at := sort.Search(len(rows)-1, func(i int) bool { return c.column.Numbers[c.column.Places[rows[i]]] >= number })
	return c.valueOf(rows, at, at, at+1)
}

// rankClasses sorts some classes by their means, and gives them the values of the sorted rows.
func (c *chooser) rankClasses(values []Value, classes []ranked, rows []int32) {
	// Neighbouring classes are alike in other columns too, so their order must not settle ties.
	c.random.Shuffle(len(classes), func(i, j int) { classes[i], classes[j] = classes[j], classes[i] })
	slices.SortFunc(classes, func(a, b ranked) int { return cmp.Compare(a.mean, b.mean) })

	related := slices.Clone(c.related)
	slices.SortStableFunc(related, func(a, b chosen) int { return len(b.Common) - len(a.Common) })
	c.rankWithin(values, classes, rows, related)
}

// ownNumbers appends the rows of a class that are on the scale.
func (c *chooser) ownNumbers(rows []int32, class int) []int32 {
	return slices.DeleteFunc(c.rows(rows, class), func(row int32) bool { return !c.column.onScale(c.column.Places[row]) })
}

// rankWithin ranks the classes that have one value of a related column among the rows that hold that value.
// So an income stays within its band, and a town's code goes with its name.
func (c *chooser) rankWithin(values []Value, classes []ranked, rows []int32, related []chosen) {
	if len(related) == 0 {
		c.spread(values, classes, rows)
		return
	}

	by := related[0]
	rowsOf := map[int32][]int32{}
	for _, row := range rows {
		rowsOf[by.Places[row]] = append(rowsOf[by.Places[row]], row)
	}

	classesOf := map[int32][]ranked{}
	var rest []ranked
	for _, r := range classes {
		place := by.values[r.class].Place
		foreign := by.onlyIfHeld && !slices.Contains(by.Places[c.Starts[r.class]:c.Starts[r.class+1]], place)
		if !foreign && (classesOf[place] != nil || c.suffice(rowsOf[place])) {
			classesOf[place] = append(classesOf[place], r)
		} else {
			rest = append(rest, r)
		}
	}
	for place, within := range classesOf { // in any order, since they share nothing
		c.rankWithin(values, within, rowsOf[place], related[1:])
	}
	if rest == nil {
		return
	}

	// The other classes share their own members' values, or else take those nearest to their means.
	var own []int32
	for _, r := range rest {
		own = c.ownNumbers(own, int(r.class))
	}
	if c.enough(own) {
		slices.SortStableFunc(own, func(a, b int32) int { return int(c.column.Places[a] - c.column.Places[b]) })
		c.rankWithin(values, rest, own, related[1:])
		return
	}
	for _, r := range rest {
		values[r.class] = c.nearest(rows, r.mean)
	}
}

// suffice reports whether some sorted rows can give a class its number. In a part of a table they may
// be fewer than k people, and yet all have one value that k people hold in the whole.
func (c *chooser) suffice(rows []int32) bool {
	if len(rows) == 0 {
		return false
	}
	first := c.column.Places[rows[0]]
	return c.column.Common[first] && c.column.Places[rows[len(rows)-1]] == first || c.enough(rows)
}

// spread deals the sorted rows out to the sorted classes, to each its share of their weight.
func (c *chooser) spread(values []Value, classes []ranked, rows []int32) {
	var supply, demand float64
	for _, row := range rows {
		supply += c.weight(row)
	}
	for _, r := range classes {
		demand += c.classWeights[r.class]
	}

	// A cursor only moves forward, to the first row that ends beyond a point.
	type cursor struct {
		at     int
		before float64
	}
	advance := func(u *cursor, point float64) int {
		for ; u.at < len(rows)-1 && u.before+c.weight(rows[u.at]) <= point; u.at++ {
			u.before += c.weight(rows[u.at])
		}
		return u.at
	}

	const nudge = 1e-4 // of a class's share: more than rounding, and less than a row
	var first, middle, last cursor
	start := 0.0
	for i, r := range classes {
		share := c.classWeights[r.class] * (supply / demand)
		aside := nudge * min(share, supply/float64(len(rows)))
		from := advance(&first, start+aside)
		to := advance(&last, start+share-aside) + 1

		// Of two middle values, the classes take the lower and the upper in turn.
		centre := advance(&middle, start+share/2+float64(1-i%2*2)*aside)
		values[r.class] = c.valueOf(rows, from, centre, to)
		start += share
	}
}

// valueOf returns the middle value of a run of the sorted rows if k people hold it. Otherwise it returns
// the run's mean, after it has widened the run until it is that of k people.
func (c *chooser) valueOf(rows []int32, from, middle, to int) Value {
	if place := c.column.Places[rows[middle]]; c.column.Common[place] {
		return Value{Place: place}
	}

	for !c.enough(rows[from:to]) {
		// The steps grow, since one person may have very many rows.
		step := 1 + (to-from)/(8*c.K)
		if to == len(rows) || from > 0 && middle-from < to-middle {
			from = max(0, from-step)
		} else {
			to = min(len(rows), to+step)
		}
	}

	lowest := c.column.Numbers[c.column.Places[rows[from]]]
	var weight, mean float64
	for _, row := range rows[from:to] {
		weight += c.weight(row)
	}
	for _, row := range rows[from:to] {
		mean += float64((c.column.Numbers[c.column.Places[row]] - lowest) * (c.weight(row) / weight))
	}
	return Value{Place: Fresh, Number: lowest + mean, Middle: c.column.Places[rows[middle]], Ranked: true}
}
