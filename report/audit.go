package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/internal/document"
)

// Findings are the results of an audit. Only Result is needed.
type Findings struct {
	*audit.Result
	QuasiIdentifiers []string           `json:"qi,omitempty"`
	Required         []string           `json:"required"` // the requirements that were checked, in words
	Explanation      *audit.Explanation `json:"explanation,omitempty"`
	Population       *audit.Population  `json:"population,omitempty"`
	Original         *audit.Truth       `json:"original,omitempty"`
	Joined           *audit.Joined      `json:"joined,omitempty"`
	Rare             *audit.Rare        `json:"rare,omitempty"`
}

// Audit reports on an audit. It names rows by number and shows no cell, except for the items of rare combinations.
func Audit(f Findings, run Run) *Report {
	f.Required = append([]string{}, f.Required...)
	d := document.Document{Data: struct {
		header
		Findings
	}{run.header(), f}}
	switch {
	case !f.Passed:
		d.Status = document.Bad
		d.Verdict = "Failed: " + strings.Join(f.Failures, ". Also, ") + "."
	case len(f.Required) > 0:
		d.Status = document.Good
		d.Verdict = "Passed: " + strings.Join(f.Required, ", ") + "."
	case f.Uniques > 0:
		d.Verdict = fmt.Sprintf(
			"Not anonymous: %s can be singled out. Nothing was required; set a requirement with -k.",
			people(f.Uniques),
		)
	default:
		d.Verdict = fmt.Sprintf("Measured k = %d. Nothing was required; set a requirement with -k.", f.K)
	}
	if f.Wildcard {
		d.Verdict += " This is the weaker count of --wildcard, in which a missing value or * matches anything."
	}
	if doubts := document.Doubts(run.Warnings); doubts != "" && f.Passed {
		holds := fmt.Sprintf("the rows measure k = %d", f.K)
		if len(f.Required) > 0 {
			holds = "the rows meet " + strings.Join(f.Required, ", ")
		}
		if f.Wildcard {
			holds += " by the weaker count of --wildcard"
		}
		d.Status = document.Doubtful
		d.Verdict = "In doubt: " + holds + ", but " + doubts + "."
	}
	d.Summary = []string{
		fmt.Sprintf(
			"%s in %s of look-alikes; the smallest has %s.",
			rows(f.Rows),
			document.Many(f.Classes, "class", "classes"),
			people(f.K),
		),
	}
	if f.QuasiIdentifiers != nil {
		d.Summary = append(d.Summary, "Quasi-identifiers: "+document.List(f.QuasiIdentifiers, 20)+".")
	}
	if f.Ignored > 0 {
		d.Summary = append(d.Summary, "Left out because they are all *: "+rows(f.Ignored)+".")
	}
	if len(f.FailingRows) > 0 {
		d.Summary = append(
			d.Summary,
			"Rows in classes that fail, counted from 1 below the header: "+numbers(f.FailingRows)+".",
		)
	}
	d.Sections = []document.Section{riskSection("Risk", []string{""}, f.Result), sizeSection([]string{"rows"}, f.Result)}
	d.Sections[1].Detail = false
	if f.Survey != nil {
		d.Sections = append(d.Sections, surveySection([]string{""}, f.Survey))
	}
	if u := f.PopulationUniques; u != nil {
		d.Sections = append(
			d.Sections,
			document.Section{Heading: "People who are unique in the population", Facts: [][2]string{
				{"by Pitman's estimator", document.Percent(u.Pitman)}, {"by Zayatz's estimator", document.Percent(u.Zayatz)},
			}},
		)
	}
	if len(f.Sensitive) > 0 {
		d.Sections = append(d.Sections, sensitiveSection(f.Result))
	}
	if p := f.People; p != nil {
		d.Sections = append(d.Sections, document.Section{Heading: "All rows of one person together", Facts: [][2]string{
			{
				"people",
				document.Count(p.Count),
			},
			{"fewest with rows in the same classes", document.Count(p.LinkedK)},
			{"people who are unique by their rows", document.Count(p.LinkedUniques)},
		}})
	}
	d.Sections = append(append(d.Sections, comparisons(f)...), explanation(f)...)
	return run.report("audit", d)
}

func numbers(list []int) string {
	var texts []string
	for _, number := range list[:min(len(list), 20)] {
		texts = append(texts, fmt.Sprint(number))
	}
	if len(list) > len(texts) {
		texts = append(texts, "…")
	}
	return strings.Join(texts, ", ")
}

func riskSection(heading string, series []string, results ...*audit.Result) document.Section {
	var highest, average, atRisk, unique []float64
	for _, r := range results {
		highest = append(highest, r.Risk.Highest)
		average = append(average, r.Risk.Average)
		atRisk = append(atRisk, r.Risk.AtRisk)
		unique = append(unique, float64(r.Uniques)/float64(max(1, r.Rows)))
	}
	return document.Section{
		Heading: heading,
		Text: []string{
			"Risk is the chance of picking the right row, for someone who knows a person's quasi-identifiers.",
		},
		Bars: []document.Bars{{Series: series, Full: 1, Rows: []document.Bar{
			shareBar("highest risk", highest...),
			shareBar("average risk", average...),
			shareBar(
				"rows with a risk above "+document.Percent(results[0].Risk.Threshold),
				atRisk...),
			shareBar("unique rows", unique...),
		}}},
	}
}

func sizeSection(series []string, results ...*audit.Result) document.Section {
	bars := document.Bars{Title: "class size", Series: series, Full: 1}
	from := 1
	for _, to := range []int{1, 2, 4, 9, 19, 49, 99, math.MaxInt} {
		shares := make([]float64, len(results))
		total := 0
		for i, r := range results {
			within := 0
			for _, bin := range r.ClassSizes {
				if bin.Size >= from && bin.Size <= to {
					within += bin.Rows
				}
			}
			shares[i] = float64(within) / float64(max(1, r.Rows))
			total += within
		}
		label := fmt.Sprint(from, " to ", to)
		switch to {
		case from:
			label = fmt.Sprint(from)
		case math.MaxInt:
			label = fmt.Sprint(from, " or more")
		}
		from = to + 1
		if total > 0 {
			bars.Rows = append(bars.Rows, shareBar(label, shares...))
		}
	}
	return document.Section{Heading: "Rows by the size of their class", Detail: true, Bars: []document.Bars{bars}}
}

func sensitiveSection(r *audit.Result) document.Section {
	table := &document.Table{Header: []string{"column", "distinct l", "entropy l", "recursive l", "t", "values"}}
	for _, s := range r.Sensitive {
		table.Rows = append(table.Rows, []string{
			s.Column,
			fmt.Sprint(s.DistinctL),
			fmt.Sprintf("%.2f", s.EntropyL),
			fmt.Sprint(s.RecursiveL),
			fmt.Sprintf("%.4f", s.T),
			distanceKind(s.Ordered),
		})
	}
	return document.Section{
		Heading: "Sensitive columns",
		Table:   table,
		Text: []string{
			"In the worst class: l is how many different values it holds, and t how far their mix is from the whole table's.",
		},
	}
}

func comparisons(f Findings) (sections []document.Section) {
	if t := f.Original; t != nil {
		section := document.Section{
			Heading: "Against the original",
			Text:    []string{"Every row is there, and every label is true. The loss is " + document.Percent(t.Loss) + "."},
		}
		if t.Deleted > 0 {
			section.Text = []string{fmt.Sprintf(
				"Every label is true. With %s deleted and counted as all *, the loss is %s.",
				rows(t.Deleted), document.Percent(t.Loss),
			)}
		}
		if t.Means != nil {
			checked := map[string]string{
				"classes": "each class has the mean of its rows.",
				"totals":  "the rows are not in the original's order, so only their totals and their distribution were checked.",
			}[t.MeansChecked]
			section.Text = []string{
				"Every row is there, and every other label is true. The loss is " + document.Percent(t.Loss) + ".",
				"These columns hold means: " + document.List(t.Means, 20) + "; " + checked,
			}
		}
		if t.Typical != nil {
			section.Text = []string{
				"Every row is there. These columns hold typical values, which are not true of their rows: " +
					document.List(
						t.Typical,
						20,
					) + ". Each was only checked to occur in the original, or to lie within its range.",
			}
		}
		if !t.Truthful {
			section.Text = []string{"If the labels come from hierarchy files, name those with --hierarchy."}
			section.Facts = [][2]string{
				{fmt.Sprintf("released rows that fit no original (%d)", t.Untrue), numbers(t.UntrueRows)},
				{fmt.Sprintf("original rows that are missing (%d)", t.Missing), numbers(t.MissingRows)},
			}
		} else if len(t.Columns) > 0 {
			section.Bars = []document.Bars{{Title: "quasi-identifier", Series: []string{"loss"}, Full: 1}}
			for _, column := range t.Columns {
				section.Bars[0].Rows = append(section.Bars[0].Rows, shareBar(column.Name, column.Loss))
			}
		}
		sections = append(sections, section)
	}
	if j := f.Joined; j != nil {
		section := document.Section{Heading: "Joined with the other release", Facts: [][2]string{
			{
				"k",
				document.Count(j.K),
			},
			{"classes", document.Count(j.Classes)},
			{"people who become unique", document.Count(j.Uniques)},
		}}
		for _, d := range j.Disclosed {
			section.Facts = append(
				section.Facts,
				[2]string{
					"people whose " + d.Column + " is given away",
					fmt.Sprintf("%d (by one release alone: %d)", d.Joined, d.Alone),
				},
			)
		}
		sections = append(sections, section)
	}
	if p := f.Population; p != nil {
		sections = append(
			sections,
			document.Section{Heading: "Against a population of " + people(p.Rows), Facts: [][2]string{
				{"k-map: fewest people that a class could be", document.Count(p.KMap)},
				{
					"δ-presence: chance of being in the table",
					document.Percent(p.DeltaMin) + " to " + document.Percent(p.DeltaMax),
				},
				{"journalist risk: of the most exposed row", document.Percent(p.Journalist)},
				{"marketer risk: of the average row", document.Percent(p.Marketer)},
				{"rows that the population cannot account for", document.Count(p.Uncovered)},
			}},
		)
	}
	return sections
}

func explanation(f Findings) (sections []document.Section) {
	if r := f.Rare; r != nil && r.Count > 0 {
		table := &document.Table{Header: []string{"people", "items"}}
		for _, set := range r.Combinations {
			table.Rows = append(table.Rows, []string{fmt.Sprint(set.Support), strings.Join(set.Items, ", ")})
		}
		sections = append(sections, document.Section{Heading: "Rare combinations", Table: table})
	}
	e := f.Explanation
	if e == nil || len(e.Rows) == 0 {
		return sections
	}
	combinations := &document.Table{Header: []string{"rows", "singled out by"}}
	exposed := &document.Table{Header: []string{"row", "SUDA score", "singled out by"}}
	for _, combination := range e.Combinations[:min(len(e.Combinations), 8)] {
		combinations.Rows = append(
			combinations.Rows,
			[]string{document.Count(combination.Rows), strings.Join(combination.Columns, " + ")},
		)
	}
	for _, row := range e.Rows[:min(len(e.Rows), 5)] {
		var sets []string
		for _, columns := range row.Combinations[:min(len(row.Combinations), 3)] {
			sets = append(sets, strings.Join(columns, " + "))
		}
		exposed.Rows = append(
			exposed.Rows,
			[]string{fmt.Sprint(row.Row), fmt.Sprintf("%.6g", row.SUDA), strings.Join(sets, "; ")},
		)
	}
	return append(
		sections,
		document.Section{Heading: "Which columns single people out", Table: combinations, Text: []string{
			fmt.Sprintf(
				"Leaving out %s helps most; the rows that would stay exposed are then %s.",
				e.Removals[0].Column,
				document.Count(e.Removals[0].RowsBelowK),
			),
			fmt.Sprintf("Minimal combinations of up to %s:", document.Many(e.MaxColumns, "column", "columns")),
		}},
		document.Section{Heading: "The most exposed rows", Table: exposed},
	)
}

func distanceKind(ordered bool) string {
	if ordered {
		return "ordered"
	}
	return "categories"
}
