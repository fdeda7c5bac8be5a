package pool

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Size returns the counts and the pools of a schedule, all but their addresses.
func (f *Flow) Size(b *board.Board, s *schedule.Schedule, reuse spec.Reuse) *plan.Arrays {
	g := f.graph
	arrays := &plan.Arrays{Cores: f.cores(s), Counts: f.counts}
	for i, d := range g.Delays {
		if runs := f.runs(d.Head); len(runs) > 0 {
			arrays.Left = append(arrays.Left, plan.Left{Delay: i, Runs: runs})
		}
	}
	t := f.newTimeline(len(b.Cores), s)
	for i := range f.pools {
		h := house{timeline: t, demand: &f.pools[i], reuses: reuse != spec.ReuseNone && reuse != spec.ReuseAnySchedule}
		arrays.Tenants = h.let(arrays.Tenants, i)

		array := g.Types[h.typ].Array
		p := plan.Pool{Type: h.typ, Align: max(graph.WorkAlign, g.Types[array.Element].Align), Needed: h.slots, Slots: cmp.Or(array.Slots, h.slots)}
		padded := func(size int64) int64 { return (size + p.Align - 1) & -p.Align }
		p.SlotSize = padded(plan.BlockHeaderSize) + padded(array.Bytes)
		p.Size = padded(plan.PoolStateSize) + p.Slots*p.SlotSize
		arrays.Pools = append(arrays.Pools, p)
	}
	return arrays
}

// cores returns those that run a call with a descriptor that is counted.
func (f *Flow) cores(s *schedule.Schedule) (cores board.CoreSet) {
	for id, firing := range f.calls {
		if slices.ContainsFunc(firing.In, f.isRead) || slices.ContainsFunc(firing.Out, f.has) {
			cores |= board.Only(s.Slots[id].Core)
		}
	}
	return cores
}

// A house deals out the slots of one pool. The first are for what the delays hold when the iteration starts.
type house struct {
	*timeline
	*demand
	reuses bool
	slots  int64
	// leaving has the leases by the last call that they wait for, and vacant by its core, once the schedule is past it.
	leaving map[graph.FiringID][]lease
	vacant  [board.MaxCores][]lease
}

type lease struct {
	slot  int64
	until moment
}

// let gives a slot to every claim, in the order of the schedule.
func (h *house) let(tenants []plan.Tenant, pool int) []plan.Tenant {
	h.leaving, h.slots = map[graph.FiringID][]lease{}, int64(h.carried)
	all := h.end(h.heads...)
	for slot, head := range h.heads[:h.carried] {
		if h.carried == len(h.heads) {
			h.sign(lease{int64(slot), h.end(head)})
		} else {
			h.sign(lease{int64(slot), all})
		}
	}
	for _, id := range h.schedule.Order {
		for _, c := range h.claims[id] {
			slot := h.take(id)
			h.sign(lease{slot, later(h.over[id], h.end(c.holders...))})
			tenants = append(tenants, plan.Tenant{Buffer: c.buffer, Token: int64(c.token - h.starts[c.buffer]), Pool: pool, Slot: slot})
		}
		core := h.schedule.Slots[id].Core
		h.vacant[core] = append(h.vacant[core], h.leaving[id]...)
	}
	return tenants
}

func (h *house) sign(l lease) {
	if last := h.last(l.until); h.reuses && last != graph.NoFiring {
		h.leaving[last] = append(h.leaving[last], l)
	}
}

// take returns a slot that is sure to be free when a call starts. It looks only at the ends of each core's list.
func (h *house) take(id graph.FiringID) int64 {
	for i := range h.cores {
		list := &h.vacant[(int(h.schedule.Slots[id].Core)+i)%h.cores]
		if len(*list) == 0 {
			continue
		}
		if newest := (*list)[len(*list)-1]; h.before[id].covers(newest.until) {
			*list = (*list)[:len(*list)-1]
			return newest.slot
		}
		if oldest := (*list)[0]; h.before[id].covers(oldest.until) {
			*list = (*list)[1:]
			return oldest.slot
		}
	}
	h.slots++
	return h.slots - 1
}
