package audit

import (
	"math"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// findTypical lists the quasi-identifiers, besides the means, that can hold a typical member's value for each class.
//
// Little can be checked of such values, so a release with untrue labels must not pass for one. Unless the source says
// that its values are approximate, codes count only beside means, and other columns only if no column has any label.
func findTypical(classes *distinct, original Source, means []approximation) (found []approximation) {
	k := slices.Min(classes.counts)
	if k < 2 || classes.table.Rows() != original.Table.Rows() {
		return nil
	}

	var codes []approximation
	plain := 0
	for _, released := range classes.table.Columns {
		column, err := original.Table.Column(released.Name)
		if err != nil {
			return nil
		}
		s, _ := column.Scale() // an unclear column has no scale, and must hold its own values
		if !couldBeTypical(released, column, s, original.Approximate) {
			continue
		}

		plain++
		if isAmong(released.Name, means) {
			continue
		}
		found = append(found, approximation{name: released.Name, loss: leastLoss(released, column, s)})
		if s.Kind == scale.Code {
			codes = append(codes, found[len(found)-1])
		}
	}

	// A table that was safe already would have been published as it is.
	values, _ := original.Table.Select(classes.table.Names()...) // each was found above
	unlabelled := plain == len(classes.table.Columns) && slices.Min(distinctRows(values).counts) < k
	switch {
	case original.Approximate || unlabelled:
		return found
	case len(means) > 0:
		return codes
	}
	return nil
}

// couldBeTypical reports whether each value is missing, one of the original's, or a point within its range.
// If ruled is true, it may also be a label that is true of some value, as a rule gives.
func couldBeTypical(released, original *ingest.Column, s *scale.Scale, ruled bool) bool {
	own := map[string]bool{"": true}
	for code := range uint32(len(original.Values)) {
		own[original.Text(code)] = true
	}
	values := newValueIndex(original, s, nil)
	respelled := speller(released, original)
	points, rounding := pointsOf(released, s)
	low, high := extent(s)

	for code := range uint32(len(released.Values)) {
		text := respelled(code)
		switch {
		case own[text], released.Codebook.Missing(text), own[value.Unguarded(text)], len(values.equalTo(text)) > 0:
		case s.Averaged() && low-rounding <= points[code] && points[code] <= high+rounding:
		case ruled && text != ingest.Star && (len(values.under(text)) > 0 || text == value.SparseZIP):
		default:
			return false
		}
	}
	return true
}

// leastLoss is the loss under the pairing of rows that suits this column best, since the true one is unknown.
// For an averaged column it is SSE/SST, and else the changed cells over those that differ from the commonest value.
func leastLoss(released, original *ingest.Column, s *scale.Scale) float64 {
	if s.Averaged() {
		points, _ := pointsOf(released, s)
		for code, text := range released.Values {
			if low, high, isRange := s.Range(text); isRange && math.IsNaN(points[code]) {
				least, greatest := extent(s)
				points[code] = max(low, least)/2 + min(high, greatest)/2 // a rule's label counts as its middle
			}
		}
		before, after := present(rowsOf(original, middles(s))), present(rowsOf(released, points))
		squares := 0.0
		for i := 0; i < len(before) && len(after) > 0; i++ {
			offset := before[i] - after[i*len(after)/len(before)]
			squares += offset * offset
		}
		return ratio(squares, scatter(before))
	}

	left := map[string]int{}
	for code, count := range index.Counts(original.Codes, len(original.Values)) {
		left[original.Text(uint32(code))] += count
	}
	commonest := 0
	for _, count := range left {
		commonest = max(commonest, count)
	}

	changed, respelled := 0, speller(released, original)
	for code, count := range index.Counts(released.Codes, len(released.Values)) {
		text := value.Unguarded(respelled(uint32(code)))
		kept := min(count, left[text])
		left[text] -= kept
		changed += count - kept
	}
	return ratio(float64(changed), float64(len(original.Codes)-commonest))
}

// ratio is 0 for a column that does not vary.
func ratio(lost, whole float64) float64 {
	if !(whole > 0) {
		return 0
	}
	return lost / whole
}
