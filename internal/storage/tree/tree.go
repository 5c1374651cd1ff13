// Package tree removes temporary folders.
package tree

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Remove is os.RemoveAll for a private folder. That needs a call of Windows 10 which Wine 8 lacks,
// so what it leaves is removed name by name. Links are not followed.
func Remove(folder string) error {
	if os.RemoveAll(folder) == nil {
		return nil
	}

	var paths []string
	err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	})
	if err != nil {
		return err
	}

	for _, path := range slices.Backward(paths[1:]) {
		_ = os.Remove(path) // if it stays, so does the folder, which is reported
	}
	return os.Remove(folder)
}
