// Package export writes tables and item sets. A file appears whole or not at
// all, never replaces an input, and holds text that no spreadsheet will run.
package export

import (
	"compress/gzip"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/internal/storage/sqlite"
	"github.com/kithdata/kith/internal/storage/statfile"
)

// Options steer a writer. The zero value replaces nothing.
type Options struct {
	Force  bool     // replace an existing file
	Inputs []string // files and folders that must not be changed even so
	RawCSV bool     // do not put ' before text that looks like a formula
}

// format is one file format.
type format interface {
	write(*ingest.Table) error
	finish() error
	release()
}

// Writer writes one file. It is not safe for concurrent use.
type Writer struct {
	file   *atomicfile.File
	packer *gzip.Writer
	format format
	text   *delimited // the format, if it is text
	notes  *notes
}

// Create starts a file in the format that its extension names: .csv, .tsv, .txt
// or .dat, each also with .gz; .parquet; .sqlite, .sqlite3 or .db; .xlsx; .dta, .sav or .xpt.
// It gets its name at Commit. Call Discard in any case.
func Create(path string, options Options) (*Writer, error) {
	file, err := atomicfile.Create(path, options.Force, options.Inputs...)
	if err != nil {
		return nil, err
	}
	w := &Writer{file: file, notes: &notes{}}
	out := file.Writer()
	name, packed := strings.CutSuffix(strings.ToLower(path), ".gz")
	switch extension := filepath.Ext(name); {
	case extension == ".csv" || extension == ".tsv" || extension == ".txt" || extension == ".dat":
		if packed {
			w.packer = gzip.NewWriter(out)
			out = w.packer
		}
		w.text = newDelimited(out, extension, options.RawCSV)
		w.text.notes = w.notes
		w.format = w.text
	case extension == ".parquet" && !packed:
		w.format = &typing{format: &parquet{out: out}, notes: w.notes}
	case (extension == ".sqlite" || extension == ".sqlite3" || extension == ".db") && !packed:
		if journals := sqlite.Journals(path); journals != nil {
			err = fmt.Errorf(
				"%s is the journal of an older database, and SQLite would mix its rows into %s; remove it, or choose another name",
				journals[0],
				path,
			)
			break
		}
		var db *database
		db, err = newDatabase(out)
		w.format = &typing{format: db, notes: w.notes, mixed: true}
	case statisticalFormats[extension] != "" && !packed:
		w.format = &statistical{out: out, format: statisticalFormats[extension], notes: w.notes}
		err = statfile.Available()
	case extension == ".xlsx" && !packed:
		w.format = &typing{format: &workbook{out: out}, notes: w.notes, mixed: true}
	default:
		err = fmt.Errorf(
			"%s: the extension must name a format: .csv, .tsv, .parquet, .sqlite, .xlsx, .dta, .sav or .xpt",
			path,
		)
	}
	if err != nil {
		file.Discard()
		return nil, err
	}
	return w, nil
}

// Write appends rows. Each table must have the columns of the first, and must not change afterwards.
//
// A format with types stores numbers and dates that were read from text as such. If they come in
// several tables, that needs their Description; see ingest.Describe.
func (w *Writer) Write(table *ingest.Table) error { return w.format.write(table) }

// Notes says, after Commit, what the format could not hold as it was: a name, a label, a kind of missing value.
func (w *Writer) Notes() []string { return w.notes.list }

// Escaped is how many cells got a leading ' so far.
func (w *Writer) Escaped() int {
	if w.text == nil {
		return 0
	}
	return w.text.escaped
}

// Commit finishes the file, syncs it and gives it its name.
func (w *Writer) Commit() error {
	defer w.Discard()
	err := w.format.finish()
	if err == nil && w.packer != nil {
		err = w.packer.Close()
	}
	if err != nil {
		return err
	}
	return w.file.Commit()
}

// Discard drops the file, unless it was committed.
func (w *Writer) Discard() {
	w.format.release()
	w.file.Discard()
}

var errEmpty = errors.New("no table was written")

// Table writes a whole table; see Create.
func Table(path string, table *ingest.Table, options Options) error {
	w, err := Create(path, options)
	if err != nil {
		return err
	}
	defer w.Discard()
	if err := w.Write(table); err != nil {
		return err
	}
	return w.Commit()
}

// Spelled returns a value as a reader of the file will find it.
func (w *Writer) Spelled(text string) string {
	if w.text == nil {
		return text
	}
	return w.text.spelled(strings.TrimPrefix(text, ingest.Null))
}
