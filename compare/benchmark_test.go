package compare_test

import (
	"testing"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/internal/synth"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/release"
)

// BenchmarkTrial sets a trial beside the quick release that it should take no longer than.
func BenchmarkTrial(b *testing.B) {
	original := tableOfPeople(people(1, 3000))
	quick := quickRelease(release.Tight, roles)

	b.Run("release", func(b *testing.B) {
		for b.Loop() {
			_, err := quick(b.Context(), original)
			testenv.Check(b, err)
		}
	})

	b.Run("trial", func(b *testing.B) {
		for b.Loop() {
			_, err := compare.Trial(b.Context(), original, compare.Options{Roles: roles}, quick)
			testenv.Check(b, err)
		}
	})
}

func BenchmarkAMillionRows(b *testing.B) {
	const rows, columns = 1_000_000, 9
	original, synthetic := synth.NewTable(columns, 1).Next(rows), synth.NewTable(columns, 2).Next(rows)
	options := compare.Options{Control: synth.NewTable(columns, 3).Next(rows)}

	for b.Loop() {
		compared(b, original, synthetic, options)
	}
}
