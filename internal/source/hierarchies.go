package source

import (
	"fmt"
	"maps"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/remedy"
)

// Labels says where the hierarchies of columns come from. A column that it does not name gets a derived one.
type Labels struct {
	Folders []string          // of files in ARX's format
	Files   map[string]string // by column; they win over the folders
	Masks   []string          // columns of codes that are hidden from their end
}

// Hierarchies knows where the hierarchy of each column of one input comes from.
type Hierarchies struct {
	Files   map[string]string // by column
	Masked  []string
	options ingest.Options
}

// Hierarchies finds the files for some columns of the input.
func (s *Source) Hierarchies(labels Labels, columns []string) (*Hierarchies, error) {
	h := &Hierarchies{Files: map[string]string{}, options: s.Options}
	for _, folder := range labels.Folders {
		if err := h.addFolder(folder, columns); err != nil {
			return nil, err
		}
	}

	named, err := Assign(s, labels.Files)
	if err != nil {
		return nil, fmt.Errorf("the hierarchy files: %w", err)
	}
	maps.Copy(h.Files, named)

	if h.Masked, err = s.Expand(labels.Masks); err != nil {
		return nil, fmt.Errorf("the masks: %w", err)
	}
	return h, nil
}

func (h *Hierarchies) addFolder(folder string, columns []string) error {
	found := false
	for _, column := range columns {
		file, err := ingest.FindHierarchy(folder, column)
		if err != nil {
			return err
		}
		if file != "" {
			h.Files[column], found = file, true
		}
	}

	if !found {
		const cause = "the folder of hierarchies %s has no file for any quasi-identifier, such as %s"
		return remedy.New("no_hierarchy", "", fmt.Sprintf(cause, folder, ingest.HierarchyFileName(columns[0])))
	}
	return nil
}

// For returns a column's hierarchy: its mask, its file, or else the derived one.
func (h *Hierarchies) For(column *ingest.Column) (*ingest.Hierarchy, error) {
	switch {
	case slices.Contains(h.Masked, column.Name):
		return ingest.Mask(column), nil
	case h.Files[column.Name] != "":
		return ingest.ReadHierarchy(h.Files[column.Name], column, h.options)
	}
	return ingest.Derive(column)
}

// Named lists the columns that have a file or a mask.
func (h *Hierarchies) Named() []string {
	return slices.Concat(slices.Sorted(maps.Keys(h.Files)), h.Masked)
}
