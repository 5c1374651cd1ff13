package publish

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/profile"
)

// memoryPerByte is how much a release in memory takes for each byte of its coded rows. Larger inputs are not kept.
const memoryPerByte = 12

// scan reads every column once, the dropped ones too, since they can show that a row is not a
// person. It settles what each column is, and keeps the used columns if they fit in memory.
func (w *work) scan(ctx context.Context) error {
	err := w.readTolerantly(w.used(), func(columns []string) error { return w.scanColumns(ctx, columns) })
	if err != nil {
		return err
	}

	descriptions := w.profile.Descriptions()
	w.source.Options.Descriptions = descriptions
	w.review.Reading = w.source.Options
	for i, batch := range w.rows {
		w.rows[i] = described(batch, descriptions)
	}
	return nil
}

// described returns the same rows, in columns that say what they are as a whole.
func described(table *ingest.Table, descriptions map[string]*scale.Description) *ingest.Table {
	result := &ingest.Table{}
	for _, column := range table.Columns {
		column = column.With(column.Values, column.Codes)
		column.Description = descriptions[column.Name]
		result.Columns = append(result.Columns, column)
	}
	return result
}

// readTolerantly calls read with all columns, and again without those that cannot be read and are not needed.
// Such a column stops nothing. But it may be the one that names the person, so it is a doubt.
func (w *work) readTolerantly(needed []string, read func(columns []string) error) error {
	columns := slices.DeleteFunc(w.source.Names(), func(name string) bool {
		return !slices.Contains(needed, name) && !slices.Contains(w.source.Readable(), name)
	})

	var passedOver []Warning
	for err := read(columns); err != nil; err = read(columns) {
		fault := Explain(err)
		unneeded := func(name string) bool { return !slices.Contains(needed, name) }
		skipped, cause := unneeded, "the columns that are left out cannot be read, so nobody has checked what they show: "
		if fault.Code == remedy.NotText {
			skipped = func(name string) bool { return name == fault.Column && unneeded(name) }
			cause = fmt.Sprintf("column %q cannot be read, so nobody has checked whether it names people: ", fault.Column)
		}

		// Where the user must settle something, or all was to be read, another try would fail as this one did.
		final := fault.Code != remedy.NotText && (fault.Code != "failed" || len(needed) == 0)
		if final || errors.Is(err, context.Canceled) || !slices.ContainsFunc(columns, skipped) {
			return err
		}
		columns = slices.DeleteFunc(columns, skipped)
		passedOver = append(passedOver, Warning{Column: fault.Column, Cause: cause + fault.Cause})
	}

	for _, each := range passedOver {
		w.doubt(unchecked, each.Column, each.Cause)
	}
	return nil
}

// scanColumns reads on one thread and profiles on another.
func (w *work) scanColumns(ctx context.Context, columns []string) error {
	var scanner profile.Scanner
	group, ctx := errgroup.WithContext(ctx)
	batches := make(chan *ingest.Table, 1)
	group.Go(func() error {
		for batch := range batches {
			scanner.Add(batch)
		}
		return nil
	})

	group.Go(func() error {
		defer close(batches)
		w.rows = nil
		used, rows, bytes := w.used(), 0, int64(0)
		for batch, err := range w.source.Batches(ctx, columns) {
			if err != nil {
				return err
			}
			batches <- batch
			w.treatments.Observe(batch)

			kept, _ := batch.Select(used...) // they are among the columns
			w.rows = append(w.rows, kept)
			if bytes += int64(source.Bytes(kept)); memoryPerByte*bytes > w.source.MaxMemory() && w.Source.Table == nil {
				w.rows = nil
			}

			rows += batch.Rows()
			w.OnProgress("reading: "+document.Count(rows)+" rows", 0)
		}
		return nil
	})

	if err := group.Wait(); err != nil {
		return err
	}
	w.profile = scanner.Profile()
	return nil
}

// treatedBatches gives the used columns after their treatments, from memory or by reading them again.
func (w *work) treatedBatches(ctx context.Context) iter.Seq2[*ingest.Table, error] {
	if w.rows != nil {
		return w.treatedInMemory
	}

	return func(yield func(*ingest.Table, error) bool) {
		for batch, err := range w.source.Batches(ctx, w.used()) {
			if err == nil {
				batch, err = w.treat(batch)
			}
			if !yield(batch, err) || err != nil {
				return
			}
		}
	}
}

func (w *work) treatedInMemory(yield func(*ingest.Table, error) bool) {
	for i, batch := range w.rows {
		if i == len(w.treated) {
			treated, err := w.treat(batch)
			if err != nil {
				yield(nil, err)
				return
			}
			w.treated = append(w.treated, treated)
		}

		// The list of columns is the caller's to empty.
		if !yield(&ingest.Table{Columns: slices.Clone(w.treated[i].Columns)}, nil) {
			return
		}
	}
}

func (w *work) treat(batch *ingest.Table) (*ingest.Table, error) {
	batch, err := batch.Select(w.used()...) // a preset may have dropped more since they were read
	if err != nil || w.asItIs {
		return batch, err
	}
	return w.treatments.Apply(batch)
}

// noteReading passes on what the reader assumed, and its doubts about the columns that are published.
func (w *work) noteReading() {
	for _, note := range w.source.Notes {
		w.warn("reading", "", w.source.Name()+": "+note)
	}

	for _, d := range w.source.Doubts {
		leftOut := slices.Contains(w.review.Roles.Drop, d.Column)
		if leftOut && !slices.Contains(w.exact(), d.Column) {
			continue
		}
		if isAboutIndex(d) && w.meansIndex(d.Column) {
			continue
		}

		fixes := fixesOf(d.Column, d.Remedy)
		if fixes == nil {
			fixes = []Fix{{Action: Edit, Value: d.Advice}}
		}
		w.doubt(d.Code, d.Column, d.Cause, fixes...)
	}
}
