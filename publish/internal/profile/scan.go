package profile

import (
	"cmp"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/words"
)

const (
	mostRemembered = 1 << 20 // distinct values of a column that are told apart
	sampleValues   = 2000    // distinct values of a column that its type and form are judged by
	enoughContacts = 200     // after which a column needs no more searching
)

// Scanner profiles a table that comes in batches. It is not safe for concurrent use.
type Scanner struct {
	// Nameless makes it judge by content alone, for columns that a treatment has changed.
	Nameless bool

	rows              int
	digest            uint64
	columns           []*tally
	sample            sample
	pairs             pairs
	totals            totals
	footnotes         []int // rows
	ruledLines        []int
	traits, wholeRows combinations
}

// tally is what has been seen of one column.
type tally struct {
	sample                    *ingest.Column // its first distinct values
	firstRows                 []int          // beside them
	name                      words.Name
	kinds                     scale.Tally
	scale                     *scale.Scale // of the sample
	runs                      int          // of neighbouring rows with one value
	last                      uint64       // the hash of the last row's value
	seen                      map[uint64]sighting
	distinct, missing, filled int
	repeats                   int     // rows whose value an earlier row had
	pairs, equalPairs         float64 // of rows within a batch
	uneven                    bool    // some values have more rows than others
	familyNames               bool    // by the column beside it
	starred                   bool
	missingRows               []int
	contacts, contactRow      int // values that hold contact details, and the row of the first
	details                   map[uint64]detail
	sentences, sentenceRows   int // long values that one row holds, and rows with any long value
	singles                   int // values that one row holds
	longest                   int // in words
	folded                    map[string]bool
	nearSpellings             int
}

type sighting struct{ again, sentence bool }

// Add looks at the next rows. Every batch must have the same columns.
func (s *Scanner) Add(batch *ingest.Table) {
	hashes := make([][]uint64, len(batch.Columns))
	for c, column := range batch.Columns {
		if c == len(s.columns) {
			s.columns = append(s.columns, &tally{
				sample: column.With(nil, nil), name: s.nameOf(column),
				seen: map[uint64]sighting{}, folded: map[string]bool{}, details: map[uint64]detail{},
			})
		}
		hashes[c] = s.columns[c].add(column, s.rows)
	}
	if s.wholeRows.columns == nil {
		s.chooseCombinations()
	}
	s.traits.add(batch, hashes)
	s.wholeRows.add(batch, hashes)
	s.pairs.add(batch, hashes)
	s.sample.add(batch, s.rows)
	s.footnotes = footnotes(s.footnotes, batch, s.rows)
	s.ruledLines = ruledLines(s.ruledLines, batch, s.rows)
	s.totals.add(batch, s.rows)
	s.rows += batch.Rows()
	s.digest += digest.Sum(batch)
}

func (s *Scanner) nameOf(column *ingest.Column) words.Name {
	if s.Nameless {
		return words.Name{}
	}
	return words.Of(column.Name, column.Label)
}

// hashOf is never 0.
func hashOf(text string) uint64 { return xxh3.HashString(text) | 1 }

// add returns a hash of each value, which is 0 if it is missing or starred.
func (t *tally) add(column *ingest.Column, rowsBefore int) []uint64 {
	counts := make([]int, len(column.Values))
	firsts := make([]int, len(column.Values))
	for row, code := range slices.Backward(column.Codes) {
		counts[code]++
		firsts[code] = rowsBefore + row + 1
	}
	hashes := make([]uint64, len(column.Values))
	t.uneven = t.uneven || !isEven(counts)
	t.pairs += pairsOf(len(column.Codes))
	for code, text := range column.Values {
		t.equalPairs += pairsOf(counts[code])
		switch {
		case column.Missing(uint32(code)):
			t.missing += counts[code]
		case text == ingest.Star:
			t.starred = true
		case counts[code] > 0:
			hashes[code] = hashOf(text)
			t.count(text, hashes[code], counts[code], firsts[code])
		}
	}
	column.Tally(&t.kinds)

	for _, code := range column.Codes {
		if hashes[code] != t.last {
			t.runs++
			t.last = hashes[code]
		}
	}

	for row := 0; row < len(column.Codes) && len(t.missingRows) < min(t.missing, mostListedRows); row++ {
		if column.Missing(column.Codes[row]) {
			t.missingRows = append(t.missingRows, rowsBefore+row+1)
		}
	}
	return hashes
}

func (t *tally) count(text string, hash uint64, rows, firstRow int) {
	before, known := t.seen[hash]
	now := sighting{again: known || rows > 1, sentence: before.sentence}
	t.filled += rows
	t.repeats += rows
	if !known {
		t.repeats--
		now.sentence = t.meet(text, hash, firstRow)
	}
	if d, found := t.details[hash]; found {
		t.details[hash] = detail{d.firstRow, d.rows + rows}
	}
	single := 0
	if !now.again {
		single = 1
	} else if known && !before.again {
		single = -1
	}
	t.singles += single
	if now.sentence {
		t.sentences += single
		t.sentenceRows += rows
	}
	if known || len(t.seen) < mostRemembered {
		t.seen[hash] = now
	}
}

// meet looks at a value for the first time, and reports whether it is a sentence.
func (t *tally) meet(text string, hash uint64, row int) bool {
	t.distinct++
	if len(t.sample.Values) < sampleValues {
		t.sample.Values = append(t.sample.Values, text)
		t.firstRows = append(t.firstRows, row)
	}
	s := shapeOf(text)
	if s.letters > 0 && len(t.folded) < 10*sampleValues {
		key := ingest.FoldValue(text)
		if t.folded[key] {
			t.nearSpellings++
		}
		t.folded[key] = true
	}
	if t.contacts < enoughContacts && s.holdsContact(text) {
		t.contacts++
		t.contactRow = cmp.Or(t.contactRow, row)
	}
	if len(t.details) < enoughContacts && s.holdsDetail(text) {
		t.details[hash] = detail{firstRow: row}
	}
	t.longest = max(t.longest, s.words)
	return s.isSentence(text)
}

// mostly reports whether over half of the sampled values match.
func (t *tally) mostly(matches func(string) bool) bool {
	return 2*t.matching(matches) > len(t.sample.Values)
}

func (t *tally) matching(matches func(string) bool) (count int) {
	for _, text := range t.sample.Values {
		if matches(text) {
			count++
		}
	}
	return count
}
