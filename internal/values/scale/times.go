package scale

import (
	"cmp"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/values/value"
)

// precision is how finely a column gives its times.
type precision struct {
	Seconds  bool
	Decimals int
}

func (p *precision) merge(other precision) {
	p.Seconds = p.Seconds || other.Seconds
	p.Decimals = max(p.Decimals, other.Decimals)
}

// fuller keeps the longer of two examples, whose notation says more.
func fuller(a, b string) string {
	if len(a) > len(b) || len(a) == len(b) && a < b {
		return a
	}
	return b
}

// clockTally reads a column as times of day.
type clockTally struct {
	Fit       fit
	Precision precision
	Example   string
	Largest   float64
	Unpadded  bool
}

func (c *clockTally) add(text string) {
	clock, ok := value.ReadClock(text)
	if !ok {
		c.Fit.Unread.add(text)
		return
	}
	c.Fit.Read.add(text)
	c.Precision.merge(precision{clock.HasSeconds, clock.Decimals})
	c.Example = fuller(c.Example, text)
	c.Unpadded = c.Unpadded || clock.Unpadded

	c.Largest = max(c.Largest, clock.Seconds)
	if clock.Seconds < 0 {
		c.Largest = max(c.Largest, value.SecondsPerDay)
	}
}

func (c *clockTally) merge(other *clockTally) {
	c.Fit.merge(&other.Fit)
	c.Precision.merge(other.Precision)
	c.Example = fuller(c.Example, other.Example)
	c.Largest = max(c.Largest, other.Largest)
	c.Unpadded = c.Unpadded || other.Unpadded
}

func (c *clockTally) describe(*Tally) (Description, bool) {
	example, _ := value.ReadClock(c.Example)
	return Description{
		Kind:     TimeOfDay,
		Type:     "text",
		Decimals: c.Precision.Decimals,
		Notation: Notation{Layout: example.Layout, ShortHours: c.Unpadded, Seconds: c.Precision.Seconds},
		Largest:  c.Largest,
		Specials: c.Fit.Unread.sorted(),
	}, true
}

// dateTally reads a column as dates, with the day or the month first unless an order is given.
type dateTally struct {
	Fit                 fit
	NotDayFirst         set
	NotMonthFirst       set
	Ambiguous           string // a date that reads differently in the two orders
	Unsure              string // a date of three short numbers
	Day, Stamp, Partial string // the fullest example of each
	Precision           precision

	Sure       bool // some date needs no help from the others
	Timed      bool // some time is not midnight
	ShortYears bool
	Unpadded   value.Padding
}

func (d *dateTally) add(text, order string) {
	date, ok := value.ReadDate(text, cmp.Or(order, "dmy"))
	if order == "" && date.Ordered {
		date, ok = d.addOtherOrder(text, date, ok)
	}
	if !ok {
		d.Fit.Unread.add(text)
		return
	}
	d.Fit.Read.add(text)

	switch {
	case date.HasClock:
		d.Stamp = fuller(d.Stamp, text)
		d.Precision.merge(precision{date.Clock.HasSeconds, date.Clock.Decimals})
	case date.First == date.Last:
		d.Day = fuller(d.Day, text)
	default:
		d.Partial = fuller(d.Partial, text)
	}

	if date.Unsure {
		d.Unsure = earlier(d.Unsure, text)
	}
	d.Sure = d.Sure || !date.YearAlone && (!date.Unsure || date.Customary())
	d.Timed = d.Timed || date.HasClock && date.Clock.Seconds != 0
	d.Unpadded = d.Unpadded.Or(date.Unpadded)
	d.ShortYears = d.ShortYears || date.ShortYear
}

// addOtherOrder compares a reading with the day first to that with the month first, and returns one that holds.
func (d *dateTally) addOtherOrder(text string, dayFirst value.Date, dayFirstOK bool) (value.Date, bool) {
	monthFirst, monthFirstOK := dayFirst.InOrder("mdy")
	switch {
	case dayFirstOK && !monthFirstOK:
		d.NotMonthFirst.add(text)
		return dayFirst, true
	case monthFirstOK && !dayFirstOK:
		d.NotDayFirst.add(text)
	case monthFirstOK && dayFirst.First != monthFirst.First:
		d.Ambiguous = earlier(d.Ambiguous, text)
	}
	return monthFirst, monthFirstOK
}

func (d *dateTally) merge(other *dateTally) {
	d.Fit.merge(&other.Fit)
	d.NotDayFirst.merge(other.NotDayFirst)
	d.NotMonthFirst.merge(other.NotMonthFirst)
	d.Ambiguous = earlier(d.Ambiguous, other.Ambiguous)
	d.Unsure = earlier(d.Unsure, other.Unsure)

	d.Day = fuller(d.Day, other.Day)
	d.Stamp = fuller(d.Stamp, other.Stamp)
	d.Partial = fuller(d.Partial, other.Partial)
	d.Precision.merge(other.Precision)

	d.Sure = d.Sure || other.Sure
	d.Timed = d.Timed || other.Timed
	d.Unpadded = d.Unpadded.Or(other.Unpadded)
	d.ShortYears = d.ShortYears || other.ShortYears
}

// describe also reports whether the dates keep to one order, and whether anything shows that they are dates.
func (d *dateTally) describe(t *Tally) (described Description, consistent bool) {
	order, misfits := cmp.Or(t.DateOrder, "dmy"), d.NotDayFirst
	if len(d.NotDayFirst) > len(d.NotMonthFirst) {
		order, misfits = "mdy", d.NotMonthFirst
	}

	described = Description{Kind: Date, Type: "date", Ranges: d.Partial != ""}
	described.Specials = slices.Concat(d.Fit.Unread.sorted(), misfits.sorted())
	if Kind(t.Declared) == Timestamp || t.Declared == "" && d.Timed {
		described.Kind, described.Decimals = Timestamp, d.Precision.Decimals
	}

	example := cmp.Or(d.Day, d.Stamp, d.Partial)
	if described.Kind == Timestamp {
		example = cmp.Or(d.Stamp, example)
	}
	described.Notation = Notation{Order: order, Seconds: d.Precision.Seconds, Upper: example == strings.ToUpper(example)}
	described.Notation.ShortYears, described.Notation.ShortHours = d.ShortYears, d.Unpadded.Hour
	if date, ok := value.ReadDate(example, order); ok {
		described.Notation.Layout, described.Notation.Zone = date.Layout(d.Unpadded)
	}
	if t.Typed {
		described.Notation.Zone = "" // the type has the zone, and a value shows one only where its hour comes twice
	}

	switch {
	case t.DateOrder != "":
	case d.Unsure != "" && !d.Sure:
		described.Unclear = &Unclear{Example: d.Unsure, Ambiguous: true}
	case d.Ambiguous != "" && len(d.NotDayFirst) == len(d.NotMonthFirst):
		described.Unclear = &Unclear{Example: d.Ambiguous, Ambiguous: true}
	}
	return described, len(misfits) == 0 && (d.Sure || d.Unsure != "" && t.DateOrder != "")
}
