package typical

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

const (
	// mostExceptions is the share of the disagreements that chance would give which a relation may still have.
	// It lets a few typing errors pass.
	mostExceptions = 0.02
	// leastEvidence is how many disagreements chance must promise before their absence changes how a quantity is
	// ranked. Unrelated columns then pass about once in 3,000 times. Between other columns a false relation only
	// narrows the choice among the members' values, so there any evidence will do.
	leastEvidence = 8
	// mostTurns is the share of its steps in which a quantity that is a band of another may go against its direction.
	mostTurns = 0.1
)

// relation says how the value of one column determines that of another.
type relation uint8

const (
	unrelated relation = iota
	key                // as a town does its region
	band               // as an age does its age group: near values go with the same one
)

// relations returns how each column a determines each column b. Sorted lists each column's rows.
func relations(columns []*Column, sorted [][]int32, threads int) [][]relation {
	variety := make([]variety, len(columns))
	index.ForEach(threads, len(columns), func(_, b int) { variety[b] = columns[b].variety() })

	determines := make([][]relation, len(columns))
	index.ForEach(threads, len(columns), func(_, a int) {
		determines[a] = make([]relation, len(columns))
		repeated, numbered := columns[a].repeated(sorted[a]), columns[a].numbered(sorted[a])
		for b, other := range columns {
			switch {
			case a == b || variety[b].values < 2:
			case columns[a].Averaged && other.isBandOf(numbered, variety[b]):
				determines[a][b] = band
			case columns[a].fixes(other, repeated, variety[b]):
				determines[a][b] = key
			}
		}
	})
	return determines
}

// repeated keeps the rows with a value that k people hold, and that is not missing.
func (c *Column) repeated(rows []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(rows), func(row int32) bool {
		return !c.Common[c.Places[row]] || c.Missing[c.Places[row]]
	})
}

// findKeys has the quantities that only name things, such as the numbers of villages, chosen like codes. The next
// value by rank would name another thing. They show in that other numbers go with them, but not with their order.
func findKeys(columns []*Column, determines [][]relation) {
	const leastCommon = 0.9 // share of the numbers that k people hold; with fewer, too many classes would have none

	keys := make([]bool, len(columns))
	for a, column := range columns {
		for b, other := range columns {
			if column.Averaged && column.Day == 0 && other.Averaged && determines[a][b] == key {
				keys[a], keys[b] = true, other.Day == 0
			}
		}
	}

	for at, column := range columns {
		var numbers, common float64
		for row := 0; keys[at] && row < len(column.Places); row++ {
			if place := column.Places[row]; column.onScale(place) {
				numbers++
				if column.Common[place] {
					common++
				}
			}
		}
		if keys[at] && common >= leastCommon*numbers {
			column.Averaged, column.isKey = false, true
		}
	}
}

// variety is the number of values that rows hold, and the chance that two rows differ. Missing values do not count.
type variety struct {
	values int
	differ float64
}

func (c *Column) variety() (v variety) {
	counts := make([]float64, len(c.Common))
	for _, place := range c.Places {
		counts[place]++
	}

	var rows, squares float64
	for place, count := range counts {
		if count > 0 && !c.Missing[place] {
			v.values++
			rows += count
			squares += float64(count * count)
		}
	}
	v.differ = 1 - squares/max(1, rows*rows)
	return v
}

// numbered cuts the sorted rows down to those on the scale.
func (c *Column) numbered(sorted []int32) []int32 {
	end, _ := slices.BinarySearchFunc(sorted, len(c.Numbers), func(row int32, first int) int {
		return int(c.Places[row]) - first
	})
	return sorted[:end]
}

// fixes reports whether rows that agree in c agree in another column. The rows are sorted by c.
func (c *Column) fixes(other *Column, rows []int32, v variety) bool {
	allowed := mostExceptions * v.differ * float64(len(rows))
	var pairs, exceptions float64
	last := int32(-1)
	for _, row := range rows {
		if other.Missing[other.Places[row]] {
			continue
		}
		if last >= 0 && c.Places[row] == c.Places[last] {
			pairs++
			if other.Places[row] != other.Places[last] {
				exceptions++
			}
		}
		if exceptions > allowed {
			return false
		}
		last = row
	}

	expected := pairs * v.differ
	if c.Averaged || other.Averaged {
		return expected >= leastEvidence && exceptions <= mostExceptions*expected
	}
	return expected > 0 && exceptions <= mostExceptions*expected
}

// isBandOf reports whether each value of c takes one stretch of some rows, as age groups do of rows sorted by age.
func (c *Column) isBandOf(rows []int32, v variety) bool {
	allowed := mostExceptions * v.differ * float64(len(rows))
	seen := make([]bool, len(c.Common))
	var values, repeats, exceptions, rises, falls float64
	last := int32(-1)
	for _, row := range rows {
		place := c.Places[row]
		switch {
		case c.Missing[place]:
			continue
		case !seen[place]:
			seen[place] = true
			values++
			if c.onScale(last) && c.onScale(place) && place > last {
				rises++
			} else if c.onScale(last) && c.onScale(place) {
				falls++
			}
		case place == last:
			repeats++
		default:
			exceptions++
		}
		if exceptions > allowed {
			return false
		}
		last = place
	}

	expected := (repeats + exceptions) * v.differ
	monotone := !c.Averaged || min(rises, falls) <= mostTurns*(rises+falls)
	return values > 1 && monotone && expected >= leastEvidence && exceptions <= mostExceptions*expected
}

// chains splits the columns into sets with no relation between them, each in the order in which it is to be chosen.
// Categories and codes come first, and each is followed by those that it determines. Then come the quantities,
// the coarsest first, since a quantity can be ranked within the values of another column but not the reverse.
func chains(columns []*Column, determines [][]relation) (chains [][]int32) {
	byDetail := index.Sequence(len(columns))
	slices.SortStableFunc(byDetail, func(a, b int32) int { return len(columns[b].Common) - len(columns[a].Common) })

	var order []int32
	var place func(c int32)
	place = func(c int32) {
		if columns[c].Averaged || slices.Contains(order, c) {
			return
		}
		order = append(order, c)
		for _, other := range byDetail {
			if determines[c][other] != unrelated {
				place(other)
			}
		}
	}
	for _, c := range byDetail {
		place(c)
	}
	for _, c := range slices.Backward(byDetail) {
		if columns[c].Averaged {
			order = append(order, c)
		}
	}

	// Each column takes the lowest number among those that it is tied to.
	set := index.Sequence(len(columns))
	for changed := true; changed; {
		changed = false
		for a := range columns {
			for b := range columns {
				if determines[a][b] != unrelated && set[a] != set[b] {
					lowest := min(set[a], set[b])
					set[a], set[b], changed = lowest, lowest, true
				}
			}
		}
	}

	chains = make([][]int32, len(columns))
	for _, c := range order {
		chains[set[c]] = append(chains[set[c]], c)
	}
	return slices.DeleteFunc(chains, func(chain []int32) bool { return chain == nil })
}
