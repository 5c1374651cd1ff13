// Package atomicfile writes a file that appears whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"
)

// File is being written, and has no name yet or only a hidden one.
type File struct {
	*os.File
	path    string
	force   bool
	interim string // its hidden name, if it has one
	done    bool
}

// Create starts the file that Commit names path. It refuses to replace one of
// the inputs, or to land in one that is a folder, and replaces another file only if force is set.
func Create(path string, force bool, inputs ...string) (*File, error) {
	if path == "-" || path == "" {
		return nil, errors.New("the output needs a file name, so that it can appear whole or not at all")
	}
	if runtime.GOOS == "windows" && !isWindowsName(filepath.Base(path)) {
		return nil, fmt.Errorf("%s is no name for a file on Windows; avoid %s and devices such as NUL", path, notOnWindows)
	}

	existing, missing := os.Stat(path)
	folder, _ := os.Stat(filepath.Dir(path))
	for _, input := range inputs {
		info, err := os.Stat(input)
		if err == nil && (missing == nil && os.SameFile(info, existing) || folder != nil && os.SameFile(info, folder)) {
			return nil, fmt.Errorf("%s would change the input %s, which kith never does; choose another name", path, input)
		}
	}
	if missing == nil && !existing.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file; choose another name", path)
	}
	if _, err := os.Lstat(path); err == nil && !force {
		return nil, exists(path)
	}
	f := &File{path: path, force: force}
	var err error
	if f.File, err = createUnnamed(filepath.Dir(path)); err != nil {
		f.interim = f.hiddenName()
		f.File, err = os.OpenFile(f.interim, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err != nil {
		return nil, f.explain(err)
	}
	if missing == nil {
		_ = f.Chmod(existing.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

// notOnWindows are refused only by the last rename, after all the work. A colon would name a hidden stream of a file.
const notOnWindows = `<>:"|?*`

func isWindowsName(name string) bool {
	return !strings.ContainsAny(name, notOnWindows) && !strings.ContainsFunc(name, unicode.IsControl) &&
		filepath.IsLocal(name)
}

func exists(path string) error { return fmt.Errorf("%s exists already; replace it with --force", path) }

func (f *File) hiddenName() string {
	return filepath.Join(filepath.Dir(f.path), ".kith-"+rand.Text()+".tmp")
}

// explain puts the final name in place of the temporary one.
func (f *File) explain(err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	if err != nil {
		err = f.explain(err)
	}
	return n, err
}

// Writer returns f with only its Write method, so that every error has the final name.
func (f *File) Writer() io.Writer { return struct{ io.Writer }{f} }

// Commit syncs the file and gives it its name.
func (f *File) Commit() error {
	defer f.Discard()
	err := f.Sync()
	if err == nil {
		err = f.name()
	}
	if errors.Is(err, fs.ErrExist) {
		return exists(f.path)
	}
	if err != nil {
		return f.explain(err)
	}
	if folder, err := os.Open(filepath.Dir(f.path)); err == nil {
		_, _ = folder.Sync(), folder.Close() // not every system can sync a folder
	}
	return nil
}

func (f *File) name() error {
	if f.interim == "" && !f.force {
		return linkUnnamed(f.File, f.path)
	}
	if f.interim == "" {
		f.interim = f.hiddenName()
		if err := linkUnnamed(f.File, f.interim); err != nil {
			return err
		}
	}
	if err := f.Close(); err != nil {
		return err
	}
	if !f.force {
		// A link, unlike a rename, fails if the name was taken meanwhile.
		if err := os.Link(f.interim, f.path); err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return os.Rename(f.interim, f.path)
}

// Discard drops the file, unless it was committed. It may be called more than once.
func (f *File) Discard() {
	if !f.done {
		f.done = true
		_ = f.Close()
		if f.interim != "" {
			_ = os.Remove(f.interim) // gone already if it was renamed
		}
	}
}

// Write creates a file, lets fill write it, and commits it.
func Write(path string, force bool, fill func(io.Writer) error, inputs ...string) error {
	f, err := Create(path, force, inputs...)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f.Writer()); err != nil {
		return err
	}
	return f.Commit()
}
