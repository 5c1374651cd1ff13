package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/value"
)

// heading is where a table starts among the first records of a text file or sheet.
type heading struct {
	start int // records above the header, or above the first row if there is none
	width int // columns, without the empty trailing ones
	extra int // records below the header that describe the columns
	notes []string
}

// usedWidth is the number of cells up to the last that is not empty.
func usedWidth(record []string) int {
	width := len(record)
	for width > 0 && record[width-1] == "" {
		width--
	}
	return width
}

// findHeading looks past titles and empty rows, which are nil.
func findHeading(records [][]string, options Options) (heading, error) {
	h := heading{start: slices.IndexFunc(records, func(record []string) bool { return record != nil })}
	if h.start < 0 {
		return h, errors.New("no rows")
	}
	if !options.Header && !options.NoHeader {
		if title := titleLength(records[h.start:]); title > 0 {
			h.start += title
			h.notes = append(
				h.notes,
				fmt.Sprintf(
					"passed over a title of %d line(s) above the header; --header keeps the first line as the header",
					title,
				),
			)
		}
	}
	first, rows := records[h.start], records[h.start+1:]
	h.width = max(1, usedWidth(first))
	for _, row := range rows {
		h.width = max(h.width, min(len(first), usedWidth(row)))
	}
	if !options.Header && !options.NoHeader {
		h.extra = extraHeaderRows(rows)
		rows = rows[h.extra:]
	}
	if h.extra > 0 {
		h.notes = append(
			h.notes,
			fmt.Sprintf("skipped %d extra header row(s) of question text or units; --header keeps them as rows", h.extra),
		)
	}
	if !options.Header && !options.NoHeader && looksLikeData(first[:h.width], rows) {
		// Taken for a header, a person's row would be published as it is.
		return h, remedy.New(remedy.Header, "", "the first row looks like data, not column names",
			Remedy{Setting: "no-header"}, Remedy{Setting: "header"})
	}
	if !options.Header && !options.NoHeader && h.extra == 0 && len(rows) > 1 && slices.Contains(first[1:h.width], "") &&
		namesNumbers(rows[0], rows[1], h.width) {
		return h, remedy.New(remedy.TwoHeaders, "", "the header seems to have two rows",
			Remedy{Setting: "skip", Value: strconv.Itoa(options.Skip + h.start + 1)}, Remedy{Setting: "header"}).
			Advising(fmt.Sprintf("pass over the first with --skip %d, or keep it with --header", options.Skip+h.start+1))
	}
	return h, nil
}

// namesNumbers reports whether a row is text in every column, above a row that has numbers or dates.
func namesNumbers(row, below []string, width int) bool {
	return len(row) >= width && !slices.Contains(row[:width], "") && !slices.ContainsFunc(row, value.IsData) &&
		slices.ContainsFunc(below, value.IsData)
}

// titleLength counts the records above the first that could be a header of
// full width, provided each is one cell of text or an empty row sets them off.
func titleLength(records [][]string) int {
	trimmed := make([][]string, len(records))
	for i, record := range records {
		trimmed[i] = record[:usedWidth(record)]
	}
	width, _ := dsv.UsualWidth(trimmed)
	at := slices.IndexFunc(trimmed, func(record []string) bool { return len(record) >= width })
	if width < 2 || at < 1 || at > 20 || slices.ContainsFunc(trimmed[at], value.IsData) {
		return 0
	}
	if records[at-1] != nil && slices.ContainsFunc(trimmed[:at], func(record []string) bool { return len(record) > 1 }) {
		return 0
	}
	return at
}
