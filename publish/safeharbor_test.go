package publish_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kithdata/kith/publish"
)

func harborPlan(t *testing.T, name string, values ...string) publish.Plan {
	t.Helper()
	plan := planFor(
		t,
		"sex,"+name,
		20,
		func(i int, _ *rand.Rand) string { return "FM"[i%2:][:1] + "," + values[i%len(values)] },
	)
	plan.Preset = publish.SafeHarbor
	return plan
}

func TestSafeHarborTreatsWhatItKnows(t *testing.T) {
	for _, c := range []struct{ name, value, want string }{
		{"edad", "93", "[90..]"},
		{"mother_age", "91", "[90..]"},
		{"age_months", "400", "400"},
		{"age_months", "1100", "[1080..]"},
		{"age_group", "85+", "85+"},
		{"age_group", "95-99", ""},
		{"postalcode", "03601", "000**"},
		{"zip", "3601.0", "000**"},
		{"zip", "2138", "021**"},
		{"zip3", "941", "941"},
		{"zip3", "36", "000"},
		{"admit_ym", "2024-03", "2024"},
		{"admit_month", "3", ""},
		{"Geburtsjahr", "1925", "[..19"},
		{"x1", "1925-03-14", "[..19"},
		{"municipio", "Aby", ""},
		{"hospital", "Aby", ""},
	} {
		_, text := released(t, harborPlan(t, c.name, c.value))
		line := strings.Split(text, "\n")[1]
		if c.want == "" && line != "F" || c.want != "" && !strings.HasPrefix(line, "F,"+c.want) {
			t.Errorf("%s = %s is published as %q, want %q", c.name, c.value, line, c.want)
		}
	}
}

func TestSafeHarborDoubtsWhatItDoesNot(t *testing.T) {
	for name, value := range map[string]string{"x7": "Salem", "long": "-71.0589", "v2": "93"} {
		plan := harborPlan(t, name, value)
		doubt := wantDoubt(t, plan, "unrecognised", name)
		if _, text := released(t, fixed(t, plan, doubt.Fixes[1])); !strings.Contains(text, value) {
			t.Errorf("%s has a role, and is not published", name)
		}
	}
}
