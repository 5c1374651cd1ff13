package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// matrix is a random Tiles, its cells, and a mask over each side.
type matrix struct {
	*Tiles
	cells         [][]byte
	rows, columns []uint64
}

func randomMask(random *rand.Rand, size int) []uint64 {
	mask := make([]uint64, Padded(size)/64)
	share := random.Float64()
	for i := random.IntN(size); i < size; i++ { // the first panels are often empty
		if random.Float64() < share {
			mask[i/64] |= 1 << (i % 64)
		}
	}
	return mask
}

func members(mask []uint64) (list []int) {
	for i := range 64 * len(mask) {
		if mask[i/64]>>(i%64)&1 == 1 {
			list = append(list, i)
		}
	}
	return list
}

// randomMatrix is now and then wide and full enough to overflow the sums of one chunk of planes.
func randomMatrix(random *rand.Rand) matrix {
	rows, columns, density := 1+random.IntN(200), 1+random.IntN(300), random.Float64()
	if random.IntN(20) == 0 {
		columns, density = 2500, 1
	}

	m := matrix{Tiles: &Tiles{}, rows: randomMask(random, rows), columns: randomMask(random, columns)}
	m.Reset(rows, columns)
	for i := range m.Bytes {
		m.Bytes[i] = byte(random.Uint32())
	}
	for row := range rows {
		flags := slices.Repeat([]byte{1}, Padded(columns))
		for column := range columns {
			if random.Float64() >= density {
				flags[column] = 0
			}
		}
		m.SetRow(row, flags)
		m.cells = append(m.cells, flags)
	}
	return m
}

func (t *Tiles) cell(row, column int) byte { return byte(t.Word(row, column/64) >> (column % 64) & 1) }

func eachMatrix(check func(k Kernel, m matrix, random *rand.Rand)) {
	for _, k := range Supported() {
		random := rand.New(rand.NewPCG(5, 5))
		for range 200 {
			check(k, randomMatrix(random), random)
		}
	}
}

func TestKeepAndTransposeMoveCells(t *testing.T) {
	eachMatrix(func(k Kernel, m matrix, _ *rand.Rand) {
		rows := members(m.rows)
		if len(rows) == 0 {
			return
		}

		var kept, turned Tiles
		k.Keep(&kept, m.Tiles, m.rows, len(rows))
		k.Transpose(&turned, &kept)
		for i, row := range rows {
			for column, want := range m.cells[row][:m.Columns] {
				if kept.cell(i, column) != want || turned.cell(column, i) != want {
					t.Fatalf("%v moves cell %d, %d of %d × %d wrongly", k, row, column, m.Rows, m.Columns)
				}
			}
		}
	})
}

func TestWithoutClosesTheRowsOfAColumn(t *testing.T) {
	eachMatrix(func(k Kernel, m matrix, random *rand.Rand) {
		column := random.IntN(m.Columns)
		want := slices.DeleteFunc(members(m.rows), func(row int) bool { return m.cells[row][column] == 1 })

		got := make([]uint64, len(m.rows))
		if left := k.Without(got, m.rows, m.Tiles, column); left != len(want) || !slices.Equal(members(got), want) {
			t.Fatalf("%v leaves %d rows, %v, want %v", k, left, members(got), want)
		}
	})
}

func TestCountAndWeighSumRows(t *testing.T) {
	eachMatrix(func(k Kernel, m matrix, random *rand.Rand) {
		columns := members(m.columns)
		weights := make([]uint16, Padded(m.Columns))
		for _, column := range columns {
			weights[column] = uint16(min(MaxWeight, random.IntN(2*MaxWeight)))
		}

		counts, sums := make([]uint16, Padded(m.Rows)), slices.Repeat([]int32{7}, Padded(m.Rows))
		k.Count(counts, m.Tiles, m.rows, m.columns)
		(&Sharing{Kernel: k}).Weigh(sums, m.Tiles, m.rows, weights)
		for _, row := range members(m.rows) {
			count, sum := uint16(0), int32(0)
			for _, column := range columns {
				count += uint16(m.cells[row][column])
				sum += int32(m.cells[row][column]) * int32(weights[column])
			}
			if counts[row] != count || sums[row] != sum {
				t.Fatalf("%v gives count %d and sum %d, want %d and %d", k, counts[row], sums[row], count, sum)
			}
		}
	})
}

// sharingRound runs Sift and each loop of Sharing once, and lists all that they give.
func sharingRound(k Kernel, seed uint64) (results []float64) {
	random := rand.New(rand.NewPCG(seed, 6))
	rows := 1 + random.IntN(200)
	open, free := randomMask(random, rows), make([]uint64, Padded(rows)/64)
	counts, sums, demands := make([]uint16, Padded(rows)), make([]int32, Padded(rows)), make([]float32, Padded(rows))
	for row := range counts {
		counts[row], sums[row], demands[row] = uint16(random.IntN(30)), random.Int32N(1<<random.IntN(20)), random.Float32()
	}

	s := &Sharing{Kernel: k}
	pulls, inverses := make([]uint16, Padded(rows)), make([]uint16, Padded(rows))
	kept, freed, busiest := k.Sift(counts, open, free, rows, random.IntN(35))
	s.Pulls(pulls, demands, counts, rows, float32(int(1)<<random.IntN(16)))
	s.Invert(inverses, sums, open, rows, 1<<20)
	logarithms := s.Shares(sums, demands, pulls, counts, rows, 0.001)
	cut, total := s.Cut(sums, rows, kept/2, random.Int32N(100), random.Int32N(1000))

	returned := []int{kept, freed, busiest, logarithms, int(cut), total}
	for _, number := range slices.Concat(members(open), members(free), returned) {
		results = append(results, float64(number))
	}
	for row := range rows {
		results = append(results, float64(counts[row]), float64(pulls[row]), float64(inverses[row]))
		results = append(results, float64(sums[row]), float64(demands[row]))
	}
	return results
}

func TestSharingKernelsAgree(t *testing.T) {
	for _, k := range Supported()[1:] {
		for seed := range uint64(2000) {
			if !slices.Equal(sharingRound(k, seed), sharingRound(Go, seed)) {
				t.Fatalf("%v differs from plain Go with seed %d", k, seed)
			}
		}
	}
}

func BenchmarkTiles(b *testing.B) {
	var t, turned Tiles
	t.Reset(128, 192)
	all := slices.Repeat([]uint64{math.MaxUint64}, 3)
	counts, weights, sums := make([]uint16, 128), make([]uint16, 192), make([]int32, 128)
	for _, k := range Supported() {
		sharing := &Sharing{Kernel: k}
		for name, run := range map[string]func(){
			"Count":     func() { k.Count(counts, &t, all, all) },
			"Weigh":     func() { sharing.Weigh(sums, &t, all, weights) },
			"Transpose": func() { k.Transpose(&turned, &t) },
		} {
			b.Run(name+"/"+k.String(), func(b *testing.B) {
				for b.Loop() {
					run()
				}
			})
		}
	}
}
