// Package ingest reads CSV, Parquet, SQLite and Excel files into
// dictionary-coded tables or item sets, and reads or derives the hierarchies
// that generalize their values.
//
// A file that can be read in two ways gives an error that names the option
// that settles it. Text stays as typed, except for the white space around it.
package ingest
