package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kithdata/kith/internal/testenv"
)

// columnsAnswer is the part of any report that these tests look at.
type columnsAnswer struct {
	K, Classes int
	Loss       float64
	Columns    []struct{ Name, Type string }
}

func (d desk) json(line string) (a columnsAnswer) {
	d.Helper()
	said := d.kith(0, line+" --json")
	_, report, _ := strings.Cut(said, "{\n") // after the warnings
	testenv.Check(d, json.NewDecoder(strings.NewReader("{"+report)).Decode(&a))
	return a
}

func (d desk) read(name string) string {
	d.Helper()
	content, err := os.ReadFile(filepath.Join(d.folder, name))
	testenv.Check(d, err)
	return string(content)
}

func TestAuditCountsWhatIsStored(t *testing.T) {
	d := newDesk(t)
	for name := range strings.FieldsSeq("audit_range.sav audit_tagged.dta audit_labels.sav audit_time.dta timeonly.xlsx") {
		if k := d.json("audit MADE/" + name).K; k != 1 {
			t.Errorf("%s stores five different values, but has k = %d", name, k)
		}
	}

	// For l they are all one value.
	d.kith(1, "audit MADE/audit_tagged.dta --qi sex --sensitive age --l 2")
}

func TestEachKindKeepsItsOrder(t *testing.T) {
	day := func(i int) time.Time { return time.Date(1950, 1, 1+53*i, 0, 0, 0, 0, time.UTC) }
	either := func(first bool, a, b string) string { return map[bool]string{true: a, false: b}[first] }

	for name, cell := range map[string]func(i int) string{
		"a text among numbers": func(i int) string { return either(i%4 == 0, "N", fmt.Sprint(1000+37*i)) },
		"a rare text":          func(i int) string { return either(i == 7, "refused", fmt.Sprint(20+i%60)) },
		"a rare number":        func(i int) string { return either(i == 7, "1", "0") },
		"a month alone":        func(i int) string { return day(i).Format(either(i == 5, "2006-01", time.DateOnly)) },
		"short and long years": func(i int) string { return day(i).Format(either(i%2 == 0, "01/02/06", "01/02/2006")) },
		"times of day":         func(i int) string { return fmt.Sprintf("%02d:%02d", i%24, i*7%60) },
		"within a day":         func(i int) string { return fmt.Sprintf("2024-09-01 %02d:%02d:00", i%24, i*7%60) },
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			text := "sex,x\n"
			for i := range 300 {
				text += fmt.Sprintf("%c,%s\n", "FM"[i%2], cell(i))
			}
			d.write("in.csv", text)

			for _, recoding := range []string{"local", "tight", "mean", "typical"} {
				released := d.json("release in.csv -k 5 --effort fast --force -o out.csv --recode " + recoding)
				audited := d.json("audit out.csv -k 5 --original in.csv")
				// Starring x would lose a half.
				if released.Loss > map[string]float64{"local": 0.1, "tight": 0.05, "mean": 0.6, "typical": 0.6}[recoding] ||
					audited.Classes != released.Classes {
					t.Errorf("%s loses %v, in %d or %d classes", recoding, released.Loss, released.Classes, audited.Classes)
				}
			}
		})
	}
}

func TestSpecialTextsPassThroughEachFormat(t *testing.T) {
	d := newDesk(t)
	d.write("in.csv", "sex,x\nF,"+strings.Join(strings.Fields("1 2 3 4 5 6 7.5 . .a .b about inf"), "\nF,")+"\n")

	for _, output := range []string{"out.dta", "out.sav", "out.xpt", "out.xlsx", "out.sqlite", "out.parquet"} {
		d.kith(0, "release in.csv -k 2 --qi sex --keep x -o "+output)
		d.kith(0, "audit "+output+" --qi sex --keep x --original in.csv")
	}
}

func TestAnUntrueReleaseDoesNotPassForTypical(t *testing.T) {
	d := newDesk(t)
	d.write("in.csv", "age,sex\n30,F\n31,F\n40,M\n41,M\n")

	for _, rows := range []string{
		"[30..31],M\n[30..31],M\n[40..41],M\n[40..41],M\n", // a label beside a false value
		"30,F\n30,F\n77,M\n77,M\n",                         // beyond the range
		"30,F\n30,F\n40,X\n40,X\n",                         // nobody's value
		"30,F\n30,F\n41,M\n31,M\n",                         // no classes
	} {
		d.write("out.csv", "age,sex\n"+rows)
		d.kith(1, "audit out.csv --original in.csv")
	}
}

func TestARulesLabelsAreTrueInAnyColumn(t *testing.T) {
	d := newDesk(t)
	const header, roles = "sex,lab,pay,seen,zip\n", " --qi sex --sensitive lab --keep pay,seen,zip"
	d.write("in.csv", header+"F,1,12,2023-04-05,02138\nF,7,27,2023-05-06,94107\n")

	d.kith(
		0,
		"release in.csv -k 2 -o out.csv --rule lab=top:5 --rule pay=band:10 --rule seen=month --rule zip=prefix:3"+roles,
	)
	d.kith(0, "audit out.csv --original in.csv --with out.csv"+roles)

	d.write("false.csv", strings.Replace(d.read("out.csv"), "2023-04", "2023-03", 1))
	d.kith(1, "audit false.csv --original in.csv"+roles)
}

func TestIncomesOfTheCensusAreNumbers(t *testing.T) {
	d := newDesk(t)
	for _, column := range d.json("inspect " + testenv.Data(t, "nist/national2019.csv")).Columns {
		if column.Name == "PINCP" && column.Type != "integer" {
			t.Errorf("incomes are read as %s", column.Type)
		}
	}
}

func TestDatesAndCodesGoByTheirFormat(t *testing.T) {
	d := newDesk(t)
	for line, want := range map[string]string{
		"MADE/date_lower.xpt --rule TRTSDT=year":      "F,2020\n",
		"MADE/date_dt.xpt --rule TRTSDT=year":         "F,2020\n",
		"MADE/tzbirth.parquet --rule birth_date=year": "f,1980\n",
		"MADE/zip.sav": ",02138\n",
		"MADE/d1904.xlsx --qi sex --keep dob,dur":                    ",1980-02-29,36:00\n",
		"MADE/usermiss.sav --qi sex --keep hiv":                      "female,\n",
		"MADE/audit_range.sav --qi sex --rule age=top:90 --keep age": "1,\n",
	} {
		d.kith(0, "release -k 5 --effort fast --force -o out.csv "+line)
		d.holds(d.read("out.csv"), want)
	}
}

func TestWhatReadStatMisreadsIsRefused(t *testing.T) {
	d := newDesk(t)
	for _, name := range []string{"all_rand_normal_with_deleted", "data_page_with_deleted", "comp_deleted"} {
		d.holds(
			d.kith(2, "inspect "+testenv.Data(t, "stats/deleted/"+name+".sas7bdat")),
			"1 row(s) that SAS has marked as deleted",
		)
	}
	d.holds(d.kith(2, "inspect MADE/cut.xpt"), "cut short")
	d.holds(d.kith(2, "inspect MADE/two_members.xpt"), "--table", `"CONTACT"`)
}

func TestAChangedNameIsToldAndFound(t *testing.T) {
	d := newDesk(t)
	long := strings.Repeat("n", 70)
	names := "年齢,性別,a-b,a_b,if,1st," + long + "1," + long + "2"
	d.write("in.csv", names+"\n"+strings.Repeat("a,b,c,d,e,f,g,h\n", 2))

	for _, output := range []string{"out.dta", "out.sav", "out.xpt"} {
		said := d.kith(0, "release in.csv --header -k 2 -o "+output)
		d.holds(said, `column "a-b" is named a_b_`)
		d.kith(0, "audit "+output+" -k 2 --header --original in.csv --qi "+names)
		if strings.Contains(said, "version 8") != (output == "out.xpt") {
			t.Errorf("%s: %s", output, said)
		}
	}
}
