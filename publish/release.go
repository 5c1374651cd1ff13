package publish

import (
	"context"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/release"
)

// Publication is a release with its review.
type Publication struct {
	// Result has the figures. Its Table or Sets hold the released rows, unless those did not fit in memory.
	*release.Result
	Review *Review
	// K is what was required.
	K int
	// Stopped is true if a time limit or the context ended the search early.
	Stopped bool
	// Attacks is nil unless the plan asks for them, and there are enough people.
	Attacks *compare.Attacks
	// Public is measured on the written rows alone. It is nil unless the plan asks to Describe them.
	Public *Public
	// Content is a hash of the released rows that does not depend on their order or their file's format.
	Content uint64
}

// Verdict is what may be said of the release.
func (p *Publication) Verdict() Verdict { return p.Review.Verdict(p.Result) }

// searcher makes one release of a source that has been read, and hands its rows to written.
type searcher func(ctx context.Context, options release.Options, written *written) (*release.Result, error)

// Release reviews the plan, makes the release, judges what it has written to out, and commits that.
// If a doubt is open, and the plan does not allow it, nothing is committed and the error is ErrDoubts.
// Out may be nil, and is discarded on any error.
//
// If ctx ends during the search, the release is made from the best that was found.
func (p Plan) Release(ctx context.Context, out *export.Writer) (*Publication, error) {
	if out != nil {
		defer out.Discard()
	}

	publications, err := p.releases(ctx, out, []int{p.K})
	if err == nil && out != nil {
		err = out.Commit()
	}
	if err != nil {
		return nil, typed(err)
	}
	return publications[0], nil
}

// Try says what each k would cost, and reads the source only once. It returns no rows,
// since two releases of the same people can be joined: Table is nil, and Sets is empty for item sets.
// The doubts are those of the largest k.
func (p Plan) Try(ctx context.Context, ks ...int) ([]*Publication, error) {
	if len(ks) == 0 {
		ks = []int{p.K}
	}
	p.K = slices.Max(ks)

	publications, err := p.releases(ctx, nil, ks)
	for _, publication := range publications {
		publication.Table = nil
		if publication.Sets != nil {
			publication.Sets = &ingest.Sets{} // not nil, since that says what was released
		}
	}
	return publications, typed(err)
}

func (p Plan) releases(ctx context.Context, out *export.Writer, ks []int) (publications []*Publication, err error) {
	w, err := p.start()
	defer w.close()
	if err != nil {
		return nil, err
	}
	search, err := w.prepare(ctx)
	if err != nil {
		return nil, err
	}
	if err := w.stopAtDoubt(); err != nil {
		return nil, err
	}

	for i, k := range ks {
		options := w.review.Options
		options.K = k
		if len(ks) > 1 {
			options.Progress = func(step string, done float64) {
				w.OnProgress(fmt.Sprintf("k = %d: %s", k, step), (float64(i)+done)/float64(len(ks)))
			}
		}

		publication, err := w.release(ctx, search, out, options)
		if err != nil {
			return nil, err
		}
		publications = append(publications, publication)
	}
	if err := w.stopAtDoubt(); err != nil {
		return nil, err
	}

	if len(ks) == 1 {
		w.noteLosses(publications[0].Result)
	}
	if out != nil && w.Search.KeepOrder {
		w.warn(
			"keep_order",
			"",
			"the rows keep their order, so the position of a row can tell whose it is",
			Fix{Action: "keep-order", Value: "false"},
		)
	}
	return publications, nil
}

func (w *work) stopAtDoubt() error {
	if w.AllowDoubts {
		return nil
	}
	return w.review.Refusal()
}

func (w *work) release(
	ctx context.Context,
	search searcher,
	out *export.Writer,
	options release.Options,
) (*Publication, error) {
	if w.Search.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.Search.TimeLimit)
		defer cancel()
	}

	k := options.K
	if out != nil {
		options.Spelled = out.Spelled
	}
	rows := &written{work: w, out: out, options: options}
	defer rows.close()

	attack := w.startAttack(ctx, k)
	defer attack.stop()
	result, err := search(ctx, options, rows)
	if err != nil {
		return nil, err
	}

	publication := &Publication{Result: result, Review: w.review, K: k, Stopped: ctx.Err() != nil, Content: rows.content}
	if publication.Attacks, err = attack.wait(); err != nil {
		return nil, err
	}
	if w.Describe {
		if publication.Public, err = rows.public(result); err != nil {
			return nil, err
		}
	}

	w.describeTreatments(result.Columns)
	w.doubtGiveaways(result)
	w.doubtWeights(result)
	return publication, nil
}

func (w *work) searchTable(ctx context.Context, options release.Options, rows *written) (*release.Result, error) {
	// A search that is ended early still needs all rows.
	pull, stop := iter.Pull2(w.treatedBatches(context.WithoutCancel(ctx)))
	defer stop()
	next := func() (*ingest.Table, error) {
		batch, err, more := pull()
		if !more {
			return nil, io.EOF
		}
		return batch, err
	}

	options.InputHash = func() uint64 { return w.profile.Digest }
	return release.Stream(ctx, w.source.Names(), next, rows.add, options)
}

func (w *work) describeTreatments(columns []release.Column) {
	for i := range columns {
		columns[i].Treatment = w.treatments.Describe(columns[i].Name)
		if columns[i].Role == "person" && slices.Contains(w.treatments.Pseudonyms, columns[i].Name) {
			columns[i].Loss = 0
		}
	}
}
