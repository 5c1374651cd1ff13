// Package index lists, counts, scrambles and visits the numbers from 0 to n-1, and sums what they index.
package index

import (
	"math/bits"
	"sync"
	"sync/atomic"
)

// Sequence returns 0, 1, …, n-1.
func Sequence(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// Mix scrambles two numbers into one, to break ties without favouring any row.
func Mix(a, b uint64) uint64 {
	hash := (a*0x9E3779B97F4A7C15 ^ b) * 0xBF58476D1CE4E5B9
	return (hash ^ hash>>31) * 0x94D049BB133111EB
}

// ForEach calls work for 0, 1, …, n-1 on several threads, and says which of them each call is on.
func ForEach(threads, n int, work func(thread, i int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for thread := range min(threads, n) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				work(thread, i)
			}
		})
	}
	group.Wait()
}

// Sum adds numbers from the first to the last, which gives the same bits on every processor.
func Sum(numbers []float64) (total float64) {
	for _, number := range numbers {
		total += number
	}
	return total
}

// Counts says how often each number below n occurs in a list.
func Counts(list []uint32, n int) []int {
	counts := make([]int, n)
	for _, number := range list {
		counts[number]++
	}
	return counts
}

// Through returns the entries of numbering at the given places.
func Through(numbering, places []int32) []int32 {
	numbers := make([]int32, len(places))
	for i, place := range places {
		numbers[i] = numbering[place]
	}
	return numbers
}

// Holders says how many of the sets hold each number below n.
func Holders(sets [][]int32, n int) []int {
	holders := make([]int, n)
	for _, set := range sets {
		for _, number := range set {
			holders[number]++
		}
	}
	return holders
}

// AppendMasked appends the entries of a list that a mask names. Dst may be the start of the list.
func AppendMasked[T int32 | float32](dst, list []T, mask []uint64) []T {
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, list[w<<6+bits.TrailingZeros64(word)])
		}
	}
	return dst
}
