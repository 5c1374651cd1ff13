package release

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/neighbours"
	"github.com/kithdata/kith/internal/grouping/recode"
)

// Sets publishes each person with the items that their whole group shares, and
// without their name. The loss is the share of (person, item) pairs withheld.
// Of the options, only K, Effort, KeepOrder, Threads, Seed and Progress apply.
func Sets(ctx context.Context, sets *ingest.Sets, options Options) (*Result, error) {
	if options.L > 0 || options.T != nil || slices.Contains([]Recoding{Global, Tight, Mean, Typical}, options.Recode) ||
		len(options.Weights) > 0 {
		return nil, errors.New(
			"--l, --t, --weight and --recode global, tight, mean and typical apply to tables, not to item sets",
		)
	}
	if options.MaxAverageRisk+options.MaxGlobalRisk > 0 {
		return nil, errors.New("--max-average-risk and --max-global-risk apply to tables, not to item sets")
	}
	search, err := options.search()
	if err != nil {
		return nil, err
	}
	if err := recode.EnoughPeople(len(sets.Held), options.K); err != nil {
		return nil, err
	}
	g, err := bipartite.New(len(sets.Items), sets.Held)
	if err != nil {
		return nil, err
	}
	cover := neighbours.CoverSets(ctx, g, search)
	held := make([][]int32, g.People())
	withheld := int64(g.Edges())
	for _, group := range cover.Groups {
		shared := g.Shared(group)
		for _, person := range group {
			held[person] = shared
			withheld -= int64(len(shared))
		}
	}
	pairs := float64(max(1, g.Edges()))
	result := &Result{
		Sets:    published(sets, held),
		Loss:    float64(withheld) / pairs,
		Bound:   float64(cover.Bound) / pairs,
		Optimal: withheld == cover.Bound,
	}
	result.Columns = []Column{
		{Name: "items", Role: "qi", Loss: result.Loss, Exact: 1 - result.Loss, Starred: result.Loss},
	}
	sorted := slices.SortedFunc(slices.Values(result.Sets.Held), slices.Compare)
	result.SafeSets = largestSets(result.Sets.Items, sorted)
	if !options.KeepOrder {
		result.Sets.Held = sorted
	}
	recount := audit.Options{Requirements: options.Requirements}
	if result.Before, err = audit.Sets(sets, recount); err != nil {
		return nil, err
	}
	if result.After, err = audit.Sets(result.Sets, recount); err != nil {
		return nil, err
	}
	if err := result.certify(g.People()); err != nil {
		return nil, err
	}
	return result, nil
}

// published keeps only the items in use, sorted by name: the input's order of
// items follows its first people, and would tell of them.
func published(sets *ingest.Sets, held [][]int32) *ingest.Sets {
	used := slices.Compact(slices.Sorted(slices.Values(slices.Concat(held...))))
	slices.SortFunc(used, func(a, b int32) int { return cmp.Compare(sets.Items[a], sets.Items[b]) })
	out := &ingest.Sets{Separator: sets.Separator, Held: make([][]int32, len(held))}
	renumbered := make([]int32, len(sets.Items))
	for i, item := range used {
		out.Items = append(out.Items, sets.Items[item])
		renumbered[item] = int32(i)
	}
	for person, items := range held {
		for _, item := range items {
			out.Held[person] = append(out.Held[person], renumbered[item])
		}
		slices.Sort(out.Held[person])
	}
	return out
}

func largestSets(items []string, sorted [][]int32) (classes []SafeSet) {
	for i, held := range sorted {
		if i == 0 || !slices.Equal(held, sorted[i-1]) {
			classes = append(classes, SafeSet{Attributes: []string{}})
			for _, item := range held {
				classes[len(classes)-1].Attributes = append(classes[len(classes)-1].Attributes, items[item])
			}
		}
		classes[len(classes)-1].Size++
	}
	slices.SortStableFunc(classes, func(a, b SafeSet) int { return b.Size - a.Size })
	return slices.Clone(classes[:min(len(classes), recode.Listed)])
}
