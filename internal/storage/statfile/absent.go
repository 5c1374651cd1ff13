//go:build !(((linux || darwin) && (amd64 || arm64)) || (windows && amd64))

package statfile

import "io"

// Available reports why the library cannot be used.
func Available() error { return errAbsent }

// Read fails on this system.
func Read(string, Format, Options) (*File, error) { return nil, errAbsent }

// Write fails on this system.
func Write(io.Writer, Format, []*Column) ([]string, error) { return nil, errAbsent }
