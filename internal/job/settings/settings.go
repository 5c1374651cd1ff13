// Package settings declares each setting of each command once. That declaration gives the flag,
// the key of a config file, the field of the web page, and the words that the ledger keeps.
package settings

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// Settings are what one command is asked to do. A command declares only those that it uses.
type Settings struct {
	Command string
	Path    string // the command's one argument

	Input
	Labels   Labels
	Release  Release
	Audit    Audit
	Compare  Compare
	Sample   Sample
	Treat    Treat
	Search   Search
	Bench    Bench
	Generate Generate

	Comparison Comparison

	Output, Report, PublicReport, Config string
	ConfigOutput, HierarchyOutput        string
	JSON, Quiet, Force, RawCSV, NoLedger bool
	Strict, DryRun                       bool
	Accept                               []string
	K                                    int // of inspect, solve and groups
	TimeLimit                            time.Duration
	Threads                              int
	Seed                                 uint64

	Port      int
	NoBrowser bool

	flags      *pflag.FlagSet
	fromConfig []string
}

// Commands lists the names that New takes.
func Commands() []string {
	return []string{
		"inspect", "release", "audit", "compare", "solve", "groups", "runs", "bench", "graph", "thesis", "table", "key",
	}
}

// New returns the default settings of a command.
func New(command string) *Settings {
	s := &Settings{Command: command, flags: pflag.NewFlagSet(command, pflag.ContinueOnError)}
	s.flags.SortFlags = false
	s.declare()
	s.flags.VisitAll(allowPercent)
	return s
}

// Flags returns the settings as a command line takes them.
func (s *Settings) Flags() *pflag.FlagSet { return s.flags }

// Given reports whether a setting was chosen, in any way.
func (s *Settings) Given(name string) bool { return s.flags.Changed(name) }

// FromConfig reports whether a setting came from the config file.
func (s *Settings) FromConfig(name string) bool { return slices.Contains(s.fromConfig, name) }

// Set chooses a setting. Only a list takes several values.
func (s *Settings) Set(name string, values ...string) error {
	flag := s.flags.Lookup(name)
	if flag == nil {
		return fmt.Errorf("%s has no --%s", s.Command, name)
	}
	list, isList := flag.Value.(pflag.SliceValue)
	if !isList {
		return s.flags.Set(name, strings.Join(values, ","))
	}
	flag.Changed = len(values) > 0
	if err := list.Replace(values); err != nil {
		return fmt.Errorf("--%s: %q is not a list of numbers", name, strings.Join(values, ","))
	}
	return nil
}

// Load applies the config file, if there is one, and checks what all commands share.
func (s *Settings) Load() (err error) {
	if s.Config != "" {
		if s.fromConfig, err = applyConfig(s.Config, s.flags); err != nil {
			return err
		}
	}
	if s.Threads < 0 || s.TimeLimit < 0 {
		return errors.New("--threads and --time-limit cannot be negative")
	}
	s.Threads = min(s.Threads, mostThreads)
	return nil
}

const mostThreads = 1024

// CopyTo gives another command each chosen setting that it has too and that bears on the result.
func (s *Settings) CopyTo(other *Settings) (err error) {
	s.eachSetting(isIncidental, func(flag *pflag.Flag) {
		if other.flags.Lookup(flag.Name) != nil {
			err = errors.Join(err, other.Set(flag.Name, valuesOf(flag)...))
		}
	})
	return err
}

// AdoptMeanings takes from the words of an earlier release the settings that say
// what values mean, unless they are given.
func (s *Settings) AdoptMeanings(words []string) error {
	earlier := Earlier(words)
	var err error
	earlier.eachSetting(isIncidental, func(flag *pflag.Flag) {
		if is(flag, isMeaning) && !s.Given(flag.Name) {
			err = errors.Join(err, s.Set(flag.Name, valuesOf(flag)...))
		}
	})
	return err
}

// declared reports whether any command has a setting.
func declared(name string) bool {
	return slices.ContainsFunc(
		append(Commands(), Pipeline),
		func(command string) bool { return New(command).flags.Lookup(name) != nil },
	)
}

// trait is something that the declaration of a setting says about it.
type trait string

const (
	isRole       trait = "role"       // it gives columns a role
	isPath       trait = "path"       // it names a file or a folder
	isPrivate    trait = "private"    // it may quote cells
	isMeaning    trait = "meaning"    // it says how values are understood
	isIncidental trait = "incidental" // it does not bear on the result
	hasChoices   trait = "choices"
)

func mark(flags *pflag.FlagSet, t trait, names ...string) {
	for _, name := range names {
		_ = flags.SetAnnotation(name, string(t), nil) // the flag was just declared
	}
}

func is(flag *pflag.Flag, t trait) bool {
	_, marked := flag.Annotations[string(t)]
	return marked
}

func offer(flags *pflag.FlagSet, name string, choices ...string) {
	_ = flags.SetAnnotation(name, string(hasChoices), choices) // the flag was just declared
}

// Choices lists the values of a setting that takes only a few.
func Choices(flag *pflag.Flag) []string { return flag.Annotations[string(hasChoices)] }

// Earlier returns the settings of a release from its words in the ledger.
// What a newer kith wrote is read as far as it can be.
func Earlier(words []string) *Settings {
	s := New("release")
	s.flags.SetOutput(io.Discard)
	_ = s.flags.Parse(words)
	return s
}

// SkippedRows lists the rows that --skip-rows leaves out.
func (in *Input) SkippedRows() []int { return in.options.SkipRows }

// Plain reports whether the command has a setting that can reach no file.
func (s *Settings) Plain(name string) bool {
	flag := s.flags.Lookup(name)
	return flag != nil && !is(flag, isPath) && !is(flag, isPrivate) && !is(flag, isIncidental)
}

// Values gives each chosen setting that bears on the result.
func (s *Settings) Values() map[string][]string {
	values := map[string][]string{}
	s.eachSetting(isIncidental, func(flag *pflag.Flag) { values[flag.Name] = valuesOf(flag) })
	return values
}
