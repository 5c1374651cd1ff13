package publish

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/publish/internal/treat"
)

const (
	usualShift   = 365
	longestShift = 36500
)

// resolveTreatments spells the columns of the rules, pseudonyms and shifts as the source does.
func (w *work) resolveTreatments() (err error) {
	t := w.treatments
	t.Key, t.MaxShift, t.Rules = w.Key.key, cmp.Or(w.MaxShift, usualShift), map[string]*treat.Rule{}
	if t.Pseudonyms, err = w.source.Expand(w.Pseudonyms); err != nil {
		return fmt.Errorf("the pseudonyms: %w", err)
	}
	if t.Shifted, err = w.source.Expand(w.ShiftDates); err != nil {
		return fmt.Errorf("the shifted dates: %w", err)
	}
	if w.asItIs {
		return nil // they were treated already
	}

	for _, rule := range w.Rules {
		columns, err := w.source.Match(rule.Column)
		if err != nil {
			return fmt.Errorf("the rule %s: %w", rule.Rule, err)
		}
		for _, column := range columns {
			if err := w.addRule(column, rule.Rule); err != nil {
				return err
			}
		}
	}
	return w.checkTreatments()
}

func (w *work) addRule(column string, texts ...string) error {
	rules := w.treatments.Rules
	if rules[column] == nil {
		rules[column] = &treat.Rule{}
	}
	for _, text := range texts {
		if err := rules[column].Add(text); err != nil {
			return refusal("bad_rule", column, fmt.Sprintf("the rule %s for column %q: %v", text, column, err))
		}
	}
	return nil
}

func (w *work) checkTreatments() error {
	t := w.treatments
	switch keyed := len(t.Keyed()) > 0; {
	case keyed && t.Key.IsZero():
		return refusal("no_key", "", "pseudonyms and shifted dates need a key", Fix{Action: GiveKey})
	case !keyed && !t.Key.IsZero():
		return refusal(
			"bad_setting",
			"",
			"there is a key, but nothing for it to do",
			Fix{Action: Pseudonym},
			Fix{Action: Shift},
		)
	case len(t.Shifted) > 0 && w.Roles.Person == "":
		const cause = "shifted dates need a column that names the person, to move all dates of a person alike"
		return refusal("bad_setting", "", cause, Fix{Action: NamePerson})
	case w.MaxShift != 0 && (len(t.Shifted) == 0 || w.MaxShift < 1 || w.MaxShift > longestShift):
		cause := fmt.Sprintf("the longest shift is for shifted dates, and is from 1 to %d days", longestShift)
		return refusal("bad_setting", "", cause, Fix{Action: "max-shift"})
	case w.Preset != "" && w.Preset != SafeHarbor:
		return refusal("bad_setting", "", fmt.Sprintf("the only preset is %s, not %q", SafeHarbor, w.Preset))
	case w.Preset == "" && w.SparseZIPs != nil:
		return refusal("bad_setting", "", "sparse ZIP prefixes are for a preset", Fix{Action: "preset", Value: SafeHarbor})
	}
	return nil
}

// checkTreatedRoles refuses a treatment that its column's role would make pointless.
func (w *work) checkTreatedRoles() error {
	t, roles := w.treatments, w.review.Roles
	if w.asItIs {
		return nil
	}

	for _, name := range slices.Concat(t.Keyed(), t.Ruled()) {
		pseudonym := slices.Contains(t.Pseudonyms, name)
		switch role := recode.RoleOf(roles, name); {
		case role == "drop" || role == "person" && !pseudonym:
			cause := fmt.Sprintf("column %q has a rule, a pseudonym or a shift, but is not published", name)
			return refusal("bad_setting", name, cause, Fix{Action: Generalize, Column: name}, Fix{Action: Keep, Column: name})
		case pseudonym && (role == "qi" || t.Rules[name] != nil || slices.Contains(t.Shifted, name)):
			cause := fmt.Sprintf(
				"column %q is a pseudonym, so it cannot be a quasi-identifier, be shifted or have a rule",
				name,
			)
			return refusal("bad_setting", name, cause)
		case name == w.SampleWeight:
			return refusal(
				"bad_setting",
				name,
				fmt.Sprintf("column %q is the sampling weight, so it cannot be treated", name),
			)
		}
	}

	for _, name := range []string{w.SampleWeight, w.Household} {
		if slices.Contains(roles.QuasiIdentifiers, name) {
			cause := fmt.Sprintf(
				"column %q is the sampling weight or the household, so it cannot be a quasi-identifier",
				name,
			)
			return refusal("bad_setting", name, cause)
		}
	}
	return nil
}
