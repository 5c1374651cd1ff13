package kernel

//go:noescape
func overlapsAVX2(marks *uint64, n int, blocks *int16, size int, terms *Term, count int, handicaps *int16, least int)

//go:noescape
func aboveAVX2(terms *Term, row, outline, signs *int16, size int) int
