package loop

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Use is what a call may do with some bytes.
type Use uint8

// The uses.
const (
	Reads Use = 1 << iota
	Writes
)

// Touch is a range of bytes, counted from the pointer of a port.
type Touch struct {
	Port         int
	Offset, Size int64
	Use          Use
}

// SimulatesCaches reports whether the program stands in for caches that its host does not have.
func SimulatesCaches(p *plan.Plan) bool {
	for i, m := range p.Board.Memories {
		if p.Board.Platform == spec.Posix && m.Line > 0 && p.Memories[i].Used > 0 {
			return true
		}
	}
	return false
}

// appendTouches lists what a Call or Init may use.
func appendTouches(touches []Touch, g *graph.Graph, s *plan.Step) []Touch {
	firing := &g.Firings[s.Firing]
	inputs := g.Actors[firing.Actor].Inputs
	for port, r := range s.Ports {
		use := Writes
		if port < len(inputs) {
			use = inputUse(inputs[port].Access)
		}
		if s.Op == plan.Init && use != 0 {
			use = initUse(&g.Actors[firing.Actor], port)
		}
		if use != 0 && memoryOf(r) >= 0 {
			touches = append(touches, Touch{Port: port, Size: r.Size, Use: use})
		}
	}
	if s.Op == plan.Init {
		return touches
	}

	// An applied match also lets the actor reach bytes before and after a buffer.
	for _, m := range firing.Matches {
		in, out := s.Ports[m.In], s.Ports[len(inputs)+int(m.Out)]
		anchor := Touch{Port: int(m.In), Offset: m.InOffset, Size: m.Size, Use: Writes}
		if in.Memory == plan.Divided {
			anchor.Port, anchor.Offset = len(inputs)+int(m.Out), m.OutOffset
		} else if out.Memory != plan.Divided && (in.Memory != out.Memory || in.Offset+m.InOffset != out.Offset+m.OutOffset) {
			continue
		}
		if own := s.Ports[anchor.Port]; memoryOf(own) >= 0 {
			touches = appendOutside(touches, anchor, own.Size)
		}
	}
	return touches
}

// initUse is Writes for the ports that an init function is given: there is nothing to read in them yet.
func initUse(actor *graph.Actor, port int) Use {
	arg := graph.Arg{Kind: graph.WorkArg}
	if output := port - len(actor.Inputs); output < 0 {
		arg = graph.Arg{Kind: graph.InputArg, Port: port}
	} else if output < len(actor.Outputs) {
		arg = graph.Arg{Kind: graph.OutputArg, Port: output}
	}
	if slices.Contains(actor.Init.Args, arg) {
		return Writes
	}
	return 0
}

func inputUse(access spec.Access) Use {
	switch access {
	case spec.Unused:
		return 0
	case spec.ReadOnly:
		return Reads
	default:
		return Reads | Writes
	}
}

// appendOutside appends the parts of t that are not within the size bytes of its port.
func appendOutside(touches []Touch, t Touch, size int64) []Touch {
	end := t.Offset + t.Size
	if t.Offset < 0 {
		touches = append(touches, Touch{t.Port, t.Offset, min(end, 0) - t.Offset, t.Use})
	}
	if start := max(t.Offset, size); end > start {
		touches = append(touches, Touch{t.Port, start, end - start, t.Use})
	}
	return touches
}
