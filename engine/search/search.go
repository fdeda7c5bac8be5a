// Package search makes the choices whose cost shows only at the end: which schedule, and which merges.
// It runs the stages from merge to allocate on each alternative, with a quick packing, and keeps the smallest.
// All its budgets count firings and buffers, never seconds, so the result is the same on every machine.
package search

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/pool"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// workers is how many alternatives are measured at once.
const workers = 2

// scheduleBudget bounds the firings and buffers that are looked at to choose a schedule.
const scheduleBudget = 1 << 18

// A large graph is searched less widely. Past refinedGraph, refining a schedule would take many seconds.
// Of a huge graph, one trial takes a second and hundreds of megabytes.
const (
	largeGraph   = 1 << 13
	refinedGraph = 1 << 16
	hugeGraph    = 1 << 18
)

type searcher struct {
	graph   *graph.Graph
	board   *board.Board
	options spec.MemoryOptions
	floor   int64
	// size is the work of one trial, in the unit of the budgets.
	size int
	// levers are worked out when they are first needed.
	levers func() []lever
	// flow is nil unless the app has arrays that are counted.
	flow *pool.Flow
}

// Plan returns the best plan found with one of the schedules. It is not verified, and its memories may be overfull;
// it then has its steps all the same. The error is a diag.List if some buffer has no memory to go to, or that of ctx.
func Plan(ctx context.Context, g *graph.Graph, b *board.Board, schedules []*schedule.Schedule, options spec.MemoryOptions) (*plan.Plan, error) {
	return newSearcher(g, b, options).search(ctx, schedules)
}

func newSearcher(g *graph.Graph, b *board.Board, options spec.MemoryOptions) *searcher {
	return &searcher{
		graph: g, board: b, options: withDefaults(options), floor: floor(g), size: len(g.Firings) + len(g.Buffers) + 1,
		levers: sync.OnceValue(func() []lever { return leversOf(g) }),
	}
}

func (s *searcher) search(ctx context.Context, schedules []*schedule.Schedule) (*plan.Plan, error) {
	schedules, err := s.followArrays(schedules)
	if err != nil {
		return nil, err
	}
	if s.options.Reuse == spec.ReuseAnySchedule || s.options.Reuse == spec.ReuseNone {
		// Memory hardly depends on the schedule.
		schedules = []*schedule.Schedule{slices.MinFunc(schedules, func(a, b *schedule.Schedule) int { return cmp.Compare(a.Makespan, b.Makespan) })}
	}
	best, err := s.bestSchedule(ctx, schedules, policy{none: s.options.Merge == spec.MergeNone}, nil)
	if err != nil {
		return nil, err
	}
	switch s.options.Merge {
	case spec.MergeNone:
		best, err = s.finish(ctx, best)
	case spec.MergeSmallest:
		best, err = s.smallest(ctx, schedules, best)
	default:
		best, err = s.fit(ctx, schedules, best)
	}
	if err != nil {
		return nil, err
	}
	return s.plan(best), nil
}

func withDefaults(o spec.MemoryOptions) spec.MemoryOptions {
	o.Merge, o.Reuse = cmp.Or(o.Merge, spec.MergeAll), cmp.Or(o.Reuse, spec.ReuseSchedule)
	o.Distribution, o.Allocator = cmp.Or(o.Distribution, spec.Mixed), cmp.Or(o.Allocator, spec.AllocateBest)
	if o.Reuse == spec.ReuseAnySchedule {
		o.Distribution = spec.Shared
	}
	return o
}

// bestSchedule returns the schedule that does best under one policy, refined, or nil if none can beat the rival.
func (s *searcher) bestSchedule(ctx context.Context, schedules []*schedule.Schedule, p policy, rival *trial) (*trial, error) {
	least, atOnce := 5, workers
	if s.size > hugeGraph {
		least, atOnce = 3, 1
	}
	schedules = schedules[:min(len(schedules), max(least, scheduleBudget/s.size))]
	best, err := s.try(ctx, s.timing(schedules[0]), p, rival)
	if err != nil {
		return nil, err
	}
	for batch := range slices.Chunk(schedules[1:], atOnce) {
		if best != nil && s.settled(best) {
			break
		}
		trials, err := inParallel(ctx, len(batch), func(ctx context.Context, i int) (*trial, error) {
			return s.try(ctx, s.timing(batch[i]), p, better(best, rival))
		})
		if err != nil {
			return nil, err
		}
		for _, t := range trials {
			best = better(best, t)
		}
	}
	return s.refine(ctx, best)
}

// inParallel runs n trials. Of several errors it returns that of the first trial, whichever failed first.
func inParallel(ctx context.Context, n int, run func(context.Context, int) (*trial, error)) ([]*trial, error) {
	trials, errs := make([]*trial, n), make([]error, n)
	var group errgroup.Group
	for i := range n {
		group.Go(func() error {
			trials[i], errs[i] = run(ctx, i)
			return errs[i]
		})
	}
	if group.Wait() != nil {
		return nil, cmp.Or(errs...)
	}
	return trials, nil
}
