package audit

import (
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// meaning says which labels of a released column are true of which values.
type meaning struct {
	ranks   []int32       // for each value, its place in an order that keeps those of a range together
	sets    []index.Spans // for each label, the ranks of its values
	covered []int         // for each label, how many distinct values
	values  int
}

// interpret reads each label as *, as the value itself, as a label of the
// hierarchy, or else as a range, a masked code or a {set|of|values}. A column that
// is not generalized has labels only where a rule gave them, and else values in any spelling.
// (rare) stands for the values that no
// label names and fewer than rareBelow rows hold.
func interpret(
	released, original *ingest.Column,
	hierarchy *ingest.Hierarchy,
	generalized bool,
	rareBelow int,
) *meaning {
	m := &meaning{sets: make([]index.Spans, len(released.Values)), covered: make([]int, len(released.Values))}
	byText := map[string][]int{} // the values that each known label is true of
	for code := range original.Values {
		text := original.Text(uint32(code))
		byText[text] = append(byText[text], code)
		if len(byText[text]) == 1 {
			m.values++
		}
	}
	blank := slices.Clone(byText[""]) // a null and an empty text count as one value
	for code, text := range original.Values {
		if short := value.ShortZIP(text); short != text {
			byText[short] = append(byText[short], code)
		}
	}
	if hierarchy != nil {
		for code, node := range hierarchy.Levels[0] {
			for node = hierarchy.Parent[node]; node != 0; node = hierarchy.Parent[node] {
				byText[hierarchy.Labels[node]] = append(byText[hierarchy.Labels[node]], code)
			}
		}
	}
	s, _ := original.Scale() // values that are unclear lie in no range
	rare, missing, unmasked := findUnnamed(released, original, s, rareBelow)
	values := newValueIndex(original, s, rare)
	reader := &labelReader{
		valueIndex:  values,
		byText:      byText,
		generalized: generalized,
		rare:        values.setOf(rare),
		missing:     values.setOf(missing),
		unmasked:    values.setOf(unmasked),
	}
	m.ranks = values.ranks
	respelled := speller(released, original)
	for label := range released.Values {
		text := respelled(uint32(label))
		set := reader.read(text)
		if len(set) == 0 && released.Codebook.Missing(text) {
			set = values.special() // a transport file has tags for them, but no labels that say which is which
		}
		blanks := 0
		for _, code := range blank {
			if set.Has(m.ranks[code]) {
				blanks++
			}
		}
		m.sets[label] = set
		m.covered[label] = set.Size() - max(0, blanks-1)
	}
	return m
}

// speller returns a function that gives a released value as the original spells it. The two differ where one file
// shows a code and the other its label, or where a special text became a labelled code on its way into a typed file.
func speller(released, original *ingest.Column) func(code uint32) string {
	if released.Codebook == nil && original.Codebook == nil {
		return released.Text
	}

	spellings := map[string]string{}
	for _, text := range original.Values {
		if entry, known := original.Codebook.Entry(text); known {
			spellings[strings.ToLower(entry.Stored)] = text
		}
	}
	for code := range uint32(len(original.Values)) {
		spellings[original.Text(code)] = original.Text(code)
	}

	return func(code uint32) string {
		text := released.Text(code)
		entry, _ := released.Codebook.Entry(text)
		for _, name := range []string{text, entry.Label, strings.ToLower(entry.Stored), strings.TrimPrefix(entry.Stored, ".")} {
			if own, known := spellings[name]; known && name != "" {
				return own
			}
		}
		return text
	}
}

func (m *meaning) loss(released *ingest.Column, label uint32) float64 {
	if released.Values[label] == ingest.Star || m.covered[label] == 0 {
		return 1
	}
	return float64(m.covered[label]-1) / float64(max(1, m.values-1))
}

// labelReader finds the values that a label is true of.
type labelReader struct {
	*valueIndex
	byText        map[string][]int
	generalized   bool
	rare, missing index.Spans
	unmasked      index.Spans // the values whose first three characters no label shows
}

// findUnnamed returns the values under the labels that name none: (rare), (missing) and the sparse ZIP prefix.
// Beside ranges, (rare) stands only for special values.
func findUnnamed(released, original *ingest.Column, s *scale.Scale, rareBelow int) (rare, missing, unmasked []int) {
	named, ranged := map[string]bool{}, false
	for _, label := range released.Values {
		whole := []value.SetMember{{Text: label}, {Text: value.Unguarded(label)}}
		for _, member := range append(value.Members(label), whole...) {
			isSet := member.Text == label && value.Members(label) != nil
			if member.Escaped || member.Text != value.Rare && member.Text != value.Missing && !isSet {
				named[member.Text] = true
				ranged = ranged || strings.HasPrefix(member.Text, "[") && strings.Contains(member.Text, "..")
			}
		}
	}
	counts := index.Counts(original.Codes, len(original.Values))
	for code, text := range original.Values {
		if named[value.SparseZIP] && len(text) >= 3 && (!named[text[:3]+"**"] || text[:3] == "000") {
			unmasked = append(unmasked, code)
		}
		if original.Missing(uint32(code)) || text == ingest.Star {
			missing = append(missing, code)
		} else if !named[text] && counts[code] < rareBelow && (!ranged || !s.Places[code].OnScale) {
			rare = append(rare, code)
		}
	}
	return rare, missing, unmasked
}

func (r *labelReader) read(text string) index.Spans {
	if r.byText[text] == nil {
		text = value.Unguarded(text)
	}
	codes := r.byText[text]
	members := value.Members(text)
	switch {
	case !r.generalized && text == "":
		return index.Merged(slices.Concat(r.missing, r.setOf(r.byText["."]))) // a typed file has one way to say so
	case !r.generalized && (codes != nil || text == ingest.Star):
		return r.setOf(codes) // a withheld value would pass for one more in l
	case !r.generalized && len(r.equalTo(text)) > 0:
		return r.equalTo(text)
	case text == ingest.Star:
		return index.Spans{{First: 0, Last: int32(len(r.all)) - 1}}
	case members == nil:
		return r.member(value.SetMember{Text: text})
	}
	var inSet []index.Span
	for _, member := range members {
		inSet = append(inSet, r.member(member)...)
	}
	if len(inSet) == 0 {
		return r.setOf(codes) // a value that only looks like a set
	}
	return index.Merged(inSet)
}

// member also reads the lists of other tools: a,b and a~b.
func (r *labelReader) member(m value.SetMember) index.Spans {
	switch {
	case m.Escaped:
		return r.setOf(r.byText[m.Text])
	case m.Text == value.Rare && len(r.rare) > 0:
		return r.rare
	case m.Text == value.Missing && len(r.missing) > 0:
		return r.missing
	case r.byText[m.Text] != nil:
		return r.setOf(r.byText[m.Text])
	case m.Text == value.SparseZIP:
		return r.unmasked
	}
	if set := r.under(m.Text); len(set) > 0 {
		return set
	}
	var codes []int
	for part := range strings.FieldsFuncSeq(strings.Trim(m.Text, "[]"), func(c rune) bool { return c == ',' || c == '~' }) {
		codes = append(codes, r.byText[strings.Trim(part, " '")]...)
	}
	return r.setOf(codes)
}
