package search

import (
	"cmp"
	"context"

	"github.com/inlay-dsp/inlay/engine/allocate"
	"github.com/inlay-dsp/inlay/engine/allocate/pack"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/merge"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/engine/synchronise"
)

// A timing is a schedule, and the part of its order that memory may rely on.
type timing struct {
	schedule *schedule.Schedule
	clocks   *schedule.Clocks
	arrays   *plan.Arrays
}

func (s *searcher) timing(of *schedule.Schedule) timing {
	t := timing{schedule: of, clocks: of.Clocks(s.graph, s.options.Reuse)}
	if s.flow != nil {
		t.arrays = s.flow.Size(s.board, of, s.options.Reuse)
	}
	return t
}

// A trial is one alternative, laid out.
type trial struct {
	timing
	policy  policy
	merged  *merge.Result
	program *lower.Program
	layout  *allocate.Layout

	effort                   pack.Effort
	footprint, bound, copied int64

	// polished and squeezed keep what was made of the trial. Either can take seconds, and several paths ask for it.
	polished, squeezed *trial
}

// try lays out one alternative with a quick packing. It returns nil if that is sure to be worse than the rival, if any.
func (s *searcher) try(ctx context.Context, timing timing, p policy, rival *trial) (*trial, error) {
	in := merge.Input{Graph: s.graph, Board: s.board, Clocks: timing.clocks, Policy: merge.Policy{None: p.none, Firings: p.firings, Delays: p.ties}}
	if s.options.Reuse != spec.ReuseAnySchedule {
		in.Slots = timing.schedule.Slots
	}
	merged, err := merge.Apply(ctx, in)
	if err != nil {
		return nil, err
	}
	t := trial{timing: timing, policy: p, merged: merged}
	t.program = lower.Lower(lower.Input{
		Graph: s.graph, Board: s.board, Schedule: timing.schedule, Clocks: timing.clocks, Merged: merged,
		Distribution: s.options.Distribution, Rotates: p.rotates, Arrays: timing.arrays,
	})
	for i := range t.program.Steps {
		if step := &t.program.Steps[i]; step.Op == plan.Copy || step.Op == plan.Transfer {
			t.copied += step.Touches[0].Size
		}
	}
	var ceiling int64
	if rival != nil && rival.layout.Excess == 0 {
		if ceiling = rival.footprint; t.copied > rival.copied {
			ceiling--
		}
	}
	return s.pack(ctx, t, pack.Quick, ceiling)
}

func (s *searcher) pack(ctx context.Context, t trial, effort pack.Effort, ceiling int64) (*trial, error) {
	options := s.options
	if t.policy.none {
		options.Merge = spec.MergeNone
	}
	layout, err := allocate.Place(ctx, allocate.Input{
		Graph: s.graph, Board: s.board, Clocks: t.clocks, Program: t.program, Options: options, Effort: effort, Ceiling: ceiling,
	})
	if layout == nil {
		return nil, err
	}
	t.layout, t.effort, t.footprint, t.bound = layout, effort, 0, 0
	t.polished, t.squeezed = nil, nil
	for _, m := range layout.Memories {
		t.footprint, t.bound = t.footprint+m.Used, t.bound+m.LowerBound
	}
	return &t, nil
}

// polish packs a trial again with full effort, unless that is not worth it.
func (s *searcher) polish(ctx context.Context, t *trial) (*trial, error) {
	if t.effort == pack.Normal || s.tight(t) {
		return t, nil
	}
	if t.polished == nil {
		polished, err := s.pack(ctx, *t, pack.Normal, 0)
		if err != nil {
			return nil, err
		}
		t.polished = better(polished, t)
	}
	return t.polished, nil
}

// compare puts first the trial that fits, then the smaller, then the one that copies less, then the faster.
func (t *trial) compare(u *trial) int {
	return cmp.Or(
		cmp.Compare(t.layout.Excess, u.layout.Excess),
		cmp.Compare(t.footprint, u.footprint),
		cmp.Compare(t.copied, u.copied),
		cmp.Compare(t.schedule.Makespan, u.schedule.Makespan),
	)
}

// better returns the better of two trials, either of which may be nil, and of equals the first.
func better(t, u *trial) *trial {
	if t == nil || u != nil && u.compare(t) < 0 {
		return u
	}
	return t
}

func (s *searcher) plan(t *trial) *plan.Plan {
	p := &plan.Plan{
		Graph: s.graph, Board: s.board, Memories: t.layout.Memories, Slots: t.schedule.Slots, Makespan: t.schedule.Makespan,
		Buffers: make([]plan.Placement, len(s.graph.Buffers)), Declined: t.merged.Declined(s.graph, t.program.Copied),
		Arrays: t.placedArrays(),
	}
	synchronise.Steps(synchronise.Input{Graph: s.graph, Board: s.board, Schedule: t.schedule, Program: t.program, Layout: t.layout}, p)
	p.Rings = t.layout.Rings(t.program)
	regions := make([]plan.Region, 0, len(p.Buffers))
	var places []lower.Place
	for b := range p.Buffers {
		first := len(regions)
		places = t.program.Places(places[:0], graph.BufferID(b))
		p.Buffers[b].Object = -1
		for _, place := range places {
			if r := t.layout.Region(t.program, place, 0); r.Memory != board.AnyMemory {
				regions, p.Buffers[b].Object = append(regions, r), int32(places[0].Object)
			}
		}
		p.Buffers[b].Parts = regions[first:len(regions):len(regions)]
	}
	return p
}
