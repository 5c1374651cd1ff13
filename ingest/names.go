package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/kithdata/kith/internal/storage/statfile"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/value"
)

func fold(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}

// distinctNames names unnamed columns and tells duplicates apart as name, name_2, ….
func distinctNames(names []string) []string {
	given, used := map[string]bool{}, map[string]int{}
	for _, name := range names {
		given[fold(name)] = true
	}
	distinct := make([]string, len(names))
	for i, base := range names {
		base = cmp.Or(base, "column"+strconv.Itoa(i+1))
		name := base
		for used[fold(name)] > 0 || name != names[i] && given[fold(name)] {
			used[fold(base)] = max(used[fold(base)], 1) + 1
			name = base + "_" + strconv.Itoa(used[fold(base)])
		}
		used[fold(name)] = 1
		distinct[i] = name
	}
	return distinct
}

func findName(names []string, name, source string) (int, error) {
	if at := slices.Index(names, name); at >= 0 {
		return at, nil
	}
	want := fold(name)
	alike := func(other string) bool { return fold(value.Unguarded(other)) == value.Unguarded(want) }
	if at := slices.IndexFunc(names, alike); at >= 0 {
		return at, nil
	}
	if at := findRenamed(names, name); at >= 0 {
		return at, nil
	}
	// Other programs take only letters, digits and _ in a name.
	if at := slices.IndexFunc(names, func(other string) bool {
		return strings.Contains(other+name, "_") &&
			strings.TrimSuffix(plainName(other), "_") == strings.TrimSuffix(plainName(name), "_")
	}); at >= 0 {
		return at, nil
	}
	distance := map[string]int{}
	for _, other := range names {
		distance[other] = editDistance(fold(other), want)
	}
	nearest := slices.Clone(names)
	slices.SortStableFunc(nearest, func(a, b string) int { return distance[a] - distance[b] })

	unknown := remedy.New(remedy.UnknownColumn, name, fmt.Sprintf("%s has no column %q", source, name))
	unknown.Nearest = nearest[:min(3, len(nearest))]
	return 0, unknown.Advising("the nearest: " + quoteAll(unknown.Nearest))
}

// findRenamed finds a column whose name was changed on its way into a file of Stata, SPSS or SAS.
// Either the name or the names may be that file's.
func findRenamed(names []string, name string) int {
	for _, renamed := range statfile.Renamed(name) {
		if at := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, renamed) }); at >= 0 {
			return at
		}
	}
	return slices.IndexFunc(names, func(other string) bool { return slices.Contains(statfile.Renamed(other), name) })
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return '_'
	}, fold(name))
}
