package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/values/remedy"
)

// textFile is a decoded text file that is ready to be split into records.
type textFile struct {
	*dsv.Text
	separator byte // 0 until it is known
	skipped   int
	long      string // the separator of several characters that dsv.Unit stands for
}

// openText decodes a stream and consumes --skip lines and Excel's sep= line.
func openText(stream io.Reader, options Options) (*textFile, error) {
	text, err := dsv.Decode(stream, options.Encoding)
	if err != nil {
		return nil, err
	}
	t := &textFile{Text: text, separator: options.Separator, skipped: options.Skip}
	t.SkipLines(options.Skip)
	if declared := dsv.Declared(t.Sample()); declared != 0 {
		t.SkipLines(1)
		t.skipped++
		if t.separator == 0 {
			t.separator = declared
		}
	}
	if t.separator == 0 {
		t.long = cmp.Or(options.LongSeparator, dsv.LongSeparator(t.Sample()))
	}
	if t.long != "" {
		t.Shorten(t.long)
		t.separator = dsv.Unit
	}
	return t, nil
}

func (t *textFile) scanner(options Options) *dsv.Scanner {
	scanner := dsv.NewScanner(t, t.separator, options.MaxCell, options.MaxColumns)
	scanner.After(t.skipped)
	return scanner
}

// eachRecord calls visit with the cells of each record that is not empty.
func (t *textFile) eachRecord(options Options, visit func(line int, cells []string) error) error {
	scanner := t.scanner(options)
	var record []string
	for {
		cells, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if scanner.Blank() {
			continue
		}
		if record, err = t.cleanAll(record[:0], cells); err == nil {
			err = visit(scanner.Line, record)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", scanner.Line, err)
		}
	}
}

func (t *textFile) cleanAll(record []string, cells [][]byte) ([]string, error) {
	for _, cell := range cells {
		text, err := t.Clean(cell)
		if err != nil {
			return nil, err
		}
		record = append(record, text)
	}
	return record, nil
}

func (t *textFile) describe() (string, []string) {
	format := fmt.Sprintf("text separated by %q", t.separator)
	if t.long != "" {
		format = fmt.Sprintf("text separated by %q", t.long)
	}
	if t.Encoding != "" {
		format += ", " + t.Encoding
	}
	if t.Encoding == dsv.Legacy {
		return format, []string{"the text is not UTF-8 and was read as Windows-1252; if accents look wrong, use --encoding"}
	}
	return format, nil
}

// delimited is the source for CSV and its kin.
type delimited struct {
	heading
	text    *textFile
	scanner *dsv.Scanner
	file    io.Closer
	header  []string
	rows    int
	skipped map[int]bool // the rows of Options.SkipRows
}

func openDelimited(stream io.Reader, file io.Closer, options Options) (source, []field, error) {
	text, err := openText(stream, options)
	var comments []string
	if err == nil && !options.Header {
		comments = text.skipComments(&options)
	}
	if err == nil && text.separator == 0 {
		text.separator, err = dsv.TableSeparator(text.Sample())
	}
	if err != nil {
		return nil, nil, err
	}
	d := &delimited{text: text, scanner: text.scanner(options), file: file, skipped: map[int]bool{}}
	for _, row := range options.SkipRows {
		d.skipped[row] = true
	}
	var unclear error
	sample := text.Sample()
	d.heading, unclear = findHeading(dsv.Records(sample, text.separator), options)
	d.notes = append(d.notes, comments...)
	if options.NoHeader && unclear == nil {
		for range d.start {
			if _, err := d.scanner.Next(); err != nil {
				return nil, nil, err
			}
		}
		return d, untypedFields(d.width), nil
	}
	// A fault in the header's own line explains more than "no rows" does.
	var cells [][]byte
	for range max(d.start, 0) + 1 {
		if cells, err = d.scanner.Next(); err != nil && !errors.Is(err, io.EOF) {
			return nil, nil, err
		}
	}
	if d.header, err = text.cleanAll(nil, cells); err != nil {
		return nil, nil, fmt.Errorf("line %d: %w", d.scanner.Line, err)
	}
	if unclear != nil {
		return nil, nil, unclear
	}
	for range d.extra {
		if _, err := d.scanner.Next(); err != nil {
			return nil, nil, err
		}
	}
	d.width = max(d.width, usedWidth(d.header)) // the header may be longer than the sample
	fields := untypedFields(d.width)
	for i := range fields {
		fields[i].name = d.header[i]
	}
	return d, fields, nil
}

func untypedFields(columns int) []field { return slices.Repeat([]field{{untyped: true}}, columns) }

func (d *delimited) fill(b *batch, n int) (int, error) {
	clean := d.text.Clean
	for rows := 0; rows < n; {
		cells, err := d.scanner.Next()
		skipped := len(d.skipped) > 0 && d.skipped[d.rows+1]
		switch {
		case err == nil && d.scanner.Blank():
			continue
		case skipped && (err == nil || d.scanner.DropLastLine(err)):
			cells = make([][]byte, d.width) // whatever is wrong with it, the reader leaves it out
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return rows, err
		}

		d.rows++
		if err = d.check(cells); err == nil {
			err = b.addRow(cells, clean)
		}
		if err != nil {
			return rows, fmt.Errorf("line %d: %w", d.scanner.Line, err)
		}
		rows++
	}
	return n, nil
}

// check refuses a ragged row, and a header that comes again where files were joined.
func (d *delimited) check(cells [][]byte) error {
	used := len(cells)
	for used > d.width && dsv.Trim(string(cells[used-1])) == "" {
		used--
	}
	if used != d.width {
		cause := fmt.Sprintf("%d cells where the table has %d columns", len(cells), d.width)
		row := Remedy{Setting: "skip-rows", Value: strconv.Itoa(d.rows)}
		return remedy.New(remedy.RaggedRow, "", cause, Remedy{Setting: "separator"}, Remedy{Setting: "skip"}, row).
			Advising("check the quotes, --separator and --skip, or leave the row out with " + row.String())
	}
	if d.header == nil || d.width < 2 {
		return nil
	}
	for i, name := range d.header[:d.width] {
		if string(cells[i]) != name {
			return nil
		}
	}
	return remedy.New(remedy.RepeatedHeader, "", "the header comes again", Remedy{Setting: "no-header"}).
		Advising("remove it, or use --no-header if it is data")
}

func (d *delimited) describe() (string, []string) {
	format, notes := d.text.describe()
	return format, append(notes, d.notes...)
}

func (d *delimited) close() error { return d.file.Close() }

var (
	commentLines = regexp.MustCompile(`^(?:#[^\r\n]*(?:\r\n?|\n))+`)
	edgeLine     = regexp.MustCompile(`^\d+([ \t,;])\d+(?:[ \t,;][\d.-]+)*[ \r]*(?:\n|$)`)
)

// skipComments consumes the # lines above a table, and returns a note if there were any. Numbers
// below them are an edge list, which has no header. One line such as "#,name" or "# of rooms,rent" is a header.
func (t *textFile) skipComments(options *Options) []string {
	comments := commentLines.Find(t.Sample())
	lines := len(strings.FieldsFunc(string(comments), func(r rune) bool { return r == '\r' || r == '\n' }))
	edge := edgeLine.FindSubmatch(t.Sample()[len(comments):])
	listed := bytes.ContainsAny(comments, ",;|") ||
		bytes.Contains(comments, []byte("\t")) && !bytes.HasPrefix(comments, []byte("# "))
	if lines == 0 || listed && !bytes.HasPrefix(comments, []byte("# ")) {
		return nil
	}
	if lines == 1 && (listed || edge == nil) {
		return nil
	}
	if edge != nil {
		options.NoHeader = true
		t.separator = cmp.Or(t.separator, edge[1][0])
	}
	t.SkipLines(lines)
	t.skipped += lines
	return []string{fmt.Sprintf("skipped %d comment line(s) that start with #", lines)}
}
