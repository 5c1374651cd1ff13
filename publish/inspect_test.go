package publish_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdata/kith/publish"
)

func TestTwoPlansForASurvey(t *testing.T) {
	given := planFor(t, "age,sex,weight,Q1,Q2,Q3,Q4,Q5,Q6,born", 400, func(_ int, random *rand.Rand) string {
		age := 18 + random.IntN(60)
		row := cells(age, sexOf(random), fmt.Sprintf("%.3f", 0.3+2*random.Float64()))
		for range 6 {
			row += fmt.Sprint(",", 1+random.IntN(5))
		}
		return fmt.Sprint(row, ",", 2024-age)
	})
	found, roles := inspect(t, given)
	cautious, usual := found.Plans[0], found.Plans[1]

	if roles["weight"] != "sample-weight" ||
		!slices.Equal(usual.Plan.Roles.QuasiIdentifiers, []string{"age", "sex", "born"}) {
		t.Fatalf("the roles are %v, and the usual ones %+v", roles, usual.Plan.Roles)
	}
	if *usual.Loss > 0.05 || *cautious.Loss < 2**usual.Loss {
		t.Errorf("the usual plan loses %g, and the cautious one %g", *usual.Loss, *cautious.Loss)
	}
	for _, suggestion := range found.Plans {
		if publication, _ := released(t, suggestion.Plan); math.Abs(publication.Loss-*suggestion.Loss) > 0.03 {
			t.Errorf("%s loses %g, and was to lose %g", suggestion.Name, publication.Loss, *suggestion.Loss)
		}
	}
}

func TestLIsAddedOnlyWhereItCostsLittle(t *testing.T) {
	for ill, want := range map[float64]float64{0.5: 2, 0.01: 0} {
		given := planFor(t, "age,education,diagnosis", 600, func(_ int, random *rand.Rand) string {
			return cells(18+random.IntN(60), 1+random.IntN(30), random.Float64() < ill)
		})
		if found, _ := inspect(t, given); found.Plans[0].Plan.L != want {
			t.Errorf("where %g are ill, l is %g", ill, found.Plans[0].Plan.L)
		}
	}
}

func TestPlansMendWhatTheirRolesWouldGiveAway(t *testing.T) {
	given := planFor(t, "age,job,pay_grade,salary", 300, func(i int, random *rand.Rand) string {
		job := random.IntN(12)
		return cells(
			20+random.IntN(40),
			fmt.Sprintf("trade%c", 'a'+job),
			job*5%7,
			30000+random.IntN(40000)+900000*max(0, 1-i),
		)
	})
	found, _ := inspect(t, given)
	for _, suggestion := range found.Plans {
		plan := suggestion.Plan
		if !slices.Contains(plan.Roles.QuasiIdentifiers, "pay_grade") ||
			!slices.ContainsFunc(plan.Rules, func(r publish.Rule) bool { return r.Column == "salary" }) {
			t.Errorf("%s: %+v with %+v", suggestion.Name, plan.Roles, plan.Rules)
		}
		released(t, plan)
	}
}

func TestPlansWorkThoughAColumnIsAmbiguous(t *testing.T) {
	given := planFor(t, "age,voted,born,code", 100, func(i int, random *rand.Rand) string {
		return fmt.Sprintf(`%d,07/10/2018,%02d/03/1980,"1%d,001"`, 20+random.IntN(50), 1+random.IntN(28), i%4)
	})
	found, _ := inspect(t, given)
	plan := found.Plans[0].Plan
	if reading := plan.Source.Reading; reading.DateOrder != "dmy" || reading.Types["code"] != "text" ||
		found.Plans[0].Loss == nil {
		t.Errorf("got %+v", found.Plans[0])
	}
	released(t, plan)
}

func TestTheUsualPlanBlursWhatAHouseholdShares(t *testing.T) {
	given := planFor(t, "family_id,age,x,team,answer", 300, func(i int, random *rand.Rand) string {
		return cells(
			i/3,
			random.IntN(80),
			fmt.Sprintf("%d.5", i/3*37%101),
			fmt.Sprintf("%c", 'a'+random.IntN(20)),
			1+random.IntN(5),
		)
	})
	if found, _ := inspect(t, given); !slices.Equal(found.Plans[1].Plan.Roles.Keep, []string{"answer"}) {
		t.Errorf("got %+v", found.Plans[1].Plan.Roles)
	}
}
