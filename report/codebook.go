package report

import (
	"slices"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/release"
)

// columnsInWords says, for a recipient, what was done to each column of a released file.
func columnsInWords(columns []release.Column, recoding release.Recoding) document.Section {
	table := &document.Table{Header: []string{"column", "what it holds"}}
	for _, c := range columns {
		holds := treatment(c, recoding)
		if holds == asItIs {
			holds = "each person's own value, unchanged"
		}
		table.Rows = append(table.Rows, []string{c.Name, holds})
	}

	return document.Section{
		Heading: "What was done to each column",
		Text: []string{
			"People were put into classes of look-alikes. The columns that others may know are the same within a class, " +
				"so that they point at no one person. No row was removed, and none was added.",
		},
		Table: table,
	}
}

// notation explains the labels that a recoding and the rules can write. It is empty if they write none.
func notation(columns []release.Column, recoding release.Recoding) []document.Section {
	ruled := slices.ContainsFunc(columns, func(c release.Column) bool { return c.Treatment != "" })
	labelled := slices.ContainsFunc(
		columns,
		func(c release.Column) bool { return c.Role == "qi" && !c.Approximate && !c.Means },
	)
	ranges := ruled || labelled && recoding != release.Suppress
	sets := labelled && (recoding == release.Tight || recoding == release.Mean)

	table := &document.Table{Header: []string{"a cell such as", "means"}}
	for _, row := range []struct {
		occurs         bool
		label, meaning string
	}{
		{labelled, "*", "withheld: it may be any value"},
		{ranges, "[30..39]", "from 30 to 39, both included; a round bracket leaves its end out"},
		{ranges, "[90..] or [..17]", "90 or more; 17 or less"},
		{ranges, "021**", "a code that starts with 021"},
		{sets, "{nurse|porter}", "one of these"},
		{sets, "(rare)", "a value that too few people have for it to be named"},
		{sets, "(missing)", "no value, for some people of the class"},
		{recoding == release.Typical, "an empty cell", "no value, or in the whole class none that enough people have"},
	} {
		if row.occurs {
			table.Rows = append(table.Rows, []string{row.label, row.meaning})
		}
	}

	if table.Rows == nil {
		return nil
	}
	return []document.Section{{Heading: "How to read it", Table: table}}
}

// analysis tells a recipient what a release is good for.
func analysis(columns []release.Column, options release.Options, recoding release.Recoding) document.Section {
	var text []string
	switch recoding {
	case release.Typical:
		text = []string{
			"Analyse it as you would the original: the columns have their own types and codes. " +
				"Counts, distributions and regressions over many people come out much the same.",
			"Do not read anything into one row, or into the extremes and small groups of a column of typical values. " +
				"Figures that are computed from several such columns, as a duration is from two dates, are less exact than each.",
		}
	case release.Mean:
		text = []string{
			"Means over many people are as in the original. Spreads are a little smaller, and the extremes are gone.",
		}
	default:
		text = []string{
			"Every label is true of its row. To count people, add up the labels that lie within what you ask for; " +
				"those that overlap it give the uncertainty.",
			"For a regression, take the middle of a range, and treat * as missing. Rare and extreme people are blurred most, " +
				"so leaving out their rows biases the result.",
		}
	}

	if slices.ContainsFunc(columns, func(c release.Column) bool { return c.Name == options.SampleWeight }) {
		text = append(text, "Weight each row by "+options.SampleWeight+".")
	}
	if options.Linked {
		text = append(
			text,
			"Rows with the same "+options.Roles.Person+" are one person's, also in other files of the same study.",
		)
	}
	if !options.KeepOrder {
		text = append(text, "The rows are sorted by their values, so their order tells nothing.")
	}
	return document.Section{Heading: "How to analyse it", Text: text}
}
