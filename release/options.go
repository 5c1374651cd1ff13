package release

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/grouping/digest"
	"github.com/kithdata/kith/internal/grouping/problem"
	"github.com/kithdata/kith/internal/grouping/recode"
)

// ErrUnattainable marks a requirement that no release of the data can meet.
var ErrUnattainable = recode.ErrUnattainable

// ErrUnsafe marks a release that failed its recount, which is a fault in kith.
var ErrUnsafe = errors.New("the release failed its recount and is withheld")

// Recoding says which labels a release may use.
type Recoding string

// The recodings.
const (
	Local    Recoding = "local"    // each group gets the most specific labels that its rows share
	Suppress Recoding = "suppress" // a cell is kept or becomes *
	Global   Recoding = "global"   // one level for each column; rows that still stand out become all *
	Tight    Recoding = "tight"    // each group gets the narrowest ranges and sets that hold its values
	Mean     Recoding = "mean"     // as Tight, but numbers and dates become the mean of their group
	Typical  Recoding = "typical"  // each group is published as one typical member, in the input's own types and codes
)

// Effort says how much work goes into the release and its bound.
type Effort string

// The efforts.
const (
	Fast   Effort = "fast"
	Normal Effort = "normal"
	Best   Effort = "best"
)

// Options steer a release. Only K is needed.
type Options struct {
	audit.Requirements
	Roles  ingest.Roles
	Recode Recoding // empty means Local
	Effort Effort   // empty means Normal
	// Hierarchy gives the labels for the values of a quasi-identifier. Nil means ingest.Derive.
	Hierarchy func(*ingest.Column) (*ingest.Hierarchy, error)
	Weights   map[string]float64 // by column name; the others weigh 1
	// Labelled names the columns that keep the labels of Hierarchy under Tight, Mean and Typical.
	Labelled []string
	// Ruled names the columns whose Hierarchy starts above their values. They keep it in every recoding,
	// but Typical publishes only its lowest labels.
	Ruled []string
	// Linked publishes the person column, which should hold pseudonyms, and gives all rows of a person the same labels.
	Linked bool
	// MaxAverageRisk and MaxGlobalRisk, if positive, are met by raising the size of the
	// groups from K. The latter needs SampleWeight.
	MaxAverageRisk, MaxGlobalRisk float64
	// SampleWeight and Household name columns for the risk in a sample. They must be read, though they may be dropped.
	// Typical keeps the weighted counts.
	SampleWeight, Household string
	// MaxSuppressed is the largest share of rows that Global may star. Nil means any.
	MaxSuppressed *float64
	// KeepOrder leaves the rows in the input's order, which can tell who is who.
	KeepOrder bool
	Threads   int // 0 means all cores
	Seed      uint64
	// MaxMemory is the size in bytes past which Stream works in parts. 0 means 8 GiB.
	MaxMemory int64
	// PartRows, if positive, makes Stream cut any larger input into parts of about this many rows.
	PartRows int
	// InputHash, if set, gives a hash of the whole input once all rows are read, dropped columns
	// included. With the seed it keys the draw among like rows. Nil means a hash of the columns that are read.
	InputHash func() uint64
	// Spelled, if set, gives a value as the output file will spell it, for the recount.
	Spelled func(text string) string
	// Progress, if set, hears what is being done and what share of the work is over, one call at a time.
	Progress func(step string, done float64)
}

// Staged checks the options against the columns of a table, before any row is read, and returns them as the
// stages of a release take them. It serves kith's own fronts: its results are of internal types.
func (o Options) Staged(columns []string) (recode.Settings, problem.Options, error) {
	return o.staged(columns)
}

// staged also resolves the roles and fills in the defaults of o.
func (o *Options) staged(columns []string) (recode.Settings, problem.Options, error) {
	search, err := o.search()
	if err != nil {
		return recode.Settings{}, search, err
	}
	settings, err := o.settings(columns)
	return settings, search, err
}

// search checks the options that every release has, and returns them as the search takes them.
func (o *Options) search() (_ problem.Options, err error) {
	o.Recode = cmp.Or(o.Recode, Local)
	o.Effort = cmp.Or(o.Effort, Normal)
	effort, known := problem.EffortNamed(string(o.Effort))
	switch {
	case o.K < 1:
		err = fmt.Errorf("k must be at least 1, not %d", o.K)
	case !known:
		err = fmt.Errorf("--effort is fast, normal or best, not %q", o.Effort)
	case !slices.Contains([]Recoding{Local, Suppress, Global, Tight, Mean, Typical}, o.Recode):
		err = fmt.Errorf("--recode is local, suppress, global, tight, mean or typical, not %q", o.Recode)
	case o.MaxSuppressed != nil && o.Recode != Global:
		err = errors.New("--max-suppressed needs --recode global")
	case o.MaxSuppressed != nil && !(*o.MaxSuppressed >= 0 && *o.MaxSuppressed <= 1):
		err = fmt.Errorf("--max-suppressed is a share of the rows, such as 0.05 or 5%%, not %g", *o.MaxSuppressed)
	case o.Linked && (o.Roles.Person == "" || o.MaxSuppressed != nil):
		err = errors.New("a --pseudonym that links rows needs --person, and cannot go with --max-suppressed")
	case o.Threads < 0 || o.PartRows < 0:
		err = errors.New("--threads and --part-rows cannot be negative")
	default:
		o.Requirements, err = o.Checked(o.Roles)
	}
	return problem.Options{
		K:        o.K,
		Effort:   effort,
		Threads:  cmp.Or(o.Threads, runtime.GOMAXPROCS(0)),
		Seed:     o.Seed,
		Progress: o.Progress,
	}, err
}

// settings resolves the roles and weights against the columns of a table.
func (o *Options) settings(columns []string) (recode.Settings, error) {
	s := recode.Settings{Roles: o.Roles, Requirements: o.Requirements, Hierarchy: o.Hierarchy, Weights: o.Weights}
	s.Tight = o.Recode == Tight || o.Recode == Mean || o.Recode == Typical
	s.Typical = o.Recode == Typical
	s.SampleWeight = o.SampleWeight
	s.Means = o.Recode == Mean
	s.Labelled = slices.Concat(o.Labelled, o.Ruled)
	s.Ruled = o.Ruled
	s.Linked = o.Linked
	err := s.Resolve(columns, o.Recode == Suppress)
	o.Roles = s.Roles
	return s, err
}

// recount is what audit checks a release against.
func (o *Options) recount() audit.Options {
	roles := o.Roles
	roles.Drop, roles.Keep = nil, nil
	return audit.Options{
		Roles:          roles,
		Requirements:   o.Requirements,
		Unlinked:       !o.Linked,
		MaxAverageRisk: o.MaxAverageRisk,
		Sample:         audit.Sample{Weight: o.SampleWeight, Household: o.Household, MaxGlobalRisk: o.MaxGlobalRisk},
	}
}

// key returns the key of the draw among like rows, given the hash of the columns that are read.
func (o *Options) key(read uint64) digest.Key {
	if o.InputHash != nil {
		read = o.InputHash()
	}
	return digest.NewKey(o.Seed, read)
}

// spelled returns the quasi-identifiers and sensitive columns of a release as its file spells them.
func (o *Options) spelled(released *ingest.Table) *ingest.Table {
	if o.Spelled == nil {
		return released
	}
	spelled := &ingest.Table{}
	for _, column := range released.Columns {
		if column.Name != o.Roles.Person && slices.Contains(o.Roles.Counted(), column.Name) {
			column = column.Map(o.Spelled)
		}
		spelled.Columns = append(spelled.Columns, column)
	}
	return spelled
}

// needsMemory names a setting that needs all rows at once, or returns "".
func (o *Options) needsMemory() string {
	switch {
	case o.Recode == Global:
		return "--recode global"
	case o.Linked:
		return "--pseudonym of the --person"
	case o.MaxAverageRisk > 0:
		return "--max-average-risk"
	case o.SampleWeight+o.Household != "":
		return "--sample-weight or --household"
	}
	return ""
}
