package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/report"
	"github.com/kithdata/kith/solve"
)

// searchJob is what solve and groups share: an input as a graph, and k.
type searchJob struct {
	*input
	sets  *source.Sets
	graph *bipartite.Graph
	codes []string // the items as the input has them, before --labels
	k     int
	unit  float64 // of the graph's weights; 0 if it has none
}

func startSearch(ctx context.Context, in *input) (j *searchJob, w *export.Writer, err error) {
	j = &searchJob{input: in, k: in.K}
	if j.Given("k") && j.k < 1 {
		return nil, nil, fmt.Errorf("k must be at least 1, not %d", j.k)
	}
	j.inputs = append(j.inputs, j.Search.Labels, j.Search.Weights)
	if w, err = j.openOutputs(); err != nil {
		return nil, nil, err
	}
	if j.sets, err = in.sets(ctx); err != nil {
		return nil, nil, err
	}
	j.k = cmp.Or(j.k, j.sets.K)
	if j.k == 0 {
		return nil, nil, errors.New("say how many people the group must have, as in -k 5")
	}
	if j.graph, err = bipartite.New(len(j.sets.Items), j.sets.Held); err != nil {
		return nil, nil, err
	}
	j.codes = slices.Clone(j.sets.Items)
	if err := j.applyLabels(ctx); err != nil {
		return nil, nil, err
	}
	return j, w, j.weigh(ctx)
}

func (j *searchJob) solveOptions() solve.Options {
	const never = 100 * 365 * 24 * time.Hour
	limit := cmp.Or(j.TimeLimit, never)
	if j.front.CountDown != nil {
		j.front.CountDown("searching", limit)
	}
	return solve.Options{
		TimeLimit: limit,
		Threads:   j.Threads,
		Seed:      j.Seed,
		MaxMemory: j.options.MaxMemory,
		Weighted:  j.unit > 0,
		Progress: func(value, bound int) {
			j.front.Progress(fmt.Sprintf("best so far %d, at most %d", value, bound), 0)
		},
	}
}

func (j *searchJob) searchRun() report.Run {
	run := j.run()
	run.WeightUnit = j.unit
	return run
}

// lookUp reads a file whose first two columns are an item and something about it.
// A header is only an item that nobody has.
func (j *searchJob) lookUp(ctx context.Context, flag, path string) (map[string]string, error) {
	table, err := ingest.ReadTable(ctx, path, ingest.Options{NoHeader: true, MaxMemory: j.options.MaxMemory})
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	if len(table.Columns) < 2 {
		return nil, fmt.Errorf("%s: --%s needs two columns, with the item first", path, flag)
	}
	items := table.Columns[0]
	texts := table.Columns[1]
	byItem := map[string]string{}
	for row, code := range items.Codes {
		byItem[items.Text(code)] = texts.Text(texts.Codes[row])
	}
	return byItem, nil
}

func (j *searchJob) applyLabels(ctx context.Context) error {
	if j.Search.Labels == "" {
		return nil
	}
	names, err := j.lookUp(ctx, "labels", j.Search.Labels)
	if err != nil {
		return err
	}
	for i, item := range j.codes {
		j.sets.Items[i] = cmp.Or(names[item], item)
	}
	if slices.Equal(j.codes, j.sets.Items) {
		j.warn("labels", "", "the first column of "+j.Search.Labels+" names none of the items")
	}
	return nil
}

// weigh gives the graph the weights that the settings ask for, as whole multiples of a unit.
func (j *searchJob) weigh(ctx context.Context) error {
	weights := make([]float64, j.graph.Attributes())
	switch j.Search.Weights {
	case "":
		return nil
	case "rarity":
		holders := j.graph.Transpose()
		for attribute := range weights {
			weights[attribute] = math.Log(float64(j.graph.People()) / float64(max(1, len(holders.Row(attribute)))))
		}
	default:
		if err := j.readWeights(ctx, weights); err != nil {
			return err
		}
	}
	// The unit is a power of ten, so that decimal weights stay exact, with the total near 10^15.
	total := 1e-6
	for _, weight := range weights {
		total += weight
	}
	j.unit = math.Pow10(int(math.Ceil(math.Log10(total))) - 15)
	whole := make([]int64, len(weights))
	for attribute, weight := range weights {
		whole[attribute] = int64(math.Round(weight / j.unit))
	}
	j.graph = j.graph.Weighted(whole)
	return nil
}

func (j *searchJob) readWeights(ctx context.Context, weights []float64) error {
	path := j.Search.Weights
	texts, err := j.lookUp(ctx, "attribute-weights", path)
	if err != nil {
		return err
	}
	unlisted := 0
	for attribute, item := range j.codes {
		text := cmp.Or(texts[item], texts[j.sets.Items[attribute]])
		if text == "" {
			text = "1"
			unlisted++
		}
		weight, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if err != nil || !(weight >= 0 && weight <= 1e12) {
			return fmt.Errorf("%s: the weight of %q is %q; it must be a number from 0 to 1e12", path, item, text)
		}
		weights[attribute] = weight
	}
	if unlisted == len(weights) {
		return fmt.Errorf("%s: its first column names none of the attributes", path)
	}
	if unlisted > 0 {
		j.warn(
			"weights",
			"",
			fmt.Sprintf(
				"%s has no weight for %s, so each of those weighs 1",
				path,
				document.Many(unlisted, "attribute", "attributes"),
			),
		)
	}
	return nil
}
