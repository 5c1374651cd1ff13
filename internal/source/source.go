// Package source opens an input so that it can be read more than once, whether it is a file, a pipe,
// several files or a table in memory. It also finds the columns and hierarchies that settings name.
package source

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"maps"
	"os"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/limit"
)

// Files calls read with the local path of each file of a table, always in one order.
type Files func(read func(path string) error) error

// Source is an open input. It is not safe for concurrent use.
type Source struct {
	// Options are those that it was opened with, with a column's name in place of each pattern.
	Options ingest.Options
	// Format, Notes and Doubts say how the input was read. They are set once all rows have been.
	Format string
	Notes  []string
	Doubts []ingest.Doubt

	name    string
	files   Files
	several bool // a file is then there only while Files calls for it
	table   *ingest.Table
	pipe    *pipe
	// header is the first reader, which knows the columns. It serves the first reading too, while it is unread.
	header *ingest.Reader
	unread bool
}

// At names a file, a folder, a pipe or "-" for Options.Stdin, and reads nothing yet. Close it when done.
func At(path string, options ingest.Options) (*Source, error) {
	s := &Source{Options: options, name: path}
	s.files = func(read func(string) error) error { return read(path) }

	info, err := os.Stat(path)
	switch {
	case path == "-":
		s.name = "standard input"
		s.pipe = newPipe(options.Stdin)
	case err == nil && !info.Mode().IsRegular() && !info.IsDir():
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		s.pipe = &pipe{from: file, owned: file}
		s.files = func(read func(string) error) error { return read("-") }
	}
	return s, nil
}

// OfFiles names a table that comes as several files with the same columns.
func OfFiles(files Files, options ingest.Options) *Source {
	return &Source{Options: options, name: "the input", files: files, several: true}
}

// OfTable names a table in memory. Of the options, those apply that say what rows and values mean.
func OfTable(table *ingest.Table, options ingest.Options) *Source {
	return &Source{Options: options, name: "the table", table: table, Format: "a table in memory"}
}

// Name is what errors call the input.
func (s *Source) Name() string { return s.name }

// Path is where another Source finds the same input, given the options of Reading.
func (s *Source) Path() string {
	if s.pipe != nil {
		return "-"
	}
	return s.name
}

// Reading returns the options for one more reading from the start.
func (s *Source) Reading() ingest.Options {
	options := s.Options
	if s.pipe != nil {
		options.Stdin = s.pipe.replay()
	}
	return options
}

var errEnough = errors.New("no more files are needed")

// Open reads the names of the columns, unless it has.
func (s *Source) Open() error {
	if s.table != nil {
		return s.expandOptions()
	}
	if s.header != nil {
		return nil
	}

	err := s.files(func(path string) (err error) {
		// The names in Types and Fold may be patterns, which only the header can resolve.
		options := s.Reading()
		options.AllowAbsent = true
		if s.header, err = ingest.Open(path, options); err != nil {
			return err
		}
		s.unread = true
		return errEnough
	})
	if !s.unread {
		return cmp.Or(err, errors.New("the input has no files"))
	}

	given := s.Options
	if err := s.expandOptions(); err != nil {
		return err
	}
	if !slices.Equal(given.Fold, s.Options.Fold) || !maps.Equal(given.Types, s.Options.Types) || s.several {
		s.release()
	}
	return nil
}

// release closes the first reader, unless a reading has used it up.
func (s *Source) release() {
	if s.unread {
		s.unread = false
		_ = s.header.Close() // only read
	}
}

// Close ends the use of the input.
func (s *Source) Close() {
	s.release()
	if s.pipe != nil {
		s.pipe.close()
	}
}

// Names lists all columns.
func (s *Source) Names() []string {
	if s.table != nil {
		return s.table.Names()
	}
	return s.header.Names()
}

// Readable lists the columns that are not nested.
func (s *Source) Readable() []string {
	if s.table != nil {
		return s.Names()
	}
	nested := s.header.Nested()
	return slices.DeleteFunc(s.Names(), func(name string) bool { return slices.Contains(nested, name) })
}

// Find returns the input's spelling of a column's name, whatever its case.
func (s *Source) Find(name string) (string, error) {
	if s.table != nil {
		return s.table.Find(name)
	}
	return s.header.Find(name)
}

// Batches reads some columns from the first row to the last. Each batch has them in the input's order.
func (s *Source) Batches(ctx context.Context, columns []string) iter.Seq2[*ingest.Table, error] {
	ordered := slices.DeleteFunc(s.Names(), func(name string) bool { return !slices.Contains(columns, name) })
	return func(yield func(*ingest.Table, error) bool) {
		if s.table != nil {
			yield(s.fromTable(ordered))
			return
		}

		s.Notes, s.Doubts = nil, nil
		// Files may word an error anew, so whether the reader has had enough is noted here.
		enough := false
		err := s.files(func(path string) error {
			err := s.readFile(ctx, path, ordered, yield)
			enough = errors.Is(err, errEnough)
			return err
		})
		if err != nil && !enough {
			yield(nil, err)
		}
	}
}

func (s *Source) readFile(
	ctx context.Context,
	path string,
	columns []string,
	yield func(*ingest.Table, error) bool,
) (err error) {
	reader := s.header
	if s.Options.Descriptions != nil {
		s.release() // it was opened without them
	}
	if !s.unread {
		if reader, err = ingest.Open(path, s.Reading()); err != nil {
			return err
		}
	}
	s.unread = false
	defer func() { _ = reader.Close() }() // only read

	if err := reader.Select(columns...); err != nil {
		return err
	}
	for {
		batch, err := reader.Read(ctx, s.batchRows(len(columns)))
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			batch, err = batch.Select(columns...) // in one order for all files
		}
		if err != nil {
			return err
		}
		if !yield(batch, nil) {
			return errEnough
		}
	}

	format, notes := reader.Describe()
	s.Format = format
	s.Notes = append(s.Notes, notes...)
	s.Doubts = append(s.Doubts, reader.Doubts()...)
	return nil
}

// batchRows keeps a batch to about a million cells, and to fewer if memory is short.
func (s *Source) batchRows(columns int) int {
	const most, fewest, bytesPerCell = 1 << 20, 1 << 12, 512
	return 1 + min(most, max(fewest, int(s.MaxMemory()/bytesPerCell)))/max(1, columns)
}

// MaxMemory is the limit of the options, or its default.
func (s *Source) MaxMemory() int64 {
	if s.Options.MaxMemory > 0 {
		return s.Options.MaxMemory
	}
	return limit.Memory
}

// Whole reads all rows of some columns into memory.
func (s *Source) Whole(ctx context.Context, columns []string) (*ingest.Table, error) {
	var batches []*ingest.Table
	bytes := 0
	for batch, err := range s.Batches(ctx, columns) {
		if err != nil {
			return nil, err
		}
		bytes += Bytes(batch)
		if err := limit.Check(s.name, float64(bytes), s.MaxMemory()); err != nil {
			return nil, err
		}
		batches = append(batches, batch)
	}
	return Concat(batches), nil
}

// Concat is ingest.Concat, but returns a single batch as it is.
func Concat(batches []*ingest.Table) *ingest.Table {
	if len(batches) == 1 {
		return batches[0]
	}
	return ingest.Concat(batches)
}

// Bytes is about what a batch takes in memory.
func Bytes(batch *ingest.Table) (bytes int) {
	const perCode, perValue = 4, 64 // a value has a string header, and an entry in a map when batches are joined
	for _, column := range batch.Columns {
		bytes += perCode * len(column.Codes)
		for _, text := range column.Values {
			bytes += perValue + len(text)
		}
	}
	return bytes
}

// AsInFile numbers rows as the file has them, with those that Options.SkipRows leaves out. All count from 1.
func (s *Source) AsInFile(rows []int) (numbers []int) {
	skipped := slices.Compact(slices.Sorted(slices.Values(s.Options.SkipRows)))
	for _, row := range rows {
		for _, gone := range skipped {
			if gone <= row {
				row++
			}
		}
		numbers = append(numbers, row)
	}
	return numbers
}
