package solve

import (
	"context"
	"math"
	"time"
)

// auto finds a good group with local search, and then refutes ever lower targets with an exact search,
// until it reaches the value of the best group or time runs out. So the bound falls all along.
type auto struct{}

func (auto) solve(ctx context.Context, p *problem) error {
	p.offer(commonestGroup(p.graph, p.k))
	p.offerGreedy(ctx, 4)
	if proof := p.settleSmall(ctx); p.running(ctx) {
		p.narrow(ctx, proof)
	}
	return nil
}

const unlimited = math.MaxInt64

// smallEdges is the size up to which a graph is quick to peel again for each better group, and tabu search can cover it.
const smallEdges = 1 << 18

// smallTurns have budgets of some 10 ms in all, which is too little to matter if they fail.
const smallTurns = 3

// settleSmall gives local search and the proof a few growing turns, and returns the proof as far as it got.
// The turns are on one thread and counted in work, so small inputs always give the same group.
func (p *problem) settleSmall(ctx context.Context) (last *proof) {
	for turn, budget := 0, int64(250e3); turn < smallTurns && p.running(ctx); turn, budget = turn+1, budget*4 {
		p.improve(ctx, 1, budget, turn)
		for p.running(ctx) {
			// The order of the branches suits the target that it was made for, and a small graph is quick to order again.
			if last == nil || last.lowest <= p.value && last.core.Edges() <= smallEdges {
				last = p.newProof()
			}
			if !last.try(ctx, budget) {
				break
			}
		}
	}
	return last
}

// improve looks for a better group until each thread has done about budget work without finding one.
func (p *problem) improve(ctx context.Context, threads int, budget int64, round int) {
	p.improveNearby(ctx, budget/4)
	if p.running(ctx) && (p.core.Graph == nil || p.core.Edges() <= smallEdges) && p.nextCore().Edges() <= smallEdges {
		p.improveByTabu(ctx, threads, budget, round)
	}
}

// narrow runs passes of the proof, with local search between them, until the bound meets the value or time runs out.
func (p *problem) narrow(ctx context.Context, proof *proof) {
	// Until the passes have taken this long, their forecast of the whole proof is far too high.
	trusted := min(0.3, secondsLeft(ctx)/20)
	passes := &forecast{}
	gaveUp := false
	for round := smallTurns; p.running(ctx); round++ {
		if passes.spent > trusted/4 && passes.sampledTarget <= p.value {
			passes.sampledTarget = p.value + 1
			within(ctx, trusted/2, func(ctx context.Context) { passes.sampledSeconds = proof.sample(ctx) })
			continue
		}

		next := passes.next(proof, secondsLeft(ctx))
		soon := min(secondsLeft(ctx), defaultTimeLimit.Seconds()) // whoever allows more may still press Ctrl-C
		if !gaveUp && passes.spent > trusted && next.proofSeconds > hopeless*soon {
			within(ctx, soon, func(ctx context.Context) { p.makeDoWithoutProof(ctx, round) })
			gaveUp = true
			continue
		}

		// Refuting a target that can be reached is wasted, so local search gets a small share first.
		// It gets the rest if not even the easiest pass will fit.
		share := min(next.seconds, secondsLeft(ctx)) / 30
		if gaveUp && next.seconds > hopeless*secondsLeft(ctx) {
			share = secondsLeft(ctx)
		}
		value := p.value
		p.improveFor(ctx, share, round)
		if p.value == value && p.running(ctx) {
			passes.record(proof.newPass(next).run(ctx))
		}
	}
}

// hopeless is how many times the time at hand a pass must be forecast to take before other work gets a large share.
const hopeless = 10

// makeDoWithoutProof gives one long turn to local search, which alone can still raise the value,
// and one to the spectral bound.
func (p *problem) makeDoWithoutProof(ctx context.Context, round int) {
	if p.core.Edges() > smallEdges {
		within(ctx, secondsLeft(ctx)/15, p.improveElsewhere)
		return
	}

	// Tabu search needs most of a second to reach the best groups known of the thesis's largest graphs.
	p.improveFor(ctx, min(0.7, 0.75*secondsLeft(ctx))+secondsLeft(ctx)/20, round)
	within(ctx, secondsLeft(ctx)/3, p.boundBySpectrum)
}

func (p *problem) improveFor(ctx context.Context, seconds float64, round int) {
	within(ctx, seconds, func(ctx context.Context) { p.improve(ctx, p.threads, int64(seconds*1e9), round) })
}

func secondsLeft(ctx context.Context) float64 {
	deadline, _ := ctx.Deadline() // Solve always sets one
	return time.Until(deadline).Seconds()
}

func within(ctx context.Context, seconds float64, work func(context.Context)) {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(seconds*float64(time.Second)))
	defer cancel()
	work(ctx)
}
