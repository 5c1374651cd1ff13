package profile

import (
	"maps"
	"math"
	"math/bits"
	"regexp"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/publish/internal/words"
)

const mostCombinations = 1 << 15 // that are counted; beyond that, a sample of them is

// combinations counts the rows that agree in some columns. In a table without ids, far more
// agreement than chance gives shows that people have several rows.
type combinations struct {
	columns []int
	rows    map[uint64]int // by a hash that has none of the bits in skipped
	skipped uint64
}

func (k *combinations) add(batch *ingest.Table, hashes [][]uint64) {
	if k.rows == nil {
		k.rows = map[uint64]int{}
	}
	for r := range batch.Rows() {
		hash, filled := uint64(0), 0
		for _, c := range k.columns {
			cell := hashes[c][batch.Columns[c].Codes[r]]
			hash = index.Mix(hash, cell)
			filled += int(cell & 1)
		}
		// Values tend to be missing together, so rows that lack many tell nothing.
		if 4*filled < 3*len(k.columns) || hash&k.skipped != 0 {
			continue
		}
		k.rows[hash]++
		if len(k.rows) > mostCombinations {
			k.skipped = k.skipped>>1 | 1<<63
			maps.DeleteFunc(k.rows, func(hash uint64, _ int) bool { return hash&k.skipped != 0 })
		}
	}
}

// agreement is what the counts come to for the whole table.
type agreement struct{ distinct, singles, pairs float64 }

func (k *combinations) agreement() (a agreement) {
	scale := float64(uint64(1) << bits.OnesCount64(k.skipped))
	for _, rows := range k.rows {
		a.distinct += scale
		a.pairs += scale * pairsOf(rows)
		if rows == 1 {
			a.singles += scale
		}
	}
	return a
}

func pairsOf(rows int) float64 { return float64(rows) * float64(rows-1) / 2 }

// chooseCombinations takes all columns, and the traits that are close to independent among
// different people: one column each for birth or age, sex and postcode, and those with names.
func (s *Scanner) chooseCombinations() {
	for _, t := range s.columns {
		t.scale, _ = t.sample.Scale() // for now by the first batch; an unclear column has no value on its scale
	}
	s.markFamilyNames()

	for c, t := range s.columns {
		s.wholeRows.columns = append(s.wholeRows.columns, c)
		if t.isNamePart() {
			s.traits.columns = append(s.traits.columns, c)
		}
	}
	born := s.find(func(t *tally) bool { return t.name.Has(words.Birth) })
	if born < 0 {
		born = s.find(func(t *tally) bool { return t.name.Has(words.Age) })
	}
	sex := s.find(func(t *tally) bool { return t.name.Has(words.Sex) || t.holdsSexes() })
	postcode := s.find(func(t *tally) bool { return t.name.Has(words.Postcode) })
	for _, c := range []int{born, sex, postcode} {
		if c >= 0 && !slices.Contains(s.traits.columns, c) {
			s.traits.columns = append(s.traits.columns, c)
		}
	}
	slices.Sort(s.traits.columns)
}

func (s *Scanner) find(matches func(*tally) bool) int { return slices.IndexFunc(s.columns, matches) }

// findRepeats returns the columns in which one person's rows agree, if people seem to have several rows.
func (s *Scanner) findRepeats(x *structure) []int {
	columns := x.columns
	const fewest = 10 // combinations, and pairs of rows
	if slices.ContainsFunc(s.columns, (*tally).holdsLabels) || s.eachRowHasOwnID(columns) {
		return nil
	}
	for _, k := range []*combinations{&s.traits, &s.wholeRows} {
		a := k.agreement()
		if len(k.columns) < 2 || a.distinct < fewest || a.pairs < fewest || 20*a.pairs < float64(s.rows) {
			continue
		}
		// All columns together may depend on each other in any way, but then some rows are still alone.
		if k == &s.wholeRows && 50*a.singles > a.distinct {
			continue
		}
		if s.exceedsChance(k.columns, a, columns) || k == &s.traits && x.birthFixesTrait() {
			return k.columns
		}
	}
	return nil
}

// exceedsChance compares the pairs of rows that agree with those that would if the columns were independent.
func (s *Scanner) exceedsChance(compared []int, a agreement, columns []Column) bool {
	const factor = 4
	expected := pairsOf(s.rows)
	widest, personal := s.columns[compared[0]], false
	for _, c := range compared {
		t := s.columns[c]
		expected *= t.agreeing()
		if t.distinct > widest.distinct {
			widest = t
		}
		personal = personal || columns[c].kind == reasonNames || columns[c].isBirthDate()
	}
	return a.pairs >= factor*expected && (personal || widest.uneven)
}

// agreeing is the chance that two rows have the same value.
func (t *tally) agreeing() float64 { return t.equalPairs / max(1, t.pairs) }

// isEven reports whether all values have the same number of rows, give or take one, as in a designed table.
func isEven(counts []int) bool {
	fewest, most := math.MaxInt, 0
	for _, count := range counts {
		if count > 0 {
			fewest = min(fewest, count)
			most = max(most, count)
		}
	}
	return most-fewest <= 1
}

func (c Column) isBirthDate() bool { return c.Words.Has(words.Birth) && c.Hazard == ExactDates }

// birthFixesTrait reports whether the rows with one date of birth also agree in sex or postcode.
func (x *structure) birthFixesTrait() bool {
	const fewestRepeats = 10
	born := slices.IndexFunc(x.columns, Column.isBirthDate)
	if born < 0 || x.columns[born].tally.repeats < fewestRepeats {
		return false
	}
	return slices.ContainsFunc(x.entity(born).constant, func(c int) bool {
		return x.columns[c].IsSex() || x.columns[c].Words.Has(words.Postcode)
	})
}

// eachRowHasOwnID reports whether some column proves that the rows are different people.
func (s *Scanner) eachRowHasOwnID(columns []Column) bool {
	for c, t := range s.columns {
		personal := columns[c].isDirect() || columns[c].kind == reasonNames || namesPerson(t.name)
		if personal && t.repeats == 0 && 2*t.filled > s.rows {
			return true
		}
	}
	return false
}

var label = regexp.MustCompile(`^[\[{].*[\]})]$|\*$`)

// holdsLabels reports whether a column is generalized, which makes different people agree.
func (t *tally) holdsLabels() bool {
	return t.starred || slices.ContainsFunc(t.sample.Values, label.MatchString)
}

// standIn chooses the column to count people by. One person's rows agree in it, so k of its
// values are at least k people. Best is one that is complete, and is left out anyway.
func (s *Scanner) standIn(repeated []int, columns []Column) int {
	const fewValues = 10
	rank := func(c int) []int {
		t := s.columns[c]
		return []int{min(t.distinct, fewValues), -t.missing, count(columns[c].Role == Drop), t.distinct}
	}
	return slices.MaxFunc(repeated, func(a, b int) int { return slices.Compare(rank(a), rank(b)) })
}
