package value

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// SecondsPerDay holds for every day, since dates have no zone.
const SecondsPerDay = 86400

// Each pattern of a whole date has four groups: its three parts as written, and the time of day.
var (
	separatedDate = regexp.MustCompile(`^(\d{1,4}|[A-Za-z]{3,9})[-/. ] ?(\d{1,2}|[A-Za-z]{3,9})[-/.,]? ?\b(\d{1,4})` +
		`(?:(?:T|,? )(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?(?i:[AP]M))?) ?(?i:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$`)
	compactDate = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:T?((?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?)Z?)?$`)
	sasDate     = regexp.MustCompile(`^(\d\d?)([A-Za-z]{3})(\d\d|\d{4})(?:[: ](\d\d?:\d\d(?::\d\d(?:\.\d+)?)?))?$`)

	// A month may have a mark for its unknown day, as clinical data writes it.
	yearAndMonth = regexp.MustCompile(`^((?:18|19|20)\d\d)[-/](\d\d|[A-Za-z]{3,9})(?:[-/](?i:UNK?|UK|XX|--|00))?$`)
	monthAndYear = regexp.MustCompile(`^(?:(?i:UNK?|UK|XX)[-/ ]?)?(\d\d[-/]|[A-Za-z]{3,9}[-/ ]?)((?:18|19|20)\d\d)$`)

	monthNames = strings.Fields("january february march april may june july august september october november december")
)

// Date is a cell that reads as a day, a month or a year.
type Date struct {
	First, Last int64 // the days from 1970 that it covers, which differ for a month or a year
	Clock       Clock
	HasClock    bool
	YearAlone   bool
	ShortYear   bool // its century was chosen
	// Unsure marks three short numbers, as in 01/02/24. Nothing in them says which is the year, or that they are a date.
	Unsure bool
	// Ordered is true if the reading depends on the order that was asked for.
	Ordered  bool
	Unpadded Padding

	text  string
	spans []int  // of the parts in text
	order string // of the parts, such as dmy or ym
}

// Padding says which parts of a date or time are written without a leading zero.
// The parts of a date go by their place, since its order may not be known yet.
type Padding struct {
	Parts [3]bool
	Hour  bool
}

// Or returns the parts that are so in either.
func (p Padding) Or(other Padding) Padding {
	for i, short := range other.Parts {
		p.Parts[i] = p.Parts[i] || short
	}
	p.Hour = p.Hour || other.Hour
	return p
}

// Customary reports whether three short numbers are joined as dates are, as in 1/2/24 and 01.02.24.
// Versions such as 1.2.24 and sort codes such as 01-02-24 are not.
func (d Date) Customary() bool {
	return strings.Contains(d.text, "/") || d.text[d.spans[1]] == '.' && d.Unpadded.Parts == [3]bool{}
}

// ReadDate reads a date as written, whatever zone follows it.
// Order is dmy, mdy or ymd, and counts only where the text leaves it open.
func ReadDate(text, order string) (Date, bool) {
	if text == "" || !HasDigit(text) {
		return Date{}, false
	}
	if d, ok := readISO(text); ok {
		return d, true
	}

	for _, pattern := range []*regexp.Regexp{separatedDate, compactDate, sasDate} {
		if spans := pattern.FindStringSubmatchIndex(text); spans != nil {
			if d, ok := readDay(text, spans[2:], order); ok || d.Ordered {
				return d, ok
			}
		}
	}
	return readPartial(text)
}

// InOrder reads the text of a date that is Ordered in another order. The first reading need not have been valid.
func (d Date) InOrder(order string) (Date, bool) { return readDay(d.text, d.spans, order) }

// readISO spares the commonest dates the regular expressions.
func readISO(text string) (Date, bool) {
	day, stamp := len(time.DateOnly), len(time.DateTime)
	if len(text) != day && len(text) != stamp || text[4] != '-' {
		return Date{}, false
	}
	at, err := time.Parse(time.DateTime[:len(text)], text)
	if err != nil {
		return Date{}, false
	}

	d := Date{First: DayOf(at), Last: DayOf(at), text: text, spans: isoSpans, order: "ymd"}
	if len(text) == stamp {
		d.HasClock = true
		d.Clock = Clock{Seconds: float64(at.Unix() - d.First*SecondsPerDay), HasSeconds: true, Layout: "15:04:05.999999999"}
	}
	return d, true
}

var isoSpans = []int{0, 4, 5, 7, 8, 10, 11, 19}

// DayOf counts the days from 1970 to a time in UTC.
func DayOf(at time.Time) int64 {
	return at.Truncate(SecondsPerDay*time.Second).Unix() / SecondsPerDay
}

func (d Date) part(i int) string { return d.text[d.spans[2*i]:d.spans[2*i+1]] }

func (d Date) field(letter byte) string { return d.part(strings.IndexByte(d.order, letter)) }

func readDay(text string, spans []int, order string) (Date, bool) {
	d := Date{text: text, spans: spans, order: order}
	firstNamed, secondNamed := !IsDigits(d.part(0)), !IsDigits(d.part(1))
	switch {
	case firstNamed:
		d.order = "mdy"
	case len(d.part(0)) == 4:
		d.order = "ymd"
	case secondNamed && (order != "ymd" || len(d.part(2)) == 4):
		d.order = "dmy"
	default:
		d.Ordered = true
	}

	year, _ := strconv.Atoi(d.field('y')) // a part that is no number makes the date invalid below
	day, _ := strconv.Atoi(d.field('d'))
	month := monthNumber(d.field('m'))
	d.ShortYear = len(d.field('y')) == 2
	d.Unsure = d.ShortYear && !firstNamed && !secondNamed
	for i := range d.Unpadded.Parts {
		d.Unpadded.Parts[i] = len(d.part(i)) == 1
	}
	if d.ShortYear {
		year = LatestShortYear() - (LatestShortYear()-year)%100
	}

	at := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	d.First = DayOf(at)
	d.Last = d.First
	if spans[6] >= 0 {
		d.Clock, d.HasClock = readClockOfDate(d.part(3))
		d.Unpadded.Hour = d.Clock.Unpadded
	}
	return d, (d.ShortYear || len(d.field('y')) == 4) && at.Month() == month && at.Day() == day
}

func readPartial(text string) (Date, bool) {
	if len(text) == 4 && IsDigits(text) && text >= "1800" && text < "2100" {
		year, _ := strconv.Atoi(text)
		d := Date{YearAlone: true, text: text, spans: isoSpans, order: "y"}
		return d.covering(year, time.January, 12), true
	}

	d := Date{text: text}
	if spans := yearAndMonth.FindStringSubmatchIndex(text); spans != nil {
		d.spans, d.order = spans[2:], "ym"
	} else if spans := monthAndYear.FindStringSubmatchIndex(text); spans != nil {
		d.spans, d.order = spans[2:], "my"
		d.spans[1] = d.spans[0] + len(strings.TrimRight(d.part(0), "-/ "))
	} else {
		return d, false
	}

	year, _ := strconv.Atoi(d.field('y')) // the pattern has digits there
	month := monthNumber(d.field('m'))
	return d.covering(year, month, 1), month >= time.January && month <= time.December
}

func (d Date) covering(year int, month time.Month, months int) Date {
	first := time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
	d.First, d.Last = DayOf(first), DayOf(first.AddDate(0, months, -1))
	return d
}

// monthNumber is 0 for a word that is no month.
func monthNumber(text string) time.Month {
	if number, err := strconv.Atoi(text); err == nil {
		return time.Month(number)
	}
	abbreviates := func(name string) bool { return strings.HasPrefix(name, strings.ToLower(text)) }
	return time.Month(1 + slices.IndexFunc(monthNames, abbreviates))
}

// Layout returns how the date is written, as package time reads it, and the zone that follows it.
func (d Date) Layout(unpadded Padding) (layout, zone string) {
	end := d.spans[0]
	for i := range len(d.order) {
		layout += d.text[end:d.spans[2*i]] + partLayout(d.order[i], d.part(i), unpadded.Parts[i])
		end = d.spans[2*i+1]
	}
	if !d.HasClock {
		return layout, ""
	}
	return layout + d.text[end:d.spans[6]] + d.Clock.Layout, d.text[d.spans[7]:]
}

func partLayout(letter byte, written string, unpadded bool) string {
	switch {
	case letter == 'y':
		return "2006"[4-len(written):]
	case letter == 'd' && unpadded:
		return "2"
	case letter == 'd':
		return "02"
	case IsDigits(written) && unpadded:
		return "1"
	case IsDigits(written):
		return "01"
	case len(written) > len("Sept"):
		return "January"
	}
	return "Jan"
}

// sureDay returns a reading of text as one day, which needs nothing from the rest of its column.
func sureDay(text string) (Date, bool) {
	for _, order := range []string{"dmy", "mdy"} {
		if d, ok := ReadDate(text, order); ok && d.First == d.Last {
			return d, !d.Unsure
		}
	}
	return Date{}, false
}

// IsDate reports whether text is a day in any convention.
func IsDate(text string) bool {
	_, sure := sureDay(text)
	return sure
}

// LatestShortYear is the last of the hundred years that a year of two digits is taken to lie in.
func LatestShortYear() int { return time.Now().Year() + 1 }

// HasShortYear reports whether a date's century had to be chosen.
func HasShortYear(text string) bool {
	d, _ := sureDay(text)
	return d.ShortYear
}
