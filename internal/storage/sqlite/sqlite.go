// Package sqlite opens SQLite files: with go-sqlite3, or in a build without cgo with modernc.org/sqlite.
package sqlite

import (
	"database/sql"
	"net/url"
	"path/filepath"
	"strings"
)

// Open opens the file at path on one connection. The URI parameters are spelled as go-sqlite3 takes them.
func Open(path, parameters string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		RawQuery: forDriver(parameters),
	}
	db, err := sql.Open(driver, address.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	return db, nil
}

// Quote makes any name safe as an identifier.
func Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
