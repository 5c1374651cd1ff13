package statfile

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// variable is a column as its file stores it.
type variable struct {
	Column
	stored   dict.Strings
	missing  map[uint32]bool // by code: tagged, or declared missing
	labelSet string
}

// paddedFormat matches the formats of SPSS and SAS that fill a width with zeros, as for a ZIP code.
var paddedFormat = regexp.MustCompile(`(?i)^[NZ](\d\d?)(\.0?)?$`)

// present gives each stored value its text. That is its label if all values have one, or else the date, time or
// padded code that its format means, or else the value itself. No two stored values get one text.
func (v *variable) present(format Format) {
	book := v.Codebook
	book.Labelled = v.allLabelled()
	show := v.display(format)

	v.Values = make([]string, len(v.stored.Values))
	holders := map[string]int{}
	for code, stored := range v.stored.Values {
		label := book.Labels[stored]
		switch {
		case book.Labelled && label != "":
			v.Values[code] = label
		case label != "" || v.missing[uint32(code)]:
			v.Values[code] = stored // it is no date
		default:
			v.Values[code] = cmp.Or(show(stored), stored)
		}
		holders[v.Values[code]]++
	}

	book.Entries = map[string]scale.Entry{}
	for code, stored := range v.stored.Values {
		entry := scale.Entry{Stored: stored, Label: book.Labels[stored], Missing: v.missing[uint32(code)]}
		entry.Key = cmp.Or(entry.Label, stored)

		shared := holders[v.Values[code]] > 1 && v.Values[code] != stored
		for taken := shared; taken; taken = holders[v.Values[code]] > 0 {
			v.Values[code] += " (" + stored + ")"
		}
		if shared || entry.Label != "" || entry.Missing || v.Storage == "" && v.Values[code] != stored {
			book.Entries[v.Values[code]] = entry
		}
	}
}

// allLabelled reports whether there are values that are not missing, and each has a label.
func (v *variable) allLabelled() bool {
	labelled := false
	for code, stored := range v.stored.Values {
		if stored == Null || stored == "" || v.missing[uint32(code)] {
			continue
		}
		if v.Codebook.Labels[stored] == "" {
			return false
		}
		labelled = true
	}
	return labelled
}

// display sets the column's type, and returns what its format makes of a stored value, or "" if nothing.
func (v *variable) display(format Format) func(stored string) string {
	book := v.Codebook
	if book.Storage == "" || book.Labelled {
		return func(string) string { return "" }
	}

	if padded := paddedFormat.FindStringSubmatch(book.Format); padded != nil {
		width, _ := strconv.Atoi(padded[1]) // digits
		return func(stored string) string {
			if !value.IsDigits(stored) {
				return ""
			}
			return strings.Repeat("0", max(0, width-len(stored))) + stored
		}
	}

	c := format.clockOf(book.Format)
	if c == nil {
		v.Storage = strings.Replace(book.Storage, "float32", "float64", 1)
		return func(string) string { return "" }
	}

	bits := 64
	if book.Storage == "float32" {
		bits = 32
	}
	for code, stored := range v.stored.Values {
		number, err := strconv.ParseFloat(stored, bits)
		if err == nil && !v.missing[uint32(code)] && book.Labels[stored] == "" && c.hides(number) {
			c.storage = stampStorage
		}
	}
	v.Storage = c.storage
	return func(stored string) string {
		if number, err := strconv.ParseFloat(stored, bits); err == nil {
			return c.text(number)
		}
		return ""
	}
}

// decoder makes UTF-8 of the text of files that name no encoding, or a wrong one.
type decoder struct{ converted bool }

func (d *decoder) decode(text string) string {
	if utf8.ValidString(text) {
		return text
	}

	// A field of fixed width may cut the last character of UTF-8 in two.
	for cut := 1; cut < min(utf8.UTFMax, len(text)); cut++ {
		whole, rest := text[:len(text)-cut], text[len(text)-cut:]
		if !utf8.FullRuneInString(rest) && utf8.ValidString(whole) && !value.IsASCII(whole) {
			return whole
		}
	}

	d.converted = true
	text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a decoding
	return text
}
