package ingest

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/scale"
)

// source is one file format.
type source interface {
	// fill appends up to n rows to b, and returns fewer only at the end.
	fill(b *batch, n int) (int, error)
	describe() (format string, notes []string)
	close() error
}

// field is a column as the file declares it.
type field struct {
	name, storage string
	label         string
	nested        bool
	untyped       bool // see Column.Untyped
	codebook      *scale.Codebook
}

// Reader streams the rows of one file. It is not safe for concurrent use.
type Reader struct {
	name      string
	options   Options
	source    source
	fields    []field
	names     []string
	selected  []int
	rows      int
	spellings map[[2]string]string // see fold
}

// Open opens a table: a text file, plain or packed, a Parquet file or a folder of them, a
// SQLite database, an Excel workbook, or a file of Stata, SPSS or SAS,
// told apart by content. The path "-" is
// standard input. All columns are selected.
func Open(path string, options Options) (*Reader, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	r := &Reader{name: displayName(path), options: options}
	if r.source, r.fields, err = openSource(path, options); err != nil {
		return nil, located(path, err)
	}
	for i, field := range r.fields {
		r.names = append(r.names, field.name)
		r.selected = append(r.selected, i)
	}
	r.names = distinctNames(r.names)
	for _, name := range slices.AppendSeq(slices.Clone(options.Fold), maps.Keys(options.Types)) {
		if _, err := r.Find(name); err != nil && !options.AllowAbsent {
			return nil, errors.Join(err, r.Close())
		}
	}
	return r, nil
}

func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// located puts the file's name before an error, once.
func located(path string, err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) && pathError.Path == path {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", displayName(path), err)
}

func openStream(path string, options Options) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(options.Stdin), nil
	}
	return os.Open(path)
}

// headSize is enough of a file to tell its format.
const headSize = 80

type opener func(path string, options Options) (source, []field, error)

// binaryOpener returns the reader for a file that starts with head, or nil for text.
func binaryOpener(path string, head []byte) opener {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	extension := strings.ToLower(filepath.Ext(path))
	switch {
	case starts("SQLite format 3\x00"), extension == ".sqlite", extension == ".sqlite3", extension == ".db":
		return openSQLite
	case starts("PK\x03\x04"):
		return openArchive
	case bytes.Contains(head, []byte(" SPSS PORT FILE")), extension == ".por":
		return refusal("an SPSS portable file (.por) cannot be read; save it as .sav")
	case extension == ".sas7bcat":
		return refusal("a SAS catalogue holds only labels; name the .sas7bdat file beside it")
	case starts("\xd0\xcf\x11\xe0"), extension == ".xlsx":
		return openWorkbook
	case starts("PAR1\x15"), extension == ".parquet":
		return openParquet
	}
	if format := statisticalFormat(extension, head); format != "" {
		return openStatistical(format)
	}
	return nil
}

func openSource(path string, options Options) (source, []field, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return openParquet(path, options)
	}
	stream, err := openStream(path, options)
	if err != nil {
		return nil, nil, err
	}
	buffered := bufio.NewReader(stream)
	head, _ := buffered.Peek(headSize) // a short file is a text file
	open := binaryOpener(path, head)
	if open == nil {
		text, fields, err := openDelimited(buffered, stream, options)
		if err != nil {
			return nil, nil, errors.Join(err, stream.Close())
		}
		return text, fields, nil
	}
	_ = stream.Close() // only read
	if path == "-" {
		return nil, nil, errors.New("only text can be piped in; give any other file by its path")
	}
	return open(path, options)
}

// Names lists all columns of the file, selected or not.
func (r *Reader) Names() []string { return slices.Clone(r.names) }

// Nested lists the columns that cannot be read because they hold maps, structs or lists of lists.
func (r *Reader) Nested() []string {
	var nested []string
	for i, field := range r.fields {
		if field.nested {
			nested = append(nested, r.names[i])
		}
	}
	return nested
}

// Find returns the file's spelling of a column name, whatever its case.
func (r *Reader) Find(name string) (string, error) {
	at, err := findName(r.names, name, r.name)
	if err != nil {
		return "", err
	}
	return r.names[at], nil
}

// Select limits reading to the named columns, in the file's order. Call it before Read.
func (r *Reader) Select(names ...string) error {
	r.selected = nil
	for _, name := range names {
		at, err := findName(r.names, name, r.name)
		if err != nil {
			return err
		}
		r.selected = append(r.selected, at)
	}
	slices.Sort(r.selected)
	r.selected = slices.Compact(r.selected)
	return nil
}

// Read returns the next n rows or fewer, with dictionaries of their own, and
// io.EOF after the last. If n is 0 it returns all rows that are left. A file
// without rows is an error.
func (r *Reader) Read(ctx context.Context, n int) (*Table, error) {
	for {
		first := r.rows
		table, err := r.read(ctx, n)
		if err == nil && (n == 0 || table.Rows() < n) || errors.Is(err, io.EOF) {
			err = cmp.Or(r.checkSkipped(), err)
		}
		if err != nil {
			return nil, err
		}
		if len(r.options.SkipRows) == 0 || len(table.Columns) == 0 {
			return table, nil
		}
		table = withoutRows(table, r.options.SkipRows, first)
		if table.Rows() > 0 {
			return table, nil
		}
	}
}

func (r *Reader) read(ctx context.Context, n int) (*Table, error) {
	for _, at := range r.selected {
		if r.fields[at].nested {
			name := r.names[at]
			cause := fmt.Sprintf("%s: column %q is nested and cannot be read", r.name, name)
			return nil, remedy.New(remedy.NestedColumn, name, cause, Remedy{Setting: "drop", Value: name}).
				Advising("leave it out with --drop or --qi")
		}
	}
	if n == 0 {
		n = math.MaxInt32
	}
	b := newBatch(r.selected, r.names, r.options)
	rows := 0
	for rows < n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		step := min(n-rows, 1+(1<<17)/max(1, len(r.selected)))
		got, err := r.source.fill(b, step)
		rows += got
		if err == nil {
			err = b.spend(4 * got * len(r.selected))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.name, err)
		}
		if got < step {
			break
		}
	}
	r.rows += rows
	if r.rows == 0 {
		return nil, fmt.Errorf("%s has no rows", r.name)
	}
	if rows == 0 {
		return nil, io.EOF
	}
	table := &Table{}
	for i, at := range r.selected {
		column := r.options.NewColumn(r.names[at])
		column.Values = b.columns[i].Values
		column.Codes = b.columns[i].codes
		column.Storage = r.fields[at].storage
		column.Label = r.fields[at].label
		column.Untyped = r.fields[at].untyped
		column.Codebook = r.fields[at].codebook
		if column.folded {
			column = r.fold(column)
		}
		table.Columns = append(table.Columns, column)
	}
	return table, nil
}

// Describe says how the file was read, and notes what was assumed or passed
// over. It is complete once the rows are read.
func (r *Reader) Describe() (format string, notes []string) { return r.source.describe() }

// Rows is the number of rows read so far, with those that Options.SkipRows left out.
func (r *Reader) Rows() int { return r.rows }

// Close releases the file.
func (r *Reader) Close() error { return r.source.close() }

// ReadTable reads a whole table; see Open.
func ReadTable(ctx context.Context, path string, options Options) (*Table, error) {
	r, err := Open(path, options)
	if err != nil {
		return nil, err
	}
	table, err := r.Read(ctx, 0)
	return table, errors.Join(err, r.Close())
}
