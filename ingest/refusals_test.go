package ingest

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/storage/parquetfile"
	"github.com/kithdata/kith/internal/testenv"
)

func TestWhatIsUnsettledIsData(t *testing.T) {
	for text, want := range map[string]string{
		"p;q\n1,234;x\n12;y\n":    "ambiguous_number p [--type p=number --type p=decimal-comma]",
		"d\n01/02/2024\n":         "ambiguous_date d [--date-order dmy --date-order mdy]",
		"34,nurse\n51,clerk\n":    "header  [--no-header --header]",
		"a,b;c\n1,2;3\n":          "separator  [--separator , --separator ';']",
		"a\né\n\xe9\n":            "encoding  [--encoding]",
		"a,b\n1,2\n3\n":           "ragged_row  [--separator --skip --skip-rows 2]",
		"name,town\nAnn,Dundee\n": "unknown_column age []",
	} {
		table, err := ReadTable(t.Context(), "-", piped(text, Options{}))
		if err == nil {
			_, err = table.Columns[0].Scale()
		}
		if err == nil {
			_, err = table.Column("age")
		}

		var u *Unsettled
		if !errors.As(err, &u) || fmt.Sprintf("%s %s %v", u.Code, u.Column, u.Remedies) != want ||
			strings.Contains(u.Cause, "--") {
			t.Errorf("%q gave %#v, want %s", text, err, want)
		}
	}
}

func TestEveryBatchIsUnderstoodAlike(t *testing.T) {
	path := testenv.File(t, "in.csv", "day;price\n01/02/2024;1.234\n01/13/2024;2,5\n")
	var options Options
	var err error
	options.Descriptions, err = Describe(t.Context(), path, options)
	testenv.Check(t, err)

	r, err := Open(path, options)
	testenv.Check(t, err)
	first, err := r.Read(t.Context(), 1)
	testenv.Check(t, errors.Join(err, r.Close()))
	for c, want := range []string{"2024-01-02", "1234"} {
		if s, err := first.Columns[c].Scale(); err != nil || s.PlainOf(0) != want {
			t.Errorf("%s is read as %q, %v", first.Columns[c].Values[0], s.PlainOf(0), err)
		}
	}
}

func TestALastLineCutShortCanBeSkipped(t *testing.T) {
	const whole = "age,town\n30,Orléans\n31,Lyon\n"
	for _, cut := range []string{"32", `32,"Sai`, "32,Orl\xc3"} {
		if _, err := ReadTable(t.Context(), "-", piped(whole+cut, Options{})); err == nil {
			t.Errorf("%q is read", cut)
		}
		if got := readRows(t, "-", piped(whole+cut, Options{SkipRows: []int{3}})); len(got) != 2 {
			t.Errorf("without %q, got %q", cut, got)
		}
	}

	if _, err := ReadTable(
		t.Context(),
		"-",
		piped(whole+"32,\"Sai\n33,Nice\n", Options{SkipRows: []int{3}}),
	); err == nil {
		t.Error("an open quote took the next row along")
	}
}

func zipped(t *testing.T, names ...string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range names {
		entry, err := archive.Create(name)
		testenv.Check(t, err)
		_, err = io.WriteString(entry, "age,town\n30,Lyon\n")
		testenv.Check(t, err)
	}
	testenv.Check(t, archive.Close())
	return packed.String()
}

func TestOtherFormatsGoByTheirTrueName(t *testing.T) {
	packed := testenv.File(t, "in.csv.zip", zipped(t, "in.csv", "__MACOSX/._in.csv"))
	if got := readRows(t, packed, Options{}); !slices.Equal(got, []string{"30|Lyon"}) {
		t.Errorf("a packed text file gives %q", got)
	}

	for want, content := range map[string]string{
		".ods":      zipped(t, "mimetype", "content.xml"),
		".xlsb":     zipped(t, "[Content_Types].xml", "xl/workbook.bin"),
		"2 files":   zipped(t, "a.csv", "b.csv"),
		"only text": zipped(t, "a.dta"),
		".por":      strings.Repeat("\xc1", 40) + "ASCII SPSS PORT FILE",
		"CPORT":     strings.Repeat("**COMPRESSED** ", 20),
	} {
		if want == "CPORT" {
			needsReadStat(t)
		}
		if _, err := Open(testenv.File(t, "in", content), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPartsOfTwoTypesNameTheirColumn(t *testing.T) {
	folder := t.TempDir()
	for _, storage := range []string{"int64", "float64"} {
		var part bytes.Buffer
		w, err := parquetfile.NewWriter(&part, []parquetfile.Column{{Name: "age", Storage: storage}})
		testenv.Check(t, err)
		testenv.Check(t, errors.Join(w.Append(0, "30", false), w.Flush(), w.Close()))
		testenv.Check(t, os.WriteFile(filepath.Join(folder, storage+".parquet"), part.Bytes(), 0o600))
	}

	_, err := ReadTable(t.Context(), folder, Options{})
	if err == nil || !strings.Contains(err.Error(), `"age" is int64 here and float64 there`) {
		t.Errorf("got %v", err)
	}
}

func TestEveryCutOfATransportFileIsRefusedOrEndsARow(t *testing.T) {
	needsReadStat(t)
	whole, err := os.ReadFile(testenv.Data(t, "stats/synthetic/two_members.xpt"))
	testenv.Check(t, err)
	const record = 80
	first := bytes.LastIndex(whole, []byte("HEADER RECORD*******MEMBER"))
	rows := readRows(t, testenv.File(t, "in.xpt", string(whole[:first])), Options{})

	for size := first - 1; size > 0; size -= 1 + (size-1)%(record/2) {
		table, err := ReadTable(t.Context(), testenv.File(t, "in.xpt", string(whole[:size])), Options{})
		if err == nil && (size%record != 0 || table.Rows() >= len(rows)) {
			t.Errorf("the first %d bytes are read as %d of %d rows", size, table.Rows(), len(rows))
		}
	}
}
