package source

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

func survey(t *testing.T, options ingest.Options) *Source {
	t.Helper()
	s, err := At(testenv.File(t, "in.csv", "age,Q1,Q2,Q10,Why?,a:b\n1,2,3,4,x,y\n"), options)
	testenv.Check(t, err)
	t.Cleanup(s.Close)
	testenv.Check(t, s.Open())
	return s
}

func TestPatternsAndRuns(t *testing.T) {
	s := survey(t, ingest.Options{})
	for entry, want := range map[string]string{
		"q*": "[Q1 Q2 Q10]", "Q?": "[Q1 Q2]", "Q2:Why?": "[Q2 Q10 Why?]", "Q2:age": "[age Q1 Q2]",
		"Why?": "[Why?]", "a:b": "[a:b]",
		"Z*": "no column that matches", "Q1:Q9": "no column",
	} {
		if got := fmt.Sprint(s.Match(entry)); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", entry, got, want)
		}
	}
}

func TestTheNarrowerEntryWins(t *testing.T) {
	s := survey(t, ingest.Options{Types: map[string]ingest.Type{"Q*": "code", "q10": ingest.Text}})
	if got := fmt.Sprint(s.Options.Types); got != "map[Q1:code Q10:text Q2:code]" {
		t.Errorf("the types are %s", got)
	}

	given := ingest.Roles{QuasiIdentifiers: []string{"Q1"}, Sensitive: []string{"Q1:Q2"}, Keep: []string{"Q*"}}
	roles, err := s.Roles(given, Sensitive)
	testenv.Check(t, err)
	if got := fmt.Sprint(roles.QuasiIdentifiers, roles.Sensitive, roles.Keep); got != "[Q1] [age Q2 Why? a:b] [Q10]" {
		t.Errorf("the roles are %s", got)
	}

	if _, err := s.Roles(ingest.Roles{Keep: []string{"age:Q1"}, Drop: []string{"Q1:Q2"}}, ""); err == nil {
		t.Error("two runs that overlap give a column two roles")
	}
	if _, err := s.Roles(ingest.Roles{}, Keep); err == nil {
		t.Error("there is no quasi-identifier")
	}
}

func TestAPipeCanBeReadAgain(t *testing.T) {
	content := bytes.Repeat([]byte("0123456"), keptInMemory/5)
	p := newPipe(bytes.NewReader(content))
	defer p.close()

	_, err := io.CopyN(io.Discard, p.replay(), 100)
	testenv.Check(t, err)
	for range 2 {
		again, err := io.ReadAll(p.replay())
		testenv.Check(t, err)
		if !bytes.Equal(again, content) {
			t.Fatalf("a reading gives %d bytes, which are not the %d of the pipe", len(again), len(content))
		}
	}
}

func TestATableInMemoryKeepsItsMarksUnderOptions(t *testing.T) {
	for _, options := range []ingest.Options{
		{Types: map[string]ingest.Type{"age": "text"}}, {Missing: []string{"?"}}, {DateOrder: "dmy"},
	} {
		age := &ingest.Column{Name: "age", Values: []string{"33.5"}, Codes: []uint32{0}, Untyped: true, Means: true}
		s := OfTable(&ingest.Table{Columns: []*ingest.Column{age}}, options)
		testenv.Check(t, s.Open())

		table, err := s.Whole(t.Context(), []string{"age"})
		testenv.Check(t, err)
		if got := table.Columns[0]; !got.Untyped || !got.Means {
			t.Errorf("with %+v, Untyped is %v and Means is %v", options, got.Untyped, got.Means)
		}
	}
}
