// Package scale says what a column is: its kind, precision and notation, and where each of its values lies.
//
// A Tally takes in a column's distinct values, batch by batch and in bounded memory, and settles a Description.
// A Description then places any batch's values on one Scale. Values that have no place on it are special:
// they are categories beside the scale, such as a blank, a text among numbers or a code that means "refused".
package scale

import "math"

// Kind says what may be done with a column's values.
type Kind string

// The kinds.
const (
	Quantity  Kind = "quantity"
	Date      Kind = "date"
	Timestamp Kind = "timestamp"
	TimeOfDay Kind = "time"
	Code      Kind = "code" // ordered, but never averaged
	Category  Kind = "category"
)

// Description is what holds for a whole column. It is plain data, so it can travel between machines.
type Description struct {
	Kind Kind
	// Declared is true if the user named the kind or type.
	Declared bool
	// Type is the coarser name that reports have: integer, number, date or text.
	Type string
	// Decimals is the precision of a number, or of the seconds of a time. Trailing zeros do not count.
	Decimals int
	Notation Notation
	// Specials lists the texts that have no place on the scale, but for missing values and labelled numbers.
	Specials []string
	// Largest is the greatest size of a number on the scale. Of times, it is a day or more if some are durations.
	Largest float64
	// Ranges is true if some value is no one point: a partial date, or a top or bottom code.
	Ranges bool
	// Unclear says why no value can be placed. It is nil if they can.
	Unclear *Unclear
}

// Notation is how a column writes its values.
type Notation struct {
	Comma     bool // is the decimal mark
	Decimals  int  // the fewest that a number is written with
	Unit      string
	UnitFirst bool
	Padded    bool // some numbers have leading zeros
	Censored  bool // top and bottom codes lie at the ends of the scale
	Labelled  bool // each code is shown by its label

	Order      string // dmy, mdy or ymd
	ShortYears bool   // some century had to be chosen
	ShortHours bool   // have no leading zero
	Layout     string // as package time reads it
	Zone       string
	Upper      bool // the names of months are in capitals
	Seconds    bool // times have them
}

// Unclear is a value that the user must say more about.
type Unclear struct {
	Example string
	// Ambiguous is true if it has two readings, and false if it has none as the type that was declared.
	Ambiguous bool
}

// Ordered reports whether the column has a scale.
func (d *Description) Ordered() bool { return d.Kind != Category }

// Averaged reports whether a mean of the column's values means something.
func (d *Description) Averaged() bool { return d.Ordered() && d.Kind != Code }

// Dated reports whether the values are days or time stamps.
func (d *Description) Dated() bool { return d.Kind == Date || d.Kind == Timestamp }

// Numeric reports whether the values are quantities or codes.
func (d *Description) Numeric() bool { return d.Kind == Quantity || d.Kind == Code }

// Step is the column's precision on its scale.
func (d *Description) Step() float64 {
	const minute = 60
	switch {
	case d.Kind == Date:
		return 1
	case !d.Numeric() && !d.Notation.Seconds:
		return minute
	}
	return math.Pow10(-d.Decimals)
}
