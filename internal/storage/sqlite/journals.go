package sqlite

import (
	"cmp"
	"database/sql"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/kithdata/kith/internal/storage/tree"
)

// Journals lists the files beside a database that SQLite would read as part of it.
func Journals(path string) (found []string) {
	for _, ending := range []string{"-wal", "-journal"} {
		if info, err := os.Stat(path + ending); err == nil && info.Size() > 0 {
			found = append(found, path+ending)
		}
	}
	return found
}

// OpenInput opens a database so that nothing is written to it or beside it. Call done after closing it.
// SQLite must write to take in a journal, so a database that has one is read from a private copy.
func OpenInput(path string) (db *sql.DB, done func(), err error) {
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, nil, err
	}
	const readOnly = "mode=ro&_query_only=1"
	journals := Journals(path)
	if journals == nil {
		options := readOnly
		if inWALMode(path) {
			options += "&immutable=1"
		}
		db, err = Open(path, options)
		return db, func() {}, err
	}
	// A database that is in use has its shared memory already, and a copy of it could be torn.
	if _, err := os.Stat(path + "-shm"); err == nil {
		db, err = Open(path, readOnly)
		if err == nil && db.QueryRow("SELECT count(*) FROM sqlite_master").Scan(new(int)) == nil {
			return db, func() {}, nil
		}
		if err == nil {
			_ = db.Close()
		}
	}
	folder, err := os.MkdirTemp("", "kith-input-")
	if err != nil {
		return nil, nil, err
	}
	done = func() { _ = tree.Remove(folder) }
	for _, name := range append(journals, path) {
		err = cmp.Or(err, copyFile(name, filepath.Join(folder, filepath.Base(name))))
	}
	if err == nil {
		db, err = Open(filepath.Join(folder, filepath.Base(path)), "_query_only=1")
	}
	if err != nil {
		done()
	}
	return db, done, err
}

func inWALMode(path string) bool {
	const versionAt = 18
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	version := []byte{0}
	_, _ = file.ReadAt(version, versionAt) // a short file is no database
	return version[0] == 2
}

func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	out, err := os.Create(to)
	if err != nil {
		return errors.Join(err, in.Close())
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, in.Close(), out.Close())
}
