// Package relation measures whether one column of a table tells another.
//
// It sorts the rows by the first column, and compares each row with its neighbour in the second. If the
// first tells the second, neighbours differ far less than rows that are drawn at random. That one test
// finds a code and its name, a town and its region, and an age and a year of birth.
package relation

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
)

const (
	// mostRows is more than enough to tell a relation that holds for nearly all rows.
	mostRows = 10_000
	// mostDiffering is the share of chance's differences that neighbours may have. A category is told if nine in ten are gone.
	mostDiffering = 0.1
	// mostDistance is the same for ordered values. It is reached at a correlation of about 0.99.
	mostDistance = 0.15
	// fewestDifferences is how many differences chance must give. Fewer could all be missed by luck, once in a million.
	fewestDifferences = 14
	// leastFiller is the share of rows from which one value can hide a relation. It is well within what mostDiffering allows.
	leastFiller = 0.05
)

// Rows are some rows of a table, in a random order, so that neighbours are not alike because the file was sorted.
type Rows struct {
	rows   []int32
	owners []uint32 // the person of each row of the table, or nil if each is another
}

// Draw takes rows of a table. Person may be nil.
func Draw(table *ingest.Table, person *ingest.Column) *Rows {
	r := &Rows{rows: index.Sequence(table.Rows())}
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(r.rows), func(i, j int) { r.rows[i], r.rows[j] = r.rows[j], r.rows[i] })
	r.rows = r.rows[:min(len(r.rows), mostRows)]
	if person != nil {
		r.owners = person.Codes
	}
	return r
}

// Column is a column on the drawn rows.
type Column struct {
	rows    *Rows
	codes   []uint32
	ranks   []float64 // of each value, from 0 to 1; NaN for one without a place on a scale
	present []bool    // for each value
	ordered bool
	sorted  []int32 // the rows with a value, by that value
}

// Column prepares a column of the table that the rows were drawn from.
func (r *Rows) Column(column *ingest.Column) *Column {
	s, _ := column.Scale() // an unclear column has no value on its scale, and counts as categories
	c := &Column{rows: r, codes: column.Codes, ordered: s.Ordered() && s.Unclear == nil}
	for code := range uint32(len(column.Values)) {
		c.present = append(c.present, !column.Missing(code) && (!c.ordered || s.Places[code].OnScale))
	}

	c.sorted = slices.DeleteFunc(slices.Clone(r.rows), func(row int32) bool { return !c.present[c.codes[row]] })
	slices.SortStableFunc(c.sorted, func(a, b int32) int {
		x, y := c.codes[a], c.codes[b]
		return cmp.Or(cmp.Compare(s.Places[x].Low, s.Places[y].Low), cmp.Compare(x, y))
	})

	c.rank()
	return c
}

// rank places each value among the sorted rows.
func (c *Column) rank() {
	c.ranks = slices.Repeat([]float64{math.NaN()}, len(c.present))
	for from, to := 0, 0; from < len(c.sorted) && c.ordered; from = to {
		code := c.codes[c.sorted[from]]
		for to < len(c.sorted) && c.codes[c.sorted[to]] == code {
			to++
		}
		c.ranks[code] = float64(from+to) / float64(2*len(c.sorted))
	}
}

// Related reports whether a published column and another tell one another, in either direction. It is enough
// that they do in the rows where the published one has no filler, such as the 0 of age × female for men.
func Related(published, other *Column) bool {
	either := func(c *Column) bool { return c.Tells(other, nil) || other.Tells(c, nil) }
	if either(published) {
		return true
	}

	filled := published.withoutFiller()
	return filled != nil && either(filled)
}

// withoutFiller returns the column with its commonest value as a missing one, or nil if that value is too rare to matter.
func (c *Column) withoutFiller() *Column {
	if len(c.sorted) == 0 {
		return nil
	}

	counts := make([]int, len(c.present))
	for _, row := range c.sorted {
		counts[c.codes[row]]++
	}
	most := slices.Max(counts)
	if float64(most) < leastFiller*float64(len(c.sorted)) {
		return nil
	}

	filler := uint32(slices.Index(counts, most))
	rest := *c
	rest.present = slices.Clone(c.present)
	rest.present[filler] = false
	rest.sorted = slices.DeleteFunc(slices.Clone(c.sorted), func(row int32) bool { return c.codes[row] == filler })
	rest.rank()
	return &rest
}

// Tells reports whether a column tells a target, to somebody who knows the column within already. Within may be nil.
func (c *Column) Tells(target, within *Column) bool {
	rows := slices.DeleteFunc(slices.Clone(c.sorted), func(row int32) bool { return !target.present[target.codes[row]] })
	cellOf := func(int32) uint32 { return 0 }
	if within != nil {
		cellOf = func(row int32) uint32 { return within.codes[row] }
		slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(cellOf(a), cellOf(b)) })
	}

	var equal, near comparison
	for from, to := 0, 0; from < len(rows); from = to {
		for to < len(rows) && cellOf(rows[to]) == cellOf(rows[from]) {
			to++
		}
		c.compareNeighbours(rows[from:to], target, &equal, &near)
	}

	// A category says something only of the rows that share it. Those must be a fair part of all.
	const rowsPerShared = 10
	return rowsPerShared*equal.pairs >= len(rows) && equal.tells() || c.ordered && near.tells()
}

// compareNeighbours adds the neighbours with one value of c to equal, and all neighbours to near.
func (c *Column) compareNeighbours(rows []int32, target *Column, equal, near *comparison) {
	for i := 1; i < len(rows); i++ {
		a, b := rows[i-1], rows[i]
		if owners := c.rows.owners; owners != nil && owners[a] == owners[b] {
			continue // a person's rows agree in much that tells nothing about anybody else
		}

		// A row of the same cell that is drawn at random stands for chance.
		stranger := rows[index.Mix(uint64(i), 1)%uint64(len(rows))]
		near.add(target, a, b, stranger)
		if c.codes[a] == c.codes[b] {
			equal.add(target, a, b, stranger)
		}
	}
}

// comparison sums how much neighbours differ in a target, and how much strangers do.
type comparison struct {
	pairs                      int
	differing, differByChance  float64
	distance, distanceByChance float64
}

func (k *comparison) add(target *Column, row, neighbour, stranger int32) {
	own, next, other := target.codes[row], target.codes[neighbour], target.codes[stranger]
	k.pairs++
	if own != next {
		k.differing++
	}
	if own != other {
		k.differByChance++
	}

	if target.ordered {
		k.distance += math.Abs(target.ranks[own] - target.ranks[next])
		k.distanceByChance += math.Abs(target.ranks[own] - target.ranks[other])
	}
}

func (k *comparison) tells() bool {
	if k.differByChance < fewestDifferences {
		return false
	}
	return k.differing <= mostDiffering*k.differByChance || k.distance < mostDistance*k.distanceByChance
}
