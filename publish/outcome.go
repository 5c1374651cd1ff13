package publish

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/release"
)

// mostOfAColumn is the loss from which little is left.
const mostOfAColumn = 0.5

// doubtWeights doubts published sampling weights that tell the rows of a class apart.
func (w *work) doubtWeights(result *release.Result) {
	survey := result.After.Survey
	if survey == nil || survey.SplitClasses == 0 || !slices.Contains(w.exact(), w.SampleWeight) {
		return
	}

	classes := document.Many(survey.SplitClasses, "class", "classes")
	cause := fmt.Sprintf("the weights in %q differ within %s, and can tell a row's stratum", w.SampleWeight, classes)
	w.doubt(weightSplits, w.SampleWeight, cause, Fix{Action: Drop, Column: w.SampleWeight})
}

// noteLosses warns of a release that has lost most of a column, and says what would help.
func (w *work) noteLosses(result *release.Result) {
	for _, warning := range LittleLeft(result, w.Search.Recode) {
		w.add(warning)
	}
}

// LittleLeft returns the warning little_left if a release has lost most of a column or of its items, and else none.
func LittleLeft(result *release.Result, recoding release.Recoding) []Warning {
	const code = "little_left"
	if result.Sets != nil && result.Loss >= mostOfAColumn {
		cause := "little is left: " + document.Percent(
			result.Loss,
		) + " of the items are withheld, since few people share them"
		return []Warning{{Code: code, Cause: cause, Fixes: []Fix{{Action: "k"}}}}
	}

	ruined := slices.DeleteFunc(slices.Clone(result.Columns), func(c release.Column) bool {
		return c.Role != source.QI || max(c.Loss, c.Blanked) < mostOfAColumn
	})
	if result.Sets != nil || len(ruined) == 0 {
		return nil
	}
	slices.SortStableFunc(ruined, func(a, b release.Column) int { return cmp.Compare(b.Loss, a.Loss) })

	var losses []string
	for _, c := range ruined {
		if c.Blanked >= mostOfAColumn {
			losses = append(losses, c.Name+" turns blank in "+document.Percent(c.Blanked)+" of the rows")
		} else {
			losses = append(losses, c.Name+" loses "+document.Percent(min(1, c.Loss)))
		}
	}
	worst := ruined[0].Name
	fixes := []Fix{{Action: Drop, Column: worst}, {Action: Keep, Column: worst}, {Action: "k"}}
	if recoding != release.Typical && recoding != release.Tight && recoding != release.Mean {
		fixes = slices.Insert(fixes, 0, Fix{Action: Recode, Value: string(release.Typical)})
	}
	return []Warning{
		{Code: code, Column: worst, Cause: "little is left of some columns: " + document.List(losses, 5), Fixes: fixes},
	}
}
