package source

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/remedy"
)

// Match returns the columns that an entry of a list stands for, in the input's spelling and order. The entry is
// a column's name, a run such as Q1:Q30, or a pattern in which * is any text and ? any one character.
func (s *Source) Match(entry string) ([]string, error) {
	name, unknown := s.Find(entry)
	// A name is also found with its punctuation changed, but Q* does not name a column Q_.
	if unknown == nil && (!strings.ContainsAny(entry, "*?") || strings.EqualFold(name, entry)) {
		return []string{name}, nil
	}
	if run := s.run(entry); run != nil {
		return run, nil
	}
	if !strings.ContainsAny(entry, "*?") {
		return nil, unknown
	}

	expression := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(entry))
	pattern, err := regexp.Compile("(?is)^" + expression + "$")
	matches := slices.DeleteFunc(s.Names(), func(name string) bool { return err != nil || !pattern.MatchString(name) })
	switch {
	case len(matches) > 0:
		return matches, nil
	case unknown == nil:
		return []string{name}, nil
	}
	return nil, remedy.New(remedy.UnknownColumn, entry, fmt.Sprintf("%s has no column that matches %q", s.name, entry))
}

// run returns the columns from one to another, or nil if the entry does not name two.
func (s *Source) run(entry string) []string {
	for at, r := range entry {
		if r != ':' {
			continue
		}
		from, noFrom := s.Find(entry[:at])
		to, noTo := s.Find(entry[at+1:])
		if noFrom == nil && noTo == nil {
			names := s.Names()
			first, last := slices.Index(names, from), slices.Index(names, to)
			return names[min(first, last) : max(first, last)+1]
		}
	}
	return nil
}

// Expand returns the columns that the entries of a list stand for, each once.
func (s *Source) Expand(entries []string) (columns []string, err error) {
	for _, entry := range entries {
		matches, err := s.Match(entry)
		if err != nil {
			return nil, err
		}
		for _, name := range matches {
			if !slices.Contains(columns, name) {
				columns = append(columns, name)
			}
		}
	}
	return columns, nil
}

// Assign gives each column the value of the entry that stands for it. An entry wins over
// another that also stands for more columns, so a column's own name wins over any pattern.
func Assign[T comparable](s *Source, byEntry map[string]T) (map[string]T, error) {
	var entries []entry[T]
	for _, text := range slices.Sorted(maps.Keys(byEntry)) {
		columns, err := s.Match(text)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry[T]{text, columns, byEntry[text]})
	}
	return assign(entries, func(column string, a, b entry[T]) error {
		cause := fmt.Sprintf("both %q and %q stand for column %q, and give it different values", a.text, b.text, column)
		return remedy.New("conflict", column, cause)
	})
}

// entry gives a value to some columns.
type entry[T comparable] struct {
	text    string
	columns []string
	value   T
}

// isPattern reports whether the entry is anything but a column's own name.
func (e entry[T]) isPattern() bool {
	return len(e.columns) > 1 || strings.ContainsAny(e.text, "*?") && !strings.EqualFold(e.text, e.columns[0])
}

// narrows reports whether an entry is more specific than another.
func (e entry[T]) narrows(other entry[T]) bool {
	if !e.isPattern() {
		return other.isPattern()
	}
	outside := func(name string) bool { return !slices.Contains(other.columns, name) }
	return len(e.columns) < len(other.columns) && !slices.ContainsFunc(e.columns, outside)
}

func assign[T comparable](entries []entry[T], conflict func(column string, a, b entry[T]) error) (map[string]T, error) {
	slices.SortStableFunc(entries, func(a, b entry[T]) int {
		if a.isPattern() != b.isPattern() && a.isPattern() {
			return 1
		} else if a.isPattern() != b.isPattern() {
			return -1
		}
		return len(a.columns) - len(b.columns)
	})

	winners := map[string]entry[T]{}
	values := map[string]T{}
	for _, e := range entries {
		for _, column := range e.columns {
			winner, taken := winners[column]
			if taken && winner.value != e.value && !winner.narrows(e) {
				return nil, conflict(column, winner, e)
			}
			if !taken {
				winners[column], values[column] = e, e.value
			}
		}
	}
	return values, nil
}

// expandOptions puts names in place of the patterns in Fold and Types.
func (s *Source) expandOptions() (err error) {
	absent := func(entry string) bool {
		_, err := s.Match(entry)
		return err != nil && s.Options.AllowAbsent
	}
	if s.Options.Fold, err = s.Expand(slices.DeleteFunc(slices.Clone(s.Options.Fold), absent)); err != nil {
		return err
	}

	types := maps.Clone(s.Options.Types)
	maps.DeleteFunc(types, func(entry string, _ ingest.Type) bool { return absent(entry) })
	s.Options.Types, err = Assign(s, types)
	return err
}
