package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/internal/storage/parquetfile"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/remedy"
)

// Sets holds one set of items for each person.
type Sets struct {
	People []string  // nil if people are known only by their 1-based number
	Items  []string  // distinct
	Held   [][]int32 // for each person, indexes into Items, ascending
	// K is the k that a graph file names, or 0.
	K int
	// Separator is what separated the items of a baskets file, or 0.
	Separator byte
	// Notes say what was assumed in reading.
	Notes []string
}

// Person returns the name of a person.
func (s *Sets) Person(person int) string {
	if s.People == nil {
		return strconv.Itoa(person + 1)
	}
	return s.People[person]
}

// setsBuilder collects (person, item) pairs in any order, with repeats.
type setsBuilder struct {
	items dict.Strings
	held  [][]int32
}

// add gives a person an item. A blank or * only makes the person known.
func (b *setsBuilder) add(person int, item string) {
	for len(b.held) <= person {
		b.held = append(b.held, nil)
	}
	if item != "" && item != Star {
		b.held[person] = append(b.held[person], int32(b.items.Add(item)))
	}
}

func (b *setsBuilder) sets(people []string) *Sets {
	for person, items := range b.held {
		slices.Sort(items)
		b.held[person] = slices.Compact(items)
	}
	return &Sets{People: people, Items: b.items.Values, Held: b.held}
}

// owners returns each row's person and their names. Without a column, each row is a person.
func owners(person *Column, rows int) (owner []int, names []string, err error) {
	owner = make([]int, rows)
	var seen dict.Strings
	for row := range owner {
		owner[row] = row
		if person == nil {
			continue
		}
		if person.Missing(person.Codes[row]) {
			return nil, nil, remedy.WithoutPerson(row+1, person.Name)
		}
		owner[row] = int(seen.Add(person.Text(person.Codes[row])))
	}
	return owner, seen.Values, nil
}

// Pairs reads rows that each name a person and an item, or a Parquet list of
// items. If person is nil, each row is a person.
func Pairs(person, item *Column) (*Sets, error) {
	owner, names, err := owners(person, len(item.Codes))
	if err != nil {
		return nil, err
	}
	items := make([][]string, len(item.Values))
	for code, text := range item.Values {
		switch {
		case item.Missing(uint32(code)):
		case item.isList():
			if err := json.Unmarshal([]byte(text), &items[code]); err != nil {
				return nil, fmt.Errorf("column %q: %w", item.Name, err)
			}
		default:
			items[code] = []string{text}
		}
	}
	var b setsBuilder
	for row, code := range item.Codes {
		b.add(owner[row], "")
		for _, text := range items[code] {
			b.add(owner[row], text)
		}
	}
	return b.sets(names), nil
}

// isList reports whether each value is a JSON array that stands for a Parquet list.
func (c *Column) isList() bool { return strings.HasPrefix(c.Storage, parquetfile.List) }

// Matrix reads a 0/1 table whose columns are the items. Person may be nil.
func Matrix(person *Column, items *Table) (*Sets, error) {
	if len(items.Columns) == 0 {
		return nil, errors.New("the matrix has no item columns")
	}
	return cellItems(person, items, func(column *Column, code uint32) (string, error) {
		switch strings.ToLower(column.Text(code)) {
		case "1", "1.0", "1,0", "true", "t", "yes", "y", "x":
			return column.Name, nil
		case "0", "0.0", "0,0", "false", "f", "no", "n", Star:
			return "", nil
		}

		name, row := column.Name, slices.Index(column.Codes, code)+1
		cause := fmt.Sprintf("row %d, column %q: %q is not 0 or 1", row, name, column.Text(code))
		person, drop := Remedy{Setting: "person", Value: name}, Remedy{Setting: "drop", Value: name}
		return "", remedy.New(remedy.NotBinary, name, cause, person, drop).
			Advising("name a column of people with --person, or leave it out with --drop")
	})
}

// Attributes gives each person the items column=value of their rows. A missing
// value or * is none. Person may be nil.
func Attributes(person *Column, table *Table) (*Sets, error) {
	return cellItems(person, table, func(column *Column, code uint32) (string, error) {
		if column.Values[code] == Star {
			return "", nil
		}
		return column.Name + "=" + column.Values[code], nil
	})
}

// cellItems turns each cell that is not missing into the item that name gives it, if any.
func cellItems(person *Column, table *Table, name func(*Column, uint32) (string, error)) (*Sets, error) {
	owner, names, err := owners(person, table.Rows())
	if err != nil {
		return nil, err
	}
	var b setsBuilder
	for _, column := range table.Columns {
		items := make([]string, len(column.Values))
		for code := range items {
			if column.Missing(uint32(code)) {
				continue
			}
			if items[code], err = name(column, uint32(code)); err != nil {
				return nil, err
			}
		}
		for row, code := range column.Codes {
			b.add(owner[row], items[code])
		}
	}
	return b.sets(names), nil
}
