// Package compare measures what a release keeps of its original, and what it gives away. The release may come from
// any tool. Its cells may be values, ranges, sets, masked codes or the labels of a hierarchy; its rows need not
// match the original's in order or number; and it may have fewer columns.
//
// What it gives away is measured by attacks, which are tried both on the people in the original and on a control:
// people from the same population who were not released. Only the difference is the release's doing. An attack that
// succeeds shows a risk. One that fails proves no safety, since a better attack may exist.
//
// The same tables, options and seed give the same figures at any number of threads.
package compare
