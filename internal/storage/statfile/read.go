//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package statfile

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/ebitengine/purego"

	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/parquetfile"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/scale"
)

// reading collects one file.
type reading struct {
	*library
	Options
	decoder
	format Format
	source io.ReadSeeker // what the library reads, if not the file itself

	table     string
	weight    uintptr
	variables []*variable
	byAddress map[uintptr]*variable
	labels    map[string]map[string]string // by set and stored value
	rowSize   int64
	bytes     int64
	notes     []string
	err       error
}

// Read reads a whole table. Values that the file stores apart stay apart; see variable.present for their texts.
func Read(path string, format Format, options Options) (*File, error) {
	l, err := load()
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read

	l.mutex.Lock()
	defer l.mutex.Unlock()
	r := &reading{library: l, Options: options, format: format}
	r.byAddress, r.labels = map[uintptr]*variable{}, map[string]map[string]string{}
	l.reading = r
	defer func() { l.reading = nil }()

	switch format {
	case SASTransport:
		err = r.readTransport(file)
	case SAS:
		err = r.readSAS(file)
	case SPSS:
		err = r.parse("sav", path)
	default:
		err = r.parse("dta", path)
	}
	if err != nil {
		return nil, err
	}
	return r.file()
}

func (r *reading) readTransport(file *os.File) error {
	table, err := findMember(file, r.Choose)
	if err != nil {
		return err
	}

	r.source = table.alone()
	if err := r.parse("xport", file.Name()); err != nil {
		return err
	}
	r.source = nil
	r.readCatalogues(file.Name())
	return table.checkEnd(r.rowSize)
}

func (r *reading) readSAS(file *os.File) error {
	if err := refuseDeletedRows(file); err != nil {
		return err
	}
	if err := r.parse("sas7bdat", file.Name()); err != nil {
		return err
	}
	r.readCatalogues(file.Name())
	return nil
}

// readCatalogues adds the labels that SAS keeps in files of their own.
func (r *reading) readCatalogues(path string) {
	table, all := r.table, r.labels
	for _, catalogue := range catalogues(path) {
		r.labels = map[string]map[string]string{}
		if err := r.parse("sas7bcat", catalogue); err != nil {
			r.notes = append(r.notes, fmt.Sprintf("the labels in %s cannot be read", filepath.Base(catalogue)))
			continue
		}

		maps.Copy(all, r.labels)
		for _, v := range r.variables {
			if r.labels[v.labelSet] != nil {
				r.notes = append(r.notes, "value labels were taken from "+filepath.Base(catalogue))
				break
			}
		}
	}
	r.table, r.labels = table, all
}

// parse runs one of the library's parsers, which calls back for each thing that it finds.
func (r *reading) parse(kind, path string) error {
	parser := r.call("parser_init")
	defer r.call("parser_free", parser)
	r.call("set_metadata_handler", parser, r.onTable)
	r.call("set_variable_handler", parser, r.onVariable)
	r.call("set_value_handler", parser, r.onValue)
	r.call("set_value_label_handler", parser, r.onLabel)
	r.call("set_fweight_handler", parser, r.onWeight)

	if r.source != nil {
		r.call("set_seek_handler", parser, r.onSeek)
		r.call("set_read_handler", parser, r.onRead)
		for _, unneeded := range []string{"open", "close", "update"} {
			r.call("set_"+unneeded+"_handler", parser, r.onNothing)
		}
	}
	if r.Encoding != "" {
		name := append([]byte(r.Encoding), 0)
		defer runtime.KeepAlive(name) // the parser keeps the pointer
		r.setEncoding(parser, &name[0])
	}

	var parse func(parser uintptr, path string, context uintptr) int32
	purego.RegisterLibFunc(&parse, r.handle, "readstat_parse_"+kind)
	failure := r.check(parse(parser, path, 0))
	if r.err != nil || failure == nil {
		return r.err
	}
	return remedy.OtherEncoding(fmt.Sprintf("not a whole %s file, or it has another encoding: %v", r.format, failure)).
		Advising("if it is whole, name the encoding with --encoding")
}

// setName is the key of a set of labels. SAS names it by a format, in any case and with any width.
func (r *reading) setName(name string) string {
	if r.format.family() == string(SAS) {
		return strings.ToUpper(strings.TrimRight(name, "0123456789."))
	}
	return name
}

func (r *reading) variable(address uintptr, labels string) {
	book := &scale.Codebook{
		Package: r.format.family(),
		Format:  r.decode(r.display(address)),
		Measure: int(int32(r.call("variable_get_measure", address))),
	}
	v := &variable{labelSet: r.setName(labels), missing: map[uint32]bool{}}
	v.Column = Column{Name: r.decode(r.name(address)), Label: r.decode(r.label(address)), Codebook: book}

	kind := uintptr(uint32(r.call("variable_get_type", address)))
	book.Storage = map[uintptr]string{
		int8Type: "int32", int16Type: "int32", int32Type: "int32", floatType: "float32", doubleType: "float64",
	}[kind]

	for i := range uintptr(int32(r.call("variable_get_missing_ranges_count", address))) {
		low := r.stored(r.call("variable_get_missing_range_lo", address, i), kind)
		high := r.stored(r.call("variable_get_missing_range_hi", address, i), kind)
		book.MissingRanges = append(book.MissingRanges, [2]string{low, high})
	}

	r.rowSize += int64(r.call("variable_get_storage_width", address))
	r.variables = append(r.variables, v)
	r.byAddress[address] = v
}

// stored returns a value as the file holds it: a text, a number, Null, or a tag such as .a.
// Kind holds the value's type, then a byte for its tag, then a bit each for plain and tagged missing.
func (r *reading) stored(payload, kind uintptr) string {
	const plainMissing, taggedMissing = 1 << 40, 1 << 41
	switch {
	case kind&taggedMissing != 0:
		return "." + string(rune(byte(kind>>32)))
	case kind&plainMissing != 0:
		return Null
	}

	number, bits := math.Float64frombits(uint64(payload)), 64
	switch uint32(kind) {
	case stringType, stringReference:
		return r.Clean(r.decode(r.stringOf(payload, kind)))
	case int8Type:
		number = float64(int8(payload))
	case int16Type:
		number = float64(int16(payload))
	case int32Type:
		number = float64(int32(payload))
	case floatType:
		number, bits = float64(math.Float32frombits(uint32(payload))), 32
	}
	return string(parquetfile.AppendFloat(nil, number+0, bits))
}

// value returns 1 to stop the parser.
func (r *reading) value(address, payload, kind uintptr) uintptr {
	const perCell, perValue = 8, 64 // bytes
	v, text := r.byAddress[address], r.stored(payload, kind)
	known := len(v.stored.Values)
	code := v.stored.Add(text)
	v.Codes = append(v.Codes, code)

	r.bytes += perCell
	if int(code) == known {
		r.bytes += int64(len(text) + perValue)
		if text != Null && r.isMissing(payload, kind, address) != 0 {
			v.missing[code] = true
		}
	}

	if r.bytes > r.MaxMemory {
		r.err = limit.Check("the input", float64(r.bytes), r.MaxMemory)
		return 1
	}
	return 0
}

func (r *reading) valueLabel(set string, payload, kind uintptr, label string) {
	set = r.setName(set)
	if r.labels[set] == nil {
		r.labels[set] = map[string]string{}
	}
	if label, stored := r.Clean(r.decode(label)), r.stored(payload, kind); label != "" && stored != Null {
		r.labels[set][stored] = label
	}
}

// file applies the value labels, which some formats store after the values.
func (r *reading) file() (*File, error) {
	if len(r.variables) == 0 {
		return nil, errors.New("no rows")
	}

	file := &File{Notes: r.notes}
	for _, v := range r.variables {
		if len(v.Codes) != len(r.variables[0].Codes) {
			return nil, fmt.Errorf("not a whole %s file: its last row is cut off", r.format)
		}
		v.Codebook.Table = r.decode(strings.TrimSpace(r.table))
		v.Codebook.Weight = v == r.byAddress[r.weight]
		v.Codebook.Labels = r.labels[v.labelSet]
		v.present(r.format)
		file.Columns = append(file.Columns, &v.Column)
	}

	if r.converted {
		file.Notes = append(
			file.Notes,
			"some text is not UTF-8 and was read as Windows-1252; if accents look wrong, use --encoding",
		)
	}
	return file, nil
}
