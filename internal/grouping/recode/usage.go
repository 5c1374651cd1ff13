package recode

import (
	"cmp"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/index"
)

// Listed is how many of the largest classes, and of each column's commonest labels, are reported.
const Listed = 10

// Usage counts what a release is made of. Usages of its parts add up.
type Usage struct {
	Columns     []ColumnUsage
	Largest     []Class
	Cost, Bound int64 // Cost is only counted where labels are nodes of the forest
}

// ColumnUsage sums over the cells of a quasi-identifier.
type ColumnUsage struct {
	Loss                    float64
	Exact, Starred, Blanked int
	Labels                  LabelCounts
}

// Class is the labels of some rows, and their number.
type Class struct {
	Labels []string
	Size   int
}

// Usage counts the rows whose pattern is below the given number.
func (s *Scheme) Usage(l *Labelled, below int32) Usage {
	rows := make([]int, len(l.Patterns))
	for _, pattern := range l.Of {
		rows[pattern]++
	}
	u := Usage{Columns: make([]ColumnUsage, s.width()), Bound: l.Bound}
	held := make([]int, len(l.Meanings))
	columnOf := make([]int32, len(l.Meanings))
	classes := dict.NewTuples(s.width())
	key := make([]uint32, s.width())
	var sizes []int
	for i, pattern := range l.Patterns[:below] {
		for c, label := range pattern {
			held[label] += rows[i]
			columnOf[label], key[c] = int32(c), uint32(label)
		}
		class := classes.Add(key)
		if class == len(sizes) {
			sizes = append(sizes, 0)
		}
		sizes[class] += rows[i]
	}
	for label, m := range l.Meanings {
		if held[label] == 0 {
			continue
		}
		column := &u.Columns[columnOf[label]]
		column.Loss += m.Loss * float64(held[label])
		column.Labels.Add(strings.TrimPrefix(m.Text, ingest.Null), held[label])
		if m.Text == ingest.Star {
			column.Starred += held[label]
		} else if _, isSingle := s.labellers[columnOf[label]].(*single); m.Loss == 0 && !isSingle {
			column.Exact += held[label]
		}
		if !s.Tight {
			u.Cost += int64(held[label]) * s.Forest.Cost[label]
		}
	}
	for c, change := range l.Changes {
		u.Columns[c].Loss += change.Loss
		u.Columns[c].Exact += change.Exact
		u.Columns[c].Blanked += change.Blanked
	}
	order := index.Sequence(len(sizes))
	slices.SortStableFunc(order, func(a, b int32) int { return sizes[b] - sizes[a] })
	for _, at := range order[:min(len(order), Listed)] {
		class := Class{Size: sizes[at]}
		for _, label := range classes.At(int(at)) {
			class.Labels = append(class.Labels, strings.TrimPrefix(l.Meanings[label].Text, ingest.Null))
		}
		u.addClass(class)
	}
	return u
}

func (u *Usage) addClass(class Class) {
	same := func(other Class) bool { return slices.Equal(other.Labels, class.Labels) }
	if at := slices.IndexFunc(u.Largest, same); at >= 0 {
		u.Largest[at].Size += class.Size
	} else if class.Size > 0 {
		u.Largest = append(u.Largest, class)
	}
	slices.SortFunc(u.Largest, func(a, b Class) int { return cmp.Or(b.Size-a.Size, slices.Compare(a.Labels, b.Labels)) })
	u.Largest = u.Largest[:min(len(u.Largest), Listed)]
}

// Add counts another part in.
func (u *Usage) Add(other Usage) {
	u.Columns = append(u.Columns, make([]ColumnUsage, max(0, len(other.Columns)-len(u.Columns)))...)
	for c, more := range other.Columns {
		column := &u.Columns[c]
		column.Loss += more.Loss
		column.Exact += more.Exact
		column.Blanked += more.Blanked
		column.Starred += more.Starred
		for label, rows := range more.Labels.Rows {
			column.Labels.Add(label, rows)
		}
	}
	u.Cost += other.Cost
	u.Bound += other.Bound
	for _, class := range other.Largest {
		u.addClass(class)
	}
}
