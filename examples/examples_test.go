package examples_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestExamplesRun(t *testing.T) {
	cases := map[string]string{
		"publish": "Safe at k = 5",
		"groups":  "members share: ",
		"audit":   "Failed: k is 1",
	}
	for name, want := range cases {
		cmd := exec.CommandContext(t.Context(), "go", "run", "./examples/"+name, filepath.Join(t.TempDir(), "safe.csv"))
		cmd.Dir = ".."
		if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), want) {
			t.Errorf("%s: %v\n%s", name, err, output)
		}
	}
}
