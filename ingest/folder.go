package ingest

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/kithdata/kith/internal/storage/tableformat"
)

// listParts finds the Parquet files of a folder by their content, and names all else in a note.
func listParts(folder string) (paths, notes []string, err error) {
	if err := checkParents(folder); err != nil {
		return nil, nil, err
	}
	var others []string
	err = fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		full := filepath.Join(folder, path)
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && strings.ContainsAny(entry.Name()[:1], "._") && !strings.Contains(entry.Name(), "="):
			others = append(others, path+"/") // such as _temporary, whose parts were never committed
			return fs.SkipDir
		case entry.IsDir():
			return refuseTableFormat(full)
		case tableformat.IsPart(full):
			paths = append(paths, full)
		default:
			others = append(others, path)
		}
		return nil
	})
	if err == nil && len(paths) == 0 {
		err = errors.New("this is a folder, and it holds no Parquet files")
	}
	const named = 20
	if len(others) > named {
		others = append(others[:named], fmt.Sprintf("%d more", len(others)-named))
	}
	if others != nil {
		notes = append(notes, "not read, since they are no Parquet parts: "+strings.Join(others, ", "))
	}
	return paths, notes, err
}

// refuseTableFormat refuses the root of a table that keeps replaced rows.
func refuseTableFormat(folder string) error {
	for _, format := range tableformat.All() {
		found, _ := fs.Glob(os.DirFS(folder), path.Join(format.Folder, format.Files)) // the patterns are well formed
		if found != nil {
			return format.Refusal(folder)
		}
	}
	return nil
}

// checkParents looks for the root of such a table above a partition or a data folder.
func checkParents(folder string) error {
	folder, err := filepath.Abs(folder)
	for parent := filepath.Dir(folder); err == nil && parent != folder; folder, parent = parent, filepath.Dir(parent) {
		err = refuseTableFormat(parent)
	}
	return err
}
