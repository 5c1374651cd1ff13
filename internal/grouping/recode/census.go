package recode

import (
	"slices"

	"github.com/kithdata/kith/ingest"
)

// Census holds what a scheme needs to know of all rows, for each quasi-identifier and sensitive column.
type Census struct {
	Rows   int
	Counts map[string][]int64 // of each value
	// Holders lists, for each value, the hashes of its people, up to k. It is nil if each row is a person.
	Holders map[string][][]uint64
}

// TakeCensus counts a whole table.
func TakeCensus(table *ingest.Table, settings Settings) Census {
	c := Census{Rows: table.Rows(), Counts: map[string][]int64{}}
	columns, _ := table.Select(settings.Roles.Counted()...) // the roles are resolved
	var people []uint32
	if settings.Roles.Person != "" && settings.Tight {
		c.Holders = map[string][][]uint64{}
		people = columns.Columns[len(columns.Columns)-1].Codes
	}
	for _, column := range columns.Columns {
		counts := make([]int64, len(column.Values))
		for _, code := range column.Codes {
			counts[code]++
		}
		c.Counts[column.Name] = counts
		if people != nil {
			c.Holders[column.Name] = holdersOf(column, people, settings.Requirements.K)
		}
	}
	return c
}

// holdersOf lists up to k of the people who hold each value of a column.
func holdersOf(column *ingest.Column, people []uint32, k int) [][]uint64 {
	holders := make([][]uint64, len(column.Values))
	for row, code := range column.Codes {
		holders[code] = AddHolder(holders[code], uint64(people[row]), k)
	}
	return holders
}

// AddHolder adds a person to a list, unless they are in it or it has k already.
func AddHolder(holders []uint64, person uint64, k int) []uint64 {
	if len(holders) >= k || slices.Contains(holders, person) {
		return holders
	}
	return append(holders, person)
}

// headcount counts the people who hold any of some values, up to k.
type headcount struct {
	counts  []int64
	holders [][]uint64
	k       int
	rows    int64
	people  []uint64
}

func (c Census) headcount(column string, k int) headcount {
	return headcount{counts: c.Counts[column], holders: c.Holders[column], k: k}
}

func (h *headcount) add(code uint32) {
	h.rows += h.counts[code]
	if h.holders != nil {
		for _, person := range h.holders[code] {
			h.people = AddHolder(h.people, person, h.k)
		}
	}
}

func (h *headcount) enough() bool {
	if h.holders != nil {
		return len(h.people) >= h.k
	}
	return h.rows >= int64(h.k)
}

func (h *headcount) reset() { h.rows, h.people = 0, h.people[:0] }
