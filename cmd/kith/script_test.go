package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kithdata/kith/internal/storage/tree"
	"github.com/kithdata/kith/internal/testenv"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"kith": main}) }

func scriptParams() testscript.Params {
	return testscript.Params{
		Setup: func(env *testscript.Env) error {
			env.Setenv("KITH_LEDGER", filepath.Join(env.WorkDir, ".state", "ledger.sqlite"))
			env.Setenv("SHELL", "sh") // printed commands are then quoted alike on every system
			return os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS("../../examples"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE ARGS… runs kith and demands that exit code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec("kith", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	}
}

func TestScripts(t *testing.T) {
	params := scriptParams()
	params.Dir = "testdata"
	testscript.Run(t, params)
}

var consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")

// TestDocs runs each command of the console blocks in the README and the
// tutorials, and looks for each line that they show in what it prints.
func TestDocs(t *testing.T) {
	pages, err := filepath.Glob("../../docs/tutorial-*.md")
	testenv.Check(t, err)
	params := scriptParams()
	params.Dir = tempDir(t)
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		testenv.Check(t, err)
		script := ""
		for _, block := range consoleBlock.FindAllStringSubmatch(string(text), -1) {
			for line := range strings.Lines(strings.ReplaceAll(block[1], "\\\n", "")) {
				command, isCommand := strings.CutPrefix(
					strings.Replace(strings.TrimSpace(line), "go run ./cmd/kith", "kith", 1),
					"$ kith ",
				)
				switch {
				case isCommand && strings.HasSuffix(command, "# exits with 1"):
					script += "exits 1 " + command + "\n"
				case isCommand:
					script += "kith " + command + "\n"
				case command != "" && command != "…":
					script += "stdout '" + strings.ReplaceAll(regexp.QuoteMeta(command), "'", "''") + "'\n"
				}
			}
		}
		if script == "" {
			t.Errorf("%s has no commands", page)
		}
		testenv.Check(t, os.WriteFile(filepath.Join(params.Dir, filepath.Base(page)+".txtar"), []byte(script), 0o600))
	}
	testscript.Run(t, params)
}

// tempDir is t.TempDir for a test that also runs under Wine, where the testing package cannot remove it.
func tempDir(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	t.Cleanup(func() { testenv.Check(t, tree.Remove(folder)) })
	return folder
}

// kith returns the command, to be run in a folder with its own ledger.
func kith(t *testing.T, folder string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "kith", args...)
	cmd.Dir = folder
	cmd.Env = append(os.Environ(), "KITH_LEDGER="+filepath.Join(tempDir(t), "ledger.sqlite"))
	return cmd
}

func mustRun(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, output)
	}
}
