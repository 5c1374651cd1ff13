package release

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/internal/values/dict"
)

func column(name string, cells []string) *ingest.Column {
	var values dict.Strings
	codes := values.AddAll(cells)
	return &ingest.Column{Name: name, Values: values.Values, Codes: codes}
}

// tiny is a table small enough to try every release of it. Its values are
// three-letter codes, which are masked from their end.
type tiny struct {
	cells           [][]string // by column
	illness, person []string
	weights         []float64
	options         Options
}

func randomTiny(random *rand.Rand, recoding Recoding) *tiny {
	n := 2 + random.IntN(8)
	draw := func(choices ...string) (cells []string) {
		for range n {
			cells = append(cells, choices[random.IntN(len(choices))])
		}
		return cells
	}
	c := &tiny{illness: draw("flu", "gout", "cold"), person: draw("a", "b", "c", "d", "e", "f")}
	c.options = Options{
		Recode: recoding, Effort: []Effort{Fast, Normal}[random.IntN(2)], KeepOrder: true, Weights: map[string]float64{},
		Hierarchy: func(column *ingest.Column) (*ingest.Hierarchy, error) { return ingest.Mask(column), nil },
	}
	c.options.K = 1 + random.IntN(min(n, 4))
	c.options.Roles.Sensitive = []string{"illness"}
	for i := range 1 + random.IntN(4) {
		c.cells = append(c.cells, draw([]string{"aaa", "baa", "aab", "aba", "bab", "caa"}[:1+random.IntN(6)]...))
		c.weights = append(c.weights, []float64{1, 1, 2.5, 0.1}[random.IntN(4)])
		c.options.Roles.QuasiIdentifiers = append(c.options.Roles.QuasiIdentifiers, fmt.Sprint("c", i))
		c.options.Weights[fmt.Sprint("c", i)] = c.weights[i]
	}
	switch random.IntN(8) {
	case 0:
		c.options.L = 2
		c.options.LKind = []audit.LKind{audit.Distinct, audit.Entropy, audit.Recursive}[random.IntN(3)]
	case 1:
		c.options.T = new(0.3)
	case 3:
		c.options.L = 2
		c.options.LKind = audit.Distinct
		c.options.Roles.Person = "person"
	case 2:
		c.options.Roles.Person = "person"
	}
	return c
}

func (c *tiny) table() *ingest.Table {
	table := &ingest.Table{Columns: []*ingest.Column{column("illness", c.illness), column("person", c.person)}}
	for i, cells := range c.cells {
		table.Columns = append(table.Columns, column(fmt.Sprint("c", i), cells))
	}
	return table
}

func masked(value string, level int) string {
	if level == 3 {
		return "*"
	}
	return value[:3-level] + strings.Repeat("*", level)
}

// cellLoss is a cell's share of the table's loss.
func (c *tiny) cellLoss(i int, label string) float64 {
	values := slices.Compact(slices.Sorted(slices.Values(c.cells[i])))
	total := 0.0
	for _, weight := range c.weights {
		total += weight
	}
	share := c.weights[i] / total / float64(len(c.illness))
	if label == "*" {
		return share
	}
	all := len(values)
	under := slices.DeleteFunc(
		values,
		func(value string) bool { return !strings.HasPrefix(value, strings.TrimRight(label, "*")) },
	)
	return share * float64(len(under)-1) / float64(max(1, all-1))
}

func (c *tiny) allowed(rows uint) bool {
	people := map[string]bool{}
	counts := map[string]float64{}
	size := float64(bits.OnesCount(rows))
	for row := range c.illness {
		if rows>>row&1 == 1 {
			counts[c.illness[row]]++
			if c.options.Roles.Person == "" {
				people[fmt.Sprint(row)] = true
			} else {
				people[c.person[row]] = true
			}
		}
	}
	var entropy, distance, most float64
	for illness, count := range counts {
		whole := len(slices.DeleteFunc(slices.Clone(c.illness), func(other string) bool { return other != illness }))
		entropy -= count / size * math.Log(count/size)
		most = max(most, count)
		distance += max(0, count/size-float64(whole)/float64(len(c.illness)))
	}
	diverse := map[audit.LKind]bool{
		"":              true,
		audit.Distinct:  len(counts) >= 2,
		audit.Entropy:   entropy > math.Ln2-1e-9,
		audit.Recursive: most < 3*(size-most),
	}
	for illness := range counts {
		holders := map[string]bool{}
		for row, person := range c.person {
			if rows>>row&1 == 1 && c.illness[row] == illness {
				holders[person] = true
			}
		}
		if c.options.Roles.Person != "" && c.options.L > 1 && len(holders) == len(people) {
			return false
		}
	}
	return len(people) >= c.options.K && diverse[c.options.LKind] && (c.options.T == nil || distance <= *c.options.T+1e-9)
}

// bestPartition tries every way to split n people into groups.
func bestPartition(n int, loss func(group uint) float64) float64 {
	best := make([]float64, 1<<n)
	losses := make([]float64, 1<<n)
	for all := uint(1); all < 1<<n; all++ {
		best[all], losses[all] = math.Inf(1), loss(all)
		for group := all; group > 0; group = (group - 1) & all {
			best[all] = min(best[all], losses[group]+best[all&^group])
		}
	}
	return best[1<<n-1]
}

func (c *tiny) bestLocal() float64 { return bestPartition(len(c.illness), c.groupLoss) }

func (c *tiny) groupLoss(group uint) (loss float64) {
	if !c.allowed(group) {
		return math.Inf(1)
	}
	for i, cells := range c.cells {
		first := cells[bits.TrailingZeros(group)]
		level := 0
		for row, cell := range cells {
			for group>>row&1 == 1 &&
				(masked(cell, level) != masked(first, level) || c.options.Recode == Suppress && level%3 != 0) {
				level++
			}
		}
		loss += float64(bits.OnesCount(group)) * c.cellLoss(i, masked(first, level))
	}
	return loss
}

// bestGlobal tries every combination of levels with every set of starred rows.
func (c *tiny) bestGlobal() float64 {
	best, n := math.Inf(1), len(c.illness)
	allowed := make([]bool, 1<<n)
	for rows := range allowed {
		allowed[rows] = rows == 0 || c.allowed(uint(rows))
	}
	for levels := range 1 << (2 * len(c.cells)) {
		classes := map[string]uint{}
		losses := make([]float64, n)
		starLoss := 1 / float64(n)
		for row := range n {
			key := ""
			for i, cells := range c.cells {
				label := masked(cells[row], levels>>(2*i)&3)
				key += label
				losses[row] += c.cellLoss(i, label)
			}
			classes[key] |= 1 << row
		}
		for starred := range uint(1 << n) {
			ok := allowed[starred] && float64(bits.OnesCount(starred)) <= *c.options.MaxSuppressed*float64(n)
			loss := 0.0
			for _, rows := range classes {
				ok = ok && allowed[rows&^starred]
			}
			for row := 0; ok && row < n; row++ {
				loss += losses[row] + float64(starred>>row&1)*(starLoss-losses[row])
			}
			if ok {
				best = min(best, loss)
			}
		}
	}
	return best
}

// check recounts a release by itself, and places its loss and bound around the best.
func (c *tiny) check(t *testing.T, r *Result, released *ingest.Table, best float64) {
	t.Helper()
	classes, loss := map[string]uint{}, 0.0
	for row := range c.illness {
		key := ""
		for i, cells := range c.cells {
			labels, err := released.Column(fmt.Sprint("c", i))
			testenv.Check(t, err)
			label := labels.Values[labels.Codes[row]]
			key += label + ","
			loss += c.cellLoss(i, label)
			if !strings.HasPrefix(cells[row], strings.TrimRight(label, "*")) {
				t.Fatalf("%+v: %q is untrue of %q", c, label, cells[row])
			}
		}
		classes[key] |= 1 << row
	}
	for key, rows := range classes {
		if !c.allowed(rows) {
			t.Fatalf("%+v: the class %s is not safe", c, key)
		}
	}
	if math.Abs(loss-r.Loss) > 1e-9 || r.Bound > best+1e-9 || r.Loss < best-1e-9 || r.Optimal && r.Loss > best+1e-9 ||
		slices.Contains(released.Names(), "person") {
		t.Fatalf(
			"%+v: loss %g (recounted %g), bound %g, optimal %v; the best is %g",
			c,
			r.Loss,
			loss,
			r.Bound,
			r.Optimal,
			best,
		)
	}
}

func TestLocalAndSuppressAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	optimal := 0
	for i := range 600 {
		c := randomTiny(random, []Recoding{Local, Suppress}[i%2])
		ctx, stop := context.WithCancel(t.Context())
		if i%7 == 0 {
			stop()
		}
		best := c.bestLocal()
		r, err := Table(ctx, c.table(), c.options)
		stop()
		if !c.allowed(1<<len(c.illness)-1) && err != nil {
			best = math.Inf(1) // such a table passes only by splitting the rows of people, which is found only by luck
		}
		if math.IsInf(best, 1) != errors.Is(err, ErrUnattainable) {
			t.Fatalf("%+v: got %v, and the best is %g", c, err, best)
		}
		if math.IsInf(best, 1) {
			continue
		}
		testenv.Check(t, err)
		c.check(t, r, r.Table, best)
		if r.Optimal {
			optimal++
		}
	}
	if optimal < 300 {
		t.Errorf("only %d of 600 tiny releases were proven optimal", optimal)
	}
}

func TestGlobalAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range 300 {
		c := randomTiny(random, Global)
		c.options.MaxSuppressed = new([]float64{1, 0.5, 0}[i%3])
		r, err := Table(t.Context(), c.table(), c.options)
		if errors.Is(err, ErrUnattainable) && !c.allowed(1<<len(c.illness)-1) {
			continue
		}
		testenv.Check(t, err)
		c.check(t, r, r.Table, c.bestGlobal())
		if plain := c.options.L == 0 && c.options.T == nil && c.options.Roles.Person == ""; plain && !r.Optimal {
			t.Fatalf("%+v was not proven optimal", c)
		}
	}
}

func TestSetsAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 400 {
		sets := &ingest.Sets{Items: strings.Split("abcdefgh", "")}
		masks := make([]uint8, 1+random.IntN(9))
		pairs := 0
		for person := range masks {
			masks[person] = uint8(random.Uint32() | random.Uint32()&random.Uint32())
			sets.Held = append(sets.Held, nil)
			for item := range int32(8) {
				if masks[person]>>item&1 == 1 {
					sets.Held[person] = append(sets.Held[person], item)
					pairs++
				}
			}
		}
		k := 1 + random.IntN(min(4, len(masks)))
		best := (float64(pairs) + bestPartition(len(masks), func(group uint) float64 {
			shared := uint8(255)
			for person, mask := range masks {
				shared &= mask | uint8(group>>person&1-1)
			}
			if bits.OnesCount(group) < k {
				return math.Inf(1)
			}
			return -float64(bits.OnesCount(group) * bits.OnesCount8(shared))
		})) / float64(max(1, pairs))
		r, err := Sets(t.Context(), sets, Options{Requirements: audit.Requirements{K: k}, Effort: Fast})
		testenv.Check(t, err)
		truth, err := audit.CompareSets(t.Context(), r.Sets, sets)
		testenv.Check(t, err)
		if r.After.K < k || !truth.Truthful || math.Abs(truth.Loss-r.Loss) > 1e-9 || r.Bound > best+1e-9 ||
			r.Loss < best-1e-9 {
			t.Fatalf("%v, k = %d: loss %g, bound %g, truth %+v; the best is %g", sets.Held, k, r.Loss, r.Bound, truth, best)
		}
	}
}
