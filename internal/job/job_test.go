package job

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/job/ledger"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/publish"
)

func settingsFor(t *testing.T, command, path, flags string) *settings.Settings {
	t.Helper()
	s := settings.New(command)
	s.Path = path
	testenv.Check(t, s.Flags().Parse(strings.Fields(flags)))
	return s
}

func TestFixesAreWordedAsFlags(t *testing.T) {
	warning := Worded(publish.Warning{Code: "outlier", Column: "net pay", Cause: "why", Doubt: true, Fixes: []publish.Fix{
		{Action: publish.AddRule, Column: "net pay", Value: "cap:900"},
		{Action: publish.Accept, Column: "net pay", Value: "outlier"},
	}})
	if want := "why; add --rule 'net pay=cap:900', or settle it with --accept 'net pay'"; warning.Message != want ||
		len(warning.Fixes) != 2 {
		t.Errorf("got %+v, want %s", warning, want)
	}
}

func TestCommandsForAWideTableAreShortAndMeanTheSame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 21))
	text := "email"
	for c := range 60 {
		text += fmt.Sprint(",", map[int]string{20: "age", 40: "sex"}[c], "Q", c)
	}
	for row := range 60 {
		text += fmt.Sprintf("\nu%d@example.org", row)
		for range 60 {
			text += fmt.Sprint(",", 1+random.IntN(5))
		}
	}
	path := testenv.File(t, "wide.csv", text)
	result, err := Inspect(t.Context(), settingsFor(t, "inspect", path, ""), Front{})
	testenv.Check(t, err)

	for _, suggested := range result.Inspection.Plans {
		flags := strings.Join(strings.Fields(suggested.Command)[3:], " ")
		plan, err := settingsFor(t, "release", path, flags).ReleasePlan()
		testenv.Check(t, err)
		review, err := plan.Review(t.Context())
		testenv.Check(t, err)

		same := slices.Equal(review.Roles.QuasiIdentifiers, suggested.QI) &&
			slices.Equal(review.AssumedUnknown, suggested.AssumedUnknown)
		if !same || len(flags) > 160 {
			t.Errorf("%s gives %+v, want %v", flags, review.Roles, suggested.QI)
		}
	}
}

func TestAFrontMayRecordAReleaseLater(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("KITH_LEDGER", filepath.Join(folder, "ledger.sqlite"))
	recorded := func() int {
		book, err := ledger.Open(t.Context(), filepath.Join(folder, "ledger.sqlite"))
		testenv.Check(t, err)
		runs, err := book.Runs(t.Context(), ledger.Filter{})
		testenv.Check(t, err)
		testenv.Check(t, book.Close())
		return len(runs)
	}

	s := settingsFor(
		t,
		"release",
		testenv.File(t, "in.csv", "age\n30\n30\n"),
		"-k 2 -o "+filepath.Join(folder, "out.csv"),
	)
	result, err := Release(t.Context(), s, Front{RecordsLater: true})
	testenv.Check(t, err)
	before := recorded()
	result.Record(t.Context())
	if after := recorded(); before != 0 || after != 1 {
		t.Errorf("the ledger has %d runs before, and %d after", before, after)
	}
}
