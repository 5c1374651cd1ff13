// Package grouping covers every person of a graph with groups of at least k, so
// that the groups share as much weight as possible, and bounds what any such
// cover can achieve.
//
// Tables with few columns go by patterns: walk lists them, cheapestFirst makes a
// first cover, market prices the rows, which gives the bound, and anneal improves
// the cover. Wide tables and item sets have too many patterns and go by
// neighbours: anchor solves each person's own kMIS, and exchange improves the
// cover. Large tables are cut into parts first.
//
// Costs are integers and effort is counted in work, so the result does not
// depend on the number of threads. When ctx ends, each step returns a valid
// cover and a valid, weaker bound.
package grouping
