package utility

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/kithdata/kith/internal/values/index"
)

const (
	wantedQueries = 300
	mostQueries   = 20_000
)

// condition admits the places of a column that lie in a range, or else those that it lists.
type condition struct {
	column    int
	low, high int32
	listed    []bool
}

func (c *condition) admits(place int32) bool {
	if c.listed != nil {
		return c.listed[place]
	}
	return uint32(place-c.low) < uint32(c.high-c.low)
}

// queryError draws counts until enough of them have at least a thousandth of the rows, and at least 10.
func (r *Release) queryError(columns []*Column, threads int) (median float64, counted int) {
	least := max(10, len(columns[0].Places)/1000)
	random := newDraws()
	labels := make([][]int32, len(columns)) // of each pattern, column by column
	for c := range labels {
		labels[c] = make([]int32, len(r.Patterns))
		for i, pattern := range r.Patterns {
			labels[c][i] = pattern[c]
		}
	}
	var errs []float64
	const batch = 20
	scratch := make([]counter, threads)
	// On a large table, few queries may qualify; the work on those that do not is limited.
	affordable := min(mostQueries, max(2*wantedQueries, 2e9/len(columns[0].Places)))
	for asked := 0; len(errs) < wantedQueries && asked < affordable; asked += batch {
		queries := make([][]condition, batch)
		found := make([]float64, batch)
		for i := range queries {
			queries[i] = random.query(columns)
		}
		index.ForEach(threads, batch, func(thread, i int) {
			found[i] = -1
			if exact := scratch[thread].count(columns, queries[i]); exact >= least {
				found[i] = math.Abs(scratch[thread].estimate(r, columns, labels, queries[i])-float64(exact)) / float64(exact)
			}
		})
		errs = append(errs, slices.DeleteFunc(found, func(e float64) bool { return e < 0 })...)
	}
	if len(errs) == 0 {
		return 0, 0
	}
	errs = errs[:min(len(errs), wantedQueries)]
	slices.Sort(errs)
	return (errs[len(errs)/2] + errs[(len(errs)-1)/2]) / 2, len(errs)
}

// counter is one thread's scratch space.
type counter struct {
	rows          []int32
	shares, sizes []float64
}

func (c *counter) count(columns []*Column, query []condition) int {
	if c.rows == nil {
		c.rows = make([]int32, len(columns[0].Places)+1)
	}
	rows, n := c.rows, 0
	for i := range query {
		places := columns[query[i].column].Places
		admitted := make([]uint8, len(columns[query[i].column].Texts))
		for place := range admitted {
			admitted[place] = uint8(indicator(query[i].admits(int32(place))))
		}
		kept := 0
		if i == 0 {
			for row, place := range places {
				rows[kept] = int32(row)
				kept += int(admitted[place])
			}
		}
		for _, row := range rows[:n] {
			rows[kept] = row
			kept += int(admitted[places[row]])
		}
		n = kept
	}
	return n
}

func (c *counter) estimate(r *Release, columns []*Column, labels [][]int32, query []condition) (rows float64) {
	if c.shares == nil {
		c.shares = make([]float64, len(r.Labels))
	}
	c.sizes = append(c.sizes[:0], r.sizes...)
	for _, asked := range query {
		r.averages(
			c.shares,
			asked.column,
			columns[asked.column],
			func(place int32) float64 { return indicator(asked.admits(place)) },
		)
		for i, label := range labels[asked.column] {
			c.sizes[i] *= c.shares[label]
		}
	}
	for _, size := range c.sizes {
		rows += size
	}
	return rows
}

// draws gives the numbers of Python's random.Random(1), so that a script in that language can ask the same queries.
type draws struct{ *prng.MT19937 }

func newDraws() draws {
	d := draws{prng.NewMT19937()}
	d.SeedFromKeys([]uint32{1})
	return d
}

func (d draws) below(n int) int {
	for {
		if number := int(d.Uint32() >> (32 - bits.Len(uint(n)))); number < n {
			return number
		}
	}
}

func (d draws) fraction() float64 {
	high, low := d.Uint32()>>5, d.Uint32()>>6
	return (float64(high)*(1<<26) + float64(low)) / (1 << 53)
}

// sample draws k of n numbers. Like Python, it shuffles if n is small and else rejects repeats.
func (d draws) sample(n, k int) (drawn []int32) {
	small := 21
	if k > 5 {
		small += 1 << (2 * int(math.Ceil(math.Log(float64(3*k))/math.Log(4))))
	}
	pool := index.Sequence(n)
	taken := make([]bool, n)
	for len(drawn) < k {
		if n <= small {
			at := d.below(n - len(drawn))
			drawn = append(drawn, pool[at])
			pool[at] = pool[n-len(drawn)]
		} else if at := d.below(n); !taken[at] {
			taken[at] = true
			drawn = append(drawn, int32(at))
		}
	}
	return drawn
}

// query asks for 5 to 30% of the values of each of two or three columns.
func (d draws) query(columns []*Column) (query []condition) {
	for _, c := range d.sample(len(columns), min(len(columns), 2+d.below(2))) {
		size := len(columns[c].Texts)
		width := max(1, int(math.RoundToEven(float64(size)*(0.05+0.25*d.fraction()))))
		asked := condition{column: int(c)}
		if len(columns[c].Numbers) > 0 {
			asked.low = int32(d.below(size - width + 1))
			asked.high = asked.low + int32(width)
		} else {
			asked.listed = make([]bool, size)
			for _, place := range d.sample(size, width) {
				asked.listed[place] = true
			}
		}
		query = append(query, asked)
	}
	return query
}
