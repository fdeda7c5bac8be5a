package pool

import (
	"math"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/schedule"
)

// A moment has, for each core, the place in the schedule of its last call that is over, counting from 1.
// Nil is the start of the iteration. Moments are shared, and never changed.
type moment []int32

// never is the place of a call that does not come in this iteration.
const never = math.MaxInt32

func (m moment) covers(other moment) bool {
	for core, place := range other {
		if m == nil || m[core] < place {
			return false
		}
	}
	return true
}

func later(a, b moment) moment {
	switch {
	case a.covers(b):
		return a
	case b.covers(a):
		return b
	}
	both := slices.Clone(a)
	for core := range both {
		both[core] = max(a[core], b[core])
	}
	return both
}

// A timeline is the order of calls that holds whatever the layout. The pool is sized before there are addresses, and so
// before there are waits, and schedule.Clocks also count on special firings, for which no core may come to wait.
type timeline struct {
	*Flow
	schedule *schedule.Schedule
	cores    int
	// before and over line up with the firings: what is over when a call starts, and when it ends.
	before, over []moment
	// ends line up with the nodes: when the last holder of their storage is over.
	ends []moment
}

func (f *Flow) newTimeline(cores int, s *schedule.Schedule) *timeline {
	g := f.graph
	t := &timeline{
		Flow: f, schedule: s, cores: cores,
		before: make([]moment, len(g.Firings)), over: make([]moment, len(g.Firings)), ends: make([]moment, len(f.next)),
	}
	latest := make([]moment, cores)
	for place, id := range s.Order {
		if g.Firings[id].Kind != graph.Call {
			continue
		}
		core := s.Slots[id].Core
		now := latest[core]
		for _, b := range g.Firings[id].In {
			if b != graph.NoBuffer && g.Buffers[b].Producer != graph.NoFiring {
				now = later(now, t.over[g.Buffers[b].Producer])
			}
			for token, end := f.tokens(b); token < end && f.isRead(b); token++ {
				if maker := f.maker[token]; maker != graph.NoFiring {
					now = later(now, t.over[maker])
				}
			}
		}
		over := make(moment, cores)
		copy(over, now)
		over[core] = int32(place + 1)
		t.before[id], t.over[id], latest[core] = now, over, over
	}
	return t
}

// end returns when some nodes, and all after them, are sure to have released their storage.
func (t *timeline) end(nodes ...node) (end moment) {
	for _, n := range nodes {
		end = later(end, t.endOf(n))
	}
	return end
}

func (t *timeline) endOf(n node) moment {
	if t.ends[n] != nil {
		return t.ends[n]
	}
	var end moment
	if int(n) < len(t.parent) {
		after, _ := slices.BinarySearch(t.starts, n+1)
		if b := graph.BufferID(after - 1); t.isRead(b) {
			end = t.over[t.graph.Buffers[b].Consumer]
		} else if t.graph.Buffers[b].Consumer == graph.NoFiring && t.references[n] > 0 {
			return slices.Repeat(moment{never}, t.cores)
		}
	}
	t.ends[n] = later(end, t.end(t.next[n]...))
	return t.ends[n]
}

// last returns the latest call of a moment, or graph.NoFiring if it is not within the iteration.
func (t *timeline) last(m moment) graph.FiringID {
	if m == nil || m[0] == never {
		return graph.NoFiring
	}
	return t.schedule.Order[slices.Max(m)-1]
}
