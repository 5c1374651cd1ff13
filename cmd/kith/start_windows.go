package main

import (
	"os"

	"github.com/inconshreveable/mousetrap"
	"github.com/spf13/cobra"
)

// commandLine opens the page after a double click on the program, or with a file that was dropped on it.
func commandLine() []string {
	cobra.MousetrapHelpText = "" // it would send the user to cmd, and exit

	words := os.Args[1:]
	if mousetrap.StartedByExplorer() && (len(words) == 0 || len(words) == 1 && exists(words[0])) {
		return append([]string{"ui", "--"}, words...)
	}
	return words
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
