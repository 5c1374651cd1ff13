package profile

import (
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/scale"
	"github.com/kithdata/kith/publish/internal/words"
)

// The suggested roles.
const (
	Drop      = "drop"
	QI        = "qi"
	Sensitive = "sensitive"
	Person    = "person"
	Item      = "item"
	Weight    = "sample-weight"
	Household = "household"
)

// Profile is what is known and guessed about a table.
type Profile struct {
	Rows    int
	Columns []Column
	Digest  uint64 // see digest.Sum
	// Sample holds all rows of a small table, and of a large one some that were drawn at random, in their order.
	Sample *ingest.Table
	// Person is the column that names a person who has several rows, and Item that of their items if the rows are pairs.
	Person, Item string
	// OnlyAgrees is true if nothing shows the Person but that its rows agree, as those of a released class do too.
	OnlyAgrees bool
	// Repeated are the columns in which a person's rows agree, if there is no id. Person is then one of them.
	Repeated []string
	// NotPeople are totals and footnotes, counted from 1, and NotPeopleColumn is where that shows.
	NotPeople       []int
	NotPeopleColumn string
	// Unowned are the rows without a value in the Person column, if they are few.
	Unowned []int
}

// Column is what is known and guessed about a column.
type Column struct {
	Name, Label string
	Words       words.Name
	scale.Description
	Distinct, Missing int // the first without the missing values
	NearSpellings     int // values that differ from another only in case or a final stop

	Role, Reason string
	// Hazard says why publishing the column as it is can undo k.
	Hazard Hazard
	// Common is true of what others commonly know: demographics, places, dates, job and school.
	Common bool
	// Numbered is true of whole numbers that name things, such as postcodes, and so must not be averaged.
	Numbered bool

	// Describes names the column of ids that this one is about, if a row has two people.
	Describes string

	// Unclear is why its values cannot be read as numbers or dates, if the user must say.
	Unclear error
	// Note says what was assumed in reading it, or is nil.
	Note *Note

	tally *tally
	kind  string // of identifier
}

// Note is something that was assumed in reading a column.
type Note struct {
	Code, Cause string
	Remedy      ingest.Remedy // zero if no setting helps
}

// Hazard is the code of a doubt about a column.
type Hazard string

// The hazards. The first three hold for a quasi-identifier too.
const (
	Identifier Hazard = "identifier"
	Prose      Hazard = "free_text"
	Contacts   Hazard = "contact_details"
	NearUnique Hazard = "near_unique"
	Group      Hazard = "group_id"
	ExactDates Hazard = "exact_dates"
	Details    Hazard = "personal_details"
)

// GeneralizingHelps reports whether the hazard ends when the column is a quasi-identifier.
func (h Hazard) GeneralizingHelps() bool { return h == ExactDates || h == Details }

// Identifies reports whether the column likely names people directly.
func (c Column) Identifies() bool { return c.Hazard == Identifier || c.Hazard == NearUnique }

// Values returns some of the column's distinct values, without the missing ones.
func (c Column) Values() *ingest.Column {
	values := c.tally.sample.With(c.tally.sample.Values, nil)
	values.Description = &c.Description
	return values
}

// Of profiles a table that is in memory.
func Of(table *ingest.Table) *Profile {
	var s Scanner
	s.Add(table)
	return s.Profile()
}

// Profile sums up the rows so far.
func (s *Scanner) Profile() *Profile {
	p := &Profile{Rows: s.rows, Digest: s.digest, Sample: s.sample.table()}
	for c, t := range s.columns {
		p.Columns = append(p.Columns, t.describe())
		p.Sample.Columns[c].Description = new(p.Columns[c].Description)
	}
	s.markBodyWeights(p.Columns)
	p.NotPeople, p.NotPeopleColumn = s.findTotals()

	structure := newStructure(p.Sample, p.Columns)
	person, item := s.findItem(p.Columns, s.findPerson(structure, len(p.NotPeople)))
	if person >= 0 {
		p.OnlyAgrees = s.onlyAgrees(structure, person)
		structure.markOtherIDs(person)
		p.Columns[person].Reason = "names a person who has several rows"
	}
	markCopies(p.Sample, p.Columns, person)
	structure.markGroups(person)
	structure.markSecondPeople(person)
	structure.markShared(person)

	if repeated := s.findRepeats(structure); person < 0 && repeated != nil {
		for _, c := range repeated {
			p.Repeated = append(p.Repeated, p.Columns[c].Name)
		}
		person = s.standIn(repeated, p.Columns)
	}
	if person >= 0 {
		p.Person = p.Columns[person].Name
		p.Columns[person].Role = Person
		if t := s.columns[person]; t.missing <= mostListedRows {
			p.Unowned = t.missingRows
		}
	}
	if item >= 0 {
		p.Item = p.Columns[item].Name
		p.Columns[item].Role = Item
		p.Columns[item].Reason = "each row joins a person and one of these"
	}
	return p
}

// Column returns the column of a name, or the zero Column.
func (p *Profile) Column(name string) Column {
	if at := slices.IndexFunc(p.Columns, func(c Column) bool { return c.Name == name }); at >= 0 {
		return p.Columns[at]
	}
	return Column{}
}

// Descriptions gives what each column is, by its name.
func (p *Profile) Descriptions() map[string]*scale.Description {
	descriptions := map[string]*scale.Description{}
	for c := range p.Columns {
		descriptions[p.Columns[c].Name] = &p.Columns[c].Description
	}
	return descriptions
}

// leaveOut marks a column as one that must not be published as it is.
func (c *Column) leaveOut(hazard Hazard, reason string) {
	c.Role, c.Hazard, c.Reason = Drop, hazard, reason
}
