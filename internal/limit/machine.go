package limit

import (
	"os"
	"regexp"
	"strconv"
)

// DefaultMemory is Memory, or half of what Linux lets this process use if that is less.
func DefaultMemory() int64 {
	allowed := int64(Memory)
	for _, source := range []struct {
		path, pattern string
		unit          int64
	}{
		{"/proc/meminfo", `MemTotal: +(\d+)`, 1024},
		{"/proc/self/limits", `Max address space +(\d+)`, 1},
		{"/proc/self/limits", `Max data size +(\d+)`, 1},
		{"/sys/fs/cgroup/memory.max", `^(\d+)`, 1},
		{"/sys/fs/cgroup/memory/memory.limit_in_bytes", `^(\d+)`, 1},
	} {
		text, _ := os.ReadFile(source.path) // other systems have none of these
		if match := regexp.MustCompile(source.pattern).FindSubmatch(text); match != nil {
			if size, err := strconv.ParseInt(string(match[1]), 10, 64); err == nil {
				allowed = min(allowed, size/2*source.unit)
			}
		}
	}
	return allowed
}
