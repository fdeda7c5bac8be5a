package loop

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// Unfold runs the loops, strides, tables and free lists as the C will, and returns the steps of one period.
//
// The code does not say which firing a step belongs to, nor how long a port is. Those labels come from the plan's
// step at the same position. A call whose actor or arguments are not that firing's gets graph.NoFiring.
func (p *Program) Unfold() []plan.Iteration {
	iterations := make([]plan.Iteration, len(p.plan.Iterations))
	for turn := range iterations {
		iterations[turn] = make(plan.Iteration, len(p.plan.Board.Cores))
	}
	for _, core := range p.Cores {
		for _, variant := range core.Variants {
			for index, turn := range variant.Turns {
				u := unfolder{plan: p.plan, graph: p.plan.Graph, labels: p.plan.Iterations[turn][core.ID], bound: p.binder.boundAt(turn)}
				u.steps = slices.Grow(u.steps, len(u.labels))
				u.run(variant.Body, append(make([]int64, 0, 16), int64(index)))
				iterations[turn][core.ID] = u.steps
			}
		}
	}
	return iterations
}

type unfolder struct {
	plan          *plan.Plan
	graph         *graph.Graph
	labels, steps []plan.Step
	bound         *bound
	// regions is where the next ports are cut from.
	regions []plan.Region
}

func (u *unfolder) run(nodes []Node, indexes []int64) {
	depth := len(indexes)
	for i := range nodes {
		switch n := &nodes[i]; n.Kind {
		case Statement:
			u.steps = append(u.steps, u.step(n, indexes))
		case Loop:
			for trip := range n.Count {
				u.run(n.Body, append(indexes, int64(trip)))
			}
		case Dispatch:
			inner, runs := append(indexes, 0), make([]int64, len(n.Body))
			for pick := range n.Count {
				inner[depth] = int64(pick)
				picked := n.Order.At(inner)
				inner[depth] = runs[picked]
				runs[picked]++
				u.run(n.Body[picked:picked+1], inner)
			}
		}
	}
}

func (u *unfolder) step(n *Node, indexes []int64) plan.Step {
	label := &plan.Step{Firing: graph.NoFiring, Fifo: graph.NoFifo}
	if at := len(u.steps); at < len(u.labels) && u.labels[at].Op == n.Form.Op {
		label = &u.labels[at]
	}
	form := n.Form
	s := plan.Step{Op: form.Op, Firing: label.Firing, Fifo: label.Fifo}
	region := func(i int, size int64) plan.Region {
		if form.Pointers[i] == Nowhere {
			return plan.Region{}
		}
		return plan.Region{Memory: form.Pointers[i], Offset: u.bound.offset(n, i, indexes), Size: size}
	}
	switch form.Op {
	case plan.Signal:
	case plan.Wait:
		s.Peer, s.Count = board.CoreID(n.Values[0].At(indexes)), int32(n.Values[1].At(indexes))
	case plan.Call, plan.Init:
		if !u.calls(n, indexes, label) {
			s.Firing = graph.NoFiring
			break
		}
		s.Ports = u.ports(len(form.Pointers))
		for i := range s.Ports {
			s.Ports[i] = region(i, label.Ports[i].Size)
		}
	default:
		size := n.Values[len(form.Pointers)].At(indexes)
		s.To = region(0, size)
		if len(form.Pointers) > 1 {
			s.From = region(1, size)
		}
		if form.Op == plan.Fill {
			s.Fifo = form.Fifo
		}
	}
	return s
}

// calls reports whether the statement makes the call that the label's firing needs.
func (u *unfolder) calls(n *Node, indexes []int64, label *plan.Step) bool {
	form := n.Form
	if label.Firing == graph.NoFiring || u.graph.Firings[label.Firing].Actor != form.Actor || len(label.Ports) != len(form.Pointers) {
		return false
	}
	want := argsOf(u.graph, label)
	if len(want) != len(form.Args) || form.Op == plan.Call && !slices.Equal(form.Counts, u.plan.CountsOf(label.Firing)) {
		return false
	}
	for i, arg := range form.Args {
		if arg.Int = n.Values[len(form.Pointers)+i].At(indexes); arg != want[i] {
			return false
		}
	}
	return true
}

func (u *unfolder) ports(n int) []plan.Region {
	if len(u.regions) < n {
		u.regions = make([]plan.Region, max(n, min(4096, 4*len(u.labels))))
	}
	ports := u.regions[:n:n]
	u.regions = u.regions[n:]
	return ports
}
