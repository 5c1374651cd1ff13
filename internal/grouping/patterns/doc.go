// Package patterns treats local recoding as capacitated facility location with
// lower bounds: a facility is a closed pattern, which is one hierarchy node for
// each column, and an open one must serve k rows.
//
// walk lists closed frequent patterns as BUC does. CheapestFirst is the greedy
// cover. Price solves the linear relaxation by column generation and the method
// of multipliers; one scan of all patterns then turns its dual values, the prices,
// into a Lagrangian bound (docs/bound.md). Anneal opens and closes the patterns
// of small reduced cost, and repairs the assignment along the augmenting paths
// of its minimum-cost flow. Under a budget of classes, opening a pattern has a price too (budget.go).
package patterns
