//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package statfile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// The most bytes that each thing may have.
const (
	longestShortString = 2045  // Stata keeps longer texts apart, as strL
	longestString      = 32767 // in SPSS and SAS
	longestLabel       = 255   // of a variable
	longestSPSSLabel   = 120   // of a value

	version5Name, version5Label, version5String = 8, 40, 200
)

// written is a column as ReadStat takes it.
type written struct {
	*plan
	address uintptr
	kind    int32
	long    map[uint32]uintptr // the strL of each code
}

// Write writes whole columns with their labels, formats and missing values. It returns a note on each thing
// that the format could not hold as it was. It writes none of the input's notes, which could tell hidden values.
func Write(out io.Writer, format Format, columns []*Column) (notes []string, err error) {
	l, err := load()
	if err != nil {
		return nil, err
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()

	plans := make([]*plan, len(columns))
	accepted := map[string]bool{}
	for c, name := range format.legalNames(columns) {
		p := newPlan(columns[c], format, name)
		if p.width > longestString && format != Stata {
			return nil, fmt.Errorf(
				"column %q has a text longer than the %d bytes that %s holds; write .dta or .parquet instead",
				p.Name, longestString, format,
			)
		}
		if _, tried := accepted[p.display]; !tried {
			accepted[p.display] = l.accepts(format, p.display)
		}
		if !accepted[p.display] {
			p.note("loses its format %s, which ReadStat cannot write", p.display)
			p.display = ""
		}
		plans[c], notes = p, append(notes, p.notes...)
	}

	if format == SASTransport {
		widenShortRows(plans)
	}
	if reason := needsVersion8(plans); format == SASTransport && reason != "" {
		notes = append(notes, "the transport file is version 8, which regulators and pandas do not read, since "+reason)
	}
	if err := l.write(out, format, plans); err != nil {
		return nil, fmt.Errorf("writing the %s file: %w", format, err)
	}
	return notes, nil
}

// widenShortRows makes a row with text longer than a record. In a file of shorter rows, pandas takes
// blanks in the last ones for the padding at the end, and drops a row.
func widenShortRows(plans []*plan) {
	const numberSize = 8
	var lastText *plan
	size := 0
	for _, p := range plans {
		if p.numeric {
			size += numberSize
		} else {
			size, lastText = size+p.width, p
		}
	}

	if lastText != nil {
		lastText.width += max(0, recordSize+1-size)
	}
}

// accepts tries a display format on a table of one cell, since the library refuses one only in the midst of writing.
func (l *library) accepts(format Format, display string) bool {
	p := newPlan(&Column{Name: "x", Storage: "float64", Values: []string{"0"}, Codes: []uint32{0}}, format, "x")
	p.display = display
	return l.write(io.Discard, format, []*plan{p}) == nil
}

// tableOf returns the name of the table that the columns came from, if a transport file can hold it.
func tableOf(plans []*plan) string {
	for _, p := range plans {
		if legal, _ := SASTransport.legal(p.book.Table); p.book.Table != "" {
			return legal
		}
	}
	return ""
}

// needsVersion8 says why the oldest version of the transport format cannot hold the columns, or returns "".
func needsVersion8(plans []*plan) string {
	if table := tableOf(plans); len(table) > version5Name {
		return fmt.Sprintf("the table's name %s has more than %d characters", table, version5Name)
	}
	for _, p := range plans {
		switch {
		case len(p.name) > version5Name:
			return fmt.Sprintf("the name %s has more than %d characters", p.name, version5Name)
		case len(p.variableLabel()) > version5Label:
			return fmt.Sprintf("the label of %s has more than %d bytes", p.name, version5Label)
		case p.width > version5String:
			return fmt.Sprintf("%s has a text of more than %d bytes", p.name, version5String)
		case len(strings.TrimRight(p.display, "0123456789.")) > version5Name:
			return fmt.Sprintf("the format of %s has a name of more than %d characters", p.name, version5Name)
		}
	}
	return ""
}

// variableLabel is the column's label, or else the name that it could not keep.
func (p *plan) variableLabel() string {
	label, characters := p.Label, longestLabel
	if label == "" && p.name != p.Name {
		label = p.Name
	}
	if p.format == Stata {
		characters = 80
	}
	return shortened(label, longestLabel, characters)
}

func (l *library) write(out io.Writer, format Format, plans []*plan) error {
	l.writing = bufio.NewWriter(out)
	writer := l.call("writer_init")
	defer l.call("writer_free", writer)
	l.call("set_data_writer", writer, l.onBytes)
	l.call("writer_set_file_timestamp", writer, 0) // so that one release gives one file

	if format == SASTransport {
		version := uintptr(5)
		if needsVersion8(plans) != "" {
			version = 8
		}
		l.call("writer_set_file_format_version", writer, version)
		l.setTableName(writer, tableOf(plans))
	}

	var pins runtime.Pinner
	defer pins.Unpin()
	variables := make([]*written, len(plans))
	for c, p := range plans {
		variables[c] = l.declare(writer, p)
		l.declareLabels(writer, variables[c])
		l.declareMissing(variables[c], &pins)
	}

	rows := len(plans[0].Codes)
	begin := map[Format]string{Stata: "begin_writing_dta", SPSS: "begin_writing_sav", SASTransport: "begin_writing_xport"}
	err := l.check(int32(l.call(begin[format], writer, 0, uintptr(rows))))
	for row := 0; row < rows && err == nil; row++ {
		err = l.writeRow(writer, variables, row)
	}
	if err == nil {
		err = l.check(int32(l.call("end_writing", writer)))
	}
	return cmp.Or(l.writing.Flush(), err)
}

// kind chooses ReadStat's type. Only Stata has more than one for numbers.
func (p *plan) kind() int32 {
	storage := cmp.Or(p.book.Storage, p.Storage)
	fits := func(fit func(number float64) bool) bool {
		return !slices.ContainsFunc(p.used, func(code uint32) bool { return !fit(p.cells[code].number) })
	}
	fitsFloat := func(number float64) bool {
		back, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'g', -1, 32), 64) // just written
		return back == number || float64(float32(number)) == number
	}

	switch {
	case !p.numeric && p.format == Stata && p.width > longestShortString:
		return stringReference
	case !p.numeric:
		return stringType
	case p.format == Stata && (strings.Contains(storage, "int") || p.book.Labelled && !p.native()) && fits(fitsLong):
		return int32Type
	case p.format == Stata && p.book.Storage == "float32" && fits(fitsFloat):
		return floatType
	}
	return doubleType
}

// numberFormat shows all digits of a column's numbers in SPSS, whose default is two decimals.
func (p *plan) numberFormat() string {
	const usualWidth, mostWidth, mostDecimals = 8, 40, 6
	digits, decimals := 0, 0
	for _, code := range p.used {
		whole, fraction, _ := strings.Cut(strconv.FormatFloat(p.cells[code].number, 'f', -1, 64), ".")
		digits, decimals = max(digits, len(whole)), max(decimals, min(len(fraction), mostDecimals))
	}
	return fmt.Sprintf("F%d.%d", min(max(usualWidth, digits+1+decimals), mostWidth), decimals)
}

func (l *library) declare(writer uintptr, p *plan) *written {
	v := &written{plan: p, kind: p.kind()}
	width := p.width
	if v.kind != stringType {
		width = 8
	}
	v.address = l.addVariable(writer, p.name, v.kind, uintptr(width))

	display := p.display
	if display == "" && p.numeric && p.format == SPSS {
		display = p.numberFormat()
	}
	l.setDisplay(v.address, display)
	l.setLabel(v.address, p.variableLabel())
	l.call("variable_set_measure", v.address, uintptr(p.book.Measure))
	if p.book.Weight && p.numeric {
		l.call("writer_set_fweight_variable", writer, v.address)
	}

	if v.kind == stringReference {
		v.long = map[uint32]uintptr{}
		for _, code := range p.used {
			v.long[code] = l.addLongString(writer, p.cells[code].text)
		}
	}
	return v
}

func (l *library) declareLabels(writer uintptr, v *written) {
	if len(v.labels) == 0 {
		return
	}
	kind := v.kind
	if v.format == Stata {
		kind = int32Type
	}
	set := l.addLabels(writer, kind, v.name)
	l.call("variable_set_label_set", v.address, set)

	for _, c := range slices.SortedFunc(maps.Keys(v.labels), func(a, b cell) int {
		return cmp.Or(cmp.Compare(a.tag, b.tag), cmp.Compare(a.number, b.number), cmp.Compare(a.text, b.text))
	}) {
		label := v.labels[c]
		if v.format == SPSS {
			label = shortened(label, longestSPSSLabel, longestSPSSLabel)
		}

		switch {
		case c.tag != 0:
			l.labelTag(set, c.tag, label)
		case v.numeric:
			l.labelNumber(set, c.number, label)
		default:
			l.labelString(set, c.text, label)
		}
	}
}

// declareMissing pins each text, since the library keeps the pointer.
func (l *library) declareMissing(v *written, pins *runtime.Pinner) {
	for _, ends := range v.missing {
		if v.numeric {
			l.missingNumbers(v.address, ends[0].number, ends[1].number)
			continue
		}
		text := append([]byte(ends[0].text), 0)
		pins.Pin(&text[0])
		l.missingString(v.address, &text[0])
	}
}

func (l *library) writeRow(writer uintptr, variables []*written, row int) error {
	code := int32(l.call("begin_row", writer))
	for i := 0; i < len(variables) && code == 0; i++ {
		code = l.insert(writer, variables[i], variables[i].Codes[row])
	}
	if code == 0 {
		code = int32(l.call("end_row", writer))
	}
	return l.check(code)
}

func (l *library) insert(writer uintptr, v *written, code uint32) int32 {
	switch c := v.cells[code]; {
	case v.kind == stringReference:
		return l.insertLong(writer, v.address, v.long[code])
	case v.kind == stringType:
		return l.insertString(writer, v.address, c.text)
	case c.tag == nullTag:
		return l.insertMissing(writer, v.address)
	case c.tag != 0:
		return l.insertTag(writer, v.address, c.tag)
	case v.kind == int32Type:
		return l.insertInt32(writer, v.address, int32(c.number))
	case v.kind == floatType:
		return l.insertFloat(writer, v.address, float32(c.number))
	default:
		return l.insertDouble(writer, v.address, c.number)
	}
}
