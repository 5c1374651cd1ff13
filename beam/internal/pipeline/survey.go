package pipeline

import (
	"context"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/zeebo/xxh3"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/recode"
	"github.com/kithdata/kith/release"
)

func init() {
	register.DoFn3x1[context.Context, int, func([]byte), error](&surveyFn{})
	register.Function3x1(mergeCensus)
	register.Emitter1[[]byte]()
	register.Emitter2[int, []byte]()
	register.Iter1[[]byte]()
}

// census says how often each value occurs in the quasi-identifiers (for a release) and the sensitive columns.
type census struct {
	Rows    int
	Digest  uint64 // see digest.Sum
	Counts  map[string]map[string]int64
	Holders map[string]map[string][]uint64 // see recode.Census
	K       int                            // the most holders of a value, or 0 if they do not matter
}

// survey returns the files' numbers, spread over the workers, and their one census.
func survey(s beam.Scope, task Task) (files, whole beam.PCollection) {
	numbers := make([]int, len(task.Files))
	for i := range numbers {
		numbers[i] = i
	}
	files = beam.Reshuffle(s, beam.CreateList(s, numbers))
	return files, beam.ParDo(
		s,
		mergeCensus,
		beam.Impulse(s),
		beam.SideInput{Input: beam.ParDo(s, &surveyFn{task}, files)},
	)
}

type surveyFn struct{ Task Task }

func (f *surveyFn) ProcessElement(ctx context.Context, file int, emit func([]byte)) error {
	w, err := f.Task.start(ctx)
	if err != nil {
		return marked(err)
	}
	names := slices.Concat(w.roles.QuasiIdentifiers, w.roles.Sensitive)
	ignore := false
	if w.Command == "audit" {
		options, _, _ := w.AuditOptions() // checked before the launch
		names = w.roles.Sensitive
		ignore = options.IgnoreSuppressed
	}
	c := census{Counts: map[string]map[string]int64{}}
	if w.Command == "release" && w.roles.Person != "" {
		if slices.Contains([]release.Recoding{release.Tight, release.Mean, release.Typical}, w.Release.Recoding()) {
			c.K = w.RaisedKs()[0]
		}
	}
	if err := w.eachBatch(ctx, file, func(batch *ingest.Table) error {
		c.Digest += digest.Sum(batch)
		labels, _ := batch.Select(w.roles.QuasiIdentifiers...) // the roles are resolved
		counted, _ := batch.Select(names...)
		person, _ := batch.Column(w.roles.Person) // used only if there is one
		for row := range batch.Rows() {
			c.Rows++
			if ignore &&
				!slices.ContainsFunc(
					labels.Columns,
					func(column *ingest.Column) bool { return column.Values[column.Codes[row]] != ingest.Star },
				) {
				continue
			}
			for _, column := range counted.Columns {
				c.add(column.Name, column.Values[column.Codes[row]], 1)
				if c.K > 0 {
					c.hold(column.Name, column.Values[column.Codes[row]], xxh3.HashString(person.Values[person.Codes[row]]))
				}
			}
		}
		return nil
	}); err != nil {
		return marked(err)
	}
	emit(pack(c))
	return nil
}

func (c *census) add(column, value string, times int64) {
	if c.Counts[column] == nil {
		c.Counts[column] = map[string]int64{}
	}
	c.Counts[column][value] += times
}

func mergeCensus(_ []byte, next func(*[]byte) bool, emit func([]byte)) error {
	whole := census{Counts: map[string]map[string]int64{}}
	for packed := []byte(nil); next(&packed); {
		part, err := unpack[census](packed)
		if err != nil {
			return err
		}
		whole.Rows += part.Rows
		whole.K = part.K
		whole.Digest += part.Digest
		for column, counts := range part.Counts {
			for value, times := range counts {
				whole.add(column, value, times)
				for _, person := range part.Holders[column][value] {
					whole.hold(column, value, person)
				}
			}
		}
	}
	emit(pack(whole))
	return nil
}

// shardAudit returns the options for auditing one shard against the whole.
func (w *worker) shardAudit(options audit.Options, c census) audit.Options {
	options.Roles = ingest.Roles{
		QuasiIdentifiers: w.roles.QuasiIdentifiers,
		Sensitive:        w.roles.Sensitive,
		Person:           w.roles.Person,
	}
	options.Reference = c.Counts
	options.Unlinked = true
	options.MaxMemory = w.options.MaxMemory / 2
	return options
}

func (c *census) hold(column, value string, person uint64) {
	if c.Holders == nil {
		c.Holders = map[string]map[string][]uint64{}
	}
	if c.Holders[column] == nil {
		c.Holders[column] = map[string][]uint64{}
	}
	c.Holders[column][value] = recode.AddHolder(c.Holders[column][value], person, c.K)
}
