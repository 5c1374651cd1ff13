//go:build amd64

package statfile

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// openLibrary takes the libraries that ReadStat needs from its own folder or the system's, never the working folder.
func openLibrary(name string) (uintptr, error) {
	path, err := filepath.Abs(name)
	if err != nil {
		return 0, err
	}

	const search = windows.LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | windows.LOAD_LIBRARY_SEARCH_DEFAULT_DIRS
	library, err := windows.LoadLibraryEx(path, 0, search)
	return uintptr(library), err
}

func symbol(library uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(library), name)
}

func goString(text *byte) string { return windows.BytePtrToString(text) }
