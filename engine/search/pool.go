package search

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/pool"
	"github.com/inlay-dsp/inlay/engine/schedule"
)

// followArrays returns the schedules in which the app's arrays, if it has any, can be counted.
func (s *searcher) followArrays(schedules []*schedule.Schedule) (_ []*schedule.Schedule, err error) {
	if s.flow, err = pool.Follow(s.graph); s.flow == nil {
		return schedules, err
	}
	return s.flow.Safe(s.board, schedules)
}

// placedArrays gives the pools their addresses, and the delays that shutdown reads.
func (t *trial) placedArrays() *plan.Arrays {
	if t.arrays == nil {
		return nil
	}
	arrays := *t.arrays
	arrays.Pools, arrays.Left = slices.Clone(arrays.Pools), slices.Clone(arrays.Left)
	for i, object := range t.program.Pools {
		arrays.Pools[i].Region = t.layout.Region(t.program, lower.Place{Object: object, Size: arrays.Pools[i].Size}, 0)
	}
	for i := range arrays.Left {
		left := &arrays.Left[i]
		for turn := range t.program.Period {
			left.Heads = append(left.Heads, t.layout.Region(t.program, t.program.Head(left.Delay), turn))
		}
	}
	return &arrays
}
