package kernel

import (
	"encoding/binary"
	"math/bits"
)

// Tiles is a bit matrix, stored so that one vector load gives eight columns of 32 rows: the
// columns 8p to 8p+7 of row r are the bits of Bytes[p*Stride+r]. Those bytes of all rows are plane p.
// It has at most MaxSize rows and columns. What lies past the last row or column is undefined.
//
// A mask over rows or columns has a bit for each, and no bit set past the last. A list
// with an entry for each row must hold Padded(Rows) entries. AVX-512 uses the loops of AVX2.
type Tiles struct {
	Bytes                 []byte
	Rows, Columns, Stride int
}

// panel is how many rows a vector covers.
const panel = 32

// Padded rounds a number of rows up to whole words of a mask.
func Padded(rows int) int { return (rows + 63) &^ 63 }

func (t *Tiles) planes() int { return (t.Columns + 7) / 8 }

func (t *Tiles) panels() int { return (t.Rows + panel - 1) / panel }

// Reset gives t a new shape and leaves its content undefined.
func (t *Tiles) Reset(rows, columns int) {
	// Keep writes up to eight rows past the last. An odd number of panels spreads the planes over the sets of the cache.
	t.Rows, t.Columns, t.Stride = rows, columns, Padded(rows)+panel

	// Transpose writes four planes at a time.
	if size := t.Stride * (t.planes() + 4); size > len(t.Bytes) {
		t.Bytes = make([]byte, size+size/4)
	}
}

// SetRow fills a row from flags, which has a 0 or a 1 for each column, and is padded to whole planes.
func (t *Tiles) SetRow(row int, flags []byte) {
	for plane := range t.planes() {
		t.Bytes[plane*t.Stride+row] = lowBits(binary.LittleEndian.Uint64(flags[8*plane:]))
	}
}

// SetPlane fills a plane from eight columns. In a word of those, row r is the bit that Interleaved gives.
func (t *Tiles) SetPlane(plane int, columns *[8][]uint64) {
	bytes := t.Bytes[plane*t.Stride:]
	for w := range Padded(t.Rows) / 64 {
		a, b, c, d := columns[0][w], columns[1][w], columns[2][w], columns[3][w]
		e, f, g, h := columns[4][w], columns[5][w], columns[6][w], columns[7][w]

		a, b = exchange(a, b, 0x5555555555555555, 1)
		c, d = exchange(c, d, 0x5555555555555555, 1)
		e, f = exchange(e, f, 0x5555555555555555, 1)
		g, h = exchange(g, h, 0x5555555555555555, 1)
		a, c = exchange(a, c, 0x3333333333333333, 2)
		b, d = exchange(b, d, 0x3333333333333333, 2)
		e, g = exchange(e, g, 0x3333333333333333, 2)
		f, h = exchange(f, h, 0x3333333333333333, 2)
		a, e = exchange(a, e, 0x0f0f0f0f0f0f0f0f, 4)
		b, f = exchange(b, f, 0x0f0f0f0f0f0f0f0f, 4)
		c, g = exchange(c, g, 0x0f0f0f0f0f0f0f0f, 4)
		d, h = exchange(d, h, 0x0f0f0f0f0f0f0f0f, 4)

		rows := bytes[64*w:][:64]
		binary.LittleEndian.PutUint64(rows[0:], a)
		binary.LittleEndian.PutUint64(rows[8:], b)
		binary.LittleEndian.PutUint64(rows[16:], c)
		binary.LittleEndian.PutUint64(rows[24:], d)
		binary.LittleEndian.PutUint64(rows[32:], e)
		binary.LittleEndian.PutUint64(rows[40:], f)
		binary.LittleEndian.PutUint64(rows[48:], g)
		binary.LittleEndian.PutUint64(rows[56:], h)
	}
}

// Interleaved returns the bit of a row in a word for SetPlane, which is quicker in this order.
func Interleaved(row int) uint64 { return 1 << (row&7<<3 | row>>3&7) }

// exchange swaps the bits of a mask in high with those that lie distance above them in low.
func exchange(low, high, mask uint64, distance uint) (uint64, uint64) {
	differ := (low>>distance ^ high) & mask
	return low ^ differ<<distance, high ^ differ
}

// lowBits collects the lowest bit of each of eight bytes.
func lowBits(eight uint64) byte { return byte(eight & 0x0101010101010101 * 0x0102040810204080 >> 56) }

// Word returns the columns 64w to 64w+63 of a row.
func (t *Tiles) Word(row, w int) (word uint64) {
	for plane := 8 * w; plane < min(8*w+8, t.planes()); plane++ {
		word |= uint64(t.Bytes[plane*t.Stride+row]) << (plane % 8 * 8)
	}
	return word
}

// Without sets dst to the rows of the mask src that lack a column, and returns their number.
func (k Kernel) Without(dst, src []uint64, t *Tiles, column int) (left int) {
	words := Padded(t.Rows) / 64
	dst, src = dst[:words], src[:words]
	plane := t.Bytes[column/8*t.Stride:][:64*words]
	if k != Go {
		return withoutAVX2(&dst[0], &src[0], &plane[0], words, 7-column%8)
	}

	for w, word := range src {
		for at := 0; at < 64; at += 8 {
			word &^= uint64(lowBits(binary.LittleEndian.Uint64(plane[64*w+at:])>>(column%8))) << at
		}
		dst[w] = word
		left += bits.OnesCount64(word)
	}
	return left
}

// Keep fills dst with the rows of src that a mask names, which are kept in number.
func (k Kernel) Keep(dst, src *Tiles, rows []uint64, kept int) {
	dst.Reset(kept, src.Columns)
	rows = rows[:Padded(src.Rows)/64]
	if k != Go {
		keepBMI2(&dst.Bytes[0], dst.Stride, &src.Bytes[0], src.Stride, src.planes(), &rows[0], 8*len(rows))
		return
	}

	for plane := range src.planes() {
		from, to := src.Bytes[plane*src.Stride:], dst.Bytes[plane*dst.Stride:][:0]
		for w, word := range rows {
			for ; word != 0; word &= word - 1 {
				to = append(to, from[64*w+bits.TrailingZeros64(word)])
			}
		}
	}
}

// Transpose fills dst with src, its rows turned into columns.
func (k Kernel) Transpose(dst, src *Tiles) {
	dst.Reset(src.Columns, src.Rows)
	if k != Go {
		transposeAVX2(&dst.Bytes[0], dst.Stride, &src.Bytes[0], src.Stride, src.planes(), src.panels())
		return
	}

	for plane := range src.planes() {
		for across := range dst.planes() {
			tile := binary.LittleEndian.Uint64(src.Bytes[plane*src.Stride+8*across:])
			tile = swapBits(tile, 0x00aa00aa00aa00aa, 7)
			tile = swapBits(tile, 0x0000cccc0000cccc, 14)
			tile = swapBits(tile, 0x00000000f0f0f0f0, 28)
			binary.LittleEndian.PutUint64(dst.Bytes[across*dst.Stride+8*plane:], tile)
		}
	}
}

// swapBits exchanges the bits of a mask with those that lie distance above them.
func swapBits(word, mask uint64, distance uint) uint64 {
	differ := (word ^ word>>distance) & mask
	return word ^ differ ^ differ<<distance
}

// Count sets counts[r], for each row r of one mask, to how many columns of another mask it has.
func (k Kernel) Count(counts []uint16, t *Tiles, rows, columns []uint64) {
	counts, rows, columns = counts[:Padded(t.Rows)], rows[:Padded(t.Rows)/64], columns[:Padded(t.Columns)/64]
	if k != Go {
		countAVX2(&counts[0], &t.Bytes[0], t.Stride, t.planes(), t.panels(), &rows[0], &columns[0], &nibbleMasks)
		return
	}

	// A byte of totals holds the count of a row over this many planes.
	const planesInByte = 31
	clear(counts)
	for first := 0; first < t.Rows; first += 8 {
		for from := 0; from < t.planes() && maskByte(rows, first/8) != 0; from += planesInByte {
			var totals uint64
			for plane := from; plane < min(from+planesInByte, t.planes()); plane++ {
				tile := binary.LittleEndian.Uint64(t.Bytes[plane*t.Stride+first:])
				totals += countInBytes(tile & (maskByte(columns, plane) * 0x0101010101010101))
			}
			for row := range 8 {
				counts[first+row] += uint16(totals >> (8 * row) & 0xff)
			}
		}
	}
}

func maskByte(mask []uint64, at int) uint64 { return mask[at>>3] >> (at & 7 * 8) & 0xff }

// countInBytes replaces each byte by the number of its bits.
func countInBytes(word uint64) uint64 {
	word -= word >> 1 & 0x5555555555555555
	word = word&0x3333333333333333 + word>>2&0x3333333333333333
	return (word + word>>4) & 0x0f0f0f0f0f0f0f0f
}

// nibbleMasks has for each byte its low half and its high half, each repeated four times.
var nibbleMasks = func() (masks [256][2]uint32) {
	for b := range uint32(256) {
		masks[b] = [2]uint32{b & 15 * 0x01010101, b >> 4 * 0x01010101}
	}
	return masks
}()

// Sift goes through the open rows. It closes those whose count is above spare, and moves those whose count is 0
// from open to free. It returns how many stay open, how many it freed, and the first row with the highest count.
// Afterwards the count of a row is 0 unless it is open.
func (k Kernel) Sift(counts []uint16, open, free []uint64, rows, spare int) (kept, freed, busiest int) {
	counts, open, free = counts[:Padded(rows)], open[:Padded(rows)/64], free[:Padded(rows)/64]
	if k != Go {
		return siftAVX2(&counts[0], &open[0], &free[0], (rows+panel-1)/panel, spare)
	}

	most := uint16(0)
	for row, count := range counts {
		bit := open[row>>6] & (1 << (row & 63))
		switch {
		case bit == 0 || int(count) > spare:
			open[row>>6] &^= bit
			counts[row] = 0
		case count == 0:
			open[row>>6] &^= bit
			free[row>>6] |= bit
			freed++
		default:
			kept++
			if count > most {
				most, busiest = count, row
			}
		}
	}
	return kept, freed, busiest
}
