package recode

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/grouping/tight"
	"github.com/kithdata/kith/internal/grouping/utility"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/value"
)

// sets labels the values that are not on a scale by the set of those that a class holds. A token is a value
// that k people hold, or all the rare ones together, or all plain spellings of "missing".
type sets struct {
	*values
	tokens  []token
	tokenOf []int32 // by place; -1 on the scale
	encode  tight.Encoder
}

type token struct {
	member, alone string // how it is written in a set, and by itself
	places        []int32
	from          int32 // in the order of the tokens
}

func newSets(v *values, people headcount) *sets {
	s := &sets{values: v, tokenOf: slices.Repeat([]int32{-1}, len(v.codes))}
	common := v.common(people)
	var rare, absent []int32
	for place := int32(len(v.numbers)); int(place) < len(v.codes); place++ {
		text := v.text(place)
		// A statistical package stores its kinds of missing apart, and each has its own meaning.
		ownKind := v.column.Codebook != nil && text != "" && v.column.Missing(v.codes[place])
		switch {
		case common[place] && (ownKind || !v.absent(place)):
			s.tokens = append(s.tokens, token{member: value.Member(text), alone: value.Alone(text), places: []int32{place}})
		case v.absent(place):
			absent = append(absent, place)
		default:
			rare = append(rare, place)
		}
	}

	if rare != nil {
		s.tokens = append(s.tokens, token{member: value.Rare, alone: value.Rare, places: rare})
	}
	if absent != nil {
		s.tokens = append(s.tokens, token{member: value.Missing, alone: v.missingLabel(absent), places: absent})
	}

	from := int32(len(v.numbers))
	for i, t := range s.tokens {
		s.tokens[i].from = from
		from += int32(len(t.places))
		for _, place := range t.places {
			s.tokenOf[place] = int32(i)
		}
	}
	return s
}

func (s *sets) sizes() (sizes []int) {
	for _, t := range s.tokens {
		sizes = append(sizes, len(t.places))
	}
	return sizes
}

func (s *sets) join(space *tight.Space, unit float64) {
	s.encode = space.AddSet(s.sizes(), int32(unit))
}

func (s *sets) put(rows *tight.Rows, row int32, codes []uint32) {
	for _, code := range codes {
		s.encode(rows.Lanes(row), int(s.tokenOf[s.placeOf[code]]), 0)
	}
}

func (s *sets) order() []int32 {
	places := index.Sequence(len(s.numbers))
	for _, t := range s.tokens {
		places = append(places, t.places...)
	}
	return places
}

func (s *sets) label(codes []uint32, book *labelBook) int32 {
	var buffer [32]int32
	held := s.held(buffer[:0], codes, book)
	return book.find(func() Meaning { return s.written(held, "", utility.Span{}) })
}

// held appends the tokens among some values, in order, and makes them the book's key.
func (s *sets) held(tokens []int32, codes []uint32, book *labelBook) []int32 {
	for _, code := range codes {
		if token := s.tokenOf[s.placeOf[code]]; token >= 0 {
			tokens = append(tokens, token)
		}
	}
	slices.Sort(tokens)
	tokens = slices.Compact(tokens)

	book.key = book.key[:0]
	for _, t := range tokens {
		book.key = binary.AppendUvarint(book.key, uint64(t))
	}
	return tokens
}

// written is the label of some tokens and of a range with the given text and places, which may be none.
func (s *sets) written(held []int32, rangeText string, span utility.Span) Meaning {
	m := Meaning{Text: rangeText}
	var members []string
	covered := int(span.To - span.From)
	if covered > 0 {
		members = append(members, value.Member(rangeText))
		m.Spans = append(m.Spans, span)
	}

	for _, i := range held {
		t := s.tokens[i]
		m.Text = t.alone
		members = append(members, t.member)
		m.Spans = append(m.Spans, utility.Span{From: t.from, To: t.from + int32(len(t.places))})
		covered += len(t.places)
	}
	if len(members) > 1 {
		m.Text = "{" + strings.Join(members, "|") + "}"
	}
	return s.completed(m, covered)
}
