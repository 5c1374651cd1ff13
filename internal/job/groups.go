package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/report"
	"github.com/kithdata/kith/solve"
)

// Groups lists distinct groups of people with shared attributes.
func Groups(ctx context.Context, s *settings.Settings, front Front) (*Result, error) {
	switch {
	case s.Search.Top < 1:
		return nil, errors.New("--top must be at least 1")
	case s.Search.Distinct != "people" && s.Search.Distinct != "attributes":
		return nil, fmt.Errorf("--distinct is people or attributes, not %q", s.Search.Distinct)
	}
	in, err := startInput(s, front)
	if err != nil {
		return nil, err
	}
	defer in.close()
	j, w, err := startSearch(ctx, in)
	if err != nil {
		return nil, err
	}
	options, err := j.conditions()
	if err != nil {
		return nil, err
	}
	began := time.Now()
	list, err := solve.Groups(ctx, j.graph, j.k, options)
	if err != nil {
		return nil, err
	}
	putRarestFirst(list, j.sets.Sets)
	curve, err := j.drawCurve(ctx, options, list, options.TimeLimit-time.Since(began))
	if err != nil {
		return nil, err
	}
	if err := j.writeRows(w, groupRows(list, j.sets.Sets)); err != nil {
		return nil, err
	}
	return j.finish(writerOf(report.Groups(list, curve, j.sets.Sets, j.k, j.searchRun())))
}

// putRarestFirst sorts each group's attributes by how many people hold them, since the rare ones set the group apart.
func putRarestFirst(list *solve.GroupList, sets *ingest.Sets) {
	holders := index.Holders(sets.Held, len(sets.Items))
	for _, group := range list.Groups {
		slices.SortStableFunc(group.Attributes, func(a, b int32) int { return holders[a] - holders[b] })
	}
}

// conditions looks up the people and items that the settings name.
func (j *searchJob) conditions() (o solve.GroupOptions, err error) {
	people := make([]string, len(j.sets.Held))
	for person := range people {
		people[person] = j.sets.Person(person)
	}
	find := func(flag string, names []string, spellings ...[]string) (found []int32) {
		for _, name := range names {
			at := findSpelling(strings.TrimSpace(name), spellings)
			if at < 0 {
				err = fmt.Errorf("--%s: %s has no %q", flag, j.path, name)
			}
			found = append(found, int32(at))
		}
		return found
	}
	o = solve.GroupOptions{
		Options:            j.solveOptions(),
		Top:                j.Search.Top,
		MaxOverlap:         j.Search.MaxOverlap,
		DistinctAttributes: j.Search.Distinct == "attributes",
	}
	o.Include = find("include", j.Search.Include, people)
	o.Require = find("require", j.Search.Require, j.codes, j.sets.Items)
	o.Exclude = find("exclude", j.Search.Exclude, j.codes, j.sets.Items)
	return o, err
}

// findSpelling returns the place of a name in any of the lists, whatever its case if need be, or -1.
func findSpelling(name string, spellings [][]string) int {
	for _, list := range spellings {
		if at := slices.Index(list, name); at >= 0 {
			return at
		}
	}
	for _, list := range spellings {
		if at := slices.IndexFunc(list, func(other string) bool { return strings.EqualFold(other, name) }); at >= 0 {
			return at
		}
	}
	return -1
}

// drawCurve counts attributes, whatever they weigh, and gives each point a fiftieth of the time limit.
// Where the groups left time unused, a point gets up to a tenth.
func (j *searchJob) drawCurve(
	ctx context.Context,
	options solve.GroupOptions,
	list *solve.GroupList,
	unused time.Duration,
) ([]solve.CurvePoint, error) {
	ks := slices.DeleteFunc(slices.Clone(j.Search.Curve), func(k int) bool { return k < 1 })
	if len(ks) == 0 {
		return nil, nil
	}
	share := min(options.TimeLimit/10, unused/time.Duration(len(ks)+1))
	options.TimeLimit = min(max(options.TimeLimit/50+1, share), time.Minute)
	options.Weighted, options.Progress = false, nil
	curve, err := solve.Curve(ctx, j.graph, slices.Compact(slices.Sorted(slices.Values(append(ks, j.k)))), options)
	for i := range curve {
		if curve[i].K <= j.k && len(list.Groups) > 0 {
			curve[i].Value = max(curve[i].Value, len(list.Groups[0].Attributes))
		}
		if curve[i].K >= j.k {
			curve[i].UpperBound = min(curve[i].UpperBound, list.UpperBound)
		}
	}
	return curve, err
}

func groupRows(list *solve.GroupList, sets *ingest.Sets) [][]string {
	rows := [][]string{{"group", "value", "size", "attributes", "records"}}
	for i, group := range list.Groups {
		var people, items []string
		for _, person := range group.People {
			people = append(people, sets.Person(int(person)))
		}
		for _, item := range group.Attributes {
			items = append(items, sets.Items[item])
		}
		rows = append(
			rows,
			[]string{
				fmt.Sprint(i + 1),
				fmt.Sprint(len(items)),
				fmt.Sprint(len(people)),
				strings.Join(items, "; "),
				strings.Join(people, "; "),
			},
		)
	}
	return rows
}
