package problem

import (
	"context"
	"math/rand/v2"
	"time"
)

// Effort says how much work each step may do.
type Effort struct {
	PartRows    int     // distinct rows that are released in one piece
	WalkPerRow  int64   // work of one walk over the patterns
	WholePerRow int64   // work of one walk over all of a table that was cut into parts; 0 for none
	BoundPerRow int64   // work of the quick bound
	Passes      int     // walks to refresh the prices' pool
	Rounds      int     // price updates between two walks
	Annealing   float64 // work of the search, for each row
	Least       float64 // and for a table, however small
	AnchorWork  float64 // work of finding neighbours
	PricedBelow int     // only tables with fewer distinct rows get prices and annealing
	Tight       TightEffort
}

// TightEffort is the effort of the recodings that need no hierarchy.
type TightEffort struct {
	Leaf       int // rows that are compared with each other
	Trees      int // how often they are
	Neighbours int // that a row of a large table lists beyond k

	Moves                  float64 // of the annealing, for each row
	SmallMoves, LeastMoves float64 // a small table gets the first for each row, up to the second in all

	WholeBlock, Block int     // distinct rows that are priced in one piece, and else in each piece
	BoundWork         float64 // of the bound, in all
	BoundPerRow       float64 // but at least this for each distinct row; if it is 0, pieces get no prices

	// A wide table gets at most WideMoves in place of LeastMoves, and WideWork for each lane of a row in place of
	// BoundWork. More would multiply the wait, for a hundredth of the loss or of the gap.
	WideMoves, WideWork float64
	// WideGap is the gap at which a wide table's bound is close enough. Below it, each point takes twice the work.
	WideGap float64

	// TypicalShare is the share of a small table's moves, and of BoundWork, that typical gets.
	// What an analyst finds in its release no longer changes with the last percent of the loss.
	TypicalShare float64
}

// ForTypical returns the effort of the recoding typical.
func (e TightEffort) ForTypical() TightEffort {
	e.SmallMoves *= e.TypicalShare
	e.LeastMoves *= e.TypicalShare
	e.BoundWork *= e.TypicalShare
	return e
}

// Sketch names an effort below fast, for an estimate of the loss that needs no good bound. No flag can spell it.
const Sketch = "\x00sketch"

// EffortNamed returns the effort fast, normal, best or Sketch.
func EffortNamed(name string) (effort Effort, known bool) {
	switch name {
	case Sketch:
		effort, _ = EffortNamed("fast")
		effort.Tight.LeastMoves /= 10
		effort.Tight.BoundWork /= 100
		return effort, true
	case "fast":
		return Effort{
			PartRows: 40_000, WalkPerRow: 30_000, BoundPerRow: 4_000,
			Passes: 2, Rounds: 20, PricedBelow: 3_000,
			Annealing: 10_000, Least: 1e7, AnchorWork: 5e8,
			Tight: TightEffort{
				Leaf: 500, Trees: 1, Neighbours: 10,
				Moves: 12, SmallMoves: 10_000, LeastMoves: 2.5e6,
				WholeBlock: 4000, Block: 250, BoundWork: 3e7,
				WideMoves: 2.5e6, WideWork: 1.2e5,
				TypicalShare: 1,
			},
		}, true
	case "normal":
		return Effort{
			PartRows: 50_000, WalkPerRow: 60_000, WholePerRow: 150_000, BoundPerRow: 6_000,
			Passes: 3, Rounds: 30, PricedBelow: anySize,
			Annealing: 150_000, Least: 3e8, AnchorWork: 6e9,
			Tight: TightEffort{
				Leaf: 2000, Trees: 4, Neighbours: 20,
				Moves: 700, SmallMoves: 100_000, LeastMoves: 6e7,
				WholeBlock: 40_000, Block: 4000, BoundWork: 4.5e8, BoundPerRow: 3000,
				WideMoves: 1.5e7, WideWork: 3e6, WideGap: 0.13,
				TypicalShare: 0.2,
			},
		}, true
	case "best":
		return Effort{
			PartRows: 100_000, WalkPerRow: 300_000, WholePerRow: 600_000, BoundPerRow: 30_000,
			Passes: 5, Rounds: 100, PricedBelow: anySize,
			Annealing: 1_300_000, Least: 3e9, AnchorWork: 3e10,
			Tight: TightEffort{
				Leaf: 4000, Trees: 6, Neighbours: 30,
				Moves: 6000, SmallMoves: 400_000, LeastMoves: 4e8,
				WholeBlock: 100_000, Block: 20_000, BoundWork: 2e9, BoundPerRow: 15_000,
				WideMoves: 1e8, WideWork: 2e7,
				TypicalShare: 0.5,
			},
		}, true
	}
	return Effort{}, false
}

const anySize = 1 << 30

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
	// Diversity, if set, is what the bound knows of the condition on Kinds.
	Diversity *Diversity
	// Mixed says that a part of a group that fails the condition may meet it.
	Mixed bool
	// MostClasses, if positive, is a budget of groups. Only the searches that say so keep to it.
	MostClasses int
	// Ceiling, if positive, says that the table is a part of a larger one, and
	// that a row loses at least this much in a group with a row from outside.
	// The bound then holds for the part's share of any cover of the whole.
	Ceiling int64
	// InPart says that the table is a part of a larger one, or a pool of rows from several.
	InPart bool
	// Progress, if set, hears what is being done and what share of all work is over.
	Progress func(step string, done float64)

	standing   *standing // see WithStanding
	trial      bool
	from, span float64 // see Between; a span of 0 stands for 1
	settled    float64 // see Besides

	Grace context.Context // see WithGrace
}

// Cover is a partition into groups, and a cost that none can go below.
type Cover struct {
	Groups []Group
	Bound  int64
}

// Random returns one of many independent streams that the seed fixes.
func (o Options) Random(stream int) *rand.Rand { return rand.New(rand.NewPCG(o.Seed, uint64(stream))) }

// Allowed returns the test of a group whose rows have the given IDs.
func (o Options) Allowed(ids []int32) func(Group) bool {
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

// WithGrace gives the first cover and the quick bound a context that ends a
// little after ctx, since they take little time and a release without them is poor.
func (o Options) WithGrace(ctx context.Context) (Options, context.CancelFunc) {
	if o.Grace != nil {
		return o, func() {}
	}
	grace, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(time.Second/2, cancel) })
	o.Grace = grace
	return o, func() { stop(); cancel() }
}

// ForParts returns the options for the parts of a table of the given size. A
// very large table gets less work for each row, so that it ends in bearable time.
func (o Options) ForParts(rows int) Options {
	o.Progress, o.InPart = nil, true
	if rows > 4*o.Effort.PartRows {
		o.Effort.Passes = max(2, o.Effort.Passes/2)
		o.Effort.Rounds = max(20, o.Effort.Rounds/2)
		o.Effort.Annealing /= 4
		o.Effort.BoundPerRow /= 4
		o.Effort.PricedBelow /= 4
	}
	share := min(1, 4*float64(o.Effort.PartRows)/float64(rows))
	o.Effort.Least = o.Effort.Least * share / 8
	o.Effort.AnchorWork = o.Effort.AnchorWork * max(share, 0.2) / 2
	o.Effort.Tight.LeastMoves = 0
	return o
}

// Ended reports whether a search must deliver what it has, which is no error.
func Ended(ctx context.Context) bool { return ctx.Err() != nil }
