package job

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job/ledger"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/report"
)

type auditJob struct {
	*input
	journal  *journal
	release  *ledger.Run // that made this file, if the ledger knows it
	asked    audit.Options
	findings report.Findings
	risks    *export.Writer
	named    ingest.Roles // the roles that the settings give, without those that the file lacks
	// review is the input's, and doubts are those of the audit's own, which wait for it to say what is accepted.
	review *publish.Review
	doubts []publish.Warning
}

// Audit measures the input, and returns ErrFailed with its result if a requirement is not met.
func Audit(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()
	j := &auditJob{input: in, journal: in.startJournal()}
	if err := j.prepare(ctx); err != nil {
		return nil, err
	}
	if err := j.measureAndReview(ctx); err != nil {
		return nil, err
	}

	f := j.findings
	if j.stoppedByDoubt() {
		f.Fail(j.strictCause())
	}
	if err := j.writeRisks(); err != nil {
		return nil, err
	}
	j.journal.save(ctx, j.journal.entry(map[string]float64{
		"rows": float64(f.Rows), "classes": float64(f.Classes), "achieved_k": float64(f.K), "uniques": float64(f.Uniques),
		"highest_risk": f.Risk.Highest, "average_risk": f.Risk.Average, "failures": float64(len(f.Failures)),
	}))
	result, err := j.finish(writerOf(report.Audit(f, j.run())))
	if err != nil || f.Passed {
		return result, err
	}
	result.Failure = f.Failures[0]
	return result, ErrFailed
}

func (j *auditJob) auditTable(ctx context.Context) (err error) {
	j.asked.Roles = j.roles
	j.findings.QuasiIdentifiers = j.roles.QuasiIdentifiers
	compared := j.Compare.Original != "" || j.Compare.Population != ""
	byRow := j.asked.Sample != (audit.Sample{})
	columns := slices.Concat(j.roles.Counted(), []string{j.asked.Weight, j.asked.Household, j.asked.Count})
	if compared {
		columns = j.source.Readable()
	}

	counter, err := audit.NewCounter(j.source.Names(), j.asked)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, counter.Close()) }()
	kept, err := j.count(ctx, counter, columns, compared || byRow)
	if err != nil {
		return err
	}
	if j.findings.Result, err = counter.Result(); err != nil {
		return err
	}

	var table *ingest.Table
	if kept != nil {
		table = ingest.Concat(kept)
	}
	if byRow {
		asked := j.asked
		asked.Roles.Drop, asked.Roles.Keep = nil, nil
		if j.findings.Result, err = audit.Table(table, asked); err != nil {
			return err
		}
	}
	j.doubtCounts()

	if !j.asked.Wildcard {
		j.explain(ctx, counter)
	}
	if compared {
		return j.compare(ctx, table)
	}
	return ctx.Err()
}

func (j *auditJob) explain(ctx context.Context, counter *audit.Counter) {
	steps := 5e7
	if j.Compare.Explain {
		steps *= 20
	} else if len(j.findings.FailingRows) == 0 {
		return
	}
	j.front.Progress("looking for the columns that single people out", 0.5)
	j.findings.Explanation = counter.Explain(ctx, steps)
	if j.findings.Explanation == nil {
		j.note("there are too many classes to say quickly which columns single people out; --explain searches longer")
	}
}

// count reads on one thread and counts on another. It returns the batches if asked to keep them.
func (j *auditJob) count(
	ctx context.Context,
	counter *audit.Counter,
	columns []string,
	keep bool,
) (kept []*ingest.Table, err error) {
	group, ctx := errgroup.WithContext(ctx)
	batches := make(chan *ingest.Table, 2)
	group.Go(func() error {
		defer close(batches)
		rows := 0
		for batch, err := range j.source.Batches(ctx, columns) {
			if err != nil {
				return err
			}
			rows += batch.Rows()
			j.front.Progress("reading: "+document.Count(rows)+" rows", 0)
			select {
			case batches <- batch:
			case <-ctx.Done():
			}
		}
		return nil
	})
	group.Go(func() error {
		for batch := range batches {
			if err := counter.Add(batch); err != nil {
				return err
			}
			if keep {
				kept = append(kept, batch)
			}
		}
		return nil
	})
	err = group.Wait()
	return kept, err
}

// writeRisks numbers the rows from 1 below the header, as the file has them.
func (j *auditJob) writeRisks() error {
	if j.risks == nil || j.stoppedByDoubt() {
		return nil
	}
	rows := [][]string{{"row", "class_size", "risk"}}
	if j.asked.Household != "" {
		rows[0] = append(rows[0], "household_risk")
	}
	numbers := make([]int, len(j.findings.PerRow))
	for i := range numbers {
		numbers[i] = i + 1
	}
	share := func(risk float64) string { return strconv.FormatFloat(risk, 'g', 9, 64) }
	for i, number := range j.source.AsInFile(numbers) {
		r := j.findings.PerRow[i]
		rows = append(rows, []string{strconv.Itoa(number), strconv.Itoa(r.Size), share(r.Risk), share(r.Household)})
	}
	return j.writeRows(j.risks, rows)
}
