package solve

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/bipartite"
)

// solver is a method for kMIS. It reports through the problem's offer and
// refute, and returns soon after ctx ends.
type solver interface {
	solve(ctx context.Context, p *problem) error
}

// Solvers lists the names that Options.Solver takes.
func Solvers() []string {
	return []string{
		"auto", "kinter", "kinter-ext", "kinter-pr", "grasp", "vns", "aco",
		"bb-trlr", "bb-trs", "bb-trlre", "bb-trse", "ilp-mebv", "ilp-mebl", "ilp-edge", "ilp-clique", "ilp-neighb",
	}
}

func newSolver(name string, given map[string]string) (solver, error) {
	params := &parameters{given: given}
	var method solver
	switch name {
	case "auto":
		method = auto{}
	case "kinter":
		method = heuristic(kInter)
	case "kinter-ext":
		method = heuristic(extendedKInter)
	case "kinter-pr":
		method = heuristic(newRelinkedKInter(params).run)
	case "grasp":
		method = heuristic(newGRASP(params).run)
	case "vns":
		method = heuristic(newVNS(params).run)
	case "aco":
		method = newACO(params)
	case "bb-trlr", "bb-trlre":
		method = branchAndBound{test: bipartite.LR, everyNode: name == "bb-trlr"}
	case "bb-trs", "bb-trse":
		method = branchAndBound{test: bipartite.Strong, everyNode: name == "bb-trs"}
	default:
		if !slices.Contains(Solvers(), name) {
			return nil, fmt.Errorf("no solver %q; choose from %s", name, strings.Join(Solvers(), ", "))
		}
		method = integerProgram{formulation: name, backend: params.choice("backend", "cbc", "glpk")}
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(params.known, key) {
			return nil, fmt.Errorf("solver %s has no parameter %q; it takes %v", name, key, params.known)
		}
	}
	return method, params.err
}

// parameters reads --param values and remembers which names a solver asked for.
type parameters struct {
	given map[string]string
	known []string
	err   error
}

func (p *parameters) number(name string, fallback, least, most float64) float64 {
	p.known = append(p.known, name)
	text, given := p.given[name]
	if !given {
		return fallback
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || !(number >= least && number <= most) {
		p.err = fmt.Errorf("--param %s must be a number from %g to %g, not %q", name, least, most, text)
	}
	return number
}

func (p *parameters) count(name string, fallback, least int) int {
	number := p.number(name, float64(fallback), float64(least), 1e9)
	if p.err == nil && number != float64(int(number)) {
		p.err = fmt.Errorf("--param %s must be a whole number, not %g", name, number)
	}
	return int(number)
}

// choice returns one of choices, or "" if none is given.
func (p *parameters) choice(name string, choices ...string) string {
	p.known = append(p.known, name)
	if text, given := p.given[name]; given && !slices.Contains(choices, text) {
		p.err = fmt.Errorf("--param %s is one of %v, not %q", name, choices, text)
	}
	return p.given[name]
}
