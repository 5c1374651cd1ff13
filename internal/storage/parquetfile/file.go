// Package parquetfile reads and writes Parquet columns as text.
//
// It reads through Arrow's column readers and not through pqarrow, which
// decodes in goroutines of its own, where a panic cannot be recovered, and
// which drops decoding errors.
package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/kithdata/kith/internal/limit"
)

const wayOut = "write the file again, or export it as CSV"

// Column is a top-level column. A list of plain values reads as a JSON array of strings.
type Column struct {
	Name    string
	Storage string
	Nested  bool // a map, a struct or a list of those, which cannot be read
	Index   bool // it holds a level of the index of a pandas frame
	leaf    int
}

// File is an open Parquet file. It is not safe for concurrent use.
type File struct {
	Columns []Column

	handle    *os.File
	reader    *file.Reader
	maxMemory int64
	size      int64
	group     int
	left      int64 // rows of this row group that Next has not handed out
	total     int64
	cursors   map[int]*cursor
}

// recovered turns one of Arrow's panics into an error.
func recovered(err *error, doing string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s (%v); %s", doing, cause, wayOut)
	}
}

// Open reads the footer of a file.
func Open(path string, maxMemory int64) (*File, error) {
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{handle: handle, maxMemory: maxMemory, group: -1}
	if err := f.readFooter(); err != nil {
		return nil, errors.Join(err, handle.Close())
	}
	return f, nil
}

func (f *File) readFooter() (err error) {
	defer recovered(&err, "the Parquet schema is damaged")
	info, err := f.handle.Stat()
	if err != nil {
		return err
	}
	tail := make([]byte, 8)
	_, err = f.handle.ReadAt(tail, info.Size()-8)
	if err != nil || string(tail[4:]) != "PAR1" || int64(binary.LittleEndian.Uint32(tail)) > info.Size() {
		return errors.New("not a whole Parquet file: its footer is missing, cut off or encrypted")
	}
	f.size = info.Size()
	footer := make([]byte, binary.LittleEndian.Uint32(tail))
	var described *metadata.FileMetaData
	if _, err = f.handle.ReadAt(footer, f.size-8-int64(len(footer))); err == nil {
		err = hideNewLogicalTypes(footer)
	}
	if err == nil {
		described, err = metadata.NewFileMetaData(footer, nil)
	}
	if err == nil {
		f.reader, err = file.NewParquetReader(f.handle, file.WithMetadata(described))
	}
	if err != nil {
		return fmt.Errorf("broken Parquet footer: %w", err)
	}

	var zones map[string]string
	if encoded := described.KeyValueMetadata().FindValue(arrowSchemaKey); encoded != nil {
		zones = zonesOf(*encoded)
	}
	var index []string
	if frame := described.KeyValueMetadata().FindValue(pandasKey); frame != nil {
		index = indexColumns(*frame)
	}

	layout := f.reader.MetaData().Schema
	for leaf := range layout.NumColumns() {
		root := layout.ColumnRoot(leaf)
		column := layout.Column(leaf)
		if leaf > 0 && root == layout.ColumnRoot(leaf-1) {
			f.Columns[len(f.Columns)-1].Nested = true
			continue
		}
		list := column.MaxRepetitionLevel() == 1 &&
			(root.Type() == schema.Primitive || root.ConvertedType() == schema.ConvertedTypes.List)
		described := Column{
			Name:    root.Name(),
			Storage: storageOf(column),
			Index:   slices.Contains(index, root.Name()),
			leaf:    leaf,
			Nested:  !list && root.Type() == schema.Group,
		}
		if zone := zones[root.Name()]; zone != "" && zoneOf(described.Storage) == "UTC" {
			described.Storage = strings.Replace(described.Storage, "UTC", zone, 1)
		}
		if list {
			described.Storage = List + described.Storage
		}
		f.Columns = append(f.Columns, described)
	}
	return nil
}

// Next moves on by at most n rows and returns how many: 0 at the end. Each
// column in use must then be read for just that many.
func (f *File) Next(n int) (rows int, err error) {
	defer recovered(&err, "a Parquet row group is damaged")
	for f.left <= 0 {
		if f.group+1 >= f.reader.NumRowGroups() {
			if f.total != f.reader.NumRows() {
				return 0, fmt.Errorf(
					"broken Parquet file: its footer counts %d rows and its row groups %d",
					f.reader.NumRows(),
					f.total,
				)
			}
			return 0, nil
		}
		f.group++
		f.left = f.reader.RowGroup(f.group).NumRows()
		f.cursors = map[int]*cursor{}
	}
	rows = int(min(int64(n), f.left))
	f.left -= int64(rows)
	f.total += int64(rows)
	return rows, nil
}

// Read calls emit with the next rows cells of a column.
func (f *File) Read(column, rows int, emit func(cell []byte, null bool) error) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("column %q: %w", f.Columns[column].Name, err)
		}
	}()
	defer recovered(&err, "a Parquet page is damaged")
	if f.cursors[column] == nil {
		if f.cursors[column], err = f.openCursor(f.Columns[column]); err != nil {
			return err
		}
	}
	return f.cursors[column].read(rows, emit)
}

func (f *File) openCursor(column Column) (*cursor, error) {
	group := f.reader.RowGroup(f.group)
	chunk, err := group.MetaData().ColumnChunk(column.leaf)
	if err != nil {
		return nil, err
	}
	if chunk.CryptoMetadata() != nil {
		return nil, errors.New("it is encrypted")
	}
	start := chunk.DataPageOffset()
	if first := chunk.DictionaryPageOffset(); first > 0 && (first < start || start == 0) {
		start = first
	}
	const slack = 100 // old writers left the header of the dictionary out of the size
	size := min(chunk.TotalCompressedSize()+slack, f.size-start)
	if err := limit.Check("a Parquet column chunk", float64(size), f.maxMemory); err != nil {
		return nil, err
	}
	p := &pages{
		data:      make([]byte, max(0, size)),
		values:    chunk.NumValues(),
		column:    f.reader.MetaData().Schema.Column(column.leaf),
		codec:     chunk.Compression(),
		maxMemory: f.maxMemory,
	}
	if _, err := f.handle.ReadAt(p.data, start); err != nil {
		return nil, fmt.Errorf("broken Parquet data: %s", err.Error()) // not wrapped: io.EOF must not pass for the end
	}
	location, err := locationOf(zoneOf(column.Storage))
	if err != nil {
		return nil, err
	}
	return newCursor(newColumnReader(p.column, p), location), nil
}

// Close releases the file.
func (f *File) Close() error { return f.handle.Close() }
