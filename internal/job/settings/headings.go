package settings

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// Heading is some flags that a command's help lists together.
type Heading struct {
	Title string
	Flags *pflag.FlagSet
}

// mainFlags are those that most uses of a command need, in the order in which a new user needs them.
var mainFlags = map[string]string{
	"inspect": "k qi sensitive person type write-config",
	"release": "k output recode qi sensitive keep drop person strict report",
	"audit":   "k qi sensitive keep person l t original strict report",
	"compare": "control model qi sensitive keep drop person report",
	"solve":   "k output layout person item drop time-limit report",
	"groups":  "k top output layout person item labels report",
}

// topics gives the other flags their headings. A flag that is in none is listed last.
var topics = [][2]string{
	{"Roles of columns", "qi sensitive keep drop rest person"},
	{"Doubts", "strict accept"},
	{"More protection", "l l-kind c t max-risk max-average-risk max-global-risk attack risk-threshold unlinked m"},
	{"Surveys", "sample-weight household sampling-fraction risks"},
	{"Rules, pseudonyms and dates", "rule preset sparse-zips pseudonym shift-dates max-shift key-file"},
	{"Against other files", "original allow-deleted with population k-map delta family"},
	{"Releases of other tools", "wildcard count ignore-suppressed"},
	{"Labels", "hierarchy mask max-suppressed write-hierarchies"},
	{"Groups", "distinct max-overlap include require exclude curve attribute-weights"},
	{"The search", "effort weight solver param reduce write-model explain time-limit threads seed part-rows"},
	{
		"Reading the input",
		"layout item table query sheet separator encoding header no-header skip skip-rows missing type date-order fold",
	},
	{"Limits", "max-memory max-cell max-columns"},
	{"Output", "dry-run public-report keep-order raw-csv force json report quiet config no-ledger"},
}

// Headings sorts the flags of a command for its help. It returns nil for a command that has few.
func Headings(command string, all *pflag.FlagSet) (headings []Heading) {
	if mainFlags[command] == "" {
		return nil
	}

	var listed []string
	add := func(title string, names []string) {
		flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
		flags.SortFlags = false
		for _, name := range names {
			if flag := all.Lookup(name); flag != nil && !slices.Contains(listed, name) {
				flags.AddFlag(flag)
				listed = append(listed, name)
			}
		}
		if flags.HasAvailableFlags() {
			headings = append(headings, Heading{title, flags})
		}
	}

	add("Main flags", strings.Fields(mainFlags[command]))
	for _, topic := range topics {
		add(topic[0], strings.Fields(topic[1]))
	}

	var names []string
	all.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	add("Other flags", names)
	return headings
}
