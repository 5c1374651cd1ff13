package job

import (
	"fmt"
	"slices"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/publish"
)

// The codes of a comparison's doubts.
const (
	unreadLabels    = "unread_labels"
	notCompared     = "not_compared"
	controlDiffers  = "control_differs"
	controlOverlaps = "control_overlaps"
)

// fewUnread is the share of a column's cells that may be unreadable without moving any figure by more than its interval.
const fewUnread = 0.01

// expandAccepted puts columns in place of the patterns in --accept, and refuses an entry that could settle nothing.
func (j *comparisonJob) expandAccepted() error {
	codes := []string{unreadLabels, notCompared, controlDiffers, controlOverlaps}
	released := source.OfTable(j.release, ingest.Options{})

	var accepted []string
	for _, entry := range j.Accept {
		inRelease, _ := released.Match(entry)
		inOriginal, err := j.source.Match(entry)
		accepted = slices.Concat(accepted, inRelease, inOriginal, []string{entry})

		isCode := slices.Contains(codes, entry) || publish.IsDoubtCode(entry)
		if err != nil && inRelease == nil && !isCode && !j.FromConfig("accept") {
			return fmt.Errorf("--accept: %w", err)
		}
	}

	j.accepted = accepted
	return nil
}

// doubt warns of something that puts the findings in question, unless the user has accepted it.
func (j *comparisonJob) doubt(w publish.Warning) {
	w.Accepted = slices.Contains(j.accepted, w.Code) || w.Column != "" && slices.Contains(j.accepted, w.Column)
	w.Doubt = !w.Accepted

	switch {
	case w.Accepted:
		w.Fixes = nil
	case w.Column == "":
		w.Fixes = append(w.Fixes, publish.Fix{Action: publish.Accept, Value: w.Code})
	default:
		w.Fixes = append(w.Fixes, publish.Fix{Action: publish.Accept, Column: w.Column})
	}
	j.hear(w)
}

func (j *comparisonJob) warnOfColumns(r *compare.Result) {
	for _, changed := range j.changedHierarchies {
		j.doubt(changed)
	}
	for _, unread := range r.Attacks.Unread {
		j.warnOfUnread(unread)
	}

	for _, name := range r.Added {
		cause := fmt.Sprintf("column %q is only in the release, so what it gives away is not measured", name)
		j.doubt(
			publish.Warning{Code: notCompared, Column: name, Cause: cause, Fixes: byHand("name it as the original does")},
		)
	}

	for _, name := range j.asked.Roles.Sensitive {
		if slices.Contains(r.Withheld, name) {
			j.warn(
				"no_effect",
				name,
				fmt.Sprintf("the sensitive column %q is not in the release, so it is not guessed", name),
			)
		}
	}
}

func (j *comparisonJob) warnOfUnread(u compare.Unread) {
	w := publish.Warning{
		Code:   unreadLabels,
		Column: u.Column,
		Cause: fmt.Sprintf("in %s of its cells, the release's column %q holds texts such as %q, which are neither values "+
			"of the original nor labels that can be read", document.Percent(u.Share), u.Column, u.Example),
		Fixes: append(
			byHand("name the file of its labels with --hierarchy"),
			publish.Fix{Action: publish.Drop, Column: u.Column},
		),
	}

	switch {
	case u.LeftOut && j.made != nil && slices.Contains(j.made.Keyed, u.Column):
		j.note(fmt.Sprintf("column %q holds pseudonyms, and is not compared", u.Column))
	case u.LeftOut:
		w.Cause += ", so it is not compared"
		j.doubt(w)
	case u.Share > fewUnread:
		w.Cause += ", so the attacks take them for *"
		j.doubt(w)
	default:
		j.hear(w)
	}
}

func (j *comparisonJob) warnOfControl(a *compare.Attacks) {
	fixes := byHand("set the control aside at random before releasing")

	if a.ControlDiffers != nil {
		cause := "the control differs from the original in " + document.List(a.ControlDiffers, 5) +
			", which the attacks take for a leak"
		j.doubt(publish.Warning{Code: controlDiffers, Cause: cause, Fixes: fixes})
	}
	if a.ControlOverlaps {
		const cause = "people of the control seem to be in the original too, which hides a leak"
		j.doubt(publish.Warning{Code: controlOverlaps, Cause: cause, Fixes: fixes})
	}
}

func (j *comparisonJob) warnOfModel(m *compare.Model) {
	if m == nil {
		return
	}

	if len(m.Aliased) > 0 {
		j.warn("model_aliased", "", "the model leaves out "+document.List(m.Aliased, 5)+", which its other terms determine")
	}
	if m.Unstable {
		j.warn("model_unstable", "", "the model predicts some outcomes with certainty, or did not converge, "+
			"so its coefficients mean little; merge rare categories, or use fewer terms")
	}
}
