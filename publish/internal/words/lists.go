package words

import (
	"embed"
	"io/fs"
	"strings"
	"sync"
)

// Topic is the heading of some phrases in the lists.
type Topic string

// The topics that tell who somebody is.
const (
	Person          Topic = "person"       // whom a row may be about: patient, employee
	OtherPerson     Topic = "other person" // somebody else whom a row may name: doctor, manager, mother
	Owned           Topic = "owned"        // what one person has to themselves: record, account
	PersonID        Topic = "person id"
	ID              Topic = "id"
	IDEnding        Topic = "id ending" // means an id only at the end: no, number
	IDQualifier     Topic = "id qualifier"
	Code            Topic = "code"
	AnyName         Topic = "name"
	NamePart        Topic = "name part" // first, last
	PersonalName    Topic = "personal name"
	Mail            Topic = "mail"
	Phone           Topic = "phone"
	AccountNumber   Topic = "account number"
	Address         Topic = "address"
	Trace           Topic = "trace"            // what forms and devices record
	AboutIdentifier Topic = "about identifier" // as in "email opt in" and "address type"
	Household       Topic = "household"
	HouseholdID     Topic = "household id"
)

// The topics that others may know about somebody.
const (
	Sex         Topic = "sex"
	Age         Topic = "age"
	Birth       Topic = "birth"
	Demographic Topic = "demographic"
	Work        Topic = "work" // job and school
	Body        Topic = "body"
	Postcode    Topic = "postcode"
	Place       Topic = "place"  // smaller than a state
	Region      Topic = "region" // a state, or larger
	Venue       Topic = "venue"  // where somebody is treated, tried or served
	Time        Topic = "time"
	TimeEnding  Topic = "time ending" // as in "seen on"
	Occasion    Topic = "occasion"    // what counts a person's rows: visit, session
	DatePart    Topic = "date part"
	Months      Topic = "months"
	Weeks       Topic = "weeks"
	Days        Topic = "days"
)

// The other topics of names.
const (
	Sensitive       Topic = "sensitive"
	Clinical        Topic = "clinical"
	Note            Topic = "note"
	Item            Topic = "item"
	Thing           Topic = "thing" // what has a name and is no person
	Count           Topic = "count"
	Weight          Topic = "weight"     // always a sampling weight
	AnyWeight       Topic = "any weight" // of a body or in a sample
	WeightQualifier Topic = "weight qualifier"
)

// The topics of values.
const (
	SexValue   Topic = "sex value"
	Title      Topic = "title"
	GivenName  Topic = "given name"
	FamilyName Topic = "family name"
)

//go:embed lists/*.txt
var lists embed.FS

// index holds all lists.
type index struct {
	topics map[string][]Topic // of each phrase
	words  map[string]bool    // that compounds in the names of columns are made of
}

var vocabulary = sync.OnceValue(func() index {
	all := index{topics: map[string][]Topic{}, words: map[string]bool{}}
	files, _ := fs.Glob(lists, "lists/*.txt") // the pattern is well formed
	for _, file := range files {
		text, _ := lists.ReadFile(file) // it is embedded
		all.add(string(text))
	}
	return all
})

func (x index) add(list string) {
	var topic Topic
	for line := range strings.Lines(list) {
		line = strings.TrimSpace(line)
		switch {
		case strings.HasPrefix(line, "#"):
		case strings.HasPrefix(line, "["):
			topic = Topic(strings.Trim(line, "[]"))
		default:
			for phrase := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == ',' }) {
				x.addPhrase(strings.TrimSpace(phrase), topic)
			}
		}
	}
}

func (x index) addPhrase(phrase string, topic Topic) {
	x.topics[phrase] = append(x.topics[phrase], topic)
	if topic == GivenName || topic == FamilyName || topic == SexValue || topic == Title {
		return
	}
	for word := range strings.FieldsSeq(phrase) {
		x.words[word] = true
	}
}
