package publish

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish/internal/profile"
)

// doubtPeople asks whether k counts anything but different people.
func (w *work) doubtPeople() {
	p, person := w.profile, w.review.Roles.Person
	if person == "" {
		w.doubtRepeats()
	} else {
		w.doubtNamedPerson(person)
	}

	for _, name := range slices.Concat(w.review.Roles.QuasiIdentifiers, w.exact()) {
		if second := p.Column(name).Describes; second != "" && second != cmp.Or(person, p.Person) {
			cause := fmt.Sprintf(
				"column %q is about a second person in the row, whom %q names and k does not count",
				name,
				second,
			)
			w.doubt(secondPerson, name, cause, Fix{Action: Drop, Column: name})
		}
	}

	if len(p.NotPeople) > 0 {
		rows := w.source.AsInFile(p.NotPeople)
		cause := fmt.Sprintf("row %d looks like a total, a footnote or a ruled line, and counts as a person", rows[0])
		w.doubt(notAPerson, p.NotPeopleColumn, cause, Fix{Action: SkipRows, Value: strings.Join(numerals(rows), ",")})
	}
}

func (w *work) doubtRepeats() {
	p := w.profile
	byPerson := Fix{Action: NamePerson, Column: p.Person}
	// In a file that was released already, different people are meant to agree.
	classes := w.asItIs &&
		(p.Repeated != nil || p.OnlyAgrees && slices.Contains(w.review.Roles.QuasiIdentifiers, p.Person))

	switch {
	case p.Person == "" || classes:
	case p.Repeated != nil:
		w.doubt(repeatedPerson, p.Person, repeatedWithoutID(p)+" and k counts rows", byPerson)
	default:
		fixes := []Fix{byPerson}
		if p.Item != "" {
			fixes = []Fix{{Action: ReadPairs, Column: p.Person, Value: p.Item}, byPerson}
		}
		cause := fmt.Sprintf("column %q repeats, so several rows may be one person and k counts rows", p.Person)
		w.doubt(repeatedPerson, p.Person, cause, fixes...)
	}
}

func repeatedWithoutID(p *profile.Profile) string {
	return "rows agree in " + document.List(
		p.Repeated,
		6,
	) + " far more often than by chance, so several may be one person"
}

func (w *work) doubtNamedPerson(person string) {
	p := w.profile
	if p.Column(person).NearSpellings > 0 {
		w.doubtSpellings(person)
	}

	second := slices.ContainsFunc(p.Columns, func(c profile.Column) bool { return c.Describes == person })

	// The plan may count visits or records, and not the people who have them.
	if p.Person != "" && p.Person != person && p.Repeated == nil && !p.OnlyAgrees && !second &&
		w.spansPeople(p.Person, person) {
		const cause = "one value of column %q has several of %q, so one person may count as several"
		w.doubt(repeatedPerson, p.Person, fmt.Sprintf(cause, p.Person, person), Fix{Action: NamePerson, Column: p.Person})
	}

	if slices.Contains(w.treatments.Pseudonyms, person) {
		return // all rows of a person get the same labels, so that nothing else can link more
	}
	for _, name := range w.treatments.Pseudonyms {
		if w.linksRows(name, person) {
			cause := fmt.Sprintf("the pseudonym of %q links the rows of a person, which together can be unique", name)
			w.doubt(linksRows, name, cause, Fix{Action: Pseudonym, Column: person}, Fix{Action: Drop, Column: name})
		}
	}
}

func (w *work) doubtSpellings(person string) {
	cause := "one person may count as several: " + nearSpellings(person)
	w.doubt(repeatedPerson, person, cause, Fix{Action: Fold, Column: person})
}

// holders gives, for each value of a column in the sample, how many rows and how many people have it.
func (w *work) holders(name, person string) (rows, people []int) {
	columns, err := w.profile.Sample.Select(name, person)
	if err != nil {
		return nil, nil // one of them cannot be read, which is a doubt already
	}
	column, owners := columns.Columns[0], columns.Columns[1].Codes

	rows, people = make([]int, len(column.Values)), make([]int, len(column.Values))
	met := map[[2]uint32]bool{}
	for row, code := range column.Codes {
		if column.Missing(code) || column.Values[code] == ingest.Star {
			continue
		}
		rows[code]++
		if pair := [2]uint32{code, owners[row]}; !met[pair] {
			met[pair] = true
			people[code]++
		}
	}
	return rows, people
}

// spansPeople reports whether most values of a column that have several rows also have several people.
func (w *work) spansPeople(name, person string) bool {
	rows, people := w.holders(name, person)
	repeated, spanning := 0, 0
	for code := range rows {
		if rows[code] > 1 {
			repeated++
		}
		if people[code] > 1 {
			spanning++
		}
	}
	return 2*spanning > repeated
}

// linksRows reports whether some value of a column joins rows of one person, and is shared by fewer than k people.
func (w *work) linksRows(name, person string) bool {
	rows, people := w.holders(name, person)
	for code := range rows {
		if rows[code] > people[code] && people[code] < w.K {
			return true
		}
	}
	return false
}

func numerals(numbers []int) []string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.Itoa(number)
	}
	return texts
}
