// Package document lays a report out as terminal text, Markdown or one
// self-contained HTML page. All text is escaped for its format, so that no
// value from a data file can act as markup or as a terminal command.
package document

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// Schema is the version of every JSON report.
const Schema = 1

// Status is what a verdict says, so that it can be marked as well as worded.
type Status int

// The statuses.
const (
	Neutral Status = iota
	Good
	Bad
	Doubtful
)

// Document is a report. The verdict comes first.
type Document struct {
	Title    string
	Status   Status
	Verdict  string
	Summary  []string
	Warnings []Warning
	Sections []Section
	// Data is the report for programs: any value that encoding/json takes.
	Data any
}

// Section holds whichever of its parts are set, in this order.
type Section struct {
	Heading    string
	Text       []string
	Facts      [][2]string
	Bars       []Bars
	Curve      []Point
	Matrix     *Matrix
	Comparison *Comparison
	Table      *Table
	Command    string
	// Detail marks a section that the terminal leaves out.
	Detail bool
	// NewPage starts a page in print.
	NewPage bool
}

// Table is rows of text. A column of numbers is set flush right.
type Table struct {
	Header []string
	Rows   [][]string
}

// Bars is a bar chart. Bars of the second series are hatched, so it reads without colour.
type Bars struct {
	Title  string
	Series []string
	Full   float64 // the value of a full bar; 0 means the largest
	Rows   []Bar
}

// Bar has a value, and its text, for each series.
type Bar struct {
	Label  string
	Values []float64
	Texts  []string
}

// Point is a value and its upper bound at one k.
type Point struct{ K, Value, Bound int }

// Matrix is a picture of people × attributes. The first Shared columns are held by all.
type Matrix struct {
	People, Attributes []string
	Held               [][]bool
	Shared             int
}

// Format returns the format that a file's extension names.
func Format(path string) (string, error) {
	formats := map[string]string{".json": "json", ".md": "markdown", ".html": "html", ".htm": "html"}
	format, known := formats[strings.ToLower(filepath.Ext(path))]
	if !known {
		return "", fmt.Errorf("%s: a report is .html, .md or .json", path)
	}
	return format, nil
}

// Write renders the document as text, colour (text with a coloured verdict), json,
// markdown or html, or gives only its verdict or its status.
func (d *Document) Write(w io.Writer, format string) (err error) {
	var out bytes.Buffer
	d = d.withDoubts()
	switch format {
	case "text", "colour":
		d.text(&out, format == "colour")
	case "verdict":
		out.WriteString(d.Verdict)
	case "status":
		out.WriteString([]string{Neutral: "", Good: "good", Bad: "bad", Doubtful: "doubt"}[d.Status])
	case "markdown":
		d.markdown(&out)
	case "html":
		err = d.html(&out)
	case "json":
		err = writeJSON(&out, d)
	default:
		err = fmt.Errorf("no report format %q", format)
	}
	if err == nil {
		_, err = out.WriteTo(w)
	}
	return err
}

func writeJSON(out *bytes.Buffer, d *Document) error {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	data, err := withWarnings(d.Data, d.Warnings)
	if err != nil {
		return err
	}
	err = encoder.Encode(data)
	for _, r := range encoded.String() { // JSON itself lets DEL and the C1 controls through
		if r != '\n' && isControl(r) {
			fmt.Fprintf(out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return err
}

func isControl(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// Printable writes the control characters of text as escapes.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if isControl(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Percent writes a share to three digits.
func Percent(share float64) string {
	switch percent := 100 * share; {
	case percent > 0 && percent < 0.01:
		return "<0.01%"
	case math.Abs(percent-math.Round(percent)) < 1e-9:
		return fmt.Sprintf("%.0f%%", percent)
	case percent < 9.995 || percent > 99.9:
		return fmt.Sprintf("%.2f%%", percent)
	default:
		return fmt.Sprintf("%.1f%%", percent)
	}
}

// Count writes a number with its thousands set apart.
func Count(n int) string {
	text := strconv.Itoa(n)
	for at := len(text) - 3; at > 0 && n > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Many writes a count and its noun, in the singular if it is 1.
func Many(n int, one, several string) string {
	if n == 1 {
		return "1 " + one
	}
	return Count(n) + " " + several
}

// List joins the first few texts and counts the rest.
func List(texts []string, most int) string {
	if len(texts) <= most {
		return strings.Join(texts, ", ")
	}
	return strings.Join(texts[:most], ", ") + " and " + Count(len(texts)-most) + " more"
}

func (t *Table) numeric(column int) bool {
	for _, row := range t.Rows {
		if strings.Trim(row[column], "0123456789.,%<-e+ ") != "" {
			return false
		}
	}
	return true
}

// share returns a bar's length between 0 and 1.
func (b Bars) share(value float64) float64 {
	full := b.Full
	for _, row := range b.Rows {
		for _, other := range row.Values {
			full = max(full, other)
		}
	}
	if full == 0 {
		return 0
	}
	return value / full
}
