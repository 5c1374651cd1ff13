//go:build !windows

package web

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

const notInNames = `/\`

// hasEnded reports whether the process that made a folder is gone.
func hasEnded(owner int, _ fs.FileInfo) bool {
	process, err := os.FindProcess(owner)
	return err == nil && errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}
