package aligned

import (
	"math"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/value"
)

// readLabels says what each value of the release stands for.
func (a *aligner) readLabels(cells []cell) {
	a.Labels = make([]Label, len(cells))
	all := a.All() // taken now, so that * covers no foreign text

	for i, c := range cells {
		if c.text == ingest.Star {
			a.Labels[i] = Label{Covers: all, Value: None}
		} else {
			a.Labels[i] = a.label(c)
		}
	}

	// Foreign texts are listed last, so that no other label has been read as one of them.
	for i, c := range cells {
		if len(a.Labels[i].Covers) > 0 {
			continue
		}

		rank := a.addCategory(c.text)
		a.Labels[i] = Label{Covers: index.Spans{only(rank)}, Value: rank, Foreign: true}
		if c.form == absent {
			a.Missing = index.Merged(append(a.Missing, only(rank)))
		}
	}
}

func (a *aligner) label(c cell) Label {
	label := Label{Value: a.rank(c)}

	members := value.Members(c.text)
	if label.Value != None || members == nil {
		label.Covers = a.under(c)
		if c.form == interval {
			label.Members = label.Covers
		}
		if label.Covers.Size() > 1 && c.form != partial {
			label.Value = None // a hierarchy uses the value's text for others too
		}
		return label
	}

	for _, member := range members {
		spelled := a.read(member.Text)
		if rank := a.rank(spelled); member.Escaped && rank != None {
			label.Members = append(label.Members, only(rank))
		} else {
			label.Members = append(label.Members, a.under(spelled)...)
		}
	}
	label.Covers = index.Merged(slices.Clone(label.Members))

	return label
}

// under returns the values that a text stands for, unless it is a set.
func (a *aligner) under(c cell) index.Spans {
	spans := slices.Clone(a.above[value.Unguarded(c.text)])

	switch rank := a.rank(c); {
	case c.form == interval || c.form == partial:
		spans = append(spans, unlessEmpty(a.Between(c.low, c.high))...)
	case rank != None:
		spans = append(spans, only(rank))
	case c.text == value.Rare:
		spans = append(spans, unlessEmpty(a.rare)...)
	case c.text == value.Missing:
		spans = append(spans, a.Missing...)
	case strings.HasSuffix(c.text, ingest.Star):
		spans = append(spans, a.masked(c.text)...)
	case len(spans) == 0:
		spans = a.listed(c.text)
	}

	// A ZIP code stands for its ZIP+4 codes too.
	if len(c.text) == zipLength && !c.positioned() {
		spans = append(spans, a.masked(c.text)...)
	}
	return index.Merged(spans)
}

const zipLength = 5

// listed reads the lists of other tools, such as a,b and ['a', 'b'] and a~b. All their parts must be values.
func (a *aligner) listed(text string) (spans []index.Span) {
	isSeparator := func(r rune) bool { return strings.ContainsRune(",;~|", r) }

	for part := range strings.FieldsFuncSeq(strings.Trim(text, "[](){}"), isSeparator) {
		rank := a.rank(a.read(strings.Trim(part, ` '"`)))
		if rank == None {
			return nil
		}
		spans = append(spans, only(rank))
	}
	return spans
}

// maskShape is the length of a label such as 021**, and how many of its characters are shown.
type maskShape struct{ length, shown int }

// masked returns the values that a label such as 021** hides.
func (a *aligner) masked(label string) []index.Span {
	shape := maskShape{len([]rune(label)), len([]rune(strings.TrimRight(label, ingest.Star)))}
	if a.masks == nil {
		a.masks = map[maskShape]map[string][]index.Span{}
	}

	if a.masks[shape] == nil {
		a.masks[shape] = map[string][]index.Span{}
		for rank, text := range a.Texts {
			if mask, fits := a.mask(text, shape); fits && !a.Missing.Has(int32(rank)) {
				a.masks[shape][mask] = append(a.masks[shape][mask], only(int32(rank)))
			}
		}
	}
	return a.masks[shape][label]
}

// mask returns the label of a shape that the release would give to a value.
func (a *aligner) mask(text string, shape maskShape) (label string, fits bool) {
	hide := func(text string) string {
		return string([]rune(text)[:shape.shown]) + strings.Repeat(ingest.Star, shape.length-shape.shown)
	}

	if shape.length == zipLength {
		text = value.ShortZIP(text)

		// A spreadsheet drops the leading zeros of a ZIP code.
		if short := zipLength - len(text); short > 0 && shape.shown < zipLength && strings.Trim(text, "0123456789") == "" {
			if padded := strings.Repeat("0", short) + text; a.named[hide(padded)] || a.named[value.SparseZIP] {
				text = padded
			}
		}
	}
	if len([]rune(text)) != shape.length {
		return "", false
	}

	label = hide(text)
	if !a.named[label] && hide(strings.Repeat("0", shape.length)) == value.SparseZIP {
		return value.SparseZIP, true
	}
	return label, true
}

// finiteEnd places a range at its lower end, or if that is open, at its upper one.
func finiteEnd(c cell) float64 {
	switch {
	case !math.IsInf(c.low, 0):
		return c.low
	case !math.IsInf(c.high, 0):
		return c.high
	}
	return 0
}
