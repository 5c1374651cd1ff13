package report

import (
	"fmt"
	"strings"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// Releases reports what each k of a list costs. Results runs beside ks.
func Releases(ks []int, results []*release.Result, options release.Options, run Run) *Report {
	publications := make([]*publish.Publication, len(results))
	for i, result := range results {
		publications[i] = &publish.Publication{Result: result, K: ks[i]}
	}
	return costs(publications, options, run)
}

// Publications reports what each k of a plan's Try costs and, if they were attacked, what it buys.
func Publications(publications []*publish.Publication, run Run) *Report {
	options, run := reviewed(publications[0], run)
	return costs(publications, options, run)
}

func costs(publications []*publish.Publication, options release.Options, run Run) *Report {
	data := struct {
		header
		Releases []releaseData `json:"releases"`
	}{header: run.header()}
	table := &document.Table{Header: []string{"k", "loss", "bound", "gap", "query error", "classes", "loses most"}}
	attacks := &document.Table{}
	bars := document.Bars{Series: []string{"loss", "lower bound"}}

	attacked := false
	for _, p := range publications {
		options.K = p.K
		run.Stopped = run.Stopped || p.Stopped
		data.Releases = append(data.Releases, newReleaseData(p, options, run))
		table.Rows = append(table.Rows, []string{
			fmt.Sprint(p.K),
			document.Percent(p.Loss),
			document.Percent(p.Bound),
			document.Percent(p.Gap()),
			queryError(p.Result),
			document.Count(p.After.Classes),
			losesMost(p.Result),
		})
		bars.Rows = append(bars.Rows, shareBar(fmt.Sprint("k = ", p.K), p.Loss, p.Bound))

		header, cells := attackColumns(p.Attacks)
		attacks.Header = append([]string{"k"}, header...)
		attacks.Rows = append(attacks.Rows, append([]string{fmt.Sprint(p.K)}, cells...))
		attacked = attacked || p.Attacks != nil
	}

	sections := []document.Section{{Table: table}}
	if attacked {
		const reading = "Membership is 0.5 for a guess and 1 for certainty. The others are the share of people " +
			"on whom an attack succeeds only because they were released. "
		sections = append(
			sections,
			document.Section{Heading: "What each k buys", Text: []string{reading + noProof}, Table: attacks},
		)
	}
	return run.report("release", document.Document{
		Verdict:  "What each k costs. Nothing was written.",
		Data:     data,
		Summary:  []string{"Loss is the share of information that a release gives up; none can go below the bound."},
		Sections: append(sections, document.Section{Heading: "Loss against k", Detail: true, Bars: []document.Bars{bars}}),
	})
}

func losesMost(r *release.Result) string {
	var worst release.Column
	for _, column := range r.Columns {
		if column.Role == "qi" && column.Loss > worst.Loss {
			worst = column
		}
	}
	return strings.TrimPrefix(worst.Name+" ("+document.Percent(worst.Loss)+")", " (0%)")
}
