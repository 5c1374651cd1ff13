package settings

import (
	"slices"
	"testing"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/internal/values/remedy"
)

func TestListTakesARemedyAsOneValue(t *testing.T) {
	const column = `pay, "gross"`

	for _, command := range Commands() {
		flags := New(command).Flags()
		flags.VisitAll(func(flag *pflag.Flag) {
			if flag.Value.Type() != "stringSlice" || command == "bench" {
				return
			}

			err := flags.Parse(remedy.Flag(flag.Name, column))
			if got := valuesOf(flag); err != nil || !slices.Equal(got, []string{column}) {
				t.Errorf("%s --%s gets %q, %v", command, flag.Name, got, err)
			}
		})
	}
}
