package document

import (
	"fmt"
	"math"
)

// Comparison draws estimates side by side, with their intervals. Each row has a scale of its own, with 0 in the middle.
type Comparison struct {
	Title  string
	Series [2]string
	Rows   []Compared
}

// Compared is one quantity in both series.
type Compared struct {
	Label     string
	Estimates [2]*Estimate // nil if a series has none
	Texts     [2]string
	Note      string
}

// Estimate is a number within its interval.
type Estimate struct{ Value, Low, High float64 }

// At places a number in the row's picture, as a share of its width.
func (c Compared) At(number float64) string {
	// Half of the width, less a margin for the marks.
	const reach = 47

	farthest := math.SmallestNonzeroFloat64
	for _, e := range c.Estimates {
		if e != nil {
			farthest = max(farthest, math.Abs(e.Low), math.Abs(e.High))
		}
	}
	return fmt.Sprintf("%.2f%%", 50+reach*number/farthest)
}

func (c *Comparison) table() *Table {
	t := &Table{Header: []string{c.Title, c.Series[0], c.Series[1], ""}}
	for _, row := range c.Rows {
		t.Rows = append(t.Rows, []string{row.Label, row.Texts[0], row.Texts[1], row.Note})
	}
	return t
}
