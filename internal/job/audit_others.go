package job

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/release"
)

// compare measures the audited table against the other files that the flags name.
func (j *auditJob) compare(ctx context.Context, table *ingest.Table) (err error) {
	j.front.Progress("comparing", 0.7)
	if table, err = j.comparable(table); err != nil {
		return err
	}
	j.asked.Roles.Drop = slices.DeleteFunc(
		slices.Clone(j.roles.Drop),
		func(name string) bool { return !slices.Contains(table.Names(), name) },
	)
	if j.Compare.Population != "" {
		if err := j.againstPopulation(ctx, table); err != nil {
			return err
		}
	}
	if j.Compare.Original == "" {
		return nil
	}
	original, err := j.trueValues(ctx, j.Compare.Original)
	if err != nil {
		return err
	}
	f := &j.findings
	if f.Original, err = audit.Compare(ctx, table, original, j.asked.Roles); err != nil {
		return err
	}
	j.requireTruth()
	if j.Compare.With == "" || !f.Original.Truthful {
		return nil
	}
	other, err := j.readOther(ctx, j.Compare.With)
	if err != nil {
		return err
	}
	if f.Joined, err = audit.Join(ctx, table, other, original, j.asked); err != nil {
		return err
	}
	for _, failure := range f.Joined.Failures {
		if strings.HasPrefix(failure, "k is") {
			failure = fmt.Sprintf("k falls to %d", f.Joined.K)
		}
		f.Fail("joined with " + j.Compare.With + ", " + failure)
	}
	return nil
}

func (j *auditJob) requireTruth() {
	f := &j.findings
	if j.Compare.AllowDeleted {
		f.Original.AllowDeleted()
	}
	f.Required = append(f.Required, "true to the original")
	if !f.Original.Truthful {
		f.Fail(f.Original.Failure())
	}
}

func (j *auditJob) againstPopulation(ctx context.Context, table *ingest.Table) error {
	population, err := j.trueValues(ctx, j.Compare.Population)
	if err != nil {
		return err
	}
	f := &j.findings
	if f.Population, err = audit.AgainstPopulation(ctx, table, population, j.asked); err != nil {
		return err
	}
	lacking := fmt.Sprintf("%s lacks people for %d rows of the table", j.Compare.Population, f.Population.Uncovered)
	if f.Population.Uncovered > 0 {
		j.doubt("population_too_small", "", lacking, "check that it is the whole population, and name any hierarchy")
	}
	if f.Population.Uncovered > 0 && j.Compare.KMap > 0 {
		f.Fail("k-map cannot be measured, since " + lacking)
	}
	if _, err := population.Table.Column(j.roles.Person); j.roles.Person != "" && err != nil {
		j.note(
			fmt.Sprintf("%s has no column %q, so each of its rows counts as a person", j.Compare.Population, j.roles.Person),
		)
	}
	if j.Compare.KMap > 0 {
		f.Required = append(f.Required, fmt.Sprint("k-map ≥ ", j.Compare.KMap))
		if f.Population.KMap < j.Compare.KMap {
			f.Fail(fmt.Sprintf("k-map is %d, below the required %d", f.Population.KMap, j.Compare.KMap))
		}
	}
	if j.Compare.Delta > 0 {
		f.Required = append(f.Required, fmt.Sprint("δ ≤ ", j.Compare.Delta))
		if f.Population.DeltaMax > j.Compare.Delta+1e-9 {
			f.Fail(fmt.Sprintf("δ is %.4g, above the allowed %g", f.Population.DeltaMax, j.Compare.Delta))
		}
	}
	return nil
}

// readOther reads a table that is not the input. The flags that say how values
// are understood apply to it; its format is detected.
func (j *auditJob) readOther(ctx context.Context, path string) (*ingest.Table, error) {
	o := j.options
	if path == j.Compare.Original && j.release != nil {
		o.SkipRows = settings.Earlier(j.release.Settings.Arguments).SkippedRows()
	} else {
		o.SkipRows = nil
	}
	other, err := source.At(path, ingest.Options{
		NoHeader:    o.NoHeader,
		Header:      o.Header,
		Missing:     o.Missing,
		Types:       o.Types,
		DateOrder:   o.DateOrder,
		Table:       o.Table,
		Sheet:       o.Sheet,
		MaxMemory:   o.MaxMemory,
		MaxCell:     o.MaxCell,
		MaxColumns:  o.MaxColumns,
		Fold:        o.Fold,
		SkipRows:    o.SkipRows,
		AllowAbsent: true,
	})
	if err != nil {
		return nil, err
	}
	defer other.Close()

	if err := other.Open(); err != nil {
		return nil, err
	}
	return other.Whole(ctx, other.Readable())
}

// trueValues reads a table of true values, with the hierarchy files for its columns.
func (j *auditJob) trueValues(ctx context.Context, path string) (s audit.Source, err error) {
	if s.Table, err = j.readOther(ctx, path); err != nil {
		return s, err
	}
	labels, err := j.Labels.Sources()
	if err != nil {
		return s, err
	}
	hierarchies, err := source.OfTable(s.Table, j.options).Hierarchies(labels, s.Table.Names())
	if err != nil {
		return s, err
	}
	if j.release != nil {
		recoding := settings.Earlier(j.release.Settings.Arguments).Release.Recoding()
		s.Approximate = recoding == release.Typical || recoding == release.Mean
		j.doubts = append(j.doubts, j.recallHierarchyFiles(j.release.Settings, hierarchies.Files)...)
	}

	s.Hierarchies = map[string]*ingest.Hierarchy{}
	for _, column := range s.Table.Columns {
		if hierarchies.Files[column.Name] != "" {
			if s.Hierarchies[column.Name], err = hierarchies.For(column); err != nil {
				return s, err
			}
		}
	}
	return s, nil
}

// comparable returns the audited table with a row for each person, and without the columns that a key has changed.
func (j *auditJob) comparable(table *ingest.Table) (*ingest.Table, error) {
	var keyed, ruled []string
	if j.release != nil {
		keyed, ruled = slices.Concat(j.release.Settings.Keyed, j.release.Settings.Capped), j.release.Settings.Ruled
	}
	if keyed != nil && j.Compare.Original != "" {
		j.note("not compared with the original, since a key or a cap changed them: " + document.List(keyed, 20))
	}
	roles := &j.asked.Roles
	for _, list := range []*[]string{&roles.Keep, &roles.Sensitive} {
		*list = slices.DeleteFunc(slices.Clone(*list), func(name string) bool {
			return slices.Contains(keyed, name) || list == &roles.Keep && slices.Contains(ruled, name)
		})
	}
	table = &ingest.Table{Columns: slices.Clone(table.Columns)}
	for c, column := range table.Columns {
		if slices.Contains(keyed, column.Name) && column.Name != roles.Person {
			table.Columns[c] = column.Map(func(string) string { return ingest.Star })
		}
	}
	j.roles.Drop = slices.DeleteFunc(
		table.Names(),
		func(name string) bool { return slices.Contains(slices.Concat(roles.Counted(), roles.Keep), name) },
	)
	if j.asked.Count == "" {
		return table, nil
	}
	needed := 16 * float64(j.findings.Rows*len(table.Columns))
	if err := limit.Check("a row for each person of --count", needed, j.options.MaxMemory); err != nil {
		return nil, err
	}
	return audit.Expand(table, j.asked.Count)
}
