package parts

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/values/index"
)

// Method covers a table in one piece.
type Method func(context.Context, *problem.Table, problem.Options) problem.Cover

// CoverAll covers each part of a plan on its own thread, and then covers
// the groups that came out worst once more, all together. It reports false if t cannot be cut.
func CoverAll(ctx context.Context, method Method, t *problem.Table, o problem.Options) (problem.Cover, bool) {
	plan := NewPlan(t, o, o.Effort.PartRows)
	if len(plan.Cuts) == 0 {
		return problem.Cover{}, false
	}
	copies := make([][]int32, len(plan.Ceilings))
	for row, count := range t.Count {
		part := plan.Part(t.Rows.Row(row))
		for range count {
			copies[part] = append(copies[part], int32(row))
		}
	}
	inner := o.ForParts(t.Size())
	inner.Threads = max(1, o.Threads/len(copies))
	o.Report("releasing parts", 0)
	var mutex sync.Mutex
	done := 0
	covers := make([]problem.Cover, len(copies))
	worst := make([][]problem.Group, len(copies))
	index.ForEach(o.Threads, len(copies), func(_, i int) {
		part, rows := t.Part(copies[i])
		own := inner
		own.Ceiling = plan.Ceilings[i]
		if o.Ceiling != 0 {
			own.Ceiling = min(own.Ceiling, o.Ceiling)
		}
		covers[i], worst[i] = CoverOne(ctx, method, part, own)
		problem.Renumber(covers[i].Groups, rows)
		problem.Renumber(worst[i], rows)
		mutex.Lock()
		defer mutex.Unlock()
		done, copies[i] = done+part.Size(), nil
		o.Report("releasing parts", 0.9*float64(done)/float64(t.Size()))
	})
	var whole problem.Cover
	for _, cover := range covers {
		whole.Groups = append(whole.Groups, cover.Groups...)
		whole.Bound += cover.Bound
	}
	pooled := slices.Concat(worst...)
	if o.Progress != nil {
		o.NoteBound(float64(whole.Bound))
		o.ReportCost("pooling the leftovers", 0.9, float64(t.TotalCost(whole.Groups)+t.TotalCost(pooled)))
	}
	if part, rows := t.Part(slices.Concat(pooled...)); len(pooled) > 1 && part.Size() < t.Size()/2 {
		inner.Threads = o.Threads
		if again := problem.Renumber(method(ctx, part, inner).Groups, rows); t.TotalCost(again) < t.TotalCost(pooled) {
			pooled = again
		}
	}
	whole.Groups = append(whole.Groups, pooled...)
	return whole, true
}

// CoverOne covers one part of a larger table, whose ceiling is in o. It sets
// aside the groups that might do better with rows of other parts: the costliest
// one and those near the ceiling, up to a quarter of the rows.
func CoverOne(
	ctx context.Context,
	method Method,
	t *problem.Table,
	o problem.Options,
) (cover problem.Cover, worst []problem.Group) {
	ceiling := o.Ceiling
	o.Ceiling = max(0, ceiling)
	cover = method(ctx, t, o)
	if ceiling < 0 {
		cover.Bound = 0
	}
	costs := make([]int64, len(cover.Groups))
	order := index.Sequence(len(cover.Groups))
	rows := 0
	for i, group := range cover.Groups {
		costs[i], rows = t.RowCost(group), rows+len(group)
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(costs[b], costs[a]), len(cover.Groups[a])-len(cover.Groups[b]))
	})
	room := min(rows, 2*t.Size()) / 4
	for _, i := range order {
		group := cover.Groups[i]
		if len(worst) == 0 && len(group) > room {
			if small, rest := carve(group, o.K, o.Allowed(t.ID)); small != nil {
				worst = append(worst, small)
				cover.Groups[i] = rest
				break
			}
		}
		room -= len(group)
		if len(worst) > 0 && (room < 0 || costs[i] <= max(0, ceiling)) {
			break
		}
		worst = append(worst, group)
		cover.Groups[i] = nil
	}
	cover.Groups = slices.DeleteFunc(cover.Groups, func(group problem.Group) bool { return group == nil })
	return cover, worst
}

// carve splits a small allowed group off a large one, which stays allowed, or returns nil.
func carve(group problem.Group, k int, allowed func(problem.Group) bool) (small, rest problem.Group) {
	for stride := len(group) / k; stride >= 2; stride /= 4 {
		small, rest = nil, nil
		for i, row := range group {
			if i%stride == 0 {
				small = append(small, row)
			} else {
				rest = append(rest, row)
			}
		}
		if allowed(small) && allowed(rest) {
			return small, rest
		}
	}
	return nil, nil
}
