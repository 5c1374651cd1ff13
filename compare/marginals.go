package compare

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/internal/values/index"
)

const (
	// numberBins is how many bins of equal size NIST cuts numbers into. Special values take one of them.
	numberBins = 20
	// mostCategories get a bin each, and rarer ones share one. It bounds the size of a two-way table.
	mostCategories = 1000
	// marginalWork is the most rows times pairs of columns that are counted: about ten seconds of one core.
	marginalWork = 1e9
)

// binned is a column in the bins of the two-way tables.
type binned struct {
	bins              int
	original, control []uint16 // the bin of each row
	// The rows of the release have a profile, which divides them among bins. Those below bins lie in that bin alone.
	released []int32
	profiles [][]aligned.Share
	rowsOf   [][]int32 // each profile
}

func newBinned(column *aligned.Column) *binned {
	bins := binsOf(column)
	b := &binned{bins: int(slices.Max(bins)) + 1}

	lookUp := func(ranks []int32) []uint16 {
		rows := make([]uint16, len(ranks))
		for row, rank := range ranks {
			rows[row] = uint16(bins[rank])
		}
		return rows
	}
	b.original, b.control = lookUp(column.Original), lookUp(column.Control)

	for bin := range int32(b.bins) {
		b.profiles = append(b.profiles, []aligned.Share{{Bin: bin, Part: 1}})
	}

	profileOf := make([]int32, len(column.Labels))
	for label, shares := range column.Spread(bins) {
		switch len(shares) {
		case 0: // no row of the original lies under it
			profileOf[label] = bins[column.Labels[label].Covers[0].First]
		case 1:
			profileOf[label] = shares[0].Bin
		default:
			profileOf[label] = int32(len(b.profiles))
			b.profiles = append(b.profiles, shares)
		}
	}

	b.released, b.rowsOf = make([]int32, len(column.Released)), make([][]int32, len(b.profiles))
	for row, label := range column.Released {
		b.released[row] = profileOf[label]
		b.rowsOf[profileOf[label]] = append(b.rowsOf[profileOf[label]], int32(row))
	}
	return b
}

// binsOf gives each rank its bin. The categories that the original lacks share the last.
func binsOf(column *aligned.Column) []int32 {
	bins := make([]int32, len(column.Texts))
	next := binNumbers(column, bins)

	categories := index.Sequence(len(bins))[column.Ordered():]
	slices.SortStableFunc(categories, func(a, b int32) int { return cmp.Compare(column.Held.Of(b), column.Held.Of(a)) })

	held := int32(0)
	for _, rank := range categories {
		if column.Held.Of(rank) == 0 {
			bins[rank] = next + min(held, mostCategories+1)
			continue
		}
		bins[rank] = next + min(held, mostCategories)
		held++
	}
	return bins
}

// binNumbers fills in the bins of the numbers or dates, and returns how many they take.
func binNumbers(column *aligned.Column, bins []int32) (count int32) {
	ordered := column.Ordered()

	// A few values get a bin each, and a new number joins the nearest.
	if column.Distinct() <= numberBins {
		for rank := range ordered {
			if bins[rank] = count; column.Held.Of(rank) > 0 {
				count++
			}
		}
		for rank := range ordered {
			bins[rank] = bins[column.Nearest(rank, column.Held)]
		}
		return max(count, min(1, ordered))
	}

	rows, parts := int(column.Held[ordered]), numberBins
	if rows < len(column.Original) {
		parts--
	}

	// A bin ends with the value at each quantile. The lowest value ends none, as in NIST's program.
	var ends []int32
	for part := range parts {
		row := (part*(rows-1) + parts - 1) / parts
		beyond, _ := slices.BinarySearch(column.Held, int32(row+1))
		ends = append(ends, int32(beyond-1))
	}
	ends = slices.Compact(ends)[1:]

	for rank := range ordered {
		bin, _ := slices.BinarySearch(ends, rank)
		bins[rank] = int32(bin)
	}
	return int32(len(ends)) + 1
}

// marginals fills in NIST's k-marginal score, of the release and of the control.
func (p *pair) marginals(ctx context.Context, u *Utility) error {
	columns := make([]*binned, len(p.columns))
	index.ForEach(p.Threads, len(columns), func(_, c int) { columns[c] = newBinned(p.columns[c]) })

	pairs := p.columnPairs()
	ofRelease, ofControl := make([]float64, len(pairs)), make([]float64, len(pairs))

	index.ForEach(p.Threads, len(pairs), func(_, i int) {
		if ctx.Err() != nil {
			return
		}

		a, b := columns[pairs[i][0]], columns[pairs[i][1]]
		if a == b { // the only column is crossed with a constant
			b = a.constant()
		}

		original := crossRows(a.original, b.original, a.bins, b.bins)
		ofRelease[i] = totalVariation(original, crossProfiles(a, b))
		ofControl[i] = totalVariation(original, crossRows(a.control, b.control, a.bins, b.bins))
	})

	score := func(distances []float64) float64 {
		return math.Round(1e4*(1-index.Sum(distances)/float64(len(distances)))) / 10
	}
	u.Marginals, u.Pairs = score(ofRelease), len(pairs)
	if p.Control != nil {
		u.ControlMarginals = new(score(ofControl))
	}
	return ctx.Err()
}

// columnPairs lists all pairs of columns, or a random sample of them if the table is too large for that.
func (p *pair) columnPairs() (pairs [][2]int) {
	for a := range p.columns {
		for b := range a {
			pairs = append(pairs, [2]int{b, a})
		}
	}
	if pairs == nil {
		return [][2]int{{0, 0}}
	}

	// So many give the score to within a few points.
	const leastPairs = 300

	rows := len(p.columns[0].Original) + len(p.columns[0].Released)
	if most := max(leastPairs, int(marginalWork/float64(rows))); len(pairs) > most {
		rand.New(rand.NewPCG(p.Seed, 2)).Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		return pairs[:most]
	}
	return pairs
}

func (b *binned) constant() *binned {
	return &binned{
		bins:     1,
		original: make([]uint16, len(b.original)),
		control:  make([]uint16, len(b.control)),
		released: make([]int32, len(b.released)),
		profiles: [][]aligned.Share{{{Part: 1}}},
	}
}

// crossRows counts a two-way table.
func crossRows(a, b []uint16, height, width int) []float64 {
	table := make([]float64, height*width)
	for row, bin := range a {
		table[int(bin)*width+int(b[row])]++
	}
	return table
}

// crossProfiles counts the release's two-way table. A row with labels is divided among its cells.
func crossProfiles(a, b *binned) []float64 {
	table := make([]float64, a.bins*b.bins)
	byProfile, byBin := newSparseSums(len(b.profiles)), newSparseSums(b.bins)

	// The rows with one profile in a are summed first, so that a wide label is divided only once.
	for profile, rows := range a.rowsOf {
		for _, row := range rows {
			byProfile.add(b.released[row], 1)
		}
		for other, count := range byProfile.drain {
			for _, share := range b.profiles[other] {
				byBin.add(share.Bin, count*share.Part)
			}
		}
		for bin, count := range byBin.drain {
			for _, share := range a.profiles[profile] {
				table[int(share.Bin)*b.bins+int(bin)] += count * share.Part
			}
		}
	}
	return table
}

// sparseSums adds positive amounts to a few of many places.
type sparseSums struct {
	sums []float64
	used []int32
}

func newSparseSums(places int) *sparseSums { return &sparseSums{sums: make([]float64, places)} }

func (s *sparseSums) add(place int32, amount float64) {
	if s.sums[place] == 0 {
		s.used = append(s.used, place)
	}
	s.sums[place] += amount
}

// drain yields all sums that are not 0, and resets them.
func (s *sparseSums) drain(yield func(place int32, sum float64) bool) {
	for _, place := range s.used {
		if !yield(place, s.sums[place]) {
			return
		}
		s.sums[place] = 0
	}
	s.used = s.used[:0]
}

// totalVariation is the share of one table's rows that would have to move to give it the proportions of another.
func totalVariation(a, b []float64) (distance float64) {
	rowsA, rowsB := index.Sum(a), index.Sum(b)
	for cell := range a {
		distance += math.Abs(a[cell]/rowsA-b[cell]/rowsB) / 2
	}
	return distance
}
