package search

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// The scheduler's rules see no further than the next firing. A refinement looks at the peak that they led to: it draws
// two of its buffers, and changes the schedule so that the one is consumed before the other is produced. A change stays
// unless it makes things worse, so the walk also crosses the plains between peaks of one height.

const (
	// refineBudget bounds the firings and buffers that one refinement looks at, within a least and a most of trials.
	refineBudget     = 1 << 18
	leastRefinements = 16
	mostRefinements  = 512
	// It ends after mostIdle trials without gain, or as many as the graph has firings.
	mostIdle = 96
	// An irregular order folds into fewer loops, so it has to save 1/leastGain of the memory.
	leastGain = 50
)

// refinable reports whether schedules are refined. The pools of arrays are safe only in some orders.
func (s *searcher) refinable() bool {
	return s.size <= refinedGraph && s.flow == nil && (s.options.Reuse == spec.ReuseSchedule || s.options.Reuse == spec.ReuseTimed)
}

// promise is less for the better schedule. The bound counts most, since a quick packing is partly luck.
// The size of a single memory plays no part, so an app still fits when its memory is cut to its footprint.
func (t *trial) promise() int64 {
	if len(t.layout.Memories) == 1 {
		return t.bound + t.footprint/2
	}
	return t.bound + t.footprint/2 + 2*t.layout.Excess
}

// refine returns a trial with the same policy that is clearly smaller, or start.
func (s *searcher) refine(ctx context.Context, start *trial) (*trial, error) {
	if start == nil {
		return nil, nil
	}
	best, err := s.walk(ctx, start, 0)
	if err != nil {
		return nil, err
	}
	saves := func(from, to int64) bool { return from-to > from/leastGain }
	if saves(start.bound, best.bound) && saves(start.footprint, best.footprint) {
		return better(start, best), nil
	}
	return start, nil
}

// walk returns the most promising trial that a series of changes leads to.
func (s *searcher) walk(ctx context.Context, start *trial, seed uint64) (*trial, error) {
	if !s.refinable() {
		return start, nil
	}
	d := drawer{graph: s.graph, random: rand.New(rand.NewPCG(seed, 0)), tried: map[schedule.Change]bool{}}
	best, now := start, start
	left := min(max(leastRefinements, refineBudget/s.size), mostRefinements)
	for idle := 0; left > 0 && idle < min(mostIdle, len(s.graph.Firings)) && !s.settled(best); left, idle = left-workers, idle+workers {
		batch := d.draw(now)
		trials, err := inParallel(ctx, len(batch), func(ctx context.Context, i int) (*trial, error) {
			t, err := s.try(ctx, s.timing(batch[i]), start.policy, nil)
			if _, homeless := errors.AsType[diag.List](err); homeless {
				// No memory is reached by the cores that some object now has. That is the change's fault.
				return nil, nil
			}
			return t, err
		})
		if err != nil {
			return nil, err
		}
		for _, t := range trials {
			if t != nil && t.promise() <= now.promise() {
				now = t
			}
		}
		if now.promise() < best.promise() {
			best, idle = now, 0
			clear(d.tried)
		}
	}
	return best, nil
}
