package compare_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/release"
)

func attacked(t *testing.T, members, released, control []string) compare.Attacks {
	t.Helper()
	options := compare.Options{Roles: roles, Control: tableOfPeople(control)}

	return compared(t, tableOfPeople(members), tableOfPeople(released), options).Attacks
}

func quickRelease(
	recode release.Recoding,
	roles ingest.Roles,
) func(context.Context, *ingest.Table) (*ingest.Table, error) {
	return func(ctx context.Context, table *ingest.Table) (*ingest.Table, error) {
		options := release.Options{
			Requirements: audit.Requirements{K: 5},
			Roles:        roles,
			Recode:       recode,
			Effort:       release.Fast,
		}

		result, err := release.Table(ctx, table, options)
		if err != nil {
			return nil, err
		}
		return result.Table, nil
	}
}

func TestTheOriginalGivesEverythingAway(t *testing.T) {
	members := people(1, 1000)
	a := attacked(t, members, members, people(2, 300))

	near(t, "copies", a.Copies, 1, 0)
	near(t, "the AUC", a.Membership.AUC, 1, 0.02)
	near(t, "isolation", a.Isolation.Risk, 1, 0.02)
	for _, inference := range a.Inference {
		near(t, "inference of "+inference.Column, inference.Risk, 1, 0.02)
	}

	if len(a.Inference) != 2 || a.Membership.Finding() != compare.Plain || a.CopiesFinding() != compare.Plain {
		t.Errorf("got %+v", a)
	}
}

// Strangers tell as much about members as about anybody. So 19 of 20 intervals should hold chance, and the figures should
// average out at it: choosing the best of several attacks must not raise them.
func TestStrangersGiveNothingAway(t *testing.T) {
	const runs = 40
	var means [4]float64
	var missed [4]int

	for run := range uint64(runs) {
		released := tableOfPeople(people(3*run, 300))
		if run%4 == 0 {
			var err error
			released, err = quickRelease(release.Tight, roles)(t.Context(), released)
			testenv.Check(t, err)
		}

		options := compare.Options{Roles: roles, Control: tableOfPeople(people(3*run+1, 200)), Seed: run}
		a := compared(t, tableOfPeople(people(3*run+2, 400)), released, options).Attacks
		if a.ControlOverlaps || a.ControlDiffers != nil {
			t.Errorf("run %d doubts a good control: %+v", run, a)
		}

		auc := compare.Advantage{
			Risk:     a.Membership.AUC - 0.5,
			Interval: compare.Interval{a.Membership.Interval[0] - 0.5, a.Membership.Interval[1] - 0.5},
		}
		for i, figure := range []compare.Advantage{auc, *a.Isolation, a.Inference[0].Advantage, a.Inference[1].Advantage} {
			means[i] += figure.Risk / runs
			if !holds(figure.Interval, 0) {
				missed[i]++
			}
		}
	}

	for i, name := range []string{"membership", "isolation", "income", "illness"} {
		t.Logf("%s: mean %.4f above chance; %d of %d intervals miss it", name, means[i], missed[i], runs)
		near(t, name, means[i], 0, 0.025)
		if missed[i] > runs/8 {
			t.Errorf("%d of %d intervals of %s miss chance", missed[i], runs, name)
		}
	}
}

func TestAShareOfCopiedRowsIsFound(t *testing.T) {
	const rows = 3000
	members, control := people(1, rows), people(2, rows)

	for _, share := range []float64{0.1, 0.3, 0.6} {
		copied := int(share * rows)
		a := attacked(t, members, slices.Concat(members[:copied], people(3, rows-copied)), control)
		t.Logf("%.1f copied: copies %.3f, AUC %.3f, isolation %.3f, inference %.3f and %.3f",
			share, a.Copies, a.Membership.AUC, a.Isolation.Risk, a.Inference[0].Risk, a.Inference[1].Risk)

		near(t, "copies", a.Copies, share, 0.001)
		near(t, "the AUC", a.Membership.AUC, 0.5+share/2, 0.02)
		near(t, "isolation", a.Isolation.Risk, share, 0.03)
		near(t, "inference of income", a.Inference[0].Risk, share, 0.03)
		near(t, "inference of illness", a.Inference[1].Risk, share, 0.05)
	}
}

// No row is a copy in these releases, but each gives its members away.
func TestDisguisedCopiesAreFound(t *testing.T) {
	members, strangers := people(1, 1000), people(3, 1000)

	for name, disguise := range map[string]func(row int, cells []string){
		"a column of somebody else": func(row int, cells []string) { cells[0] = strings.Fields(strangers[row])[0] + ".5" },
		"a little noise":            func(_ int, cells []string) { cells[0] += ".4"; cells[4] += ".3" },
		"a pseudonym":               func(row int, cells []string) { cells[1] = fmt.Sprintf("x%x", row) },
	} {
		var released []string
		for row, line := range members {
			cells := strings.Fields(line)
			disguise(row, cells)
			released = append(released, strings.Join(cells, " "))
		}

		a := attacked(t, members, released, people(2, 1000))
		if a.Membership.AUC < 0.9 || a.Isolation.Risk < 0.7 || a.Inference[0].Risk < 0.7 {
			t.Errorf("%s: membership %+v, isolation %+v, inference %+v", name, a.Membership, a.Isolation, a.Inference)
		}
	}
}

// A class of k fits k people, but the ends of its ranges and the values of its sets narrow it down to one.
func TestTightLabelsIsolatePeople(t *testing.T) {
	members := tableOfPeople(people(1, 1000))
	released, err := quickRelease(release.Tight, roles)(t.Context(), members)
	testenv.Check(t, err)

	options := compare.Options{Roles: roles, Control: tableOfPeople(people(2, 1000)), Threads: 1}
	result := compared(t, members, released, options)
	if a := result.Attacks; a.Copies != 0 || a.Membership.AUC < 0.9 || a.Isolation.Risk < 0.5 || len(a.Unread) > 0 {
		t.Errorf("membership %+v, isolation %+v, all %+v", a.Membership, a.Isolation, a)
	}

	options.Threads = 5
	if again := compared(t, members, released, options); !reflect.DeepEqual(result, again) {
		t.Errorf("one thread gives %+v, and five give %+v", result, again)
	}
}

func TestAStarredReleaseGivesNothingAway(t *testing.T) {
	members := people(1, 200)

	var released []string
	for _, line := range members {
		released = append(released, "* * * * * "+strings.Join(strings.Fields(line)[5:], " "))
	}

	a := attacked(t, members, released, people(2, 200))
	if a.Membership.AUC != 0.5 || a.Isolation.Risk != 0 || a.Inference[1].Finding() >= compare.Found {
		t.Errorf("membership %+v, isolation %+v, inference %+v", a.Membership, a.Isolation, a.Inference)
	}
}

// visits gives each person three rows that differ only in the illness.
func visits(lines []string) *ingest.Table {
	rows := []string{header + " id"}
	for visit := range 3 {
		for id, line := range lines {
			rows = append(rows, fmt.Sprintf("%s%d %d", line, visit, id))
		}
	}
	return tableOf(rows...)
}

func TestAPersonsOwnRowsDoNotHideThem(t *testing.T) {
	members := visits(people(1, 300))
	options := compare.Options{
		Roles:   ingest.Roles{Person: "id", Sensitive: roles.Sensitive},
		Control: visits(people(2, 200)),
	}

	a := compared(t, members, members, options).Attacks
	if a.Members != 300 || a.Control != 200 || a.Isolation.Risk < 0.98 || a.ControlOverlaps || a.ControlDiffers != nil {
		t.Errorf("isolation %+v, all %+v", a.Isolation, a)
	}

	options.Control = members
	if a := compared(t, members, members, options).Attacks; !a.ControlOverlaps {
		t.Error("the original passes as its own control")
	}
}

func TestABadControlIsNoticed(t *testing.T) {
	members := people(1, 1000)

	if a := attacked(t, members, members, slices.Concat(members[:100], people(2, 400))); !a.ControlOverlaps {
		t.Error("a control with a fifth of members passes")
	}

	women := slices.DeleteFunc(people(2, 1000), func(line string) bool { return strings.Contains(line, " M ") })
	if a := attacked(t, members, members, women); !slices.Equal(a.ControlDiffers, []string{"sex", "height"}) {
		t.Errorf("a control of women differs in %q", a.ControlDiffers)
	}

	table := tableOfPeople(members)
	_, err := compare.Tables(t.Context(), table, table, compare.Options{Control: tableOfPeople(people(2, 19))})
	if !errors.Is(err, compare.ErrTooFew) {
		t.Errorf("a control of 19 gives %v", err)
	}
}

func TestATrialForetellsARealAttack(t *testing.T) {
	members := tableOfPeople(people(1, 2000))

	for _, recode := range []release.Recoding{release.Tight, release.Mean} {
		options := compare.Options{Roles: roles}
		trial, err := compare.Trial(t.Context(), members, options, quickRelease(recode, roles))
		testenv.Check(t, err)

		released, err := quickRelease(recode, roles)(t.Context(), members)
		testenv.Check(t, err)

		options.Control = tableOfPeople(people(2, 2000))
		near(t, string(recode), trial.Membership.AUC, compared(t, members, released, options).Attacks.Membership.AUC, 0.06)
	}
}

func TestATrialKeepsAPersonsRowsTogether(t *testing.T) {
	options := compare.Options{Roles: ingest.Roles{Person: "id"}}

	a, err := compare.Trial(
		t.Context(),
		visits(people(1, 100)),
		options,
		func(_ context.Context, part *ingest.Table) (*ingest.Table, error) {
			if ids, _ := part.Column("id"); 3*len(ids.Values) != part.Rows() {
				t.Errorf("%d people have %d rows", len(ids.Values), part.Rows())
			}
			return part, nil
		},
	)
	testenv.Check(t, err)

	if a.Members+a.Control != 100 || a.TrialRows != 3*a.Members || a.Membership.AUC != 1 {
		t.Errorf("membership %+v, all %+v", a.Membership, a)
	}
}

func TestATrialReadsColumnsAsTheWholeTableShows(t *testing.T) {
	// Only one date shows that the day comes first, and the price is unclear throughout.
	lines := []string{"day price", "24/12/2013 1,200"}
	for i := range 99 {
		lines = append(lines, fmt.Sprintf("%02d/%02d/2013 1,%03d", 1+i%12, 1+i/12, i))
	}

	for seed := range uint64(4) {
		options := compare.Options{Roles: ingest.Roles{Keep: []string{"price"}}, Seed: seed}
		a, err := compare.Trial(t.Context(), tableOf(lines...), options, quickRelease(release.Tight, options.Roles))
		testenv.Check(t, err)

		if len(a.Unread) > 0 {
			t.Errorf("seed %d: %+v", seed, a.Unread)
		}
	}
}

// In a wide table of yes and no, * tells that somebody in the class said yes, and there is seldom a second.
func TestStarsInASparseTableIsolatePeople(t *testing.T) {
	sparse := func(seed uint64) *ingest.Table {
		random := rand.New(rand.NewPCG(seed, 0))
		lines := make([]string, 1+600)

		for item := range 100 {
			lines[0] += fmt.Sprint(" q", item)
			for row := range lines[1:] {
				lines[1+row] += map[bool]string{true: " 1", false: " 0"}[random.IntN(20+4*item) < 6]
			}
		}
		return tableOf(lines...)
	}

	released, err := quickRelease(release.Tight, ingest.Roles{})(t.Context(), sparse(1))
	testenv.Check(t, err)

	a := compared(t, sparse(1), released, compare.Options{Control: sparse(2)}).Attacks
	if a.Membership.AUC < 0.9 || a.Isolation.Risk < 0.6 {
		t.Errorf("membership %+v, isolation %+v", a.Membership, a.Isolation)
	}
}
