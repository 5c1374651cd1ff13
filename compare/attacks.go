package compare

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kithdata/kith/compare/internal/attack"
	"github.com/kithdata/kith/ingest"
)

// Attacks is what a release gives away. Membership, Isolation and Inference need a control.
type Attacks struct {
	// Copies is the share of the original's UniqueRows that the release holds exactly, in all compared columns.
	Copies         float64  `json:"copies"`
	CopiesInterval Interval `json:"copies_interval"`
	UniqueRows     int      `json:"unique_rows"`
	// CopiesByChance is the same share for the rows of the control that no member has.
	CopiesByChance *float64 `json:"copies_by_chance,omitempty"`

	Membership *Membership `json:"membership,omitempty"`
	// Isolation is about descriptions, made from the release alone, that fit one person and no other member.
	Isolation *Advantage  `json:"isolation,omitempty"`
	Inference []Inference `json:"inference"`

	// Known lists the columns that the attacker knows of each person, and Unknown the other compared ones.
	Known   []string `json:"known"`
	Unknown []string `json:"unknown"`
	// Members and Control count the people who were attacked.
	Members int `json:"members_attacked"`
	Control int `json:"control_attacked"`
	// Shortened says that the release is too large to measure each of its rows for each person. The search
	// looked at the most promising, which can only weaken an attack.
	Shortened bool `json:"shortened,omitempty"`
	// TrialRows is the size of the trial release, if the figures come from Trial.
	TrialRows int `json:"trial_rows,omitempty"`

	Unread []Unread `json:"unread"`
	// ControlDiffers lists the known columns in which the control is unlike the original, far beyond chance.
	// The attacks then overstate the risk.
	ControlDiffers []string `json:"control_differs,omitempty"`
	// ControlOverlaps says that people of the control seem to be in the original. The attacks then understate the risk.
	ControlOverlaps bool `json:"control_overlaps,omitempty"`

	copying Advantage // of the copies over those by chance
}

// Membership says how well someone who knows the quasi-identifiers tells members from the control.
type Membership struct {
	// AUC is the chance of picking the member from a member and a stranger: 0.5 is a guess, and 1 is certainty.
	AUC      float64  `json:"auc"`
	Interval Interval `json:"interval"`
	Attack   string   `json:"attack"` // what the best attack goes by
}

// Advantage says how much more often an attack succeeds on members than on the control.
type Advantage struct {
	Members float64 `json:"members"`
	Control float64 `json:"control"`
	// Risk is (Members − Control) / (1 − Control): the share of those whom the attack would otherwise miss, on whom
	// it succeeds because they were released. Chance can make it negative. Interval is that of the risk.
	Risk     float64  `json:"risk"`
	Interval Interval `json:"interval"`
	Attack   string   `json:"attack"` // what the best attack goes by
}

// Inference is about guessing a person's value in a sensitive column.
type Inference struct {
	Column string `json:"column"`
	Advantage
	// Approximate says that the column has many numbers, so that a guess counts as right
	// if at most a fortieth of all people lie between it and the truth.
	Approximate bool `json:"approximate"`
}

// Finding is how much an attack has shown.
type Finding int

// The findings.
const (
	// NotFound means that the interval reaches down to chance. It proves no safety.
	NotFound Finding = iota
	// Unclear means that it reaches from chance to a plain risk: too few people were attacked to tell.
	Unclear
	// Found means that the attack does better than chance.
	Found
	// Plain means that it does so by a wide margin.
	Plain
)

const (
	chanceAUC = 0.5
	// At plainAUC, the attacker is right more than twice as often as wrong.
	plainAUC = 0.7
	// plainRisk is the risk that k = 5 is commonly taken to promise, and above which audit calls a row at risk.
	plainRisk = 0.2
)

// Finding grades the AUC. It is Plain from 0.7.
func (m Membership) Finding() Finding { return grade(m.AUC, m.Interval, chanceAUC, plainAUC) }

// Finding grades the risk. It is Plain from 0.2.
func (a Advantage) Finding() Finding { return grade(a.Risk, a.Interval, 0, plainRisk) }

// CopiesFinding grades the copies, beyond those by chance if there is a control. It is Plain from a fifth.
func (a *Attacks) CopiesFinding() Finding {
	if a.CopiesByChance == nil {
		return grade(a.Copies, Interval{a.Copies, a.Copies}, 0, plainRisk)
	}
	return a.copying.Finding()
}

func grade(figure float64, interval Interval, chance, plain float64) Finding {
	switch found := interval[0] > chance; {
	case found && figure >= plain:
		return Plain
	case found:
		return Found
	case interval[1] >= plain:
		return Unclear
	default:
		return NotFound
	}
}

// leastPeople are needed in the original and in the control, so that every round of an attack has a few of each.
const leastPeople = 20

// ErrTooFew says that there are too few people to choose an attack on some and score it on others.
var ErrTooFew = errors.New("too few people to attack")

func (p *pair) attack(ctx context.Context, sample int, work float64) (a Attacks, err error) {
	scene := attack.Scene{
		Known:   p.among(p.roles.QuasiIdentifiers),
		Secrets: p.among(p.roles.Sensitive),
		Sample:  sample,
		Work:    work,
		Seed:    p.Seed,
		Threads: p.Threads,
	}

	a = Attacks{Inference: []Inference{}, Known: namesOf(scene.Known), Unread: p.unread}
	a.Unknown = slices.DeleteFunc(namesOf(p.columns), func(name string) bool { return slices.Contains(a.Known, name) })
	if p.Control == nil {
		p.countCopies(&a)
		return a, nil
	}

	if len(scene.Known) == 0 {
		return a, errors.New(
			"the release holds none of the quasi-identifiers in a form that can be read, so there is nothing to attack",
		)
	}
	if scene.Members, err = p.people(p.original, "the original"); err != nil {
		return a, err
	}
	if scene.Control, err = p.people(p.Control, "the control"); err != nil {
		return a, err
	}
	p.countCopies(&a)

	found, err := attack.Run(ctx, scene)
	if err != nil {
		return a, err
	}

	a.Members, a.Control, a.Shortened = found.Members, found.Control, found.Shortened
	a.Membership = &Membership{
		found.Membership.Value,
		Interval{found.Membership.Low, found.Membership.High},
		found.Membership.Attack,
	}
	a.Isolation = new(advantageOf(found.Isolation))
	for s, column := range scene.Secrets {
		a.Inference = append(
			a.Inference,
			Inference{column.Name, advantageOf(found.Inference[s]), attack.Approximate(column)},
		)
	}
	return a, nil
}

func advantageOf(a attack.Advantage) Advantage {
	return Advantage{a.Members, a.Control, a.Risk, Interval{a.Low, a.High}, a.Attack}
}

// people numbers the person of each row, or returns nil if each row is one.
func (p *pair) people(table *ingest.Table, source string) (numbers []uint32, err error) {
	count := table.Rows()
	if p.roles.Person != "" {
		column, err := table.Column(p.roles.Person)
		if err != nil {
			return nil, lacking(p.roles.Person)
		}
		numbers, count = numberPeople(column)
	}

	if count < leastPeople {
		return nil, fmt.Errorf("%w: %s has %d, and needs at least %d", ErrTooFew, source, count, leastPeople)
	}
	return numbers, nil
}

// numberPeople numbers the people from 0. A row without a person is one by itself.
func numberPeople(person *ingest.Column) (numbers []uint32, count int) {
	numbered := make([]uint32, len(person.Values)) // from 1
	numbers = make([]uint32, len(person.Codes))

	for row, code := range person.Codes {
		if numbered[code] == 0 || person.Missing(code) {
			count++
			numbered[code] = uint32(count)
		}
		numbers[row] = numbered[code] - 1
	}
	return numbers, count
}
