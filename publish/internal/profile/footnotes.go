package profile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
)

var footnoteStart = regexp.MustCompile(
	`(?i)^([*†‡©]|\(?\d+ (rows?|records?)\b|page \d|(sources?|quelle|notes?|footnotes?|filters?|key|legend) ?:|` +
		`(generated|exported|printed|created|downloaded|copyright|confidential|end of)\b)`,
)

// footnotes appends the rows that hold nothing but a remark in their first cell.
func footnotes(rows []int, batch *ingest.Table, rowsBefore int) []int {
	if len(batch.Columns) < 3 {
		return rows
	}
	first := batch.Columns[0]
	for r := 0; r < batch.Rows() && len(rows) <= mostListedRows; r++ {
		if slices.ContainsFunc(batch.Columns[1:], func(c *ingest.Column) bool { return !c.Missing(c.Codes[r]) }) {
			continue
		}
		text := first.Text(first.Codes[r])
		if text != ingest.Star && (footnoteStart.MatchString(text) || shapeOf(text).isSentence(text)) {
			rows = append(rows, rowsBefore+r+1)
		}
	}
	return rows
}

// ruledLines appends the rows that hold nothing but dashes, as under a header or for columns without a unit.
func ruledLines(rows []int, batch *ingest.Table, rowsBefore int) []int {
	if len(batch.Columns) < 3 {
		return rows
	}
	for r := 0; r < batch.Rows() && len(rows) <= mostListedRows; r++ {
		isFilled := func(c *ingest.Column) bool { return c.Text(c.Codes[r]) != "" }
		saysMore := func(c *ingest.Column) bool { return strings.Trim(c.Text(c.Codes[r]), "-–—=_: ") != "" }
		if !slices.ContainsFunc(batch.Columns, saysMore) && slices.ContainsFunc(batch.Columns, isFilled) {
			rows = append(rows, rowsBefore+r+1)
		}
	}
	return rows
}

// findFootnotes returns them, unless the first column has prose in other rows too, and the
// ruled lines, unless they are so many that a dash must stand for a missing value.
func (s *Scanner) findFootnotes() (rows []int) {
	if len(s.footnotes) <= mostListedRows && s.columns[0].sentenceRows <= len(s.footnotes) {
		rows = append(rows, s.footnotes...)
	}
	if len(s.ruledLines) <= mostListedRows {
		rows = append(rows, s.ruledLines...)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}
