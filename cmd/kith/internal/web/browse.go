package web

import (
	"context"
	"net/http"
	"path/filepath"
	"strconv"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/source"
)

// browse sends some rows of a preview, and the same rows of its input. Each list starts with its header.
func browse(w http.ResponseWriter, request *http.Request, r *run) {
	from, _ := strconv.Atoi(request.URL.Query().Get("from")) // the first row, unless it is a number
	s, err := r.settingsFor("release", true)
	if err != nil || r.Kind != "preview" {
		http.NotFound(w, request)
		return
	}

	options, _ := s.Reading() // the preview was made with them
	before, err := readRows(request.Context(), s.Path, options, from)
	var after [][]string
	if err == nil {
		after, err = readRows(
			request.Context(),
			filepath.Join(r.folder, previewName),
			ingest.Options{Header: true, Separator: ','},
			from,
		)
	}
	if err != nil {
		http.Error(w, "these rows cannot be shown", http.StatusNotFound)
		return
	}
	answer(w, map[string][][]string{"before": before, "after": after})
}

func readRows(ctx context.Context, path string, options ingest.Options, from int) ([][]string, error) {
	input, err := source.At(path, options)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	if err := input.Open(); err != nil {
		return nil, err
	}

	rows := [][]string{input.Readable()}
	for batch, err := range input.Batches(ctx, input.Readable()) {
		if err != nil {
			return nil, err
		}
		rows = append(rows, rowsOf(batch, from, sampleRows)...)
		if from -= batch.Rows(); from+sampleRows <= 0 {
			break
		}
	}
	return rows, nil
}
