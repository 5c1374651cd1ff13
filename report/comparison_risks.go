package report

import (
	"fmt"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/document"
)

// test is one of the regulators' three tests, in words.
type test struct {
	name     string
	measured bool
	finding  compare.Finding
	result   string
	remedy   string // what would lower the risk
}

func threeTests(a *compare.Attacks) []test {
	return []test{singlingOut(a), linkability(a), inference(a)}
}

func (t test) section() document.Section {
	section := document.Section{Heading: t.name + ": not measured", Text: []string{t.result}}
	if t.measured {
		grades := map[compare.Finding]string{
			compare.NotFound: "no risk found", compare.Unclear: "unclear",
			compare.Found: "some risk", compare.Plain: "plain risk",
		}
		section.Heading = t.name + ": " + grades[t.finding]
	}

	switch t.finding {
	case compare.Unclear:
		section.Text = append(section.Text, "The interval holds both no risk and a plain one. More people would narrow it.")
	case compare.Found, compare.Plain:
		section.Text = append(section.Text, "To lower it: "+t.remedy)
	}
	return section
}

func singlingOut(a *compare.Attacks) test {
	t := test{
		name:    "Singling out",
		finding: a.CopiesFinding(),
		result:  copiesInWords(a),
		remedy: "raise k, or publish fewer or coarser quasi-identifiers. " +
			"Typical values (--recode typical) tell less than ranges and sets, whose ends and members are known to occur.",
	}

	if a.Isolation == nil {
		t.measured = t.finding == compare.Plain
		t.result += " Only a control would show how many match by chance, and whom a near copy or a label singles out."
		return t
	}

	// Copies are counted only on unique rows, of which there may be too few to tell.
	if t.measured = true; t.finding == compare.Unclear {
		t.finding = compare.NotFound
	}
	t.finding = max(t.finding, a.Isolation.Finding())
	t.result = fmt.Sprintf("A description made from the release fits one person alone for %s. %s",
		advantageInWords(*a.Isolation), t.result)

	return t
}

func copiesInWords(a *compare.Attacks) string {
	unique := "the original's " + document.Many(a.UniqueRows, "unique row", "unique rows")

	switch {
	case a.UniqueRows == 0:
		return "No row of the original is unique."
	case a.Copies == 0:
		return "The release holds none of " + unique + " exactly."
	case a.CopiesByChance == nil:
		return fmt.Sprintf("The release holds %s of %s exactly.", wholePercent(a.Copies), unique)
	}
	return fmt.Sprintf("The release holds %s of %s exactly, and %s of the strangers'.",
		wholePercent(a.Copies), unique, wholePercent(*a.CopiesByChance))
}

func advantageInWords(a compare.Advantage) string {
	return fmt.Sprintf("%s of members and %s of strangers: a risk of %s (95%% interval: %s)",
		wholePercent(a.Members), wholePercent(a.Control), wholePercent(a.Risk), shareInterval(a.Interval))
}

func linkability(a *compare.Attacks) test {
	t := test{
		name:   "Linkability",
		result: "Without a control, it is not known whether a person can be linked to the release.",
		remedy: "raise k, publish fewer quasi-identifiers or typical values, or release a random sample. " +
			"It matters most if being in the data is itself a secret.",
	}
	if a.Membership == nil {
		return t
	}

	t.measured, t.finding = true, a.Membership.Finding()
	t.result = fmt.Sprintf("Shown a member and a stranger, the attacker tells which of them is in the release "+
		"%s of the time (95%% interval: %s). A coin would do so half of the time.",
		wholePercent(a.Membership.AUC), shareInterval(a.Membership.Interval))

	return t
}

// mostlyRight is the share of right guesses from which a low risk should not reassure by itself.
const mostlyRight = 0.8

func inference(a *compare.Attacks) test {
	t := test{
		name:   "Inference",
		remedy: "raise k, require varied values in each class (--l or --t), or coarsen the sensitive column.",
	}

	worst := worstInference(a)
	switch {
	case a.Membership == nil:
		t.result = "Without a control, it is not known whether the release tells more about its people than about others."
		return t
	case worst == nil:
		t.result = "No column of the release was named as sensitive. Name those that should stay secret with --sensitive."
		return t
	}

	guess := "is right"
	if worst.Approximate {
		guess = "is right, to within a fortieth of all people on either side,"
	}

	t.measured, t.finding = true, worst.Finding()
	t.result = fmt.Sprintf(
		"The best guess of a person's %s %s for %s.",
		worst.Column,
		guess,
		advantageInWords(worst.Advantage),
	)
	if worst.Control >= mostlyRight {
		t.result += " A guess that is right for strangers too is no leak, but it can still harm."
	}
	if len(a.Inference) > 1 {
		t.result += fmt.Sprintf(" That is the clearest finding among %d sensitive columns.", len(a.Inference))
	}
	return t
}
