package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/dict"
)

// table makes 60 rows. Each cell is a format that gets the row's number and the
// number of its person, who has three rows.
func table(header string, formats ...string) *ingest.Table {
	made := &ingest.Table{}
	for c, name := range strings.Split(header, ",") {
		var values dict.Strings
		var codes []uint32
		for row := range 60 {
			placeholders := strings.NewReplacer(
				"ROW", fmt.Sprint(10+row), "WHO", fmt.Sprint(20+row/3),
				"LETTERS", string(rune('a'+row%26))+string(rune('a'+row/26)), "FEW", fmt.Sprint(row%4),
			)
			text := placeholders.Replace(formats[c])
			codes = append(codes, values.Add(text))
		}
		made.Columns = append(made.Columns, &ingest.Column{Name: name, Values: values.Values, Codes: codes})
	}
	return made
}

func TestRolesByNameAndByContent(t *testing.T) {
	for _, c := range []struct{ name, format, role string }{
		{"c1", "userROW@example.org", Drop},
		{"c2", "+1 555 010 00ROW", Drop},
		{"c3", "900-00-00ROW", Drop},
		{"c4", "Aa BbLETTERS", Drop},
		{"c5", "192.0.2.ROW", Drop}, {"LastName", "xFEW", Drop}, {"customer_id", "ROW", Drop}, {"token", "t-ROW", Drop},
		{"fname", "xFEW", Drop},
		{"What is your name?", "xFEW", Drop},
		{"deviceid", "xFEW", Drop},
		{"treatment_code", "TXROW", Drop},
		{"medication_notes", "Stopped after ROW days and felt much better", Drop}, {"diagnosis_date", "19ROW-01-02", QI},
		{"condition", "type FEW diabetes mellitus without any complication", Sensitive}, {"email opt in", "FEW", QI},
		{"birth date", "19ROW-01-02", QI}, {"ZIP", "021ROW", QI}, {"weight", "ROW.5", QI}, {"Salary", "ROW000", Sensitive},
		{"medication", "19WHO0306", QI}, {"treatment", "0FEWDEC2024", QI}, {"diagnosis_on", "453ROW", QI},
		{"c6", "ROWfa3c9e", Drop},
		{"sampling_weight", "WHO", Weight}, {"hh_id", "WHO", Household}, {"subject", "SWHO", Person},
	} {
		if got := Of(table(c.name, c.format)).Columns[0]; got.Role != c.role {
			t.Errorf("%s with %q: %+v, want %s", c.name, c.format, got, c.role)
		}
	}
}

func TestWhatARowIs(t *testing.T) {
	for _, c := range []struct {
		header       string
		formats      []string
		person, item string
	}{
		{"ref,age,ward", []string{"XWHO", "WHO", "wFEW"}, "ref", ""},
		{"visit_id,patient,age", []string{"ROW", "WHO", "WHO"}, "patient", ""},
		{"region,age,ward", []string{"RWHO", "ROW", "wFEW"}, "", ""},
		{"userId,trackId", []string{"WHO", "FEW"}, "userId", "trackId"},
	} {
		if got := Of(table(c.header, c.formats...)); got.Person != c.person || got.Item != c.item {
			t.Errorf("%s: person %q and item %q", c.header, got.Person, got.Item)
		}
	}
}

func TestOneCellInALateBatch(t *testing.T) {
	var s Scanner
	s.Add(table("diagnosis", "dFEW"))
	s.Add(
		&ingest.Table{
			Columns: []*ingest.Column{{Name: "diagnosis", Values: []string{"ask ann@example.org"}, Codes: []uint32{0}}},
		},
	)
	if got := s.Profile().Columns[0]; got.Hazard != Contacts || !strings.Contains(got.Reason, "row 61") {
		t.Errorf("got %+v", got)
	}
}

func TestStrayTextAndTotals(t *testing.T) {
	cases := map[string]string{
		"1 2 3kg 4":     "because of row 3",
		"Aby Bex Total": "[3]",
		"1 2 NA 3":      "",
		"a b c 1":       "",
	}
	for values, want := range cases {
		p := Of(&ingest.Table{Columns: []*ingest.Column{column("", strings.Fields(values)...)}})
		got := strings.TrimSuffix(cmp.Or(p.Columns[0].Note, &Note{}).Cause+fmt.Sprint(p.NotPeople), "[]")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", values, got, want)
		}
	}
}

func column(name string, cells ...string) *ingest.Column {
	var values dict.Strings
	codes := make([]uint32, len(cells))
	for row, cell := range cells {
		codes[row] = values.Add(cell)
	}
	return &ingest.Column{Name: name, Values: values.Values, Codes: codes}
}

func TestDetailsInOneCell(t *testing.T) {
	for cell, want := range map[string]Hazard{
		"Olga Novak": Details, "Novak, José": Details, "told Peter Haas": Details, "12 Elm Street": Details,
		"Lindenstraße 4": Details, "https://example.org/u/7": Details, "flu since 2024-03-02": Details,
		"gout, 2 March 2024": Details, "Type 2 Diabetes": "", "Hodgkin Lymphoma": "", "5 mg 3 times": "", "10-20-30 IU": "",
	} {
		cells := append(slices.Repeat([]string{"flu", "gout", "Charles Bonnet syndrome"}, 20), cell)
		got := Of(&ingest.Table{Columns: []*ingest.Column{column("diagnosis", cells...)}}).Columns[0]
		if got.Hazard != want || (got.Role == Sensitive) != (want == "") {
			t.Errorf("%s: %+v", cell, got)
		}
	}
}

func TestColumnsOfNameParts(t *testing.T) {
	for name, cells := range map[string]string{
		"c1":   "Anna Ben Carla David Xochi Farid Quill Hugo",
		"last": "Aby Bex Cole Dunn Eke Fenn Gale Holt",
	} {
		names := column(name, slices.Repeat(strings.Fields(cells), 10)...)
		if got := Of(&ingest.Table{Columns: []*ingest.Column{names}}).Columns[0]; got.Hazard != Identifier {
			t.Errorf("%+v", got)
		}
	}
}
