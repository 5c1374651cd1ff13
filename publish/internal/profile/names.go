package profile

import (
	"slices"

	"github.com/kithdata/kith/publish/internal/words"
)

// The kinds of identifier, as reasons word them.
const (
	reasonNames   = "people's names"
	reasonMail    = "e-mail addresses"
	reasonPhones  = "phone numbers"
	reasonMachine = "ids that a machine made"
	reasonNumbers = "national or account numbers"
)

// identifierNames are the topics that make a column an identifier, whatever it holds.
var identifierNames = []struct {
	topic  words.Topic
	reason string
}{
	{words.Mail, reasonMail},
	{words.Phone, reasonPhones},
	{words.AccountNumber, reasonNumbers},
	{words.Address, "addresses"},
	{words.Trace, "ids and traces that forms collect"},
}

// idWords may stand beside the noun in the name of an id, as in "unique subject number".
var idWords = []words.Topic{words.ID, words.IDEnding, words.Code, words.IDQualifier}

// namesID reports whether a name says that its column is an id of something.
func namesID(n words.Name) bool { return n.Has(words.ID) || n.Ends(words.IDEnding) }

// namesPerson reports whether a name is that of a person, or of a person's id: subject, patient_id, MRN.
func namesPerson(n words.Name) bool {
	return n.Is(words.Person, idWords...) || n.Is(words.PersonID, idWords...)
}

// namesBareID reports whether a name is only "id", which may number the rows.
func namesBareID(n words.Name) bool { return n.Is(words.ID, words.IDEnding, words.IDQualifier) }

// namesNames reports whether a name says that its column holds people's names.
func namesNames(n words.Name) bool {
	whose := n.Has(words.NamePart, words.Person, words.OtherPerson) && !namesNamedThing(n)
	return n.Has(words.PersonalName) || n.Is(words.AnyName) || n.Has(words.AnyName) && whose
}

// namesNamedThing reports whether a name is that of something else that has a proper name.
func namesNamedThing(n words.Name) bool {
	return n.Has(words.Thing, words.Place, words.Region, words.Venue, words.Work)
}

func namesHousehold(n words.Name) bool {
	return n.Has(words.HouseholdID) || n.Is(words.Household, idWords...) && (namesID(n) || n.Has(words.Code))
}

func namesTrait(n words.Name) bool { return n.Has(words.Sex, words.Age, words.Birth) }

func namesTime(n words.Name) bool { return n.Has(words.Time) || n.Ends(words.TimeEnding) }

func namesPlace(n words.Name) bool {
	return n.Has(words.Postcode, words.Place, words.Region, words.Venue)
}

func namesWeight(n words.Name) bool {
	return n.Has(words.Weight) || n.Has(words.WeightQualifier) && n.Has(words.AnyWeight)
}

// namesNumbered reports whether a name says that its column's whole numbers stand for things, and measure nothing.
func namesNumbered(n words.Name) bool {
	thing := func(topic words.Topic) bool { return n.Is(topic, idWords...) }
	return n.Has(words.Postcode, words.Code) || namesID(n) && !n.Has(words.Count) ||
		slices.ContainsFunc([]words.Topic{words.Place, words.Region, words.Venue, words.Thing, words.OtherPerson}, thing)
}

// namesKnown reports whether a name is that of something that others may know.
func namesKnown(n words.Name) bool {
	return namesTrait(n) || namesPlace(n) || n.Has(words.Demographic, words.Work, words.Body, words.Time, words.DatePart)
}

// namesMeasure reports whether a name is that of something measured, which many different values do not make an id.
func namesMeasure(n words.Name) bool {
	personsID := n.Has(words.Person) && n.Has(words.ID)
	return !personsID && (namesKnown(n) || n.Has(words.Sensitive) || namesWeight(n))
}

// IsPostcode reports whether a column's name says that it holds postcodes.
func (c Column) IsPostcode() bool { return c.Words.Has(words.Postcode) }
