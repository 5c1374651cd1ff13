package aligned

import (
	"math"
	"strconv"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// cell is a text as the original's column understands it.
type cell struct {
	text      string  // as the original spells it, if it does
	low, high float64 // of a point or an interval
	form      form

	ranked bool // its rank has been looked up
	rank   int32
}

type form uint8

const (
	unknown  form = iota // no value of the original, and not on its scale
	category             // a category or a special value
	absent               // a missing value
	point                // a number or a date
	partial              // a value of the original that is itself an interval, such as 2013-04 among days
	interval
)

func (c cell) positioned() bool { return c.form == point || c.form == partial }

// speller recognises the original's values in the spelling of another file.
type speller struct {
	original *ingest.Column
	scale    *scale.Scale
	exact    map[string]uint32
	loose    map[string]uint32 // the values that are not on the scale, by looseKey
	missing  int               // the code of a missing value, or None
}

func newSpeller(original *ingest.Column, s *scale.Scale) *speller {
	sp := &speller{
		original: original,
		scale:    s,
		exact:    make(map[string]uint32, len(original.Values)),
		loose:    map[string]uint32{},
		missing:  None,
	}

	// Backwards, so that the first of several like values wins.
	for code := len(original.Values) - 1; code >= 0; code-- {
		text := original.Text(uint32(code))
		sp.exact[text] = uint32(code)

		switch sp.own(uint32(code)).form {
		case absent:
			sp.missing = code
		case category:
			sp.loose[looseKey(text)] = uint32(code)
		}
	}
	return sp
}

// looseKey is equal for the spellings that one value gets on its way through other programs:
// 2 and 2.0, 02134 and 2134, True and TRUE.
func looseKey(text string) string {
	// Above this, different whole numbers become the same float.
	const exactIntegers = 1 << 53

	if number, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(number) < exactIntegers {
		return strconv.FormatFloat(number, 'g', -1, 64)
	}
	return value.Folded(text)
}

// own describes a value of the original.
func (sp *speller) own(code uint32) cell {
	c := cell{text: sp.original.Text(code), form: category}

	switch {
	case sp.original.Missing(code):
		c.form = absent
	case sp.scale.Ordered() && sp.scale.Places[code].OnScale:
		place := sp.scale.Places[code]
		c.form, c.low, c.high = point, place.Low, place.High
		if place.Low < place.High {
			c.form = partial
		}
	}
	return c
}

// known looks a text up among the original's values.
func (sp *speller) known(text string) (cell, bool) {
	code, found := sp.exact[text]
	if !found {
		code, found = sp.exact[value.Unguarded(text)]
	}
	if !found && len(sp.loose) > 0 {
		code, found = sp.loose[looseKey(text)]
	}

	if !found {
		return cell{}, false
	}
	return sp.own(code), true
}

// read describes a text by itself, without the help of its own column.
func (sp *speller) read(text string) cell {
	if c, found := sp.known(text); found {
		return c
	}

	if sp.scale.Ordered() {
		if low, high, ok := sp.scale.Range(value.Unguarded(text)); ok {
			return placed(text, low, high)
		}
	}
	return cell{text: text}
}

func placed(text string, low, high float64) cell {
	if low == high {
		return cell{text: text, form: point, low: low, high: high}
	}
	return cell{text: text, form: interval, low: low, high: high}
}

// readAll describes each value of another file's column.
func (sp *speller) readAll(column *ingest.Column) []cell {
	var notations []*scale.Scale // parsed only if a value is new
	cells := make([]cell, len(column.Values))

	for code := range uint32(len(cells)) {
		text := column.Text(code)
		c, found := sp.known(text)

		switch {
		case found:
		case column.Missing(code) && sp.missing != None:
			c = sp.own(uint32(sp.missing))
		case column.Missing(code):
			c = cell{text: text, form: absent}
		case !sp.scale.Ordered():
			c = cell{text: text}
		default:
			if notations == nil {
				notations = sp.notations(column)
			}
			c = sp.readNew(text, code, notations)
		}
		cells[code] = c
	}
	return cells
}

// notations lists the ways in which another file may write numbers or dates, such as 1,5 or 04/02/2013:
// as its own column shows, and if that is unclear, as the original does.
func (sp *speller) notations(column *ingest.Column) []*scale.Scale {
	own, err := column.Scale()
	if err == nil && own.Ordered() && len(own.Specials) == 0 {
		return []*scale.Scale{own}
	}

	alike := column.With(column.Values, column.Codes)
	alike.Description = &sp.scale.Description
	imposed, _ := alike.Scale() // after an error, no value is on the scale

	return []*scale.Scale{own, imposed}
}

// readNew describes a value that the original lacks.
func (sp *speller) readNew(text string, code uint32, notations []*scale.Scale) cell {
	for _, s := range notations {
		if !s.Ordered() || !s.Places[code].OnScale || s.Places[code].Open != 0 {
			continue
		}

		if place := s.Places[code]; s.Kind == sp.scale.Kind {
			return placed(text, place.Low, place.High)
		}

		// The neutral notation carries it over to the original's scale, whose unit may differ.
		if low, high, ok := sp.scale.Bound(s.PlainOf(code)); ok {
			return placed(text, low, high)
		}
	}
	return sp.read(text)
}
