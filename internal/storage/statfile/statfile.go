// Package statfile reads and writes the files of Stata, SPSS and SAS as columns of text. It loads the
// ReadStat library at run time, so kith builds and runs without it.
package statfile

import "github.com/kithdata/kith/internal/values/scale"

// Format is a file format, by the name that a person knows.
type Format string

// The formats. SAS can only be read.
const (
	Stata        Format = "Stata"
	SPSS         Format = "SPSS"
	SAS          Format = "SAS"
	SASTransport Format = "SAS transport"
)

// family is the package whose files a format is, as a codebook names it.
func (f Format) family() string {
	if f == SASTransport {
		return string(SAS)
	}
	return string(f)
}

// Null stands for the plain missing value of a number.
const Null = "\x00"

// Column is a variable. Row r holds Values[Codes[r]], and two values may be equal.
type Column struct {
	Name, Label string
	Storage     string // such as float64, int32, date, timestamp(us) or time(us); empty for text
	Codebook    *scale.Codebook
	Values      []string
	Codes       []uint32
}

// Options steer the reading of a file.
type Options struct {
	Encoding  string // overrules the file's
	MaxMemory int64
	// Choose picks one of a transport file's tables by name.
	Choose func(tables []string) (string, error)
	// Clean gives a text the form in which values are compared.
	Clean func(text string) string
}

// File is a table that was read.
type File struct {
	Columns []*Column
	Notes   []string // what was assumed
}
