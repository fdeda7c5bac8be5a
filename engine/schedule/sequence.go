package schedule

import (
	"math"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A sequence is every firing, in an order that one core could run. It is the list scheduler's priority.
type sequence []graph.FiringID

func (s sequence) ranks() []int32 {
	ranks := make([]int32, len(s))
	for i, f := range s {
		ranks[f] = int32(i)
	}
	return ranks
}

// sorted always takes the ready firing with the least key. Special firings go first, as they take no time.
func (s *scheduler) sorted(key func(f graph.FiringID, taken int) (int64, int32)) sequence {
	waiting := s.dag.waiting()
	order := make(sequence, 0, len(waiting))
	var ready queue
	release := func(f graph.FiringID) {
		k, tie := key(f, len(order))
		if !s.placed(f) {
			k = math.MinInt64
		}
		ready.push(entry{k, tie, f})
	}
	for f, n := range waiting {
		if n == 0 {
			release(graph.FiringID(f))
		}
	}
	for len(ready) > 0 {
		f := ready.pop()
		order = append(order, f)
		for _, next := range s.dag.after.of(f) {
			if waiting[next]--; waiting[next] == 0 {
				release(next)
			}
		}
	}
	return order
}

// byActor keeps the graph's own order, in which the firings of an actor are together and fold into one loop.
func (s *scheduler) byActor() sequence {
	return s.sorted(func(f graph.FiringID, _ int) (int64, int32) { return 0, int32(f) })
}

// byCriticalPath starts with what has most work after it. It ignores memory.
func (s *scheduler) byCriticalPath(order sequence) sequence {
	level := make([]int64, len(order))
	for i := len(order) - 1; i >= 0; i-- {
		f := order[i]
		for _, next := range s.dag.after.of(f) {
			level[f] = max(level[f], level[next])
		}
		level[f] += s.leastTime(f)
	}
	return s.sorted(func(f graph.FiringID, _ int) (int64, int32) { return -level[f], int32(f) })
}

// byDemand runs a firing only when one that ends the graph needs it, depth first.
// The longest chain of predecessors goes first, so that short ones do not hold their results meanwhile.
func (s *scheduler) byDemand(order sequence) sequence {
	depth := make([]int32, len(order))
	for _, f := range order {
		for _, p := range s.dag.before.of(f) {
			depth[f] = max(depth[f], depth[p])
		}
		if s.placed(f) {
			depth[f]++
		}
	}
	const (
		unseen = iota
		open
		done
	)
	state := make([]uint8, len(order))
	result := make(sequence, 0, len(order))
	var stack sequence
	for _, end := range order {
		if len(s.dag.after.of(end)) > 0 {
			continue
		}
		for stack = append(stack, end); len(stack) > 0; {
			f := stack[len(stack)-1]
			if state[f] == unseen {
				state[f] = open
				stack = s.pushDemands(stack, f, depth)
				continue
			}
			if stack = stack[:len(stack)-1]; state[f] == open {
				state[f] = done
				result = append(result, f)
			}
		}
	}
	return result
}

// pushDemands stacks the predecessors of f so that they come off in token order, or for a call the deepest first.
func (s *scheduler) pushDemands(stack sequence, f graph.FiringID, depth []int32) sequence {
	before, deepest := s.dag.before.of(f), graph.NoFiring
	for i := len(before) - 1; i >= 0; i-- {
		stack = append(stack, before[i])
		if deepest == graph.NoFiring || depth[before[i]] >= depth[deepest] {
			deepest = before[i]
		}
	}
	if len(before) > 1 && s.graph.Firings[f].Kind == graph.Call {
		stack = append(stack, deepest)
	}
	return stack
}

// byRelief runs whatever frees memory as soon as it can, and the rest in the given order.
func (s *scheduler) byRelief(order sequence) sequence {
	ranks := order.ranks()
	return s.sorted(func(f graph.FiringID, _ int) (int64, int32) {
		if s.growth(f) <= 0 {
			return 0, ranks[f]
		}
		return 1, ranks[f]
	})
}

// byFreshness follows the newest tokens as far as they go before it makes more.
func (s *scheduler) byFreshness(order sequence) sequence {
	ranks := order.ranks()
	return s.sorted(func(f graph.FiringID, taken int) (int64, int32) {
		if len(s.graph.Firings[f].In) == 0 {
			return 0, ranks[f]
		}
		return -int64(taken), ranks[f]
	})
}

// byCourtesy holds back a firing that overwrites what a broadcast shares out. After the readers, it needs no copy.
func (s *scheduler) byCourtesy(order sequence) sequence {
	g, ranks := s.graph, order.ranks()
	overwritesShared := func(b graph.BufferID) bool {
		if b == graph.NoBuffer || g.Buffers[b].Producer == graph.NoFiring {
			return false
		}
		return g.Firings[g.Buffers[b].Producer].Kind == graph.Broadcast && g.ConsumerAccess(b) == spec.ReadWrite
	}
	return s.sorted(func(f graph.FiringID, _ int) (int64, int32) {
		if slices.ContainsFunc(g.Firings[f].In, overwritesShared) {
			return 1, ranks[f]
		}
		return 0, ranks[f]
	})
}

// growth returns the bytes that a firing produces less those that it consumes.
func (s *scheduler) growth(f graph.FiringID) int64 {
	total := func(ports []graph.BufferID) (bytes int64) {
		for _, b := range ports {
			if b != graph.NoBuffer {
				bytes += s.graph.Buffers[b].Size
			}
		}
		return bytes
	}
	return total(s.graph.Firings[f].Out) - total(s.graph.Firings[f].In)
}
