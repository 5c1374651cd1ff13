package treat

import (
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/scale"
)

func column(name, cells string) *ingest.Column {
	var values dict.Strings
	return &ingest.Column{Name: name, Codes: values.AddAll(strings.Split(cells, ";")), Values: values.Values}
}

// applied treats some columns, and returns the cells of the first.
func applied(t *testing.T, plan *Plan, columns ...*ingest.Column) string {
	t.Helper()
	treated, err := plan.Apply(&ingest.Table{Columns: columns})
	testenv.Check(t, err)

	var cells []string
	for _, code := range treated.Columns[0].Codes {
		cells = append(cells, treated.Columns[0].Text(code))
	}
	return strings.Join(cells, ";")
}

func ruled(t *testing.T, rules string) *Plan {
	t.Helper()
	rule := &Rule{}
	for _, text := range strings.Fields(rules) {
		testenv.Check(t, rule.Add(text))
	}
	return &Plan{Rules: map[string]*Rule{"x": rule}}
}

func TestRules(t *testing.T) {
	for _, c := range []struct{ rules, cells, want string }{
		{"band:10", "0;9;10;-1;NA", "[0..9];[0..9];[10..19];[-10..-1];NA"},
		{"band:0.1", "0.3;0.39", "[0.3..0.4);[0.3..0.4)"},
		{"band:10 top:85 bottom:18", "18;19;84;85", "[..18];[19..19];[80..84];[85..]"},
		{"top:90", "89;90;104;refused;70", "89;[90..];[90..];refused;70"},
		{"cap:90 floor:20", "19;20;89;104", "20;20;89;90"},
		{"month", "2023-04-13;2023-05;2024-01-31", "2023-04;2023-05;2024-01"},
		{"year bottom:1930", "1925-04-13;1980-01-01", "[..1930];1980"},
		{"prefix:3", "02138-1234;ab", "021**;ab"},
	} {
		if got := applied(t, ruled(t, c.rules), column("x", c.cells)); got != c.want {
			t.Errorf("%s makes %s of %s, want %s", c.rules, got, c.cells, c.want)
		}
	}
}

func TestRulesThatDoNotGoTogether(t *testing.T) {
	for _, texts := range [][2]string{
		{"prefix:3", "top:9"}, {"cap:9", "top:9"}, {"top:1", "bottom:2"}, {"band:5", "year"}, {"year", "week"},
	} {
		var rule Rule
		if rule.Add(texts[0]) != nil || rule.Add(texts[1]) == nil {
			t.Errorf("%v is not refused at its second rule", texts)
		}
	}
}

func TestATopCodeInAnotherBatchOpensItsBand(t *testing.T) {
	whole, batch := column("x", "20;30;41;85;86;87+"), column("x", "41;85")
	var tally scale.Tally
	whole.Tally(&tally)
	batch.Description = new(tally.Settle())

	plan := ruled(t, "band:10")
	plan.Observe(&ingest.Table{Columns: []*ingest.Column{whole}})
	if got := applied(t, plan, batch); got != "[40..49];[80..]" {
		t.Errorf("got %s", got)
	}
}

// The expected values are those of the first release with keys, which must never change.
func TestAKeyKeepsItsPseudonymsAndShifts(t *testing.T) {
	key, strong := NewKey([]byte("0123456789abcdef0123456789abcdef\n"))
	if !strong {
		t.Fatal("the key is refused")
	}

	plan := &Plan{Key: key, Person: "id", Pseudonyms: []string{"id"}, Shifted: []string{"day"}, MaxShift: 365}
	ids, days := column("id", "P1;P1;P2"), column("day", "2024-03-01;2024-03-11 14:05;NA")
	got := []string{applied(t, plan, ids, days), applied(t, plan, days, ids)}
	if want := []string{
		"d9f8f93f9de1ce3acd2c4c0311ac27d4;d9f8f93f9de1ce3acd2c4c0311ac27d4;7f97ae017f478cf1f7a746aabed8545c",
		"2024-05-17;2024-05-27 14:05;NA",
	}; !slices.Equal(
		got,
		want,
	) {
		t.Errorf("got %q, want %q", got, want)
	}
}
