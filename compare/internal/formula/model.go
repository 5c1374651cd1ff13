package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/compare/internal/regression"
)

// Model is a formula with its data. Rows that lack one of its variables are left out, as in R.
type Model struct {
	// Names are those of the coefficients.
	Names []string

	columns   []*aligned.Column
	find      func(name string) (*aligned.Column, error)
	outcome   *variable
	variables []*variable
	intercept bool
	blocks    [][]coding // for each term
	complete  [2][]int32 // the rows of each side
}

// Intercept is the name of the constant's coefficient.
const Intercept = "(intercept)"

// coding is a variable's part in a term.
type coding struct {
	*variable
	skipped int32 // 1 if a factor's first level is the reference, and gets no coefficient
}

func (c coding) width() int {
	if c.factor == nil {
		return 1
	}
	return len(c.levels) - int(c.skipped)
}

// New reads a formula. Find looks up one of the columns by a name.
func New(text string, columns []*aligned.Column, find func(name string) (*aligned.Column, error)) (*Model, error) {
	tree, err := parse(text)
	if err != nil {
		return nil, err
	}
	if tree.kind != operator || tree.text != "~" || tree.arguments[0].text == "~" {
		return nil, errors.New("it takes the form outcome ~ a + b + a:b")
	}

	m := &Model{columns: columns, find: find, intercept: true}
	if m.outcome, err = m.newVariable(tree.arguments[0]); err != nil {
		return nil, err
	}

	terms, err := m.expand(tree.arguments[1], true)
	if err != nil {
		return nil, err
	}
	terms = slices.DeleteFunc(terms, func(t term) bool { return len(t) == 1 && m.variables[t[0]].name == m.outcome.name })
	if len(terms) == 0 {
		return nil, errors.New("it has no column to the right of ~")
	}
	slices.SortStableFunc(terms, func(a, b term) int { return len(a) - len(b) })

	if err := m.selectRows(terms); err != nil {
		return nil, err
	}
	return m, m.code(terms)
}

// selectRows finds the complete rows, and the levels that occur in those of the original.
func (m *Model) selectRows(terms []term) error {
	used := []*variable{m.outcome}
	for _, v := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(terms...)))) {
		used = append(used, m.variables[v])
	}

	complete := func(side Side, rows int) {
		for row := range rows {
			if !slices.ContainsFunc(used, func(v *variable) bool { return !v.present(side, row) }) {
				m.complete[side] = append(m.complete[side], int32(row))
			}
		}
	}

	complete(Original, len(m.columns[0].Original))
	if len(m.complete[Original]) == 0 {
		return errors.New("no row of the original has a value for all its columns")
	}

	for _, v := range used {
		if v.factor != nil {
			v.findLevels(m.complete[Original])
		}
	}
	complete(Release, len(m.columns[0].Released))

	return m.outcomeAsNumbers()
}

// outcomeAsNumbers turns a factor of two levels into 0 and 1.
func (m *Model) outcomeAsNumbers() error {
	y := m.outcome
	if y.factor == nil {
		return nil
	}
	if len(y.levels) != 2 {
		return fmt.Errorf("the outcome %s has %d categories, not 2; choose one, as in I(%s == '%s')",
			y.name, len(y.levels), y.factor.Name, y.factor.Texts[y.levels[0]])
	}

	for _, rank := range y.factor.Original {
		y.numbers[Original] = append(y.numbers[Original], float64(y.level[rank]))
	}
	for _, label := range y.factor.Released {
		share := 0.0
		for _, each := range y.shares[label] {
			share += float64(each.Bin) * each.Part
		}
		y.numbers[Release] = append(y.numbers[Release], share)
	}
	return nil
}

// Outcomes returns the least and the greatest outcome in the original, and whether it has no others.
func (m *Model) Outcomes() (least, greatest float64, binary bool) {
	y := m.outcome.numbers[Original]

	least, greatest = math.Inf(1), math.Inf(-1)
	for _, row := range m.complete[Original] {
		least, greatest = min(least, y[row]), max(greatest, y[row])
	}

	between := slices.ContainsFunc(
		m.complete[Original],
		func(row int32) bool { return least < y[row] && y[row] < greatest },
	)
	return least, greatest, least < greatest && !between
}

// AsEvent makes the outcome's two values 0 and 1, and says which is 1. Noise can put a released
// value outside them; it then counts as the nearer.
func (m *Model) AsEvent(zero, one float64) string {
	y := m.outcome
	for _, numbers := range y.numbers {
		for row, number := range numbers {
			numbers[row] = min(max(0, (number-zero)/(one-zero)), 1)
		}
	}

	if y.factor != nil {
		return y.factor.Name + " = " + y.factor.Texts[y.levels[1]]
	}
	return fmt.Sprintf("%s = %g", y.name, one)
}

// AsCount raises the negative outcomes that noise can cause to 0.
func (m *Model) AsCount() {
	for row, number := range m.outcome.numbers[Release] {
		m.outcome.numbers[Release][row] = max(0, number)
	}
}

// code decides which factors have a reference level in each term, by R's rule: those
// without which the term is part of an earlier one. It then names the coefficients.
func (m *Model) code(terms []term) error {
	constant := m.intercept
	if constant {
		m.Names = []string{Intercept}
	}

	for i, t := range terms {
		var block []coding
		names := []string{""}

		for at, v := range t {
			c := coding{variable: m.variables[v]}
			rest := slices.Delete(slices.Clone(t), at, at+1)
			if len(rest) == 0 && constant || len(rest) > 0 && partOfAny(rest, terms[:i]) {
				c.skipped = 1
			}

			// Without an intercept, the first factor has all its levels, and they add up to one.
			constant = constant || len(rest) == 0 && c.factor != nil

			if len(m.Names)+len(names)*c.width() > mostCoefficients {
				return fmt.Errorf("with %s, %w", c.name, errTooLarge)
			}
			block = append(block, c)
			names = c.extend(names)
		}

		m.blocks = append(m.blocks, block)
		m.Names = append(m.Names, names...)
	}
	return nil
}

func partOfAny(part term, terms []term) bool {
	return slices.ContainsFunc(terms, func(t term) bool {
		return !slices.ContainsFunc(part, func(v int) bool { return !slices.Contains(t, v) })
	})
}

// extend multiplies the names of a term's coefficients by one more variable. The earlier variables vary fastest.
func (c coding) extend(names []string) (longer []string) {
	for level := range c.width() {
		own := c.name
		if c.factor != nil {
			own = c.factor.Name + "=" + c.factor.Texts[c.levels[level+int(c.skipped)]]
		}

		for _, earlier := range names {
			if earlier != "" {
				earlier += ":"
			}
			longer = append(longer, earlier+own)
		}
	}
	return longer
}

// Design returns the model's data in one of the tables.
func (m *Model) Design(side Side) regression.Design {
	rows := func(visit func(x []regression.Entry, y float64)) {
		var x, own []regression.Entry

		for _, row := range m.complete[side] {
			x = x[:0]
			offset := 0
			if m.intercept {
				x = append(x, regression.Entry{Value: 1})
				offset++
			}

			for _, block := range m.blocks {
				start, stride := len(x), 1
				x = append(x, regression.Entry{Column: offset, Value: 1})

				for _, c := range block {
					own = c.entries(own[:0], side, row)
					x = multiply(x, start, own, stride)
					stride *= c.width()
				}
				offset += stride
			}
			visit(x, m.outcome.numbers[side][row])
		}
	}
	return regression.Design{Columns: len(m.Names), Intercept: m.intercept, Rows: rows}
}

// entries appends a row's values for the variable's own columns.
func (c coding) entries(to []regression.Entry, side Side, row int32) []regression.Entry {
	if c.factor == nil {
		return append(to, regression.Entry{Value: c.numbers[side][row]})
	}

	var shares []aligned.Share
	if side == Original {
		shares = []aligned.Share{{Bin: c.level[c.factor.Original[row]], Part: 1}}
	} else {
		shares = c.shares[c.factor.Released[row]]
	}

	for _, share := range shares {
		if share.Bin >= c.skipped {
			to = append(to, regression.Entry{Column: int(share.Bin - c.skipped), Value: share.Part})
		}
	}
	return to
}

// multiply replaces the entries from start on by their products with those of one more variable.
func multiply(x []regression.Entry, start int, by []regression.Entry, stride int) []regression.Entry {
	end := len(x)
	for _, b := range by {
		for _, a := range x[start:end] {
			x = append(x, regression.Entry{Column: a.Column + stride*b.Column, Value: a.Value * b.Value})
		}
	}
	return append(x[:start], x[end:]...)
}
