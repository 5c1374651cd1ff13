package digest

import (
	"testing"

	"github.com/kithdata/kith/ingest"
)

func TestSpellingsOfOneNumberHashAlike(t *testing.T) {
	texts := []string{"4", "4.0", "4.00", "40", "40.0", "4.05", "4.050", "400", "0", "0.0"}
	sameAsLast := []bool{false, true, true, false, true, false, true, false, false, true}
	column := &ingest.Column{Values: texts}
	for code := range texts {
		column.Codes = append(column.Codes, uint32(code))
	}

	rows := Rows(&ingest.Table{Columns: []*ingest.Column{column}})
	for row := 1; row < len(rows); row++ {
		if (rows[row] == rows[row-1]) != sameAsLast[row] {
			t.Errorf("%s and %s hash alike: %v", texts[row-1], texts[row], !sameAsLast[row])
		}
	}
}

func TestTheSumInLedgersStaysTheSame(t *testing.T) {
	const released = 0x6641a37f1fec8052 // as the releases so far compute it
	column := &ingest.Column{Values: []string{"4.0", "nurse"}, Codes: []uint32{0, 1, 0}}
	if sum := SumAsWritten(&ingest.Table{Columns: []*ingest.Column{column, column}}); sum != released {
		t.Errorf("the sum is %#x, and ledgers hold %#x", sum, uint64(released))
	}
}
