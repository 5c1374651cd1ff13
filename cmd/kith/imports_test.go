package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// layers are the folders in the order in which data flows through them.
var layers = []string{
	"internal/limit",
	"internal/kernel",
	"internal/values",
	"internal/storage",
	"internal/document",
	"ingest",
	"internal/subset",
	"internal/diversity",
	"bipartite",
	"internal/synth",
	"solve",
	"audit",
	"export",
	"internal/grouping",
	"release",
	"compare",
	"internal/source",
	"publish",
	"report",
	"internal/job",
	"cmd",
	"examples",
}

func TestImportsFollowTheFlowOfData(t *testing.T) {
	const module = "github.com/kithdata/kith/"
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", module+layer+"/") })
	}
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").
		Output()
	testenv.Check(t, err)
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		for _, imported := range paths[1:] {
			if layerOf(imported) > layerOf(paths[0]) {
				t.Errorf("%s imports %s, which comes later", paths[0], imported)
			}
		}
	}
}
