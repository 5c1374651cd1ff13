package ingest

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/kithdata/kith/internal/storage/sqlite"
	"github.com/kithdata/kith/internal/storage/statfile"
	"github.com/kithdata/kith/internal/testenv"
)

func readRows(t *testing.T, path string, options Options) (rows []string) {
	t.Helper()
	table, err := ReadTable(t.Context(), path, options)
	testenv.Check(t, err)
	for _, row := range cells(table)[1:] {
		rows = append(rows, strings.ReplaceAll(strings.Join(row, "|"), Null, ""))
	}
	return rows
}

func needsReadStat(t testing.TB) {
	t.Helper()
	if err := statfile.Available(); err != nil {
		testenv.Lacking(t, err.Error())
	}
}

func TestStatisticalFiles(t *testing.T) {
	needsReadStat(t)
	cases := []string{
		"sample.dta",
		"sample.sav",
		"sample.zsav",
		"sample.sas7bdat",
		"sample.xpt",
		"sample_missing.sav",
	}
	for _, name := range cases {
		labels := []string{"Male|low", "Female|medium", "Male|high", "Female|low", "Male|low"}
		if strings.Contains(name, ".sas") || strings.Contains(name, ".xpt") {
			labels = []string{"1|1", "2|2", "1|3", "2|1", "1|1"}
		}
		want := []string{
			"a|1.1|2018-05-06|2018-05-06 10:10:10|" + labels[0] + "|10:10:10",
			"b|1.2|1880-05-06|1880-05-06 10:10:10|" + labels[1] + "|23:10:10",
			"c|-1000.3|1960-01-01|1960-01-01 00:00:00|" + labels[2] + "|00:00:00",
			"d|-1.4|1583-01-01|1583-01-01 00:00:00|" + labels[3] + "|16:10:10",
			"e|1000.3|||" + labels[4] + "|",
		}
		if strings.Contains(name, "missing") {
			want = append(want, "Z|-1|||undetermined|missing|", "|2500||||-3|")
		}
		if got := readRows(t, testenv.Data(t, "stats/"+name), Options{}); !slices.Equal(got, want) {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

// sheetFile writes a workbook with a header above some rows, and lets change edit it.
func sheetFile(t *testing.T, change func(book *excelize.File, sheet string) error) string {
	t.Helper()
	book := excelize.NewFile()
	path := filepath.Join(t.TempDir(), "in.xlsx")
	for row, values := range [][]string{{"a", "b"}, {"x", "p"}, {"y", "q"}, {"z", "r"}} {
		testenv.Check(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", row+1), &values))
	}
	testenv.Check(t, errors.Join(change(book, "Sheet1"), book.SaveAs(path)))
	return path
}

func TestCellsMeanWhatTheirFormatShows(t *testing.T) {
	for _, c := range []struct {
		format string
		value  float64
		want   string
	}{
		{"mmddyyyy", 45306, "2024-01-15"},
		{`00000\-0000`, 21381234, "02138-1234"},
		{"00", 7, "07"},
		{"0_)", 7, "7"},
		{"mm:ss", 90.0 / 86400, "01:30"},
		{"#,##0", 1234.5, "1234.5"}, {`[<=9999999]###\-####;\(###\)\ ###\-####`, 5550100123, "(555) 010-0123"},
	} {
		path := sheetFile(t, func(book *excelize.File, sheet string) error {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
			return errors.Join(err, book.SetCellValue(sheet, "B2", c.value), book.SetCellStyle(sheet, "B2", "B2", style))
		})
		if got := readRows(t, path, Options{Header: true})[0]; got != "x|"+c.want {
			t.Errorf("%s gives %q, want %q", c.format, got, c.want)
		}
	}
}

func TestDoubtsAboutSheets(t *testing.T) {
	for want, change := range map[string]func(*excelize.File, string) error{
		"[]":                     func(*excelize.File, string) error { return nil },
		"hidden_column b":        func(book *excelize.File, sheet string) error { return book.SetColVisible(sheet, "B", false) },
		"from row 3 on":          func(book *excelize.File, sheet string) error { return book.SetRowVisible(sheet, 3, false) },
		"the merged cells A2:A3": func(book *excelize.File, sheet string) error { return book.MergeCell(sheet, "A2", "A3") },
		"the formula in B4": func(book *excelize.File, sheet string) error {
			return errors.Join(book.SetCellValue(sheet, "B4", nil), book.SetCellFormula(sheet, "B4", "1+1"))
		},
	} {
		r, err := Open(sheetFile(t, change), Options{})
		testenv.Check(t, err)
		if got := fmt.Sprint(r.Doubts()); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestDamagedSheetIsRefused(t *testing.T) {
	whole, err := zip.OpenReader(sheetFile(t, func(*excelize.File, string) error { return nil }))
	testenv.Check(t, err)
	var damaged bytes.Buffer
	out := zip.NewWriter(&damaged)
	for _, part := range whole.File {
		content, err := fs.ReadFile(whole, part.Name)
		testenv.Check(t, err)
		entry, err := out.Create(part.Name)
		testenv.Check(t, err)
		_, err = entry.Write(bytes.Replace(content, []byte(`<row r="3"`), []byte(`& <row r="3"`), 1))
		testenv.Check(t, err)
	}
	testenv.Check(t, errors.Join(out.Close(), whole.Close()))
	_, err = Open(testenv.File(t, "in.xlsx", damaged.String()), Options{})
	if err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

func TestSQLiteWithAWriteAheadLog(t *testing.T) {
	live := filepath.Join(t.TempDir(), "live.sqlite")
	folder := t.TempDir()
	db, err := sqlite.Open(live, "_journal_mode=WAL")
	testenv.Check(t, err)
	_, err = db.Exec("CREATE TABLE t(n NUMERIC); INSERT INTO t VALUES (9007199254740993), (1.5)")
	testenv.Check(t, err)
	for _, ending := range []string{"", "-wal"} {
		content, err := os.ReadFile(live + ending)
		testenv.Check(t, errors.Join(err, os.WriteFile(filepath.Join(folder, "in.sqlite"+ending), content, 0o400)))
	}
	want := []string{"9007199254740993", "1.5"}
	inUse := readRows(t, live, Options{})
	testenv.Check(t, db.Close())
	copied := readRows(t, filepath.Join(folder, "in.sqlite"), Options{})
	closed := readRows(t, live, Options{})
	beside, _ := os.ReadDir(folder)
	if !slices.Equal(inUse, want) || !slices.Equal(copied, want) || !slices.Equal(closed, want) || len(beside) != 2 {
		t.Errorf("got %v, %v and %v, and the folder holds %v", inUse, copied, closed, beside)
	}
}
