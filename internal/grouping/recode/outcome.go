package recode

import (
	"cmp"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/dict"
)

// Apply returns the table with labels for its quasi-identifiers, and without the dropped columns.
func (s *Scheme) Apply(table *ingest.Table, l *Labelled) *ingest.Table {
	released := &ingest.Table{}
	codes := make([]uint32, len(l.Meanings))  // plus one
	labelOf := make([]int32, len(l.Patterns)) // in one column, which unlike the patterns fits the cache
	for _, column := range s.WithoutDropped(table).Columns {
		c := slices.Index(s.Roles.QuasiIdentifiers, column.Name)
		if c < 0 {
			released.Columns = append(released.Columns, column)
			continue
		}
		// The dictionary gets only the labels in use, since the others are what the release hides.
		var texts dict.Strings
		hasNull := slices.Contains(column.Values, ingest.Null)
		labels := s.LabelColumn(c)
		labels.Codes = make([]uint32, len(l.Of))
		for i, pattern := range l.Patterns {
			labelOf[i] = pattern[c]
		}
		for row, pattern := range l.Of {
			label := labelOf[pattern]
			if codes[label] == 0 {
				text := l.Meanings[label].Text
				if text == "" && hasNull {
					text = ingest.Null
				}
				codes[label] = texts.Add(text) + 1
			}
			labels.Codes[row] = codes[label] - 1
		}
		labels.Values = texts.Values
		released.Columns = append(released.Columns, labels)
	}
	return released
}

// LabelColumn returns an empty column for the labels of quasi-identifier c. Only means and typical values have a type.
func (s *Scheme) LabelColumn(c int) *ingest.Column {
	if one, isSingle := s.labellers[c].(*single); isSingle {
		return one.writer.emptyColumn()
	}
	return s.values[c].column.Plain(nil, nil)
}

// Published returns a released table without its person column, unless that links its rows.
func (s *Scheme) Published(released *ingest.Table) *ingest.Table {
	if s.Linked {
		return released
	}
	return without(released, s.Roles.Person)
}

// SortedRows lists the rows of a table by their values, as bytes, from the first column on.
func SortedRows(table *ingest.Table) []int32 {
	order := make([]int32, table.Rows())
	sorted := make([]int32, table.Rows())
	for row := range order {
		order[row] = int32(row)
	}
	for _, column := range slices.Backward(table.Columns) {
		codes := make([]uint32, len(column.Values))
		places := make([]int32, len(column.Values))
		for code := range codes {
			codes[code] = uint32(code)
		}
		slices.SortFunc(codes, func(a, b uint32) int { return cmp.Compare(column.Values[a], column.Values[b]) })
		// A null and a blank look alike in most formats, so neither may tell the order.
		rank := make([]uint32, len(codes))
		for i, code := range codes {
			rank[code] = uint32(i)
			if column.Text(code) == "" {
				rank[code] = 0
			}
		}
		for _, code := range column.Codes {
			places[rank[code]]++
		}
		start := int32(0)
		for i, count := range places {
			places[i], start = start, start+count
		}
		for _, row := range order {
			at := &places[rank[column.Codes[row]]]
			sorted[*at] = row
			*at++
		}
		order, sorted = sorted, order
	}
	return order
}
