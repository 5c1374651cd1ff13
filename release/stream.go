package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/internal/grouping/stages"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/spill"
)

// What a release in memory takes at its peak, for each cell and for each distinct value besides its text.
const (
	bytesPerCell  = 48
	bytesPerValue = 200
)

// Stream releases a table of any size. Next returns its rows in batches, which
// may lack the dropped columns, and then io.EOF. Write receives the release in
// batches. A table that does not fit options.MaxMemory is released in parts,
// through a private temporary file; the bound still holds for the whole.
//
// The recount ends after the last batch is written, so on any error the caller
// must throw away what it received.
func Stream(
	ctx context.Context,
	columns []string,
	next func() (*ingest.Table, error),
	write func(*ingest.Table) error,
	options Options,
) (*Result, error) {
	options.MaxMemory = cmp.Or(options.MaxMemory, limit.Memory)
	var batches []*ingest.Table
	for bytes, rows := 0, 0; int64(bytes) <= options.MaxMemory && (options.PartRows <= 0 || rows <= options.PartRows); {
		batch, err := next()
		if errors.Is(err, io.EOF) && len(batches) > 0 {
			result, err := inMemory(ctx, ingest.Concat(batches), columns, options)
			if err != nil {
				return nil, err
			}
			return result, write(result.Table)
		}
		if err != nil {
			return nil, err
		}
		batches = append(batches, batch)
		rows += batch.Rows()
		for _, column := range batch.Columns {
			bytes += bytesPerCell * len(column.Codes)
			for _, value := range column.Values {
				bytes += bytesPerValue + len(value)
			}
		}
	}
	if setting := options.needsMemory(); setting != "" {
		return nil, fmt.Errorf(
			"%s needs the whole table in memory, and no --part-rows; do without it, or %w",
			setting,
			limit.ErrMemory,
		)
	}
	file, err := spill.Create()
	if err != nil {
		return nil, err
	}
	result, err := inParts(ctx, file, columns, func() (*ingest.Table, error) {
		if len(batches) == 0 {
			return next()
		}
		batch := batches[0]
		batches[0], batches = nil, batches[1:]
		return batch, nil
	}, write, options)
	return result, errors.Join(err, file.Close())
}

func inParts(
	ctx context.Context,
	file *spill.File,
	columns []string,
	next func() (*ingest.Table, error),
	write func(*ingest.Table) error,
	options Options,
) (*Result, error) {
	settings, search, err := options.staged(columns)
	if err != nil {
		return nil, err
	}
	records := file.NewStream()
	survey, err := surveyAll(next, settings, records, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	scheme, err := survey.Scheme(settings)
	if err != nil {
		return nil, err
	}
	scheme.Key = options.key(survey.Digest)
	job := stages.Job{Survey: survey, Scheme: scheme, Search: search, KeepOrder: options.KeepOrder}
	run, err := releaseParts(ctx, job, file, records, options)
	if err != nil {
		return nil, err
	}
	result := newResult(scheme.Describe(run.Usage, columns, nil))
	result.Parts = run.Parts
	if result.After, err = recountAndWrite(run, write, options); err != nil {
		return nil, err
	}
	if err := result.certify(survey.Rows); err != nil {
		return nil, err
	}
	return result, nil
}

func surveyAll(
	next func() (*ingest.Table, error),
	settings recode.Settings,
	records *spill.Stream,
	maxMemory int64,
) (survey *stages.Survey, err error) {
	for {
		batch, err := next()
		if errors.Is(err, io.EOF) {
			return survey, nil
		}
		if err != nil {
			return nil, err
		}
		batch = settings.WithoutDropped(batch)
		if survey == nil {
			survey = stages.NewSurvey(batch, settings)
		}
		if err := survey.Encode(batch, uint64(survey.Rows), records.Append); err != nil {
			return nil, err
		}
		// Hierarchies and their costs take several times what the values do.
		const what = "the distinct values of the quasi-identifiers and sensitive columns"
		if err := limit.Check(what, 8*float64(survey.Bytes), maxMemory); err != nil {
			return nil, err
		}
	}
}

func recountAndWrite(run *stages.OutOfCore, write func(*ingest.Table) error, options Options) (*audit.Result, error) {
	if options.Progress != nil {
		options.Progress("counting again and writing", 0.9)
	}
	recount := options.recount()
	recount.MaxMemory = max(options.MaxMemory/2, 16<<20)
	counter, err := audit.NewCounter(options.Roles.Counted(), recount)
	if err != nil {
		return nil, err
	}
	defer func() { _ = counter.Close() }() // a spill file, which has no name
	if err := run.Merge(func(batch *ingest.Table) error {
		if err := counter.Add(options.spelled(batch)); err != nil {
			return err
		}
		return write(run.Scheme.Published(batch))
	}); err != nil {
		return nil, err
	}
	return counter.Result()
}

// releaseParts starts again with larger parts for as long as what the parts leave over fails the requirements.
func releaseParts(
	ctx context.Context,
	job stages.Job,
	file *spill.File,
	records *spill.Stream,
	options Options,
) (*stages.OutOfCore, error) {
	// The size of a part must not depend on the threads, or the release would.
	rowBytes := 500 * int64(len(options.Roles.QuasiIdentifiers))
	threads := job.Search.Threads
	job.PartRows = cmp.Or(options.PartRows, int(min(options.MaxMemory/2/rowBytes, int64(job.Search.Effort.PartRows))))
	job.Search = job.Search.ForParts(job.Survey.Rows)
	for {
		fitting := max(options.MaxMemory/2, 64<<20) / rowBytes / int64(max(1, job.PartRows))
		run := &stages.OutOfCore{
			Job:      &job,
			File:     file,
			Progress: options.Progress,
			Workers:  max(1, min(threads, int(fitting))),
		}
		run.Search.Threads = threads / run.Workers
		err := run.Run(ctx, records)
		switch {
		case !errors.Is(err, stages.ErrLeftOver):
			return run, err
		case run.Parts == 1:
			return nil, errNoClass
		case fitting == 0:
			return nil, err
		}
		job.PartRows = 4 * max(1, job.PartRows)
	}
}
