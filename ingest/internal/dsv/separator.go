package dsv

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/kithdata/kith/internal/values/remedy"
)

// Separators are the ones that detection tries.
const Separators = ",;\t|"

var declaration = regexp.MustCompile(`^"?(?i:sep)=([ -~\t])"?[ ,;\t|]*[\r\n]`)

// Declared returns the separator that Excel's sep= line names, or 0.
func Declared(sample []byte) byte {
	if match := declaration.FindSubmatch(sample); match != nil {
		return match[1][0]
	}
	return 0
}

// Records splits up to 200 whole records off a sample, trimmed but not decoded.
// An empty row is nil. It stops silently at an error, which a real read reports.
func Records(sample []byte, separator byte) [][]string {
	scanner := NewScanner(bytes.NewReader(sample), separator, sampleSize, sampleSize)
	var records [][]string
	for len(records) < 200 {
		cells, err := scanner.Next()
		if err != nil || len(sample) == sampleSize && scanner.start == sampleSize && len(records) > 0 {
			break
		}
		var record []string
		if !scanner.Blank() {
			for _, cell := range cells {
				record = append(record, Trim(string(cell)))
			}
		}
		records = append(records, record)
	}
	return records
}

// UsualWidth returns the commonest number of cells, and how many records have it.
func UsualWidth(records [][]string) (width, count int) {
	counts := map[int]int{}
	for _, record := range records {
		if len(record) == 0 {
			continue
		}
		counts[len(record)]++
		if n := counts[len(record)]; n > count || n == count && len(record) > width {
			width, count = len(record), n
		}
	}
	return width, count
}

// TableSeparator returns the separator that cuts the most lines into the same
// number of cells. A file of one column gets a comma.
func TableSeparator(sample []byte) (byte, error) {
	best := byte(',')
	rival := byte(0)
	bestWidth := 0
	bestCount := 0
	for _, separator := range []byte(Separators) {
		records := Records(sample, separator)
		width, count := UsualWidth(records)
		if width < 2 && len(records) > 0 && len(records[0]) > 1 {
			width, count = len(records[0]), 1 // only the header is cut: let the read report ragged rows
		}
		switch {
		case width < 2:
		case count == bestCount && width == bestWidth:
			rival = separator
		case count > bestCount || count == bestCount && width > bestWidth:
			best = separator
			rival = 0
			bestWidth = width
			bestCount = count
		}
	}
	if rival != 0 {
		unsettled := remedy.New(remedy.Separator, "", fmt.Sprintf("both %q and %q could separate the columns", best, rival))
		for _, separator := range []byte{best, rival} {
			name := strings.Replace(string(separator), "\t", "tab", 1)
			unsettled.Remedies = append(unsettled.Remedies, remedy.Remedy{Setting: "separator", Value: name})
		}
		return 0, unsettled.Advising("choose with --separator")
	}
	return best, nil
}

// ListSeparator returns the separator that cuts the most lines at all, for
// files whose lines differ in length, or fallback if none does.
func ListSeparator(sample []byte, fallback byte) byte {
	best, most := fallback, 0
	for _, separator := range []byte(";\t|,") {
		cut := 0
		for _, record := range Records(sample, separator) {
			if len(record) > 1 {
				cut++
			}
		}
		if cut > most {
			best, most = separator, cut
		}
	}
	return best
}
