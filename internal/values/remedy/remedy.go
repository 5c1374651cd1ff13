// Package remedy holds the error by which a reader asks the user to settle something.
// The cause and the settings that would help are data, so that each front can word them in its own way.
package remedy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/values/shell"
)

// What is unsettled.
const (
	AmbiguousNumber    = "ambiguous_number"
	AmbiguousDate      = "ambiguous_date"
	WrongType          = "wrong_type"
	Header             = "header"
	TwoHeaders         = "two_headers"
	RepeatedHeader     = "repeated_header"
	RaggedRow          = "ragged_row"
	Table              = "table"
	Sheet              = "sheet"
	Separator          = "separator"
	Encoding           = "encoding"
	NotText            = "not_text"
	NestedColumn       = "nested_column"
	UnknownColumn      = "unknown_column"
	NoPerson           = "no_person"
	NotBinary          = "not_binary"
	ItemColumn         = "item_column"
	SeveralHierarchies = "several_hierarchies"
)

// Remedy is a setting that settles something. Value is empty for a switch, and where only the user can know it.
type Remedy struct {
	Setting string // as in a config file, such as date-order
	Value   string
}

// String spells the remedy as a flag, in quotes if the user's shell needs them.
func (r Remedy) String() string { return shell.Command(Flag(r.Setting, r.Value)) }

// lists are the settings that take several texts, which they read as a line of CSV.
var lists = strings.Fields(
	"accept drop exclude fold include keep mask missing param pseudonym qi require rule sensitive shift-dates type weight",
)

// Flag returns the words that give a setting one value, or none if it is empty.
func Flag(setting, value string) []string {
	if value == "" {
		return []string{"--" + setting}
	}

	if slices.Contains(lists, setting) && strings.ContainsAny(value, ",\"\r\n") {
		value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
	}
	return []string{"--" + setting, value}
}

// Error is something about an input that only the user can settle.
type Error struct {
	Code     string
	Column   string   // empty if it concerns no one column
	Cause    string   // in words that name no flag
	Remedies []Remedy // any one of them may do
	Nearest  []string // for an unknown column, the names that are most like it

	advice string
}

// New returns an error whose message lists the remedies as flags after the cause.
func New(code, column, cause string, remedies ...Remedy) *Error {
	return &Error{Code: code, Column: column, Cause: cause, Remedies: remedies}
}

// OtherEncoding returns the error for text that cannot be decoded.
func OtherEncoding(cause string) *Error {
	return New(Encoding, "", cause, Remedy{Setting: "encoding"}).Advising("name the right encoding with --encoding")
}

// WithoutPerson returns the error for a row, counted from 1, that names nobody.
func WithoutPerson(row int, column string) *Error {
	cause := fmt.Sprintf("row %d has no value in the person column %q", row, column)
	return New(NoPerson, column, cause, Remedy{Setting: "missing"}).
		Advising("fill it in, or say which texts mean no value with --missing")
}

// Advising replaces the list of flags in the message by a sentence, and returns e.
func (e *Error) Advising(advice string) *Error {
	e.advice = advice
	return e
}

func (e *Error) Error() string {
	if e.advice != "" {
		return e.Cause + "; " + e.advice
	}
	if len(e.Remedies) == 0 {
		return e.Cause
	}

	flags := make([]string, len(e.Remedies))
	for i, remedy := range e.Remedies {
		flags[i] = remedy.String()
	}
	return e.Cause + "; settle it with " + strings.Join(flags, " or ")
}

// Is makes errors with one code alike, whatever their column.
func (e *Error) Is(target error) bool {
	other, isRemedied := target.(*Error)
	return isRemedied && other.Code == e.Code
}
