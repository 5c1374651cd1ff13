package neighbours

import (
	"context"
	"slices"

	"github.com/kithdata/kith/internal/grouping/problem"
)

// run completes and improves a cover, and bounds all covers by each person's best group.
//
// A long search has no groups for most of its time. So a short one goes first, whose cover is delivered
// if the long one is stopped before it has a better one.
func (c *search) run(ctx context.Context, groups []problem.Group, left []int32) problem.Cover {
	const (
		longWork, manyPeople = 1e9, 4000 // with less of either, the whole search takes a few seconds
		interimWork          = 1.0 / 40  // of the long search's
		interimDone          = 0.1       // of all time, since some of it does not depend on the work
	)
	if c.Effort.AnchorWork < longWork || len(left) < manyPeople || c.InPart {
		return c.runOnce(ctx, groups, left)
	}

	short := *c
	short.Options = c.Between(0, interimDone)
	short.Effort.AnchorWork *= interimWork
	short.Effort.Least *= interimWork
	interim := short.runOnce(ctx, problem.Clone(groups), slices.Clone(left))
	if problem.Ended(ctx) {
		return interim
	}

	c.Options = c.Between(interimDone, 1)
	c.interimKept = c.keptBy(interim.Groups)
	c.NoteCost(c.full - float64(c.interimKept))

	cover := c.runOnce(ctx, groups, left)
	cover.Bound = max(cover.Bound, interim.Bound)
	if c.keptBy(cover.Groups) < c.interimKept {
		cover.Groups = interim.Groups
	}
	return cover
}

func (c *search) runOnce(ctx context.Context, groups []problem.Group, left []int32) problem.Cover {
	c.Report("finding neighbours", 0.05)
	c.anchored = anchor(ctx, c.graph, c.Options, c.Effort.AnchorWork)

	bound := c.boundOf(c.anchored)
	c.NoteBound(float64(bound))
	return problem.Cover{Groups: c.cover(ctx, groups, left), Bound: bound}
}

// keptBy is the weight that the people keep in their groups.
func (c *search) keptBy(groups []problem.Group) (kept int64) {
	for _, group := range groups {
		kept += c.kept(group)
	}
	return kept
}

func (c *search) kept(group problem.Group) int64 {
	return c.graph.TotalWeight(c.graph.Shared(group)) * int64(len(group))
}
