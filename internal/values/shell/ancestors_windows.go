package shell

import (
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/windows"
)

// ancestors names the programs that started this one, the nearest first.
var ancestors = sync.OnceValue(func() (names []string) {
	running := processes()

	for number := uint32(os.Getppid()); ; {
		process, isRunning := running[number]
		if !isRunning {
			return names
		}
		names = append(names, windows.UTF16ToString(process.ExeFile[:]))

		delete(running, number) // Windows uses numbers again, so parents may form a circle
		number = process.ParentProcessID
	}
})

// processes lists those that run, by their numbers. It is empty if Windows will not say.
func processes() map[uint32]windows.ProcessEntry32 {
	snapshot, err := windows.CreateToolhelp32Snapshot(windows.TH32CS_SNAPPROCESS, 0)
	if err != nil {
		return nil
	}
	defer func() { _ = windows.CloseHandle(snapshot) }() // only read

	running := map[uint32]windows.ProcessEntry32{}
	entry := windows.ProcessEntry32{Size: uint32(unsafe.Sizeof(windows.ProcessEntry32{}))}
	for err = windows.Process32First(snapshot, &entry); err == nil; err = windows.Process32Next(snapshot, &entry) {
		running[entry.ProcessID] = entry
	}
	return running
}
