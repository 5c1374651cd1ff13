package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// combination is a synthetic table and random flags for its release, with a checker that uses none of kith's code.
type combination struct {
	lines  [][]string
	flags  []string
	k      int
	l, t   float64
	person bool
	rules  map[string]*regexp.Regexp // what each ruled column may hold
}

var combinationHeader = []string{"id", "age", "town", "zip", "seen", "pay", "illness"}

func newCombination(random *rand.Rand) *combination {
	c := &combination{k: 2 + random.IntN(3), person: random.IntN(2) == 0, rules: map[string]*regexp.Regexp{}}
	c.lines = [][]string{combinationHeader}
	for person := range pick(random, 6, 7, 20, 45) {
		age, town := fmt.Sprint(pick(random, 25, 60, 88)+random.IntN(9)), pick(random, "Aby", "Aby", "Bex", "Cole", "")
		for visit := 0; visit == 0 || c.person && random.IntN(2) == 0; visit++ {
			c.lines = append(c.lines, []string{
				fmt.Sprint("P", 100+person), age, town, pick(random, "02138", "02139", "94107"),
				fmt.Sprintf("202%d-%02d-%02d", random.IntN(2), 1+random.IntN(12), 1+random.IntN(28)),
				fmt.Sprint(100 + random.IntN(900)), pick(random, "flu", "flu", "gout", "cold"),
			})
		}
	}

	recoding := pick(random, "local", "suppress", "global", "tight", "mean", "typical")
	c.add(
		"-k",
		fmt.Sprint(c.k),
		"--recode",
		recoding,
		"--effort",
		"fast",
		"--keep-order",
		"--seed",
		fmt.Sprint(random.IntN(9)),
	)
	c.add("--qi", "age,town,zip", "--keep", "seen,pay", "--sensitive", "illness")
	c.chooseFlags(random, recoding)
	return c
}

func (c *combination) add(flags ...string) { c.flags = append(c.flags, flags...) }

func (c *combination) chooseFlags(random *rand.Rand, recoding string) {
	sometimes := func() bool { return random.IntN(3) == 0 }
	linked := c.person && sometimes()
	if c.person {
		c.add("--person", "id")
	}
	if linked {
		c.add("--pseudonym", "id", "--key-file", "key")
	}
	if sometimes() {
		c.l = 2
		c.add("--l", "2")
	}
	if sometimes() {
		c.t = pick(random, 0.2, 0.4)
		c.add("--t", fmt.Sprint(c.t))
	}
	if sometimes() {
		c.add("--weight", "age=3")
	}
	if sometimes() && !linked && recoding != "global" {
		c.add("--part-rows", "15")
	}

	for _, choices := range [][][3]string{
		{
			{"age", "top:90", `^([1-8]\d(\.\d+)?|\*|\[([1-8]\d|90|0)?\.\.([1-8]\d|99)?\])$`},
			{"age", "band:10", `^(\*|\[\d*0\.\.\d*9\])$`},
		},
		{{"zip", "prefix:3", `^\d{0,3}\*+$`}},
		{{"seen", "year", `^\d{4}$`}, {"seen", "month", `^\d{4}-\d\d$`}},
		{{"pay", "band:100", `^\[\d00\.\.\d99\]$`}, {"pay", "cap:800", `^([1-7]\d\d|800)$`}},
	} {
		if rule := pick(random, choices...); sometimes() {
			c.add("--rule", rule[0]+"="+rule[1])
			c.rules[rule[0]] = regexp.MustCompile(rule[2])
		}
	}
}

// check takes the released rows in the order of the input.
func (c *combination) check(released [][]string) error {
	cell := func(row int, name string) string { return released[row][slices.Index(released[0], name)] }
	classes := map[string][]int{}
	var all []int
	for row := 1; row < len(released); row++ {
		key := cell(row, "age") + "|" + cell(row, "town") + "|" + cell(row, "zip")
		classes[key] = append(classes[key], row)
		all = append(all, row)
		for name, allowed := range c.rules {
			if cell(row, name) != "" && !allowed.MatchString(cell(row, name)) {
				return fmt.Errorf("%q in %s breaks its rule", cell(row, name), name)
			}
		}
	}
	if len(released) != len(c.lines) {
		return fmt.Errorf("%d lines are released, of %d", len(released), len(c.lines))
	}

	for key, rows := range classes {
		if err := c.checkClass(rows, all); err != nil {
			return fmt.Errorf("the class %s: %w", key, err)
		}
	}
	return nil
}

func (c *combination) checkClass(rows, all []int) error {
	const id, illness = 0, 6
	people, holders, shares := map[string]bool{}, map[string]map[string]bool{}, map[string]float64{}
	for _, row := range rows {
		line := c.lines[row]
		people[line[id]] = true
		if holders[line[illness]] == nil {
			holders[line[illness]] = map[string]bool{}
		}
		holders[line[illness]][line[id]] = true
		shares[line[illness]] += 1 / float64(len(rows))
	}
	for _, row := range all {
		shares[c.lines[row][illness]] -= 1 / float64(len(all))
	}

	distance := 0.0
	for _, share := range shares {
		distance += math.Abs(share) / 2
	}
	heldByAll := slices.ContainsFunc(
		slices.Collect(maps.Values(holders)),
		func(those map[string]bool) bool { return len(those) == len(people) },
	)

	switch {
	case len(people) < c.k:
		return fmt.Errorf("it has %d people", len(people))
	case c.l > 1 && heldByAll:
		return errors.New("everybody has one same illness")
	case c.t > 0 && distance > c.t+1e-9:
		return fmt.Errorf("its t is %g", distance)
	}
	return nil
}

type releaseFigures struct {
	Loss    float64
	Bound   float64 `json:"loss_bound"`
	Optimal bool
}

func TestRandomCombinationsOfFlags(t *testing.T) {
	seeds, _ := strconv.Atoi(os.Getenv("KITH_SEEDS")) // for a longer run
	for seed := range uint64(max(seeds, 90)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			c := newCombination(rand.New(rand.NewPCG(seed, 19)))
			folder := filepath.Dir(testenv.File(t, "key", strings.Repeat("0123456789abcdef", 4)))
			writeCSV(t, filepath.Join(folder, "in.csv"), c.lines)
			run := func(args ...string) ([]byte, error) {
				cmd := kith(t, folder, args...)
				cmd.Env = append(cmd.Env, "KITH_LEDGER="+filepath.Join(folder, "ledger.sqlite"))
				return cmd.Output()
			}

			said, err := run(slices.Concat([]string{"release", "in.csv", "--json", "-o", "out.csv"}, c.flags)...)
			if exit, failed := errors.AsType[*exec.ExitError](err); failed {
				// Everybody in one class is the release that is hardest to refuse.
				everybody := make([]int, len(c.lines)-1)
				for i := range everybody {
					everybody[i] = i + 1
				}
				if exit.ExitCode() != exitUnmet || c.checkClass(everybody, everybody) == nil {
					t.Fatalf("%v: %v: %s", c.flags, err, exit.Stderr)
				}
				return
			}

			if err := c.check(readCSV(t, filepath.Join(folder, "out.csv"))); err != nil {
				t.Fatalf("%v: %v", c.flags, err)
			}
			if report, err := run("audit", "out.csv", "--original", "in.csv"); err != nil {
				t.Fatalf("%v: audit: %v: %s", c.flags, err, report)
			}

			// No other search may get below the bound, and so none below a loss that is called optimal.
			var first, second releaseFigures
			testenv.Check(t, json.Unmarshal(said, &first))
			said, err = run(
				slices.Concat([]string{"release", "in.csv", "--json", "--dry-run"}, c.flags, []string{"--seed", "77"})...)
			testenv.Check(t, errors.Join(err, json.Unmarshal(said, &second)))
			if min(first.Loss, second.Loss) < max(first.Bound, second.Bound)-1e-9 ||
				first.Optimal && first.Bound != first.Loss {
				t.Errorf("%v: one seed gives %+v, and another %+v", c.flags, first, second)
			}
		})
	}
}

// A table that audit passes as it is must be released as it is, and one that it fails must not.
func TestReleaseAndAuditAgreeOnPeopleAndL(t *testing.T) {
	for seed := range uint64(25) {
		random := rand.New(rand.NewPCG(seed, 20))
		lines := [][]string{{"id", "ward", "illness"}}
		for range 14 {
			lines = append(
				lines,
				[]string{fmt.Sprint("P", random.IntN(5)), pick(random, "a", "b"), pick(random, "flu", "gout", "cold")},
			)
		}
		folder := t.TempDir()
		writeCSV(t, filepath.Join(folder, "in.csv"), lines)
		flags := strings.Fields("in.csv -k 2 --l 2 --person id --sensitive illness --no-ledger --json")

		passes := kith(t, folder, slices.Concat([]string{"audit", "--unlinked"}, flags)...).Run() == nil
		said, err := kith(t, folder, slices.Concat([]string{"release", "--dry-run", "--effort", "fast"}, flags)...).Output()
		var figures releaseFigures
		testenv.Check(t, json.Unmarshal(said, &figures))
		if unchanged := err == nil && figures.Loss == 0; unchanged != passes {
			t.Errorf("seed %d: audit passes is %v, and the release says %v, %+v", seed, passes, err, figures)
		}
	}
}
