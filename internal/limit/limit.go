// Package limit holds the sizes past which kith refuses an input, and the
// errors that name them.
package limit

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The defaults of --max-cell, --max-columns and --max-memory.
const (
	Cell    = 1 << 20
	Columns = 100_000
	Memory  = 8 << 30
)

// ErrMemory marks work that would not fit --max-memory.
var ErrMemory = errors.New("raise the limit with --max-memory")

// Check returns an error that wraps ErrMemory if need bytes exceed allowed.
// Need is a float so that a product of claimed sizes cannot overflow.
func Check(what string, need float64, allowed int64) error {
	if need <= float64(allowed) {
		return nil
	}
	return fmt.Errorf("%s needs more than the memory limit of %s; %w", what, Format(allowed), ErrMemory)
}

// CellError reports a cell longer than allowed.
func CellError(allowed int) error {
	return fmt.Errorf("a cell is longer than the limit of %s; raise it with --max-cell", Format(int64(allowed)))
}

// ColumnsError reports more columns than allowed.
func ColumnsError(allowed int) error {
	return fmt.Errorf("more columns than the limit of %d; raise it with --max-columns", allowed)
}

// Format writes a size in the largest binary unit that fits.
func Format(bytes int64) string {
	size, unit := float64(bytes), "bytes"
	for _, next := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if size < 1024 {
			break
		}
		size, unit = size/1024, next
	}
	return strconv.FormatFloat(math.Round(size*10)/10, 'f', -1, 64) + " " + unit
}

// Parse reads a size such as 512MiB, 2G or 1.5GB.
func Parse(text string) (int64, error) {
	lower := strings.ToLower(strings.TrimSpace(text))
	digits := strings.TrimRight(lower, "kmgtib ")
	unit, known := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
		"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	}[strings.TrimSpace(lower[len(digits):])]
	number, err := strconv.ParseFloat(digits, 64)
	size := number * unit
	if err != nil || !known || math.IsNaN(size) || size < 1 || size > 1<<60 {
		return 0, fmt.Errorf("%q is not a size; write it like 512MiB or 2GiB", text)
	}
	return int64(size), nil
}
