package web

import (
	"errors"
	"io/fs"
	"time"

	"golang.org/x/sys/windows"
)

const notInNames = `/\:*?"<>|`

// fileTimeStep is how coarsely a file system may keep the time of a folder.
const fileTimeStep = 2 * time.Second

// hasEnded reports whether the process that made a folder is gone.
func hasEnded(owner int, folder fs.FileInfo) bool {
	process, err := windows.OpenProcess(
		windows.PROCESS_QUERY_LIMITED_INFORMATION|windows.SYNCHRONIZE,
		false,
		uint32(owner),
	)
	if err != nil {
		return errors.Is(err, windows.ERROR_INVALID_PARAMETER) // no process has this number
	}
	defer func() { _ = windows.CloseHandle(process) }() // only read

	if state, _ := windows.WaitForSingleObject(process, 0); state == windows.WAIT_OBJECT_0 {
		return true
	}

	// Windows soon gives a number to another process. One that started after the folder last changed did not make it.
	var started, unused windows.Filetime
	err = windows.GetProcessTimes(process, &started, &unused, &unused, &unused)
	return err == nil && time.Unix(0, started.Nanoseconds()).After(folder.ModTime().Add(fileTimeStep))
}
