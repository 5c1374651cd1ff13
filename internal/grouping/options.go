package grouping

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"
)

// Effort says how much work each step may do.
type Effort struct {
	PartRows    int     // distinct rows that are released in one piece
	walkPerRow  int64   // work of one walk over the patterns
	boundPerRow int64   // work of the quick bound
	passes      int     // walks to refresh the prices' pool
	rounds      int     // price updates between two walks
	annealing   float64 // work of the search, for each row
	least       float64 // and for a table, however small
	anchorWork  float64 // work of finding neighbours
	pricedBelow int     // only tables with fewer distinct rows get prices and annealing
}

// EffortNamed returns the effort fast, normal or best.
func EffortNamed(name string) (effort Effort, known bool) {
	effort, known = map[string]Effort{
		"fast":   {PartRows: 40_000, walkPerRow: 30_000, boundPerRow: 4_000, passes: 2, rounds: 20, annealing: 10_000, least: 1e7, anchorWork: 5e8, pricedBelow: 3_000},
		"normal": {PartRows: 50_000, walkPerRow: 60_000, boundPerRow: 6_000, passes: 3, rounds: 30, annealing: 150_000, least: 3e8, anchorWork: 6e9, pricedBelow: 1 << 30},
		"best":   {PartRows: 100_000, walkPerRow: 300_000, boundPerRow: 30_000, passes: 5, rounds: 100, annealing: 1_300_000, least: 3e9, anchorWork: 3e10, pricedBelow: 1 << 30},
	}[name]
	return effort, known
}

// Condition reports whether the rows with the given IDs may form a class. The
// union of two classes that pass must pass too. It need not be safe for concurrent use.
type Condition func(ids []int32) bool

// Options steer a cover.
type Options struct {
	K       int
	Effort  Effort
	Threads int
	Seed    uint64
	// NewCondition, if set, makes what a group must meet besides holding K rows.
	// The table's rows must then not be merged.
	NewCondition func() Condition
	// Kinds, if set, gives by ID the value whose mix in a group the condition is about.
	Kinds []uint32
	// Mixed says that a part of a group that fails the condition may meet it.
	Mixed bool
	// Ceiling, if positive, says that the table is a part of a larger one, and
	// that a row loses at least this much in a group with a row from outside.
	// The bound then holds for the part's share of any cover of the whole.
	Ceiling int64
	// Progress, if set, hears what is being done and what share of all work is over.
	Progress func(step string, done float64)

	grace context.Context // see withGrace
}

// Cover is a partition into groups, and a cost that none can go below.
type Cover struct {
	Groups []Group
	Bound  int64
}

func (o Options) report(step string, done float64) {
	if o.Progress != nil {
		o.Progress(step, done)
	}
}

func (o Options) random(stream int) *rand.Rand { return rand.New(rand.NewPCG(o.Seed, uint64(stream))) }

// allowed returns the test of a group whose rows have the given IDs.
func (o Options) allowed(ids []int32) func(Group) bool {
	if o.NewCondition == nil {
		return func(group Group) bool { return len(group) >= o.K }
	}
	condition := o.NewCondition()
	var named []int32
	return func(group Group) bool {
		if len(group) < o.K {
			return false
		}
		named = named[:0]
		for _, row := range group {
			named = append(named, ids[row])
		}
		return condition(named)
	}
}

// forEach calls work for 0, 1, …, n-1 on several threads, and says which of them each call is on.
func forEach(threads, n int, work func(thread, i int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for thread := range min(threads, n) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				work(thread, i)
			}
		})
	}
	group.Wait()
}

// withGrace gives the first cover and the quick bound a context that ends a
// little after ctx, since they take little time and a release without them is poor.
func (o Options) withGrace(ctx context.Context) (Options, context.CancelFunc) {
	if o.grace != nil {
		return o, func() {}
	}
	grace, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(time.Second/2, cancel) })
	o.grace = grace
	return o, func() { stop(); cancel() }
}

func ended(ctx context.Context) bool { return ctx.Err() != nil }
