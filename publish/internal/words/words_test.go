package words

import "testing"

func TestTopicsOfNames(t *testing.T) {
	for name, topic := range map[string]Topic{
		"birthYear": Birth, "BIRTHYEAR": Birth, "Geburtsdatum": Birth, "fecha_de_nacimiento": Birth, "date de naissance": Birth,
		"postalcode": Postcode, "zip3": Postcode, "PLZ": Postcode, "Código Postal": Postcode,
		"agegroup": Age, "Âge": Age, "idade": Age, "Altersgruppe": Age, "age_at_dx": Age,
		"emailaddress": Mail, "deviceid": Trace, "Município": Place,
	} {
		if !Of(name, "").Has(topic) {
			t.Errorf("%q is not about %s", name, topic)
		}
	}

	for _, name := range []string{"stage", "average", "message", "wage", "percentage", "coverage", "mortgage"} {
		if Of(name, "").Has(Age) {
			t.Errorf("%q is taken for an age", name)
		}
	}
}

func TestLabelsAreReadToo(t *testing.T) {
	name := Of("v17", "Respondent's year of birth")
	if !name.Has(Birth) || name.Is(Person, ID) {
		t.Errorf("%v", name)
	}
	if !Of("v1", "Patientennummer").Is(Person, IDEnding) {
		t.Error("a compound in a label is not found")
	}
}

func TestEveryLanguageHasTheMainTopics(t *testing.T) {
	for _, language := range []string{"en", "es", "pt", "fr", "de"} {
		list, err := lists.ReadFile("lists/" + language + ".txt")
		if err != nil {
			t.Fatal(err)
		}
		own := index{topics: map[string][]Topic{}, words: map[string]bool{}}
		own.add(string(list))

		found := map[Topic]bool{}
		for phrase, topics := range own.topics {
			if Plain(phrase) != phrase {
				t.Errorf("%s: %q can match nothing, since names are read in lower case and without accents", language, phrase)
			}
			for _, topic := range topics {
				found[topic] = true
			}
		}
		for _, topic := range []Topic{Person, OtherPerson, PersonalName, Sex, Birth, Postcode, Place, Time, Sensitive} {
			if !found[topic] {
				t.Errorf("%s has no %s", language, topic)
			}
		}
	}
}
