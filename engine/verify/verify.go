// Package verify replays a finished plan and shows that it does what plain FIFO queues would.
// It knows the graph, the actors' declarations and the steps, and nothing of how they were chosen.
//
// Bytes have names, not numbers: a value is "byte 7 of what split[0] wrote". The graph says which values each
// input must get. The replay runs the cores in one order that their waits allow, and keeps for each address
// the value in it and the steps that touched it last. Vector clocks show that any two steps that touch
// one byte, one of them to write, are ordered; so every other interleaving gives the same values.
//
//	core0: A writes [0,8)   Signal                  [0,8) holds A.out, written at time 1 of core0
//	core1: Wait(core0, 1)   B reads [0,8)           core1 knows of time 2 of core0, and B wants A.out
//
// Iterations follow by induction. Setup leaves each delay somewhere, and nothing is assumed of the tokens in it.
// After a whole period, the same place must hold what the last iteration left in the delay.
package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// Plan returns nil if the plan is right, and otherwise the first fault found, or the context's error.
func Plan(ctx context.Context, p *plan.Plan) error {
	if err := checkShape(p); err != nil {
		return err
	}
	v := newVerifier(ctx, p)
	if err := v.setUpPools(); err != nil {
		return fmt.Errorf("arrays: %w", err)
	}
	if err := v.setup(); err != nil {
		return fmt.Errorf("setup: %w", err)
	}
	// What a period leaves in the caches is not what Setup left, but it is what the next period leaves.
	rounds := 1
	if slices.ContainsFunc(p.Board.Memories, func(m board.Memory) bool { return m.Line > 0 }) {
		rounds = 2
	}
	for round := range rounds {
		for i, iteration := range p.Iterations {
			err := v.iterate(iteration)
			if err == nil {
				err = v.checkArrays(i)
			}
			if err != nil {
				return fmt.Errorf("iteration %d: %w", round*len(p.Iterations)+i, err)
			}
		}
		if err := v.checkDelaysCarried(); err != nil {
			return fmt.Errorf("after iteration %d: %w", (round+1)*len(p.Iterations)-1, err)
		}
	}
	return nil
}

// verifier is the state of a replay.
type verifier struct {
	ctx   context.Context
	plan  *plan.Plan
	graph *graph.Graph
	banks []bank
	// clocks holds what each core knows of the others.
	clocks []clock
	// now is the step that is being replayed.
	now stamp
	// calls says where each Call firing runs in this iteration.
	calls []call
	// promised is what FIFO order puts in each buffer in this iteration.
	promised []value
	delays   []delay
	// heads gives the head of each delay by its tail.
	heads map[graph.BufferID]graph.BufferID
	// unread marks buffers whose tokens are known to reach no actor.
	unread map[graph.BufferID]bool
	// books is nil unless arrays are counted.
	books *books
	frame frame
	ticks int
}

func newVerifier(ctx context.Context, p *plan.Plan) *verifier {
	v := &verifier{
		ctx:      ctx,
		plan:     p,
		graph:    p.Graph,
		banks:    make([]bank, len(p.Board.Memories)),
		clocks:   make([]clock, len(p.Board.Cores)),
		calls:    make([]call, len(p.Graph.Firings)),
		promised: make([]value, len(p.Graph.Buffers)),
		heads:    map[graph.BufferID]graph.BufferID{},
		unread:   map[graph.BufferID]bool{},
	}
	for m := range v.banks {
		v.banks[m] = newBank(p.Board.Memories[m].Line)
	}
	for c := range v.clocks {
		v.clocks[c].seen = make([]int32, len(v.clocks))
	}
	return v
}

// cancelled looks at the context now and then.
func (v *verifier) cancelled() error {
	if v.ticks++; v.ticks%1024 != 1 {
		return nil
	}
	return v.ctx.Err()
}

func (v *verifier) iterate(iteration plan.Iteration) error {
	if err := v.findCalls(iteration); err != nil {
		return err
	}
	if err := v.promise(); err != nil {
		return err
	}
	if err := v.replay(iteration); err != nil {
		return err
	}
	for i := range v.delays {
		v.delays[i].tokens = v.promised[v.delays[i].Tail]
	}
	return v.checkOrder()
}

// run replays a step that touches memory.
func (v *verifier) run(step *plan.Step) error {
	switch step.Op {
	case plan.Call:
		return v.runCall(step)
	case plan.Copy, plan.Transfer:
		way := throughCache
		if step.Op == plan.Transfer {
			way = pastCache
		}
		moved, err := v.read(step.From, way)
		if err != nil {
			return err
		}
		return v.write(step.To, moved, way)
	case plan.Fill:
		return v.write(step.To, v.promised[v.graph.Firings[step.Firing].Out[0]], throughCache)
	case plan.WriteBack:
		v.writeBack(step.To)
	case plan.Invalidate:
		v.invalidate(step.To)
	}
	return nil
}
