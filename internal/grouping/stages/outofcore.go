package stages

import (
	"bytes"
	"container/heap"
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/internal/storage/spill"
)

// OutOfCore runs a job on one machine, with its rows in a spill file.
type OutOfCore struct {
	*Job
	File     *spill.File
	Workers  int
	Progress func(step string, done float64)

	// What Run found.
	Usage recode.Usage
	Parts int

	mutex sync.Mutex
	done  int
	runs  []*spill.Stream
}

// Run releases the records, round after round until nothing is set aside.
func (o *OutOfCore) Run(ctx context.Context, records *spill.Stream) error {
	for round, before := 0, 0; records.Records > 0; round++ {
		router, keys, err := o.route(records)
		if err != nil {
			return err
		}
		last := round > 0 && (len(keys) == 1 || records.Records > before/2)
		before = records.Records
		if round == 0 {
			o.Parts = len(keys)
		}
		if records, err = o.releaseAll(ctx, router, keys, round, last); err != nil {
			return err
		}
	}
	return nil
}

func (o *OutOfCore) route(records *spill.Stream) (*Router, []*spill.Stream, error) {
	var sample [][]byte
	if err := records.Each(func(record []byte) error {
		if Sampled(record, records.Records) {
			sample = append(sample, slices.Clone(record))
		}
		return nil
	}); err != nil {
		return nil, nil, err
	}
	router := o.NewRouter(sample, records.Records)
	keys := make([]*spill.Stream, len(router.Ceilings))
	keyOf := o.Keys(router)
	for key := range keys {
		keys[key] = o.File.NewStream()
	}
	return router, keys, records.Each(func(record []byte) error { return keys[keyOf(record)].Append(record) })
}

func (o *OutOfCore) releaseAll(
	ctx context.Context,
	router *Router,
	keys []*spill.Stream,
	round int,
	last bool,
) (*spill.Stream, error) {
	pool := o.File.NewStream()
	var group errgroup.Group
	group.SetLimit(o.Workers)
	for key, stream := range keys {
		keys[key] = nil
		group.Go(func() error {
			if errors.Is(ctx.Err(), context.Canceled) {
				return ctx.Err() // parts have no result until all are done
			}
			var records [][]byte
			if err := stream.Each(func(record []byte) error {
				records = append(records, slices.Clone(record))
				return nil
			}); err != nil || len(records) == 0 {
				return err
			}
			released, err := o.Release(ctx, records, router.Ceilings[key], last)
			if err != nil {
				return err
			}
			if round > 0 {
				released.Usage.Bound = 0 // these rows are in the bound of their first part
			}
			return o.store(released, pool)
		})
	}
	return pool, group.Wait()
}

func (o *OutOfCore) store(released *Released, pool *spill.Stream) (err error) {
	run := o.File.NewStream()
	for i := 0; i < len(released.Lines) && err == nil; i++ {
		err = run.Append(released.Lines[i])
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for i := 0; i < len(released.Aside) && err == nil; i++ {
		err = pool.Append(released.Aside[i])
	}
	o.Usage.Add(released.Usage)
	o.runs = append(o.runs, run)
	o.done += len(released.Lines)
	if o.Progress != nil {
		o.Progress("releasing parts"+problem.Rough, 0.9*float64(o.done)/float64(o.Survey.Rows))
	}
	if err != nil {
		return err
	}
	return run.Flush()
}

// Merge calls emit with the released rows of all parts, in order and in batches.
func (o *OutOfCore) Merge(emit func(*ingest.Table) error) error {
	var open heads
	for _, run := range o.runs {
		if run.Records > 0 {
			open = append(open, head{reader: run.Read()}) // without a line yet, so it sorts first
		}
	}
	for lines := o.NewLines(); len(open) > 0; {
		first := &open[0]
		if first.line != nil {
			lines.Add(first.line)
		}
		var err error
		first.line, err = first.reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			heap.Pop(&open)
		case err != nil:
			return err
		default:
			heap.Fix(&open, 0)
		}
		if lines.Rows*len(lines.columns) >= 1<<19 || len(open) == 0 && lines.Rows > 0 {
			if err := emit(lines.Table()); err != nil {
				return err
			}
			lines = o.NewLines()
		}
	}
	return nil
}

type head struct {
	line   []byte
	reader *spill.Reader
}

// heads is a heap of runs, by their next lines. Its any is container/heap's.
type heads []head

func (h heads) Len() int           { return len(h) }
func (h heads) Less(i, j int) bool { return bytes.Compare(h[i].line, h[j].line) < 0 }
func (h heads) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *heads) Push(x any) {
	if next, ok := x.(head); ok {
		*h = append(*h, next)
	}
}

func (h *heads) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
