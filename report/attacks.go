package report

import (
	"fmt"
	"math"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/document"
)

const noProof = "A failed attack proves no safety: a better one, or an attacker who knows more, may succeed."

// attacksSection reports the attacks on a trial release.
func attacksSection(a *compare.Attacks) document.Section {
	return document.Section{
		Heading: "What an attacker would achieve",
		Text: []string{
			fmt.Sprintf("Foretold from a quick trial release of %s, with the other people as strangers. %s",
				rows(a.TrialRows), assumedAttacker(a)),
			"Risk is the share of people on whom an attack succeeds only because they were released. " +
				"For membership, 0.5 is a guess and 1 is certainty. " + noProof,
		},
		Table: attackTable(a),
	}
}

// attacksVerdict is the sentence that a release's verdict gains when membership is plain. Otherwise it is empty.
func attacksVerdict(a *compare.Attacks) string {
	if a == nil || a.Membership == nil || a.Membership.Finding() != compare.Plain {
		return ""
	}
	return fmt.Sprintf("But it shows who is in it: an attacker tells a member from a stranger %s of the time.",
		wholePercent(a.Membership.AUC))
}

// attackColumns gives the figures for one line of a table of several k. Inference is the highest of any column.
func attackColumns(a *compare.Attacks) (header, cells []string) {
	header, cells = []string{"membership", "singling out", "inference"}, []string{"-", "-", "-"}
	if a == nil || a.Membership == nil {
		return header, cells
	}

	cells[0], cells[1] = fmt.Sprintf("%.2f", a.Membership.AUC), wholePercent(a.Isolation.Risk)
	if worst := worstInference(a); worst != nil {
		cells[2] = wholePercent(worst.Risk)
	}
	return header, cells
}

// worstInference returns the clearest finding, or nil if no sensitive column was attacked.
func worstInference(a *compare.Attacks) (worst *compare.Inference) {
	for i := range a.Inference {
		next := &a.Inference[i]
		if worst == nil || next.Finding() > worst.Finding() || next.Finding() == worst.Finding() && next.Risk > worst.Risk {
			worst = next
		}
	}
	return worst
}

// listedColumns is how many names a sentence lists.
const listedColumns = 12

func assumedAttacker(a *compare.Attacks) string {
	sentence := "The attacker is assumed to know each person's " + document.List(a.Known, listedColumns) + " exactly"
	if len(a.Unknown) > 0 {
		sentence += ", and nobody's " + document.List(a.Unknown, listedColumns)
	}
	return sentence + "."
}

// attackTable has a line for each figure, under the name of its test.
func attackTable(a *compare.Attacks) *document.Table {
	t := &document.Table{Header: []string{"test", "finding", "figure", "95% interval", "members", "strangers"}}
	addAdvantage := func(test string, of compare.Advantage) {
		t.Rows = append(t.Rows, []string{
			test, findingInWords(of.Finding()), wholePercent(of.Risk), shareInterval(of.Interval),
			wholePercent(of.Members), wholePercent(of.Control),
		})
	}

	if a.Isolation != nil {
		addAdvantage("singling out: risk", *a.Isolation)
	}

	byChance := "-"
	if a.CopiesByChance != nil {
		byChance = wholePercent(*a.CopiesByChance)
	}
	t.Rows = append(t.Rows, []string{
		"singling out: exact copies", findingInWords(a.CopiesFinding()), wholePercent(a.Copies),
		shareInterval(a.CopiesInterval), wholePercent(a.Copies), byChance,
	})

	if m := a.Membership; m != nil {
		t.Rows = append(t.Rows, []string{
			"linkability: membership", findingInWords(m.Finding()), fmt.Sprintf("%.2f", m.AUC), aucInterval(m), "-", "-",
		})
	}
	for _, inference := range a.Inference {
		addAdvantage("inference: risk to "+inference.Column, inference.Advantage)
	}
	return t
}

func findingInWords(f compare.Finding) string {
	return map[compare.Finding]string{
		compare.NotFound: "none found", compare.Unclear: "unclear", compare.Found: "some", compare.Plain: "plain",
	}[f]
}

// wholePercent writes an estimated share, which has no more digits than that. One that chance made negative is 0.
func wholePercent(share float64) string {
	switch percent := 100 * max(0, share); {
	case percent > 0 && percent < 0.5:
		return "<1%"
	case percent >= 99.5 && percent < 100:
		return "99%" // only certainty is written as such
	default:
		return fmt.Sprintf("%.0f%%", math.Round(percent))
	}
}

func shareInterval(i compare.Interval) string {
	return wholePercent(i[0]) + " to " + wholePercent(i[1])
}

func aucInterval(m *compare.Membership) string {
	return fmt.Sprintf("%.2f to %.2f", m.Interval[0], m.Interval[1])
}
