//go:build !amd64

package kernel

func overlapsAVX2(_ *uint64, _ int, _ *int16, _ int, _ *Term, _ int, _ *int16, _ int) {
	panic(unsupported)
}

func aboveAVX2(_ *Term, _, _, _ *int16, _ int) int { panic(unsupported) }
