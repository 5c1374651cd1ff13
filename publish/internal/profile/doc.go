// Package profile guesses what each column and each row of a table is: from the structure and the
// content of the rows first, and from names second. It reads batches, and keeps counts of all rows
// and a sample of whole rows, so its memory does not follow the rows. Its guesses are advice: a person
// who knows the data decides.
package profile
