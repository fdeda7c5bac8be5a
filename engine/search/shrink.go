package search

import (
	"cmp"
	"context"
	"slices"

	"github.com/inlay-dsp/inlay/engine/schedule"
)

// fit applies every match, and gives some up only if the app then fits.
func (s *searcher) fit(ctx context.Context, schedules []*schedule.Schedule, merged *trial) (*trial, error) {
	finished, err := s.finish(ctx, merged)
	if err != nil || finished.layout.Excess == 0 {
		return finished, err
	}
	shrunk, err := s.shrink(ctx, schedules, merged)
	if err != nil || shrunk.layout.Excess > 0 {
		return shrunk, err
	}
	return s.restore(ctx, shrunk)
}

// smallest is no worse than fit, which in a tight memory may come upon a smaller layout as it takes merges back.
func (s *searcher) smallest(ctx context.Context, schedules []*schedule.Schedule, merged *trial) (*trial, error) {
	shrunk, err := s.shrink(ctx, schedules, merged)
	if err != nil || merged.layout.Excess == 0 || shrunk.layout.Excess > 0 {
		return shrunk, err
	}
	restored, err := s.restore(ctx, shrunk)
	return better(shrunk, restored), err
}

// shrink returns a trial that is no worse than merging all or nothing, each finished.
func (s *searcher) shrink(ctx context.Context, schedules []*schedule.Schedule, merged *trial) (*trial, error) {
	if s.unbeatable(merged) || len(s.levers()) == 0 {
		return s.finish(ctx, merged)
	}
	// A schedule that cannot beat merging need not be laid out, unless it is yet to be refined.
	var rival *trial
	if s.size > largeGraph && !s.refinable() && len(s.board.Memories) == 1 {
		rival = merged
	}
	apart, err := s.bestSchedule(ctx, schedules, policy{none: true}, rival)
	if err != nil {
		return nil, err
	}
	// A small graph is searched from both ends, a large one from the better end only.
	starts := slices.Compact([]*trial{merged, cmp.Or(apart, merged)})
	from := starts
	if s.size > largeGraph {
		from = []*trial{better(merged, apart)}
	}
	improved, err := inParallel(ctx, len(from), func(ctx context.Context, i int) (*trial, error) { return s.descend(ctx, from[i]) })
	if err != nil {
		return nil, err
	}
	found := slices.MinFunc(improved, (*trial).compare)
	if !slices.Contains(starts, found) {
		// Other merges make other peaks.
		if found, err = s.refine(ctx, found); err != nil {
			return nil, err
		}
	}
	best, err := s.polish(ctx, found)
	for _, start := range starts {
		// With several memories, how the objects are dealt out can change, and the bound with it.
		if err == nil && start != found && (start.bound < best.footprint || len(s.board.Memories) > 1) {
			start, err = s.polish(ctx, start)
			best = better(best, start)
		}
	}
	if err == nil && s.size <= largeGraph {
		best, err = s.loosen(ctx, best)
	}
	if err != nil {
		return nil, err
	}
	return s.rescue(ctx, best, starts)
}
