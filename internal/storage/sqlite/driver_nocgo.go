//go:build !cgo

package sqlite

import "errors"

func available() error {
	return errors.New(
		"this kith was built without cgo, so it has no SQLite; build it with a C compiler and CGO_ENABLED=1",
	)
}
