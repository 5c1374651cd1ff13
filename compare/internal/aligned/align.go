package aligned

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/value"
)

// Sources are one column of each table.
type Sources struct {
	Original, Release *ingest.Column
	Control           *ingest.Column // or nil
	// Hierarchy gives the labels above a column's values. It, or its result, may be nil.
	Hierarchy func(*ingest.Column) (*ingest.Hierarchy, error)
}

// Align lists the values of the sources, and reads the release's labels.
func Align(from Sources) (*Column, error) {
	s, err := from.Original.Scale()
	if err != nil {
		return nil, err
	}

	a := &aligner{
		Column:  &Column{Name: from.Original.Name, Kind: s.Kind, Dated: s.Dated()},
		speller: newSpeller(from.Original, s),
	}

	original := make([]cell, len(from.Original.Values))
	for code := range original {
		original[code] = a.own(uint32(code))
	}
	control := a.readControl(from.Control)
	released := a.readAll(from.Release)

	a.listPositions(original, control, released)
	if a.narrowEmptyRanges(released) {
		a.listPositions(original, control, released)
	}
	a.listCategories(original, control, released)

	if a.Original, err = a.adopt(from.Original, original, from.Hierarchy); err != nil {
		return nil, err
	}
	if from.Control != nil {
		if a.Control, err = a.adopt(from.Control, control, from.Hierarchy); err != nil {
			return nil, fmt.Errorf("the control: %w", err)
		}
	}

	a.readLabels(released)
	a.Released = from.Release.Codes
	a.Held = count(len(a.Texts), a.Original)
	a.Known = count(len(a.Texts), a.Original, a.Control)

	return a.Column, nil
}

// aligner is a column while it is being built.
type aligner struct {
	*Column
	*speller

	categories map[string]int32        // the rank of each value without a position
	named      map[string]bool         // the texts that the release spells out, alone or in a set
	rare       index.Span              // the categories that it never does
	above      map[string][]index.Span // the values under each label of a hierarchy
	masks      map[maskShape]map[string][]index.Span
}

// readControl describes the control's values. They are true values, never labels.
func (a *aligner) readControl(column *ingest.Column) []cell {
	if column == nil {
		return nil
	}

	cells := a.readAll(column)
	for i, c := range cells {
		switch c.form {
		case unknown:
			cells[i].form = category
		case interval:
			cells[i].form, cells[i].low = partial, finiteEnd(c)
		}
	}
	return cells
}

// listPositions ranks the numbers or dates. A value is spelled as in the first list that has it.
func (a *aligner) listPositions(lists ...[]cell) {
	type entry struct {
		position   float64
		list, code int32
	}

	var entries []entry
	for list, cells := range lists {
		entries = slices.Grow(entries, len(cells))
		for code, c := range cells {
			if c.positioned() {
				entries = append(entries, entry{c.low, int32(list), int32(code)})
			}
		}
	}

	slices.SortFunc(entries, func(x, y entry) int {
		if x.position != y.position {
			return cmp.Compare(x.position, y.position)
		}
		return cmp.Or(cmp.Compare(x.list, y.list), cmp.Compare(x.code, y.code))
	})

	a.Positions, a.Texts = nil, nil
	for i, e := range entries {
		c := &lists[e.list][e.code]
		if i == 0 || e.position != entries[i-1].position {
			a.Positions = append(a.Positions, e.position)
			a.Texts = append(a.Texts, c.text)
		}
		c.rank, c.ranked = int32(len(a.Positions))-1, true
	}
}

// narrowEmptyRanges makes a point of each range that holds no value, as one of synthetic or shifted values may.
// It reports whether there was any.
func (a *aligner) narrowEmptyRanges(released []cell) (found bool) {
	for i, c := range released {
		if c.form == interval && unlessEmpty(a.Between(c.low, c.high)) == nil {
			released[i], found = placed(c.text, finiteEnd(c), finiteEnd(c)), true
		}
	}
	return found
}

// listCategories ranks the missing values, then the categories that the release names, and then the others.
// So (missing) and (rare) are each one span.
func (a *aligner) listCategories(original, control, released []cell) {
	a.named = map[string]bool{}
	for _, c := range released {
		if c.positioned() {
			continue
		}

		a.named[c.text] = true
		for _, member := range value.Members(c.text) {
			if known, found := a.known(member.Text); found {
				member.Text = known.text
			}
			a.named[member.Text] = true
		}
	}

	const missing, named, unnamed = 0, 1, 2
	groups := [3]map[string]bool{{}, {}, {}}
	for _, cells := range [][]cell{original, control} {
		for _, c := range cells {
			switch {
			case c.form == absent:
				groups[missing][c.text] = true
			case c.form == category && a.named[c.text]:
				groups[named][c.text] = true
			case c.form == category:
				groups[unnamed][c.text] = true
			}
		}
	}

	a.categories = map[string]int32{}
	var spans [3]index.Span
	for group, texts := range groups {
		spans[group].First = int32(len(a.Texts))
		for _, text := range slices.Sorted(maps.Keys(texts)) {
			a.addCategory(text)
		}
		spans[group].Last = int32(len(a.Texts)) - 1
	}

	a.Missing = unlessEmpty(spans[missing])
	a.rare = spans[unnamed]
}

func (a *aligner) addCategory(text string) int32 {
	a.categories[text] = int32(len(a.Texts))
	a.Texts = append(a.Texts, text)

	return a.categories[text]
}

// rank finds a value that has been listed, and returns None for any other cell.
func (a *aligner) rank(c cell) int32 {
	if c.ranked {
		return c.rank
	}

	if c.positioned() {
		if rank, found := slices.BinarySearch(a.Positions, c.low); found {
			return int32(rank)
		}
	} else if rank, found := a.categories[c.text]; found {
		return rank
	}
	return None
}

// adopt returns the rank of each row of true values, and notes the labels that a hierarchy has for them.
func (a *aligner) adopt(
	column *ingest.Column,
	cells []cell,
	hierarchyOf func(*ingest.Column) (*ingest.Hierarchy, error),
) ([]int32, error) {
	ranks := make([]int32, len(cells))
	for code, c := range cells {
		ranks[code] = a.rank(c)
	}

	if hierarchyOf != nil {
		hierarchy, err := hierarchyOf(column)
		if err != nil {
			return nil, err
		}
		a.noteHierarchy(hierarchy, ranks)
	}

	rows := make([]int32, len(column.Codes))
	for row, code := range column.Codes {
		rows[row] = ranks[code]
	}
	return rows, nil
}

func (a *aligner) noteHierarchy(hierarchy *ingest.Hierarchy, ranks []int32) {
	if hierarchy == nil {
		return
	}
	if a.above == nil {
		a.above = map[string][]index.Span{}
	}

	for code, node := range hierarchy.Levels[0] {
		for ; node != 0; node = hierarchy.Parent[node] {
			label := hierarchy.Labels[node]
			a.above[label] = append(a.above[label], only(ranks[code]))
		}
	}
}

func only(rank int32) index.Span { return index.Span{First: rank, Last: rank} }

func unlessEmpty(span index.Span) index.Spans {
	if span.First > span.Last {
		return nil
	}
	return index.Spans{span}
}
