package schedule

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// anchor completes a schedule of the placed firings. A floating firing that only hands on one producer's tokens
// follows that producer. Any other goes just before the first firing that needs it, so no core waits for it in vain.
func (s *scheduler) anchor(placed sequence, slots []plan.Slot) *Schedule {
	slices.SortStableFunc(placed, func(a, b graph.FiringID) int { return cmp.Compare(slots[a].Start, slots[b].Start) })
	a := anchoring{scheduler: s, slots: slots, order: make(sequence, 0, len(slots)), waiting: s.dag.waiting(), done: make([]bool, len(slots))}
	var makespan int64
	for _, f := range placed {
		a.demand(f, plan.Slot{Core: slots[f].Core, Start: slots[f].Start, End: slots[f].Start})
		makespan = max(makespan, slots[f].End)
	}
	for f := range graph.FiringID(len(slots)) {
		a.demand(f, plan.Slot{Core: slots[f].Core, Start: makespan, End: makespan})
	}
	slices.SortStableFunc(a.order, func(x, y graph.FiringID) int { return cmp.Compare(slots[x].Start, slots[y].Start) })
	return &Schedule{Order: a.order, Slots: slots, Makespan: makespan, maker: s}
}

type anchoring struct {
	*scheduler
	slots   []plan.Slot
	order   sequence
	waiting []int32
	done    []bool
}

// demand emits f, after the floating firings that it still waits for, which get the slot at.
func (a *anchoring) demand(f graph.FiringID, at plan.Slot) {
	if a.done[f] {
		return
	}
	for _, p := range a.dag.before.of(f) {
		a.demand(p, at)
	}
	if a.done[f] {
		return
	}
	if !a.placed(f) {
		a.slots[f] = at
	}
	a.emit(f)
}

func (a *anchoring) emit(f graph.FiringID) {
	a.done[f] = true
	a.order = append(a.order, f)
	end := plan.Slot{Core: a.slots[f].Core, Start: a.slots[f].End, End: a.slots[f].End}
	for _, next := range a.dag.after.of(f) {
		a.waiting[next]--
		if a.waiting[next] > 0 || a.placed(next) || a.done[next] {
			continue
		}
		// What only feeds a delay has no firing to go before, so it follows its last producer.
		if len(a.dag.before.of(next)) == 1 || len(a.dag.after.of(next)) == 0 && a.endsLast(f, next) {
			a.slots[next] = end
			a.emit(next)
		}
	}
}

func (a *anchoring) endsLast(f, next graph.FiringID) bool {
	return !slices.ContainsFunc(a.dag.before.of(next), func(p graph.FiringID) bool { return a.slots[p].End > a.slots[f].End })
}
