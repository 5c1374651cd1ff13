package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/parquetfile"
)

// parquetParts is the source for one Parquet file or a folder of them.
type parquetParts struct {
	root    string
	paths   []string
	next    int
	options Options
	fields  []field
	file    *parquetfile.File
	keys    []string // this part's values for the key=value folders above it
	places  []int    // of each field among this part's columns and keys
	notes   []string
	index   map[int]bool // the fields that the first part marks as the index of a pandas frame
}

func openParquet(path string, options Options) (source, []field, error) {
	p := &parquetParts{root: path, paths: []string{path}, options: options}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		if p.paths, p.notes, err = listParts(path); err != nil {
			return nil, nil, err
		}
	}
	if err := p.advance(); err != nil {
		return nil, nil, p.inPart(err)
	}
	return p, p.fields, nil
}

// advance opens the next part and checks that it has the columns of the first.
func (p *parquetParts) advance() error {
	if err := p.close(); err != nil {
		return err
	}
	path := p.paths[p.next]
	p.next++
	file, err := parquetfile.Open(path, p.options.MaxMemory)
	if err != nil {
		return err
	}
	p.file, p.keys = file, nil
	var fields []field
	for _, column := range file.Columns {
		fields = append(fields, field{name: column.Name, storage: column.Storage, nested: column.Nested})
	}
	relative, _ := filepath.Rel(p.root, filepath.Dir(path)) // path is below root
	for _, folder := range strings.Split(relative, string(filepath.Separator)) {
		name, key, isKey := strings.Cut(folder, "=")
		if !isKey || slices.ContainsFunc(fields, func(f field) bool { return f.name == name }) {
			continue
		}
		if unescaped, err := url.PathUnescape(key); err == nil {
			key = unescaped
		}
		if key == "__HIVE_DEFAULT_PARTITION__" {
			key = Null
		}
		fields = append(fields, field{name: name, untyped: true})
		p.keys = append(p.keys, key)
	}
	switch {
	case len(fields) > p.options.MaxColumns:
		return errors.Join(limit.ColumnsError(p.options.MaxColumns), p.close())
	case p.next == 1:
		p.fields, p.index = fields, map[int]bool{}
		for at, column := range file.Columns {
			p.index[at] = column.Index
		}
	}
	p.places = p.places[:0]
	for i, wanted := range p.fields {
		if i >= len(fields) || fields[i] != wanted {
			i = slices.Index(fields, wanted)
		}
		if i < 0 {
			return fmt.Errorf("its columns differ from those of %s: %s", p.paths[0], difference(wanted, fields))
		}
		p.places = append(p.places, i)
	}
	for i, extra := range fields {
		if len(fields) > len(p.fields) && !slices.Contains(p.places, i) {
			return fmt.Errorf("its columns differ from those of %s: it also has %q", p.paths[0], extra.name)
		}
	}
	return nil
}

// difference says why no field of a part is like the wanted one.
func difference(wanted field, fields []field) string {
	at := slices.IndexFunc(fields, func(f field) bool { return f.name == wanted.name })
	if at < 0 {
		return fmt.Sprintf("it lacks %q", wanted.name)
	}
	return fmt.Sprintf(
		"%q is %s here and %s there; write the parts again with one type",
		wanted.name, cmp.Or(fields[at].storage, "text"), cmp.Or(wanted.storage, "text"),
	)
}

func (p *parquetParts) inPart(err error) error {
	if path := p.paths[p.next-1]; path != p.root {
		return fmt.Errorf("part %s: %w", path, err)
	}
	return err
}

func (p *parquetParts) fill(b *batch, n int) (int, error) {
	for rows := 0; rows < n; {
		step, err := p.file.Next(n - rows)
		if err == nil && step == 0 {
			if p.next == len(p.paths) {
				return rows, nil
			}
			err = p.advance()
		}
		for i := 0; i < len(b.columns) && err == nil && step > 0; i++ {
			err = p.fillColumn(b, &b.columns[i], step)
		}
		if err != nil {
			return rows, p.inPart(err)
		}
		rows += step
	}
	return n, nil
}

func (p *parquetParts) fillColumn(b *batch, column *coder, rows int) (err error) {
	if key := p.places[column.field] - len(p.file.Columns); key >= 0 {
		for i := 0; i < rows && err == nil; i++ {
			err = b.addTyped(column, p.keys[key])
		}
		return err
	}
	return p.file.Read(p.places[column.field], rows, func(cell []byte, null bool) error {
		if null {
			return b.addTyped(column, Null)
		}
		return b.add(column, cell, cleanTyped)
	})
}

func (p *parquetParts) describe() (string, []string) {
	if len(p.paths) > 1 {
		return fmt.Sprintf("Parquet, %d parts", len(p.paths)), p.notes
	}
	return "Parquet", p.notes
}

func (p *parquetParts) close() error {
	file := p.file
	p.file = nil
	if file == nil {
		return nil
	}
	return file.Close()
}
