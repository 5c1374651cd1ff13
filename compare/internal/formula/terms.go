// Package formula turns a model formula in R's notation into the design of a regression, once for the original
// and once for the release. A label of the release counts as the mean of the original's values under it, and
// a set of categories as their shares.
package formula

import (
	"errors"
	"fmt"
	"slices"
)

// term is the variables that are multiplied in it, by their numbers, in rising order.
type term []int

// mostCoefficients keeps a fit quick, and its report readable.
const mostCoefficients = 500

var errTooLarge = fmt.Errorf("it has more than %d coefficients", mostCoefficients)

// expand lists the terms of one side of a formula. Present is false for those that follow a minus.
func (m *Model) expand(n *node, present bool) ([]term, error) {
	switch {
	case n.kind == number && (n.number == 0 || n.number == 1):
		m.intercept = (n.number == 1) == present
		return nil, nil
	case n.source == ".":
		return m.otherColumns()
	case n.kind == name || n.kind == call:
		v, err := m.variable(n)
		return []term{{v}}, err
	case n.kind != operator:
		return nil, fmt.Errorf("%s is no term; put the name of a column between backticks, and arithmetic in I()", n.source)
	case len(n.arguments) == 1:
		_, err := m.expand(n.arguments[0], !present)
		return nil, err
	}

	left, err := m.expand(n.arguments[0], present)
	if err != nil {
		return nil, err
	}
	if n.text == "^" || n.text == "**" {
		return power(left, n)
	}

	right, err := m.expand(n.arguments[1], present != (n.text == "-"))
	if err != nil {
		return nil, err
	}

	switch n.text {
	case "+":
		return union(left, right)
	case "-":
		return slices.DeleteFunc(left, func(t term) bool { return has(right, t) }), nil
	case ":":
		return union(products(left, right))
	case "*":
		return union(left, right, products(left, right))
	}
	return nil, fmt.Errorf("%s is arithmetic; write I(%[1]s)", n.source)
}

// otherColumns expands the dot: each column that the outcome does not use.
func (m *Model) otherColumns() (terms []term, err error) {
	for _, column := range m.columns {
		if slices.Contains(m.outcome.uses, column) {
			continue
		}

		v, err := m.variable(&node{kind: name, text: column.Name, source: column.Name})
		if err != nil {
			return nil, err
		}
		terms = append(terms, term{v})
	}
	return terms, nil
}

// power expands (a + b + c)^2 into the terms and their interactions up to that order.
func power(base []term, n *node) (terms []term, err error) {
	// R would silently read age^2 as age, which is never what was meant.
	if len(base) < 2 {
		return nil, fmt.Errorf("%s is arithmetic; write I(%[1]s)", n.source)
	}

	order := n.arguments[1].number
	if order < 1 || order != float64(int(order)) {
		return nil, errors.New("the order of interactions after ^ is a whole number, such as 2")
	}

	terms = base
	for range min(int(order), len(base)) - 1 {
		if terms, err = union(terms, products(terms, base)); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

func products(left, right []term) (terms []term) {
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))))
		}
	}
	return terms
}

func union(lists ...[]term) (terms []term, err error) {
	for _, t := range slices.Concat(lists...) {
		if !has(terms, t) {
			terms = append(terms, t)
		}
		if len(terms) > mostCoefficients {
			return nil, errTooLarge
		}
	}
	return terms, nil
}

func has(terms []term, t term) bool {
	return slices.ContainsFunc(terms, func(other term) bool { return slices.Equal(other, t) })
}
