//go:build !windows

package statfile

import (
	"slices"
	"strings"
	"testing"
)

func TestEachSystemIsSearchedInItsOwnPlaces(t *testing.T) {
	getenv := func(name string) string {
		return map[string]string{"HOMEBREW_PREFIX": "/brew", "PATH": ".:/msys"}[name]
	}

	for system, wanted := range map[string][]string{
		"linux":   {"libreadstat.so.1", "/kith/libreadstat.so.1"},
		"darwin":  {"/brew/lib/libreadstat.1.dylib", "/opt/homebrew/lib/libreadstat.1.dylib"},
		"windows": {"/kith/readstat.dll", "/msys/libreadstat-1.dll"},
	} {
		found := places(system, "/kith/kith", getenv)
		for _, place := range wanted {
			if !slices.Contains(found, place) {
				t.Errorf("%s: %s is not among %q", system, place, found)
			}
		}

		isRelative := func(place string) bool { return !strings.HasPrefix(place, "/") }
		if system != "linux" && (slices.ContainsFunc(found, isRelative) || strings.Contains(hint(system), "apt ")) {
			t.Errorf("%s: it tries %q, and the hint is %q", system, found, hint(system))
		}
	}
}
