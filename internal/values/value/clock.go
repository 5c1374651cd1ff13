package value

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

var (
	clockParts   = regexp.MustCompile(`^(-?)(\d{1,6}):([0-5]\d|60)(?::([0-5]\d|60)(?:[.,](\d+))?)?( ?(?i:[AP]M))?$`)
	compactClock = regexp.MustCompile(`^(\d\d)(\d\d)(\d\d)?$`)
)

// Clock is a time of day, or a duration such as 36:00.
type Clock struct {
	Seconds    float64
	HasSeconds bool
	Decimals   int    // of the seconds, without trailing zeros
	Layout     string // as package time reads it
	Unpadded   bool   // the hour has one digit
}

// ReadClock reads 14:05, 14:05:07.25 and 2:05 PM. It takes 12:60, which rounding makes, for 13:00.
func ReadClock(text string) (c Clock, ok bool) {
	if strings.IndexByte(text, ':') < 0 {
		return c, false
	}
	parts := clockParts.FindStringSubmatch(text)
	if parts == nil {
		return c, false
	}

	sign, hourText, minuteText, secondText, fraction, half := parts[1], parts[2], parts[3], parts[4], parts[5], parts[6]
	hour, _ := strconv.Atoi(hourText) // all are digits
	minute, _ := strconv.Atoi(minuteText)
	second, _ := strconv.ParseFloat(cmp.Or(secondText, "0")+"."+fraction, 64)

	const finest = 9 // nanoseconds
	c = Clock{Layout: "15:04", Unpadded: len(hourText) == 1, HasSeconds: secondText != ""}
	c.Decimals = min(finest, len(strings.TrimRight(fraction, "0")))
	if c.HasSeconds {
		c.Layout += ":05.999999999"
	}

	if half != "" {
		if hour > 12 || sign != "" {
			return c, false
		}
		hour %= 12
		if strings.ContainsAny(half, "Pp") {
			hour += 12
		}
		c.Layout = "03" + c.Layout[len("15"):] + strings.NewReplacer("A", "P", "a", "p").Replace(half)
	}

	c.Seconds = float64(hour*3600+minute*60) + second
	if sign != "" {
		c.Seconds = -c.Seconds
	}
	return c, true
}

// readClockOfDate also reads 1405 and 140507, as they follow a date without separators.
func readClockOfDate(text string) (Clock, bool) {
	parts := compactClock.FindStringSubmatch(text)
	if parts == nil {
		c, ok := ReadClock(text)
		return c, ok && c.Seconds <= SecondsPerDay
	}

	c, ok := ReadClock(strings.TrimSuffix(strings.Join(parts[1:], ":"), ":"))
	c.Layout = strings.ReplaceAll(c.Layout, ":", "")
	return c, ok
}
