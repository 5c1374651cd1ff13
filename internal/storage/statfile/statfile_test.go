package statfile

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"
)

func TestFormatsThatMeanDates(t *testing.T) {
	for _, c := range []struct {
		format  Format
		display string
		number  float64
		want    string
	}{
		{SAS, "date9", 22008, "2020-04-03"},
		{SAS, "DTDATE9.", 1901491200, "2020-04-03 00:00:00"},
		{SAS, "e8601da10", -1, "1959-12-31"},
		{SAS, "YEAR4", 22008, "2020-04-03"},
		{SAS, "DEUDFDE9", 22008, "2020-04-03"},
		{SAS, "time8", 129600, "36:00:00"},
		{SAS, "YEARGRP", 3, ""},
		{Stata, "%tw", 53, "1961-01-08"},
		{Stata, "%tm", -1, "1959-12-01"},
		{Stata, "%tcHH:MM_DD/NN/CCYY", 1500, "1960-01-01 00:00:01.5"},
		{SPSS, "DATETIME24.3", 13923482401.001, "2024-01-01 10:00:01.001"},
		{SPSS, "EDATE10", 86400, "1582-10-15"},
	} {
		got := ""
		if clock := c.format.clockOf(c.display); clock != nil {
			got = clock.text(c.number)
			if back, ok := clock.number(got); !ok || back != c.number {
				t.Errorf("%s as %s is written back as %v", got, c.display, back)
			}
		}
		if got != c.want {
			t.Errorf("%v as %s is %q, want %q", c.number, c.display, got, c.want)
		}
	}
}

func record(text string) string { return text + strings.Repeat(" ", recordSize-len(text)) }

// FuzzSAS sends any bytes through what kith itself reads of SAS's files, and any number through each clock.
func FuzzSAS(f *testing.F) {
	table := record(
		headerOpening+"MEMBER",
	) + record(
		"",
	) + record(
		"SAS     A",
	) + record(
		headerOpening+"OBS",
	) + record(
		"row",
	)
	f.Add([]byte(record(headerOpening+"LIBRARY")+record("")+record("")+table+table), 22008.5, "date9")

	paged := make([]byte, 2048)
	paged[37], paged[197], paged[201], paged[1024+20], paged[1024+24] = 1, 4, 4, 1, 100
	copy(paged[1024+100:], "\xf7\xf7\xf7\xf7")
	f.Add(paged, -1e15, "%tw")

	f.Fuzz(func(t *testing.T, data []byte, number float64, display string) {
		deletedRows(bytes.NewReader(data))

		members, _ := listMembers(bytes.NewReader(data))
		for _, m := range members {
			alone, err := io.ReadAll(m.alone())
			if err != nil || !bytes.HasSuffix(alone, data[m.start:m.end]) {
				t.Fatalf("the table from %d to %d reads as %q, %v", m.start, m.end, alone, err)
			}
			_ = m.checkEnd(int64(len(display)))
		}

		for format := range namings {
			if c := format.clockOf(display); c != nil && c.periods == 0 && !c.hides(number) && c.text(number) != "" {
				back, ok := c.number(c.text(number))
				if !ok || math.Abs(back-number)*c.seconds > 1e-3 {
					t.Fatalf("%v as %s is %q, and comes back as %v", number, display, c.text(number), back)
				}
			}

			name, _ := format.legal(strings.ToValidUTF8(display, ""))
			if again, _ := format.legal(name); again != name {
				t.Fatalf("%q becomes %q, which %s cannot hold", display, name, format)
			}
		}
	})
}
