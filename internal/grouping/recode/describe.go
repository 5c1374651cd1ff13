package recode

import (
	"math"
	"slices"

	"github.com/kithdata/kith/ingest"
)

// Column says what became of a column of the input.
type Column struct {
	Name string  `json:"name"`
	Role string  `json:"role"` // qi, sensitive, keep, drop or person
	Loss float64 `json:"loss"` // 0 if it is published as it is, and 1 if not at all
	// Level is the level of its hierarchy that a global recoding took.
	Level *int `json:"level,omitempty"`
	// Labels are the commonest in the release, for a quasi-identifier.
	Labels []Label `json:"labels,omitempty"`
	// Exact and Starred are the shares of its cells that lost nothing and that became *.
	Exact   float64 `json:"exact"`
	Starred float64 `json:"starred"`
	// Blanked is by how much the share of its missing cells has grown, if its values are approximate.
	Blanked float64 `json:"blanked,omitempty"`
	// Means is true if its values are class means, which are not true of their rows.
	Means bool `json:"means,omitempty"`
	// Approximate is true if its values are not true of their rows: they are means, or those of a typical member.
	Approximate bool `json:"approximate,omitempty"`
	// Treatment says what was done to it besides the recoding, such as a rule or a pseudonym.
	Treatment string `json:"treatment,omitempty"`
}

// Label counts the rows that have a label.
type Label struct {
	Text string `json:"text"`
	Rows int    `json:"rows"`
}

// SafeSet is a class: the attributes that its members are published with, and how many they are.
type SafeSet struct {
	Attributes []string `json:"attributes"`
	Size       int      `json:"size"`
}

// Description is what a report says of a release, besides its recount.
type Description struct {
	Loss, Bound float64
	Optimal     bool
	Columns     []Column
	SafeSets    []SafeSet
}

// Describe sums up a release of the input with the given columns. Levels may be nil.
func (s *Scheme) Describe(usage Usage, names []string, levels []int) (d Description) {
	rows, weights := float64(s.Rows), 0.0
	for _, name := range names {
		column := Column{Name: name, Role: RoleOf(s.Roles, name), Loss: 1}
		switch c := slices.Index(s.Roles.QuasiIdentifiers, name); {
		case c >= 0:
			used := usage.Columns[c]
			column.Loss = used.Loss / rows
			column.Labels = used.Labels.Commonest()
			column.Exact = float64(used.Exact) / rows
			column.Starred = float64(used.Starred) / rows
			column.Blanked = float64(max(0, used.Blanked)) / rows
			_, column.Approximate = s.labellers[c].(*single)
			column.Means = column.Approximate && s.Means && s.values[c].scale.Averaged()
			if levels != nil {
				column.Level = &levels[c]
			}
			d.Loss += s.weights[c] * column.Loss
			weights += s.weights[c]
		case column.Role == "sensitive" || column.Role == "keep":
			column.Loss, column.Exact = 0, 1
		}
		d.Columns = append(d.Columns, column)
	}
	d.Loss /= weights
	d.Bound = float64(usage.Bound) / s.scale / rows
	d.Optimal = usage.Bound == usage.Cost
	if s.Tight {
		d.Optimal = math.Abs(d.Loss-d.Bound) <= 1e-12+1/s.scale/rows // the bound was rounded down to a whole cost
	}
	if d.Optimal {
		d.Bound = d.Loss
	}
	for _, class := range usage.Largest {
		set := SafeSet{Attributes: []string{}, Size: class.Size}
		for c, label := range class.Labels {
			if label != ingest.Star {
				set.Attributes = append(set.Attributes, s.Roles.QuasiIdentifiers[c]+"="+label)
			}
		}
		d.SafeSets = append(d.SafeSets, set)
	}
	return d
}
