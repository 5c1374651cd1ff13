package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kithdata/kith/internal/job/settings"
)

// helpWidth is where the descriptions of flags wrap.
const helpWidth = 110

// listUnderHeadings makes a command with many flags list them by topic, with the main ones first.
func listUnderHeadings(cmd *cobra.Command, name string) {
	if settings.Headings(name, cmd.Flags()) == nil {
		return
	}

	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		var text strings.Builder
		fmt.Fprintf(&text, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		for _, heading := range settings.Headings(name, cmd.Flags()) {
			fmt.Fprintf(&text, "\n%s:\n%s", heading.Title, heading.Flags.FlagUsagesWrapped(helpWidth))
		}
		text.WriteString("\nA list of columns may hold patterns, as in 'Q*', and runs, as in Q1:Q30.\n")

		_, err := fmt.Fprint(cmd.OutOrStderr(), text.String())
		return err
	})
}
