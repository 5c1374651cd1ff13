package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/solve"
)

const namesPeople = "This report names people. Do not publish it."

type groupData struct {
	Value      int      `json:"value"`
	Records    []string `json:"records"`
	Attributes []string `json:"attributes"`
	Weight     float64  `json:"weight"`
}

func named(sets *ingest.Sets, people, attributes []int32) groupData {
	g := groupData{Value: len(attributes), Records: []string{}, Attributes: []string{}}
	for _, person := range people {
		g.Records = append(g.Records, sets.Person(int(person)))
	}
	for _, attribute := range attributes {
		g.Attributes = append(g.Attributes, sets.Items[attribute])
	}
	return g
}

func attributes(n int) string { return document.Many(n, "attribute", "attributes") }

func peopleShare(n int) string { return document.Many(n, "person has", "people share") }

// Solve reports on a search of the graph of sets. It names people.
func Solve(r *solve.Result, sets *ingest.Sets, options solve.Options, run Run) *Report {
	type removed struct {
		People     int `json:"people"`
		Attributes int `json:"attributes"`
	}
	group := named(sets, r.People, r.Attributes)
	solver := cmp.Or(options.Solver, "auto")
	group.Weight = run.weight(r.Weight)
	data := struct {
		header
		K int `json:"k"`
		groupData
		UpperBound  int      `json:"upper_bound"`
		WeightBound float64  `json:"weight_bound"`
		Gap         float64  `json:"gap"`
		Optimal     bool     `json:"optimal"`
		Support     int      `json:"support"`
		Solver      string   `json:"solver"`
		Seed        uint64   `json:"seed"`
		Removed     *removed `json:"removed,omitempty"`
	}{
		run.header(), len(r.People), group,
		r.UpperBound, run.weight(r.WeightBound), r.Gap(), r.Optimal(),
		r.Support, solver, options.Seed, nil,
	}
	d := document.Document{
		Status:  document.Good,
		Verdict: fmt.Sprintf("The best group of %s shares %s. That is optimal.", people(data.K), attributes(r.Value())),
	}
	if !r.Optimal() {
		d.Status = document.Neutral
		d.Verdict = fmt.Sprintf("The best group of %s found shares %s. None can share more than %d (a gap of %s).",
			people(data.K), attributes(r.Value()), r.UpperBound, document.Percent(r.Gap()))
	}
	if run.WeightUnit > 0 {
		d.Verdict = fmt.Sprintf(
			"The best group of %s found shares %s of weight %.6g. None can share more than %.6g (a gap of %s).",
			people(data.K),
			attributes(r.Value()),
			group.Weight,
			data.WeightBound,
			document.Percent(r.Gap()),
		)
	}
	d.Summary = []string{
		fmt.Sprintf(
			"Searched %s and %s with %s in %.2f s. %s",
			people(len(sets.Held)),
			attributes(len(sets.Items)),
			solver,
			run.Seconds,
			namesPeople,
		),
	}
	if options.Reduce != "" && options.Reduce != "none" {
		data.Removed = &removed{r.RemovedPeople, r.RemovedAttributes}
		d.Summary = append(
			d.Summary,
			fmt.Sprintf(
				"The reduction %s removed %s and %s.",
				options.Reduce,
				people(r.RemovedPeople),
				attributes(r.RemovedAttributes),
			),
		)
	}
	if run.Output != "" {
		d.Summary = append(d.Summary, "Their records, with only the safe attributes, are in "+run.Output+".")
	}
	d.Data = data
	d.Sections = []document.Section{
		{
			Heading: fmt.Sprintf("Safe to publish for them, since %s have it all", people(r.Support)),
			Text:    []string{cmp.Or(document.List(group.Attributes, 200), "Nothing.")},
		},
		{Heading: "The people", Text: []string{document.List(group.Records, 200)}},
		{
			Heading: "Value against the bound",
			Detail:  true,
			Bars: []document.Bars{{Series: []string{"attributes"}, Rows: []document.Bar{
				{Label: "this group", Values: []float64{float64(r.Value())}, Texts: []string{fmt.Sprint(r.Value())}},
				{
					Label:  "proven upper bound",
					Values: []float64{float64(r.UpperBound)},
					Texts:  []string{fmt.Sprint(r.UpperBound)},
				},
			}}},
		},
		picture("Who holds what", sets, r.People, r.Attributes),
	}
	return run.report("solve", d)
}

// picture draws a group's shared attributes, and beside them those that most of its people hold.
func picture(heading string, sets *ingest.Sets, members, shared []int32) document.Section {
	const mostPeople, mostShared, mostColumns = 25, 24, 34
	members = members[:min(len(members), mostPeople)]
	holders := make([]int, len(sets.Items))
	var others []int32
	for _, person := range members {
		for _, item := range sets.Held[person] {
			holders[item]++
			if holders[item] == 1 && !slices.Contains(shared, item) {
				others = append(others, item)
			}
		}
	}
	slices.SortStableFunc(others, func(a, b int32) int { return holders[b] - holders[a] })
	shared = shared[:min(len(shared), mostShared)]
	columns := slices.Concat(shared, others[:min(len(others), mostColumns-len(shared))])
	names := named(sets, members, columns)
	m := &document.Matrix{People: names.Records, Attributes: names.Attributes, Shared: len(shared)}
	for _, person := range members {
		held := make([]bool, len(columns))
		for j, item := range columns {
			_, held[j] = slices.BinarySearch(sets.Held[person], item)
		}
		m.Held = append(m.Held, held)
	}
	return document.Section{Heading: heading, Detail: true, Matrix: m, Text: []string{
		fmt.Sprintf(
			"Up to %d people. The attributes that all share come first, and then the commonest of the others.",
			mostPeople,
		),
	}}
}

// Groups reports on shared-interest groups of at least k people. It names people. Curve may be empty.
func Groups(list *solve.GroupList, curve []solve.CurvePoint, sets *ingest.Sets, k int, run Run) *Report {
	type point struct {
		K          int `json:"k"`
		Value      int `json:"value"`
		UpperBound int `json:"upper_bound"`
	}
	data := struct {
		header
		K           int         `json:"k"`
		Groups      []groupData `json:"groups"`
		UpperBound  int         `json:"upper_bound"`
		WeightBound float64     `json:"weight_bound"`
		Curve       []point     `json:"curve"`
	}{run.header(), k, []groupData{}, list.UpperBound, run.weight(list.WeightBound), []point{}}
	d := document.Document{
		Verdict: fmt.Sprintf("Found no group of %s that shares anything and meets the conditions.", people(k)),
	}
	holders := index.Holders(sets.Held, len(sets.Items))
	for i, group := range list.Groups {
		g := named(sets, group.People, group.Attributes)
		g.Weight = run.weight(group.Weight)
		data.Groups = append(data.Groups, g)
		d.Sections = append(d.Sections, document.Section{
			Heading: fmt.Sprintf("Group %d: %s %s", i+1, peopleShare(len(g.Records)), attributes(g.Value)),
			Text: []string{
				"Shared: " + document.List(withShares(sets, holders, group.Attributes), 50),
				"People: " + document.List(g.Records, 30),
			},
		})
		if run.WeightUnit > 0 {
			d.Sections[len(d.Sections)-1].Heading += fmt.Sprintf(" of weight %.6g", g.Weight)
		}
		if i == 0 {
			d.Verdict = fmt.Sprintf("Found %s of at least %s. The best shares %s, and none can share more than %d.",
				document.Many(len(list.Groups), "group", "groups"), people(k), attributes(g.Value), list.UpperBound)
			d.Summary = []string{namesPeople, "Beside each attribute stands the share of all people who hold it."}
			d.Sections = append(d.Sections, picture("Who holds what in group 1", sets, group.People, group.Attributes))
		}
	}
	if list.Hurried {
		d.Summary = append(d.Summary, "Time ran out for the later groups. A longer time limit may find better ones.")
	}
	if run.WeightUnit > 0 && len(data.Groups) > 0 {
		d.Verdict = fmt.Sprintf(
			"Found %s of at least %s. The best shares a weight of %.6g, and none can share more than %.6g.",
			document.Many(len(list.Groups), "group", "groups"),
			people(k),
			data.Groups[0].Weight,
			data.WeightBound,
		)
	}
	section := document.Section{
		Heading: "Shared attributes against the size of the group",
		Table:   &document.Table{Header: []string{"k", "found", "at most"}},
	}
	for _, p := range curve {
		data.Curve = append(data.Curve, point(p))
		section.Curve = append(section.Curve, document.Point{K: p.K, Value: p.Value, Bound: p.UpperBound})
		section.Table.Rows = append(
			section.Table.Rows,
			[]string{fmt.Sprint(p.K), fmt.Sprint(p.Value), fmt.Sprint(p.UpperBound)},
		)
	}
	d.Data = data
	if len(curve) > 0 {
		d.Sections = append(d.Sections, section)
	}
	return run.report("groups", d)
}

// withShares names attributes, each with the share of all people who hold it.
func withShares(sets *ingest.Sets, holders []int, attributes []int32) (names []string) {
	for _, attribute := range attributes {
		share := document.Percent(float64(holders[attribute]) / float64(len(sets.Held)))
		names = append(names, fmt.Sprintf("%s (%s)", sets.Items[attribute], share))
	}
	return names
}

// weight returns a weight of the graph in the user's units, without the noise of that conversion.
func (run Run) weight(whole int64) float64 {
	weight, _ := strconv.ParseFloat(strconv.FormatFloat(float64(whole)*cmp.Or(run.WeightUnit, 1), 'g', 14, 64), 64)
	return weight
}
