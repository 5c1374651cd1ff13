// Package migrations holds the ledger's schema as numbered SQL files. A file
// never changes once released: each change is a new one.
package migrations

import (
	"embed"
	"io/fs"
)

//go:embed *.sql
var files embed.FS

// Files returns the migrations, in goose's format.
func Files() fs.FS { return files }
