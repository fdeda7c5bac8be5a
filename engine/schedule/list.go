package schedule

import (
	"math"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A run is one pass of the list scheduler. Whenever a core is idle, it takes the ready firing that is first in the
// sequence, unless that is more than a window ahead of the first one not yet started. A narrow window leaves cores
// idle rather than let them pile up results that nobody can take yet.
type run struct {
	*scheduler
	// rank counts placed firings only.
	rank    []int32
	started []bool
	window  int32
	// oldest is the rank of the first firing not yet started.
	oldest int32

	now     int64
	free    []int64
	waiting []int32
	// slots of floating firings say when and where their tokens are complete.
	slots []plan.Slot
	order sequence
	// arriving firings wait for time to pass; ready ones for a core of their class.
	arriving queue
	classes  []class
	near     []int64
}

// A class is the ready firings that may run on the same cores.
type class struct {
	cores board.CoreSet
	ready queue
}

func (s *scheduler) list(priority sequence, window int) *Schedule {
	n := len(priority)
	r := &run{
		scheduler: s, rank: make([]int32, n), window: int32(min(window, n)), waiting: s.dag.waiting(),
		free: make([]int64, len(s.board.Cores)), near: make([]int64, len(s.board.Cores)), slots: make([]plan.Slot, n),
	}
	for _, f := range priority {
		if s.placed(f) {
			r.rank[f] = int32(len(r.started))
			r.started = append(r.started, false)
		}
	}
	for f := range graph.FiringID(n) {
		if len(s.dag.before.of(f)) == 0 {
			r.release(f)
		}
	}
	for len(r.order) < len(r.started) {
		for len(r.arriving) > 0 && r.arriving[0].key <= r.now {
			f := r.arriving.pop()
			r.classOf(f).ready.push(entry{key: int64(r.rank[f]), firing: f})
		}
		if c := r.next(); c != nil {
			r.start(c.ready.pop())
		} else {
			r.advance()
		}
	}
	return s.anchor(r.order, r.slots)
}

func (r *run) classOf(f graph.FiringID) *class {
	cores := r.cores(f)
	for i := range r.classes {
		if r.classes[i].cores == cores {
			return &r.classes[i]
		}
	}
	r.classes = append(r.classes, class{cores: cores})
	return &r.classes[len(r.classes)-1]
}

// next returns the class whose first firing should start now, or nil.
func (r *run) next() *class {
	var idle board.CoreSet
	for c, free := range r.free {
		if free <= r.now {
			idle |= board.Only(board.CoreID(c))
		}
	}
	var best *class
	limit := int64(r.oldest) + int64(r.window)
	for i := range r.classes {
		if c := &r.classes[i]; len(c.ready) > 0 && c.cores&idle != 0 && c.ready[0].key < limit {
			best, limit = c, c.ready[0].key
		}
	}
	return best
}

func (r *run) advance() {
	next := int64(math.MaxInt64)
	if len(r.arriving) > 0 {
		next = r.arriving[0].key
	}
	for _, free := range r.free {
		if free > r.now {
			next = min(next, free)
		}
	}
	r.now = next
}

// release notes that all that f waits for has a slot.
func (r *run) release(f graph.FiringID) {
	slot := &r.slots[f]
	for _, p := range r.dag.before.of(f) {
		if r.slots[p].End >= slot.End {
			slot.Core, slot.End = r.slots[p].Core, r.slots[p].End
		}
	}
	if r.placed(f) {
		r.arriving.push(entry{slot.End, r.rank[f], f})
		return
	}
	r.finish(f)
}

func (r *run) finish(f graph.FiringID) {
	for _, next := range r.dag.after.of(f) {
		if r.waiting[next]--; r.waiting[next] == 0 {
			r.release(next)
		}
	}
}

// start puts a firing on the core that ends it first, and among equals on the one that made most of its input.
func (r *run) start(f graph.FiringID) {
	clear(r.near)
	for _, b := range r.graph.Firings[f].In {
		if b != graph.NoBuffer && r.graph.Buffers[b].Producer != graph.NoFiring {
			r.near[r.slots[r.graph.Buffers[b].Producer].Core] += r.graph.Buffers[b].Size
		}
	}
	best := plan.Slot{End: math.MaxInt64}
	for c := range r.cores(f).All {
		start := max(r.now, r.free[c], r.arrival(f, c))
		end := start + r.graph.Time(f, c)
		if end < best.End || end == best.End && r.near[c] > r.near[best.Core] {
			best = plan.Slot{Core: c, Start: start, End: end}
		}
	}
	r.slots[f], r.free[best.Core] = best, best.End
	r.order = append(r.order, f)
	for r.started[r.rank[f]] = true; int(r.oldest) < len(r.started) && r.started[r.oldest]; {
		r.oldest++
	}
	r.finish(f)
}

// arrival returns when the inputs that other cores make can be on core c.
func (r *run) arrival(f graph.FiringID, c board.CoreID) (latest int64) {
	cost := r.board.Transfer
	if cost.Setup == 0 && cost.BytesPerTime == 0 {
		return 0
	}
	for _, b := range r.graph.Firings[f].In {
		if b == graph.NoBuffer {
			continue
		}
		buffer := &r.graph.Buffers[b]
		if buffer.Size == 0 || buffer.Producer == graph.NoFiring || r.slots[buffer.Producer].Core == c {
			continue
		}
		at := r.slots[buffer.Producer].End + cost.Setup
		if cost.BytesPerTime > 0 {
			at += (buffer.Size-1)/cost.BytesPerTime + 1
		}
		latest = max(latest, at)
	}
	return latest
}
