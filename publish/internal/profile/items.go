package profile

import (
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/publish/internal/words"
)

const (
	pairRows        = 200_000 // rows that tell whether pairs of values repeat
	mostPairColumns = 5       // a list of pairs may also have a rating and a time
	fewestItems     = 8
)

// pairs counts the distinct pairs of values in the first two columns, which is where a list of pairs has them.
type pairs struct {
	distinct map[uint64]struct{}
	rows     int
}

func (p *pairs) add(batch *ingest.Table, hashes [][]uint64) {
	if len(hashes) < 2 || len(hashes) > mostPairColumns {
		return
	}
	if p.distinct == nil {
		p.distinct = map[uint64]struct{}{}
	}

	first, second := batch.Columns[0].Codes, batch.Columns[1].Codes
	for row := 0; row < len(first) && p.rows < pairRows; row++ {
		p.distinct[index.Mix(hashes[0][first[row]], hashes[1][second[row]])] = struct{}{}
		p.rows++
	}
}

// findItem returns the column of items if the table lists pairs of a person and an
// item, with that of the person; else -1.
func (s *Scanner) findItem(columns []Column, person int) (owner, item int) {
	if s.pairs.distinct == nil || 10*len(s.pairs.distinct) < 8*s.pairs.rows || person > 1 {
		return person, -1
	}
	owner = max(0, person)
	item = 1 - owner
	people, items := s.columns[owner], s.columns[item]

	describesPerson := s.find(func(t *tally) bool { return namesTrait(t.name) || t.holdsSexes() }) >= 0
	measured := !items.isText() && !items.isWhole()
	repeated := 4*people.repeats >= people.filled && items.repeats > 0 && people.missing == 0
	if describesPerson || namesMeasure(people.name) || measured || !repeated {
		return person, -1
	}

	coded := func(t *tally) bool { return t.mostly(numberedCode.MatchString) || t.mostly(isWhole) }
	headless := strings.HasPrefix(columns[owner].Name, "column")
	// In a panel everybody has the same few occasions, and in a list of pairs each holds a small share of the items.
	sparse := 2*people.filled <= people.distinct*items.distinct || headless
	switch {
	case items.name.Has(words.Item):
		return owner, item
	case namesKnown(items.name) || columns[item].isTime() || items.distinct < fewestItems:
	case person >= 0 && len(s.columns) == 2 && (items.isText() || namesID(items.name)):
		return owner, item
	case coded(people) && coded(items) && len(s.columns) <= 3 && sparse && (headless || people.runs <= people.distinct):
		return owner, item
	}
	return person, -1
}

// NamesPeople says why the items of some people are themselves people, or returns "".
// Numbers tell nothing, since people and items are often both numbered from 1.
func NamesPeople(items, people []string) string {
	t := &tally{sample: &ingest.Column{Values: items[:min(len(items), sampleValues)]}}
	for _, r := range identifierValues {
		if r.reason != reasonMachine && t.mostly(r.pattern.MatchString) && !t.mostly(isWhole) {
			return r.reason
		}
	}

	known := map[string]bool{}
	for _, person := range people {
		known[person] = !isWhole(person)
	}
	if t.mostly(func(item string) bool { return known[item] }) {
		return "most are also people of this list"
	}
	return ""
}

// HasNearSpellings reports whether two texts differ only in case or a final stop.
func HasNearSpellings(texts []string) bool {
	seen := map[string]bool{}
	for _, text := range texts {
		key := ingest.FoldValue(text)
		if seen[key] {
			return true
		}
		seen[key] = true
	}
	return false
}
