package export

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/value"
)

// workbook streams one sheet straight into the output. excelize would keep a large one in a temporary file, which
// a killed process leaves behind. A cell is a string, a number or a time, and never a formula.
type workbook struct {
	out     io.Writer
	archive *zip.Writer
	sheet   *bufio.Writer // keeps its first error for Flush
	rows    int
}

const (
	schemas       = "http://schemas.openxmlformats.org/"
	relationships = schemas + "officeDocument/2006/relationships"
	spreadsheet   = `xmlns="` + schemas + `spreadsheetml/2006/main"`
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// The places of the styles, after the plain one.
const (
	dateStyle = iota + 1
	stampStyle
	timeStyle
)

// styles has the font, the two fills and the border that Excel and openpyxl take for granted.
const styles = `<styleSheet ` + spreadsheet + `><numFmts count="3">` +
	`<numFmt numFmtId="164" formatCode="yyyy\-mm\-dd"/><numFmt numFmtId="165" formatCode="yyyy\-mm\-dd\ hh:mm:ss"/>` +
	`<numFmt numFmtId="166" formatCode="hh:mm:ss"/></numFmts>` +
	`<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
	`<fills count="2"><fill><patternFill patternType="none"/></fill>` +
	`<fill><patternFill patternType="gray125"/></fill></fills>` +
	`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
	`<cellStyleXfs count="1"><xf numFmtId="0"/></cellStyleXfs>` +
	`<cellXfs count="4"><xf numFmtId="0" xfId="0"/><xf numFmtId="164" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="165" xfId="0" applyNumberFormat="1"/><xf numFmtId="166" xfId="0" applyNumberFormat="1"/></cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

func (w *workbook) start(names []string) error {
	links := func(inner string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + inner + `</Relationships>`
	}
	link := func(id, kind, target string) string {
		return `<Relationship Id="` + id + `" Type="` + relationships + "/" + kind + `" Target="` + target + `"/>`
	}
	part := func(name, kind string) string {
		return `<Override PartName="/xl/` + name + `.xml" ContentType="` + contentType + kind + `+xml"/>`
	}
	w.archive = zip.NewWriter(w.out)
	for _, file := range [][2]string{
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			part("workbook", "sheet.main") + part("styles", "styles") + part("worksheets/sheet1", "worksheet") + `</Types>`},
		{"_rels/.rels", links(link("rId1", "officeDocument", "xl/workbook.xml"))},
		{"xl/_rels/workbook.xml.rels", links(
			link("rId1", "worksheet", "worksheets/sheet1.xml") + link("rId2", "styles", "styles.xml"),
		)},
		{"xl/workbook.xml", `<workbook ` + spreadsheet + ` xmlns:r="` + relationships + `">` +
			`<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
		{"xl/styles.xml", styles},
		{"xl/worksheets/sheet1.xml", `<worksheet ` + spreadsheet + `><sheetData>`},
	} {
		entry, err := w.archive.Create(file[0])
		if err != nil {
			return err
		}
		if _, err := io.WriteString(entry, xml.Header+file[1]); err != nil {
			return err
		}
		w.sheet = bufio.NewWriter(entry)
	}
	header := &ingest.Table{}
	for _, name := range names {
		header.Columns = append(header.Columns, &ingest.Column{Name: name, Values: []string{name}, Codes: []uint32{0}})
	}
	return w.write(header)
}

func (w *workbook) write(table *ingest.Table) error {
	if w.archive == nil {
		if err := w.start(table.Names()); err != nil {
			return err
		}
	}
	if w.rows+table.Rows() > excelize.TotalRows || len(table.Columns) > excelize.MaxColumns {
		return fmt.Errorf(
			"an Excel sheet holds at most %d rows and %d columns; write .csv or .parquet instead",
			excelize.TotalRows,
			excelize.MaxColumns,
		)
	}
	cells := make([][]string, len(table.Columns))
	letters := make([]string, len(table.Columns))
	for c, column := range table.Columns {
		letters[c], _ = excelize.ColumnNumberToName(c + 1) // within the limit
		storage := column.Storage
		if column.Means && storage == "" {
			storage = "float64"
		}
		for code := range uint32(len(column.Values)) {
			if utf8.RuneCountInString(column.Text(code)) > excelize.TotalCellChars {
				return fmt.Errorf(
					"column %q has a value longer than the %d characters that Excel holds; write .csv or .parquet instead",
					column.Name,
					excelize.TotalCellChars,
				)
			}
			cells[c] = append(cells[c], cellXML(column.Text(code), storage))
		}
	}
	for row := range table.Rows() {
		w.rows++
		number := strconv.Itoa(w.rows)
		_, _ = w.sheet.WriteString(`<row r="` + number + `">`)
		for c, column := range table.Columns {
			_, _ = w.sheet.WriteString(`<c r="` + letters[c] + number + `"` + cells[c][column.Codes[row]])
		}
		_, _ = w.sheet.WriteString(`</row>`)
	}
	return w.sheet.Flush()
}

// unwritable matches the control characters that XML lacks, and the start of text that looks like their escape.
var unwritable = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f]|_x[0-9A-Fa-f]{4}_`)

// serial returns a value as the number that a sheet stores, with its style. It fails for any that would change on the way.
func serial(text, storage string) (number string, style int, ok bool) {
	const (
		mostDigits  = 1e15  // of a whole number
		daysTo1970  = 25569 // from the start of Excel's calendar
		firstSerial = 61    // it counts a 29 February 1900, so earlier days are off by one
		finest      = 3     // decimals of a second
	)
	write := func(days float64) string { return strconv.FormatFloat(days, 'f', -1, 64) }

	switch kind, _, _ := strings.Cut(strings.TrimRight(storage, "0123456789"), "("); kind {
	case "int", "uint", "float", "decimal", "numeric":
		read, err := strconv.ParseFloat(text, 64)
		finiteFloat := kind == "float" && !math.IsInf(read, 0) && !math.IsNaN(read)
		return write(read), 0, err == nil && (math.Abs(read) < mostDigits || finiteFloat)
	case "time":
		clock, isTime := value.ReadClock(text)
		within := clock.Seconds >= 0 && clock.Seconds < value.SecondsPerDay && clock.Decimals <= finest
		return write(clock.Seconds / value.SecondsPerDay), timeStyle, isTime && within
	case "date", "timestamp":
		at, err := time.Parse(time.DateTime, text)
		if style = stampStyle; len(text) == len(time.DateOnly) {
			at, err = time.Parse(time.DateOnly, text)
			style = dateStyle
		}
		days := daysTo1970 + float64(at.UnixMilli())/(1000*value.SecondsPerDay)
		return write(days), style, err == nil && days >= firstSerial && at.Nanosecond()%1e6 == 0
	}
	return "", 0, false
}

// cellXML returns a cell from after its place on.
func cellXML(text, storage string) string {
	if text == "" {
		return "/>" // an empty string would count as a value
	}
	if number, style, ok := serial(text, storage); ok {
		return fmt.Sprintf(` s="%d"><v>%s</v></c>`, style, number)
	}

	var escaped strings.Builder
	writable := unwritable.ReplaceAllStringFunc(text, func(match string) string {
		return fmt.Sprintf("_x%04X_", match[0]) + match[1:]
	})
	_ = xml.EscapeText(&escaped, []byte(writable)) // a Builder cannot fail
	return ` t="inlineStr"><is><t xml:space="preserve">` + escaped.String() + "</t></is></c>"
}

func (w *workbook) finish() error {
	if w.archive == nil {
		return errEmpty
	}
	_, _ = w.sheet.WriteString("</sheetData></worksheet>")
	return errors.Join(w.sheet.Flush(), w.archive.Close())
}

func (w *workbook) release() {}
