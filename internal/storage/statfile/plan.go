package statfile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// plan is a column as a format will store it. Only values that some row holds have a part in it,
// since a dictionary and a codebook may hold what the release hides.
type plan struct {
	*Column
	format Format
	book   scale.Codebook
	used   []uint32 // the codes that rows hold, in the order of their texts

	name, display string
	numeric       bool
	cells         []cell // by code
	width         int    // of a text
	labels        map[cell]string
	missing       [][2]cell // ranges that SPSS is to take for missing
	notes         []string
}

// cell is a stored value.
type cell struct {
	text   string
	number float64
	tag    byte // of a tagged missing value, or nullTag for the plain one
}

const nullTag = '.'

func newPlan(column *Column, format Format, name string) *plan {
	p := &plan{Column: column, format: format, name: name, labels: map[cell]string{}}
	if column.Codebook != nil {
		p.book = *column.Codebook
	}
	if name != column.Name {
		p.note("is named %s, since %s cannot hold its name", name, format)
	}

	held := make([]bool, len(column.Values))
	for _, code := range column.Codes {
		if !held[code] {
			held[code] = true
			p.used = append(p.used, code)
		}
	}
	slices.SortFunc(p.used, func(a, b uint32) int { return cmp.Compare(column.Values[a], column.Values[b]) })

	p.cells = make([]cell, len(column.Values))
	if p.numeric = p.planNumbers(); !p.numeric {
		p.planTexts()
	}
	return p
}

func (p *plan) note(format string, arguments ...any) { // as fmt takes them
	p.notes = append(p.notes, fmt.Sprintf("column %q ", p.Name)+fmt.Sprintf(format, arguments...))
}

// native reports whether the column came from the package that it is written for.
func (p *plan) native() bool { return p.book.Package == p.format.family() }

// holdsLabels reports whether the recipient will get the labels of the codes. SAS keeps them in a file of their own.
func (p *plan) holdsLabels() bool {
	if p.format != Stata {
		return p.format == SPSS || p.native()
	}
	for _, entry := range p.book.Entries {
		if c, isNumber := storedCell(entry.Stored); entry.Label != "" && (!isNumber || !fitsLong(c.number)) {
			return false
		}
	}
	return true
}

// fitsLong reports whether a number is one of Stata's type long, which alone can have labels.
func fitsLong(number float64) bool {
	const largest = 2147483620 // missing values lie above
	return number == math.Trunc(number) && math.Abs(number) <= largest
}

// storedCell reads a number or a tag as a codebook gives it.
func storedCell(stored string) (cell, bool) {
	if len(stored) == 2 && stored[0] == '.' && !value.IsDigits(stored[1:]) {
		return cell{tag: stored[1]}, true
	}
	number, err := strconv.ParseFloat(stored, 64)
	return cell{number: number}, err == nil
}

// planNumbers reports whether the column can be stored as numbers, and if so plans that.
func (p *plan) planNumbers() bool {
	isNumber := slices.ContainsFunc(
		[]string{"int", "uint", "float", "decimal", "numeric"},
		func(kind string) bool { return strings.HasPrefix(p.Storage, kind) },
	)
	usual := p.format.displayOf(p.Storage)

	switch {
	case p.book.Labelled && p.book.Storage != "" && !p.holdsLabels():
		p.note("holds its value labels as text, since %s cannot label its codes", p.format)
		return false
	case p.book.Storage != "" && p.native() && p.place(p.book.Format):
		return true
	case p.book.Storage != "" && p.book.Labelled, isNumber, usual != "":
		return p.place(usual)
	}
	return false
}

// place stores each value under a display format, and reports whether they all fit.
func (p *plan) place(display string) bool {
	c := p.format.clockOf(display)
	var specials []uint32
	for _, code := range p.used {
		stored, found := p.numberOf(p.Values[code], c)
		if !found {
			stored = cell{}
		}
		if stored.tag != nullTag && (!found || stored.tag != 0 || p.book.Missing(p.Values[code])) {
			specials = append(specials, code)
		}
		if !found && !p.isSpecialText(p.Values[code]) {
			return false
		}
		p.cells[code] = stored
	}

	p.display = display
	p.placeSpecials(specials)
	p.planLabels()
	return true
}

// isSpecialText tells a text beside the scale from a number or date that the format cannot hold.
func (p *plan) isSpecialText(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return !value.HasDigit(text) || err != nil && !value.IsDate(text)
}

// largestNumbers are what each format can hold. Stata keeps those above for missing values, and SAS uses IBM's floats.
var largestNumbers = map[Format]float64{Stata: 8.98e307, SPSS: math.MaxFloat64, SASTransport: 7.2e75}

func (p *plan) numberOf(text string, c *clock) (cell, bool) {
	if text == Null || text == "" || text == "." || text == "NaN" {
		return cell{tag: nullTag}, true
	}
	if entry, known := p.book.Entry(text); known {
		return storedCell(entry.Stored)
	}
	if c != nil {
		number, ok := c.number(text)
		return cell{number: number}, ok
	}

	number, err := strconv.ParseFloat(text, 64)
	exact := math.Abs(number) < 1<<53 || strings.HasPrefix(p.Storage, "float")
	return cell{number: number}, err == nil && exact && math.Abs(number) <= largestNumbers[p.format]
}

// planLabels keeps the value labels. If the release hides a labelled value, only those in use are kept:
// a gap in the list would point at it.
func (p *plan) planLabels() {
	shown, recoded := 0, map[string]bool{}
	for _, code := range p.used {
		if entry, known := p.book.Entry(p.Values[code]); known {
			shown++
			recoded[entry.Stored] = entry.Missing
			if entry.Label != "" && p.cells[code].tag != nullTag {
				p.labels[p.cells[code]] = entry.Label
			}
		}
	}
	whole := shown >= len(p.book.Entries)

	for stored, label := range p.book.Labels {
		c, isNumber := storedCell(stored)
		if p.book.Storage == "" {
			c, isNumber = cell{text: stored}, true
		}
		if _, taken := p.labels[c]; whole && isNumber && !taken && !recoded[stored] && (c.tag == 0 || p.native()) {
			p.labels[c] = label
		}
	}
	if p.format == SPSS && p.native() {
		p.keepMissingRanges(whole)
	}

	before := len(p.labels)
	maps.DeleteFunc(p.labels, func(c cell, _ string) bool {
		return p.format == SASTransport || p.format == Stata && !fitsLong(c.number)
	})
	if len(p.labels) < before && len(p.book.Labels) > 0 {
		p.note("loses value labels, which %s cannot hold", p.format)
	}
}

// keepMissingRanges keeps what SPSS declared missing, or only those ranges that hold a value in use.
func (p *plan) keepMissingRanges(all bool) {
	for _, ends := range p.book.MissingRanges {
		low, high := cell{text: ends[0]}, cell{text: ends[1]}
		if p.book.Storage != "" {
			low, _ = storedCell(ends[0]) // the reader wrote them
			high, _ = storedCell(ends[1])
		}

		within := func(code uint32) bool {
			c := p.cells[code]
			return c.tag == 0 && c.text == low.text && low.number <= c.number && c.number <= high.number
		}
		if all || slices.ContainsFunc(p.used, within) {
			p.missing = append(p.missing, [2]cell{low, high})
		}
	}
}

func (p *plan) planTexts() {
	// Only SPSS labels texts and declares them missing.
	coded := p.format == SPSS && p.native() && p.book.Storage == ""
	if p.display = ""; p.native() && p.book.Storage == "" && p.format != SPSS {
		p.display = p.book.Format
	}

	p.width = 1
	for _, code := range p.used {
		text := p.Values[code]
		entry, known := p.book.Entry(text)
		switch {
		case known && (coded || p.format == SASTransport && p.native() && p.book.Storage == ""):
			text = entry.Stored
		case text == Null || entry.Missing:
			text = ""
		}
		p.cells[code] = cell{text: text}
		p.width = max(p.width, len(text))
	}
	if !coded {
		return
	}

	p.planLabels()
	declared, _ := strconv.Atoi(strings.TrimPrefix(p.book.Format, "A")) // any other format gives no width
	p.width = max(p.width, declared)
	for c := range p.labels {
		p.width = max(p.width, len(c.text))
	}
}
