package export

import (
	"io"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/storage/statfile"
)

// statistical holds all rows until the end, since these formats start with their number and the width of each text.
type statistical struct {
	out     io.Writer
	format  statfile.Format
	notes   *notes
	batches []*ingest.Table
}

func (s *statistical) write(table *ingest.Table) error {
	s.batches = append(s.batches, &ingest.Table{Columns: slices.Clone(table.Columns)})
	return nil
}

func (s *statistical) finish() error {
	if s.batches == nil {
		return errEmpty
	}
	var columns []*statfile.Column
	for _, c := range ingest.Concat(s.batches).Columns {
		c = s.notes.typed(c, true)
		columns = append(columns, &statfile.Column{
			Name: c.Name, Label: c.Label, Storage: c.Storage, Codebook: c.Codebook, Values: c.Values, Codes: c.Codes,
		})
	}

	notes, err := statfile.Write(s.out, s.format, columns)
	s.notes.list = append(s.notes.list, notes...)
	return err
}

func (s *statistical) release() {}

var statisticalFormats = map[string]statfile.Format{
	".dta": statfile.Stata,
	".sav": statfile.SPSS,
	".xpt": statfile.SASTransport,
}
