package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/document"
)

// Comparison reports what a release keeps and what it gives away. Its first page is for a reviewer to sign.
// Run.Input names the original and Run.Output the release. It describes the original, so it is not for publication.
func Comparison(r *compare.Result, run Run) *Report {
	d := document.Document{Data: struct {
		header
		*compare.Result
		Seed           uint64 `json:"seed"`
		OriginalSHA256 string `json:"original_sha256,omitempty"`
		ReleaseSHA256  string `json:"release_sha256,omitempty"`
	}{run.header(), r, run.Seed, run.InputSHA256, run.OutputSHA256}}

	tests := threeTests(&r.Attacks)
	d.Status, d.Verdict = comparisonVerdict(&r.Attacks, tests)
	if doubts := document.Doubts(run.Warnings); doubts != "" {
		d.Verdict += " This is in doubt: " + doubts + "."
		if d.Status != document.Bad {
			d.Status = document.Doubtful
		}
	}
	d.Summary = []string{keptInWords(r), noProof}

	d.Sections = []document.Section{attackerSection(&r.Attacks)}
	for _, test := range tests {
		d.Sections = append(d.Sections, test.section())
	}
	d.Sections = append(d.Sections, signOff(), attackDetails(&r.Attacks))
	d.Sections = append(d.Sections, keptSections(r)...)
	d.Sections = append(d.Sections, comparedFiles(r, run))

	if run.Input != "" && run.Output != "" {
		run.Input = run.Output + " against " + run.Input
	}
	return run.report("compare", d)
}

func comparisonVerdict(a *compare.Attacks, tests []test) (document.Status, string) {
	with := func(finding compare.Finding) (names []string) {
		for _, t := range tests {
			if t.measured && t.finding == finding {
				names = append(names, strings.ToLower(t.name))
			}
		}
		return names
	}
	plain, some, unclear := with(compare.Plain), with(compare.Found), with(compare.Unclear)

	switch {
	case a.Membership == nil && a.CopiesFinding() == compare.Plain:
		return document.Bad, "The release holds " + wholePercent(a.Copies) + " of the original's unique rows exactly."
	case a.Membership == nil:
		return document.Neutral, "Without a control, what the release gives away is not known."
	case plain != nil && some != nil:
		return document.Bad, "The attacks show a plain risk of " + joined(plain) + ", and some of " + joined(some) + "."
	case plain != nil:
		return document.Bad, "The attacks show a plain risk of " + joined(plain) + "."
	case some != nil:
		return document.Doubtful, "The attacks show some risk of " + joined(some) + "."
	case unclear != nil:
		return document.Doubtful, "Too few people were attacked to judge the risk of " + joined(unclear) + "."
	}
	return document.Neutral, "The attacks found no risk of " + strings.Replace(
		joined(with(compare.NotFound)),
		" and ",
		" or ",
		1,
	) + "."
}

// joined lists a few words as a sentence does.
func joined(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}

func attackerSection(a *compare.Attacks) document.Section {
	section := document.Section{Heading: "The assumed attacker"}

	if a.Membership == nil {
		section.Text = []string{
			"No attack was tried. An attack on the people in the release alone cannot tell what it gives away " +
				"from what is true of anybody. That takes a control: people from the same population who were not released. " +
				"Name their file with --control, or let kith release --attack set some aside.",
		}
		return section
	}

	section.Text = []string{
		fmt.Sprintf(
			"%s Each attack was tried on %s (people in the original) and on %s "+
				"(people like them who are not). Only the difference is the release's doing.",
			assumedAttacker(
				a,
			),
			document.Many(a.Members, "member", "members"),
			document.Many(a.Control, "stranger", "strangers"),
		),
	}
	return section
}

func signOff() document.Section {
	blank := strings.Repeat("_", 16)

	return document.Section{
		Heading: "Review",
		Detail:  true,
		Text: []string{
			"The three tests are those of the Article 29 Working Party's Opinion 05/2014. " +
				"This report describes the original, so keep it private.",
			fmt.Sprintf("Reviewed by %[1]s%[1]s on %[1]s", blank),
			"Decision: " + strings.Repeat(blank, 3),
		},
	}
}

// attackDetails starts the second page.
func attackDetails(a *compare.Attacks) document.Section {
	section := document.Section{Heading: "The attacks in figures", Detail: true, NewPage: true, Table: attackTable(a)}
	if a.Membership == nil {
		return section
	}

	section.Text = []string{
		"Risk is (members − strangers) / (100% − strangers). Membership is an AUC: 0.5 is a guess, and 1 is certainty. " +
			"A finding is \"some\" if its interval lies above chance, and \"plain\" from a risk of 20% or an AUC of 0.7.",
		"Each figure is that of the best of several attacks, chosen on other people than it was scored on. The best went by:",
	}
	if a.Shortened {
		const shortened = "The release is large, so only its most promising rows were tried for each person. " +
			"That can weaken an attack."
		section.Text = slices.Insert(section.Text, 1, shortened)
	}

	section.Facts = [][2]string{{"singling out", a.Isolation.Attack}, {"membership", a.Membership.Attack}}
	for _, inference := range a.Inference {
		section.Facts = append(section.Facts, [2]string{inference.Column, inference.Attack})
	}
	return section
}

func comparedFiles(r *compare.Result, run Run) document.Section {
	facts := [][2]string{
		{"original", strings.TrimPrefix(run.Input+", "+rows(r.OriginalRows), ", ")},
		{"its SHA-256", run.InputSHA256},
		{"release", strings.TrimPrefix(run.Output+", "+rows(r.ReleaseRows), ", ")},
		{"its SHA-256", run.OutputSHA256},
		{"compared", strings.Join(r.Compared, ", ")},
		{"only in the original", strings.Join(r.Withheld, ", ")},
		{"only in the release", strings.Join(r.Added, ", ")},
	}

	return document.Section{
		Heading: "What was compared",
		Detail:  true,
		Facts:   slices.DeleteFunc(facts, func(fact [2]string) bool { return fact[1] == "" }),
	}
}
