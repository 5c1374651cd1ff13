package audit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/index"
)

// Source is a table of true values that a release is compared with.
type Source struct {
	Table *ingest.Table
	// Hierarchies gives, by column name, the meaning of labels that are not
	// ranges, masks or *. Each must be read for Table's column.
	Hierarchies map[string]*ingest.Hierarchy
	// Approximate says that the release is known to hold typical values or means, even beside labels.
	Approximate bool

	rareBelow int // see interpret; 0 means any number of rows
}

// distinct is the distinct rows of a table, in an order that does not depend on the table's.
type distinct struct {
	table  *ingest.Table
	firsts []int32 // a row of each
	counts []int
	of     []int32 // for each row of the table
}

func distinctRows(table *ingest.Table) *distinct {
	d := &distinct{table: table, of: make([]int32, table.Rows())}
	tuples := dict.NewTuples(len(table.Columns))
	key := make([]uint32, len(table.Columns))
	for row := range d.of {
		for c, column := range table.Columns {
			key[c] = column.Codes[row]
		}
		d.of[row] = int32(tuples.Add(key))
		if tuples.Len() > len(d.firsts) {
			d.firsts = append(d.firsts, int32(row))
		}
	}
	slices.SortFunc(d.firsts, func(a, b int32) (order int) {
		for c := 0; c < len(key) && order == 0; c++ {
			column := table.Columns[c]
			order = cmp.Compare(column.Values[column.Codes[a]], column.Values[column.Codes[b]])
		}
		return order
	})
	place := make([]int32, len(d.firsts))
	for i, row := range d.firsts {
		place[d.of[row]] = int32(i)
	}
	d.counts = make([]int, len(d.firsts))
	for row, id := range d.of {
		d.of[row] = place[id]
		d.counts[place[id]]++
	}
	return d
}

// fit says which distinct released rows are true of each distinct row of a source.
type fit struct {
	released, source *distinct
	meanings         []*meaning
	classes          [][]int32 // for each distinct row of the source
}

// newFit compares the named columns, of which the first generalized are quasi-identifiers.
func newFit(ctx context.Context, released *ingest.Table, source Source, names []string, generalized int) (*fit, error) {
	labels, err := released.Select(names...)
	if err != nil {
		return nil, err
	}
	values, err := source.Table.Select(names...)
	if err != nil {
		return nil, err
	}
	f := &fit{released: distinctRows(labels), source: distinctRows(values)}
	rareBelow := cmp.Or(source.rareBelow, math.MaxInt)
	ranks := make([][]int32, len(names))
	sets := make([][]index.Spans, len(names))
	for c, column := range values.Columns {
		m := interpret(labels.Columns[c], column, source.Hierarchies[column.Name], c < generalized, rareBelow)
		f.meanings = append(f.meanings, m)
		ranks[c] = make([]int32, len(f.source.firsts))
		for i, row := range f.source.firsts {
			ranks[c][i] = m.ranks[column.Codes[row]]
		}
		sets[c] = make([]index.Spans, len(f.released.firsts))
		for class, row := range f.released.firsts {
			sets[c][class] = m.sets[labels.Columns[c].Codes[row]]
		}
	}
	f.classes = stab(ctx, ranks, sets)
	return f, ctx.Err()
}
