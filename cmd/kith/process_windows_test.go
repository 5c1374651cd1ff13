package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kithdata/kith/internal/testenv"
)

func TestWindowsFolderGoesThoughItsNumberIsUsedAgain(t *testing.T) {
	temporary := tempDir(t)
	abandoned := filepath.Join(temporary, fmt.Sprintf("kith-ui-%d-1", os.Getpid()))
	testenv.Check(t, os.Mkdir(abandoned, 0o700))
	yesterday := time.Now().AddDate(0, 0, -1)
	testenv.Check(t, os.Chtimes(abandoned, yesterday, yesterday))

	startPage(t, kith(t, "", "ui", "--no-browser"), temporary)
	if exists(abandoned) {
		t.Errorf("%s is still there", abandoned)
	}
}

// inCmd runs a line as if it were typed into cmd, and returns all that it prints.
func inCmd(t *testing.T, line string) (string, error) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "cmd")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: "cmd /c " + line}
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func TestWindowsCmdRunsWhatKithPrints(t *testing.T) {
	t.Setenv("SHELL", "/bin/bash") // as in a cmd that Git Bash started
	t.Setenv("KITH_LEDGER", filepath.Join(tempDir(t), "ledger.sqlite"))
	t.Chdir(tempDir(t))

	rows := "Ann's e-mail,âge (years),pay & tips\n"
	for row := range 40 {
		rows += fmt.Sprintf("p%d@example.org,%d,\"1,%d\"\n", row, 30+row%4, 100+row%2)
	}
	const input = "Ann's data & more.csv"
	testenv.Check(t, os.WriteFile(input, []byte(rows), 0o600))

	// A reader's remedy, then the whole command that inspect suggests.
	release := `kith release "` + input + `" -k 5 --recode mean --dry-run --drop "Ann's e-mail" `
	refusal, _ := inCmd(t, release)
	remedy := regexp.MustCompile(`--type .*?=number\S*`).FindString(refusal)
	if output, err := inCmd(t, release+remedy); remedy == "" || err != nil {
		t.Errorf("after %s: %v\n%s", refusal, err, output)
	}

	inspection, _ := inCmd(t, `kith inspect "`+input+`"`)
	suggested := regexp.MustCompile(`kith release .*`).FindString(inspection)
	if output, err := inCmd(t, suggested); err != nil || !strings.Contains(output, "Safe at k") {
		t.Errorf("%s: %v\n%s", suggested, err, output)
	}
}

func TestWindowsRefusesAnImpossibleNameBeforeTheWork(t *testing.T) {
	t.Chdir(tempDir(t))
	testenv.Check(t, os.WriteFile("in.csv", []byte("age\n41\n41\n"), 0o600))

	for _, name := range []string{"a?.csv", "in.csv:hidden.csv"} {
		output, _ := inCmd(t, `kith release in.csv -k 2 --no-ledger -o "`+name+`"`)
		if !strings.Contains(output, "is no name for a file on Windows") {
			t.Errorf("%s: %s", name, output)
		}
	}
}

// Explorer is known by the name of its program, so a copy of this one can stand in for it.
func init() {
	if filepath.Base(os.Args[0]) == "explorer.exe" {
		cmd := exec.CommandContext(context.Background(), "kith")
		cmd.Stdout = os.Stdout
		_ = cmd.Run() // the test kills it
		os.Exit(0)
	}
}

func TestWindowsDoubleClickOpensThePage(t *testing.T) {
	if os.Getenv("KITH_WINE") == "" {
		t.Skip("it would open a browser")
	}
	folder := tempDir(t)
	self, err := os.Executable()
	testenv.Check(t, err)
	program, err := os.ReadFile(self)
	testenv.Check(t, err)
	explorer := filepath.Join(folder, "explorer.exe")
	testenv.Check(t, os.WriteFile(explorer, program, 0o700))

	address := startPage(t, exec.CommandContext(t.Context(), explorer), folder)
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatalf("it printed %q", address)
	}

	// The page's folder names its process, which is not a child of this one.
	found, err := filepath.Glob(filepath.Join(folder, "kith-ui-*"))
	testenv.Check(t, err)
	var number int
	_, err = fmt.Sscanf(filepath.Base(found[0]), "kith-ui-%d-", &number)
	testenv.Check(t, err)
	page, err := os.FindProcess(number)
	testenv.Check(t, err)
	testenv.Check(t, page.Kill())
	_, err = page.Wait()
	testenv.Check(t, err)
}
