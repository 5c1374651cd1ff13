package statfile

import (
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/internal/values/value"
)

// The types of column that a clock gives.
const (
	dateStorage  = "date"
	stampStorage = "timestamp(us)"
	timeStorage  = "time(us)"
)

const (
	epoch1960 = -315619200
	epoch1582 = -12219379200 // 14 October
	day       = value.SecondsPerDay
	// weeksPerYear is Stata's: the last week of a year has eight or nine days.
	weeksPerYear = 52
)

// clock says how a format's numbers stand for times.
type clock struct {
	storage string
	epoch   int64   // in seconds from 1970
	seconds float64 // in one unit
	periods int     // in one year, if it counts in those
}

type displayRule struct {
	display *regexp.Regexp
	clock   clock
}

// sasNames matches the name of a SAS format in any case, with its width.
func sasNames(names string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(` + names + `)\d*(\.\d*)?$`)
}

var displayRules = map[string][]displayRule{
	string(Stata): {
		{regexp.MustCompile(`^%-?t[cC]_?[Hh][^DdNnYyCc]*$`), clock{timeStorage, epoch1960, 1e-3, 0}},
		{regexp.MustCompile(`^%-?t[cC]`), clock{stampStorage, epoch1960, 1e-3, 0}},
		{regexp.MustCompile(`^%-?t?d`), clock{dateStorage, epoch1960, day, 0}},
		{regexp.MustCompile(`^%-?tw`), clock{dateStorage, epoch1960, 0, weeksPerYear}},
		{regexp.MustCompile(`^%-?tm`), clock{dateStorage, epoch1960, 0, 12}},
		{regexp.MustCompile(`^%-?tq`), clock{dateStorage, epoch1960, 0, 4}},
		{regexp.MustCompile(`^%-?th`), clock{dateStorage, epoch1960, 0, 2}},
	},
	string(SPSS): {
		{regexp.MustCompile(`(?i)^(DATETIME|YMDHMS)`), clock{stampStorage, epoch1582, 1, 0}},
		{regexp.MustCompile(`(?i)^([AEJS]?DATE|QYR|MOYR|WKYR)`), clock{dateStorage, epoch1582, 1, 0}},
		{regexp.MustCompile(`(?i)^[DM]?TIME`), clock{timeStorage, epoch1582, 1, 0}},
	},
	string(SAS): {
		{
			sasNames(`DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC|WEEKV)|NLDATM[A-Z]*|[A-Z]{3}DFDT|` +
				`(E|B|IS|ND)8601(D[TZNX]|LX)`),
			clock{stampStorage, epoch1960, 1, 0},
		},
		{
			sasNames(`(DATE|NLDATE|YYMM|YYMON|YYQ|YYWEEK|MMDDYY|MMYY|DDMMYY|MONYY|JULIAN|WEEKDAT|WORDDAT)[A-Z]*|` +
				`DAY|DOWNAME|JULDAY|MONNAME|MONTH|QTRR?|WEEK(DAY|[UVW])|YEAR|HDATE|HEBDATE|MINGUO|NENGO|PDJUL[GI]|` +
				`[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)|(E|B|IS|ND)8601DA`),
			clock{dateStorage, epoch1960, day, 0},
		},
		{
			sasNames(`TIME|TIMEAMPM|HHMM|HOUR|MMSS|TOD|NLTIM[A-Z]*|(E|B|IS|ND)8601(T[MZX]|LZ)`),
			clock{timeStorage, epoch1960, 1, 0},
		},
	},
}

// clockOf returns nil if a display format shows plain numbers.
func (f Format) clockOf(display string) *clock {
	for _, rule := range displayRules[f.family()] {
		if rule.display.MatchString(display) {
			return &rule.clock
		}
	}
	return nil
}

// displayOf returns the display format that a type of column is written with, or "" for plain numbers.
func (f Format) displayOf(storage string) string {
	kind, _, _ := strings.Cut(storage, "(")
	return map[Format]map[string]string{
		Stata:        {"date": "%td", "timestamp": "%tc", "time": "%tcHH:MM:SS"},
		SPSS:         {"date": "SDATE10", "timestamp": "DATETIME20", "time": "TIME8"},
		SASTransport: {"date": "YYMMDD10", "timestamp": "DATETIME20", "time": "TIME8"},
	}[f][kind]
}

// hides reports whether a number holds more than its format shows: a time behind a date, or a date behind a time.
func (c *clock) hides(number float64) bool {
	// A duration of over a year is taken for the time since the epoch.
	const longestDuration = 366 * day
	seconds := number * c.seconds

	switch c.storage {
	case dateStorage:
		return math.Mod(seconds, day) != 0
	case timeStorage:
		return math.Abs(seconds) > longestDuration
	}
	return false
}

// text returns "" for a number that is no time between the years 1 and 9999.
func (c *clock) text(number float64) string {
	const farthest = 1e12 // seconds or periods, which keeps the sums below from overflowing
	if !(math.Abs(number*max(c.seconds, 1e-3)) < farthest) {
		return ""
	}
	if c.storage == timeStorage {
		return microseconds.Plain(number * c.seconds)
	}

	whole, fraction := math.Modf(number * c.seconds)
	micro := math.Round(fraction * 1e6)
	// Counting from 1582, a float has steps of two microseconds, and misses most milliseconds by one.
	if milli := math.Round(fraction*1e3) * 1e3; c.epoch == epoch1582 && math.Abs(micro-milli) <= 1 {
		micro = milli
	}
	at := time.Unix(c.epoch+int64(whole), int64(micro)*1000).UTC()
	if c.periods > 0 {
		years := math.Floor(number / float64(c.periods))
		at = c.startOf(at.Year()+int(years), int(number-years*float64(c.periods)))
	}

	switch {
	case at.Year() < 1 || at.Year() > 9999:
		return ""
	case c.storage == dateStorage:
		return at.Format(time.DateOnly)
	}
	return at.Format("2006-01-02 15:04:05.999999")
}

var microseconds = scale.Description{Kind: scale.TimeOfDay, Decimals: 6, Notation: scale.Notation{Seconds: true}}

// startOf returns the first day of a week, month, quarter or half of a year, counted from 0.
func (c *clock) startOf(year, period int) time.Time {
	if c.periods == weeksPerYear {
		return time.Date(year, time.January, 1+7*period, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(year, time.Month(1+period*12/c.periods), 1, 0, 0, 0, 0, time.UTC)
}

// number is the inverse of text.
func (c *clock) number(text string) (float64, bool) {
	if moment, isTime := value.ReadClock(text); isTime {
		return moment.Seconds / c.seconds, c.storage == timeStorage
	}
	date, isDate := value.ReadDate(text, "ymd")
	if !isDate || date.First != date.Last {
		return 0, false
	}

	midnight := date.First * day
	if c.periods == 0 {
		seconds := float64(midnight-c.epoch) + date.Clock.Seconds
		if c.seconds < 1 {
			return seconds * math.Round(1/c.seconds), true // a thousandth is no exact float
		}
		return seconds / c.seconds, true
	}

	year := time.Unix(midnight, 0).UTC().Year()
	for period := range c.periods {
		if c.startOf(year, period).Unix() == midnight {
			return float64((year-time.Unix(c.epoch, 0).UTC().Year())*c.periods + period), true
		}
	}
	return 0, false
}
