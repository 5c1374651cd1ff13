package profile

import (
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/subset"
	"github.com/kithdata/kith/internal/values/index"
)

// The size of the sample. The rows of one person are rarely drawn together, but among tens of thousands enough pairs are.
const (
	mostSampledRows   = 60_000
	fewestSampledRows = 4_000
	mostSampledCells  = 3_000_000
)

// sample holds the rows whose number hashes below a limit, which halves whenever they are too many.
// So it does not depend on how the rows come in batches.
type sample struct {
	parts    []*ingest.Table
	hashes   []uint64 // of the rows of all parts
	halvings int
}

func (s *sample) add(batch *ingest.Table, rowsBefore int) {
	hashOf := func(row int) uint64 { return index.Mix(uint64(rowsBefore+row), 1) }
	most := min(mostSampledRows, max(fewestSampledRows, mostSampledCells/max(1, len(batch.Columns))))

	for {
		var rows []int32
		for row := range batch.Rows() {
			if s.draws(hashOf(row)) {
				rows = append(rows, int32(row))
			}
		}
		if len(s.hashes)+len(rows) > most {
			s.halve()
			continue
		}

		s.parts = append(s.parts, subset.Of(batch, rows))
		for _, row := range rows {
			s.hashes = append(s.hashes, hashOf(int(row)))
		}
		return
	}
}

func (s *sample) draws(hash uint64) bool { return s.halvings == 0 || hash>>(64-s.halvings) == 0 }

func (s *sample) halve() {
	s.halvings++
	if s.parts == nil {
		return
	}

	var rows []int32
	var hashes []uint64
	for row, hash := range s.hashes {
		if s.draws(hash) {
			rows = append(rows, int32(row))
			hashes = append(hashes, hash)
		}
	}
	s.parts, s.hashes = []*ingest.Table{subset.Of(s.table(), rows)}, hashes
}

// table returns the rows so far. The caller may change the fields of its columns.
func (s *sample) table() *ingest.Table {
	if len(s.parts) > 1 {
		s.parts = []*ingest.Table{ingest.Concat(s.parts)}
	}
	table := &ingest.Table{}
	for _, part := range s.parts {
		for _, column := range part.Columns {
			table.Columns = append(table.Columns, column.With(column.Values, column.Codes))
		}
	}
	return table
}
