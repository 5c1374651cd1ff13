package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// TestDocs holds the README's printed lines to its command. This holds its rows, and its analysis before and after.
func TestREADMEShowsWhatItsCommandWrites(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	testenv.Check(t, err)
	block := strings.ReplaceAll(consoleBlock.FindStringSubmatch(string(readme))[1], "\\\n", "")
	command, _, _ := strings.Cut(strings.TrimPrefix(block, "$ go run ./cmd/kith "), "\n")

	folder := t.TempDir()
	testenv.Check(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")))
	words := strings.Fields(command)
	mustRun(t, kith(t, folder, append(words, "--keep-order")...))
	before, after := readCSV(t, filepath.Join(folder, words[1])), readCSV(t, filepath.Join(folder, "safe.csv"))

	written := map[string]string{}
	for row := range before {
		written[strings.Join(before[row], ",")] = strings.Join(after[row], ",")
	}
	shown := regexp.MustCompile("(?m)^\\| `(.+)` \\| `(.+)` \\|$").FindAllStringSubmatch(string(readme), -1)
	for _, row := range shown {
		if written[row[1]] != row[2] {
			t.Errorf("the README shows %s for %s, and the command writes %s", row[2], row[1], written[row[1]])
		}
	}

	analysis := fmt.Sprintf("| %s | %s |", meanAges(t, before), meanAges(t, after))
	if len(shown) == 0 || !strings.Contains(string(readme), analysis) {
		t.Errorf("the README has %d rows, or lacks the analysis %s", len(shown), analysis)
	}
}

// meanAges compares the patients with hypertension with those with migraine.
func meanAges(t *testing.T, lines [][]string) string {
	t.Helper()
	const ageFromEnd = 5
	sums, counts := map[string]float64{}, map[string]float64{}
	for _, line := range lines[1:] {
		age, err := strconv.ParseFloat(line[len(line)-ageFromEnd], 64)
		testenv.Check(t, err)
		sums[line[len(line)-1]] += age
		counts[line[len(line)-1]]++
	}
	return fmt.Sprintf(
		"mean age %.1f with hypertension, %.1f with migraine",
		sums["hypertension"]/counts["hypertension"],
		sums["migraine"]/counts["migraine"],
	)
}
