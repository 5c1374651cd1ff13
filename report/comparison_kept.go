package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/document"
)

// keptInWords is the first page's summary of what is kept.
func keptInWords(r *compare.Result) string {
	sentence := fmt.Sprintf("On %s, the release scores %.0f of 1000 for keeping the two-way tables",
		document.Many(len(r.Compared), "column", "columns"), r.Utility.Marginals)
	if r.Utility.Queries > 0 {
		sentence += ", and a count is typically off by " + document.Percent(r.Utility.QueryError)
	}

	if r.Model != nil {
		sentence += ". The model keeps " + wholePercent(r.Model.Kept) + " of its conclusions"

		// Every coefficient but the intercept says something about a column.
		isClear := func(c compare.Coefficient) bool { return c.Name != "(intercept)" && c.Original.Sign() != 0 }
		if !slices.ContainsFunc(r.Model.Coefficients, isClear) {
			sentence += ", but in the original no effect is clear"
		}
	}
	return sentence + "."
}

func keptSections(r *compare.Result) (sections []document.Section) {
	if r.Model != nil {
		sections = append(sections, modelSection(r.Model))
	}

	counts := utilitySections(&r.Utility.Counts)
	counts[0].Text = append([]string{marginalsInWords(&r.Utility)}, counts[0].Text...)
	sections = append(sections, counts[0])

	if r.Utility.SmallGroups.Count > 0 {
		sections = append(sections, smallGroupsSection(r.Utility.SmallGroups))
	}
	return append(sections, counts[1:]...)
}

func marginalsInWords(u *compare.Utility) string {
	sentence := fmt.Sprintf("NIST's k-marginal score is %.0f of 1000, over %s.",
		u.Marginals, document.Many(u.Pairs, "pair of columns", "pairs of columns"))

	if u.ControlMarginals != nil {
		sentence += fmt.Sprintf(
			" The control, which is another sample of the same population, scores %.0f.",
			*u.ControlMarginals,
		)
	}
	return sentence
}

func smallGroupsSection(s compare.SmallGroups) document.Section {
	vanished := "all can still"
	if s.Vanished > 0 {
		vanished = document.Count(s.Vanished) + " can no longer"
	}

	section := document.Section{Heading: "Small groups", Text: []string{fmt.Sprintf(
		"A group is small if from 5 rows to a twentieth of all hold its value. Of %s, %s be picked out. "+
			"Their sizes are typically off by %s.",
		document.Many(s.Count, "small group", "small groups"), vanished, document.Percent(s.Error))}}
	if len(s.MostChanged) == 0 {
		return section
	}

	section.Table = &document.Table{Header: []string{"column", "value", "", "rows before", "after"}}
	for _, g := range s.MostChanged {
		note := ""
		switch {
		case g.Vanished && g.After > 0:
			note = "only within wider labels"
		case g.Vanished:
			note = "gone"
		}

		section.Table.Rows = append(section.Table.Rows, []string{
			g.Column, cmp.Or(g.Value, "(blank)"), note, document.Count(g.Before), document.Count(int(math.Round(g.After))),
		})
	}
	return section
}

func modelSection(m *compare.Model) document.Section {
	kind := map[compare.Family]string{
		compare.Gaussian: "least squares",
		compare.Binomial: "a logistic regression for " + m.Event + ", with robust standard errors",
		compare.Poisson:  "a Poisson regression, with robust standard errors",
	}[m.Family]

	drawn := &document.Comparison{Title: "coefficient (95% interval)", Series: [2]string{"original", "release"}}
	for _, c := range m.Coefficients {
		row := document.Compared{Label: c.Name, Note: conclusionChange(c)}

		for i, e := range []*compare.Estimate{&c.Original, c.Release} {
			if row.Texts[i] = "cannot be estimated"; e != nil {
				row.Estimates[i] = &document.Estimate{Value: e.Value, Low: e.Interval[0], High: e.Interval[1]}
				row.Texts[i] = estimateInWords(e)
			}
		}
		drawn.Rows = append(drawn.Rows, row)
	}

	return document.Section{
		Heading: "Does the study come out the same?",
		Text: []string{
			fmt.Sprintf("%s, by %s, on %s of the original and %s of the release.",
				m.Formula, kind, rows(m.OriginalRows), document.Count(m.ReleaseRows)),
			fmt.Sprintf("%s of the coefficients keep their conclusion: above 0, below 0 or unclear. "+
				"On average, one moves by %.2f standard errors (the shift).", wholePercent(m.Kept), m.Shift),
		},
		Comparison: drawn,
	}
}

// estimateInWords rounds an estimate and its interval alike, to the second digit of the interval's width.
func estimateInWords(e *compare.Estimate) string {
	// Beyond so many, an exponent is easier to read.
	const mostDecimals = 6

	decimals := max(0, 1-math.Floor(math.Log10(e.Interval[1]-e.Interval[0])))
	if decimals > mostDecimals {
		return fmt.Sprintf("%.3g (%.3g to %.3g)", e.Value, e.Interval[0], e.Interval[1])
	}
	return fmt.Sprintf("%.[1]*[2]f (%.[1]*[3]f to %.[1]*[4]f)", int(decimals), e.Value, e.Interval[0], e.Interval[1])
}

func conclusionChange(c compare.Coefficient) string {
	switch before, after := c.Original.Sign(), c.Release.Sign(); {
	case before == after:
		return ""
	case after == 0:
		return "now unclear"
	case before == 0:
		return "newly clear"
	default:
		return "reversed"
	}
}
