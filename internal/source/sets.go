package source

import (
	"context"
	"fmt"
	"slices"

	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/values/remedy"
)

// Layout says how an input gives each person's items.
type Layout struct {
	Name  string // table, pairs, baskets, matrix or graph
	Item  string // the column of items, for pairs or a list
	Roles ingest.Roles
	Rest  string
}

// Sets is an input as one set of items for each person.
type Sets struct {
	*ingest.Sets
	Layout string
	// Roles are resolved, if the layout has columns. The quasi-identifiers hold the items.
	Roles ingest.Roles
	// Item is the column of items, for pairs or a list.
	Item string
	// Cells are the item columns of a table or a matrix.
	Cells *ingest.Table
}

// Sets reads the input in any layout. It opens the input itself.
func (s *Source) Sets(ctx context.Context, layout Layout) (*Sets, error) {
	switch {
	case layout.Name == "pairs", layout.Name == "baskets" && layout.Item != "":
		return s.pairs(ctx, layout)
	case layout.Item != "":
		cause := "a column of items needs the layout pairs"
		return nil, remedy.New("bad_setting", layout.Item, cause, remedy.Remedy{Setting: "layout", Value: "pairs"}).
			Advising("--item needs --layout pairs")
	case layout.Name == "table", layout.Name == "matrix":
		return s.cells(ctx, layout)
	}
	return s.lines(ctx, layout)
}

// lines reads the layouts that have no columns.
func (s *Source) lines(ctx context.Context, layout Layout) (*Sets, error) {
	if roles := layout.Roles; len(slices.Concat(roles.Counted(), roles.Keep, roles.Drop)) > 0 || layout.Rest != "" {
		return nil, remedy.New("bad_setting", "", "the layout "+layout.Name+" has no columns to give roles to")
	}
	if s.table != nil || s.several {
		return nil, remedy.New("bad_setting", "", "the layout "+layout.Name+" needs one text file")
	}

	read := ingest.ReadBaskets
	if layout.Name == "graph" {
		read = ingest.ReadGraph
	}
	sets := &Sets{Layout: layout.Name}
	err := s.files(func(path string) (err error) {
		sets.Sets, err = read(ctx, path, s.Reading())
		return err
	})
	if err != nil {
		return nil, err
	}
	s.Format, s.Notes = layout.Name, sets.Notes
	return sets, nil
}

func (s *Source) pairs(ctx context.Context, layout Layout) (_ *Sets, err error) {
	if err := s.Open(); err != nil {
		return nil, err
	}
	if layout.Rest != "" && layout.Rest != Drop {
		return nil, remedy.New("bad_setting", "", "pairs hold their items alone, so the rest can only be dropped").
			Advising("leave out --rest")
	}

	person, item := layout.Roles.Person, layout.Item
	if names := s.Names(); len(names) == 2 && person == "" && item == "" {
		person, item = names[0], names[1]
	} else if item == "" || person == "" && layout.Name == "pairs" {
		cause := fmt.Sprintf(
			"pairs need a column of people and one of items, and %s has %s",
			s.name,
			document.List(names, 10),
		)
		return nil, remedy.New(remedy.ItemColumn, "", cause, remedy.Remedy{Setting: "item"}).
			Advising("--layout pairs needs --person COL and --item COL")
	}

	sets := &Sets{Layout: layout.Name}
	if sets.Roles, err = (ingest.Roles{QuasiIdentifiers: []string{item}, Person: person}).Resolve(
		s.Names(),
		s.name,
	); err != nil {
		return nil, err
	}
	sets.Item = sets.Roles.QuasiIdentifiers[0]

	people, err := s.readItems(ctx, sets)
	if err == nil {
		sets.Sets, err = ingest.Pairs(people, sets.Cells.Columns[0])
	}
	return sets, err
}

func (s *Source) cells(ctx context.Context, layout Layout) (_ *Sets, err error) {
	if err := s.Open(); err != nil {
		return nil, err
	}
	sets := &Sets{Layout: layout.Name}
	if sets.Roles, err = s.Roles(layout.Roles, layout.Rest); err != nil {
		return nil, err
	}

	people, err := s.readItems(ctx, sets)
	switch {
	case err != nil:
	case layout.Name == "matrix":
		sets.Sets, err = ingest.Matrix(people, sets.Cells)
	default:
		sets.Sets, err = ingest.Attributes(people, sets.Cells)
	}
	return sets, err
}

// readItems reads the quasi-identifiers into sets.Cells, and returns the person column, or nil.
func (s *Source) readItems(ctx context.Context, sets *Sets) (*ingest.Column, error) {
	table, err := s.Whole(ctx, sets.Roles.Counted())
	if err != nil {
		return nil, err
	}
	if sets.Cells, err = table.Select(sets.Roles.QuasiIdentifiers...); err != nil || sets.Roles.Person == "" {
		return nil, err
	}
	return table.Column(sets.Roles.Person)
}

// Write writes other sets, whose people are only numbered, in the layout that these were read in.
func (s *Sets) Write(w *export.Writer, sets *ingest.Sets) error {
	switch s.Layout {
	case "pairs":
		return w.WritePairs(sets, s.Roles.Person, s.Item)
	case "matrix":
		return w.WriteMatrix(sets, s.Cells.Names())
	}
	return w.WriteBaskets(sets)
}
