package ingest

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/kithdata/kith/internal/values/value"
)

var (
	// formatLiteral matches what a number format prints as it is, or uses for colour, conditions and padding.
	formatLiteral = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	elapsedTime   = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)
	codeFormat    = regexp.MustCompile(`^[- ()/+]*[0#]([- ()/]*[0#])+\)?$`)
	formatPadding = regexp.MustCompile(`\[[^\]]*\]|[_*].|["\\]`)
)

type cellKind int

const (
	numberCell cellKind = iota
	dateCell
	durationCell
	minutesCell // a duration without hours
	codeCell    // digits with leading zeros or separators
)

func kindOf(style *excelize.Style) cellKind {
	if style.CustomNumFmt == nil {
		switch id := style.NumFmt; {
		case id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58:
			return dateCell
		case id == 45 || id == 47:
			return minutesCell
		case id >= 18 && id <= 21 || id == 46:
			return durationCell
		}
		return numberCell
	}
	format, _, _ := strings.Cut(*style.CustomNumFmt, ";")
	bare := strings.ReplaceAll(strings.ToLower(formatLiteral.ReplaceAllString(format, "")), "general", "")
	switch {
	case strings.ContainsAny(bare, "dy"):
		return dateCell
	case strings.Contains(bare, "h") || strings.Contains(strings.ToLower(format), "[h"):
		return durationCell
	case strings.Contains(bare, "s") || elapsedTime.MatchString(format):
		return minutesCell
	case strings.Contains(bare, "m"):
		return dateCell
	case codeFormat.MatchString(bare) && strings.ContainsAny(formatPadding.ReplaceAllString(format, ""), "0-"):
		return codeCell
	}
	return numberCell
}

// cellReader reads the cells of a sheet whose display differs from their stored value.
type cellReader struct {
	book     *excelize.File
	sheet    string
	from1904 bool
	minutes  map[int]bool // by column; see sheet
	rounded  []roundedCell
}

// roundedCell is a number that lost digits beyond those that Excel shows.
type roundedCell struct {
	row, column int
	exact       string
}

func newCellReader(book *excelize.File, sheet string) *cellReader {
	properties, _ := book.GetWorkbookProps() // without any, days count from 1900
	from1904 := properties.Date1904 != nil && *properties.Date1904
	return &cellReader{book: book, sheet: sheet, from1904: from1904, minutes: map[int]bool{}}
}

// styledValue returns what a cell means. A format may hide part of a time, but the value keeps it.
func (r *cellReader) styledValue(row, column int, stored, shown string) string {
	// A duration of over a year is a date and time, of which the format shows only the time.
	const longestDuration = 366

	number, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsInf(number, 0) || math.IsNaN(number) {
		return stored
	}
	cell, _ := excelize.CoordinatesToCellName(column+1, row+1) // the cell was just read
	id, _ := r.book.GetCellStyle(r.sheet, cell)
	kind := numberCell
	style, err := r.book.GetStyle(id)
	if err == nil {
		kind = kindOf(style)
	}

	isTime := kind == durationCell || kind == minutesCell
	elapsed := isTime && (style.NumFmt == 46 || style.CustomNumFmt != nil && elapsedTime.MatchString(*style.CustomNumFmt))
	switch {
	case shown == "TRUE" || shown == "FALSE":
		return shown
	case isTime && (elapsed || number <= longestDuration):
		r.minutes[column] = r.minutes[column] || kind == minutesCell
		return durationText(number, kind, strings.Count(shown, ":") > 1)
	case kind == codeCell && number >= 0 && number == math.Floor(number) && number < 1e15:
		return spellCode(*style.CustomNumFmt, strconv.FormatFloat(number, 'f', 0, 64))
	case kind == dateCell || isTime:
		if day, err := excelize.ExcelDateToTime(math.Floor(number), r.from1904); err == nil {
			at := day.Add(durationOf(number - math.Floor(number)))
			return strings.TrimSuffix(at.Format(time.DateTime+".999"), " 00:00:00")
		}
	}
	if !strings.ContainsAny(stored, ".eE") {
		return stored
	}

	// Excel shows 15 digits; more are noise from binary fractions.
	short, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'g', 15, 64), 64)
	if short != number {
		r.rounded = append(r.rounded, roundedCell{row, column, strconv.FormatFloat(number, 'f', -1, 64)})
	}
	return strconv.FormatFloat(short, 'f', -1, 64)
}

// keepApart gives rounded numbers their digits back where a column stores different ones that would read alike.
func (r *cellReader) keepApart(records [][]string) {
	type shownAs struct {
		column int
		text   string
	}
	exacts, mixed := map[shownAs]string{}, map[shownAs]bool{}
	isRounded := map[[2]int]bool{}
	for _, cell := range r.rounded {
		key := shownAs{cell.column, records[cell.row][cell.column]}
		mixed[key] = mixed[key] || exacts[key] != "" && exacts[key] != cell.exact
		exacts[key], isRounded[[2]int{cell.row, cell.column}] = cell.exact, true
	}

	for row := 0; row < len(records) && len(exacts) > 0; row++ {
		for column, text := range records[row] {
			if key := (shownAs{column, text}); exacts[key] != "" && !isRounded[[2]int{row, column}] {
				mixed[key] = true
			}
		}
	}
	for _, cell := range r.rounded {
		if mixed[shownAs{cell.column, records[cell.row][cell.column]}] {
			records[cell.row][cell.column] = cell.exact
		}
	}
}

// durationOf counts in milliseconds, the finest that Excel shows.
func durationOf(days float64) time.Duration {
	return time.Duration(math.Round(days*value.SecondsPerDay*1000)) * time.Millisecond
}

// durationText writes hours, or else minutes, however many they are, and seconds if there are any or they are wanted.
func durationText(days float64, kind cellKind, withSeconds bool) string {
	length, sign := durationOf(math.Abs(days)), ""
	if days < 0 {
		sign = "-"
	}
	seconds := time.Time{}.Add(length % time.Minute).Format(":05.999")

	if kind == minutesCell {
		return fmt.Sprintf("%s%02d%s", sign, length/time.Minute, seconds)
	}
	if seconds == ":00" && !withSeconds {
		seconds = ""
	}
	return fmt.Sprintf("%s%02d:%02d%s", sign, length/time.Hour, length/time.Minute%60, seconds)
}

// spellCode fills the places of a format with digits from the right.
// Of several sections it takes the first with enough places.
func spellCode(format, digits string) string {
	var places string
	for section := range strings.SplitSeq(format, ";") {
		own := formatPadding.ReplaceAllString(section, "")
		if places == "" ||
			strings.Count(places, "0")+strings.Count(places, "#") < len(digits) && len(own) > len(places) &&
				strings.Contains(format, "[<") {
			places = own
		}
	}
	var code []byte
	first := strings.IndexAny(places, "0#")
	for i, place := range slices.Backward([]byte(places)) {
		switch {
		case place != '0' && place != '#':
			code = append(code, place)
		case digits != "":
			taken := len(digits) - 1
			if i == first {
				taken = 0
			}
			for _, digit := range slices.Backward([]byte(digits[taken:])) {
				code = append(code, digit)
			}
			digits = digits[:taken]
		case place == '0':
			code = append(code, '0')
		}
	}
	slices.Reverse(code)
	return string(code)
}
