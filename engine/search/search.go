// Package search makes the choices whose cost shows only at the end: which schedule, and which merges.
// It runs the stages from merge to allocate on each alternative, with a quick packing, and keeps the smallest.
// All its budgets count firings and buffers, never seconds, so the result is the same on every machine.
package search

import (
	"cmp"
	"context"
	"slices"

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

type searcher struct {
	graph   *graph.Graph
	board   *board.Board
	options spec.MemoryOptions
	floor   int64
	// flow is nil unless the app has arrays that are counted.
	flow *pool.Flow
}

// Plan returns the best plan found with one of the schedules. It is not verified, and its memories may be overfull;
// it then has its steps all the same. The error is a diag.List if some buffer has no memory to go to, or that of ctx.
func Plan(ctx context.Context, g *graph.Graph, b *board.Board, schedules []*schedule.Schedule, options spec.MemoryOptions) (*plan.Plan, error) {
	s := &searcher{graph: g, board: b, options: withDefaults(options), floor: floor(g)}
	schedules, err := s.followArrays(schedules)
	if err != nil {
		return nil, err
	}
	if s.options.Reuse == spec.ReuseAnySchedule || s.options.Reuse == spec.ReuseNone {
		// Memory hardly depends on the schedule.
		schedules = []*schedule.Schedule{slices.MinFunc(schedules, func(a, b *schedule.Schedule) int { return cmp.Compare(a.Makespan, b.Makespan) })}
	}
	best, err := s.bestSchedule(ctx, schedules, policy{none: s.options.Merge == spec.MergeNone})
	if err != nil {
		return nil, err
	}
	switch s.options.Merge {
	case spec.MergeNone:
		best, err = s.polish(ctx, best)
	case spec.MergeSmallest:
		best, err = s.shrink(ctx, schedules, best)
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

// size is the work of one trial, in the unit of the budgets.
func (s *searcher) size() int { return len(s.graph.Firings) + len(s.graph.Buffers) + 1 }

// floor returns a footprint that no plan goes below: the most that one call needs at once.
func floor(g *graph.Graph) (most int64) {
	for f := range g.Firings {
		firing := &g.Firings[f]
		if firing.Kind != graph.Call {
			continue
		}
		var shared, own, written int64
		for _, b := range firing.In {
			switch {
			case b == graph.NoBuffer || len(firing.Matches) > 0:
			case g.ConsumerAccess(b) == spec.ReadWrite:
				own += g.Buffers[b].Size
			case g.ConsumerAccess(b) == spec.ReadOnly:
				shared = max(shared, g.Buffers[b].Size)
			}
		}
		for port, b := range firing.Out {
			if b != graph.NoBuffer && len(firing.Matches) == 0 && g.Actors[firing.Actor].Outputs[port].Access == spec.ReadWrite {
				written += g.Buffers[b].Size
			}
		}
		if firing.Work != graph.NoBuffer {
			own += g.Buffers[firing.Work].Size
		}
		most = max(most, shared+own+written)
	}
	return most
}

func (s *searcher) unbeatable(t *trial) bool {
	return t != nil && t.footprint <= s.floor && t.copied == 0
}

// bestSchedule returns the schedule that does best under one policy.
func (s *searcher) bestSchedule(ctx context.Context, schedules []*schedule.Schedule, p policy) (*trial, error) {
	schedules = schedules[:min(len(schedules), max(4, scheduleBudget/s.size()))]
	var best *trial
	for batch := range slices.Chunk(schedules, workers) {
		trials, err := inParallel(ctx, len(batch), func(ctx context.Context, i int) (*trial, error) {
			return s.try(ctx, s.timing(batch[i]), p, best)
		})
		if err != nil {
			return nil, err
		}
		for _, t := range trials {
			best = better(best, t)
		}
		if s.unbeatable(best) {
			break
		}
	}
	return best, nil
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

// fit applies every match, and gives some up only if the app then fits.
func (s *searcher) fit(ctx context.Context, schedules []*schedule.Schedule, merged *trial) (*trial, error) {
	polished, err := s.polish(ctx, merged)
	if err != nil || polished.layout.Excess == 0 {
		return polished, err
	}
	smallest, err := s.shrink(ctx, schedules, polished)
	if err != nil || smallest.layout.Excess > 0 {
		return smallest, err
	}
	return s.restore(ctx, smallest)
}

// shrink returns a trial that is no worse than merging all or nothing, each packed with full effort.
func (s *searcher) shrink(ctx context.Context, schedules []*schedule.Schedule, merged *trial) (*trial, error) {
	if s.unbeatable(merged) || len(s.levers()) == 0 {
		return s.polish(ctx, merged)
	}
	apart, err := s.bestSchedule(ctx, schedules, policy{none: true})
	if err != nil {
		return nil, err
	}
	starts := []*trial{merged, apart}
	improved, err := inParallel(ctx, len(starts), func(ctx context.Context, i int) (*trial, error) { return s.descend(ctx, starts[i]) })
	if err != nil {
		return nil, err
	}
	found := better(improved[0], improved[1])
	best, err := s.polish(ctx, found)
	for _, start := range starts {
		// With several memories, how the objects are dealt out can change, and the bound with it.
		if err == nil && start != found && (start.bound < best.footprint || len(s.board.Memories) > 1) {
			start, err = s.polish(ctx, start)
			best = better(best, start)
		}
	}
	return best, err
}
