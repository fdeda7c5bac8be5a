package schedule

import (
	"cmp"
	"math"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A tactic is one way to deal a sequence out to the cores.
type tactic struct {
	priority sequence
	// window is how far ahead of the first firing not yet started an idle core may reach, or one of the
	// constants below. A narrow window leaves cores idle rather than let them pile up results that nobody can take yet.
	window int
	// cores are used where the mapping leaves a choice.
	cores board.CoreSet
	// homes, if not nil, has for each firing the cores that it is to keep to, or none.
	homes []board.CoreSet
}

const (
	// inTurn queues each firing of the sequence, in turn, on the core that ends it first.
	inTurn = -iota
	// inChains is inTurn, but a firing that needs the one just before it follows it on its core. A core then sees
	// a chain through before it takes up the next, and holds the buffers of one chain only.
	inChains
)

// A run is one pass of the list scheduler. With a window, an idle core takes the first ready firing of the sequence.
type run struct {
	*scheduler
	tactic
	// rank counts placed firings only.
	rank    []int32
	started []bool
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

func (s *scheduler) list(t tactic) *Schedule {
	n, cores := len(t.priority), len(s.board.Cores)
	r := &run{scheduler: s, tactic: t, free: make([]int64, cores), near: make([]int64, cores), slots: make([]plan.Slot, n), order: make(sequence, 0, n)}
	if t.window <= inTurn {
		r.queueUp()
	} else {
		r.dispatch()
	}
	return s.anchor(r.order, r.slots)
}

func (r *run) queueUp() {
	// follows has, for each firing, how many were placed when the last that it needs was.
	follows := make([]int32, len(r.priority))
	for _, f := range r.priority {
		r.await(f)
		for _, p := range r.dag.before.of(f) {
			follows[f] = max(follows[f], follows[p])
		}
		if !r.placed(f) {
			continue
		}
		cores := r.coresFor(f)
		if n := len(r.order); r.window == inChains && n > 0 && int(follows[f]) == n {
			cores = cmp.Or(cores&board.Only(r.slots[r.order[n-1]].Core), cores)
		}
		r.place(f, cores)
		follows[f] = int32(len(r.order))
	}
}

func (r *run) dispatch() {
	n := len(r.priority)
	r.rank, r.waiting = make([]int32, n), r.dag.waiting()
	for _, f := range r.priority {
		if r.placed(f) {
			r.rank[f] = int32(len(r.started))
			r.started = append(r.started, false)
		}
	}
	for f := range graph.FiringID(n) {
		if len(r.dag.before.of(f)) == 0 {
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
}

func (r *run) coresFor(f graph.FiringID) board.CoreSet {
	allowed := r.allowed(f)
	if r.homes != nil && allowed&r.homes[f] != 0 {
		return allowed & r.homes[f]
	}
	return cmp.Or(allowed&r.cores, allowed)
}

func (r *run) classOf(f graph.FiringID) *class {
	cores := r.coresFor(f)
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
	limit := int64(r.oldest) + int64(min(r.window, len(r.started)))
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

// await gives f, for now, the slot of the last firing that it waits for.
func (r *run) await(f graph.FiringID) {
	slot := &r.slots[f]
	for _, p := range r.dag.before.of(f) {
		if r.slots[p].End >= slot.End {
			slot.Core, slot.End = r.slots[p].Core, r.slots[p].End
		}
	}
}

// release notes that all that f waits for has a slot.
func (r *run) release(f graph.FiringID) {
	if r.await(f); r.placed(f) {
		r.arriving.push(entry{r.slots[f].End, r.rank[f], f})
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

func (r *run) start(f graph.FiringID) {
	r.place(f, r.coresFor(f))
	for r.started[r.rank[f]] = true; int(r.oldest) < len(r.started) && r.started[r.oldest]; {
		r.oldest++
	}
	r.finish(f)
}

// place puts a firing on the core that ends it first, and among equals on the one that made most of its input.
// What a broadcast hands to many belongs to no core.
func (r *run) place(f graph.FiringID, cores board.CoreSet) {
	clear(r.near)
	r.eachSource(f, func(b *graph.Buffer) {
		if r.graph.Firings[b.Producer].Kind != graph.Broadcast {
			r.near[r.slots[b.Producer].Core] += b.Size
		}
	})
	best := plan.Slot{End: math.MaxInt64}
	for c := range cores.All {
		start := max(r.now, r.slots[f].End, r.free[c], r.arrival(f, c))
		end := start + r.graph.Time(f, c)
		if end < best.End || end == best.End && r.near[c] > r.near[best.Core] {
			best = plan.Slot{Core: c, Start: start, End: end}
		}
	}
	r.slots[f], r.free[best.Core] = best, best.End
	r.order = append(r.order, f)
}

// arrival returns when the inputs that other cores make can be on core c.
func (r *run) arrival(f graph.FiringID, c board.CoreID) (latest int64) {
	cost := r.board.Transfer
	if cost.Setup == 0 && cost.BytesPerTime == 0 {
		return 0
	}
	r.eachSource(f, func(b *graph.Buffer) {
		if from := &r.slots[b.Producer]; from.Core != c {
			at := from.End + cost.Setup
			if cost.BytesPerTime > 0 {
				at += (b.Size-1)/cost.BytesPerTime + 1
			}
			latest = max(latest, at)
		}
	})
	return latest
}

// eachSource visits the buffers that f gets from other firings. Those of a Join are still on the cores that made them.
func (r *run) eachSource(f graph.FiringID, visit func(*graph.Buffer)) {
	for _, id := range r.graph.Firings[f].In {
		if id == graph.NoBuffer {
			continue
		}
		switch b := &r.graph.Buffers[id]; {
		case b.Size == 0 || b.Producer == graph.NoFiring:
		case r.graph.Firings[b.Producer].Kind == graph.Join && !r.placed(b.Producer):
			r.eachSource(b.Producer, visit)
		default:
			visit(b)
		}
	}
}
