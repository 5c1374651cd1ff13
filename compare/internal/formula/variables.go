package formula

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// Side is one of the two tables.
type Side int

// The sides.
const (
	Original Side = iota
	Release
)

// variable is a column or an expression. It is a number in each row, or a factor.
type variable struct {
	name string
	uses []*aligned.Column

	numbers [2][]float64 // of each row of each side; NaN if it is missing

	factor *aligned.Column
	levels []int32           // the ranks of the factor's values, the reference first
	level  []int32           // of each rank, or None
	shares [][]aligned.Share // of each label among the levels
}

// variable returns the number of a variable, and adds it if it is new.
func (m *Model) variable(n *node) (int, error) {
	v, err := m.newVariable(n)
	if err != nil {
		return 0, err
	}

	at := slices.IndexFunc(m.variables, func(other *variable) bool { return other.name == v.name })
	if at < 0 {
		at = len(m.variables)
		m.variables = append(m.variables, v)
	}
	return at, nil
}

func (m *Model) newVariable(n *node) (v *variable, err error) {
	v = &variable{name: n.source}
	if v.uses, err = m.columnsIn(n); err != nil {
		return nil, err
	}
	if len(v.uses) == 0 {
		return nil, fmt.Errorf("%s names no column", n.source)
	}

	declared := n.kind == call && slices.Contains([]string{"factor", "as.factor", "C"}, n.text)
	if declared && n.arguments[0].kind != name {
		return nil, fmt.Errorf("%s takes the name of a column", n.text)
	}

	if n.kind == name {
		v.name = v.uses[0].Name
	}
	if declared || n.kind == name && isFactor(v.uses[0]) {
		v.factor = v.uses[0]
		return v, nil
	}

	v.numbers, err = m.rows(n)
	return v, err
}

// isFactor is true of text, and of codes that are shown by their labels.
func isFactor(column *aligned.Column) bool {
	return column.Ordered() == 0 || column.Kind == scale.Code && !value.IsData(column.Texts[0])
}

func (m *Model) columnsIn(n *node) (columns []*aligned.Column, err error) {
	if n.kind == name {
		column, err := m.find(n.text)
		return []*aligned.Column{column}, err
	}

	for _, argument := range n.arguments {
		more, err := m.columnsIn(argument)
		if err != nil {
			return nil, err
		}

		for _, column := range more {
			if !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	return columns, nil
}

// rows evaluates an expression for each row of both tables. A part with one column is evaluated
// for each value and then averaged under each label, so that the mean of age² is not the square of the mean.
func (m *Model) rows(n *node) (numbers [2][]float64, err error) {
	columns, _ := m.columnsIn(n) // newVariable has found them
	if len(columns) > 1 {
		return m.combineRows(n)
	}

	column := m.columns[0] // any serves for a constant
	if len(columns) == 1 {
		column = columns[0]
	}

	byRank, err := values(n, column)
	if err != nil {
		return numbers, err
	}
	byLabel := column.Averages(byRank)

	for _, rank := range column.Original {
		numbers[Original] = append(numbers[Original], byRank[rank])
	}
	for _, label := range column.Released {
		numbers[Release] = append(numbers[Release], byLabel[label])
	}
	return numbers, nil
}

func (m *Model) combineRows(n *node) (numbers [2][]float64, err error) {
	var arguments [2][][]float64
	for _, argument := range n.arguments {
		if numbers, err = m.rows(argument); err != nil {
			return numbers, err
		}
		for side := range arguments {
			arguments[side] = append(arguments[side], numbers[side])
		}
	}

	for side := range arguments {
		if numbers[side], err = apply(n, arguments[side]); err != nil {
			return numbers, err
		}
	}
	return numbers, nil
}

// values evaluates an expression of one column for each of its values.
func values(n *node, column *aligned.Column) ([]float64, error) {
	switch {
	case n.kind == number:
		return slices.Repeat([]float64{n.number}, len(column.Texts)), nil
	case n.kind == quoted:
		return nil, fmt.Errorf("a text such as %s can only follow a column and == or !=", n.source)
	case n.kind == name && column.Ordered() == 0:
		return nil, fmt.Errorf("%s holds no numbers", n.source)
	case n.kind == name:
		special := slices.Repeat([]float64{math.NaN()}, len(column.Texts)-len(column.Positions))
		return slices.Concat(column.Positions, special), nil
	case (n.text == "==" || n.text == "!=") && n.arguments[0].kind == name && n.arguments[1].kind == quoted:
		return matches(column, n.arguments[1].text, n.text == "==")
	}

	var arguments [][]float64
	for _, argument := range n.arguments {
		numbers, err := values(argument, column)
		if err != nil {
			return nil, err
		}
		arguments = append(arguments, numbers)
	}
	return apply(n, arguments)
}

// matches compares each value of a column with a text.
func matches(column *aligned.Column, text string, equal bool) ([]float64, error) {
	if !slices.Contains(column.Texts, text) {
		return nil, fmt.Errorf("%s never holds %q", column.Name, text)
	}

	numbers := make([]float64, len(column.Texts))
	for rank, own := range column.Texts {
		numbers[rank] = truth((own == text) == equal)
		if column.Missing.Has(int32(rank)) {
			numbers[rank] = math.NaN()
		}
	}
	return numbers, nil
}

// apply works out an operator or a function, in place of its first argument. What is not finite is missing.
func apply(n *node, arguments [][]float64) ([]float64, error) {
	result, last := arguments[0], arguments[len(arguments)-1]

	operation := operationOf(n)
	if operation == nil {
		return nil, fmt.Errorf(
			"%s is not known in %s; the functions are I, factor, log, log2, log10, log1p, exp, sqrt and abs",
			n.text,
			n.source,
		)
	}

	for i, a := range result {
		result[i] = operation(a, last[i])
		if math.IsNaN(a+last[i]) || math.IsInf(result[i], 0) {
			result[i] = math.NaN()
		}
	}
	return result, nil
}

func operationOf(n *node) func(a, b float64) float64 {
	if len(n.arguments) == 1 {
		function := map[string]func(float64) float64{
			"I": func(a float64) float64 { return a }, "-": func(a float64) float64 { return -a },
			"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
			"exp": math.Exp, "sqrt": math.Sqrt, "abs": math.Abs,
		}[strings.TrimPrefix(n.text, "np.")]
		if function == nil {
			return nil
		}
		return func(a, _ float64) float64 { return function(a) }
	}

	return map[string]func(a, b float64) float64{
		"+":  func(a, b float64) float64 { return a + b },
		"-":  func(a, b float64) float64 { return a - b },
		"*":  func(a, b float64) float64 { return a * b },
		"/":  func(a, b float64) float64 { return a / b },
		"^":  math.Pow,
		"**": math.Pow,
		"==": func(a, b float64) float64 { return truth(a == b) },
		"!=": func(a, b float64) float64 { return truth(a != b) },
		"<":  func(a, b float64) float64 { return truth(a < b) },
		"<=": func(a, b float64) float64 { return truth(a <= b) },
		">":  func(a, b float64) float64 { return truth(a > b) },
		">=": func(a, b float64) float64 { return truth(a >= b) },
	}[n.text]
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// present reports whether a row has a value for the variable.
func (v *variable) present(side Side, row int) bool {
	switch {
	case v.factor == nil:
		return !math.IsNaN(v.numbers[side][row])
	case side == Original:
		return !v.factor.Missing.Has(v.factor.Original[row])
	default:
		return len(v.shares[v.factor.Released[row]]) > 0
	}
}

// findLevels lists the values of a factor in some rows of the original: numbers in order, and texts by the alphabet.
func (v *variable) findLevels(rows []int32) {
	column := v.factor
	v.level = slices.Repeat([]int32{aligned.None}, len(column.Texts))

	for _, row := range rows {
		if rank := column.Original[row]; v.level[rank] == aligned.None {
			v.level[rank] = 0
			v.levels = append(v.levels, rank)
		}
	}

	slices.SortFunc(v.levels, func(a, b int32) int {
		if min(a, b) < column.Ordered() {
			return cmp.Compare(a, b)
		}
		return cmp.Or(cmp.Compare(value.Folded(column.Texts[a]), value.Folded(column.Texts[b])), cmp.Compare(b, a))
	})
	for level, rank := range v.levels {
		v.level[rank] = int32(level)
	}

	v.shares = column.Spread(v.level)
}
