package audit_test

import (
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

func TestCertainCountsPeopleOnce(t *testing.T) {
	const visits = "id,ward,illness\n" +
		"p1,a,flu\np1,a,gout\np2,a,flu\n" + // both have flu
		"p1,b,cold\np3,b,COLD\n" +
		"p4,c,flu\np5,c,gout\n"
	table, err := ingest.ReadTable(t.Context(), testenv.File(t, "visits.csv", visits), ingest.Options{})
	testenv.Check(t, err)

	for person, want := range map[string]int{"": 2, "id": 3} {
		roles := ingest.Roles{QuasiIdentifiers: []string{"ward"}, Sensitive: []string{"illness"}, Person: person}
		result, err := audit.Table(table, audit.Options{Roles: roles})
		testenv.Check(t, err)
		if got := result.Sensitive[0].Certain; got != want {
			t.Errorf("with the person column %q, %d people are certain; want %d", person, got, want)
		}
	}
}
