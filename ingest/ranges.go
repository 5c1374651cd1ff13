package ingest

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/internal/values/value"
)

// gridPoint is a value counted in steps of the column's last decimal place.
type gridPoint struct {
	steps int64
	code  int
}

// numberGrid holds the numbers of a column exactly, so that no label is untrue through rounding.
type numberGrid struct {
	points   []gridPoint // ascending
	decimals int
	rounded  bool // some value has more decimals than the grid
	labels   [][]string
	levels   []int // the most values in a range of each level, ascending
}

// rangeLabels returns the ranges around each value, narrowest first. A blank
// stands for the value itself.
//
// A power of ten splits into halves, a half into 2 and 3 tenths, and those
// into tenths. Each level takes the widest such ranges that hold no more than
// its share of the distinct values, so ranges are narrow where values are dense.
func rangeLabels(plain []string) [][]string {
	g := &numberGrid{labels: make([][]string, len(plain))}
	if !g.place(plain) {
		return g.labels
	}
	for most := len(g.points); most > 1; most = (most*2 + 1) / 3 {
		g.levels = append(g.levels, most)
		if most > 256 {
			most = most * 3 / 4 // halve from here
		}
	}
	slices.Reverse(g.levels)
	for _, point := range g.points {
		g.labels[point.code] = make([]string, len(g.levels))
	}
	width := int64(10)
	for width <= max(-g.points[0].steps, g.points[len(g.points)-1].steps) {
		width *= 10
	}
	negative, _ := slices.BinarySearchFunc(
		g.points,
		0,
		func(p gridPoint, steps int64) int { return cmp.Compare(p.steps, steps) },
	)
	g.split(g.points[:negative], -width, width, len(g.levels))
	g.split(g.points[negative:], 0, width, len(g.levels))
	return g.labels
}

// place fills the grid, and reports false if the numbers are too large for it.
func (g *numberGrid) place(plain []string) bool {
	const mostDecimals = 9
	largest := 0.0
	for _, text := range plain {
		number, _ := strconv.ParseFloat(text, 64)
		largest = max(largest, number, -number)
		if strings.ContainsAny(text, "eE") {
			text = strconv.FormatFloat(number, 'f', -1, 64)
		}
		_, fraction, _ := strings.Cut(text, ".")
		g.decimals = max(g.decimals, min(mostDecimals, len(strings.TrimRight(fraction, "0"))))
	}
	scale := int64(1)
	for decimals := range g.decimals {
		if largest*float64(scale) > 1e16 {
			g.decimals = decimals
			break
		}
		scale *= 10
	}
	if largest > 9e17 {
		return false
	}
	var exact big.Rat
	var steps, rest big.Int
	for code, text := range plain {
		if _, ok := exact.SetString(text); ok {
			steps.DivMod(steps.Mul(exact.Num(), big.NewInt(scale)), exact.Denom(), &rest)
			g.points = append(g.points, gridPoint{steps.Int64(), code})
			g.rounded = g.rounded || rest.Sign() != 0
		}
	}
	slices.SortFunc(g.points, func(a, b gridPoint) int { return cmp.Compare(a.steps, b.steps) })
	return len(g.points) > 0
}

// split labels the points in [low, low+width) at the levels below open.
func (g *numberGrid) split(points []gridPoint, low, width int64, open int) {
	if len(points) == 0 {
		return
	}
	unit := int64(1)
	for unit*10 < width {
		unit *= 10
	}
	cut := low + map[int64]int64{10: 5, 5: 2, 3: 1, 2: 1}[width/unit]*unit
	left, _ := slices.BinarySearchFunc(
		points,
		cut,
		func(p gridPoint, steps int64) int { return cmp.Compare(p.steps, steps) },
	)
	if width == 1 || left > 0 && left < len(points) {
		label := g.label(low, width)
		for ; open > 0 && (len(points) <= g.levels[open-1] || width == 1); open-- {
			for _, point := range points {
				g.labels[point.code][open-1] = label
				if len(points) == 1 {
					g.labels[point.code][open-1] = "" // the value itself
				}
			}
		}
	}
	if open > 0 {
		g.split(points[:left], low, cut-low, open)
		g.split(points[left:], cut, low+width-cut, open)
	}
}

func (g *numberGrid) label(low, width int64) string {
	high := low + width - 1
	if g.rounded {
		high++
	}
	return "[" + g.format(low) + ".." + g.format(high) + "]"
}

func (g *numberGrid) format(steps int64) string {
	if g.decimals == 0 {
		return strconv.FormatInt(steps, 10)
	}
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(g.decimals)), nil)
	text := new(big.Rat).SetFrac(big.NewInt(steps), scale).FloatString(g.decimals)
	return value.WithoutTrailingZeros(text)
}
