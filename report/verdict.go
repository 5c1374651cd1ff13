package report

import (
	"fmt"
	"slices"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/publish"
)

// verdict words what a release's review allows to be said. Nothing else in kith says "Safe".
func verdict(p *publish.Publication, run Run) (document.Status, string) {
	doubts := document.Doubts(run.Warnings)
	switch judged := p.Verdict(); {
	case judged == publish.NotAnonymous:
		return document.Bad, fmt.Sprintf("Not anonymous: k = %d hides nobody.", p.After.K)
	case judged == publish.InDoubt || doubts != "":
		if doubts == "" {
			doubts = document.Doubts(warningsOf(p.Review))
		}
		return document.Doubtful, fmt.Sprintf("In doubt: the quasi-identifiers meet k = %d, but %s.", p.K, doubts)
	case judged == publish.Unreviewed:
		const text = "Not reviewed: the quasi-identifiers meet k = %d, but nothing has checked the other columns, " +
			"or that each row is another person."
		return document.Doubtful, fmt.Sprintf(text, p.K)
	}

	status := document.Good
	text := fmt.Sprintf(
		"Safe at k = %d: everybody is hidden in a class of at least %s who look the same.",
		p.K,
		people(p.After.K),
	)
	if plain := attacksVerdict(p.Attacks); plain != "" {
		status, text = document.Doubtful, text+" "+plain
	}
	if slices.ContainsFunc(run.Warnings, func(w Warning) bool { return w.Code == "little_left" }) {
		status, text = document.Doubtful, text+" Little is left of some of the data."
	}
	return status, text
}

// assumedUnknown lists the columns that are published and not generalized.
func assumedUnknown(p *publish.Publication) []string {
	names := []string{}
	if p.Review != nil {
		return append(names, p.Review.AssumedUnknown...)
	}
	for _, column := range p.Columns {
		if column.Role == "sensitive" || column.Role == "keep" {
			names = append(names, column.Name)
		}
	}
	return names
}

func quasiIdentifiers(p *publish.Publication) (names []string) {
	for _, column := range p.Columns {
		if column.Role == "qi" {
			names = append(names, column.Name)
		}
	}
	return names
}

// assumption says what the verdict takes an attacker to know, and what it does not hide even so.
func assumption(p *publish.Publication) []string {
	const mostListed = 12
	if p.Sets != nil {
		return []string{"This assumes an attacker who knows any of a person's items."}
	}

	text := "This assumes an attacker who knows a person's " + document.List(quasiIdentifiers(p), mostListed)
	if unknown := assumedUnknown(p); len(unknown) > 0 {
		text += ", and that nobody knows their " + document.List(unknown, mostListed)
	}
	lines := []string{text + "."}

	everybody := p.After.Rows
	if p.After.People != nil {
		everybody = p.After.People.Count
	}
	for _, s := range p.After.Sensitive {
		if s.Certain > 0 {
			share := document.Percent(min(1, float64(s.Certain)/float64(everybody)))
			const text = "For %s (%s), %s can be read off their class, since everybody in it has the same " +
				"value. Requiring l = 2 prevents that."
			lines = append(lines, fmt.Sprintf(text, people(s.Certain), share, s.Column))
		}
	}
	return lines
}
