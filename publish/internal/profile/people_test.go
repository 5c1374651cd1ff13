package profile

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
)

// visits makes a synthetic table of people with up to the given number of rows each. A field is one of those
// in the map below, and NAME=FIELD gives it another name. One that ends in ! is filled in a person's first row only.
func visits(seed uint64, people, most int, fields string) *ingest.Table {
	random := rand.New(rand.NewPCG(seed, 10))
	given := strings.Fields("Anna Ben Carla David Elena Farid Grace Hugo Ines Jon Karin Luis")
	names := strings.Split(fields, ",")
	cells := make([][]string, len(names))
	for person := range people {
		row := map[string]string{
			"number": fmt.Sprint(person + 1),
			"hex":    fmt.Sprintf("%06xab", random.IntN(1<<24)),
			"first":  given[random.IntN(len(given))],
			"last":   fmt.Sprintf("Zq%c", 'a'+random.IntN(20)),
			"dob":    fmt.Sprintf("19%02d-%02d-%02d", 30+random.IntN(70), 1+random.IntN(12), 1+random.IntN(28)),
			"age":    fmt.Sprint(18 + random.IntN(70)),
			"sex":    fmt.Sprint(random.IntN(2)),
			"zip":    fmt.Sprint(10100 + random.IntN(40)),
		}
		for visit := range 1 + random.IntN(most) {
			row["pulse"] = fmt.Sprint(50 + random.IntN(50))
			for c, name := range names {
				cell := row[strings.TrimSuffix(name[strings.Index(name, "=")+1:], "!")]
				if visit > 0 && strings.HasSuffix(name, "!") {
					cell = ""
				}
				cells[c] = append(cells[c], cell)
			}
		}
	}
	made := &ingest.Table{}
	for c, name := range names {
		name, _, _ = strings.Cut(strings.TrimSuffix(name, "!"), "=")
		made.Columns = append(made.Columns, column(name, cells[c]...))
	}
	return made
}

func TestPeopleWithSeveralRows(t *testing.T) {
	for fields, want := range map[string]string{
		"v1=number,age!,sex!,zip!,pulse": "v1",
		"record_id=number,pulse":         "record_id",
		"x=hex,pulse,v=pulse":            "x",
		"first,last,age,sex,pulse":       "last",
		"a=first,b=last,age,pulse":       "b",
		"dob,sex,zip,pulse":              "dob",
		"dob,sex,pulse":                  "dob",
		"age,sex,zip,pulse":              "age",
	} {
		for seed := range uint64(20) {
			if got := Of(visits(seed, 300, 5, fields)); got.Person != want {
				t.Errorf("%s, seed %d: the person is %q, want %q", fields, seed, got.Person, want)
			}
		}
	}
}

func TestPeopleWithOneRow(t *testing.T) {
	for _, fields := range []string{"first,last,age,sex", "dob,sex,zip", "dob,sex", "age,sex,zip,pulse", "age,sex"} {
		for _, people := range []int{12, 40, 300, 5000} {
			for seed := range uint64(10) {
				if got := Of(visits(seed, people, 1, fields)); got.Person != "" {
					t.Errorf("%s, %d people, seed %d: the person is %q", fields, people, seed, got.Person)
				}
			}
		}
	}
}

func TestTableThatIsRepeatedInBatches(t *testing.T) {
	batch := visits(1, 3*mostCombinations, 1, "a=dob,b=zip,pulse")
	var s Scanner
	s.Add(batch)
	if got := s.Profile().Repeated; got != nil {
		t.Errorf("one copy repeats in %v", got)
	}
	s.Add(batch)
	if got := s.Profile().Repeated; len(got) != 3 {
		t.Errorf("two copies repeat in %v", got)
	}
}

func TestFootnotes(t *testing.T) {
	first := column("a", "Aby", "Bex", "Olga Novak", "Source: register", "Figures for May are still provisional")
	other := column("b", "1", "2", "", "", "")
	got := Of(&ingest.Table{Columns: []*ingest.Column{first, other, other}})
	if !slices.Equal(got.NotPeople, []int{4, 5}) {
		t.Errorf("got rows %v", got.NotPeople)
	}
}

func TestRuledLines(t *testing.T) {
	got := Of(&ingest.Table{Columns: []*ingest.Column{
		column("a", "", "Aby", "-", "====", ""),
		column("b", "-", "-1", "2", "====", ""),
		column("c", "", "-", "-", "====", ""),
	}})
	if !slices.Equal(got.NotPeople, []int{1, 4}) {
		t.Errorf("got rows %v", got.NotPeople)
	}
}

func TestARecordThatStartsWithTotalIsNoTotal(t *testing.T) {
	terms := slices.Repeat([]string{"flu", "total hysterectomy", "gout", "cold", "flu", "gout", "cold", "flu"}, 3)
	same, blank := column("a", slices.Repeat([]string{"x"}, len(terms))...), column("b", make([]string, len(terms))...)
	got := Of(&ingest.Table{Columns: []*ingest.Column{same, same, blank, column("term", terms...)}})
	if got.NotPeople != nil {
		t.Errorf("got rows %v", got.NotPeople)
	}
}
