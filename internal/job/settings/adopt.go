package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/publish"
)

// Adopt sets what a suggested plan says of a release. How the file is read and labelled stays, unless the plan adds to it.
func (s *Settings) Adopt(plan publish.Plan) (err error) {
	reading, roles := plan.Source.Reading, plan.Roles
	values := map[string][]string{
		"k":         {strconv.Itoa(plan.K)},
		"qi":        roles.QuasiIdentifiers,
		"sensitive": roles.Sensitive,
		"keep":      roles.Keep,
		"drop":      roles.Drop,
		"fold":      reading.Fold,
		"accept":    plan.Accept,
	}
	for _, row := range reading.SkipRows {
		values["skip-rows"] = append(values["skip-rows"], strconv.Itoa(row))
	}
	for _, column := range slices.Sorted(maps.Keys(reading.Types)) {
		values["type"] = append(values["type"], column+"="+string(reading.Types[column]))
	}
	for _, rule := range plan.Rules {
		values["rule"] = append(values["rule"], rule.Column+"="+rule.Rule)
	}

	for name, value := range map[string]string{
		"person":        roles.Person,
		"date-order":    reading.DateOrder,
		"item":          plan.Source.Item,
		"layout":        strings.TrimPrefix(plan.Source.Layout, "table"),
		"sample-weight": plan.SampleWeight,
		"household":     plan.Household,
		"recode":        string(plan.Search.Recode),
		"l":             strings.TrimPrefix(fmt.Sprint(plan.L), "0"),
	} {
		if value != "" {
			values[name] = []string{value}
		}
	}

	for name, list := range values {
		err = errors.Join(err, s.Set(name, list...))
	}
	s.unset("rest") // the plan names every column
	return err
}

func (s *Settings) unset(name string) {
	flag := s.flags.Lookup(name)
	_ = flag.Value.Set(flag.DefValue) // it was the value before
	flag.Changed = false
}

const (
	// longList is how many names a command may list for one role before runs and --rest make it easier to read.
	longList    = 8
	shortestRun = 4
)

// Shorten writes the roles of a wide table with runs and --rest. Columns lists all of them, in their order.
func (s *Settings) Shorten(columns []string) (err error) {
	if len(s.Roles.QuasiIdentifiers) == 0 {
		return nil
	}
	lists := map[string][]string{
		"qi":        s.Roles.QuasiIdentifiers,
		"sensitive": s.Roles.Sensitive,
		"keep":      s.Roles.Keep,
		"drop":      s.Roles.Drop,
	}
	longest := "qi"
	for _, role := range slices.Sorted(maps.Keys(lists)) {
		if len(lists[role]) > longList {
			lists[role] = asRuns(lists[role], columns)
		}
		if len(lists[role]) > len(lists[longest]) {
			longest = role
		}
	}

	// The weights are published unless they are named, whatever the rest is.
	if len(lists[longest]) > longList/2 && len(columns) > 2*longList {
		lists[longest] = nil
		if longest == "drop" && slices.Contains(s.Roles.Drop, s.Sample.Weight) {
			lists[longest] = []string{s.Sample.Weight}
		}
		err = s.Set("rest", longest)
	}
	for role, list := range lists {
		err = errors.Join(err, s.Set(role, list...))
	}
	return err
}

// asRuns joins neighbouring columns as FIRST:LAST, unless a name makes that ambiguous.
func asRuns(names, columns []string) (entries []string) {
	if slices.ContainsFunc(columns, func(name string) bool { return strings.Contains(name, ":") }) {
		return names
	}

	for len(names) > 0 {
		start, length := slices.Index(columns, names[0]), 1
		for length < len(names) && start+length < len(columns) && columns[start+length] == names[length] {
			length++
		}

		if length >= shortestRun {
			entries = append(entries, names[0]+":"+names[length-1])
		} else {
			entries = append(entries, names[:length]...)
		}
		names = names[length:]
	}
	return entries
}
