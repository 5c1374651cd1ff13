package profile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
)

// mostListedRows is how many rows of one kind a profile names.
const mostListedRows = 500

// totals looks for rows that sum others up: by a label such as "Total", or by holding the sums of the rows above.
type totals struct {
	labelled map[string][]int // rows, by the column of the label
	sums     []float64        // of each column, the last row included
	last     []string
	plain    []bool // all values of the column are plain numbers or missing
}

func (t *totals) add(batch *ingest.Table, rowsBefore int) {
	if t.labelled == nil {
		t.labelled = map[string][]int{}
		t.sums = make([]float64, len(batch.Columns))
		t.last = make([]string, len(batch.Columns))
		t.plain = slices.Repeat([]bool{true}, len(batch.Columns))
	}
	for c, column := range batch.Columns {
		t.last[c] = column.Text(column.Codes[len(column.Codes)-1])
		numbers := make([]float64, len(column.Values))
		labels := map[uint32]bool{}
		for code, text := range column.Values {
			if mayLabelTotals(text) && totalsLabel.MatchString(text) {
				labels[uint32(code)] = true
			} else if t.plain[c] && !column.Missing(uint32(code)) {
				var err error
				numbers[code], err = strconv.ParseFloat(text, 64)
				t.plain[c] = err == nil
			}
		}
		for row := 0; row < len(column.Codes) && (t.plain[c] || len(labels) > 0); row++ {
			t.sums[c] += numbers[column.Codes[row]]
			if len(labels) > 0 && labels[column.Codes[row]] && len(t.labelled[column.Name]) <= mostListedRows {
				t.labelled[column.Name] = append(t.labelled[column.Name], rowsBefore+row+1)
			}
		}
	}
}

// mayLabelTotals spares most values the regular expression.
func mayLabelTotals(text string) bool {
	if len(text) < 3 || len(text) > 40 {
		return false
	}
	end := text[len(text)-1] | 0x20
	return end == 'l' || strings.IndexByte("tsgoam", text[0]|0x20) >= 0 && !strings.Contains(text, "@")
}

// findTotals returns the rows that are not people, and the column that shows it.
func (s *Scanner) findTotals() (rows []int, column string) {
	if rows = s.findFootnotes(); rows != nil {
		column = s.columns[0].sample.Name
	}
	for _, t := range s.columns {
		if labelled := s.totals.labelled[t.sample.Name]; s.areTotals(t, labelled) {
			rows = append(rows, labelled...)
			column = cmp.Or(column, t.sample.Name)
		}
	}
	sums, blanks, name := 0, 0, ""
	for c, t := range s.columns {
		last, err := strconv.ParseFloat(s.totals.last[c], 64)
		switch above := s.totals.sums[c] - last; {
		case s.totals.last[c] == "" && t.missing == 1:
			blanks++
		case err == nil && s.totals.plain[c] && t.singles > 0 && last > 0 && math.Abs(above-last) <= 1e-4*last:
			sums++
			name = cmp.Or(name, t.sample.Name)
		}
	}
	// In a few rows, one number is often the sum of the others by chance.
	if sums > 0 && s.rows > 2 && (sums+blanks > 1 || s.rows > 10) && !slices.Contains(rows, s.rows) &&
		(blanks > 0 || sums > 1 || s.rows > 30) {
		rows = append(rows, s.rows)
		column = cmp.Or(column, name)
	}
	slices.Sort(rows)
	return slices.Compact(rows), column
}

// areTotals tells rows of totals from a category such as "total hip replacement" or "all".
func (s *Scanner) areTotals(t *tally, rows []int) bool {
	if len(rows) == 0 || len(rows) > mostListedRows || len(rows) > 1 && 3*len(rows) > s.rows {
		return false
	}
	withGaps := 0
	for _, row := range rows {
		if slices.ContainsFunc(s.columns, func(other *tally) bool { return slices.Contains(other.missingRows, row) }) {
			withGaps++
		}
	}
	atEnd := rows[0] > s.rows-len(rows)-2 || len(rows) == 1 && rows[0] == 1
	exact := slices.ContainsFunc(t.sample.Values, func(text string) bool { return bareTotal.MatchString(text) })
	amongOwnValues := 2*t.singles > t.filled
	// Subtotals are labelled at the start of their rows. Further on, "total hysterectomy" is a record's own text.
	const labelColumns = 3
	subtotals := len(rows) > 1 && slices.Index(s.columns, t) < labelColumns
	return withGaps == len(rows) && (exact || atEnd || subtotals) ||
		atEnd && (exact || amongOwnValues || t.distinct > sampleValues) ||
		exact && amongOwnValues
}

var bareTotal = regexp.MustCompile(`(?i)^((grand|sub)[ -]?)?(totals?|totaal|sum|summe|gesamt):?$`)
