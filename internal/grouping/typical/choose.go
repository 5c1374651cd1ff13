package typical

import (
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// table is the columns of a release while their values are chosen.
type table struct {
	*Classes
	columns    []*Column
	sorted     [][]int32    // each column's rows, by place
	determines [][]relation // see relations
	weightAt   int
	counted    []float64 // what each class counts for
	values     [][]Value
}

// Choose returns each class's value in each column. WeightAt is the column that holds the sampling weights, or -1.
// The result does not depend on the number of threads.
func (c *Classes) Choose(columns []*Column, weightAt, threads int) [][]Value {
	t := &table{Classes: c, columns: columns, weightAt: weightAt}
	t.values = make([][]Value, len(columns))
	t.sorted = make([][]int32, len(columns))
	index.ForEach(threads, len(columns), func(_, at int) { t.sorted[at] = columns[at].sorted(c.Shuffled) })
	t.determines = relations(columns, t.sorted, threads)
	findKeys(columns, t.determines)
	t.weighClasses()

	// The first pass keeps each column's own counts.
	all := chains(columns, t.determines)
	index.ForEach(threads, len(all), func(_, i int) { t.chooseChain(all[i], nil) })

	// The second chooses again, one chain after another, and also keeps the two-way tables with the other columns.
	bins := make([]*binned, len(columns))
	index.ForEach(threads, len(columns), func(_, at int) {
		bins[at] = newBinned(columns[at])
		bins[at].publish(columns[at], t.values[at])
	})
	for _, chain := range all {
		if len(chain) == len(columns) ||
			!slices.ContainsFunc(chain, func(at int32) bool { return columns[at].choices() > 1 }) {
			continue
		}
		t.chooseChain(chain, t.partners(bins, chain))
		for _, at := range chain {
			bins[at].publish(columns[at], t.values[at])
		}
	}

	t.keepLinks(threads)
	return t.values
}

// weighClasses sets what each class counts for. A weight that is itself a quasi-identifier counts as it is published.
func (t *table) weighClasses() {
	t.counted = t.classWeights()
	if t.weightAt < 0 {
		return
	}

	unweighted := *t.Classes
	unweighted.Weights = nil
	column := t.columns[t.weightAt]
	t.values[t.weightAt] = unweighted.newChooser(column, t.weightAt, unweighted.classWeights()).
		choose(t.sorted[t.weightAt])

	for class, value := range t.values[t.weightAt] {
		if weight, isNumber := column.numberOf(value); isNumber && weight > 0 {
			t.counted[class] = weight * float64(t.Starts[class+1]-t.Starts[class])
		}
	}
}

// chooseChain chooses the values of some columns in turn, so that each agrees with those before it.
func (t *table) chooseChain(chain []int32, partners []*binned) {
	for i, at := range chain {
		if int(at) == t.weightAt {
			continue
		}

		ch := t.newChooser(t.columns[at], int(at), t.counted)
		ch.partners = partners
		for _, earlier := range chain[:i] {
			if how := max(t.determines[at][earlier], t.determines[earlier][at]); how != unrelated {
				ch.related = append(ch.related, chosen{t.columns[earlier], t.values[earlier], how == key})
			}
		}
		t.values[at] = ch.choose(t.sorted[at])
	}
}

// Means gives each class the mean of its own numbers, if k of its people have one, and else its commonest
// special value. A column of codes is chosen as in Choose.
func (c *Classes) Means(column *Column) []Value {
	ch := c.newChooser(column, 0, c.classWeights())
	if !column.Averaged {
		return ch.choose(nil)
	}

	values := make([]Value, c.count())
	var rows []int32
	var options []option
	for class := range values {
		rows = ch.ownNumbers(rows[:0], class)
		if c.enough(rows) {
			values[class] = Value{Place: Fresh, Number: column.mean(rows)}
			continue
		}

		rows = c.rows(rows[:0], class)
		values[class].Place = None
		if options = ch.options(options[:0], rows, rows, false); len(options) > 0 {
			values[class].Place = column.placeOf(options[cheapest(options)].choice)
		}
	}
	return values
}
