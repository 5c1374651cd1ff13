package statfile

import (
	"errors"
	"path/filepath"
	"runtime"
)

var errAbsent = errors.New(
	"files of Stata, SPSS and SAS need the ReadStat library, which is not installed; " + hint(runtime.GOOS),
)

func hint(system string) string {
	switch system {
	case "darwin":
		return "with Homebrew: brew install readstat"
	case "windows":
		if runtime.GOARCH != "amd64" {
			return "on Windows, only kith for amd64 can load it"
		}
		return "put readstat.dll or libreadstat-1.dll beside kith.exe, or name it in KITH_READSTAT"
	case "linux":
		return "on Debian and Ubuntu: apt install libreadstat1"
	}
	return "kith cannot load it on this system"
}

// places lists where a system keeps the library, in the order in which to try. A bare name is left to the
// system's loader, but only on Linux: the others would also take a library from the folder of the data.
func places(system, program string, getenv func(string) string) (found []string) {
	if chosen := getenv("KITH_READSTAT"); chosen != "" {
		return []string{chosen}
	}

	var names, folders []string
	if filepath.IsAbs(program) {
		folders = append(folders, filepath.Dir(program))
	}

	switch system {
	case "darwin":
		names = []string{"libreadstat.1.dylib", "libreadstat.dylib"}
		if prefix := getenv("HOMEBREW_PREFIX"); prefix != "" {
			folders = append(folders, filepath.Join(prefix, "lib"))
		}
		folders = append(folders, "/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib")
	case "windows":
		names = []string{"readstat.dll", "libreadstat-1.dll"}
		folders = append(folders, filepath.SplitList(getenv("PATH"))...)
	default:
		names = []string{"libreadstat.so.1"}
		found = append(found, names...)
	}

	for _, folder := range folders {
		for _, name := range names {
			if filepath.IsAbs(folder) {
				found = append(found, filepath.Join(folder, name))
			}
		}
	}
	return found
}
