package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// inspected is what the tests read of inspect's report.
type inspected struct {
	RowIs   string `json:"row_is"`
	Command string
	Plans   []struct {
		Name, Command string
		QI            []string
		Loss          *float64
	}
}

func inspectIn(t *testing.T, folder, path string) (found inspected) {
	t.Helper()
	said, err := kith(t, folder, "inspect", path, "--json").Output()
	testenv.Check(t, err)
	testenv.Check(t, json.Unmarshal(said, &found))
	return found
}

// check takes a release in the order of the input, which tells whose each row is.
func (m *messy) check(released [][]string, quasi []string) error {
	if len(released)-1 != len(m.owners) {
		return fmt.Errorf("%d rows are released, and %d are people's", len(released)-1, len(m.owners))
	}

	classes := map[string]map[int]bool{}
	for i, row := range released[1:] {
		key := ""
		for c, cell := range row {
			if slices.ContainsFunc(m.planted, func(text string) bool { return strings.Contains(cell, text) }) {
				return fmt.Errorf("%q is published in %s", cell, released[0][c])
			}
			if slices.Contains(quasi, released[0][c]) {
				key += cell + "\n"
			}
		}
		if classes[key] == nil {
			classes[key] = map[int]bool{}
		}
		classes[key][m.owners[i]] = true
	}

	for key, people := range classes {
		if len(people) < 5 {
			return fmt.Errorf("only %d people have the labels %q", len(people), key)
		}
	}
	return nil
}

func TestSuggestedCommandOnMessyExports(t *testing.T) {
	for seed := range uint64(30) {
		for _, renamed := range []bool{false, true} {
			t.Run(fmt.Sprint(seed, "/renamed=", renamed), func(t *testing.T) {
				t.Parallel()
				m := newMessy(rand.New(rand.NewPCG(seed, 10)), renamed)
				folder := t.TempDir()
				writeCSV(t, filepath.Join(folder, "in.csv"), m.lines)

				plan := inspectIn(t, folder, "in.csv").Plans[seed%2]
				command := strings.Replace(plan.Command, " --attack", "", 1) + " --keep-order --effort fast --no-ledger"
				shell := exec.CommandContext(t.Context(), "sh", "-c", command)
				shell.Dir = folder
				mustRun(t, shell)

				err := m.check(readCSV(t, filepath.Join(folder, "in-safe.csv")), plan.QI)
				if err != nil || !strings.Contains(command, "--strict") {
					t.Errorf("%s: %v", command, err)
				}
				if !renamed && strings.Contains(command, "--person "+m.names["booking"]) {
					t.Errorf("a booking is taken for a person: %s", command)
				}

				// Whatever it is called, a column that follows from the town may not be published beside its labels.
				said, _ := kith(t, folder, "release", "in.csv", "-k", "5", "--qi", m.names["age"]+","+m.names["town"],
					"--keep", m.names["zone"], "--effort", "fast", "--recode", "suppress", "--dry-run", "--json").Output()
				var report struct{ Loss float64 }
				testenv.Check(t, json.Unmarshal(said, &report))

				// A release that hides no town leaves nothing to give away.
				doubted := strings.Contains(string(said), `"code": "gives_away"`)
				if doubted != (report.Loss > 0) {
					t.Errorf("doubt about %s: %t, at a loss of %g", m.names["zone"], doubted, report.Loss)
				}
			})
		}
	}
}

func TestNoDoubtOnCleanTables(t *testing.T) {
	for _, name := range []string{"adult", "cahousing", "cmc", "mgm"} {
		path, err := filepath.Abs(testenv.Data(t, "tables/"+name+"/data.csv"))
		testenv.Check(t, err)
		folder := t.TempDir()
		mustRun(t, kith(t, folder, "release", path, "-k", "5", "--effort", "fast", "--strict", "-o", "out.csv"))
		mustRun(t, kith(t, folder, "audit", "out.csv", "-k", "5", "--strict"))
		mustRun(t, kith(t, folder, "audit", path, "--strict"))
	}
}

func TestNoRepeatedPersonInStudies(t *testing.T) {
	studies, err := filepath.Glob(filepath.Join(testenv.Data(t, "studies"), "*.csv"))
	testenv.Check(t, err)
	for _, path := range append(studies, testenv.Data(t, "nist/national2019.csv"), testenv.Data(t, "nist/sdcmicro-k6.csv")) {
		path, err := filepath.Abs(path)
		testenv.Check(t, err)
		if found := inspectIn(t, t.TempDir(), path); found.RowIs != "person" {
			t.Errorf("%s: %s", path, found.Command)
		}
	}
}
