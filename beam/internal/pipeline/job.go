package pipeline

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kithdata/kith/beam/internal/store"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/stages"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// releaser is a worker with the job that the census gives. Every worker arrives at the same.
type releaser struct {
	*worker
	*stages.Job
	census census
	asked  release.Options
}

// releaseOptions translates the settings as the driver's review did.
func (w *worker) releaseOptions() (release.Options, error) {
	plan, err := w.ReleasePlan()
	if err != nil {
		return release.Options{}, err
	}
	plan.Source = publish.Source{Table: w.header(), Reading: w.options}
	plan.Accept = nil

	review, err := plan.Options()
	if err != nil {
		return release.Options{}, err
	}
	return review.Options, nil
}

// lazyReleaser is a part of each step. It builds the releaser once, when the census is there.
type lazyReleaser struct {
	Task Task
	made *releaser
}

func (l *lazyReleaser) get(ctx context.Context, packed []byte) (*releaser, error) {
	if l.made != nil {
		return l.made, nil
	}
	w, err := l.Task.start(ctx)
	if err != nil {
		return nil, marked(err)
	}
	c, err := unpack[census](packed)
	if err != nil {
		return nil, err
	}
	err = w.withHierarchies(ctx, func() error {
		l.made, err = w.newReleaser(c)
		return err
	})
	return l.made, marked(err)
}

func (w *worker) newReleaser(c census) (*releaser, error) {
	asked, err := w.releaseOptions()
	if err != nil {
		return nil, err
	}
	settings, search, err := asked.Staged(w.names)
	if err != nil {
		return nil, err
	}
	asked.Requirements = settings.Requirements

	survey := stages.NewSurvey(w.like, settings)
	for at, name := range w.like.Names() {
		for _, value := range slices.Sorted(maps.Keys(c.Counts[name])) {
			code := survey.Count(at, value, c.Counts[name][value])
			for _, person := range c.Holders[name][value] {
				survey.Hold(at, code, person)
			}
		}
	}
	survey.Rows = c.Rows
	scheme, err := survey.Scheme(settings)
	if err != nil {
		return nil, err
	}
	scheme.Key = digest.NewKey(w.Seed, c.Digest)
	effort := search.Effort
	search = problem.Options{Effort: effort, Threads: 1, Seed: w.Seed}.ForParts(c.Rows)
	job := &stages.Job{
		Survey:    survey,
		Scheme:    scheme,
		Search:    search,
		PartRows:  cmp.Or(max(0, asked.PartRows), effort.PartRows),
		KeepOrder: asked.KeepOrder,
	}
	return &releaser{w, job, c, asked}, nil
}

// withHierarchies calls use while the hierarchy settings name local copies of those in an object store.
func (s Settings) withHierarchies(ctx context.Context, use func() error) error {
	sources, _ := s.Flags().GetStringArray("hierarchy") // every command has it
	at := slices.IndexFunc(sources, store.IsURL)
	if at < 0 {
		return use()
	}
	column, url := "", sources[at]
	if equals := strings.Index(url, "="); equals >= 0 && equals < strings.Index(url, "://") {
		column, url = url[:equals+1], url[equals+1:]
	}
	urls, err := store.Files(ctx, url)
	if err != nil {
		return err
	}
	var failure error // kept as it is, since it may say that a requirement cannot be met
	err = store.Fetch(ctx, urls, func(folder string) error {
		sources[at] = folder
		if column != "" {
			sources[at] = column + filepath.Join(folder, path.Base(urls[0]))
		}
		failure = errors.Join(s.Set("hierarchy", sources...), s.withHierarchies(ctx, use))
		return nil
	})
	return cmp.Or(err, failure)
}
