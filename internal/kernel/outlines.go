package kernel

// Outlines measures rows of 16-bit lanes that merge by their maxima. The width of a merged row is its signed sum.
type Outlines struct {
	Kernel Kernel
	Signs  []int16 // for each lane of a row, a multiple of Lanes: 1, -1, or 0 if it is not in use
}

// Extend merges member into outline, and sets widths[i] to the width of that together with the row candidates[i].
// Candidates must not be empty. It is bound by memory, so AVX-512 uses the loop of AVX2.
func (o *Outlines) Extend(widths []int32, rows, outline, member []int16, candidates []int32) {
	size := len(o.Signs)
	widths, outline, member = widths[:len(candidates)], outline[:size], member[:size]
	if o.Kernel != Go {
		outlinesAVX2(&widths[0], &rows[0], size, &outline[0], &member[0], &candidates[0], len(candidates), &o.Signs[0])
		return
	}

	for lane, value := range member {
		outline[lane] = max(outline[lane], value)
	}
	for i, candidate := range candidates {
		widths[i] = 0
		for lane, value := range rows[int(candidate)*size:][:size] {
			widths[i] += int32(max(outline[lane], value)) * int32(o.Signs[lane])
		}
	}
}
