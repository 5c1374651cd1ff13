package value

import (
	"errors"
	"strconv"
	"testing"
	"time"
)

func FuzzValues(f *testing.F) {
	f.Add("$1,200.50", "02-MAY-24")
	f.Add("１２", "2024-01-02T10:00Z")
	f.Fuzz(func(t *testing.T, a, b string) {
		number, _ := ReadNumber(Normal(a))
		for _, plain := range []string{number.Point, number.Comma} {
			if _, err := strconv.ParseFloat(plain, 64); errors.Is(err, strconv.ErrSyntax) && plain != "" {
				t.Fatalf("%q reads as %q", a, plain)
			}
		}

		members := Members("{" + Member(a) + "|" + Member(b) + "}")
		if len(members) != 2 || members[0].Text != a || members[1].Text != b {
			t.Fatalf("%q and %q come back as %v", a, b, members)
		}
	})
}

func TestDaysThatNeedNoColumn(t *testing.T) {
	for text, want := range map[string]string{
		"20240306": "2024-03-06", "20240306T101500Z": "2024-03-06", "20240306101500": "2024-03-06",
		"06MAR2024": "2024-03-06", "6mar24": "2024-03-06", "06MAR2024:10:15:00.000": "2024-03-06",
		"02-MAY-24": "2024-05-02", "7 Jan 85": "1985-01-07",
		"20000000": "", "20240230": "", "12ABC2024": "", "31240306": "", "01/02/24": "", "2013-04": "",
	} {
		got := ""
		if date, sure := sureDay(text); sure {
			got = time.Unix(date.First*SecondsPerDay, 0).UTC().Format(time.DateOnly)
		}
		if got != want {
			t.Errorf("%s is read as %q, want %q", text, got, want)
		}
	}
}
