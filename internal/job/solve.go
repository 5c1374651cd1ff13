package job

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/report"
	"github.com/kithdata/kith/solve"
)

// Solve finds the k people who share the most.
func Solve(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	params, err := settings.Params(s.Search.Params)
	if err != nil {
		return nil, err
	}
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()
	j, w, err := startSearch(ctx, in)
	if err != nil {
		return nil, err
	}
	options := j.solveOptions()
	options.Solver, options.Params = s.Search.Solver, params
	options.Reduce = bipartite.Reduction(s.Search.Reduce)
	if s.Search.Model != "" {
		if err := j.writeModel(ctx, &options); err != nil {
			return nil, err
		}
	}
	result, err := solve.Solve(ctx, j.graph, j.k, options)
	if err != nil {
		return nil, err
	}
	if w != nil {
		if err := writeGroup(w, j.sets, result); err != nil {
			return nil, err
		}
		if err := j.commit(w); err != nil {
			return nil, err
		}
	}
	return j.finish(writerOf(report.Solve(result, j.sets.Sets, options, j.searchRun())))
}

// writeModel writes the program for another solver, and leaves the report's answer to a quick run of auto.
func (j *searchJob) writeModel(ctx context.Context, options *solve.Options) error {
	if options.Weighted {
		return errors.New("--write-model cannot take --attribute-weights: the integer programs count attributes")
	}
	path := j.Search.Model
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	fill := func(w io.Writer) error { return solve.WriteModel(ctx, w, format, j.graph, j.k, *options) }
	if err := atomicfile.Write(path, j.Force, fill, j.inputs...); err != nil {
		return err
	}
	j.note("wrote the model to " + path)
	if strings.HasPrefix(options.Solver, "ilp-") {
		j.note("the model is not run; for comparison, the report is that of auto within one second")
		options.Solver, options.Params = "auto", nil
		options.TimeLimit = min(options.TimeLimit, time.Second)
	}
	return nil
}

// writeGroup writes k records that hold the safe attributes and nothing else.
func writeGroup(w *export.Writer, sets *source.Sets, r *solve.Result) error {
	k, safe := len(r.People), map[string]bool{}
	for _, attribute := range r.Attributes {
		safe[sets.Items[attribute]] = true
	}
	if sets.Layout != "table" {
		attributes := slices.SortedFunc(
			slices.Values(r.Attributes),
			func(a, b int32) int { return strings.Compare(sets.Items[a], sets.Items[b]) },
		)
		return sets.Write(
			w,
			&ingest.Sets{Items: sets.Items, Held: slices.Repeat([][]int32{attributes}, k), Separator: sets.Separator},
		)
	}
	table := &ingest.Table{}
	for _, column := range sets.Cells.Columns {
		// A person with several rows can share several values of one column.
		values := slices.DeleteFunc(
			slices.Sorted(slices.Values(column.Values)),
			func(value string) bool { return !safe[column.Name+"="+value] },
		)
		if len(values) == 0 {
			values = []string{ingest.Star}
		}
		table.Columns = append(
			table.Columns,
			&ingest.Column{Name: column.Name, Values: []string{strings.Join(values, " & ")}, Codes: make([]uint32, k)},
		)
	}
	return w.Write(table)
}
