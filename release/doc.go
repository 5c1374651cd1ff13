// Package release makes a whole table, or item sets, k-anonymous with as little
// loss as it can find, and proves a loss that no such release can go below.
//
// Every result has been counted again from its final labels by package audit.
// The same input, options and seed give the same release on any number of
// threads, unless the context ends first: then the release is still safe and
// the bound still true, but both are weaker.
//
// k-anonymity does not stop every attack; see docs/privacy-models.md.
package release
