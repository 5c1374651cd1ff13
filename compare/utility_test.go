package compare_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/release"
)

func TestNISTsScoreOfSdcMicro(t *testing.T) {
	original := read(t, testenv.Data(t, "nist/national2019.csv"))
	result := compared(t, original, read(t, testenv.Data(t, "nist/sdcmicro-k6.csv")), compare.Options{})

	near(t, "the score", result.Utility.Marginals, 907, 0.5)
	if len(result.Compared) != 10 || len(result.Withheld) != 14 || len(result.Attacks.Unread) > 0 {
		t.Errorf("compared %q, withheld %q, unread %v", result.Compared, result.Withheld, result.Attacks.Unread)
	}
}

func TestMarginalsByHand(t *testing.T) {
	original := tableOf("a b", "1 x", "1 x", "2 y", "3 y")

	for _, c := range []struct {
		name  string
		lines []string
		want  float64
	}{
		{"other spellings and rows", []string{"B A", "y 3.0", "Y 2", "x 1", "x 1.0", "y 3", "y 2", "x 1", "x 1"}, 1000},
		{"a row has moved", []string{"a b", "1 x", "1 y", "2 y", "3 y"}, 750},
		{"new numbers join the nearest", []string{"a b", "0.2 x", "1.4 x", "1.6 y", "9 y"}, 1000},
		{"a true range is spread rightly", []string{"a b", "1 x", "1 x", "[2..3] y", "[2..3] y"}, 1000},
		{"stars lose the association", []string{"a b", "* x", "* x", "* y", "* y"}, 500},
		{"a new category matches nothing", []string{"a b", "1 x", "1 x", "2 y", "3 z"}, 750},
		{"one column", []string{"b other", "x 1", "x 1", "x 1", "y 1"}, 750},
	} {
		near(t, c.name, compared(t, original, tableOf(c.lines...), compare.Options{}).Utility.Marginals, c.want, 0)
	}
}

func TestTheQueryErrorIsThatOfTheReleasesOwnReport(t *testing.T) {
	original := tableOfPeople(people(1, 1500))

	for _, recode := range []release.Recoding{release.Local, release.Tight, release.Mean} {
		options := release.Options{Requirements: audit.Requirements{K: 5}, Recode: recode, Effort: release.Fast}
		made, err := release.Table(t.Context(), original, options)
		testenv.Check(t, err)

		got := compared(t, original, made.Table, compare.Options{}).Utility
		near(t, string(recode), got.QueryError, made.Utility.QueryError, 0.002)
	}
}

func TestTheNumberOfRowsDoesNotMatter(t *testing.T) {
	lines := people(1, 500)
	twice := tableOfPeople(slices.Concat(lines, lines))

	for _, tables := range [][2]*ingest.Table{{tableOfPeople(lines), twice}, {twice, tableOfPeople(lines)}} {
		u := compared(t, tables[0], tables[1], compare.Options{}).Utility

		near(t, "the query error", u.QueryError, 0, 1e-9)
		near(t, "the error of small groups", u.SmallGroups.Error, 0, 1e-9)
		near(t, "the mean age", u.Columns[0].Mean.After, u.Columns[0].Mean.Before, 1e-9)
		near(t, "a share", u.Columns[1].Distribution[0].After, u.Columns[1].Distribution[0].Before, 1e-9)
	}
}

func TestSmallGroups(t *testing.T) {
	column := func(counts map[string]int) *ingest.Table {
		lines := []string{"job"}
		for value, rows := range counts {
			lines = append(lines, slices.Repeat([]string{value}, rows)...)
		}
		return tableOf(lines...)
	}

	original := column(map[string]int{"clerk": 176, "nurse": 10, "pilot": 6, "judge": 6, "pope": 2})
	released := column(map[string]int{"clerk": 189, "nurse": 5, "judge": 6})

	got := compared(t, original, released, compare.Options{}).Utility.SmallGroups
	want := []compare.Group{
		{Column: "job", Value: "pilot", Before: 6, Vanished: true},
		{Column: "job", Value: "nurse", Before: 10, After: 5},
	}
	if got.Count != 3 || got.Vanished != 1 || got.Error != 0.5 || !slices.Equal(got.MostChanged, want) {
		t.Errorf("got %+v", got)
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	original := tableOf("id land age", "a FR 30", "b DE 40", "c JP 50", "d JP 60")
	released := tableOf("id land age extra", "9f Europe 30 1", "c3 Europe _ 1", "7a JP 50 1", "e0 JP 60 1")

	result := compared(t, original, released, compare.Options{})
	want := []compare.Unread{
		{Column: "id", Share: 1, Example: "9f", LeftOut: true},
		{Column: "land", Share: 0.5, Example: "Europe"},
	}
	if !slices.Equal(result.Attacks.Unread, want) ||
		strings.Join(append(result.Compared, result.Added...), " ") != "land age extra" {
		t.Errorf("got %+v", result)
	}
}

func TestTablesThatCannotBeCompared(t *testing.T) {
	original := tableOfPeople(people(1, 30))

	for want, c := range map[string]struct {
		release *ingest.Table
		options compare.Options
	}{
		"the release has no rows":          {release: tableOf("age")},
		"no column in common":              {release: tableOf("other", "1")},
		"no column of the release holds":   {release: tableOf("sex", "neither")},
		`the control has no column "sex"`:  {original, compare.Options{Control: tableOf("age", "1")}},
		`the original has no column "ill"`: {original, compare.Options{Roles: ingest.Roles{Sensitive: []string{"ill"}}}},
		"none of the quasi-identifiers":    {tableOf("income", "1"), compare.Options{Roles: roles, Control: original}},
		"the control has 0":                {original, compare.Options{Control: tableOf(header)}},
	} {
		if _, err := compare.Tables(
			t.Context(),
			original,
			c.release,
			c.options,
		); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
