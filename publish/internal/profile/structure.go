package profile

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/words"
)

const (
	// pairsPerValue keeps one common value, such as 0, from supplying all pairs of rows that are compared.
	pairsPerValue = 4
	mostPairs     = 3000
	// mostDiffering is the share of pairs that may differ in a constant column, through slips of the pen.
	mostDiffering = 0.05
	// mostColliding is the share of the repeats that chance would give which a unique combination may still have.
	mostColliding = 0.05
	// falseAlarms is the chance, for a whole table, that independent columns pass for an entity.
	falseAlarms = 1e-3
)

// structure finds the entities of a table: the columns within whose values others are constant, or never
// repeat, far beyond chance. Evidence is measured as minus the logarithm of that chance.
type structure struct {
	columns  []Column
	cells    [][]uint32 // by column and row: the code plus one, or 0 for a missing or special value
	scales   []*scale.Scale
	entities map[int]*entity
}

// entity is what the rows that share a value of one column have in common.
type entity struct {
	groups [][]int32  // the rows of each value that has several
	pairs  [][2]int32 // of such rows
	// constant lists the other columns that are the same within a value. It is empty unless together they are beyond chance.
	constant []int
	// unique lists the columns that never repeat within a value, though chance would have them do so.
	unique []int
}

func newStructure(sample *ingest.Table, columns []Column) *structure {
	x := &structure{columns: columns, entities: map[int]*entity{}}
	for _, column := range sample.Columns {
		s, _ := column.Scale() // an unclear column has no value on its scale
		numbered := make([]uint32, len(column.Values))
		for code := range uint32(len(column.Values)) {
			unread := s.Special(code) && s.Unclear == nil
			if !column.Missing(code) && column.Values[code] != ingest.Star && !unread {
				numbered[code] = code + 1
			}
		}

		cells := make([]uint32, len(column.Codes))
		for row, code := range column.Codes {
			cells[row] = numbered[code]
		}
		x.cells = append(x.cells, cells)
		x.scales = append(x.scales, s)
	}
	return x
}

// oneOfMany is the evidence that is needed to single out one column among all.
func (x *structure) oneOfMany() float64 { return math.Log(float64(len(x.columns))) }

// beyondChance is the evidence that is needed of any one column, given that all are tried.
func (x *structure) beyondChance() float64 { return x.oneOfMany() - math.Log(falseAlarms) }

func (x *structure) entity(c int) *entity {
	if x.entities[c] != nil {
		return x.entities[c]
	}
	e := x.gather(c)
	x.entities[c] = e

	total := 0.0
	for other := range x.columns {
		if other == c {
			continue
		}
		if evidence := max(x.constancy(e, other), x.statedOnce(e, c, other)) - x.oneOfMany(); evidence > 0 {
			e.constant = append(e.constant, other)
			total += evidence
		} else if x.neverRepeats(e, x.cells[other]) {
			e.unique = append(e.unique, other)
		}
	}
	if total < x.beyondChance() {
		e.constant = nil
	}
	return e
}

// gather groups the rows by the values of a column.
func (x *structure) gather(c int) *entity {
	rowsOf := make([][]int32, len(x.scales[c].Places)+1)
	for row, cell := range x.cells[c] {
		rowsOf[cell] = append(rowsOf[cell], int32(row))
	}

	e := &entity{}
	for _, rows := range rowsOf[1:] {
		if len(rows) < 2 || len(e.pairs) >= mostPairs {
			continue
		}
		e.groups = append(e.groups, rows)

		// The pairs span the group, since neighbouring rows often agree for reasons of their own.
		step := max(1, (len(rows)-1)/pairsPerValue)
		for i := 0; i+step < len(rows) && i < step*pairsPerValue; i += step {
			e.pairs = append(e.pairs, [2]int32{rows[i], rows[i+step]})
		}
	}
	return e
}

// differing counts the pairs that have both cells of a column, and those among them that differ.
// It gives up once more than some do.
func (x *structure) differing(e *entity, other int, most float64) (differ, stated float64) {
	cells := x.cells[other]
	for i := 0; i < len(e.pairs) && differ <= most; i++ {
		a, b := cells[e.pairs[i][0]], cells[e.pairs[i][1]]
		if a != 0 && b != 0 {
			stated++
			if a != b {
				differ++
			}
		}
	}
	return differ, stated
}

// constancy is the evidence that a column is the same within each value of an entity, or 0.
func (x *structure) constancy(e *entity, other int) float64 {
	differ, stated := x.differing(e, other, mostDiffering*float64(len(e.pairs)))
	if stated == 0 || differ > mostDiffering*stated || 2*stated < float64(len(e.pairs)) {
		return 0
	}

	// Chance is taken among these very rows: a column that only women have a value in does not fix the sex.
	counts := map[uint32]float64{}
	for _, pair := range e.pairs {
		if cell := x.cells[other][pair[0]]; cell != 0 {
			counts[cell]++
		}
	}
	const mostChance = 0.75 // above that, agreement says too little to tell it from a loose relation
	chance := chanceOfEqual(counts)
	if chance > mostChance {
		return 0
	}
	return -(stated - 2*differ) * math.Log(chance)
}

// chanceOfEqual is the chance that two draws from some counts give the same value.
func chanceOfEqual(counts map[uint32]float64) float64 {
	var total, squares float64
	for _, count := range counts {
		total += count
		squares += count * count
	}
	return squares / max(1, total*total)
}

// statedOnce is the evidence that a column is filled in just one row of each value, as exports do for a person's traits.
func (x *structure) statedOnce(e *entity, c, other int) float64 {
	values, filled := x.columns[c].tally, x.columns[other].tally.filled
	if 10*filled < 8*values.distinct || 10*filled > 11*values.distinct || 4*values.repeats < values.distinct {
		return 0
	}

	share := float64(filled) / float64(values.filled)
	if _, both := x.differing(e, other, math.Inf(1)); both > mostDiffering*share*share*float64(len(e.pairs)) {
		return 0
	}
	return share * share * float64(len(e.pairs)) // the pairs that chance would have filled twice
}

// neverRepeats reports whether some cells are unique together with an entity, far beyond chance.
func (x *structure) neverRepeats(e *entity, cells []uint32) bool {
	const mostRows = 20_000
	seen, counts := map[uint32]bool{}, map[uint32]float64{}
	var rows, repeats float64
	var sizes []float64

	for g := 0; g < len(e.groups) && rows < mostRows; g++ {
		clear(seen)
		size := 0.0
		for _, row := range e.groups[g] {
			cell := cells[row]
			if cell == 0 {
				continue
			}
			size++
			counts[cell]++
			if seen[cell] {
				repeats++
			}
			seen[cell] = true

			const fewestToTell = 50
			if repeats > fewestToTell+mostColliding*(rows+size) {
				return false
			}
		}
		rows += size
		sizes = append(sizes, size)
	}

	// With n values that are all as likely, s draws give n(1 - (1 - 1/n)^s) different ones.
	var pairs float64
	for _, count := range counts {
		pairs += count * (count - 1)
	}
	chance, expected := pairs/max(1, rows*(rows-1)), 0.0
	for _, size := range sizes {
		if chance > 0 {
			expected += size - (1-math.Pow(1-chance, size))/chance
		}
	}
	return repeats <= mostColliding*expected && expected-3*repeats >= x.beyondChance()+x.oneOfMany()
}

// uniqueWithTwo reports whether an entity is unique together with two columns of few values, such as a visit and a test.
func (x *structure) uniqueWithTwo(c int) bool {
	const mostValues, mostTried = 100, 8
	e := x.entity(c)
	var few []int
	for other, column := range x.columns {
		varies := other != c && !slices.Contains(e.constant, other)
		if varies && column.Distinct > 1 && column.Distinct <= mostValues && len(few) < mostTried {
			few = append(few, other)
		}
	}

	combined := make([]uint32, len(x.cells[c]))
	for i, a := range few {
		for _, b := range few[:i] {
			for row := range combined {
				combined[row] = x.cells[a][row]*(2*mostValues) + x.cells[b][row]
			}
			if x.neverRepeats(e, combined) {
				return true
			}
		}
	}
	return false
}

// isRecoding reports whether another column only follows from the numbers of column c, as a decile or a logarithm does.
func (x *structure) isRecoding(c, other int) bool {
	if !x.scales[c].Numeric() {
		return false
	}
	groups := slices.Clone(x.entity(c).groups)
	number := func(rows []int32) float64 { return x.scales[c].Places[x.cells[c][rows[0]]-1].Low }
	slices.SortFunc(groups, func(a, b []int32) int { return cmp.Compare(number(a), number(b)) })

	runs, seen := 0, map[uint32]bool{}
	var numbers []float64
	for i, rows := range groups {
		cell := x.cells[other][rows[0]]
		seen[cell] = true
		if i == 0 || cell != x.cells[other][groups[i-1][0]] {
			runs++
		}
		if cell != 0 && x.scales[other].Numeric() {
			numbers = append(numbers, x.scales[other].Places[cell-1].Low)
		}
	}

	follows := len(numbers) == len(groups) && slices.IsSorted(numbers)
	return follows || runs == len(seen) && 2*runs <= len(groups)
}

// ageSpread compares how far apart the ages within an entity's values are with how far apart
// those of different values are. It is near 0 for a person, and near 1 for strangers.
func (x *structure) ageSpread(e *entity) (spread float64, known bool) {
	const fewestPairs = 10
	age := slices.IndexFunc(x.columns, func(c Column) bool { return c.Words.Has(words.Age) && c.Numeric() })
	if age < 0 {
		return 0, false
	}

	var ages [][2]float64
	for _, pair := range e.pairs {
		if a, b := x.cells[age][pair[0]], x.cells[age][pair[1]]; a != 0 && b != 0 {
			ages = append(ages, [2]float64{x.scales[age].Places[a-1].Low, x.scales[age].Places[b-1].Low})
		}
	}
	var within, between float64
	for i, pair := range ages {
		within += math.Abs(pair[0] - pair[1])
		between += math.Abs(pair[0] - ages[(i+len(ages)/2)%len(ages)][1])
	}
	return within / between, len(ages) >= fewestPairs && between > 0
}
