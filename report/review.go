package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

const linkingLeavesOpen = "Linking leaves open how many rows a person has, the intervals between their dates, " +
	"and joins with every other file that has the same pseudonyms."

// required words what a release had to meet.
func required(o release.Options) []string {
	list := []string{fmt.Sprint("k ≥ ", o.K)}
	if o.L > 0 {
		list = append(list, fmt.Sprint(cmp.Or(o.LKind, audit.Distinct), " l ≥ ", o.L))
	}
	if o.T != nil {
		list = append(list, fmt.Sprint("t ≤ ", *o.T))
	}
	if o.MaxAverageRisk > 0 {
		list = append(list, fmt.Sprint("average risk ≤ ", o.MaxAverageRisk))
	}
	if o.MaxGlobalRisk > 0 {
		list = append(list, fmt.Sprint("global risk ≤ ", o.MaxGlobalRisk))
	}
	return list
}

func attacker(p *publish.Publication, o release.Options) string {
	knows := document.List(quasiIdentifiers(p), 30)
	text := "Knows that a person is in the data, and knows their " + knows + ", but nothing else that is published."
	if o.SampleWeight != "" {
		text += " The global risk assumes one who does not know who was sampled, " +
			"and matches against a register of the population."
	}
	return text
}

// reviewSections hold what a reviewer's file needs besides risk and utility.
func reviewSections(p *publish.Publication, o release.Options, run Run) []document.Section {
	table := &document.Table{Header: []string{"column", "role", "treatment"}}
	for _, c := range p.Columns {
		table.Rows = append(table.Rows, []string{c.Name, c.Role, treatment(c, cmp.Or(o.Recode, release.Local))})
	}
	facts := [][2]string{
		{
			"assumed attacker",
			attacker(p, o),
		},
		{
			"threshold",
			strings.Join(required(o), ", ") + "; so no row's risk is above " + document.Percent(1/float64(max(1, o.K))),
		},
		{"input SHA-256", run.InputSHA256},
		{"output SHA-256", run.OutputSHA256},
	}
	facts = slices.DeleteFunc(facts, func(fact [2]string) bool { return fact[1] == "" })
	sections := []document.Section{{Heading: "For a reviewer", Detail: true, Facts: facts, Table: table}}
	if preset := run.Preset; preset != nil {
		sections = append(sections,
			document.Section{Heading: "What " + preset.Name + " applied", Text: preset.Applied},
			document.Section{Heading: "Left for a person to check", Text: preset.Left})
	}
	return sections
}

func surveySection(series []string, surveys ...*audit.Survey) document.Section {
	rows := [][]string{
		{"global risk"},
		{"highest individual risk"},
		{"expected re-identifications"},
		{"the same by way of households"},
	}
	for _, s := range surveys {
		rows[0] = append(rows[0], document.Percent(s.GlobalRisk))
		rows[1] = append(rows[1], document.Percent(s.HighestRisk))
		rows[2] = append(rows[2], fmt.Sprintf("%.2f", s.Expected))
		if s.HouseholdExpected != nil {
			rows[3] = append(rows[3], fmt.Sprintf("%.2f", *s.HouseholdExpected))
		}
	}
	if len(rows[3]) == 1 {
		rows = rows[:3]
	}
	return document.Section{
		Heading: "Risk in the sample",
		Table:   &document.Table{Header: append([]string{""}, series...), Rows: rows},
	}
}
