package compare_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/testenv"
)

// fitInR prints the estimate and the standard error of each coefficient, for each line of file, family and formula.
const fitInR = `
for (line in strsplit(readLines("stdin"), "\t")) {
  data <- read.csv(line[1], na.strings = c("", "NA"))
  model <- as.formula(line[3])
  fit <- if (line[2] == "gaussian") lm(model, data) else glm(model, line[2], data)
  cat(sprintf("%.12g", t(summary(fit)$coefficients[, 1:2])), "\n")
}`

type regression struct {
	path    string
	family  compare.Family
	formula string
}

func equalsR(t *testing.T, cases []regression) {
	var input strings.Builder
	for _, c := range cases {
		fmt.Fprintf(&input, "%s\t%s\t%s\n", c.path, c.family, c.formula)
	}

	r := exec.CommandContext(t.Context(), testenv.Program(t, "Rscript"), "-e", fitInR)
	r.Stdin = strings.NewReader(input.String())
	output, err := r.Output()
	testenv.Check(t, err)

	worst := 0.0
	for i, line := range strings.Split(strings.TrimSpace(string(output)), "\n") {
		table := read(t, cases[i].path)
		model := compared(t, table, table, compare.Options{Model: cases[i].formula, Family: cases[i].family}).Model
		if len(strings.Fields(line)) != 2*len(model.Coefficients) || model.Shift > 1e-9 || model.Kept != 1 {
			t.Errorf("%s: R gives %s, and kith %+v", cases[i].formula, line, model)
			continue
		}

		numbers := strings.NewReader(line)
		for _, c := range model.Coefficients {
			for _, got := range []float64{c.Original.Value, c.Original.StandardError} {
				var want float64
				_, err := fmt.Fscan(numbers, &want)
				testenv.Check(t, err)

				near(t, cases[i].formula+": "+c.Name, got, want, 1e-6*math.Abs(want))
				worst = max(worst, math.Abs(got/want-1))
			}
		}
	}
	t.Logf("the largest relative difference from R is %.1g", worst)
}

// families are by their names in the table of studies.
var families = map[string]compare.Family{"ols": compare.Gaussian, "logit": compare.Binomial, "poisson": compare.Poisson}

func TestStudiesEqualR(t *testing.T) {
	var cases []regression
	for _, study := range testenv.Reference(t, "studies.tsv") {
		cases = append(cases, regression{testenv.Data(t, "studies/"+study[0]+".csv"), families[study[2]], study[3]})
	}
	equalsR(t, cases)
}

func TestFormulasEqualR(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	text := "y,n,won,x,twice,year,g,h,code\n"

	for range 400 {
		x, g, h := 1+random.ExpFloat64(), random.IntN(3), random.IntN(2)
		y := x*float64(g) + random.NormFloat64()
		group := []string{"b", "a", "c", ""}[max(g, 3*(random.IntN(20)/19))]

		text += fmt.Sprintf("%.4f,%d,%d,%.3f,%.3f,%d,%s,%c,%d\n", y, int(x*random.ExpFloat64()), min(1, max(0, int(y))),
			math.Round(1000*x)/1000, math.Round(1000*x)/500, 1990+random.IntN(30), group, "uv"[h], 1+random.IntN(4))
	}
	path := testenv.File(t, "data.csv", text)

	cases := []regression{
		{path, compare.Poisson, "n ~ log(x) + g * h"},
		{path, compare.Binomial, "won ~ x + g + year"},
		{path, compare.Binomial, "I(h == 'u') ~ x:g"},
		{path, compare.Binomial, "factor(h) ~ I(x > 2) + sqrt(n)"},
	}
	for _, formula := range []string{
		"y ~ x + g + x:g", "y ~ g:h + x", "y ~ g + g:h", "y ~ 0 + g + h", "y ~ x + g - 1",
		"y ~ (x + g + h)^2 - g:h", "y ~ . - twice",
		"y ~ x + twice + h", "y ~ year + I(year^2)", "log(x) ~ factor(code) + I(-y / year + 2 * n)",
		"y ~ x * g * h", "y ~ `x` + code",
	} {
		cases = append(cases, regression{path, compare.Gaussian, formula})
	}
	equalsR(t, cases)
}

func TestShiftAndKeptByHand(t *testing.T) {
	// The slope is 2 and the effect of z is 10. Each of the 8 residuals is ±1, with 5 degrees of freedom.
	original := tableOf("y x z", "-1 0 a", "1 0 a", "1 1 a", "3 1 a", "9 0 b", "11 0 b", "11 1 b", "13 1 b")
	spread := math.Sqrt(8.0 / 5 / 2)

	model := compared(t, original, original, compare.Options{Model: "y ~ x + z"}).Model
	near(t, "the standard error", model.Coefficients[1].Original.StandardError, spread, 1e-12)

	// With z starred, its effect cannot be estimated, and the slope drowns in what z explained.
	starred := tableOf("y x z", "-1 0 *", "1 0 *", "1 1 *", "3 1 *", "9 0 *", "11 0 *", "11 1 *", "13 1 *")
	model = compared(t, original, starred, compare.Options{Model: "y ~ x + z"}).Model

	near(t, "the shift", model.Shift, (0+10/spread)/2, 1e-9)
	if model.Kept != 0 || model.Coefficients[2].Name != "z=b" || model.Coefficients[2].Release != nil {
		t.Errorf("got %+v", model)
	}
}

func TestALabelCountsAsTheMeanUnderIt(t *testing.T) {
	original := tableOf("y x", "1 1", "4 2", "2 6", "9 10", "7 20", "5 30")
	labels := tableOf("y x", "1 [..6]", "4 [..6]", "2 [..6]", "9 10", "7 {20|30}", "5 {20|30}")
	means := tableOf("y x", "1 3", "4 3", "2 3", "9 10", "7 25", "5 25")

	options := compare.Options{Model: "y ~ x"}
	near(
		t,
		"the shift",
		compared(t, original, labels, options).Model.Shift,
		compared(t, original, means, options).Model.Shift,
		1e-12,
	)
}

// Without the reference level, the other levels' coefficients would be measured from another one.
func TestAVanishedReferenceLevelConfoundsTheOthers(t *testing.T) {
	original := tableOf("y g x", "1 a 1", "2 a 3", "5 b 2", "7 b 5", "9 c 1", "12 c 4")
	released := tableOf("y g x", "1 b 1", "2 b 3", "5 b 2", "7 b 5", "9 c 1", "12 c 4")

	c := compared(t, original, released, compare.Options{Model: "y ~ g + x"}).Model.Coefficients
	if c[1].Release != nil || c[2].Release != nil || c[3].Release == nil {
		t.Errorf("got %+v", c)
	}
}

func TestBadModels(t *testing.T) {
	table := tableOfPeople(people(1, 200))
	released, _ := table.Select("age", "sex", "job", "town", "income", "illness")

	for _, c := range []struct {
		formula string
		family  compare.Family
		want    string
	}{
		{"income", "", "outcome ~ a + b"},
		{"income ~ ", "", "expected a column at the end"},
		{"income ~ age sex", "", `expected an operator such as + at "sex"`},
		{"income ~ (age", "", "closing parenthesis"},
		{"income ~ 1", "", "no column to the right"},
		{"income ~ agee", "", `no column "agee"`},
		{"income ~ height", "", `the release has no column "height"`},
		{"income ~ age^2", "", "write I(age^2)"},
		{"income ~ poly(age)", "", "poly is not known"},
		{"income ~ log(sex)", "", "sex holds no numbers"},
		{"job ~ age", "", "choose one, as in I(job == 'job0')"},
		{"I(sex == 'X') ~ age", "", `sex never holds "X"`},
		{"income ~ factor(age):town", "", "more than 500 coefficients"},
		{"age ~ I(2 * age)", "", "exactly"},
		{"income ~ age", compare.Binomial, "two values"},
		{"I(-income) ~ age", compare.Poisson, "never negative"},
		{"income ~ age", "gamma", `not "gamma"`},
		{"", compare.Poisson, "needs a model"},
		{"income ~ " + strings.Repeat("(", 1000), "", "nested"},
	} {
		_, err := compare.Tables(t.Context(), table, released, compare.Options{Model: c.formula, Family: c.family})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40s: got %v, want %q", c.formula, err, c.want)
		}
	}
}

func TestSeparationIsNoticed(t *testing.T) {
	for lastOutcome, want := range map[string]bool{"0": false, "1": true} {
		table := tableOf("y g", "0 a", "1 a", "0 a", "1 b", "1 b", lastOutcome+" b")

		if got := compared(t, table, table, compare.Options{Model: "y ~ g"}).Model.Unstable; got != want {
			t.Errorf("with a last outcome of %s, unstable is %v", lastOutcome, got)
		}
	}
}
