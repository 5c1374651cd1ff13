package publish_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/storage/sqlite"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

func sexOf(random *rand.Rand) string { return []string{"F", "M"}[random.IntN(2)] }

func TestAPanelWhoseIDHasAnyName(t *testing.T) {
	for _, header := range []string{"nr,year,school,wage", "c1,c2,c3,c4"} {
		plan := planFor(t, header, 800, func(i int, random *rand.Rand) string {
			return cells(100+i/8, 2010+i%8, 8+i/8*7%9, 1000+random.IntN(900))
		})
		names := strings.Split(header, ",")
		plan.Roles = ingest.Roles{QuasiIdentifiers: names[1:3], Sensitive: names[3:]}

		doubt := wantDoubt(t, plan, "repeated_person", names[0])
		if publication, _ := released(t, fixed(t, plan, doubt.Fixes[0])); publication.After.People.Count != 100 {
			t.Errorf("%s: %+v", header, publication.After.People)
		}
	}
}

func TestAPlanThatCountsVisitsAndNotPeople(t *testing.T) {
	plan := planFor(
		t,
		"visit,patient_id,age",
		200,
		func(i int, _ *rand.Rand) string { return cells(5000+i, fmt.Sprint("P", i/4), 20+i/4) },
	)
	plan.Roles = ingest.Roles{Person: "visit", QuasiIdentifiers: []string{"age"}}
	wantDoubt(t, plan, "repeated_person", "patient_id")
}

func TestAGroupIsNotAPerson(t *testing.T) {
	plan := planFor(t, "ticket,age,sex,cabin", 600, func(i int, random *rand.Rand) string {
		return cells(7000+i/3, 1+random.IntN(80), sexOf(random), i/3*7%5)
	})
	if found, roles := inspect(t, plan); found.RowIs != "person" || roles["ticket"] != "drop" {
		t.Errorf("a row is a %s, and the roles are %v", found.RowIs, roles)
	}
	plan.Roles.Keep = []string{"ticket"}
	wantDoubt(t, plan, "group_id", "ticket")
}

func TestCopiesOfIdentifiers(t *testing.T) {
	given, family := strings.Fields("orla tavish piet zofia"), strings.Fields("quenby okoro vesely adjei marsk")
	plan := planFor(t, "case_id,name,a,b,source,mother,age,pulse", 300, func(i int, random *rand.Rand) string {
		a, b := given[random.IntN(4)], family[random.IntN(5)]
		name := fmt.Sprintf("%s %c%c %s", a, 'a'+i%26, 'a'+i/26, b)
		return fmt.Sprintf(
			"%d,%s,%s,%s,%d,%d,%d,%d",
			52000+37*i,
			name,
			a,
			b,
			52000+37*(i%7),
			52000+37*random.IntN(300),
			20+i%50,
			50+random.IntN(60),
		)
	})

	_, roles := inspect(t, plan)
	for name, want := range map[string]string{
		"a": "drop", "b": "drop", "source": "drop", "mother": "drop", "age": "qi", "pulse": "qi",
	} {
		if roles[name] != want {
			t.Errorf("%s has the role %s, want %s", name, roles[name], want)
		}
	}
	plan.Roles.QuasiIdentifiers = []string{"age", "source"}
	wantDoubt(t, plan, "identifier", "source")
}

func TestNamesOfOtherPeople(t *testing.T) {
	for header, names := range map[string]string{
		"ManagerName": "Orla Zqa;Tavish Zqb;Piet Zqc",
		"Juez":        "Zqa;Zqb;Zqc;Zqd;Zqe;Zqf;Zqg;Zqh",
		"c1":          "Smith;Garcia;Nguyen;Silva;Müller;Zqa;Zqb;Zqc",
	} {
		values := strings.Split(names, ";")
		plan := planFor(t, "age,"+header, 200, func(i int, random *rand.Rand) string {
			return fmt.Sprint(20+i%40, ",", values[random.IntN(len(values))])
		})
		wantDoubt(t, plan, "identifier", header)
	}
}

func TestAPlaceWithAMedicalName(t *testing.T) {
	plan := planFor(t, "treatment_centre,diagnosis", 100, func(_ int, random *rand.Rand) string {
		return cells("ABCDEF"[random.IntN(6):][:1], []string{"flu", "gout"}[random.IntN(2)])
	})
	if _, roles := inspect(t, plan); roles["treatment_centre"] != "qi" || roles["diagnosis"] != "sensitive" {
		t.Errorf("got %v", roles)
	}
}

func TestColumnsThatGiveALabelAway(t *testing.T) {
	for kind, follows := range map[string]func(age, job int, random *rand.Rand) int{
		"a code of the job":    func(_, job int, _ *rand.Rand) int { return 500 + job*7%40 },
		"a sector of the job":  func(_, job int, _ *rand.Rand) int { return job * 7 % 4 },
		"the age in days":      func(age, _ int, random *rand.Rand) int { return 365*age + random.IntN(365) },
		"whether one is older": func(age, _ int, _ *rand.Rand) int { return age / 45 },
	} {
		t.Run(kind, func(t *testing.T) {
			plan := planFor(t, "age,job,x,noise", 300, func(_ int, random *rand.Rand) string {
				age, job := 20+random.IntN(40), random.IntN(40)
				return cells(
					age,
					fmt.Sprintf("trade%c%c", 'a'+job%26, 'a'+job/26),
					follows(age, job, random),
					age+random.IntN(30),
				)
			})
			plan.Search.Recode, plan.Roles.Keep = release.Tight, []string{"x", "noise"}
			released(t, fixed(t, plan, wantDoubt(t, plan, "gives_away", "x").Fixes[0]))
		})
	}
}

func TestAColumnThatGivesALabelAwayForSomeRows(t *testing.T) {
	for _, filler := range []string{"", "0", "-9", "999", "45"} {
		plan := planFor(t, "age,sex,x,hours", 600, func(_ int, random *rand.Rand) string {
			age, sex := 20+random.IntN(60), sexOf(random)
			if sex == "M" {
				return cells(age, sex, filler, 0)
			}
			return cells(age, sex, age, random.IntN(40))
		})
		plan.Search.Recode, plan.Roles.Keep = release.Tight, []string{"x", "hours"}
		wantDoubt(t, plan, "gives_away", "x")

		// A column with a filler that tells nothing of the age is no doubt.
		plan.Roles = ingest.Roles{QuasiIdentifiers: []string{"age"}, Keep: []string{"hours"}}
		released(t, plan)
	}
}

func TestNothingIsGivenAwayOfAColumnThatIsNotBlurred(t *testing.T) {
	plan := planFor(t, "sex,x", 100, func(i int, _ *rand.Rand) string { return []string{"F,1", "M,2"}[i%2] })
	plan.Roles.Keep = []string{"x"}
	released(t, plan)
}

func TestAColumnThatUndoesARule(t *testing.T) {
	plan := planFor(t, "age,born", 60, func(i int, _ *rand.Rand) string {
		age := []int{30, 41, 52, 63, 92, 97}[i%6]
		return cells(age, 2024-age)
	})
	plan.Rules = []publish.Rule{{Column: "age", Rule: "top:90"}}
	wantDoubt(t, plan, "undoes_rule", "born")
	released(t, fixed(t, plan, publish.Fix{Action: publish.AddRule, Column: "born", Value: "bottom:1934"}))
}

func TestADateThatUndoesAShift(t *testing.T) {
	plan := planFor(t, "pid,admitted,discharged,born", 60, func(i int, random *rand.Rand) string {
		born := fmt.Sprintf("19%d-03-%02d", 30+random.IntN(60), 1+random.IntN(28))
		return cells(fmt.Sprint("P", i), fmt.Sprintf("2024-06-%02d", 1+i%20), fmt.Sprintf("2024-06-%02d", 3+i%20+i%3), born)
	})
	plan.Roles.Person, plan.ShiftDates, plan.Key = "pid", []string{"admitted"}, testKey(t)
	released(t, fixed(t, plan, wantDoubt(t, plan, "undoes_shift", "discharged").Fixes[0]))
}

func TestASecondPseudonym(t *testing.T) {
	plan := planFor(t, "pid,mrn,age", 6, func(i int, _ *rand.Rand) string {
		return cells(fmt.Sprint("P", i/2), fmt.Sprint("m", i/2), []int{30, 40, 30, 50, 40, 50}[i])
	})
	plan.K, plan.Roles.Person, plan.Pseudonyms, plan.Key = 2, "pid", []string{"mrn"}, testKey(t)
	released(t, fixed(t, plan, wantDoubt(t, plan, "links_rows", "mrn").Fixes[0]))
}

func TestARuleIsJudgedByWhatItLeaves(t *testing.T) {
	plan := planFor(
		t,
		"sex,email",
		40,
		func(i int, random *rand.Rand) string { return cells(sexOf(random), fmt.Sprintf("u%d@example.org", i)) },
	)
	plan.Roles.Keep = []string{"email"}
	for _, rule := range []string{"prefix:30", "prefix:3"} {
		plan.Rules = []publish.Rule{{Column: "email", Rule: rule}}
		wantDoubt(t, plan, "identifier", "email")
	}
	plan.Rules = []publish.Rule{{Column: "email", Rule: "prefix:1"}}
	released(t, plan)
}

func TestACellThatARuleCannotRead(t *testing.T) {
	plan := planFor(t, "sex,years", 80, func(i int, random *rand.Rand) string {
		if i == 7 {
			return "F,104yrs"
		}
		return cells(sexOf(random), 20+i)
	})
	plan.Roles.Keep, plan.Rules = []string{"years"}, []publish.Rule{{Column: "years", Rule: "top:90"}}
	doubt := wantDoubt(t, plan, "untreated_cell", "years")
	if _, text := released(t, fixed(t, plan, doubt.Fixes[len(doubt.Fixes)-1])); strings.Contains(text, "104") {
		t.Error("the cell is published")
	}
}

func TestAColumnThatCannotBeReadIsADoubt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.sqlite")
	db, err := sqlite.Open(path, "")
	testenv.Check(t, err)
	_, err = db.ExecContext(t.Context(), `create table visits(patient_id, age, town);
		with recursive n(i) as (select 0 union all select i + 1 from n where i < 119)
		insert into visits select 'P' || (1000 + i / 6), 20 + i / 6, 'Ulm' from n;
		update visits set town = cast(x'4dfc6e' as text) where rowid = 7`)
	testenv.Check(t, err)
	testenv.Check(t, db.Close())

	plan := patients(t)
	plan.Source.Path, plan.Roles.QuasiIdentifiers = path, []string{"age"}
	wantDoubt(t, plan, "unchecked", "town")
	wantDoubt(t, plan, "repeated_person", "patient_id")
}

func TestOutliers(t *testing.T) {
	for odd, rule := range map[int]string{910000: "cap:", -400000: "floor:"} {
		plan := planFor(t, "age,salary", 200, func(i int, random *rand.Rand) string {
			if i == 7 {
				return cells(58, odd)
			}
			return cells(20+i%40, 30000+random.IntN(60000))
		})
		plan.Roles.Sensitive = []string{"salary"}

		fix := wantDoubt(t, plan, "outlier", "salary").Fixes[0]
		if _, text := released(
			t,
			fixed(t, plan, fix),
		); strings.Contains(text, fmt.Sprint(odd)) ||
			!strings.HasPrefix(fix.Value, rule) {
			t.Errorf("%+v leaves %d", fix, odd)
		}
	}
}

func TestOnePersonsRowsDoNotHideTheirOutlier(t *testing.T) {
	plan := planFor(t, "pid,age,salary", 600, func(i int, random *rand.Rand) string {
		return cells(fmt.Sprint("P", i/6), 20+i/6%40, 30000+random.IntN(60000)+900000*max(0, 1-i/6))
	})
	plan.Roles = ingest.Roles{Person: "pid", Sensitive: []string{"salary"}}
	wantDoubt(t, plan, "outlier", "salary")
}

func TestAPhoneNumberWithAnyPrefix(t *testing.T) {
	for _, number := range []string{"555-0142", "867-5309"} {
		plan := planFor(
			t,
			"age,x",
			40,
			func(i int, _ *rand.Rand) string { return cells(30+i%2, []string{number, "none"}[min(i, 1)]) },
		)
		plan.Roles.Keep = []string{"x"}
		wantDoubt(t, plan, "contact_details", "x")
	}
}

func TestALabelFromAHierarchyFileIsJudged(t *testing.T) {
	plan := planFor(t, "ward", 8, func(i int, _ *rand.Rand) string { return "abcd"[i%4:][:1] })
	file := filepath.Join(t.TempDir(), "ward.csv")
	testenv.Check(
		t,
		os.WriteFile(file, []byte("a;ask u1@example.org;*\nb;ask u1@example.org;*\nc;east;*\nd;east;*\n"), 0o600),
	)
	plan.K, plan.HierarchyFiles = 4, map[string]string{"ward": file}
	wantDoubt(t, plan, "contact_details", "ward")
}

func TestDatesWithShortYearsAreExact(t *testing.T) {
	plan := planFor(t, "sex,hired", 40, func(i int, random *rand.Rand) string {
		return cells(sexOf(random), fmt.Sprintf("%02d/%02d/1%d", 1+i%12, 1+i%28, i%10))
	})
	plan.Roles.Keep = []string{"hired"}
	wantDoubt(t, plan, "exact_dates", "hired")

	plan.Preset = publish.SafeHarbor
	if _, text := released(t, plan); strings.Contains(text, "/") {
		t.Errorf("the preset publishes %s", text)
	}
}

func TestASecondPersonInTheRow(t *testing.T) {
	plan := planFor(t, "player_id,height,hand,rival_id,tall,side,court", 900, func(_ int, random *rand.Rand) string {
		a, b := random.IntN(100), random.IntN(100)
		return cells(fmt.Sprint("P", 100+a), 160+a*7%30, a*3%5, fmt.Sprint("P", 100+b), 160+b*7%30, b*3%5, random.IntN(3))
	})
	plan.Roles = ingest.Roles{Person: "player_id", Drop: []string{"rival_id"}}
	wantDoubt(t, plan, "second_person", "tall")

	plan.Roles.Drop = []string{"rival_id", "tall", "side"}
	released(t, plan)
}

func TestAWeekBesideARuledDate(t *testing.T) {
	plan := planFor(t, "sex,reported,x", 300, func(_ int, random *rand.Rand) string {
		day := random.IntN(84)
		return cells(sexOf(random), fmt.Sprintf("2024-%02d-%02d", 1+day/28, 1+day%28), fmt.Sprintf("w%c", 'a'+day/14))
	})
	plan.Roles.Keep, plan.Rules = []string{"x"}, []publish.Rule{{Column: "reported", Rule: "month"}}
	wantDoubt(t, plan, "undoes_rule", "x")
}

func TestAShiftedBirthGivesTheAgeAway(t *testing.T) {
	plan := planFor(t, "pid,sex,dob,seen", 40, func(i int, random *rand.Rand) string {
		born, seen := fmt.Sprintf("19%d-03-14", 30+random.IntN(60)), fmt.Sprintf("2024-06-%02d", 1+random.IntN(28))
		return cells(fmt.Sprint("P", i), sexOf(random), born, seen)
	})
	plan.Roles.Person, plan.ShiftDates, plan.Key = "pid", []string{"dob", "seen"}, testKey(t)
	released(t, fixed(t, plan, wantDoubt(t, plan, "gives_away", "dob").Fixes[0]))
}
