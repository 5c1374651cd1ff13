package publish_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
	"github.com/kithdata/kith/report"
)

// planFor returns a quick plan at k = 5 for a synthetic table, whose rows a function gives with commas between the cells.
func planFor(t *testing.T, header string, rows int, row func(i int, random *rand.Rand) string) publish.Plan {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 19))
	text := header + "\n"
	for i := range rows {
		text += row(i, random) + "\n"
	}
	return publish.Plan{
		Source:       publish.Source{Path: testenv.File(t, "in.csv", text)},
		Requirements: audit.Requirements{K: 5},
		Search:       publish.Search{Effort: release.Fast},
	}
}

func cells(values ...any) string { // of any type that prints as a cell
	return strings.TrimSuffix(strings.ReplaceAll(fmt.Sprintln(values...), " ", ","), "\n")
}

func testKey(t *testing.T) publish.Key {
	t.Helper()
	key, err := publish.NewKey([]byte(strings.Repeat("0123456789abcdef", 4)))
	testenv.Check(t, err)
	return key
}

// wantDoubt demands that a release is refused for a doubt, and returns that.
func wantDoubt(t *testing.T, plan publish.Plan, code, column string) publish.Warning {
	t.Helper()
	_, err := plan.Release(t.Context(), nil)
	if !errors.Is(err, publish.ErrDoubts) {
		t.Fatalf("want the doubt %s about %s, got %v", code, column, err)
	}

	doubts := publish.Explain(err).Doubts
	at := slices.IndexFunc(doubts, func(w publish.Warning) bool { return w.Code == code && w.Column == column })
	if at < 0 {
		t.Fatalf("want the doubt %s about %s, got %+v", code, column, doubts)
	}
	return doubts[at]
}

// released makes a release that must be safe, and returns it with its text.
func released(t *testing.T, plan publish.Plan) (*publish.Publication, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.csv")
	out, err := export.Create(path, export.Options{})
	testenv.Check(t, err)
	publication, err := plan.Release(t.Context(), out)
	testenv.Check(t, err)
	if publication.Verdict() != publish.Safe {
		t.Fatalf("the verdict is %v: %+v", publication.Verdict(), publication.Review.Warnings)
	}

	text, err := os.ReadFile(path)
	testenv.Check(t, err)
	return publication, string(text)
}

func fixed(t *testing.T, plan publish.Plan, fix publish.Fix) publish.Plan {
	t.Helper()
	plan, err := plan.Apply(fix)
	testenv.Check(t, err)
	return plan
}

func inspect(t *testing.T, plan publish.Plan) (found *publish.Inspection, roles map[string]string) {
	t.Helper()
	found, err := publish.Inspect(t.Context(), plan)
	testenv.Check(t, err)
	roles = map[string]string{}
	for _, column := range found.Columns {
		roles[column.Name] = column.Role
	}
	return found, roles
}

func patients(t *testing.T) publish.Plan {
	t.Helper()
	return planFor(t, "patient_id,age,illness", 40, func(i int, _ *rand.Rand) string {
		return cells(fmt.Sprint("P", 1000+i), 30+i%4, []string{"flu", "gout", "cold"}[i%3])
	})
}

func TestOpenDoubtsLeaveNoFile(t *testing.T) {
	plan := patients(t)
	plan.Roles.Keep = []string{"patient_id"}
	path := filepath.Join(t.TempDir(), "out.csv")
	out, err := export.Create(path, export.Options{})
	testenv.Check(t, err)

	if _, err := plan.Release(t.Context(), out); !errors.Is(err, publish.ErrDoubts) {
		t.Fatalf("got %v", err)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("the file was written")
	}

	plan.AllowDoubts = true
	publication, err := plan.Release(t.Context(), nil)
	testenv.Check(t, err)
	if publication.Verdict() != publish.InDoubt {
		t.Errorf("with an open doubt, the verdict is %v", publication.Verdict())
	}
}

func TestOnlyAReviewedReportSaysSafe(t *testing.T) {
	plan := patients(t)
	plan.Roles = ingest.Roles{Drop: []string{"patient_id"}, Sensitive: []string{"illness"}}
	publication, _ := released(t, plan)
	forged := &publish.Publication{Result: publication.Result, Review: &publish.Review{}, K: 5}

	for _, c := range []struct {
		report *report.Report
		want   string
	}{
		{report.Publication(publication, report.Run{}), "Safe at k = 5"},
		{report.Release(publication.Result, publication.Review.Options, report.Run{}), "Not reviewed"},
		{report.Publication(forged, report.Run{}), "Not reviewed"},
	} {
		var text bytes.Buffer
		testenv.Check(t, c.report.Write(&text, report.Text))
		if !strings.HasPrefix(text.String(), c.want) {
			t.Errorf("want %q, got %s", c.want, text.String())
		}
	}
}

func TestTheVerdictStatesItsAssumption(t *testing.T) {
	plan := planFor(t, "age,illness", 15, func(i int, _ *rand.Rand) string {
		return []string{"30,hiv", "40,flu", "40,gout"}[i%3]
	})
	plan.Roles.Sensitive = []string{"illness"}
	publication, _ := released(t, plan)

	var text bytes.Buffer
	testenv.Check(t, report.Publication(publication, report.Run{}).Write(&text, report.Markdown))
	for _, want := range []string{"s age, and that nobody knows their illness", "For 5 people"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("no %q in %s", want, text.String())
		}
	}
}

func TestAQuestionHasItsAnswersAsFixes(t *testing.T) {
	plan := planFor(t, "born", 20, func(i int, _ *rand.Rand) string { return fmt.Sprintf("0%d/02/2001", 1+i%4) })
	_, err := plan.Release(t.Context(), nil)
	question := publish.Explain(err)
	if question == nil || question.Code != "ambiguous_date" || question.Column != "born" || len(question.Fixes) != 2 {
		t.Fatalf("got %+v", question)
	}
	released(t, fixed(t, plan, question.Fixes[0]))
}

func TestThePublicReportCountsLinkedPeople(t *testing.T) {
	plan := planFor(t, "pid,sex", 6, func(i int, _ *rand.Rand) string { return cells("AB"[i%2:][:1], "F") })
	plan.K, plan.Roles.Person, plan.Pseudonyms, plan.Key, plan.Describe = 2, "pid", []string{"pid"}, testKey(t), true
	if publication, _ := released(t, plan); publication.Public.Counted.Risk.Highest != 0.5 {
		t.Errorf("got %+v", publication.Public.Counted.Risk)
	}
}

// Whether the rows stay in memory, are read again or come from a pipe, a value gets one label.
func TestABandHasOneSpelling(t *testing.T) {
	plan := planFor(t, "region,salary", 12000, func(i int, random *rand.Rand) string {
		if i == 7 {
			return "r7,35000.50"
		}
		return cells(fmt.Sprint("r", i%20), 30000+random.IntN(9000))
	})
	plan.Roles.Sensitive, plan.Rules = []string{"salary"}, []publish.Rule{{Column: "salary", Rule: "band:10000"}}
	plan.Source.Reading.MaxMemory = 2 << 20
	input, err := os.ReadFile(plan.Source.Path)
	testenv.Check(t, err)
	piped := plan
	piped.Source.Path, piped.Source.Reading.Stdin = "-", bytes.NewReader(input)

	for _, plan := range []publish.Plan{plan, piped} {
		if _, text := released(t, plan); strings.Count(text, "[30000..40000)") != 12000 {
			t.Errorf("the band has another spelling too: %.200s", text)
		}
	}
}

func TestARuinedReleaseIsCalledSo(t *testing.T) {
	plan := planFor(t, "a,b", 9, func(i int, _ *rand.Rand) string { return cells("xyzuvw"[i%6:][:1], "pqrst"[i%5:][:1]) })
	publication, _ := released(t, plan)
	if !slices.ContainsFunc(
		publication.Review.Warnings,
		func(w publish.Warning) bool { return w.Code == "little_left" && !w.Doubt },
	) {
		t.Errorf("got %+v", publication.Review.Warnings)
	}
}

func TestItemsThatNamePeople(t *testing.T) {
	plan := planFor(
		t,
		"user,friend",
		60,
		func(i int, _ *rand.Rand) string { return cells(fmt.Sprint("u", i/2), fmt.Sprint("u", i%2)) },
	)
	plan.Source.Layout = "pairs"
	wantDoubt(t, plan, "identifier", "friend")
}

func TestTryReturnsNoItemSets(t *testing.T) {
	plan := planFor(t, "person,item", 60, func(i int, _ *rand.Rand) string { return cells(i/2, i%4) })
	plan.Source.Layout = "pairs"
	var steps []string
	plan.OnProgress = func(step string, _ float64) { steps = append(steps, step) }

	publications, err := plan.Try(t.Context(), 2, 5)
	testenv.Check(t, err)
	for _, p := range publications {
		if p.Sets == nil || len(p.Sets.Held)+len(p.Sets.Items)+len(p.Sets.People) > 0 {
			t.Errorf("at k = %d, got the sets %+v, want empty ones", p.K, p.Sets)
		}
	}
	if last := steps[len(steps)-1]; !strings.HasPrefix(last, "k = 5: ") {
		t.Errorf("the last step, %q, does not name its k", last)
	}
}
