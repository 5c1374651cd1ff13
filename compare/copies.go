package compare

import (
	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/compare/internal/attack"
	"github.com/kithdata/kith/internal/values/dict"
)

// distinctRows numbers the distinct rows of the original and then of the control.
type distinctRows struct {
	tuples            *dict.Tuples
	original, control []int32 // the number of each row
	held              []int32 // how many rows of the original each has
}

func (p *pair) distinctRows() *distinctRows {
	d := &distinctRows{tuples: dict.NewTuples(len(p.columns))}
	key := make([]uint32, len(p.columns))

	number := func(ranksOf func(*aligned.Column) []int32) []int32 {
		numbers := make([]int32, len(ranksOf(p.columns[0])))
		for row := range numbers {
			for c, column := range p.columns {
				key[c] = uint32(ranksOf(column)[row])
			}
			numbers[row] = int32(d.tuples.Add(key))
		}
		return numbers
	}
	d.original = number(func(c *aligned.Column) []int32 { return c.Original })
	d.control = number(func(c *aligned.Column) []int32 { return c.Control })

	d.held = make([]int32, d.tuples.Len())
	for _, number := range d.original {
		d.held[number]++
	}
	return d
}

// released says which of the distinct rows the release spells out.
func (d *distinctRows) released(columns []*aligned.Column) []bool {
	released := make([]bool, len(d.held))
	key := make([]uint32, len(columns))

	for row := range columns[0].Released {
		exact := true
		for c := 0; c < len(columns) && exact; c++ {
			rank := columns[c].Labels[columns[c].Released[row]].Value
			key[c], exact = uint32(rank), rank != aligned.None && columns[c].Known.Of(rank) > 0
		}
		if !exact {
			continue
		}

		if number := d.tuples.Add(key); number < len(released) {
			released[number] = true
		}
	}
	return released
}

// countCopies fills in the copies, and what the rows say about the control.
func (p *pair) countCopies(a *Attacks) {
	d := p.distinctRows()
	released := d.released(p.columns)

	// copied measures the rows that have a given number of equals in the original.
	copied := func(numbers []int32, held int32) (share float64, rows int) {
		copies := 0
		for _, number := range numbers {
			if d.held[number] != held {
				continue
			}

			rows++
			if released[number] {
				copies++
			}
		}
		return float64(copies) / float64(max(1, rows)), rows
	}

	a.Copies, a.UniqueRows = copied(d.original, 1)
	if a.UniqueRows > 0 {
		a.CopiesInterval[0], a.CopiesInterval[1] = attack.Wilson(a.Copies, float64(a.UniqueRows))
	}
	if p.Control == nil {
		return
	}

	byChance, strangers := copied(d.control, 0)
	if a.UniqueRows > 0 && strangers > 0 {
		a.CopiesByChance = &byChance
		a.copying = advantageOf(attack.AdvantageOf(a.Copies, a.UniqueRows, byChance, strangers))
	}

	a.ControlOverlaps = p.overlaps(a.UniqueRows, strangers)
	a.ControlDiffers = p.differingColumns()
}
