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
	// onlyIfHeld says that near values say nothing of each other, so a class's value counts only if a member holds it.
	onlyIfHeld bool
}

// chooser picks the values of one column.
type chooser struct {
	*Classes
	column       *Column
	classWeights []float64
	related      []chosen  // the columns that it must agree with
	partners     []*binned // those with which it should keep its two-way tables
	random       *rand.Rand
}

func (c *Classes) newChooser(column *Column, at int, classWeights []float64) *chooser {
	random := rand.New(rand.NewPCG(c.Seed, uint64(at)))
	return &chooser{Classes: c, column: column, classWeights: classWeights, random: random}
}

// choose first settles which category, code or special value each class gets, and then ranks those that get a number.
func (c *chooser) choose(sorted []int32) []Value {
	values := make([]Value, c.count())
	numbered := c.column.numbered(sorted)
	mayAverage := c.column.Averaged && c.enough(numbered)

	if !mayAverage || len(numbered) < len(sorted) {
		for class, choice := range c.newBalance(mayAverage).solve(c.random) {
			values[class].Place = c.column.placeOf(choice)
		}
	}
	if mayAverage {
		c.rank(values, numbered)
	}
	if c.column.isKey && c.enough(numbered) {
		c.fillKeys(values, numbered)
	}
	return values
}

// newBalance lists each class's options, and the counts to be kept.
func (c *chooser) newBalance(mayAverage bool) *balance {
	b := &balance{twoWay: c.newTwoWay(), weights: c.classWeights, starts: make([]int32, 1, c.count()+1)}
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

	b.targets = make([]float64, c.column.choices())
	held := make([]int, c.column.choices())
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
		if given := other.values[class].Place; given >= 0 || given == Fresh && other.Averaged {
			rows = slices.DeleteFunc(
				rows,
				func(row int32) bool { return other.choice(other.Places[row]) != other.choice(given) },
			)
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

// cost is what some rows lose by a choice. If that is a number that is not yet known, they are taken to keep theirs.
func (c *Column) cost(rows []int32, choice int32) (cost float64) {
	for _, row := range rows {
		switch own := c.Places[row]; {
		case !c.Averaged || choice > 0:
			cost += c.Loss(own, c.placeOf(choice))
		case !c.onScale(own):
			cost += c.Loss(own, c.Places[rows[slices.IndexFunc(rows, func(r int32) bool { return c.onScale(c.Places[r]) })]])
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
