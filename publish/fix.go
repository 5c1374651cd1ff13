package publish

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/release"
)

// Fix is one change to a plan that ends a doubt, answers a question or mends an error.
type Fix struct {
	Action Action `json:"action"`
	Column string `json:"column"`
	// Value is empty if the action takes none, or if only the user can know it.
	Value string `json:"value"`
}

// Action is what a fix does. Besides those below, it may be any setting of how a file is read, as a config file
// names it: type, date-order, missing, header, no-header, skip, separator, encoding, table or sheet.
type Action string

// The actions.
const (
	Drop       Action = "drop"        // leave Column out
	Generalize Action = "qi"          // make Column a quasi-identifier
	Keep       Action = "keep"        // publish Column as it is
	NamePerson Action = "person"      // count people by Column
	ReadPairs  Action = "pairs"       // read each row as the person in Column and the item in the column Value
	Fold       Action = "fold"        // merge the values of Column that differ only in case or a final stop
	SkipRows   Action = "skip-rows"   // leave out the rows that Value lists, with commas between
	AddRule    Action = "rule"        // give Column the rule Value
	Shift      Action = "shift-dates" // shift Column too
	Pseudonym  Action = "pseudonym"   // publish Column as a pseudonym
	Recode     Action = "recode"      // use the recoding Value
	GiveKey    Action = "key-file"    // give the plan a key
	Edit       Action = "edit"        // change the file itself, as Value says in words
	Accept     Action = "accept"      // accept the doubts about Column, or if there is none those with the code Value
)

func (a Action) namesColumn() bool {
	return slices.Contains([]Action{Drop, Generalize, Keep, NamePerson, Fold, Shift, Pseudonym}, a)
}

// Apply returns the plan with a fix carried out, and leaves p as it is. It refuses a fix that needs the user to say more.
func (p Plan) Apply(fix Fix) (Plan, error) {
	with := func(list []string, entry string) []string { return append(slices.Clip(list), entry) }

	switch fix.Action {
	case Drop, Generalize, Keep, NamePerson:
		if fix.Column == "" {
			return p, needsMore(fix)
		}
		return p.withRole(fix.Column, fix.Action), nil
	case ReadPairs:
		p.Source.Layout, p.Source.Item = "pairs", fix.Value
		p.Roles, p.Rest = ingest.Roles{Person: fix.Column}, ""
	case AddRule:
		p.Rules = append(slices.Clip(p.Rules), Rule{fix.Column, fix.Value})
	case Shift:
		p.ShiftDates = with(p.ShiftDates, fix.Column)
	case Pseudonym:
		p.Pseudonyms = with(p.Pseudonyms, fix.Column)
	case Recode:
		p.Search.Recode = release.Recoding(fix.Value)
	case "keep-order":
		p.Search.KeepOrder = false
	case Accept:
		p.Accept = with(p.Accept, cmp.Or(fix.Column, fix.Value))
	case Fold:
		p.Source.Reading.Fold = with(p.Source.Reading.Fold, fix.Column)
	default:
		err := applyReading(&p.Source.Reading, fix)
		return p, err
	}
	return p, nil
}

// withRole takes away a column's role, and whatever needs that role, and gives it another.
func (p Plan) withRole(column string, role Action) Plan {
	isColumn := func(name string) bool { return strings.EqualFold(name, column) }
	without := func(list []string) []string { return slices.DeleteFunc(slices.Clone(list), isColumn) }

	r := &p.Roles
	if len(r.QuasiIdentifiers) == 0 && p.Rest == "" && role == Generalize {
		p.Rest = string(Generalize) // or naming one quasi-identifier would drop the others
	} else if len(r.QuasiIdentifiers) > 0 && len(without(r.QuasiIdentifiers)) == 0 {
		p.Rest = cmp.Or(p.Rest, string(Drop)) // or taking away the last would publish the others
	}
	r.QuasiIdentifiers, r.Sensitive = without(r.QuasiIdentifiers), without(r.Sensitive)
	r.Keep, r.Drop = without(r.Keep), without(r.Drop)
	if isColumn(r.Person) {
		r.Person = ""
	}

	switch role {
	case Generalize:
		r.QuasiIdentifiers = append(r.QuasiIdentifiers, column)
		p.Pseudonyms = without(p.Pseudonyms)
		p.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(rule Rule) bool {
			return isColumn(rule.Column) && (strings.HasPrefix(rule.Rule, "cap:") || strings.HasPrefix(rule.Rule, "floor:"))
		})
	case Keep:
		r.Keep = append(r.Keep, column)
	case NamePerson:
		r.Person = column
	case Drop:
		r.Drop = append(r.Drop, column)
		p.Pseudonyms, p.ShiftDates = without(p.Pseudonyms), without(p.ShiftDates)
		p.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(rule Rule) bool { return isColumn(rule.Column) })
	}
	return p
}

func applyReading(o *ingest.Options, fix Fix) (err error) {
	if fix.Value == "" && fix.Action != "header" && fix.Action != "no-header" {
		return needsMore(fix)
	}

	switch fix.Action {
	case SkipRows:
		o.SkipRows = slices.Clone(o.SkipRows)
		for text := range strings.SplitSeq(fix.Value, ",") {
			row, err := strconv.Atoi(text)
			if err != nil {
				return needsMore(fix)
			}
			o.SkipRows = append(o.SkipRows, row)
		}
	case "type":
		types := map[string]ingest.Type{}
		maps.Copy(types, o.Types)
		types[fix.Column] = ingest.Type(fix.Value)
		o.Types = types
	case "skip":
		if o.Skip, err = strconv.Atoi(fix.Value); err != nil {
			return needsMore(fix)
		}
	case "separator":
		o.Separator, o.LongSeparator = 0, ""
		if separator := strings.Replace(fix.Value, "tab", "\t", 1); len(separator) == 1 {
			o.Separator = separator[0]
		} else {
			o.LongSeparator = separator
		}
	case "date-order":
		o.DateOrder = fix.Value
	case "header", "no-header":
		o.Header, o.NoHeader = fix.Action == "header", fix.Action == "no-header"
	case "encoding":
		o.Encoding = fix.Value
	case "table":
		o.Table = fix.Value
	case "sheet":
		o.Sheet = fix.Value
	default:
		return needsMore(fix)
	}
	return nil
}

func needsMore(fix Fix) error {
	return refusal("needs_more", fix.Column, fmt.Sprintf("only the user can carry out the fix %q", fix.Action))
}
