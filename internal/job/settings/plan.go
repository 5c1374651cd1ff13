package settings

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/kithdata/kith/internal/values/value"
	"github.com/kithdata/kith/publish"
)

// SourcePlan translates the settings that every command on a table has: how it is read, the roles and the hierarchies.
func (s *Settings) SourcePlan() (publish.Plan, error) {
	reading, err := s.Reading()
	if err != nil {
		return publish.Plan{}, err
	}
	labels, err := s.Labels.Sources()

	return publish.Plan{
		Source:           publish.Source{Path: s.Path, Reading: reading, Layout: s.Layout, Item: s.Item},
		Roles:            s.Roles,
		Rest:             s.Rest,
		SampleWeight:     s.Sample.Weight,
		Household:        s.Sample.Household,
		HierarchyFolders: labels.Folders,
		HierarchyFiles:   labels.Files,
		Masks:            labels.Masks,
		Accept:           s.Accept,
		AllowDoubts:      !s.Strict,
	}, err
}

// ReleasePlan translates the settings of a release, with the first k.
// It reads the files of the key and the sparse ZIP codes.
func (s *Settings) ReleasePlan() (publish.Plan, error) {
	plan, err := s.SourcePlan()
	if err := errors.Join(err, s.checkShares()); err != nil {
		return plan, err
	}

	s.Release.Ks = s.RaisedKs()
	if plan.Requirements, err = s.Release.asRequirements(); err != nil {
		return plan, err
	}
	plan.MaxAverageRisk, plan.MaxGlobalRisk = s.Sample.MaxAverageRisk, s.Sample.MaxGlobalRisk
	plan.Attack = s.Release.Attack

	if plan.Search, err = s.Release.asSearch(); err != nil {
		return plan, err
	}
	plan.Search.Threads, plan.Search.Seed, plan.Search.TimeLimit = s.Threads, s.Seed, s.TimeLimit
	return plan, s.addTreatments(&plan)
}

// RaisedKs makes each k meet --max-risk. With any limit on risk, k is 2 unless it is given.
func (s *Settings) RaisedKs() []int {
	r := &s.Release
	ks := slices.Clone(r.Ks)
	if len(ks) == 0 && (r.MaxRisk > 0 || s.Sample.Targets() != nil) {
		ks = []int{2}
	}

	for i, k := range ks {
		if r.MaxRisk > 0 && k > 0 {
			ks[i] = max(k, int(min(1e15, 1/r.MaxRisk-1e-9))+1)
		}
	}
	return ks
}

func (s *Settings) addTreatments(plan *publish.Plan) (err error) {
	t := s.Treat
	plan.Pseudonyms, plan.ShiftDates, plan.Preset = t.Pseudonyms, t.ShiftDates, t.Preset
	if s.Given("max-shift") {
		if plan.MaxShift = t.MaxShift; t.MaxShift == 0 {
			return errors.New("--max-shift is at least 1 day")
		}
	}

	if t.KeyFile != "" {
		if plan.Key, err = publish.ReadKey(t.KeyFile); err != nil {
			return err
		}
	}
	if t.SparseZIPs != "" {
		if plan.SparseZIPs, err = readSparseZIPs(t.SparseZIPs); err != nil {
			return err
		}
	}

	return eachAssignment("--rule", "COL=RULE", t.Rules, func(column, rule string) error {
		plan.Rules = append(plan.Rules, publish.Rule{Column: column, Rule: rule})
		return nil
	})
}

func readSparseZIPs(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("--sparse-zips: %w", err)
	}

	separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;\"\ufeff", r) }
	prefixes := append([]string{}, strings.FieldsFunc(string(text), separates)...)
	for _, prefix := range prefixes {
		if len(prefix) != 3 || !value.IsDigits(prefix) {
			return nil, fmt.Errorf("%s: %q is not a prefix of three digits", path, prefix)
		}
	}
	return prefixes, nil
}
