// Package testenv gives tests what is not on every machine. Without it a test
// is skipped with a reason, unless KITH_STRICT is set, as in CI: then it fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Lacking skips or fails a test that cannot run here.
func Lacking(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("KITH_STRICT") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Data returns the path of a public data set in the folder that KITH_DATA names.
func Data(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(os.Getenv("KITH_DATA"), name)
	if _, err := os.Stat(path); err != nil || os.Getenv("KITH_DATA") == "" {
		Lacking(t, "needs "+name+" in the folder that KITH_DATA names")
	}
	return path
}

// Reference returns the rows, below the header, of a table of known answers in the folder reference beside the data.
func Reference(t testing.TB, name string) (rows [][]string) {
	t.Helper()
	text, err := os.ReadFile(Data(t, filepath.Join("..", "reference", name)))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows[1:]
}

// Program returns the path of an outside program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Lacking(t, "needs the program "+name+" on PATH")
	}
	return path
}

// File writes a file in a new temporary folder and returns its path.
func File(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Check stops a test at an error.
func Check(t interface {
	Helper()
	Fatalf(format string, args ...any)
}, err error,
) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}
