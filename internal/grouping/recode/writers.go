package recode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/typical"
	"github.com/kithdata/kith/internal/grouping/utility"
	"github.com/kithdata/kith/internal/values/scale"
)

// writer spells the values of a column in which each class gets one.
type writer interface {
	// write returns the text of a place or of a mean. A text on the scale comes with the number that it reads as.
	write(v typical.Value) (text string, number float64)
	// emptyColumn returns the column for those texts.
	emptyColumn() *ingest.Column
}

// meaningOf returns the number in book of a class's value.
func (s *single) meaningOf(v typical.Value, book *labelBook) int32 {
	if v.Place == typical.None {
		v.Place = s.blank()
	}
	text, number := ingest.Null, 0.0
	if v.Place != typical.None {
		text, number = s.writer.write(v)
	}

	book.key = append(book.key[:0], text...)
	return book.find(func() Meaning {
		m := Meaning{Text: text, point: point{kind: v.Place}}
		if v.Place == typical.Fresh || s.onScale(v.Place) {
			m.point, m.Mean = s.pointAt(number), &number
		}
		if v.Place == typical.Fresh {
			v.Place = s.nearest(number)
		}
		if v.Place != typical.None {
			m.Spans = []utility.Span{{From: v.Place, To: v.Place + 1}}
		}
		return m
	})
}

// blank is the place of the value that a class gets when none of its own may be published, or None for a null.
// It is the column's blank, or else a plain spelling of missing that k people hold.
func (s *single) blank() int32 {
	for place := int32(len(s.numbers)); int(place) < len(s.codes); place++ {
		plainlyMissing := s.column.Missing(s.codes[place]) && s.column.Codebook == nil
		if s.text(place) == "" || plainlyMissing && s.common[place] {
			return place
		}
	}
	return typical.None
}

// nearest is the place on the scale that lies nearest to a number.
func (v *values) nearest(number float64) int32 {
	at, _ := slices.BinarySearch(v.numbers, number)
	if at == len(v.numbers) || at > 0 && number-v.numbers[at-1] < v.numbers[at]-number {
		at--
	}
	return int32(at)
}

// ownNotation writes values as the column does, and so keeps its type, codes and value labels.
type ownNotation struct {
	*single
	// description may have more decimals than the column's own.
	description scale.Description
	specials    map[string]bool
}

func newOwnNotation(s *single) *ownNotation {
	w := &ownNotation{single: s, description: s.scale.Description, specials: map[string]bool{}}
	for place := len(s.numbers); len(s.numbers) > 0 && place < len(s.codes); place++ {
		w.specials[s.text(int32(place))] = true
	}
	return w
}

func (w *ownNotation) write(v typical.Value) (string, float64) {
	switch {
	case w.onScale(v.Place):
		return w.text(v.Place), w.middles[v.Place]
	case v.Place != typical.Fresh:
		return w.text(v.Place), 0
	}

	// Where partial dates in ISO 8601 stand among full ones, a mean is as precise as the middle one of its values.
	if v.Ranked && w.at(v.Middle).High > w.at(v.Middle).Low && w.scale.PlainOf(w.codes[v.Middle]) == w.text(v.Middle) {
		text := w.scale.Time(v.Number).Format(time.DateOnly[:len(w.text(v.Middle))])
		low, high, _ := w.scale.Bound(text) // just written
		return text, low + (high-low)/2
	}

	// A mean must not be taken for a code such as 99 = refused. It moves towards the nearest value until it is none.
	text, number := w.description.Spell(v.Number)
	nearest := w.nearest(v.Number)
	step := math.Copysign(w.description.Step(), w.numbers[nearest]-number)
	for tries := 0; w.specials[text] || w.column.Codebook.Label(text) != ""; tries++ {
		if tries > len(w.codes) {
			return ingest.Null, w.mean
		}
		text, number = w.description.Spell(number + step)
	}
	return text, number
}

func (w *ownNotation) emptyColumn() *ingest.Column {
	column := w.column.With(nil, nil)
	column.Description = &w.description
	return column
}

// plainMeans writes the means of numbers and dates with a decimal point and in ISO 8601.
type plainMeans struct {
	*single
	decimals int
	storage  string
}

// meansWriter keeps a typed column's type, rounding if it must. Numbers in text get three more decimals.
func meansWriter(s *single) writer {
	const moreDecimals = 3
	w := &plainMeans{single: s, storage: s.column.Storage, decimals: s.scale.Decimals}
	var precision int
	switch _, err := fmt.Sscanf(w.storage, "decimal(%d,%d)", &precision, &w.decimals); {
	case s.scale.Kind == scale.Date && !strings.HasPrefix(w.storage, "timestamp"):
		w.storage = "date"
	case err == nil || s.scale.Kind == scale.Date:
	case strings.Contains(w.storage, "int") && s.scale.Decimals == 0:
		w.decimals = 0
	default:
		w.decimals = max(w.decimals, int(-math.Log10(s.deviation))) + moreDecimals
		if w.storage != "float32" {
			w.storage = "float64"
		}
	}

	// A plain column of numbers can hold one special value, its null. Others need the column's own description.
	specials := s.missing[len(s.numbers):]
	plain := len(specials) == 0 || len(specials) == 1 && specials[0] &&
		(s.column.Codebook == nil || s.text(int32(len(s.numbers))) == "")
	if plain && (s.scale.Kind == scale.Quantity || s.scale.Kind == scale.Date) {
		return w
	}

	own := newOwnNotation(s)
	if s.scale.Kind == scale.Quantity {
		own.description.Decimals = w.decimals
		if w.decimals > 0 {
			own.description.Type = string(ingest.Number)
		}
	}
	return own
}

func (w *plainMeans) write(v typical.Value) (string, float64) {
	if v.Place != typical.Fresh {
		return ingest.Null, 0
	}

	if w.scale.Kind == scale.Date {
		day := math.Round(v.Number)
		if w.storage != "date" {
			return w.scale.Plain(day) + " 00:00:00", day
		}
		return w.scale.Plain(day), day
	}

	text := (&scale.Description{Kind: scale.Quantity, Decimals: w.decimals}).Plain(v.Number)
	number, _ := strconv.ParseFloat(text, 64) // just written
	return text, number
}

func (w *plainMeans) emptyColumn() *ingest.Column {
	column := w.column.Plain(nil, nil)
	column.Storage, column.Means = w.storage, true
	return column
}

// ruled writes a quantity or date under a rule. A value that the rule covers becomes the rule's label.
type ruled struct {
	*ownNotation
	labels  []string           // by place
	centres map[string]float64 // the mean of the values under each label
}

func newRuled(s *single, lowest []string, counts []int64) *ruled {
	w := &ruled{ownNotation: newOwnNotation(s), centres: map[string]float64{}}
	rows := map[string]float64{}
	for place, code := range s.codes {
		label := lowest[code]
		w.labels = append(w.labels, label)
		if s.onScale(int32(place)) {
			rows[label] += float64(counts[code])
			w.centres[label] += (s.middles[place] - w.centres[label]) * (float64(counts[code]) / rows[label])
		}
	}
	return w
}

func (w *ruled) write(v typical.Value) (string, float64) {
	if v.Place != typical.Fresh {
		return w.labels[v.Place], w.centres[w.labels[v.Place]]
	}

	// The rule is known only at the column's values. So a mean stays a number only between two that the rule leaves alone.
	text, number := w.ownNotation.write(v)
	nearest := w.nearest(number)
	other := nearest + int32(cmp.Compare(number, w.numbers[nearest]))
	for _, place := range []int32{nearest, other} {
		if w.onScale(place) && w.labels[place] != w.text(place) {
			return w.labels[place], w.centres[w.labels[place]]
		}
	}
	return text, number
}

func (w *ruled) emptyColumn() *ingest.Column { return w.column.Plain(nil, nil) }

// asText writes the labels of a rule on categories or codes.
type asText struct{ *single }

func (w asText) write(v typical.Value) (string, float64) { return w.text(v.Place), 0 }

func (w asText) emptyColumn() *ingest.Column { return w.column.Plain(nil, nil) }
