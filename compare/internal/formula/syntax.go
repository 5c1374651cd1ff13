package formula

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// node is a piece of a formula: a name, a number, a quoted text, an operator or a function, with its arguments.
type node struct {
	kind      nodeKind
	text      string
	number    float64
	arguments []*node
	source    string // as it was written
}

type nodeKind int

const (
	name nodeKind = iota
	number
	quoted
	operator
	call
)

var token = regexp.MustCompile(
	"^(?:`[^`]+`" + `|"[^"]*"|'[^']*'|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\pL_.][\pL\pN\pM_.]*|\*\*|[=!<>]=|[-+*/:^~()<>])`,
)

// levels lists the binary operators from the loosest to the tightest, as in R.
var levels = [][]string{{"~"}, {"==", "!=", "<", "<=", ">", ">="}, {"+", "-"}, {"*", "/"}, {":"}, {"^", "**"}}

// deepest limits the nesting of a formula. No real one comes near it.
const deepest = 200

type parser struct {
	text  string
	at    int
	depth int
}

func parse(text string) (*node, error) {
	p := &parser{text: text}

	tree, err := p.binary(0)
	if err == nil && p.rest() != "" {
		err = p.expected("an operator such as +")
	}
	return tree, err
}

// rest skips white space, and returns what is still to be read.
func (p *parser) rest() string {
	rest := strings.TrimLeft(p.text[p.at:], " \t\r\n")
	p.at = len(p.text) - len(rest)

	return rest
}

// take reads the next token if it is one of those given.
func (p *parser) take(wanted ...string) (string, bool) {
	next := token.FindString(p.rest())
	if !slices.Contains(wanted, next) {
		return "", false
	}

	p.at += len(next)
	return next, true
}

func (p *parser) expected(what string) error {
	if p.rest() == "" {
		return fmt.Errorf("expected %s at the end", what)
	}
	return fmt.Errorf("expected %s at %q; put a name with spaces or signs between backticks", what, p.rest())
}

func (p *parser) binary(level int) (*node, error) {
	if level == len(levels) {
		return p.operand()
	}

	p.rest()
	start := p.at
	left, err := p.binary(level + 1)

	for err == nil {
		sign, found := p.take(levels[level]...)
		if !found {
			break
		}

		var right *node
		right, err = p.binary(level + 1)
		left = &node{kind: operator, text: sign, arguments: []*node{left, right}, source: p.since(start)}
	}
	return left, err
}

func (p *parser) since(start int) string { return strings.TrimSpace(p.text[start:p.at]) }

func (p *parser) operand() (*node, error) {
	if p.depth++; p.depth > deepest {
		return nil, fmt.Errorf("it is nested more than %d deep", deepest)
	}
	defer func() { p.depth-- }()

	next := token.FindString(p.rest())
	start := p.at
	if next == "" || strings.ContainsAny(next[:1], "+*/:^~)<>=!") {
		return nil, p.expected("a column")
	}
	p.at += len(next)

	switch first := next[0]; {
	case next == "(":
		return p.enclosed()
	case next == "-":
		negated, err := p.binary(len(levels) - 1)
		return &node{kind: operator, text: next, arguments: []*node{negated}, source: p.since(start)}, err
	case first == '`':
		return &node{kind: name, text: next[1 : len(next)-1], source: next}, nil
	case first == '"' || first == '\'':
		return &node{kind: quoted, text: next[1 : len(next)-1], source: next}, nil
	case first == '.' || '0' <= first && first <= '9':
		if value, err := strconv.ParseFloat(next, 64); err == nil {
			return &node{kind: number, text: next, number: value, source: next}, nil
		}
	}

	if _, found := p.take("("); found {
		argument, err := p.enclosed()
		return &node{kind: call, text: next, arguments: []*node{argument}, source: p.since(start)}, err
	}
	return &node{kind: name, text: next, source: next}, nil
}

// enclosed reads what follows an opening parenthesis.
func (p *parser) enclosed() (*node, error) {
	inner, err := p.binary(1)
	if err != nil {
		return nil, err
	}

	if _, found := p.take(")"); !found {
		return nil, p.expected("a closing parenthesis")
	}
	return inner, nil
}
