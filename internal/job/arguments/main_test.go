package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

func TestPackagesHaveNotDrifted(t *testing.T) {
	files, err := generate()
	testenv.Check(t, err)

	for name, want := range files {
		got, err := os.ReadFile(filepath.Join("../../..", name))
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date; run: go generate ./internal/job/arguments", name)
		}
	}
}

func TestEverySettingHasAKind(t *testing.T) {
	for _, c := range commands() {
		for _, a := range c.Arguments {
			if a.PythonType() == "" {
				t.Errorf("the packages cannot spell %s of %s", a.Name, c.Name)
			}
		}
	}
}

func TestDefaultMissingTextsAreMissing(t *testing.T) {
	content := "x,y\n"
	for _, text := range defaultMissing() {
		content += "a," + text + "\n"
	}
	table, err := ingest.ReadTable(t.Context(), testenv.File(t, "in.csv", content), ingest.Options{Header: true})
	testenv.Check(t, err)

	column := table.Columns[1]
	for _, code := range column.Codes {
		if !column.Missing(code) {
			t.Errorf("%q is not missing", column.Values[code])
		}
	}
}
