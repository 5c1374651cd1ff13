package report

import (
	"cmp"
	"fmt"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// Codebook is PublicRelease for a publication whose plan asked to Describe the written rows.
func Codebook(p *publish.Publication, version string) *Report {
	options, _ := reviewed(p, Run{})
	return PublicRelease(p.Public.Counted, p.Public.Columns, options, version)
}

// PublicRelease is the codebook of a released file. It is made from its content alone, so it can be published with it.
// Counted is the audit of its rows, and columns lists the commonest labels of each.
func PublicRelease(counted *audit.Result, columns []release.Column, options release.Options, version string) *Report {
	type column struct {
		Name   string         `json:"name"`
		Role   string         `json:"role"`
		Holds  string         `json:"holds"`
		Labels []recode.Label `json:"labels,omitempty"`
	}
	data := struct {
		Schema     int               `json:"schema"`
		K          int               `json:"k"`
		AchievedK  int               `json:"achieved_k"`
		Rows       int               `json:"rows"`
		Classes    int               `json:"classes"`
		Recode     release.Recoding  `json:"recode"`
		Columns    []column          `json:"columns"`
		Risk       audit.Risk        `json:"risk"`
		ClassSizes []audit.Bin       `json:"class_sizes"`
		Sensitive  []audit.Sensitive `json:"sensitive"`
	}{
		Schema:    document.Schema,
		K:         options.K,
		AchievedK: counted.K,
		Rows:      counted.Rows,
		Classes:   counted.Classes,
		Recode: cmp.Or(
			options.Recode,
			release.Local,
		),
		Risk:       counted.Risk,
		ClassSizes: counted.ClassSizes,
		Sensitive:  counted.Sensitive,
	}
	for _, c := range columns {
		data.Columns = append(data.Columns, column{c.Name, c.Role, treatment(c, data.Recode), c.Labels})
	}
	d := document.Document{
		Verdict: fmt.Sprintf(
			"In this file, every combination of the columns that others may know is shared by at least %s.",
			smallest(counted),
		),
		Summary: []string{
			fmt.Sprintf(
				"%s in %s, made by kith %s.",
				rows(counted.Rows),
				document.Many(counted.Classes, "class", "classes"),
				version,
			),
			"This report is computed from the released file and the settings alone, so it can be published with it.",
		},
		Data: data,
	}

	if columns == nil {
		const items = "Each person is listed with only the items that their whole class shares. So an item that is there " +
			"is true, one that is not may have been withheld, and * stands for a person with none left."
		d.Sections = []document.Section{{Heading: "How to read it", Text: []string{items}}}
	} else {
		d.Sections = append([]document.Section{columnsInWords(columns, data.Recode)}, notation(columns, data.Recode)...)
		d.Sections = append(d.Sections, analysis(columns, options, data.Recode))
	}
	d.Sections = append(d.Sections, riskSection("Risk", []string{""}, counted), sizeSection([]string{"rows"}, counted))
	if len(counted.Sensitive) > 0 {
		d.Sections = append(d.Sections, sensitiveSection(counted))
	}
	d.Sections = append(d.Sections, distributions(&release.Result{Columns: columns, After: counted}))
	return Run{}.report("codebook", d)
}

// smallest is the size of the smallest class: in people if the file shows who they are, and else in rows.
func smallest(counted *audit.Result) string {
	if counted.People != nil {
		return people(counted.K)
	}
	return rows(counted.K)
}

const asItIs = "as it is"

// treatment says in words what a release did to a column.
func treatment(c release.Column, recoding release.Recoding) string {
	switch {
	case c.Treatment == "":
		return recoded(c, recoding)
	case c.Role == "qi":
		return c.Treatment + "; then " + recoded(c, recoding)
	}
	return c.Treatment
}

func recoded(c release.Column, recoding release.Recoding) string {
	switch c.Role {
	case "qi":
		if c.Means {
			return "the mean of its class, which is not true of the row"
		}
		if c.Approximate {
			return "one typical value for its whole class, which is not true of every row"
		}
		return map[release.Recoding]string{
			release.Typical:  "the most specific label that a class shares",
			release.Local:    "the most specific label that a class shares",
			release.Suppress: "kept, or * in its place",
			release.Global:   "one level of its hierarchy, or *",
			release.Tight:    "the narrowest range, set or label that holds a class",
			release.Mean:     "the narrowest set or label that holds a class",
		}[recoding]
	case "sensitive", "keep":
		return asItIs
	}
	return "left out"
}
