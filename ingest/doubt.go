package ingest

import (
	"github.com/kithdata/kith/internal/values/remedy"
)

// Unsettled is the error for anything about an input that the user must settle, such as whether 01/02/2024 is in
// January. It has a code, the column, the cause in words and the remedies. Find it with errors.As and a *Unsettled.
type Unsettled = remedy.Error

// Remedy is a setting, and its value, that settles something.
type Remedy = remedy.Remedy

// choices gives a remedy for each value of one setting.
func choices(setting string, values ...string) []Remedy {
	remedies := make([]Remedy, len(values))
	for i, value := range values {
		remedies[i] = Remedy{Setting: setting, Value: value}
	}
	return remedies
}

// Doubt is something about a file that puts in question what was read from it.
type Doubt struct {
	Code    string // such as hidden_column
	Column  string // empty if it concerns no one column
	Message string // the cause and what to do, for the command line

	Cause  string
	Advice string // what to do, in words that name no flag
	Remedy Remedy // zero if no setting helps
}

// worded fills in the message.
func (d Doubt) worded() Doubt {
	d.Message = d.Cause + "; " + d.Advice
	if d.Remedy.Setting != "" {
		d.Message += " with --" + d.Remedy.Setting
	}
	return d
}

// doubter is a source whose format can hide things from the person who looks at it.
type doubter interface {
	doubts(names []string) []Doubt
}

// Doubts lists what a person who looks at the file may not see or may read otherwise, such as a hidden column.
func (r *Reader) Doubts() (doubts []Doubt) {
	if source, can := r.source.(doubter); can {
		doubts = source.doubts(r.names)
	}
	doubts = append(doubts, r.indexDoubts()...)
	for _, doubt := range r.options.Doubts {
		doubts = append(doubts, doubt.worded())
	}
	return doubts
}
