// Package search makes the choices whose cost shows only at the end: which schedule, and which merges.
// It runs the stages from merge to allocate on each alternative, with a quick packing, and keeps the smallest.
// All its budgets count firings and buffers, never seconds, so the result is the same on every machine.
package search

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/inlay-dsp/inlay/engine/allocate/pack"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// workers is how many alternatives are measured at once.
const workers = 2

// scheduleBudget bounds the firings and buffers that are looked at to choose a schedule.
const scheduleBudget = 1 << 20

type searcher struct {
	graph   *graph.Graph
	board   *board.Board
	options spec.MemoryOptions
}

// Plan returns the best plan found with one of the schedules. It is not verified, and its memories may be overfull;
// it then has its steps all the same. The error is a diag.List if some buffer has no memory to go to, or that of ctx.
func Plan(ctx context.Context, g *graph.Graph, b *board.Board, schedules []*schedule.Schedule, options spec.MemoryOptions) (*plan.Plan, error) {
	s := &searcher{g, b, withDefaults(options)}
	if s.options.Reuse == spec.ReuseAnySchedule || s.options.Reuse == spec.ReuseNone {
		// Memory hardly depends on the schedule.
		schedules = []*schedule.Schedule{slices.MinFunc(schedules, func(a, b *schedule.Schedule) int { return cmp.Compare(a.Makespan, b.Makespan) })}
	}
	var best *trial
	var err error
	switch s.options.Merge {
	case spec.MergeNone:
		best, err = s.withPolicy(ctx, schedules, policy{none: true})
	case spec.MergeSmallest:
		best, err = s.smallest(ctx, schedules)
	default:
		best, err = s.all(ctx, schedules)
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

// withPolicy packs, with full effort, the schedule that does best under one policy.
func (s *searcher) withPolicy(ctx context.Context, schedules []*schedule.Schedule, p policy) (*trial, error) {
	if len(schedules) == 1 {
		return s.try(ctx, s.timing(schedules[0]), p, pack.Normal)
	}
	best, err := s.bestSchedule(ctx, schedules, p)
	if err != nil {
		return nil, err
	}
	return s.polish(ctx, best)
}

func (s *searcher) bestSchedule(ctx context.Context, schedules []*schedule.Schedule, p policy) (*trial, error) {
	schedules = schedules[:min(len(schedules), max(4, scheduleBudget/s.size()))]
	var best *trial
	for batch := range slices.Chunk(schedules, workers) {
		trials, err := inParallel(ctx, len(batch), func(ctx context.Context, i int) (*trial, error) {
			return s.try(ctx, s.timing(batch[i]), p, pack.Quick)
		})
		if err != nil {
			return nil, err
		}
		for _, t := range trials {
			if best == nil || t.compare(best) < 0 {
				best = t
			}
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

// all applies every match, and gives some up only if the app then fits.
func (s *searcher) all(ctx context.Context, schedules []*schedule.Schedule) (*trial, error) {
	merged, err := s.withPolicy(ctx, schedules, policy{})
	if err != nil || merged.layout.Excess == 0 {
		return merged, err
	}
	smallest, err := s.shrink(ctx, schedules, merged)
	if err != nil || smallest.layout.Excess > 0 {
		return smallest, err
	}
	return s.restore(ctx, smallest)
}

func (s *searcher) smallest(ctx context.Context, schedules []*schedule.Schedule) (*trial, error) {
	merged, err := s.withPolicy(ctx, schedules, policy{})
	if err != nil {
		return nil, err
	}
	return s.shrink(ctx, schedules, merged)
}

// shrink returns a trial that is no worse than merging all or nothing.
func (s *searcher) shrink(ctx context.Context, schedules []*schedule.Schedule, merged *trial) (*trial, error) {
	apart, err := s.withPolicy(ctx, schedules, policy{none: true})
	if err != nil {
		return nil, err
	}
	starts := []*trial{merged, apart}
	improved, err := inParallel(ctx, len(starts), func(ctx context.Context, i int) (*trial, error) { return s.descend(ctx, starts[i]) })
	if err != nil {
		return nil, err
	}
	polished, err := s.polish(ctx, slices.MinFunc(improved, (*trial).compare))
	if err != nil {
		return nil, err
	}
	return slices.MinFunc(append(starts, polished), (*trial).compare), nil
}
