package audit

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/diversity"
	"github.com/kithdata/kith/internal/values/dict"
)

// classes is a tally gathered by its quasi-identifiers.
type classes struct {
	labels *dict.Tuples // the first codes of each are the labels of a class
	of     []uint32     // the class of each tuple; nil if they are the same
	rows   []int64
	sizes  []int64 // people, or else rows
}

func (cl *classes) classOf(tuple int) int {
	if cl.of == nil {
		return tuple
	}
	return int(cl.of[tuple])
}

// gather calls meet, if there is a person column, once for each person in each class.
func (c *Counter) gather(t *tally, meet func(class int, person uint32)) *classes {
	if len(c.names) == c.width {
		return &classes{labels: t.Tuples, rows: t.counts, sizes: t.counts}
	}
	cl := &classes{labels: dict.NewTuples(c.width), of: make([]uint32, t.Len())}
	met := dict.NewTuples(2)
	for tuple, count := range t.counts {
		key := t.At(tuple)
		class := cl.labels.Add(key[:c.width])
		cl.of[tuple] = uint32(class)
		if class == len(cl.rows) {
			cl.rows = append(cl.rows, 0)
			cl.sizes = append(cl.sizes, 0)
		}
		cl.rows[class] += count
		if c.options.Roles.Person == "" {
			cl.sizes[class] += count
		} else if person, known := key[len(key)-1], met.Len(); met.Add([]uint32{uint32(class), person}) == known {
			cl.sizes[class]++
			meet(class, person)
		}
	}
	return cl
}

// Result measures all rows that were added.
func (c *Counter) Result() (*Result, error) {
	result := &Result{Ignored: c.ignored}
	wholes, err := c.wholes()
	if err != nil {
		return nil, err
	}
	for s, whole := range wholes {
		result.Sensitive = append(result.Sensitive, Sensitive{
			Column:     c.names[c.width+s],
			DistinctL:  math.MaxInt,
			RecursiveL: math.MaxInt,
			EntropyL:   math.Inf(1),
			Ordered:    whole.Ordered,
		})
	}
	// A person's profile is the sum of a random mark for each of their classes.
	// At 128 bits, two different profiles do not meet by chance.
	var profiles [][2]uint64
	if c.options.Roles.Person != "" {
		profiles = make([][2]uint64, len(c.dictionaries[len(c.names)-1].Values))
	}
	exposed := make([][]bool, len(wholes)) // for each sensitive column, the people whose value is certain
	for s := range exposed {
		exposed[s] = make([]bool, len(profiles))
	}
	bins := map[int64]*Bin{}
	earlier := 0
	smallest := int64(c.options.smallest())
	if err := c.eachTally(func(t *tally) {
		cl := c.gather(t, func(class int, person uint32) {
			mark := rand.NewPCG(uint64(earlier+class), 1)
			profiles[person] = [2]uint64{profiles[person][0] + mark.Uint64(), profiles[person][1] + mark.Uint64()}
		})
		failing := make([]bool, len(cl.sizes))
		bin := &Bin{}
		for class, size := range cl.sizes {
			if bin.Size != int(size) {
				bin = bins[size]
				if bin == nil {
					bin = &Bin{Size: int(size)}
					bins[size] = bin
				}
			}
			bin.Classes++
			bin.Rows += int(cl.rows[class])
			failing[class] = size < smallest
		}
		for s, whole := range wholes {
			uniform := c.measure(t, cl, c.width+s, whole, &result.Sensitive[s], failing)
			result.Sensitive[s].Certain += c.countCertain(t, cl, uniform, exposed[s])
		}
		result.FailingRows = append(result.FailingRows, firstRows(t, cl, failing)...)
		earlier += len(cl.sizes)
	}); err != nil {
		return nil, err
	}
	for _, bin := range bins {
		result.ClassSizes = append(result.ClassSizes, *bin)
	}
	result.People = linked(profiles)
	result.conclude(c.options)
	return result, nil
}

func firstRows(t *tally, cl *classes, failing []bool) (rows []int) {
	for i := 0; i < len(t.firsts) && len(rows) < mostRows; i++ { // they are in the order of the rows
		if first := t.firsts[i]; failing[cl.classOf(int(first.tuple))] {
			rows = append(rows, int(first.row))
		}
	}
	return rows
}

func (c *Counter) wholes() (wholes []*diversity.Whole, err error) {
	for s := 0; s < len(c.occurrences) && c.columns != nil; s++ {
		values := &c.dictionaries[c.width+s]
		counts := c.occurrences[s]
		if reference := c.options.Reference[c.names[c.width+s]]; reference != nil {
			codes := values.AddAll(slices.Sorted(maps.Keys(reference)))
			counts = append(slices.Clone(counts), make([]int64, len(values.Values)-len(counts))...)
			for _, code := range codes {
				counts[code] = max(counts[code], reference[values.Values[code]])
			}
		}
		whole, err := diversity.NewWhole(c.columns[c.width+s].With(values.Values, nil), counts)
		if err != nil {
			return nil, err
		}
		wholes = append(wholes, whole)
	}
	return wholes, nil
}

// measure folds each class's l and t for one column into worst, and marks the classes that fail.
// It returns, for each class, whether everybody in it has one same value.
func (c *Counter) measure(
	t *tally,
	cl *classes,
	column int,
	whole *diversity.Whole,
	worst *Sensitive,
	failing []bool,
) (uniform []bool) {
	uniform = make([]bool, len(cl.sizes))
	type cell struct {
		key    uint64 // class, then rank
		count  int64
		person uint32
	}
	cells := make([]cell, t.Len())
	for tuple := range cells {
		codes := t.At(tuple)
		cells[tuple] = cell{
			uint64(cl.classOf(tuple))<<32 | uint64(whole.Rank[codes[column]]),
			t.counts[tuple],
			codes[len(codes)-1],
		}
	}
	slices.SortFunc(
		cells,
		func(a, b cell) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.person, b.person)) },
	)
	var values diversity.Class
	var holders, mostHolders int64 // people with the current value, and with any one value of the class
	for i, each := range cells {
		if i == 0 || cells[i-1].key != each.key {
			values = append(values, diversity.Count{Rank: uint32(each.key)})
			holders = 1
		} else if cells[i-1].person != each.person {
			holders++
		}
		values[len(values)-1].Count += each.count
		mostHolders = max(mostHolders, holders)
		class := each.key >> 32
		if i+1 < len(cells) && cells[i+1].key>>32 == class {
			continue
		}
		own := Sensitive{
			DistinctL:  len(values),
			EntropyL:   values.EntropyL(),
			RecursiveL: values.RecursiveL(c.options.C),
			T:          whole.T(values),
		}
		if c.options.Roles.Person != "" && mostHolders == cl.sizes[class] {
			own.DistinctL, own.EntropyL = 1, 1 // everybody in the class has that value
			own.RecursiveL = min(own.RecursiveL, 1)
		}
		worst.worsen(own)
		diverse, near := own.meets(c.options.Requirements)
		failing[class] = failing[class] || !diverse || !near
		uniform[class] = own.DistinctL == 1
		values, mostHolders = values[:0], 0
	}
	return uniform
}

// countCertain counts the people of the uniform classes. A person with rows in several
// of them counts once: exposed marks those who were counted.
func (c *Counter) countCertain(t *tally, cl *classes, uniform, exposed []bool) (people int) {
	for tuple, count := range t.counts {
		if !uniform[cl.classOf(tuple)] {
			continue
		}
		if c.options.Roles.Person == "" {
			people += int(count)
			continue
		}

		person := t.At(tuple)[len(c.names)-1]
		if !exposed[person] {
			exposed[person] = true
			people++
		}
	}
	return people
}

func linked(profiles [][2]uint64) *People {
	alike := map[[2]uint64]int{}
	for _, profile := range profiles {
		alike[profile]++
	}
	delete(alike, [2]uint64{})
	if len(alike) == 0 { // people without a counted row
		return nil
	}
	people := &People{LinkedK: math.MaxInt}
	for _, count := range alike {
		people.Count += count
		people.LinkedK = min(people.LinkedK, count)
		if count == 1 {
			people.LinkedUniques++
		}
	}
	return people
}
