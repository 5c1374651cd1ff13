package kernel

import "golang.org/x/sys/cpu"

// Supported lists the kernels that this processor runs, slowest first.
func Supported() []Kernel {
	kernels := []Kernel{Go}
	if x := cpu.X86; x.HasAVX2 && x.HasBMI2 && x.HasPOPCNT {
		kernels = append(kernels, AVX2)
		if x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512VPOPCNTDQ {
			kernels = append(kernels, AVX512)
		}
	}
	return kernels
}

//go:noescape
func scanAVX512(words *uint64, stride, width, n, from, last, want, need int, keys *uint32) (i, m int)

//go:noescape
func scanAVX2(words *uint64, stride, width, n, from, last, want, need int, keys *uint32) (i, m int)

//go:noescape
func commonAVX512(word *uint64, keys *uint32, n, holders int) uint64

//go:noescape
func sortAVX512(dst, keys *uint32, n int)

//go:noescape
func sortAVX2(dst, keys *uint32, n int)

//go:noescape
func packBMI2(dst, spill, word *uint64, keys *uint32, n int, mask uint64, shift uint)

//go:noescape
func packTwoBMI2(dst, first, second *uint64, keys *uint32, n int, firstMask, secondMask uint64)

//go:noescape
func bestAVX512(words *uint64, stride, width, n int, first, second *uint64, bias *int64) int64

//go:noescape
func bestAVX2(words *uint64, stride, width, n int, first, second *uint64, bias *int64) int64

//go:noescape
func widthAVX512(rows *uint32, size int, members *int32, n int, weights *int32, sets *uint32) int32

//go:noescape
func extendAVX512(
	widths *int32,
	rows *uint32,
	size int,
	box *uint32,
	candidates *int32,
	n int,
	weights *int32,
	sets *uint32,
)

//go:noescape
func sweepAVX512(widths *int32, n int, columns *uint32, stride, lanes int, box *uint32, weights *int32, sets *uint32)

//go:noescape
func scatterAVX512(points *float32, size int, members *int32, n int) float32

//go:noescape
func distancesAVX512(squares, points *float32, size int, from *float32, candidates *int32, n int)

//go:noescape
func sweepDistancesAVX512(squares *float32, n int, columns *float32, stride, size int, from *float32)

//go:noescape
func widthAVX2(rows *uint32, size int, members *int32, n int, weights *int32, sets *uint32, used int) int32

//go:noescape
func extendAVX2(
	widths *int32,
	rows *uint32,
	size int,
	box *uint32,
	candidates *int32,
	n int,
	weights *int32,
	sets *uint32,
	used int,
)

//go:noescape
func sweepAVX2(widths *int32, n int, columns *uint32, stride, lanes int, box *uint32, weights *int32, sets *uint32)

//go:noescape
func scatterAVX2(points *float32, size int, members *int32, n int) float32

//go:noescape
func distancesAVX2(squares, points *float32, size int, from *float32, candidates *int32, n int)

//go:noescape
func sweepDistancesAVX2(squares *float32, n int, columns *float32, stride, size int, from *float32)

//go:noescape
func pairCostsAVX2(costs *float32, n int, widths *int32, squares *float32)

//go:noescape
func minimaAVX2(minima *float32, m int, costs *float32, n int)

//go:noescape
func atMostAVX2(places *int32, costs *float32, n int, limit float32) int

//go:noescape
func changesAVX2(rows *uint32, size int, members *int32, n int, weights *float32) float32

//go:noescape
func mismatchesAVX2(sums *float32, rows *uint32, size int, from *uint32, candidates *int32, n int, weights *float32)

//go:noescape
func sweepMismatchesAVX2(sums *float32, n int, columns *uint32, stride, lanes int, from *uint32, weights *float32)

//go:noescape
func outlinesAVX2(widths *int32, rows *int16, size int, outline, member *int16, candidates *int32, n int, signs *int16)

//go:noescape
func withoutAVX2(dst, src *uint64, plane *byte, words, shift int) int

//go:noescape
func keepBMI2(dst *byte, dstStride int, src *byte, srcStride, planes int, rows *uint64, eights int)

//go:noescape
func transposeAVX2(dst *byte, dstStride int, src *byte, srcStride, planes, panels int)

//go:noescape
func countAVX2(counts *uint16, bytes *byte, stride, planes, panels int, rows, columns *uint64, masks *[256][2]uint32)

//go:noescape
func siftAVX2(counts *uint16, open, free *uint64, panels, spare int) (kept, freed, busiest int)

//go:noescape
func weighAVX2(
	sums *int32,
	bytes *byte,
	stride, planes, panels int,
	rows *uint64,
	weights *uint16,
	tables *byte,
	add bool,
)

//go:noescape
func pullsAVX2(weights *uint16, demands *float32, counts *uint16, sixteens int, scale float32)

//go:noescape
func invertAVX2(weights *uint16, sums *int32, open *uint64, sixteens int, scale float32)

//go:noescape
func sharesAVX2(sums *int32, demands *float32, pulls, counts *uint16, sixteens int, unit float32) int

//go:noescape
func cutAVX2(shares *int32, sixteens, above int, low, step int32) (cut int32, total int)

//go:noescape
func firstsAVX2(firsts *uint16, room *crowdRoom, first, second *uint64, n, want, need, largest int) int
