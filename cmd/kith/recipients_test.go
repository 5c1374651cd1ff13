package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/storage/statfile"
	"github.com/kithdata/kith/internal/testenv"
)

// These tests open releases with the recipients' own programs, which share no code with kith's writers but ReadStat.

// desk is a folder in which kith and a recipient's programs run.
type desk struct {
	*testing.T
	folder string
}

func newDesk(t *testing.T) desk {
	t.Helper()
	if err := statfile.Available(); err != nil {
		testenv.Lacking(t, err.Error())
	}
	t.Parallel()
	return desk{t, t.TempDir()}
}

// kith runs a command line, in which MADE stands for the folder of synthetic files, and returns all that it says.
func (d desk) kith(exit int, line string) string {
	d.Helper()
	args := strings.Fields(line)
	for i, arg := range args {
		if name, made := strings.CutPrefix(arg, "MADE/"); made {
			args[i] = testenv.Data(d, "stats/synthetic/"+name)
		}
	}

	cmd := kith(d.T, d.folder, args...)
	said, _ := cmd.CombinedOutput() // the exit code says more
	if cmd.ProcessState.ExitCode() != exit {
		d.Fatalf("%s: exit %d, want %d\n%s", line, cmd.ProcessState.ExitCode(), exit, said)
	}
	return string(said)
}

func (d desk) write(name, content string) {
	d.Helper()
	testenv.Check(d, os.WriteFile(filepath.Join(d.folder, name), []byte(content), 0o600))
}

func (d desk) holds(text string, parts ...string) {
	d.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			d.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// prints runs a program and demands its output, line by line. If it fails, and so does the probe, the program is lacking.
func (d desk) prints(command, probe, want []string) {
	d.Helper()
	var failure strings.Builder
	cmd := exec.CommandContext(d.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Stderr = d.folder, &failure
	cmd.Env = append(os.Environ(), "LC_ALL=C.UTF-8", "TZ=UTC")

	got, err := cmd.Output()
	if err != nil && exec.CommandContext(d.Context(), command[0], probe...).Run() != nil {
		testenv.Lacking(d, fmt.Sprintf("needs %q to run with %q; see .ci/readers", command[0], probe))
	}
	if err != nil || strings.TrimSpace(string(got)) != strings.Join(want, "\n") {
		d.Errorf("got:\n%swant:\n%s\n%v %s", got, strings.Join(want, "\n"), err, &failure)
	}
}

func (d desk) pandas(script string, want ...string) {
	d.Helper()
	const python = "/usr/bin/python3" // where Debian's pandas is
	command := []string{python, "-W", "error::UserWarning", "-c", "import pandas as pd\n" + script}
	d.prints(command, []string{"-c", "import pandas, openpyxl"}, want)
}

func (d desk) pyarrow(script string, want ...string) {
	d.Helper()
	python := cmp.Or(os.Getenv("KITH_PYARROW"), "python3")
	command := []string{python, "-c", "import pyarrow as pa, pyarrow.parquet as pq\n" + script}
	d.prints(command, []string{"-c", "import pyarrow.parquet"}, want)
}

func (d desk) haven(script string, want ...string) {
	d.Helper()
	d.write("script.R", "library(haven)\nsay <- function(...) writeLines(paste(c(...), collapse = ' '))\n"+script+"\n")
	d.prints([]string{"Rscript", "script.R"}, []string{"-e", "library(haven)"}, want)
}

// releaseText releases a text file with one column of each kind, which all pass through, in some formats.
func (d desk) releaseText(extensions ...string) {
	d.Helper()
	text := "sex;w;n;zip;day;at;clock;income;note\n"
	for i := range 10 {
		income := []string{"1000", "2000", "3000", "N", "NA"}[i%5]
		text += fmt.Sprintf("%c;1,5;7;02138;13/02/2024;2024-09-01T14:05:07;14:05;%s;=é\n", "FM"[i/5], income)
	}
	d.write("in.csv", text)

	for _, extension := range extensions {
		roles := " --qi sex --keep w,n,zip,day,at,clock,income,note"
		d.kith(0, "release in.csv -k 5 --keep-order -o out"+extension+roles)
		d.kith(0, "audit out"+extension+" -k 5 --original in.csv"+roles)
	}
}

func TestPandasOpensEachFormat(t *testing.T) {
	d := newDesk(t)
	d.releaseText(".csv", ".tsv.gz", ".xlsx", ".dta", ".xpt")

	d.pandas(
		`
def show(table):
    print(*table.iloc[0], *table.income[1:5], sep="|")
    print("".join(kind.kind for kind in table.dtypes))
show(pd.read_csv("out.csv", dtype=str))
show(pd.read_csv("out.tsv.gz", dtype=str, sep="\t"))
show(pd.read_excel("out.xlsx", dtype={"zip": object}))
show(pd.read_stata("out.dta", convert_categoricals=False))
print(pd.read_stata("out.dta").income[3],
      pd.read_stata("out.dta", convert_missing=True, convert_categoricals=False).income[3])
show(pd.read_sas("out.xpt", encoding="utf-8"))`,
		"F|1,5|7|02138|13/02/2024|2024-09-01T14:05:07|14:05|1000|'=é|2000|3000|N|nan",
		"OOOOOOOOO",
		"F|1,5|7|02138|13/02/2024|2024-09-01T14:05:07|14:05|1000|'=é|2000|3000|N|nan",
		"OOOOOOOOO",
		"F|1.5|7|02138|2024-02-13 00:00:00|2024-09-01 14:05:07|14:05:00|1000|=é|2000|3000|N|nan",
		"OfiOMMOOO",
		"F|1.5|7|02138|2024-02-13 00:00:00|2024-09-01 14:05:07|1960-01-01 14:05:00|1000.0|=é|2000.0|3000.0|nan|nan",
		"OfiOMMMfO",
		"nan .n",
		"F|1.5|7.0|02138|23419.0|2040818707.0|50700.0|1000.0|=é|2000.0|3000.0|nan|nan",
		"OffOffffO",
	)
}

func TestPandasFindsEachRowOfANarrowTransportFile(t *testing.T) {
	d := newDesk(t)
	d.write("in.csv", "town\n"+strings.Repeat("Llanfairpwllgwyngyll-on-the-Menai-Strait\n", 2)+"Rye\nRye\n")
	d.kith(0, "release in.csv --header -k 2 -o out.xpt")

	d.pandas(`print(len(pd.read_sas("out.xpt")))`, "4")
}

func TestHavenOpensEachFormat(t *testing.T) {
	d := newDesk(t)
	d.releaseText(".dta", ".sav", ".xpt")

	d.haven(`
for (table in list(read_dta("out.dta"), read_sav("out.sav"), read_xpt("out.xpt"))) {
  say(table$w[1] * 2, table$n[1] + 1, table$zip[1], class(table$day),
      format(table$day[1]), format(table$at[1]), table$note[1])
  say(mean(table$income, na.rm = TRUE), names(attr(table$income, "labels")))
}
say(na_tag(read_dta("out.dta")$income[4]), na_tag(read_xpt("out.xpt")$income[4]), format(read_sav("out.sav")$clock[1]))
say(as.character(as_factor(read_sav("out.sav", user_na = TRUE)$income)[3:5]))`,
		"3 8 02138 Date 2024-02-13 2024-09-01 14:05:07 =é", "2000 N",
		"3 8 02138 Date 2024-02-13 2024-09-01 14:05:07 =é", "2000 N",
		"3 8 02138 Date 2024-02-13 2024-09-01 14:05:07 =é", "2000",
		"n n 14:05:00",
		"3000 N NA",
	)
}

func TestSQLiteOpensARelease(t *testing.T) {
	d := newDesk(t)
	d.releaseText(".sqlite")

	const query = "SELECT quote(w), quote(n), quote(zip), date(day, '+1 day'), quote(income) FROM data LIMIT 3 OFFSET 2"
	d.prints([]string{"sqlite3", "out.sqlite", query}, []string{"-version"}, []string{
		"1.5|7|'02138'|2024-02-14|3000", "1.5|7|'02138'|2024-02-14|'N'", "1.5|7|'02138'|2024-02-14|NULL",
	})
}

func TestPyarrowOpensARelease(t *testing.T) {
	d := newDesk(t)
	d.releaseText(".parquet")

	d.pyarrow(`
table = pq.read_table("out.parquet")
print(*table.schema.types)
print(*table.to_pylist()[3].values(), sep="|")`,
		"string double int64 string date32[day] timestamp[us] time64[us] string string",
		"F|1.5|7|02138|2024-02-13|2024-09-01 14:05:07|14:05:00|N|=é",
	)
}

func TestZonesAndInfinitiesSurviveInParquet(t *testing.T) {
	d := newDesk(t)

	// The second and third instants are both 02:30 in Berlin.
	d.pyarrow(`
instants = [315529200, 1603585800, 1603589400]
pq.write_table(pa.table({
    "sex": pa.array(["f"] * 3, pa.string_view()),
    "berlin": pa.array([s * 10**6 for s in instants], pa.timestamp("us", "Europe/Berlin")),
    "fixed": pa.array([s * 10**3 for s in instants], pa.timestamp("ms", "-05:00")),
    "local": pa.array([s * 10**6 for s in instants], pa.timestamp("us")),
    "until": pa.array([0, 1, 2**31 - 1], pa.date32()),
}), "in.parquet")`)
	for _, output := range []string{"out.parquet", "out.csv"} {
		d.kith(0, "release in.parquet -k 3 --qi sex --keep berlin,fixed,local,until --keep-order -o "+output)
	}

	d.pyarrow(`
before, after = pq.read_table("in.parquet"), pq.read_table("out.parquet")
print(*(before[c].equals(after[c]) for c in before.column_names[1:]))
rows = open("out.csv").read().splitlines()
print(rows[1], rows[3].split(",")[-1], len({row.split(",")[1] for row in rows[1:]}))`,
		"True True True True",
		"f,1980-01-01 00:00:00,1979-12-31 18:00:00,1979-12-31 23:00:00,1970-01-01 infinity 3",
	)
}

func TestCodebooksMakeTheRoundTrip(t *testing.T) {
	d := newDesk(t)
	var script, want []string
	for name, keep := range map[string]string{
		"partly.dta": "age,income,trust,wt", "partly.sav": "age,income,trust,wt", "usermiss.sav": "age,hiv",
		"audit_range.sav": "age", "audit_tagged.dta": "age", "audit_labels.sav": "region", "audit_time.dta": "seen",
		"long.dta": "note", "date_dt.xpt": "TRTSDT", "names.dta": "größe,年齢,household_income_before_tax_2021",
	} {
		d.kith(0, fmt.Sprintf("release MADE/%s -k 1 --qi sex --keep %s --keep-order -o %[1]s", name, keep))
		d.kith(0, fmt.Sprintf("audit %s --qi sex --keep %s --original MADE/%[1]s", name, keep))
		script = append(script, fmt.Sprintf("same(%q, %q)", testenv.Data(t, "stats/synthetic/"+name), keep))
		want = append(want, name+" TRUE")
	}

	d.haven(`
read <- function(path, keep) {
  table <- switch(tools::file_ext(path), dta = read_dta(path), sav = read_sav(path, user_na = TRUE), xpt = read_xpt(path))
  as.list(table[strsplit(keep, ",")[[1]]])
}
same <- function(path, keep) say(basename(path), identical(read(path, keep), read(basename(path), keep), single.NA = FALSE))
`+strings.Join(script, "\n"), want...)
	d.pandas(`print(max(map(len, pd.read_stata("long.dta").note)) > 2045, list(pd.read_stata("names.dta"))[1:3])`,
		"True ['größe', '年齢']")
}

func TestWeightPaddingAndTableNameSurvive(t *testing.T) {
	d := newDesk(t)
	d.kith(0, "release MADE/weighted.sav -k 5 --qi sex --keep w -o weighted.sav")
	d.kith(0, "release MADE/zip.sav -k 5 --qi age --keep zip -o zip.sav")
	d.kith(0, "release MADE/two_members.xpt --table contact -k 1 -o contact.xpt")
	d.kith(0, "release MADE/latin1_label.xpt -k 5 --qi SEX --keep SITE,W -o latin.xpt")

	// The header of an SPSS file has the weight's place at byte 76.
	d.pandas(`
print(open("weighted.sav", "rb").read()[76])
print(pd.read_sas("contact.xpt", iterator=True).member_info["set_name"])`, "2", "CONTACT")
	d.haven(`
zip <- read_sav("zip.sav")$zip
say(min(zip), attr(zip, "format.spss"))
say(attr(read_xpt("latin.xpt")$W, "label"))`, "2138 N5", "Dose (µg)")
}

func TestTypicalValuesKeepTheirCodesAndHideRareLabels(t *testing.T) {
	d := newDesk(t)
	d.haven(`
table <- data.frame(
  age = labelled(c(20:57, 99, 99), c(refused = 99), label = "Age"),
  land = labelled(c(rep(1, 20), rep(3, 19), 2), c(France = 1, Tuvalu = 2, Spain = 3, Chile = 4))
)
write_dta(table, "in.dta")
write_sav(table, "in.sav")`)

	for _, name := range []string{"dta", "sav"} {
		d.kith(0, "release in."+name+" -k 5 --recode typical --effort fast -o out."+name)
		d.holds(d.kith(0, "audit out."+name+" -k 5 --json --original in."+name), `"typical"`)
	}
	d.haven(`
for (table in list(read_dta("out.dta"), read_sav("out.sav"))) {
  say(sort(unique(as.numeric(table$land))), names(attr(table$land, "labels")), attr(table$age, "label"), max(table$age) < 99)
}`, "1 3 France Spain Age TRUE", "1 3 France Spain Age TRUE")
}

func TestLongTextsWithLikeNamesOpenInSPSS(t *testing.T) {
	d := newDesk(t)
	first, second := strings.Repeat("é", 300), strings.Repeat("b", 700)
	d.write("in.csv", "sex,comment_one,comment_two\n"+strings.Repeat("F,"+first+","+second+"\n", 2))
	d.kith(0, "release in.csv --header -k 2 --qi sex --keep comment_one,comment_two -o out.sav")

	d.haven(`table <- read_sav("out.sav"); say(names(table), nchar(table[1, ]))`, "sex comment_one comment_two 1 300 700")
}
