package recode

import (
	"encoding/binary"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/tight"
	"github.com/kithdata/kith/internal/grouping/utility"
	"github.com/kithdata/kith/internal/values/index"
)

// tree keeps the labels of a hierarchy.
type tree struct {
	*values
	hierarchy *ingest.Hierarchy
	forest    *problem.Forest
	root      int32
	meanings  []Meaning
	encode    tight.Encoder
}

func (t *tree) join(space *tight.Space, unit float64) {
	costs := make([]int32, len(t.meanings))
	for node, covered := range t.hierarchy.Covered {
		costs[node] = max(0, covered-1) * int32(unit)
	}
	t.encode = space.AddTree(t.hierarchy.Parent, costs)
}

func (t *tree) common(codes []uint32) int32 {
	node := t.root + t.hierarchy.Levels[0][codes[0]]
	for _, code := range codes[1:] {
		node = t.forest.Join(node, t.root+t.hierarchy.Levels[0][code])
	}
	return node - t.root
}

func (t *tree) put(rows *tight.Rows, row int32, codes []uint32) {
	t.encode(rows.Lanes(row), int(t.common(codes)), 0)
}

func (t *tree) label(codes []uint32, book *labelBook) int32 {
	node := t.common(codes)
	book.key = binary.AppendUvarint(book.key[:0], uint64(node))
	return book.find(func() Meaning { return t.meanings[node] })
}

func (t *tree) order() []int32 {
	places := index.Sequence(len(t.codes))
	slices.SortStableFunc(places, func(a, b int32) int { return int(t.node(a) - t.node(b)) })
	return places
}

func (t *tree) node(place int32) int32 { return t.hierarchy.Levels[0][t.codes[place]] }

func (s *Scheme) newTree(c int) *tree {
	t := &tree{values: s.values[c], hierarchy: s.Hierarchies[c], forest: s.Forest, root: s.Forest.Roots[c]}
	before := make([]int32, len(t.hierarchy.Labels)+1) // values at earlier nodes
	for place := range int32(len(t.codes)) {
		before[t.node(place)+1]++
	}
	for node := range t.hierarchy.Labels {
		before[node+1] += before[node]
	}
	for node, text := range t.hierarchy.Labels {
		m := Meaning{Text: text, Loss: t.hierarchy.Loss(int32(node))}
		m.Spans = []utility.Span{{From: before[node], To: before[s.Forest.End[t.root+int32(node)]-t.root]}}
		t.meanings = append(t.meanings, m)
	}
	return t
}
