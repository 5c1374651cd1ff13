// Package treat changes columns in ways that are fixed before any search: pseudonyms, shifted dates, and rules.
//
// A value gets the same label in every batch. So the batches must carry the description of the
// whole input, and a Plan must have observed the whole input before it is applied.
package treat

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/remedy"
)

// Plan says what is done to which columns. All names are spelled as in the table.
type Plan struct {
	Key                 Key
	Person              string
	Pseudonyms, Shifted []string
	MaxShift            int
	Rules               map[string]*Rule
	// Quasi are the quasi-identifiers. Their rules act through their hierarchies, and the others' through Apply.
	Quasi []string
	// Hierarchy gives a column's labels without its rule. Labelled are those with a file or a mask.
	Hierarchy func(*ingest.Column) (*ingest.Hierarchy, error)
	Labelled  []string

	observing sync.Mutex // guards what the rules have observed, since a trial release runs beside the real one
}

// Ruled lists the columns that have a rule.
func (p *Plan) Ruled() []string { return slices.Sorted(maps.Keys(p.Rules)) }

// Capped lists the columns whose rule is a cap or a floor. Their values are not true of every row.
func (p *Plan) Capped() []string {
	return slices.DeleteFunc(p.Ruled(), func(name string) bool { return !p.Rules[name].Caps() })
}

// Keyed lists the columns that the key changes.
func (p *Plan) Keyed() []string { return slices.Concat(p.Pseudonyms, p.Shifted) }

// Treats reports whether anything is done to a column.
func (p *Plan) Treats(name string) bool {
	return p.Rules[name] != nil || slices.Contains(p.Keyed(), name)
}

// Describe says what is done to a column, or returns "".
func (p *Plan) Describe(name string) string {
	var steps []string
	if slices.Contains(p.Pseudonyms, name) {
		steps = append(steps, "a pseudonym, the same for the same value (a keyed HMAC-SHA-256)")
	}
	if slices.Contains(p.Shifted, name) {
		steps = append(steps, fmt.Sprintf("shifted by up to %d days, alike for all rows of a person", p.MaxShift))
	}
	if rule := p.Rules[name]; rule != nil {
		steps = append(steps, rule.describe())
	}
	return strings.Join(steps, "; ")
}

// Check refuses the rules that their columns cannot take.
func (p *Plan) Check() error {
	for _, name := range p.Ruled() {
		rule, quasi := p.Rules[name], slices.Contains(p.Quasi, name)
		switch {
		case rule.level > 0 && !quasi && !slices.Contains(p.Labelled, name):
			cause := fmt.Sprintf(
				"the rule level:%d needs a hierarchy or a mask, since %q is no quasi-identifier",
				rule.level,
				name,
			)
			return remedy.New("bad_rule", name, cause, remedy.Remedy{Setting: "mask", Value: name}).
				Advising("give one with --hierarchy or --mask")
		case rule.Caps() && quasi:
			cause := fmt.Sprintf("%q is a quasi-identifier, and the rules cap and floor are for columns that are none", name)
			return remedy.New("bad_rule", name, cause).Advising("use top or bottom")
		}
	}
	return nil
}

// Observe takes in a batch of the input, for the rules whose labels depend on all values of their column.
func (p *Plan) Observe(batch *ingest.Table) {
	for _, column := range batch.Columns {
		if rule := p.Rules[column.Name]; rule != nil {
			rule.observe(column, !slices.Contains(p.Quasi, column.Name))
		}
	}
}

// Apply treats a batch of rows. It leaves the rules of quasi-identifiers to the search.
func (p *Plan) Apply(batch *ingest.Table) (*ingest.Table, error) { return p.apply(batch, p.Quasi) }

// Finest returns a batch as precise as a release could be: Apply, and the rules of the quasi-identifiers too.
func (p *Plan) Finest(batch *ingest.Table) (*ingest.Table, error) { return p.apply(batch, nil) }

func (p *Plan) apply(batch *ingest.Table, unruled []string) (_ *ingest.Table, err error) {
	treated := &ingest.Table{}
	for _, column := range batch.Columns {
		if slices.Contains(p.Shifted, column.Name) {
			person, _ := batch.Column(p.Person) // it is read whenever it is named
			if column, err = p.Key.shift(column, person, p.MaxShift); err != nil {
				return nil, err
			}
		}
		if slices.Contains(p.Pseudonyms, column.Name) {
			column = p.Key.pseudonyms(column)
		}
		if rule := p.Rules[column.Name]; rule != nil && !slices.Contains(unruled, column.Name) {
			if column, err = p.applyRule(rule, column); err != nil {
				return nil, err
			}
		}
		treated.Columns = append(treated.Columns, column)
	}
	return treated, nil
}

func (p *Plan) applyRule(rule *Rule, column *ingest.Column) (*ingest.Column, error) {
	switch {
	case rule.Caps():
		return rule.capped(column)
	case rule.level > 0:
		return p.atLevel(rule, column)
	}

	labels, err := rule.labels(column, nil, 1)
	if err != nil {
		return nil, err
	}
	return asText(column, func(code uint32) string { return labels[code] }), nil
}

// atLevel reads the hierarchy once, for all values that were observed. Shifted dates were not.
func (p *Plan) atLevel(rule *Rule, column *ingest.Column) (*ingest.Column, error) {
	p.observing.Lock()
	defer p.observing.Unlock()

	rule.observe(column, true)
	if len(rule.levelLabels) < len(rule.observed.Values) {
		all := column.With(rule.observed.Values, nil)
		base, err := p.Hierarchy(all)
		if err != nil {
			return nil, err
		}
		if rule.levelLabels, err = rule.labels(all, base, 1); err != nil {
			return nil, err
		}
	}
	return asText(
		column,
		func(code uint32) string { return rule.levelLabels[rule.observed.Add(column.Values[code])] },
	), nil
}

// HierarchyOf gives a quasi-identifier's labels, from those of its rule upwards.
func (p *Plan) HierarchyOf(column *ingest.Column) (*ingest.Hierarchy, error) {
	base, err := p.Hierarchy(column)
	rule := p.Rules[column.Name]
	if err != nil || rule == nil {
		return base, err
	}

	lowest, err := rule.labels(column, base, 1)
	if err != nil {
		return nil, err
	}
	if rule.band > 0 && !slices.Contains(p.Labelled, column.Name) {
		return rule.widerBands(column, lowest)
	}
	above := wholeAncestors(base, lowest)
	return ingest.FromLabels(column, func(code uint32) []string { return append([]string{lowest[code]}, above(code)...) })
}
