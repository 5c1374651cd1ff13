package export

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

func oneValue(name, storage, text string) *ingest.Column {
	return &ingest.Column{
		Name:    name,
		Label:   "About " + name,
		Storage: storage,
		Values:  []string{text},
		Codes:   []uint32{0},
	}
}

func roundTrip(t *testing.T, path string, table *ingest.Table) *ingest.Table {
	t.Helper()
	testenv.Check(t, Table(path, table, Options{}))
	again, err := ingest.ReadTable(t.Context(), path, ingest.Options{})
	testenv.Check(t, err)
	for _, column := range table.Columns {
		read, err := again.Column(column.Name)
		testenv.Check(t, err)
		if !slices.Equal(read.Values, column.Values) {
			t.Errorf("%s: %s comes back as %q", filepath.Ext(path), column.Values, read.Values)
		}
	}
	return again
}

func TestStatisticalFormatsOpenAgain(t *testing.T) {
	readstat := testenv.Program(t, "readstat")
	table := &ingest.Table{Columns: []*ingest.Column{
		oneValue("marital-status", "", "{é|b}"), oneValue("by", "float64", "1.5"), oneValue("day", "date", "1959-02-03"),
		oneValue("at", "timestamp(us)", "2020-01-02 03:04:05"), oneValue("none", "int32", ingest.Null),
		oneValue("huge", "float64", "1e+308"),
	}}
	for _, extension := range []string{".dta", ".sav", ".xpt"} {
		path := filepath.Join(t.TempDir(), "out"+extension)
		again := roundTrip(t, path, table)
		said, err := exec.CommandContext(t.Context(), readstat, path, "-").CombinedOutput()
		if err != nil || !strings.Contains(string(said), "1.5") || again.Columns[2].Label != "About day" {
			t.Errorf("%s: %v, %s, label %q", extension, err, said, again.Columns[2].Label)
		}
	}
}

func TestTimestampsAndLargeNumbersPassThrough(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.parquet")
	numbers := &ingest.Column{
		Name:    "n",
		Storage: "numeric",
		Values:  []string{"9007199254740993", "1.5"},
		Codes:   []uint32{0, 1},
	}
	roundTrip(t, path+".sqlite", &ingest.Table{Columns: []*ingest.Column{numbers}})
	roundTrip(t, path+".parquet", &ingest.Table{Columns: []*ingest.Column{numbers}})
	again := roundTrip(t, path, &ingest.Table{Columns: []*ingest.Column{
		oneValue(
			"local",
			"timestamp(us)",
			"2020-01-02 03:04:05",
		),
		oneValue("zoned", "timestamp(ms,UTC)", "2020-01-02 03:04:05"),
		oneValue("late", "timestamp(ns)", "9999-12-31 03:00:00"),
	}})
	if again.Columns[0].Storage != "timestamp(us)" || again.Columns[1].Storage != "timestamp(ms,UTC)" {
		t.Errorf("got %s and %s", again.Columns[0].Storage, again.Columns[1].Storage)
	}
}
