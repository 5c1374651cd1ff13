package source

import (
	"fmt"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/remedy"
)

// The roles, as settings and reports name them.
const (
	QI        = "qi"
	Sensitive = "sensitive"
	Keep      = "keep"
	Drop      = "drop"
	Person    = "person"
)

// listOf returns the list of the columns that have a role, or nil for one that has no list.
func listOf(roles *ingest.Roles, role string) *[]string {
	return map[string]*[]string{
		QI: &roles.QuasiIdentifiers, Sensitive: &roles.Sensitive, Keep: &roles.Keep, Drop: &roles.Drop,
	}[role]
}

// Named returns the roles that are given, with names in place of patterns and runs. Other columns have none yet.
func (s *Source) Named(given ingest.Roles) (named ingest.Roles, err error) {
	var entries []entry[string]
	for _, role := range []string{QI, Drop, Sensitive, Keep} {
		for _, text := range *listOf(&given, role) {
			columns, err := s.Match(text)
			if err != nil {
				return named, err
			}
			entries = append(entries, entry[string]{text, columns, role})
		}
	}
	if given.Person != "" {
		if named.Person, err = s.Find(given.Person); err != nil {
			return named, err
		}
		entries = append(entries, entry[string]{named.Person, []string{named.Person}, Person})
	}

	roleOf, err := assign(entries, func(column string, a, b entry[string]) error {
		cause := fmt.Sprintf("column %q is given both the role %s and the role %s", column, a.value, b.value)
		advice := fmt.Sprintf("it is named in both --%s and --%s; give it one role", a.value, b.value)
		return remedy.New("two_roles", column, cause).Advising(advice)
	})
	for _, name := range s.Names() {
		if list := listOf(&named, roleOf[name]); list != nil {
			*list = append(*list, name)
		}
	}
	return named, err
}

// Complete gives the role rest to each column that has none. If rest is empty, they
// become quasi-identifiers if there are none yet, and are dropped otherwise.
func (s *Source) Complete(named ingest.Roles, rest string) (ingest.Roles, error) {
	switch {
	case rest == "" && len(named.QuasiIdentifiers) == 0:
		rest = QI
	case rest == "":
		rest = Drop
	case listOf(&named, rest) == nil:
		cause := fmt.Sprintf("the role of the rest is qi, sensitive, keep or drop, not %q", rest)
		return named, remedy.New("bad_setting", "", cause, remedy.Remedy{Setting: "rest"}).Advising("correct --rest")
	}

	list := listOf(&named, rest)
	*list = slices.Concat(*list, s.WithoutRole(named))
	if len(named.QuasiIdentifiers) == 0 {
		return named, remedy.New("no_qi", "", "no column is left as a quasi-identifier", remedy.Remedy{Setting: QI}).
			Advising("name at least one with --qi")
	}
	return named.Resolve(s.Names(), s.name)
}

// WithoutRole lists the columns that roles do not name.
func (s *Source) WithoutRole(named ingest.Roles) []string {
	have := map[string]bool{}
	for _, name := range slices.Concat(named.Counted(), named.Keep, named.Drop) {
		have[name] = true
	}
	return slices.DeleteFunc(s.Names(), func(name string) bool { return have[name] })
}

// Roles gives every column exactly one role; see Named and Complete.
func (s *Source) Roles(given ingest.Roles, rest string) (ingest.Roles, error) {
	named, err := s.Named(given)
	if err != nil {
		return named, err
	}
	return s.Complete(named, rest)
}
