package typical

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

const (
	mostBins     = 32   // of a column in a two-way table; the rarest values share the last
	numberBins   = 10   // of those, for the numbers of an averaged column
	mostPartners = 24   // columns whose two-way tables with one column are kept, so that wide tables stay quick
	mostChoices  = 4096 // beyond which a column's two-way tables are too sparse to be worth their memory
)

// binned is a column as a side of two-way tables.
type binned struct {
	rows    []uint8 // the bin of each row's own value
	classes []uint8 // and of each class's published one
	binOf   []uint8 // by place
}

// newBinned cuts the numbers of an averaged column into bins of about equal size. Other values have their own.
func newBinned(c *Column) *binned {
	held := make([]int, len(c.Common))
	for _, place := range c.Places {
		held[place]++
	}
	b := &binned{binOf: make([]uint8, len(held)), rows: make([]uint8, len(c.Places))}

	others, next := index.Sequence(len(held)), 0
	if c.Averaged {
		all, before := 1, 0
		for _, rows := range held[:len(c.Numbers)] {
			all += rows
		}
		for place, rows := range held[:len(c.Numbers)] {
			b.binOf[place] = uint8((before + rows/2) * numberBins / all)
			before += rows
		}
		others, next = others[len(c.Numbers):], numberBins
	}

	slices.SortStableFunc(others, func(x, y int32) int { return cmp.Compare(held[y], held[x]) })
	for i, place := range others {
		b.binOf[place] = uint8(min(next+i, mostBins-1))
	}
	for row, place := range c.Places {
		b.rows[row] = b.binOf[place]
	}
	return b
}

// publish notes the values of the classes.
func (b *binned) publish(c *Column, values []Value) {
	b.classes = make([]uint8, len(values))
	for class, v := range values {
		switch v.Place {
		case None:
			b.classes[class] = mostBins - 1
		case Fresh:
			at, _ := slices.BinarySearch(c.Numbers, v.Number)
			b.classes[class] = b.binOf[min(at, len(c.Numbers)-1)]
		default:
			b.classes[class] = b.binOf[v.Place]
		}
	}
}

// partners lists the columns outside a chain. Of many, it takes those that go most with the chain's first.
func (t *table) partners(bins []*binned, chain []int32) (partners []*binned) {
	const sampled = 4000 // rows, which is enough to tell the strong associations from the weak
	for at, b := range bins {
		if !slices.Contains(chain, int32(at)) {
			partners = append(partners, b)
		}
	}
	if len(partners) <= mostPartners {
		return partners
	}

	strength := map[*binned]float64{}
	for _, b := range partners {
		strength[b] = bins[chain[0]].association(b, t.Shuffled[:min(sampled, len(t.Shuffled))])
	}
	slices.SortStableFunc(partners, func(a, b *binned) int { return cmp.Compare(strength[b], strength[a]) })
	return partners[:mostPartners]
}

// association is how far the two-way table of some rows lies from that of independent columns.
func (b *binned) association(other *binned, rows []int32) (distance float64) {
	var joint [mostBins][mostBins]float64
	var own, others [mostBins]float64
	for _, row := range rows {
		joint[b.rows[row]][other.rows[row]]++
		own[b.rows[row]]++
		others[other.rows[row]]++
	}

	for i := range joint {
		for j, count := range joint[i] {
			distance += math.Abs(count - own[i]*others[j]/float64(len(rows)))
		}
	}
	return distance
}

// twoWay holds the tables of one column with its partners, for a balance. Each class's commonest value is more
// common still among the published ones, which overstates how the columns go together. So a cell of
// those tables has a price, which rises with its relative excess.
type twoWay struct {
	partners int
	cellsOf  []uint16 // for each class and partner: its place among the cells of a choice
	cells    []cell   // for each choice, partner and bin
}

type cell struct{ excess, slope float32 }

// newTwoWay returns nil if there is nothing to keep.
func (c *chooser) newTwoWay() *twoWay {
	// pull is what a row pays for joining a cell that has twice its count, in the units of the column's loss.
	// A higher price adds to the loss and brings the tables little nearer.
	const pull = 0.5
	choices := c.column.choices()
	if len(c.partners) == 0 || choices > mostChoices {
		return nil
	}

	t := &twoWay{partners: len(c.partners)}
	t.cells = make([]cell, choices*t.partners*mostBins)
	t.cellsOf = make([]uint16, c.count()*t.partners)
	for p, partner := range c.partners {
		for row, place := range c.column.Places {
			t.of(c.column.choice(place))[p*mostBins+int(partner.rows[row])].excess -= float32(c.weight(int32(row)))
		}
		for class, bin := range partner.classes {
			t.cellsOf[class*t.partners+p] = uint16(p*mostBins) + uint16(bin)
		}
	}

	// One class more or less is no real excess, however small the cell.
	meanWeight := index.Sum(c.classWeights) / float64(c.count())
	perRow := float64(len(c.column.Places)) / float64(c.count()) / meanWeight
	for i := range t.cells {
		t.cells[i].slope = float32(pull * perRow / (meanWeight - float64(t.cells[i].excess)))
	}
	return t
}

func (t *twoWay) of(choice int32) []cell {
	return t.cells[int(choice)*t.partners*mostBins:][:t.partners*mostBins]
}

// add counts a class under a choice, or with a negative weight takes it out.
func (t *twoWay) add(class, choice int32, weight float64) {
	cells := t.of(choice)
	for _, at := range t.cellsOf[int(class)*t.partners:][:t.partners] {
		cells[at].excess += float32(weight)
	}
}

// price is what a class pays for a choice, for each unit of its weight, once more is added to each excess.
func (t *twoWay) price(class, choice int32, more float64) float64 {
	cells := t.of(choice)
	var price float32
	for _, at := range t.cellsOf[int(class)*t.partners:][:t.partners] {
		price += float32(cells[at].slope * (cells[at].excess + float32(more)))
	}
	return float64(price)
}
