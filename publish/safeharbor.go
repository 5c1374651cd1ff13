package publish

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kithdata/kith/publish/internal/profile"
	"github.com/kithdata/kith/publish/internal/treat"
	"github.com/kithdata/kith/publish/internal/words"
)

// sparseZIPs are the three-digit areas that had at most 20,000 people in the 2000 census.
const sparseZIPs = "036 059 063 102 203 556 692 790 821 823 830 831 878 879 884 890 893"

const (
	// oldestAge is the age from which all stand together.
	oldestAge  = 90
	latestYear = 9999
)

// ruling is what Safe Harbor makes of one column.
type ruling struct {
	said  string // in words; empty if the column passes as it is
	rules []string
	zip   bool
	drop  bool
	// unknown is true if nothing shows that the column may pass.
	unknown bool
}

// applySafeHarbor adds the rules of 45 CFR 164.514(b)(2) that a program can apply. It passes only
// what it recognises: any other column is a doubt, unless the plan gives it a role by name.
func (w *work) applySafeHarbor() error {
	w.review.Preset = &PresetReport{Name: SafeHarbor, Applied: []string{}, Left: w.leftToCheck()}
	roles := w.review.Roles

	for _, c := range w.profile.Columns {
		apart := c.Name == roles.Person || c.Name == w.SampleWeight || slices.Contains(w.treatments.Pseudonyms, c.Name)
		if apart || slices.Contains(roles.Drop, c.Name) {
			continue
		}
		if err := w.applyRuling(c, safeHarbor(c)); err != nil {
			return err
		}
	}

	if len(w.review.Roles.QuasiIdentifiers) == 0 {
		return refusal("no_qi", "", "the preset "+SafeHarbor+" leaves no quasi-identifier")
	}
	return w.resolveOptions()
}

func (w *work) leftToCheck() []string {
	left := []string{
		"That no column holds one of the 18 kinds of identifier, a place smaller than a state, a date or an age, " +
			"unless it is listed above. kith goes by names and content, and trusts a role that you gave.",
		"That the list of sparse ZIP prefixes fits the current census.",
		"That you do not know of a way to identify anybody from what is left. kith claims no compliance.",
	}
	if len(w.treatments.Pseudonyms) > 0 {
		left = append(
			left,
			"The pseudonyms are derived from identifiers, which 45 CFR 164.514(c) does not allow of a code.",
		)
	}
	return left
}

func (w *work) applyRuling(c profile.Column, r ruling) error {
	isColumn := func(name string) bool { return name == c.Name }
	if r.said != "" {
		w.review.Preset.Applied = append(w.review.Preset.Applied, c.Name+": "+r.said+".")
	}

	switch roles, t := &w.review.Roles, w.treatments; {
	case r.drop:
		if w.named.Has(c.Name) {
			w.warn("preset_drops", c.Name, fmt.Sprintf("column %q has a role, but by the preset it is %s", c.Name, r.said))
		}
		for _, list := range []*[]string{&roles.QuasiIdentifiers, &roles.Sensitive, &roles.Keep, &t.Shifted} {
			*list = slices.DeleteFunc(slices.Clone(*list), isColumn)
		}
		roles.Drop = append(roles.Drop, c.Name)
		delete(t.Rules, c.Name)
	case r.unknown && !w.named.Has(c.Name):
		cause := fmt.Sprintf(
			"the preset %s does not know what column %q is, and it has no role of its own",
			SafeHarbor,
			c.Name,
		)
		w.doubt(unrecognised, c.Name, cause, Fix{Action: Drop, Column: c.Name}, Fix{Action: Generalize, Column: c.Name})
	case r.rules != nil:
		if err := w.addRule(c.Name, r.rules...); err != nil {
			return err
		}
	}

	if r.zip {
		const areaDigits = 3
		zip := &treat.ZIP{Sparse: w.SparseZIPs, Areas: !slices.ContainsFunc(c.Values().Values, func(text string) bool {
			return len(strings.TrimSuffix(text, ".0")) > areaDigits
		})}
		if zip.Sparse == nil {
			zip.Sparse = strings.Fields(sparseZIPs)
		}
		w.treatments.Rules[c.Name].ZIP = zip
	}
	return nil
}

func safeHarbor(c profile.Column) ruling {
	name := c.Words
	lastOldYear := time.Now().Year() - oldestAge
	oldYears := fmt.Sprint("bottom:", lastOldYear)
	together := fmt.Sprintf("those up to %d together", lastOldYear)
	// Any date that is early enough shows that somebody is old.
	mayBeBirth := name.Has(words.Birth) || c.EarliestYear() <= lastOldYear
	datePart := name.Has(words.DatePart) || name.Has(words.Time) && c.Largest > latestYear // as 202403 or 45371

	switch {
	case c.Distinct == 0:
		return ruling{}
	case name.Has(words.Postcode) && c.Hazard != profile.Prose:
		return ruling{said: "three digits, and 000 for a sparse area", rules: []string{"prefix:3"}, zip: true}
	case c.Dated() && mayBeBirth:
		return ruling{said: "years only, and " + together, rules: []string{"year", oldYears}}
	case c.Dated():
		return ruling{said: "years only", rules: []string{"year"}}
	case c.Hazard != "":
		return ruling{said: "left out, for " + c.Reason, drop: true}
	case c.HoldsYears() && mayBeBirth:
		return ruling{said: "years, and " + together, rules: []string{oldYears}}
	case name.Has(words.Age):
		return rulingOfAge(c)
	case name.Has(words.Place, words.Venue):
		return ruling{said: "left out, as a place smaller than a state", drop: true}
	case datePart && !c.HoldsYears():
		return ruling{said: "left out, as a part of a date", drop: true}
	case name.Has(words.Birth) && !name.Has(words.Region):
		return ruling{said: "left out, since it tells a birth and has values that no rule can read", drop: true}
	}

	// A number of years may be an age by another name, and a region of any size has that name.
	passes := c.IsSex() || c.HoldsYears() ||
		name.Is(words.Region) && !c.Ordered() && c.Distinct <= statesAndTerritories ||
		name.Has(words.Demographic, words.Sensitive, words.Clinical, words.Body) && !name.Has(words.Time, words.Region)
	return ruling{unknown: !passes}
}

// statesAndTerritories is the most values that a column of the states of the USA has.
const statesAndTerritories = 60

var numberInLabel = regexp.MustCompile(`\d+`)

// rulingOfAge goes by the unit in the column's name. Groups of ages pass if none tells ages from 90 apart.
func rulingOfAge(c profile.Column) ruling {
	oldest, unit := float64(oldestAge), ""
	switch {
	case c.Words.Has(words.Months):
		oldest, unit = 12*oldestAge, " months"
	case c.Words.Has(words.Weeks):
		oldest, unit = 52*oldestAge, " weeks"
	case c.Words.Has(words.Days):
		oldest, unit = 365*oldestAge, " days"
	}

	if c.Numeric() && !c.Notation.Labelled {
		said := fmt.Sprintf("ages from %g%s together", oldest, unit)
		return ruling{said: said, rules: []string{fmt.Sprint("top:", oldest)}}
	}

	for _, label := range c.Values().Values {
		for _, digits := range numberInLabel.FindAllString(label, -1) {
			if number, _ := strconv.ParseFloat(digits, 64); number > oldest { // digits are a number
				return ruling{
					said: "left out, since it tells ages from 90 apart and has values that no rule can read",
					drop: true,
				}
			}
		}
	}
	return ruling{unknown: c.Distinct > len(c.Values().Values)}
}
