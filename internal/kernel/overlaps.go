package kernel

// OverlapRows is the number of rows in a block of Overlaps. A block holds them lane after lane.
const OverlapRows = 64

// Term is a lane in which a row is not 0.
type Term struct {
	Lane        int32
	Value, Sign int16
}

// Overlaps compares one row, given by its terms, with blocks of others. The overlap of two rows is the signed
// sum of their minima, which must fit 16 bits. Bit i of marks[b] is set if the overlap with row i of block b,
// less that row's handicap, is at least least. The difference saturates. Marks must not be empty.
func (k Kernel) Overlaps(marks []uint64, blocks []int16, lanes int, terms []Term, handicaps []int16, least int16) {
	size := lanes * OverlapRows
	blocks, handicaps = blocks[:len(marks)*size], handicaps[:len(marks)*OverlapRows]
	if k != Go && len(terms) > 0 {
		overlapsAVX2(&marks[0], len(marks), &blocks[0], size, &terms[0], len(terms), &handicaps[0], int(least))
		return
	}

	for b := range marks {
		var sums [OverlapRows]int16
		for _, term := range terms {
			for i, value := range (*[OverlapRows]int16)(blocks[b*size+int(term.Lane)*OverlapRows:]) {
				sums[i] += min(value, term.Value) * term.Sign
			}
		}

		marks[b] = 0
		for i, sum := range sums {
			if max(int(sum)-int(handicaps[b*OverlapRows+i]), -1<<15) >= int(least) {
				marks[b] |= 1 << i
			}
		}
	}
}

// Above lists the lanes in which a row is above an outline, with the difference as their values. Neither has
// negative lanes, and their length is a multiple of Lanes. Terms must have room for as many.
func (o *Outlines) Above(terms []Term, row, outline []int16) []Term {
	size := len(o.Signs)
	terms, row, outline = terms[:size], row[:size], outline[:size]
	if o.Kernel != Go {
		return terms[:aboveAVX2(&terms[0], &row[0], &outline[0], &o.Signs[0], size)]
	}

	terms = terms[:0]
	for lane, value := range row {
		if value > outline[lane] {
			terms = append(terms, Term{int32(lane), value - outline[lane], o.Signs[lane]})
		}
	}
	return terms
}
