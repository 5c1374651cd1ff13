package settings

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func shown(flag *pflag.Flag) int {
	if flag.Hidden {
		return 0
	}
	return 1
}

func TestEveryFlagHasOneHeading(t *testing.T) {
	for command, main := range mainFlags {
		all := New(command).Flags()
		count := 0
		for _, heading := range Headings(command, all) {
			heading.Flags.VisitAll(func(flag *pflag.Flag) { count += shown(flag) })
			if heading.Title == "Other flags" {
				t.Errorf("%s has flags without a heading:\n%s", command, heading.Flags.FlagUsages())
			}
		}
		all.VisitAll(func(flag *pflag.Flag) { count -= shown(flag) })

		if count != 0 || len(strings.Fields(main)) > 10 {
			t.Errorf("%s lists %d flags too many, and these first: %s", command, count, main)
		}
	}
}
