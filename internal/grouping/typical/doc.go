// Package typical chooses the one value that each class is published with in each column, once the classes are formed.
//
// Categories, codes and special values are chosen among those of the members, by prices that keep the column's
// counts (counts.go) and its two-way tables (pairs.go). Quantities get the column's values of their class's rank,
// which keeps its distribution (ranks.go). Columns that determine each other are found first (relations.go), and
// then chosen one after another so that they agree (choose.go). Last, dates get the intervals between them back,
// and columns their order (intervals.go).
package typical
