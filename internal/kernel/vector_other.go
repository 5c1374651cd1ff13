//go:build !amd64

package kernel

// Supported lists the kernels that this processor runs, slowest first.
func Supported() []Kernel { return []Kernel{Go} }

const unsupported = "kernel: a vector kernel was called on a processor that lacks it"

func scanAVX512(_ *uint64, _, _, _, _, _, _, _ int, _ *uint32) (i, m int) { panic(unsupported) }

func scanAVX2(_ *uint64, _, _, _, _, _, _, _ int, _ *uint32) (i, m int) { panic(unsupported) }

func commonAVX512(_ *uint64, _ *uint32, _, _ int) uint64 { panic(unsupported) }

func sortAVX512(_, _ *uint32, _ int) { panic(unsupported) }

func sortAVX2(_, _ *uint32, _ int) { panic(unsupported) }

func packBMI2(_, _, _ *uint64, _ *uint32, _ int, _ uint64, _ uint) { panic(unsupported) }

func packTwoBMI2(_, _, _ *uint64, _ *uint32, _ int, _, _ uint64) { panic(unsupported) }

func bestAVX512(_ *uint64, _, _, _ int, _, _ *uint64, _ *int64) int64 { panic(unsupported) }

func bestAVX2(_ *uint64, _, _, _ int, _, _ *uint64, _ *int64) int64 { panic(unsupported) }

func widthAVX512(_ *uint32, _ int, _ *int32, _ int, _ *int32, _ *uint32) int32 { panic(unsupported) }

func extendAVX512(_ *int32, _ *uint32, _ int, _ *uint32, _ *int32, _ int, _ *int32, _ *uint32) {
	panic(unsupported)
}

func sweepAVX512(_ *int32, _ int, _ *uint32, _, _ int, _ *uint32, _ *int32, _ *uint32) {
	panic(unsupported)
}

func scatterAVX512(_ *float32, _ int, _ *int32, _ int) float32 { panic(unsupported) }

func distancesAVX512(_, _ *float32, _ int, _ *float32, _ *int32, _ int) { panic(unsupported) }

func sweepDistancesAVX512(_ *float32, _ int, _ *float32, _, _ int, _ *float32) { panic(unsupported) }

func widthAVX2(_ *uint32, _ int, _ *int32, _ int, _ *int32, _ *uint32, _ int) int32 {
	panic(unsupported)
}

func extendAVX2(_ *int32, _ *uint32, _ int, _ *uint32, _ *int32, _ int, _ *int32, _ *uint32, _ int) {
	panic(unsupported)
}

func sweepAVX2(_ *int32, _ int, _ *uint32, _, _ int, _ *uint32, _ *int32, _ *uint32) {
	panic(unsupported)
}

func scatterAVX2(_ *float32, _ int, _ *int32, _ int) float32 { panic(unsupported) }

func distancesAVX2(_, _ *float32, _ int, _ *float32, _ *int32, _ int) { panic(unsupported) }

func sweepDistancesAVX2(_ *float32, _ int, _ *float32, _, _ int, _ *float32) { panic(unsupported) }

func pairCostsAVX2(_ *float32, _ int, _ *int32, _ *float32) { panic(unsupported) }

func minimaAVX2(_ *float32, _ int, _ *float32, _ int) { panic(unsupported) }

func atMostAVX2(_ *int32, _ *float32, _ int, _ float32) int { panic(unsupported) }

func changesAVX2(_ *uint32, _ int, _ *int32, _ int, _ *float32) float32 { panic(unsupported) }

func mismatchesAVX2(_ *float32, _ *uint32, _ int, _ *uint32, _ *int32, _ int, _ *float32) {
	panic(unsupported)
}

func sweepMismatchesAVX2(_ *float32, _ int, _ *uint32, _, _ int, _ *uint32, _ *float32) {
	panic(unsupported)
}

func outlinesAVX2(_ *int32, _ *int16, _ int, _, _ *int16, _ *int32, _ int, _ *int16) {
	panic(unsupported)
}

func withoutAVX2(_, _ *uint64, _ *byte, _, _ int) int {
	panic(unsupported)
}

func keepBMI2(_ *byte, _ int, _ *byte, _, _ int, _ *uint64, _ int) {
	panic(unsupported)
}

func transposeAVX2(_ *byte, _ int, _ *byte, _, _, _ int) {
	panic(unsupported)
}

func countAVX2(_ *uint16, _ *byte, _, _, _ int, _, _ *uint64, _ *[256][2]uint32) {
	panic(unsupported)
}

func siftAVX2(_ *uint16, _, _ *uint64, _, _ int) (kept, freed, busiest int) {
	panic(unsupported)
}

func weighAVX2(_ *int32, _ *byte, _, _, _ int, _ *uint64, _ *uint16, _ *byte, _ bool) {
	panic(unsupported)
}

func pullsAVX2(_ *uint16, _ *float32, _ *uint16, _ int, _ float32) {
	panic(unsupported)
}

func invertAVX2(_ *uint16, _ *int32, _ *uint64, _ int, _ float32) {
	panic(unsupported)
}

func sharesAVX2(_ *int32, _ *float32, _, _ *uint16, _ int, _ float32) int {
	panic(unsupported)
}

func cutAVX2(_ *int32, _, _ int, _, _ int32) (cut int32, total int) {
	panic(unsupported)
}

func firstsAVX2(_ *uint16, _ *crowdRoom, _, _ *uint64, _, _, _, _ int) int {
	panic(unsupported)
}
