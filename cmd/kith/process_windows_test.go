package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kithdata/kith/internal/document"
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

func TestWindowsCmdReadsAPrintedCommand(t *testing.T) {
	t.Setenv("SHELL", "")
	t.Setenv("MSYSTEM", "")
	t.Setenv("PROMPT", "$P$G")
	input := filepath.Join(tempDir(t), "Ann's data & more.csv")
	testenv.Check(t, os.WriteFile(input, []byte("first name,âge (years)\nAnn,41\nBob,41\n"), 0o600))
	line := document.Command([]string{"kith", "audit", input, "--drop", "first name", "--qi", "âge (years)", "-k", "2"})

	cmd := exec.CommandContext(t.Context(), "cmd")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: "cmd /c " + line + " --no-ledger"}
	if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "Passed") {
		t.Errorf("%s: %v\n%s", line, err, output)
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
