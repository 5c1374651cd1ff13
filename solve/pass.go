package solve

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kithdata/kith/internal/values/index"
	"github.com/kithdata/kith/solve/internal/exact"
)

// pass is one attempt to refute a target in all branches that are open for it.
type pass struct {
	*proof
	plan
	tasks []task
	parts int // of each branch
	tried int // how many of those it searches: all, unless it is a sample
	stop  atomic.Bool

	mutex    sync.Mutex
	finished int     // parts
	done     float64 // their share of the pass
}

// task is the state of one branch in a pass.
type task struct {
	branch  int
	share   float64 // of the pass, as expected
	refuted int     // parts
	work    int64
}

// newPass expects each open branch to take a share of the time that follows its last refutation.
func (f *proof) newPass(next plan) *pass {
	s := &pass{proof: f, plan: next}
	open := f.open(next.target)
	total := 1.0
	for _, branch := range open {
		total += float64(f.work[branch])
	}

	// A branch that was cheap, or is new, may not be so now.
	const evenly = 0.3
	for _, branch := range open {
		share := evenly/float64(len(open)) + (1-evenly)*(float64(f.work[branch])+1/float64(len(open)))/total
		s.tasks = append(s.tasks, task{branch: branch, share: share})
	}

	// Small parts keep all threads busy to the end, but each repeats the work at the top of its branch.
	const partSeconds = 0.01
	branchSeconds := next.seconds * float64(f.threads) / float64(max(1, len(open)))
	s.parts = int(max(1, min(mostParts, branchSeconds/partSeconds)))
	s.tried = s.parts
	return s
}

const mostParts = 32

// sample searches one small part of each branch for a better group, and returns the seconds that all parts would take.
func (f *proof) sample(ctx context.Context) float64 {
	s := f.newPass(plan{target: f.value + 1, limit: math.Inf(1)})
	s.parts, s.tried = mostParts, 1
	return s.run(ctx).seconds * float64(len(s.tasks))
}

// run searches on all threads. It ends early if it finds a group, or is set to take too long.
func (s *pass) run(ctx context.Context) measurement {
	began := time.Now()
	for _, searcher := range s.searchers {
		searcher.Meter = exact.Meter{Budget: unlimited, Stop: &s.stop}
	}

	ended := make(chan struct{})
	go func() {
		defer close(ended)
		index.ForEach(s.threads, len(s.tasks)*s.tried, s.search)
	}()
	s.watch(ctx, began, ended)
	<-ended

	s.publish()
	done, _ := s.progress()
	spent := max(time.Since(began), time.Microsecond).Seconds() // some clocks are coarse
	return measurement{s.target, spent / done / float64(len(s.tasks)), spent}
}

// search runs one part of a branch.
func (s *pass) search(thread, item int) {
	if s.stop.Load() {
		return
	}

	t, searcher := &s.tasks[item/s.tried], s.searchers[thread]
	before := searcher.Work
	people, bound := searcher.Search(t.branch, s.target, exact.Part{Index: item % s.parts, Count: s.parts})
	if people != nil {
		s.stop.Store(true)
		s.offer(index.Through(s.core.PersonOf, people))
		return
	}
	if searcher.Cut {
		return
	}

	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.finished++
	s.done += t.share / float64(s.parts)
	t.work += searcher.Work - before
	t.refuted++
	if t.refuted == s.parts {
		s.bounds[t.branch], s.work[t.branch] = bound, t.work
	}
}

// progress returns the share of the pass that is done, with half of each part under way, and how many branches that is.
func (s *pass) progress() (done, branches float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	items := len(s.tasks) * s.tried
	underWay := float64(min(s.threads, items-s.finished)) / 2 / float64(len(s.tasks)*s.parts)
	return min(1, s.done+underWay), float64(s.finished) / float64(s.parts)
}

// watch returns when the pass has ended, or after it has stopped the pass.
func (s *pass) watch(ctx context.Context, began time.Time, ended <-chan struct{}) {
	defer s.stop.Store(true)
	ticker := time.NewTicker(5 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ended:
			return
		case <-ctx.Done():
			return
		case <-ticker.C:
			if s.overruns(time.Since(began).Seconds()) {
				return
			}
		}
	}
}

// overruns reports whether the pass, at its pace so far, will clearly miss its limit.
func (s *pass) overruns(elapsed float64) bool {
	// The pace says little until this share of the limit has gone by, and less the fewer branches it rests on.
	const trial = 0.04
	done, branches := s.progress()
	allowance := 1 + 3/math.Sqrt(1+branches)
	return elapsed > trial*s.limit && elapsed/done*(1-done) > allowance*(s.limit-elapsed)
}
