package treat

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
)

// widerBands nests bands that double in width.
func (r *Rule) widerBands(column *ingest.Column, lowest []string) (*ingest.Hierarchy, error) {
	levels := [][]string{lowest}
	for factor := 2.0; len(levels) < 12; factor *= 2 {
		labels, err := r.labels(column, nil, factor)
		if err != nil {
			return nil, err
		}
		if len(slices.Compact(slices.Sorted(slices.Values(labels)))) < 2 {
			break
		}
		levels = append(levels, labels)
	}
	return ingest.FromLabels(column, func(code uint32) (labels []string) {
		for _, level := range levels {
			labels = append(labels, level[code])
		}
		return labels
	})
}

var closedRange = regexp.MustCompile(`^\[(.+)\.\.(.+)\]$`)

// wholeAncestors returns, for a value, the labels of a hierarchy that are made of several whole cells of the rule.
func wholeAncestors(base *ingest.Hierarchy, lowest []string) func(code uint32) []string {
	ancestors := func(code int) (nodes []int32) {
		for node := base.Levels[0][code]; node != 0; node = base.Parent[node] {
			nodes = append(nodes, node)
		}
		return nodes
	}
	sizes := map[string]int{}
	inside := make([]map[string]int, len(base.Labels))
	for code, cell := range lowest {
		sizes[cell]++
		for _, node := range ancestors(code) {
			if inside[node] == nil {
				inside[node] = map[string]int{}
			}
			inside[node][cell]++
		}
	}
	labels := make([]string, len(base.Labels))
	for node, cells := range inside {
		whole, label := len(cells) > 1, base.Labels[node]
		ends := closedRange.FindStringSubmatch(label)
		for cell, values := range cells {
			whole = whole && values == sizes[cell]
			// A range that takes in the top or the bottom must not say where that ends.
			if ends != nil && strings.HasSuffix(cell, "..]") {
				ends[2] = ""
			} else if ends != nil && strings.HasPrefix(cell, "[..") {
				ends[1] = ""
			}
		}
		if ends != nil {
			label = "[" + ends[1] + ".." + ends[2] + "]"
		}
		if whole && label != "[..]" {
			labels[node] = label
		}
	}
	return func(code uint32) (above []string) {
		for _, node := range ancestors(int(code)) {
			if labels[node] != "" {
				above = append(above, labels[node])
			}
		}
		return above
	}
}
