// Package tableformat recognises the folders of Delta Lake and its like. They keep replaced and deleted
// rows beside the live ones, so reading all their parts would count a person several times.
package tableformat

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Format is one such way to store a table.
type Format struct {
	Name string
	// Folder lies in the root of a table. If there is a pattern of Files, one of them must be in it.
	Folder, Files string
}

// All lists the formats that kith knows.
func All() []Format {
	return []Format{
		{Name: "Delta Lake", Folder: "_delta_log"},
		{Name: "Hudi", Folder: ".hoodie"},
		{Name: "Iceberg", Folder: "metadata", Files: "*.metadata.json*"},
		{Name: "Spark streaming", Folder: "_spark_metadata"},
	}
}

// Refusal says why the table in a folder is not read, and what to do.
func (f Format) Refusal(root string) error {
	return fmt.Errorf("%s is a table in the %s format, whose folder also holds replaced and deleted rows; "+
		"export its live rows as plain Parquet", root, f.Name)
}

// IsPart reports whether a file in a folder is Parquet.
// It is also true of a damaged part, so that reading it says what is wrong.
func IsPart(path string) bool {
	name := filepath.Base(path)
	info, err := os.Stat(path)
	marker := slices.Contains([]string{"_metadata", "_common_metadata", "_SUCCESS"}, name)
	if marker || err == nil && !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer func() { _ = file.Close() }() // only read
	head := make([]byte, 4)
	_, _ = io.ReadFull(file, head) // a short file has no mark
	return string(head) == "PAR1" || string(head) == "PARE" ||
		strings.EqualFold(filepath.Ext(name), ".parquet") && name[0] != '.'
}
