package compare

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/subset"
	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/internal/values/scale"
)

const (
	// trialShare of the people are released in a trial. The more, the more it is like the real release, since people
	// hide better among many. This share leaves time for the attack, and enough people for the control.
	trialShare = 0.5
	// Attacking a person takes about as long as releasing one quickly, so a trial attacks one member for
	// every trialRowsEach rows, and as many of the control.
	// The least give an AUC to within about 0.03, and the most to within 0.02.
	trialRowsEach, leastTrialSample, mostTrialSample = 10, 700, 2000
	// trialWork cells for each cell of the original keep the attack shorter than a quick release of the other share.
	trialWork = 30
	// mostTrialWork leaves each person of a trial as much work as a thorough attack does.
	mostTrialWork = thoroughWork * mostTrialSample / thoroughSample
)

// Trial foretells what a release of a table will give away, without a control. It sets half of the people aside at
// random, has the others released by a function, and attacks the result with those set aside as the control.
//
// The function gets all columns of the original, and should release them quickly but otherwise as the real release
// will. A smaller table hides people a little less well, so the figures tend to err on the cautious side.
// Of the options, Control, Model, Family and Progress are not used.
func Trial(
	ctx context.Context,
	original *ingest.Table,
	options Options,
	release func(context.Context, *ingest.Table) (*ingest.Table, error),
) (*Attacks, error) {
	members, control, err := setAside(original, options)
	if err != nil {
		return nil, err
	}
	original = described(original, options.Roles)

	released, err := release(ctx, subset.Of(original, members))
	if err != nil {
		return nil, fmt.Errorf("the trial release of %d rows: %w", len(members), err)
	}

	options.Control = original.Take(control)
	p, err := newPair(ctx, unclearAsText(original.Take(members)), released, options)
	if err != nil {
		return nil, err
	}

	sample := min(max(original.Rows()/trialRowsEach, leastTrialSample), mostTrialSample)
	attacks, err := p.attack(ctx, sample, min(mostTrialWork, trialWork*float64(original.Rows()*len(p.columns))))
	if err != nil {
		return nil, err
	}

	// The control was drawn at random, so whatever speaks against it is chance.
	attacks.ControlDiffers, attacks.ControlOverlaps = nil, false
	attacks.TrialRows = len(members)

	return &attacks, nil
}

// setAside divides the rows at random, and keeps those of a person together.
func setAside(original *ingest.Table, options Options) (members, control []int32, err error) {
	var people []uint32
	count := original.Rows()

	if options.Roles.Person != "" {
		person, err := original.Column(options.Roles.Person)
		if err != nil {
			return nil, nil, err
		}
		people, count = numberPeople(person)
	}
	if count < 2*leastPeople {
		return nil, nil, fmt.Errorf("%w: the table has %d, and a trial needs at least %d", ErrTooFew, count, 2*leastPeople)
	}

	places := rand.New(rand.NewPCG(options.Seed, 1)).Perm(count)
	for _, row := range index.Sequence(original.Rows()) {
		person := int(row)
		if people != nil {
			person = int(people[row])
		}

		if places[person] < int(trialShare*float64(count)) {
			members = append(members, row)
		} else {
			control = append(control, row)
		}
	}
	return members, control, nil
}

// described settles what each column is on the whole table.
// Half of it may lack the value that shows, say, the order of dates.
func described(table *ingest.Table, roles ingest.Roles) *ingest.Table {
	ignored := ingest.Roles{Drop: roles.Drop, Person: roles.Person}
	settled := &ingest.Table{}

	for _, column := range table.Columns {
		if column.Description == nil && !ignored.Has(column.Name) {
			s, _ := column.Scale() // the description remembers what is unclear
			column = column.With(column.Values, column.Codes)
			column.Description = &s.Description
		}
		settled.Columns = append(settled.Columns, column)
	}
	return settled
}

// unclearAsText makes text of the columns that can be read in two ways.
// A release passes them on unread, and so can an attack.
func unclearAsText(table *ingest.Table) *ingest.Table {
	for _, column := range table.Columns {
		if column.Description != nil && column.Description.Unclear != nil {
			column.Description = &scale.Description{Kind: scale.Category}
		}
	}
	return table
}
