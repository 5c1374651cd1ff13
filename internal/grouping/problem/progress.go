package problem

import "fmt"

// Rough ends the name of a step that has no cover yet.
const Rough = "; stopping now: a rough release"

// standing is what a search would deliver if it were stopped now. All copies of its options share it.
type standing struct {
	whole      float64 // the cost that stands for a loss of 1
	boundShare float64 // of a bound of the search that holds for the release

	covered     bool
	understated bool // the release will cost more than the search says
	cost, bound float64
	done        float64
}

// WithStanding makes the reports of one search say what stopping it would give. A cost of whole is
// a loss of 1, and the release will get the given share of the search's bound.
func (o Options) WithStanding(whole, boundShare float64) Options {
	o.standing = nil
	if o.Progress != nil && !o.trial && whole > 0 {
		o.standing = &standing{whole: whole, boundShare: boundShare}
	}
	return o
}

// Trial returns the options for a search whose cover may not be the one that is delivered.
func (o Options) Trial() Options {
	o.trial, o.standing = true, nil
	return o
}

// Between returns the options for a step that takes the work from one share of all to another.
func (o Options) Between(from, to float64) Options {
	if o.span == 0 {
		o.span = 1
	}
	o.from, o.span = o.from+from*o.span, (to-from)*o.span
	return o
}

// Besides returns the options for a search of some rows, while the others cost so much.
func (o Options) Besides(cost float64) Options {
	o.settled += cost
	return o
}

// NoteCost records the cost of the cover that stopping now would give.
func (o Options) NoteCost(cost float64) {
	if o.Progress != nil && o.standing != nil {
		o.standing.covered, o.standing.cost = true, o.settled+cost
	}
}

// NoteUnderstated records that a release will cost more than its cover, by an amount that is not known yet.
func (o Options) NoteUnderstated() {
	if o.Progress != nil && o.standing != nil {
		o.standing.understated = true
	}
}

// NoteFinalCost records what the release costs, as it will be published.
func (o Options) NoteFinalCost(cost float64) {
	if o.Progress != nil && o.standing != nil {
		o.standing.covered, o.standing.understated, o.standing.cost = true, false, cost
	}
}

// NoteBound records a bound that has been proven.
func (o Options) NoteBound(bound float64) {
	if o.Progress != nil && o.standing != nil {
		o.standing.bound = max(o.standing.bound, bound*o.standing.boundShare)
	}
}

// ReportCost is NoteCost and Report.
func (o Options) ReportCost(step string, done, cost float64) {
	o.NoteCost(cost)
	o.Report(step, done)
}

// Report tells Progress, if it is set. Only one thread at a time may report or note anything.
func (o Options) Report(step string, done float64) {
	if o.Progress == nil {
		return
	}

	done = o.Between(min(done, 1), 1).from
	if s := o.standing; s != nil {
		s.done = max(s.done, done) // a method that gives up is followed by one that starts afresh
		step, done = step+s.outlook(), s.done
	}
	o.Progress(step, done)
}

func (s *standing) outlook() string {
	if !s.covered {
		return Rough
	}

	if s.understated {
		return fmt.Sprintf("; stopping now: loss %.2f%% or more", 100*s.cost/s.whole)
	}

	gap := 0.0
	if s.cost > s.bound {
		gap = 1 - s.bound/s.cost
	}
	return fmt.Sprintf("; stopping now: loss %.2f%%, gap %.0f%%", 100*s.cost/s.whole, 100*gap)
}
