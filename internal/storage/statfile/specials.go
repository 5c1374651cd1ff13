package statfile

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// placeSpecials gives each value beside the scale a missing value of its own, in the way of the
// format: a tag such as .a in Stata and SAS, and a number that is declared missing in SPSS.
func (p *plan) placeSpecials(specials []uint32) {
	if len(specials) == 0 || p.native() && p.allDeclared(specials) {
		return
	}

	var spelled []string
	if p.format == SPSS {
		spelled = p.numberSpecials(specials)
	} else if spelled = p.tagSpecials(specials); spelled == nil {
		for _, code := range specials {
			p.cells[code] = cell{tag: nullTag}
		}
		p.note("has %d special values, too many for %s to keep apart; all are missing", len(specials), p.format)
		return
	}

	var changes []string
	for i, code := range specials {
		text := p.Values[code]
		if !strings.EqualFold(text, spelled[i]) {
			p.labels[p.cells[code]] = cmp.Or(p.book.Label(text), text)
			changes = append(changes, strconv.Quote(text)+" as "+spelled[i])
		}
	}
	if changes != nil {
		p.note("stores its special values as missing ones: %s", strings.Join(changes, ", "))
	}
}

func (p *plan) allDeclared(specials []uint32) bool {
	for _, code := range specials {
		if !p.book.Missing(p.Values[code]) {
			return false
		}
	}
	return true
}

// tagSpecials gives each value its own tag or initial if that is free, or else the next free letter.
// It returns the tags, or nil if the letters run out.
func (p *plan) tagSpecials(specials []uint32) (spelled []string) {
	free, inCase := "abcdefghijklmnopqrstuvwxyz", strings.ToLower
	if p.format == SASTransport {
		free, inCase = strings.ToUpper(free), strings.ToUpper
	}
	if len(specials) > len(free) {
		return nil
	}

	spelled = make([]string, len(specials))
	take := func(i int, tag string) {
		free = strings.Replace(free, tag, "", 1)
		p.cells[specials[i]], spelled[i] = cell{tag: tag[0]}, "."+tag
	}

	for i, code := range specials {
		own, _ := storedCell(p.Values[code]) // a text file may have tags too
		if tag := inCase(string(cmp.Or(p.cells[code].tag, own.tag))); strings.Contains(free, tag) {
			take(i, tag)
		}
	}
	for i, code := range specials {
		switch initial := inCase(p.Values[code][:1]); {
		case spelled[i] != "":
		case strings.Contains(free, initial):
			take(i, initial)
		default:
			take(i, free[:1])
		}
	}
	return spelled
}

// numberSpecials counts down from -9, -99, -999 or whichever first lies below all numbers, and returns those codes.
func (p *plan) numberSpecials(specials []uint32) (spelled []string) {
	largest := 0.0
	for _, code := range p.used {
		largest = max(largest, -p.cells[code].number)
	}
	first := -9.0
	for -first <= largest {
		first = 10*first - 9
	}

	last := first
	for i, code := range specials {
		// Where a float cannot count by ones, it takes its own smallest steps.
		if i > 0 {
			last = min(last-1, math.Nextafter(last, math.Inf(-1)))
		}
		p.cells[code] = cell{number: last}
		spelled = append(spelled, strconv.FormatFloat(last, 'f', -1, 64))
	}
	p.missing = [][2]cell{{{number: last}, {number: first}}}
	p.book.MissingRanges = nil // SPSS holds only one range
	return spelled
}
