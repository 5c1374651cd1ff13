package typical

import (
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// chosen is a column with the value of each class.
type chosen struct {
	*Column
	values []Value
}

// chooser picks the values of one column.
type chooser struct {
	*Classes
	column       *Column
	classWeights []float64
	related      []chosen // the columns that it must agree with
	random       *rand.Rand
}

// Choose returns each class's value in each column. WeightAt is the column that holds the sampling weights, or -1.
// The result does not depend on the number of threads.
func (c *Classes) Choose(columns []*Column, weightAt, threads int) [][]Value {
	sorted := make([][]int32, len(columns))
	index.ForEach(threads, len(columns), func(_, at int) { sorted[at] = columns[at].sorted(c.Shuffled) })
	determines := relations(columns, sorted, threads)

	values := make([][]Value, len(columns))
	weights := c.classWeights(nil, nil)
	if weightAt >= 0 {
		unweighted := *c
		unweighted.Weights = nil
		values[weightAt] = unweighted.newChooser(columns, weightAt, unweighted.classWeights(nil, nil)).choose(sorted[weightAt])
		weights = c.classWeights(columns[weightAt], values[weightAt])
	}

	all := chains(columns, determines)
	index.ForEach(threads, len(all), func(_, chain int) {
		for i, at := range all[chain] {
			if int(at) == weightAt {
				continue
			}
			ch := c.newChooser(columns, int(at), weights)
			for _, earlier := range all[chain][:i] {
				if determines[at][earlier] || determines[earlier][at] {
					ch.related = append(ch.related, chosen{columns[earlier], values[earlier]})
				}
			}
			values[at] = ch.choose(sorted[at])
		}
	})
	return values
}

// Means gives each class the mean of its own numbers, if k of its people have one, and else its commonest
// special value. A column of codes is chosen as in Choose.
func (c *Classes) Means(column *Column) []Value {
	ch := c.newChooser([]*Column{column}, 0, c.classWeights(nil, nil))
	if !column.Averaged {
		return ch.choose(nil)
	}

	values := make([]Value, c.count())
	var rows []int32
	var options []option
	for class := range values {
		rows = slices.DeleteFunc(c.rows(rows[:0], class), func(row int32) bool { return !column.onScale(column.Places[row]) })
		if c.enough(rows) {
			values[class] = Value{Fresh, column.mean(rows)}
			continue
		}

		rows = c.rows(rows[:0], class)
		values[class].Place = None
		if options = ch.options(options[:0], rows, rows, false); len(options) > 0 {
			values[class].Place = options[cheapest(options)].choice
		}
	}
	return values
}

func (c *Classes) newChooser(columns []*Column, at int, classWeights []float64) *chooser {
	random := rand.New(rand.NewPCG(c.Seed, uint64(at)))
	return &chooser{Classes: c, column: columns[at], classWeights: classWeights, random: random}
}

// choose first settles which category, code or special value each class gets, and then ranks those that get a number.
func (c *chooser) choose(sorted []int32) []Value {
	values := make([]Value, c.count())
	numbered := c.column.numbered(sorted)
	mayAverage := c.column.Averaged && c.enough(numbered)

	if !mayAverage || len(numbered) < len(sorted) {
		for class, choice := range c.newBalance(mayAverage).solve(c.random) {
			values[class].Place = choice
		}
	}
	if mayAverage {
		c.rank(values, numbered)
	}
	return values
}

// newBalance lists each class's options, and the counts to be kept.
func (c *chooser) newBalance(mayAverage bool) *balance {
	b := &balance{weights: c.classWeights, starts: make([]int32, 1, c.count()+1)}
	var rows, donors []int32
	for class := range c.count() {
		rows = c.rows(rows[:0], class)
		donors = c.agreeing(append(donors[:0], rows...), class)
		if len(donors) == 0 && c.column.Averaged {
			donors = append(donors, rows...)
		}
		b.options = c.options(b.options, rows, donors, mayAverage)
		b.starts = append(b.starts, int32(len(b.options)))
	}

	b.targets = make([]float64, len(c.column.Common))
	held := make([]int, len(c.column.Common))
	for row, place := range c.column.Places {
		b.targets[c.column.choice(place)] += c.weight(int32(row))
		held[c.column.choice(place)]++
	}

	// Parts that all round a small count down would lose it. So each rounds at random, and the whole keeps it on average.
	meanWeight := index.Sum(c.classWeights) / float64(c.count())
	for choice, rows := range held {
		if rows >= c.K {
			b.required = append(b.required, int32(choice))
		} else if c.InPart && rows > 0 && b.targets[choice] < meanWeight {
			lucky := c.random.Float64()*meanWeight < b.targets[choice]
			if b.targets[choice] = 0; lucky {
				b.targets[choice] = meanWeight
			}
		}
	}
	return b
}

// agreeing keeps the rows that hold what their class has been given in the related columns.
func (c *chooser) agreeing(rows []int32, class int) []int32 {
	for _, other := range c.related {
		if given := other.values[class].Place; given != None {
			rows = slices.DeleteFunc(rows, func(row int32) bool { return other.choice(other.Places[row]) != other.choice(given) })
		}
	}
	return rows
}

// options appends the donors' values that may be published, each with what the rows of the class would lose by it.
func (c *chooser) options(options []option, rows, donors []int32, mayAverage bool) []option {
	column, first := c.column, len(options)
	for _, donor := range donors {
		place := column.Places[donor]
		allowed := column.Common[place]
		if column.Averaged && column.onScale(place) {
			allowed = mayAverage
		}

		choice := column.choice(place)
		if allowed && !slices.ContainsFunc(options[first:], func(o option) bool { return o.choice == choice }) {
			options = append(options, option{choice: choice})
		}
	}

	if own := options[first:]; len(own) > 1 {
		for i := range own {
			own[i].cost = column.cost(rows, own[i].choice)
		}
	}
	return options
}

// cost is what some rows lose by a choice. It leaves out the numbers of an averaged column, which are not yet known.
func (c *Column) cost(rows []int32, choice int32) (cost float64) {
	position := func(place int32) float64 {
		if c.onScale(place) {
			return c.Numbers[place]
		}
		return c.Centre
	}

	for _, row := range rows {
		own := c.choice(c.Places[row])
		if own != choice && (!c.onScale(own) || !c.onScale(choice)) {
			cost++
		}
		if !c.Averaged {
			offset := position(own) - position(choice)
			cost += offset * offset / c.Aside
		}
	}
	return cost
}

// mean is that of some rows on the scale. It adds in ascending order, so equal classes get equal means.
func (c *Column) mean(rows []int32) (mean float64) {
	slices.SortFunc(rows, func(a, b int32) int { return int(c.Places[a] - c.Places[b]) })
	first := c.Numbers[c.Places[rows[0]]]
	for _, row := range rows[1:] {
		mean += (c.Numbers[c.Places[row]] - first) / float64(len(rows))
	}
	return first + mean
}
