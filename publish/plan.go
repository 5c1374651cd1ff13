package publish

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/publish/internal/treat"
	"github.com/kithdata/kith/release"
)

// Source says where the rows come from and how they are read. One of Path, Table and Files is set.
type Source struct {
	// Path names a file, a folder of Parquet files or a pipe. "-" is Reading.Stdin, which only one call can read.
	Path  string
	Table *ingest.Table
	// Files calls read with the path of each of several files that have the same columns, always in one order.
	Files func(read func(path string) error) error

	Reading ingest.Options
	// Layout is table, pairs, baskets, matrix or graph. Empty means table.
	Layout string
	// Item is the column of items, for pairs or a Parquet list.
	Item string
}

// Plan says what a release does to a source, and what it must meet. Only Source and K are needed.
//
// Wherever it lists columns, an entry may also be a pattern such as "Q*" or a run such as "Q1:Q30".
type Plan struct {
	Source Source

	Roles ingest.Roles
	// Rest is the role of each column that has none: qi, sensitive, keep or drop. Empty means as ingest.Roles says.
	Rest string
	// SampleWeight and Household name columns for the risk in a sample. Unless
	// they have a role, the weights are published and the households are not.
	SampleWeight, Household string

	audit.Requirements
	// MaxAverageRisk and MaxGlobalRisk, if positive, are met with K as a floor. The latter needs SampleWeight.
	MaxAverageRisk, MaxGlobalRisk float64

	// Rules make columns less precise before any search.
	Rules []Rule
	// Preset is empty or SafeHarbor. SparseZIPs, unless nil, replaces its list of three-digit areas that become 000.
	Preset     string
	SparseZIPs []string
	// Pseudonyms are published as a keyed hash. If the person is one of them, all rows of a person get the same labels.
	Pseudonyms []string
	// ShiftDates move by one keyed offset for each person, of at most MaxShift days. 0 means 365.
	ShiftDates []string
	MaxShift   int
	Key        Key

	// HierarchyFolders hold files in ARX's format, and HierarchyFiles gives one for a column.
	HierarchyFolders []string
	HierarchyFiles   map[string]string
	// Masks are columns of codes that are hidden from their end, as in 9410*.
	Masks []string

	// Accept settles the doubts about these columns, and those with these codes.
	Accept []string
	// AllowDoubts lets a release be written though doubts are open. Its verdict is then InDoubt.
	AllowDoubts bool

	Search Search
	// Attack makes a release of a table also foretell what it gives away, by attacking a trial release.
	Attack bool
	// Describe makes a release also measure the written rows alone, for a report that can be published with them.
	Describe bool

	// OnProgress and OnWarning, if set, hear of the work and of each warning as they come up, one call at a time.
	OnProgress func(step string, done float64)
	OnWarning  func(Warning)
}

// Search steers how the classes are found. Its fields mean what those of release.Options do.
type Search struct {
	Recode        release.Recoding
	Effort        release.Effort
	Weights       map[string]float64
	MaxSuppressed *float64
	KeepOrder     bool
	Seed          uint64
	Threads       int
	PartRows      int
	// TimeLimit, if positive, ends the search early. The release is then as safe, and may lose more.
	TimeLimit time.Duration
}

// Rule makes a column no more precise than one of year, month, band:5, top:90, bottom:18, prefix:3 or level:2.
// Cap:900 and floor:0 move the numbers beyond them to that number, so that a column stays one of numbers.
type Rule struct {
	Column, Rule string
}

// SafeHarbor is the preset with the rules of 45 CFR 164.514(b)(2) that a program can apply.
const SafeHarbor = "safe-harbor"

// Key is the secret behind pseudonyms and shifted dates. Printing it shows nothing.
type Key struct{ key treat.Key }

// NewKey takes at least 32 random bytes, without the white space around them, as a key.
func NewKey(secret []byte) (Key, error) {
	key, strong := treat.NewKey(secret)
	if !strong {
		cause := fmt.Sprintf("the key is too short or too plain: it needs at least %d random bytes", treat.ShortestKey)
		return Key{}, refusal("weak_key", "", cause, Fix{Action: GiveKey})
	}
	return Key{key}, nil
}

// ReadKey takes the content of a file as a key.
func ReadKey(path string) (Key, error) {
	secret, err := os.ReadFile(path)
	if err != nil {
		// The path is left out, since a key may have been given in its place.
		return Key{}, refusal(
			"no_key",
			"",
			fmt.Sprint("the key file cannot be read: ", errors.Unwrap(err)),
			Fix{Action: GiveKey},
		)
	}
	return NewKey(secret)
}
