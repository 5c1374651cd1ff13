package tight

import (
	"sync"

	"github.com/kithdata/kith/internal/grouping/problem"
)

const proving = "proving the bound"

// report hears how far the bound of a block is, and what has been proven of it. It may be nil.
type report func(step string, done, bound float64)

func (r report) tell(step string, done, bound float64) {
	if r != nil {
		r(step, done, bound)
	}
}

// blockReports adds up the reports of blocks that are bounded side by side.
type blockReports struct {
	problem.Options

	mutex       sync.Mutex
	done, bound float64
}

// of returns the report of a block, which has a share of all rows. Its first bound is in the sum already.
func (r *blockReports) of(share, firstBound float64) report {
	lastDone, lastBound := 0.0, firstBound
	return func(step string, done, bound float64) {
		r.mutex.Lock()
		defer r.mutex.Unlock()

		bound = max(bound, lastBound)
		r.done += share * (done - lastDone)
		r.bound += bound - lastBound
		lastDone, lastBound = done, bound

		r.NoteBound(r.bound)
		r.Report(step, r.done)
	}
}
