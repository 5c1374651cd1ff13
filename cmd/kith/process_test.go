package main

import (
	"bufio"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// startPage starts a command that serves the page, with its temporary files in a folder, and returns the address.
func startPage(t *testing.T, cmd *exec.Cmd, temporary string) string {
	t.Helper()
	cmd.Env = append(cmd.Environ(), "TMPDIR="+temporary, "TMP="+temporary)
	printed, err := cmd.StdoutPipe()
	testenv.Check(t, err)
	testenv.Check(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() }) // it may have ended already

	address, err := bufio.NewReader(printed).ReadString('\n')
	testenv.Check(t, err)
	return strings.TrimSpace(address)
}

func TestNextPageRemovesOnlyTheUploadsOfAKilledOne(t *testing.T) {
	temporary := tempDir(t)
	serve := func(upload string) *exec.Cmd {
		cmd := kith(t, "", "ui", "--no-browser")
		address := startPage(t, cmd, temporary) + "files?name=" + upload

		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, address, strings.NewReader("age\n41\n"))
		testenv.Check(t, err)
		response, err := http.DefaultClient.Do(request)
		testenv.Check(t, err)
		testenv.Check(t, response.Body.Close())
		return cmd
	}

	serve("running.csv")
	killed := serve("killed.csv")
	testenv.Check(t, killed.Process.Kill())
	_ = killed.Wait() // it reports the kill

	abandoned := filepath.Join(temporary, fmt.Sprintf("kith-ui-%d-*", killed.Process.Pid))
	if found, _ := filepath.Glob(filepath.Join(abandoned, "*", "killed.csv")); len(found) != 1 {
		t.Fatalf("before the next start, the upload is there %d times", len(found))
	}

	serve("next%3F.csv")
	if left, _ := filepath.Glob(abandoned); left != nil {
		t.Errorf("%v is still there", left)
	}

	for pattern, want := range map[string]int{"running.csv": 1, "killed.csv": 0, "next?.csv": 1} {
		if found, err := filepath.Glob(filepath.Join(temporary, "*", "*", pattern)); err != nil || len(found) != want {
			left, _ := os.ReadDir(temporary)
			t.Errorf("%s is there %d times, want %d; the folders are %v", pattern, len(found), want, left)
		}
	}
}
