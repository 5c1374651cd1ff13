//go:build cgo

package sqlite

import _ "github.com/mattn/go-sqlite3" // registers the driver

const driver = "sqlite3"

func forDriver(parameters string) string { return parameters }
