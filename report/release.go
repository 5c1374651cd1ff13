package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

type releaseData struct {
	header
	K              int                  `json:"k"`
	AchievedK      int                  `json:"achieved_k"`
	Rows           int                  `json:"rows"`
	Classes        int                  `json:"classes"`
	Loss           float64              `json:"loss"`
	LossBound      float64              `json:"loss_bound"`
	Gap            float64              `json:"gap"`
	Optimal        bool                 `json:"optimal"`
	Columns        []release.Column     `json:"columns"`
	SafeSets       []release.SafeSet    `json:"safe_sets"`
	Recode         release.Recoding     `json:"recode"`
	Effort         release.Effort       `json:"effort"`
	Seed           uint64               `json:"seed"`
	Parts          int                  `json:"parts"`
	Stopped        bool                 `json:"stopped"`
	Risk           audit.Risk           `json:"risk"`
	RiskBefore     *audit.Risk          `json:"risk_before,omitempty"`
	Sensitive      []audit.Sensitive    `json:"sensitive"`
	Utility        *release.Utility     `json:"utility,omitempty"`
	Survey         *audit.Survey        `json:"survey,omitempty"`
	SurveyBefore   *audit.Survey        `json:"survey_before,omitempty"`
	Required       []string             `json:"required"`
	Attacker       string               `json:"attacker"`
	AssumedUnknown []string             `json:"assumed_unknown"`
	LeftOut        []string             `json:"left_out,omitempty"` // for lack of a role
	Attacks        *compare.Attacks     `json:"attacks,omitempty"`
	SmallGroups    []release.SmallGroup `json:"small_groups,omitempty"`
	Preset         *Preset              `json:"preset,omitempty"`
	InputSHA256    string               `json:"input_sha256,omitempty"`
	OutputSHA256   string               `json:"output_sha256,omitempty"`
}

func newReleaseData(p *publish.Publication, o release.Options, run Run) releaseData {
	r := p.Result
	data := releaseData{
		header: run.header(), K: p.K, AchievedK: r.After.K, Rows: r.After.Rows, Classes: r.After.Classes,
		Loss: r.Loss, LossBound: r.Bound, Gap: r.Gap(), Optimal: r.Optimal, Columns: r.Columns, SafeSets: r.SafeSets,
		Recode: cmp.Or(o.Recode, release.Local), Effort: cmp.Or(o.Effort, release.Normal), Seed: o.Seed,
		Parts: r.Parts, Stopped: run.Stopped, Risk: r.After.Risk, Sensitive: r.After.Sensitive,
		Utility: r.Utility,
	}
	data.Survey = r.After.Survey
	data.Required = required(o)
	data.Attacker = attacker(p, o)
	data.AssumedUnknown = assumedUnknown(p)
	data.Attacks = p.Attacks
	data.SmallGroups = r.SmallGroups[:min(len(r.SmallGroups), mostSmallGroups)]
	data.Preset = run.Preset
	data.InputSHA256 = run.InputSHA256
	data.OutputSHA256 = run.OutputSHA256
	if p.Review != nil {
		data.LeftOut = p.Review.LeftOut
	}
	if r.Before != nil {
		data.RiskBefore = &r.Before.Risk
		data.SurveyBefore = r.Before.Survey
	}
	return data
}

// Release reports on a release that had no review, and so never calls it safe. Publication reports on one that had.
func Release(r *release.Result, options release.Options, run Run) *Report {
	return ownersReport(&publish.Publication{Result: r, K: options.K}, options, run)
}

// Publication reports on a release. It is for the owner of the data: its losses and its "before" figures describe
// rows that the release hides. Codebook makes the report to publish. If run has no warnings, it gets the review's.
func Publication(p *publish.Publication, run Run) *Report {
	options, run := reviewed(p, run)
	return ownersReport(p, options, run)
}

// reviewed returns the options of a publication, and the run with what the review knows.
func reviewed(p *publish.Publication, run Run) (release.Options, Run) {
	run.Stopped = run.Stopped || p.Stopped
	if p.Review == nil {
		return release.Options{Requirements: audit.Requirements{K: p.K}}, run
	}

	if preset := p.Review.Preset; preset != nil {
		run.Preset = new(Preset(*preset))
	}
	if run.Warnings == nil {
		run.Warnings = warningsOf(p.Review)
	}
	options := p.Review.Options
	options.K = p.K
	return options, run
}

func ownersReport(p *publish.Publication, options release.Options, run Run) *Report {
	r := p.Result
	d := document.Document{Data: newReleaseData(p, options, run)}
	d.Status, d.Verdict = verdict(p, run)

	where := "Nothing was written."
	if run.Output != "" {
		where = "Written to " + run.Output + "."
	}
	d.Summary = slices.Concat(assumption(p), []string{
		fmt.Sprintf(
			"%s in %s, counted again from the final labels. %s",
			rows(r.After.Rows),
			document.Many(r.After.Classes, "class", "classes"),
			where,
		),
		lossInWords(r),
	}, caveats(r, run))
	if options.MaxAverageRisk+options.MaxGlobalRisk > 0 {
		d.Summary = append(d.Summary, "It meets "+strings.Join(required(options), ", ")+".")
	}
	if options.Linked {
		d.Summary = append(d.Summary, linkingLeavesOpen)
	}
	d.Summary = append(
		d.Summary,
		"This report also describes the original, so keep it private. The public report is the one to publish.",
	)
	d.Sections = []document.Section{{
		Heading: "Loss against the bound",
		Detail:  true,
		Text: []string{
			"A cell loses nothing if it keeps its value, everything if it becomes *, " +
				"and in between the share of the column's other values that its label also covers. " +
				"A column of means or typical values loses SSE/SST, and one of typical categories its changed cells " +
				"over those that differ from its commonest value.",
		},
		Bars: []document.Bars{
			{
				Series: []string{"loss"},
				Full:   1,
				Rows:   []document.Bar{shareBar("this release", r.Loss), shareBar("proven lower bound", r.Bound)},
			},
		},
	},
		columnLosses(r),
	}
	if len(r.SmallGroups) > 0 {
		d.Sections = append(d.Sections, whoPays(r))
	}
	if p.Attacks != nil {
		d.Sections = append(d.Sections, attacksSection(p.Attacks))
	}
	if r.Before != nil {
		d.Sections = append(
			d.Sections,
			riskSection("Risk before and after", []string{"before", "after"}, r.Before, r.After),
			sizeSection([]string{"before", "after"}, r.Before, r.After),
		)
	}
	if r.After.Survey != nil && r.Before != nil {
		d.Sections = append(d.Sections, surveySection([]string{"before", "after"}, r.Before.Survey, r.After.Survey))
	}
	if len(r.After.Sensitive) > 0 {
		d.Sections = append(d.Sections, sensitiveSection(r.After))
	}
	if r.Utility != nil {
		d.Sections = append(d.Sections, utilitySections(r.Utility)...)
	}
	d.Sections = append(d.Sections, safeSets(r.SafeSets))
	if r.Sets == nil {
		d.Sections = append(d.Sections, distributions(r))
	}
	d.Sections = append(d.Sections, reviewSections(p, options, run)...)
	return run.report("release", d)
}

func lossInWords(r *release.Result) string {
	what := "the information in the quasi-identifiers"
	if r.Sets != nil {
		what = "the (person, item) pairs"
	}
	lost := fmt.Sprintf("It loses %s of %s.", document.Percent(r.Loss), what)
	if r.Optimal {
		return lost + " That is optimal: no release with the same settings loses less."
	}
	return fmt.Sprintf(
		"%s No release with the same settings can lose less than %s, so at most %s of the loss could be saved (the gap).",
		lost,
		document.Percent(r.Bound),
		document.Percent(r.Gap()),
	)
}

func caveats(r *release.Result, run Run) (lines []string) {
	if r.Parts > 0 {
		lines = append(
			lines,
			fmt.Sprintf(
				"The input was released in %s. The bound holds for the whole input.",
				document.Many(r.Parts, "part", "parts"),
			),
		)
	}
	var approximate []string
	for _, column := range r.Columns {
		if column.Means || column.Approximate {
			approximate = append(approximate, column.Name)
		}
	}
	if approximate != nil {
		const text = "These columns hold one value for each class, and so values that are not true of their rows: "
		lines = append(lines, text+document.List(approximate, 12)+".")
	}
	if run.Stopped {
		lines = append(
			lines,
			"The search was stopped early. The release meets its requirements all the same, but a full run may lose less.",
		)
	}
	for _, warning := range run.Warnings {
		if warning.Code == "little_left" {
			lines = append(lines, strings.ToUpper(warning.Message[:1])+warning.Message[1:]+".")
		}
	}
	return lines
}

func columnLosses(r *release.Result) document.Section {
	section := document.Section{Heading: "What each column lost"}
	bars := document.Bars{Title: "quasi-identifier", Series: []string{"loss"}, Full: 1}
	others := map[string][]string{}
	for _, column := range r.Columns {
		if column.Treatment != "" && column.Role != "qi" {
			section.Text = append(section.Text, column.Name+": "+column.Treatment+".")
			continue
		}
		if column.Role != "qi" {
			others[column.Role] = append(others[column.Role], column.Name)
			continue
		}
		if column.Level != nil {
			column.Name += fmt.Sprintf(" (level %d)", *column.Level)
		}
		bars.Rows = append(bars.Rows, shareBar(column.Name, column.Loss))
	}
	roles := [][2]string{
		{"sensitive", "Sensitive, published as is"},
		{"keep", "Published as is"},
		{"drop", "Left out"},
		{"person", "Names the person, left out"},
	}
	for _, role := range roles {
		if names := others[role[0]]; names != nil {
			section.Text = append(section.Text, role[1]+": "+document.List(names, 30)+".")
		}
	}
	section.Bars = []document.Bars{bars}
	return section
}

// mostSmallGroups is how many small groups a report lists. A column of postcodes has hundreds.
const mostSmallGroups = 100

func whoPays(r *release.Result) document.Section {
	const mostShown = 6
	bars := document.Bars{Title: "group", Series: []string{"loss"}, Rows: []document.Bar{shareBar("everybody", r.Loss)}}
	for _, group := range r.SmallGroups[:min(len(r.SmallGroups), mostShown)] {
		bars.Rows = append(
			bars.Rows,
			shareBar(fmt.Sprintf("%s = %s (%s)", group.Column, group.Value, rows(group.Rows)), group.Loss),
		)
	}
	return document.Section{
		Heading: "Who pays",
		Text:    []string{"People in small groups have fewer look-alikes, so they lose more. These groups lose most."},
		Bars:    []document.Bars{bars},
	}
}

func safeSets(sets []release.SafeSet) document.Section {
	table := &document.Table{Header: []string{"rows", "published with"}}
	for _, set := range sets[:min(len(sets), 5)] {
		table.Rows = append(
			table.Rows,
			[]string{document.Count(set.Size), cmp.Or(document.List(set.Attributes, 12), "nothing but *")},
		)
	}
	return document.Section{Heading: "The largest classes", Table: table}
}

func distributions(r *release.Result) document.Section {
	section := document.Section{Heading: "The commonest labels of each column", Detail: true}
	for _, column := range r.Columns {
		bars := document.Bars{Title: column.Name, Series: []string{"rows"}, Full: 1}
		for _, label := range column.Labels {
			bars.Rows = append(bars.Rows, shareBar(cmp.Or(label.Text, "(blank)"), float64(label.Rows)/float64(r.After.Rows)))
		}
		if bars.Rows != nil {
			section.Bars = append(section.Bars, bars)
		}
	}
	return section
}
