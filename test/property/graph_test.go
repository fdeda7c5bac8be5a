package property

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/verify"
	"github.com/inlay-dsp/inlay/test/property/random"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

// The verifier trusts the graph, so this test leaves out every stage after it.
func TestGraphsMeanWhatQueuesMean(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := random.Cases(0).Draw(t, "case")
		c.App.Mapping = nil
		tr, stuck := record(c.App, 3)
		p, err := plainPlan(t, c)
		if errors.Is(stuck, queues.ErrDeadlock) && err != nil {
			return
		}
		if err := errors.Join(stuck, err); err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(verify.Plan(t.Context(), p), simulate(p, tr, 1)); err != nil {
			t.Fatal(err)
		}
	})
}

// plainPlan runs the firings in the graph's order on the first core, with each buffer at an address of its own.
func plainPlan(t tester, c random.Case) (*plan.Plan, error) {
	b, problems := board.Resolve(c.Board)
	if err := problems.Err(); err != nil {
		return nil, err
	}
	g, err := graph.Build(t.Context(), c.App, b)
	if err != nil {
		return nil, err
	}
	const align = 32
	p := &plan.Plan{Graph: g, Board: b, Cores: board.Only(0), Memories: []plan.Usage{{Align: align}}}
	at := map[graph.BufferID]plan.Region{}
	for id, buffer := range g.Buffers {
		at[graph.BufferID(id)] = plan.Region{Offset: p.Memories[0].Used, Size: buffer.Size}
		p.Memories[0].Used += (buffer.Size + align - 1) &^ (align - 1)
	}
	part := func(b graph.BufferID, offset, size int64) plan.Region {
		return plan.Region{Offset: at[b].Offset + offset, Size: size}
	}
	var steps []plan.Step
	for id, f := range g.Firings {
		step := plan.Step{Firing: graph.FiringID(id)}
		switch f.Kind {
		case graph.Call:
			for _, b := range slices.Concat(f.In, f.Out) {
				step.Ports = append(step.Ports, at[b])
			}
			if f.Work != graph.NoBuffer {
				step.Ports = append(step.Ports, at[f.Work])
			}
			steps = append(steps, step)
			if step.Op = plan.Init; f.Index == 0 && g.Actors[f.Actor].Init != nil {
				p.Setup = append(p.Setup, plan.SetupStep{Step: step})
			}
		case graph.Fill:
			step.Op, step.Fifo, step.To = plan.Fill, g.Buffers[f.Out[0]].Fifo, at[f.Out[0]]
			steps = append(steps, step)
		default:
			for _, m := range f.Matches {
				step.Op, step.From, step.To = plan.Copy, part(f.In[m.In], m.InOffset, m.Size), part(f.Out[m.Out], m.OutOffset, m.Size)
				steps = append(steps, step)
			}
		}
	}
	for _, d := range g.Delays {
		if at[d.Head].Size > 0 {
			p.Setup = append(p.Setup, plan.SetupStep{Step: plan.Step{Op: plan.Fill, Firing: graph.NoFiring, Fifo: d.Fifo, To: at[d.Head]}})
			steps = append(steps, plan.Step{Op: plan.Copy, Firing: graph.NoFiring, Fifo: d.Fifo, From: at[d.Tail], To: at[d.Head]})
		}
	}
	p.Iterations = []plan.Iteration{append(plan.Iteration{steps}, make(plan.Iteration, len(b.Cores)-1)...)}
	return p, nil
}
