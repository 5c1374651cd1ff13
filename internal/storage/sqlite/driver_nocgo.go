//go:build !cgo

package sqlite

import (
	"net/url"

	_ "modernc.org/sqlite" // registers the driver
)

const driver = "sqlite"

// defaultBusyTimeout is the milliseconds for which go-sqlite3 waits for a lock. This driver would not wait.
const defaultBusyTimeout = "5000"

// forDriver turns the parameters of go-sqlite3 that stand for pragmas into those pragmas.
func forDriver(parameters string) string {
	query, _ := url.ParseQuery(parameters) // they are constants of this program
	if !query.Has("_busy_timeout") {
		query.Set("_busy_timeout", defaultBusyTimeout)
	}

	for _, pragma := range []string{"busy_timeout", "journal_mode", "synchronous", "query_only"} {
		if name := "_" + pragma; query.Has(name) {
			query.Add("_pragma", pragma+"("+query.Get(name)+")")
			query.Del(name)
		}
	}
	return query.Encode()
}
