// Package pipeline runs kith's release and audit as Apache Beam pipelines.
//
// Every step is a pure function of its input, and each output shard is written
// whole under a fixed name, so a runner may retry or duplicate any work.
package pipeline

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/beam/internal/store"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// Settings are those of kith's release or audit, and those of the shards.
type Settings struct {
	*settings.Settings
	Shards *settings.Shards
}

// NewSettings returns the default settings of the command release or audit.
func NewSettings(command string) Settings {
	s := Settings{settings.New(command), &settings.Shards{}}
	s.Shards.Declare(s.Flags())
	return s
}

// honoured lists the settings that a pipeline carries out. It refuses any other, a new one too, by its name.
var honoured = strings.Fields(`k l l-kind c t max-risk qi sensitive keep drop rest person layout
	table query sheet separator encoding header no-header skip missing type date-order max-memory max-cell max-columns
	strict accept no-ledger json report config quiet output raw-csv shards format results`)

var (
	honouredBy = map[string][]string{
		"release": {"recode", "effort", "weight", "keep-order", "part-rows", "hierarchy", "mask", "seed"},
		"audit":   {"max-average-risk", "risk-threshold", "ignore-suppressed", "unlinked", "sampling-fraction"},
	}
	// forKith bear on no row and no verdict of a pipeline. A config file that serves kith too may have them.
	forKith = []string{"time-limit", "threads", "force", "attack", "hierarchy", "mask"}
)

// checkHonoured refuses each setting that a pipeline would ignore.
func (s Settings) checkHonoured() (err error) {
	s.Flags().VisitAll(func(flag *pflag.Flag) {
		name := flag.Name
		passes := slices.Contains(honoured, name) || slices.Contains(honouredBy[s.Command], name) ||
			s.FromConfig(name) && slices.Contains(forKith, name)
		if flag.Changed && !passes && err == nil {
			err = fmt.Errorf("a pipeline does not take --%s; use kith %s", name, s.Command)
		}
	})

	switch {
	case err != nil:
		return err
	case s.Layout != "table" || s.Shards.Count < 0:
		return errors.New("a pipeline takes --layout table, and a positive number of --shards")
	case s.Shards.Format != "parquet" && s.Shards.Format != "csv":
		return fmt.Errorf("--format is parquet or csv, not %q", s.Shards.Format)
	case len(s.Release.Ks) > 1 || s.Release.Recoding() == release.Global:
		return errors.New("a pipeline takes one k, and any --recode but global")
	case s.Command == "audit" && s.Roles.Person != "" && !slices.Contains(s.Values()["unlinked"], "true"):
		return errors.New(
			"a pipeline cannot measure what the rows of one person reveal together; add --unlinked, or use kith audit",
		)
	}
	return nil
}

// Task is what each worker is told. Each location is a URL, or a path that is the same on every machine.
type Task struct {
	Command   string
	Arguments []string // the flags of Settings
	Files     []string
	Output    string // the folder of a release
	Result    string // where the Outcome goes
	Columns   []byte // what the review has settled, as packed by Settled
}

// settled is what the driver knows of the columns from the whole input. With it, every worker reads a value alike.
type settled struct {
	Types        map[string]ingest.Type
	Descriptions map[string]*scale.Description
}

// Settled packs what a review has found out about the columns, for Task.Columns.
func Settled(review *publish.Review) []byte {
	return pack(settled{review.Reading.Types, review.Reading.Descriptions})
}

// worker is a task with its flags read and its roles resolved.
type worker struct {
	Task
	Settings
	options ingest.Options
	names   []string
	roles   ingest.Roles
	like    *ingest.Table // one row of the columns that are read
}

func (t Task) start(ctx context.Context) (w *worker, err error) {
	w = &worker{Task: t, Settings: NewSettings(t.Command)}
	if err := w.Flags().Parse(t.Arguments); err != nil {
		return nil, err
	}
	if w.options, err = w.Reading(); err != nil {
		return nil, err
	}
	columns, err := unpack[settled](t.Columns)
	if err != nil {
		return nil, err
	}
	w.options.Types, w.options.Descriptions = columns.Types, columns.Descriptions

	first, _ := firstRows.LoadOrStore(t.Result, sync.OnceValues(func() (*worker, error) {
		return w, store.Local(
			context.WithoutCancel(ctx),
			t.Files[0],
			func(path string) error { return w.readFirstRow(ctx, path) },
		)
	}))
	read, _ := first.(func() (*worker, error)) // as stored
	known, err := read()
	if err != nil {
		firstRows.Delete(t.Result) // a runner may try again
		return nil, err
	}
	w.names = known.names
	w.roles = known.roles
	w.like = known.like
	return w, nil
}

// firstRows keeps, for each task, what its first file says of the columns, so that a
// process fetches that file only once for it.
var firstRows sync.Map

func (w *worker) readFirstRow(ctx context.Context, path string) (err error) {
	reader, err := ingest.Open(path, w.options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()
	w.names = reader.Names()
	if w.roles, err = source.OfTable(w.header(), w.options).Roles(w.Roles, w.Rest); err != nil {
		return err
	}
	if err := reader.Select(w.read()...); err != nil {
		return err
	}
	w.like, err = reader.Read(ctx, 1)
	return err
}

// header returns a table of all columns and no rows.
func (w *worker) header() *ingest.Table {
	header := &ingest.Table{}
	for _, name := range w.names {
		header.Columns = append(header.Columns, &ingest.Column{Name: name})
	}
	return header
}

func (w *worker) read() []string {
	if w.Command == "audit" {
		return w.roles.Counted()
	}
	return append(w.roles.Counted(), w.roles.Keep...)
}

// eachBatch reads one of the files, with its columns in the order of the first.
func (w *worker) eachBatch(ctx context.Context, file int, visit func(*ingest.Table) error) error {
	return store.Local(ctx, w.Files[file], func(path string) error { return w.eachBatchOf(ctx, path, visit) })
}

func (w *worker) eachBatchOf(ctx context.Context, path string, visit func(*ingest.Table) error) (err error) {
	reader, err := ingest.Open(path, w.options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()
	for err = reader.Select(w.read()...); err == nil; {
		var batch *ingest.Table
		if batch, err = reader.Read(ctx, 1+(1<<20)/len(w.names)); errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			batch, err = batch.Select(w.like.Names()...)
		}
		if err == nil {
			err = visit(batch)
		}
	}
	return err
}

func (w *worker) shards(rows int) int {
	if w.Shards.Count > 0 {
		return w.Shards.Count
	}
	return 1 + rows/1_000_000
}

// pack and unpack carry a value of any plain type T between steps.
func pack[T any](value T) []byte {
	var out bytes.Buffer
	if err := gob.NewEncoder(&out).Encode(value); err != nil {
		panic(err) // only for a type that gob cannot take
	}
	return out.Bytes()
}

func unpack[T any](packed []byte) (value T, err error) {
	err = gob.NewDecoder(bytes.NewReader(packed)).Decode(&value)
	return value, err
}

// A runner hands back only the text of a step's error, deep in its own, so that text is marked.
const causeStart, causeEnd = "<<kith: ", ">>"

func marked(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s%w%s", causeStart, err, causeEnd)
}

func unmarked(err error) error {
	_, cause, found := strings.Cut(err.Error(), causeStart)
	cause, _, _ = strings.Cut(cause, causeEnd)
	if !found {
		return err
	}
	if rest, unattainable := strings.CutPrefix(cause, recode.ErrUnattainable.Error()); unattainable {
		return fmt.Errorf("%w%s", recode.ErrUnattainable, rest)
	}
	return errors.New(cause)
}
