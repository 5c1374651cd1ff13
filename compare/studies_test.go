package compare_test

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/release"
)

// referenceScores are what the reference script prints. It shares no code with kith.
type referenceScores struct{ AUC, Shift, Kept float64 }

func scoreByScript(t *testing.T, arguments ...string) (scores referenceScores) {
	t.Helper()

	output, err := exec.CommandContext(t.Context(), testenv.Data(t, "../tools/score_use.py"), arguments...).
		CombinedOutput()
	if strings.Contains(string(output), "ModuleNotFoundError") {
		testenv.Lacking(t, "needs Debian's python3-pandas and python3-statsmodels")
	}
	if err != nil || json.Unmarshal(output, &scores) != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return scores
}

// halves writes two random halves of a study.
func halves(t *testing.T, study string) (members, control string) {
	text, err := os.ReadFile(testenv.Data(t, "studies/"+study+".csv"))
	testenv.Check(t, err)

	lines := slices.Collect(strings.Lines(string(text)))
	header, rows := lines[0], lines[1:]
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })

	return testenv.File(t, "members.csv", header+strings.Join(rows[:len(rows)/2], "")),
		testenv.File(t, "control.csv", header+strings.Join(rows[len(rows)/2:], ""))
}

func releaseFile(t *testing.T, original *ingest.Table, recode release.Recoding, roles ingest.Roles) string {
	released, err := quickRelease(recode, roles)(t.Context(), original)
	testenv.Check(t, err)

	path := filepath.Join(t.TempDir(), "release.csv")
	w, err := export.Create(path, export.Options{})
	testenv.Check(t, err)
	testenv.Check(t, w.Write(released))
	testenv.Check(t, w.Commit())

	return path
}

func TestMembershipIsNoWeakerThanThePlainAttack(t *testing.T) {
	for _, study := range testenv.Reference(t, "studies.tsv") {
		t.Run(study[0], func(t *testing.T) {
			t.Parallel()
			members, control := halves(t, study[0])
			options := compare.Options{Roles: ingest.Roles{Sensitive: study[1:2]}, Control: read(t, control)}

			for _, recode := range []release.Recoding{release.Tight, release.Typical} {
				released := releaseFile(t, read(t, members), recode, options.Roles)
				plain := scoreByScript(t, "membership", members, control, released, study[1]).AUC

				if got := compared(t, read(t, members), read(t, released), options).Attacks.Membership; got.AUC < plain-0.02 {
					t.Errorf("%s: the plain attack reaches %g, and kith's %+v", recode, plain, got)
				}
			}
		})
	}
}

func TestShiftAndKeptEqualTheReference(t *testing.T) {
	// One study of each family.
	for _, study := range testenv.Reference(t, "studies.tsv") {
		if !slices.Contains([]string{"college", "swiss", "doctor"}, study[0]) {
			continue
		}

		original := read(t, testenv.Data(t, "studies/"+study[0]+".csv"))
		released := releaseFile(t, original, release.Typical, ingest.Roles{Keep: study[1:2]})

		want := scoreByScript(t, "study", study[0], released)
		got := compared(t, original, read(t, released), compare.Options{Model: study[3], Family: families[study[2]]}).Model

		near(t, study[0]+"'s shift", got.Shift, want.Shift, 0.001)
		near(t, study[0]+"'s share kept", got.Kept, want.Kept, 0.001)
	}
}
