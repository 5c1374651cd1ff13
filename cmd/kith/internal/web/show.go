package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/values/index"
)

// longestShown is how many characters of a cell the page gets.
const longestShown = 120

func shorten(text string) string {
	if runes := []rune(text); len(runes) > longestShown {
		return string(runes[:longestShown]) + "…"
	}
	return text
}

// rowsOf returns some rows of a table, or as many of them as it has.
func rowsOf(table *ingest.Table, from, count int) (rows [][]string) {
	for row := max(0, from); row < min(from+count, table.Rows()); row++ {
		var cells []string
		for _, column := range table.Columns {
			cells = append(cells, shorten(column.Text(column.Codes[row])))
		}
		rows = append(rows, cells)
	}
	return rows
}

// samples gives the first few values of a column.
func samples(column *ingest.Column) []string {
	const most = 3
	values := []string{}
	for code := uint32(0); int(code) < len(column.Values) && len(values) < most; code++ {
		if !column.Missing(code) {
			values = append(values, shorten(column.Values[code]))
		}
	}
	return values
}

// bar is a value, or a range of values, and its rows.
type bar struct {
	Label string `json:"label"`
	Rows  int    `json:"rows"`
}

// distribution gives ten equal ranges of a column of numbers, or else its ten commonest values.
func distribution(column *ingest.Column) (bars []bar) {
	const most = 10
	counts := index.Counts(column.Codes, len(column.Values))
	s, _ := column.Scale() // an unclear column has no value on its scale
	numbers := map[int]float64{}
	low, high := math.Inf(1), math.Inf(-1)
	for code, place := range s.Places {
		if place.OnScale && s.Numeric() {
			numbers[code] = place.Low
			low, high = min(low, place.Low), max(high, place.Low)
		}
	}

	if width := (high - low) / most; len(numbers) > most && width > 0 && !math.IsInf(width, 0) {
		for i := range most {
			bars = append(bars, bar{Label: fmt.Sprintf("%.4g to %.4g", low+float64(i)*width, low+float64(i+1)*width)})
		}
		for code, number := range numbers {
			bars[min(most-1, int((number-low)/width))].Rows += counts[code]
		}
		return bars
	}
	codes := index.Sequence(len(counts))
	slices.SortStableFunc(codes, func(a, b int32) int { return counts[b] - counts[a] })
	for _, code := range codes[:min(most, len(codes))] {
		bars = append(bars, bar{cmp.Or(shorten(column.Text(uint32(code))), "(blank)"), counts[code]})
	}
	return bars
}

// questionsAmong returns the warnings whose fixes are the answers to how a file is read.
func questionsAmong(warnings ...document.Warning) (questions []document.Warning) {
	answers := []string{"type", "date-order", "header", "no-header", "skip", "separator", "sheet", "table"}
	for _, warning := range warnings {
		isAnswer := func(fix document.Fix) bool {
			return slices.Contains(answers, fix.Action) && (fix.Value != "" || strings.HasSuffix(fix.Action, "header"))
		}
		if warning.Advice != nil && len(warning.Fixes) > 1 && slices.ContainsFunc(warning.Fixes, isAnswer) {
			questions = append(questions, warning)
		}
	}
	return questions
}
