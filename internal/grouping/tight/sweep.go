package tight

import "github.com/kithdata/kith/internal/kernel"

// sweeper measures one row against all of a list at once.
type sweeper struct {
	*Rows
	list         []int32
	stride       int
	laneColumns  []uint32
	pointColumns []float32
	valueColumns []uint32
}

// measures are the width of one row with each of a list, and their squared distances.
type measures struct {
	widths  []int32
	squares []float32
}

func (r *Rows) newSweeper(list []int32) *sweeper {
	s := &sweeper{
		Rows:   r,
		list:   list,
		stride: wholeVectors(len(list)) + kernel.Lanes,
	} // not a power of two, for the cache
	s.laneColumns = make([]uint32, s.stride*r.boxes.Used)
	s.pointColumns = make([]float32, s.stride*r.coordinates)
	s.valueColumns = make([]uint32, s.stride*r.changes.Used)
	for i, row := range list {
		for c, value := range r.Categories(row)[:r.changes.Used] {
			s.valueColumns[c*s.stride+i] = value
		}
		for lane, value := range r.Lanes(row)[:r.boxes.Used] {
			s.laneColumns[lane*s.stride+i] = value
		}
		for c, value := range r.Point(row)[:r.coordinates] {
			s.pointColumns[c*s.stride+i] = value
		}
	}
	return s
}

// sweep measures a row against the first n of the list. The widths lack the space's offset.
func (s *sweeper) sweep(m *measures, row int32, n int) {
	if len(m.widths) < s.stride {
		m.widths = make([]int32, s.stride)
		m.squares = make([]float32, s.stride)
	}
	s.boxes.Sweep(m.widths[:wholeVectors(n)], s.laneColumns, s.stride, s.Lanes(row))
	for i := 0; i < n && s.scalars != nil; i++ {
		m.widths[i] += s.scalarWidth(s.list[i:i+1], row)
	}

	squares := m.squares[:wholeVectors(n)]
	if s.coordinates > 0 {
		s.boxes.Kernel.SweepDistances(squares, s.pointColumns, s.stride, s.Point(row)[:s.coordinates])
	} else if s.changes.Used > 0 {
		clear(squares)
	}
	if s.changes.Used > 0 {
		s.mismatches.SweepMismatches(squares, s.valueColumns, s.stride, s.Categories(row))
	}
}

// column returns one lane of all rows of the list.
func (s *sweeper) column(lane int) []uint32 { return s.laneColumns[lane*s.stride:][:len(s.list)] }
