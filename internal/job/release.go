package job

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job/ledger"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/report"
)

type releaseJob struct {
	*input
	plan publish.Plan
}

// Release writes a k-anonymous copy of the input, or for a dry run says what each k would cost.
func Release(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()

	j := &releaseJob{input: in}
	if err := j.prepare(); err != nil {
		return nil, err
	}
	w, err := j.openOutputs()
	if err != nil {
		return nil, err
	}

	var result *Result
	if w == nil {
		result, err = j.dryRun(ctx)
	} else {
		result, err = j.write(ctx, w)
	}
	if errors.Is(err, publish.ErrDoubts) {
		return j.refusal()
	}
	return result, err
}

// Check reads the input and raises the warnings and doubts that a release with these settings would, but makes none.
func Check(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()

	j := &releaseJob{input: in}
	if err := j.prepare(); err != nil {
		return nil, err
	}
	if _, err := j.plan.Review(ctx); err != nil {
		return nil, err
	}
	return j.finishDocument(&document.Document{Data: struct {
		Schema int `json:"schema"`
	}{document.Schema}})
}

func (j *releaseJob) prepare() (err error) {
	if j.plan, err = j.ReleasePlan(); err != nil {
		return err
	}
	switch {
	case j.DryRun && j.Given("public-report") && !j.FromConfig("public-report"):
		return errors.New("--public-report describes a released file, and --dry-run writes none")
	case j.DryRun:
		j.Output, j.PublicReport = "", ""
	case len(j.Release.Ks) > 1:
		return errors.New("several values of k need --dry-run: two releases of the same people can be joined")
	case j.Output == "":
		return errors.New("name the output with -o FILE, or see what it would cost with --dry-run")
	case j.PublicReport != "" && absolute(j.PublicReport) == absolute(j.Report):
		return errors.New("--report and --public-report name the same file")
	}

	j.plan.Describe = j.PublicReport != ""
	j.inputs = append(j.inputs, j.Treat.KeyFile, j.Treat.SparseZIPs)
	j.protectHierarchies()
	j.plan, err = j.connect(j.plan)
	return err
}

// protectHierarchies keeps the outputs from replacing a hierarchy file. The plan reports any fault in finding them.
func (j *releaseJob) protectHierarchies() {
	j.inputs = slices.AppendSeq(j.inputs, maps.Values(j.plan.HierarchyFiles))
	if j.Layout != "table" || j.plan.HierarchyFolders == nil || j.source.Open() != nil {
		return
	}
	if found, err := j.source.Hierarchies(source.Labels{Folders: j.plan.HierarchyFolders}, j.source.Names()); err == nil {
		j.inputs = slices.AppendSeq(j.inputs, maps.Values(found.Files))
	}
}

func (j *releaseJob) dryRun(ctx context.Context) (*Result, error) {
	publications, err := j.plan.Try(ctx, j.Release.Ks...)
	if err != nil {
		return nil, err
	}

	j.noteLeftOut(publications[0].Review)
	if len(publications) > 1 {
		return j.finish(writerOf(report.Publications(publications, j.run())))
	}
	return j.finish(writerOf(report.Publication(publications[0], j.run())))
}

func (j *releaseJob) write(ctx context.Context, w *export.Writer) (*Result, error) {
	publicFile, err := j.createReport(j.PublicReport)
	if err != nil {
		return nil, err
	}
	journal := j.startJournal()

	publication, err := j.plan.Release(ctx, w)
	if err != nil {
		return nil, err
	}
	j.noteLeftOut(publication.Review)
	j.noteWritten(w)
	if publicFile != nil {
		if err := commitReport(
			publicFile,
			j.PublicReport,
			writerOf(report.Codebook(publication, j.front.Version)),
		); err != nil {
			return nil, err
		}
	}

	entry := j.entry(journal, publication)
	journal.warnOfJoin(context.WithoutCancel(ctx), entry)
	record := func(ctx context.Context) { journal.save(ctx, entry) }
	if !j.front.RecordsLater {
		record(context.WithoutCancel(ctx))
	}

	run := j.run()
	run.InputSHA256, run.OutputSHA256 = entry.InputSHA256, entry.OutputSHA256
	result, err := j.finish(writerOf(report.Publication(publication, run)))
	if err == nil && j.front.RecordsLater {
		result.Record = record
	}
	return result, err
}

func (j *releaseJob) noteLeftOut(review *publish.Review) {
	if len(review.LeftOut) > 0 {
		j.note("left out, since they have no role: " + document.List(review.LeftOut, 20))
	}
}

// entry is what the ledger keeps of a release.
func (j *releaseJob) entry(journal *journal, p *publish.Publication) ledger.Run {
	review := p.Review
	j.roles = review.Roles
	entry := journal.entry(map[string]float64{
		"k":          float64(p.K),
		"achieved_k": float64(p.After.K),
		"rows":       float64(p.After.Rows),
		"classes":    float64(p.After.Classes),
		"loss":       p.Loss,
		"loss_bound": p.Bound,
		"gap":        p.Gap(),
	})

	kept := &entry.Settings
	kept.Item, kept.Keyed, kept.Ruled, kept.Capped = review.Item, review.Keyed, review.Ruled, review.Capped
	kept.Content = strconv.FormatUint(p.Content, 16)
	kept.Hierarchies, kept.HierarchySHA256 = map[string]string{}, map[string]string{}
	for column, file := range review.HierarchyFiles {
		kept.Hierarchies[column] = absolute(file)
		kept.HierarchySHA256[column] = ledger.Hash(file)
	}
	return entry
}

// refusal is the result of a release that --strict stopped.
func (j *releaseJob) refusal() (*Result, error) {
	cause := j.strictCause()
	result, err := j.finishDocument(&document.Document{
		Title:   "kith " + j.Command,
		Status:  document.Bad,
		Verdict: "Nothing was written: " + cause + ".",
		Data: struct {
			Schema  int  `json:"schema"`
			Written bool `json:"written"`
		}{Schema: document.Schema},
	})
	if err != nil {
		return nil, err
	}
	result.Failure = cause
	return result, ErrFailed
}
