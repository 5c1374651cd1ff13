package typical

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// Classes is a partition of rows. The rows are numbered so that those of a class lie together.
// The classes must be in a random order, or those of one region would make up for the counts of all.
type Classes struct {
	Starts  []int32   // the first row of each class, and then the number of rows
	People  []uint32  // of each row; nil if each row is a person
	Weights []float64 // the sampling weight of each row; nil if each is 1
	// Shuffled lists the rows in a random order.
	Shuffled []int32
	K        int
	Seed     uint64
	// InPart says that the rows are one of many parts of a table.
	InPart bool
}

// Column is a quasi-identifier. A place is the number of a value: those on the scale come first, in ascending order.
type Column struct {
	Places  []int32   // of each row
	Numbers []float64 // of the places on the scale, in any unit
	Common  []bool    // by place: k people hold it in the whole table
	Missing []bool    // by place
	// Averaged says that a class may get a number that no member holds. It is false for codes and categories.
	Averaged bool
	// Step is the precision of the numbers, or 0 if they cannot be compared with those of other columns.
	Step float64
	// Day is the length of a day on the scale of a date or time stamp, and else 0.
	Day float64
	// Loss is what a row with one place loses when it is published with another.
	Loss func(own, published int32) float64

	isKey bool // a quantity that is chosen like a code; see findKeys
}

// Value is what a class is published with: a place of the column, or else Fresh or None.
type Value struct {
	Place  int32
	Number float64 // if it is Fresh
	// Middle, if Ranked, is the place of the middle one of the values that a Fresh number is the mean of.
	Middle int32
	Ranked bool
}

// The values that are no place of the column.
const (
	Fresh = -1 // a mean
	None  = -2 // no member's value may be published
)

func (c *Classes) count() int { return len(c.Starts) - 1 }

func (c *Classes) weight(row int32) float64 {
	if c.Weights == nil {
		return 1
	}
	return c.Weights[row]
}

// rows appends the rows of a class.
func (c *Classes) rows(rows []int32, class int) []int32 {
	for row := c.Starts[class]; row < c.Starts[class+1]; row++ {
		rows = append(rows, row)
	}
	return rows
}

// classWeights returns the weight of each class's rows.
func (c *Classes) classWeights() []float64 {
	weights := make([]float64, c.count())
	for class := range weights {
		from, to := c.Starts[class], c.Starts[class+1]
		weights[class] = float64(to - from)
		if c.Weights != nil {
			weights[class] = index.Sum(c.Weights[from:to])
		}
	}
	return weights
}

// enough reports whether some rows are those of k people.
func (c *Classes) enough(rows []int32) bool {
	if c.People == nil || len(rows) < c.K {
		return len(rows) >= c.K
	}

	var buffer [32]uint32
	people := buffer[:0]
	for _, row := range rows {
		if at, known := slices.BinarySearch(people, c.People[row]); !known {
			if people = slices.Insert(people, at, c.People[row]); len(people) == c.K {
				return true
			}
		}
	}
	return false
}

func (c *Column) onScale(place int32) bool { return place >= 0 && int(place) < len(c.Numbers) }

func (c *Column) numberOf(v Value) (number float64, ok bool) {
	if c.onScale(v.Place) {
		return c.Numbers[v.Place], true
	}
	return v.Number, v.Place == Fresh
}

// choice numbers what is chosen among the members' values. It is the place, but in an averaged
// column all numbers are the choice 0, and the special values follow.
func (c *Column) choice(place int32) int32 {
	if c.Averaged && place != None {
		return max(0, place-int32(len(c.Numbers)-1))
	}
	return place
}

// placeOf is the reverse of choice. For the numbers of an averaged column it returns the place 0.
func (c *Column) placeOf(choice int32) int32 {
	if c.Averaged && choice > 0 {
		return choice + int32(len(c.Numbers)-1)
	}
	return choice
}

func (c *Column) choices() int { return int(c.choice(int32(len(c.Common)-1))) + 1 }

// sorted takes a list of all rows and returns it in the order of their places. Rows of one place keep their order.
func (c *Column) sorted(rows []int32) []int32 {
	starts := make([]int32, len(c.Common)+1)
	for _, place := range c.Places {
		starts[place+1]++
	}
	for place := range c.Common {
		starts[place+1] += starts[place]
	}

	sorted := make([]int32, len(rows))
	for _, row := range rows {
		at := &starts[c.Places[row]]
		sorted[*at] = row
		*at++
	}
	return sorted
}
