package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/internal/job/settings"
)

// command is one function of each package.
type command struct {
	Name, Title string
	Tables      []string // the arguments that come first
	Data        string   // what the result's data is, if it has any
	Example     string   // the arguments of a call in R
	Arguments   []argument
}

// argument is one setting.
type argument struct {
	Name    string // with underscores
	Kind    string // a key of pythonTypes; it tells the packages how to spell a value
	Help    string
	Choices []string
}

func commands() []command {
	data := []string{"data"}
	all := []command{
		{
			Name: "inspect", Tables: data, Example: "people",
			Title: "Show how a table is read, and suggest roles",
		},
		{
			Name: "release", Tables: data, Example: `people, k = 5, recode = "typical"`,
			Title: "Make a k-anonymous copy that loses as little as possible",
			Data:  "the released rows",
		},
		{
			Name: "audit", Tables: data, Example: "people, k = 5",
			Title: "Measure the risk in any table, and pass or fail it",
		},
		{
			Name: "compare", Tables: []string{"original", "release"}, Example: "people, kith_release(people, k = 5)$data",
			Title: "Measure what any release keeps, and what it gives away",
		},
		{
			Name: "solve", Tables: data, Example: "people, k = 2",
			Title: "Find the k people who share the most attributes",
			Data:  "their records, with only the safe attributes",
		},
		{
			Name: "groups", Tables: data, Example: "people, k = 2",
			Title: "List distinct groups of people with shared interests",
			Data:  "one row for each group",
		},
	}

	for i := range all {
		all[i].Arguments = argumentsOf(all[i].Name)
	}
	return all
}

func argumentsOf(command string) (arguments []argument) {
	settings.New(command).Flags().VisitAll(func(flag *pflag.Flag) {
		// The packages decide what is printed.
		if flag.Hidden || flag.Name == "json" || flag.Name == "quiet" {
			return
		}

		arguments = append(arguments, argument{
			Name:    underscored(flag.Name),
			Kind:    kindOf(flag),
			Help:    helpOf(flag),
			Choices: settings.Choices(flag),
		})
		if flag.Name == "key-file" {
			arguments = append(
				arguments,
				argument{Name: "key", Kind: "key", Help: "the secret key itself, in place of key_file"},
			)
		}
	})

	// R takes arguments by position too, and whoever gives one after the table means k.
	if at := slices.IndexFunc(arguments, func(a argument) bool { return a.Name == "k" }); at > 0 {
		return slices.Concat(arguments[at:at+1], arguments[:at], arguments[at+1:])
	}
	return arguments
}

func underscored(name string) string { return strings.ReplaceAll(name, "-", "_") }

func kindOf(flag *pflag.Flag) string {
	placeholder, _ := pflag.UnquoteUsage(flag)
	_, isPath := flag.Annotations["path"]
	kind := flag.Value.Type()

	switch {
	case slices.Contains([]string{"original", "with", "population", "control"}, flag.Name):
		return "table"
	case kind == "stringSlice" && strings.Contains(placeholder, "="):
		return "pairs"
	case kind == "string" && (isPath || placeholder == "file"):
		return "path"
	case kind == "string" && placeholder == "share":
		return "share"
	}

	return map[string]string{
		"bool": "switch", "int": "integer", "uint64": "integer", "float64": "number", "duration": "duration",
		"string": "text", "stringSlice": "texts", "intSlice": "integers", "stringArray": "paths",
	}[kind]
}

var flagInText = regexp.MustCompile(`--[a-z][a-z-]*`)

func helpOf(flag *pflag.Flag) string {
	if flag.Name == "strict" {
		return "stop with an error if there is any doubt (on by default)"
	}

	_, help := pflag.UnquoteUsage(flag)
	help = flagInText.ReplaceAllStringFunc(help, func(name string) string { return underscored(name[len("--"):]) })
	help = strings.NewReplacer("…", "...", "δ", "delta").Replace(help) // R's code and manual are ASCII

	if flag.Name == "output" {
		help += "; only if data is a path"
	}
	if kindOf(flag) == "table" {
		help += " or data frame"
	}
	if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, flag.DefValue) {
		help += " (default: " + strings.Trim(flag.DefValue, "[]") + ")"
	}
	return help
}

// defaultMissing lists the texts that mean no value. A package that adds one must repeat them.
func defaultMissing() []string {
	_, list, _ := strings.Cut(settings.New("release").Flags().Lookup("missing").Usage, "(default ")
	return strings.Split(strings.TrimSuffix(list, ")"), ",")
}

var pythonTypes = map[string]string{
	"switch":   "bool",
	"integer":  "int",
	"integers": "int | Sequence[int]",
	"number":   "float",
	"share":    "float | str",
	"duration": "float | str",
	"text":     "str",
	"texts":    "Texts",
	"pairs":    "Pairs",
	"path":     "File",
	"paths":    "Files",
	"table":    "Table",
	"key":      "bytes | str",
}

// PythonName avoids Python's keywords.
func (a argument) PythonName() string {
	if a.Name == "with" {
		return "with_"
	}
	return a.Name
}

// PythonType spells out the choices, unless they would fill more than a line.
func (a argument) PythonType() string {
	const mostChoices = 8
	if a.Kind == "text" && a.Choices != nil && len(a.Choices) <= mostChoices {
		return `Literal["` + strings.Join(a.Choices, `", "`) + `"]`
	}
	return pythonTypes[a.Kind]
}
