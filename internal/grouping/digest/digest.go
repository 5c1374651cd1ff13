// Package digest hashes the content of a table, whatever its format and the order
// of its rows, and draws a secret order of rows from that hash.
package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/value"
)

// Rows returns a hash of each row. A null and a blank hash alike, and so do 4 and 4.0,
// so that a data frame and its CSV file get the same draw.
func Rows(table *ingest.Table) []uint64 { return hashRows(table, value.WithoutTrailingZeros) }

func hashRows(table *ingest.Table, spell func(string) string) []uint64 {
	rows := make([]uint64, table.Rows())
	for _, column := range table.Columns {
		values := make([]uint64, len(column.Values))
		for code := range values {
			values[code] = xxh3.HashString(spell(column.Text(uint32(code))))
		}
		for row, code := range column.Codes {
			rows[row] = index.Mix(rows[row], values[code])
		}
	}
	return rows
}

// Sum hashes a table. The sums of its batches add up to that of the whole.
func Sum(table *ingest.Table) uint64 { return add(Rows(table)) }

// SumAsWritten is Sum with each cell as it is spelled. Ledgers hold it, so it must never change.
func SumAsWritten(table *ingest.Table) uint64 {
	return add(hashRows(table, func(text string) string { return text }))
}

func add(rows []uint64) (sum uint64) {
	for _, row := range rows {
		sum += row ^ row>>32
	}
	return sum
}

// Key is the secret of a draw. Whoever lacks the input cannot compute it.
type Key [32]byte

// NewKey combines a seed with the hash of an input.
func NewKey(seed, input uint64) Key {
	return sha256.Sum256(fmt.Appendf(nil, "kith draw %d %d", seed, input))
}

// Number returns a number that the key fixes.
func (k Key) Number() uint64 { return binary.LittleEndian.Uint64(k[:]) }

// Shuffle lists rows, given by their hashes, in a uniformly random order. It sorts them first, so
// that the same rows in other positions give the same draw.
func (k Key) Shuffle(hashes []uint64) []int32 {
	shift := bits.Len(uint(len(hashes)))
	sum := uint64(0)
	keys := make([]uint64, len(hashes))
	for row, hash := range hashes {
		keys[row] = hash>>shift<<shift | uint64(row)
		sum += hash
	}
	slices.Sort(keys)
	order := make([]int32, len(keys))
	for i, key := range keys {
		order[i] = int32(key & (1<<shift - 1))
	}
	random := rand.New(rand.NewChaCha8(sha256.Sum256(binary.LittleEndian.AppendUint64(k[:], sum))))
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}
