package exact

import "sync/atomic"

// Meter counts one thread's work, in rough nanoseconds, and ends its search.
type Meter struct {
	Work, Budget int64
	Stop         *atomic.Bool
	// Cut says that a search ended early, so that it proves nothing.
	Cut bool
}

// spend counts work and sets Cut if the search may not go on.
func (m *Meter) spend(work int) {
	m.Work += int64(work)
	m.Cut = m.Cut || m.Work > m.Budget || m.Stop.Load()
}

// Part is one of several shares of a branch: of the subtrees at its top, those
// whose number leaves Index when divided by Count. A branch is refuted at a target once all its parts are.
type Part struct{ Index, Count int }

// Whole is the only part of a branch that is not shared.
var Whole = Part{0, 1}

func (p Part) has(subtree int) bool { return p.Count == 1 || subtree%p.Count == p.Index }
