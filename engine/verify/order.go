package verify

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A call is where and when a Call firing runs.
type call struct {
	step *plan.Step
	core board.CoreID
	clock
}

// findCalls checks that each Call firing has one step, and that an actor that is mapped to one core keeps its order.
func (v *verifier) findCalls(iteration plan.Iteration) error {
	g := v.graph
	clear(v.calls)
	next := make([]int32, len(g.Actors))
	for core, steps := range iteration {
		for i := range steps {
			step := &steps[i]
			if step.Op != plan.Call {
				continue
			}
			if v.calls[step.Firing].step != nil {
				return fmt.Errorf("%s runs twice", g.FiringName(step.Firing))
			}
			v.calls[step.Firing] = call{step: step, core: board.CoreID(core)}
			firing := &g.Firings[step.Firing]
			if actor := &g.Actors[firing.Actor]; actor.Mapped && actor.Cores.Len() == 1 && firing.Index < next[firing.Actor] {
				return fmt.Errorf("%s runs after firing %d of its actor, which is mapped to one core", g.FiringName(step.Firing), next[firing.Actor]-1)
			}
			next[firing.Actor] = firing.Index + 1
		}
	}
	for f := range g.Firings {
		if g.Firings[f].Kind == graph.Call && v.calls[f].step == nil {
			return fmt.Errorf("%s never runs", g.FiringName(graph.FiringID(f)))
		}
	}
	return nil
}

// checkOrder checks the order that no byte shows: Graph.Order, and tokens that are void, ignored or passed on unwritten.
func (v *verifier) checkOrder() error {
	g := v.graph
	for _, edge := range g.Order {
		if g.Firings[edge.Before].Kind != graph.Call || g.Firings[edge.After].Kind != graph.Call {
			continue
		}
		if err := v.checkBefore(edge.Before, edge.After); err != nil {
			return fmt.Errorf("%w, and their actor talks to the outside world", err)
		}
	}
	// A special firing has no step, so it hands on the last call of each core that its tokens come from.
	behind := map[graph.FiringID][]graph.FiringID{}
	for f := range g.Firings {
		id, firing := graph.FiringID(f), &g.Firings[f]
		for _, b := range firing.In {
			if b == graph.NoBuffer || g.Buffers[b].Producer == graph.NoFiring {
				continue
			}
			buffer := &g.Buffers[b]
			sources := []graph.FiringID{buffer.Producer}
			if g.Firings[buffer.Producer].Kind != graph.Call {
				sources = behind[buffer.Producer]
			}
			for _, source := range sources {
				if firing.Kind == graph.Call {
					if err := v.checkBefore(source, id); err != nil {
						return fmt.Errorf("%w, which takes its tokens through %s", err, g.BufferName(b))
					}
				} else {
					behind[id] = v.keepLast(behind[id], source)
				}
			}
		}
	}
	return nil
}

func (v *verifier) checkBefore(before, after graph.FiringID) error {
	a, b := &v.calls[before], &v.calls[after]
	if a.core == b.core && a.time < b.time || a.core != b.core && a.time <= b.seen[a.core] {
		return nil
	}
	return fmt.Errorf("%s is not sure to end before %s", stepName(v.plan, a.core, a.step), stepName(v.plan, b.core, b.step))
}

// keepLast adds f to a list that holds the latest call of each core.
func (v *verifier) keepLast(list []graph.FiringID, f graph.FiringID) []graph.FiringID {
	for i, other := range list {
		if v.calls[other].core == v.calls[f].core {
			if v.calls[other].time < v.calls[f].time {
				list[i] = f
			}
			return list
		}
	}
	return append(list, f)
}
