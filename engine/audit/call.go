package audit

import (
	"time"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// call is one firing of an actor, or its init, with the tokens that it gets.
type call struct {
	actor *graph.Actor
	index int32
	entry int
	// ports are the inputs, the outputs and the working memory, which is always there.
	ports   []port
	matches []match
	// align is what the board gives every pointer.
	align int64
	// patience is how long a probe may take.
	patience time.Duration
	failed   bool
}

type role uint8

const (
	input role = iota
	output
	work
)

type port struct {
	graph.Port
	role        role
	buffer      graph.BufferID
	size, align int64
	array       *array
	// token is the size of a type that may have padding, and 0 for C's own.
	token int64
	// unread is true of an output whose consumer ignores it.
	unread bool
	// tokens are those of an input.
	tokens []byte
	// unwritten marks the bytes of an output that probes found to be left alone. It may be nil.
	unwritten []bool
}

// match is a graph.Match whose ends index call.ports.
type match struct {
	out, in                   int
	outOffset, inOffset, size int64
}

func (r *run) newCall(f graph.FiringID) *call {
	g := r.plan.Graph
	firing := &g.Firings[f]
	c := &call{actor: &g.Actors[firing.Actor], index: firing.Index, align: r.plan.Board.Memories[0].Alignment}
	phases := r.entries.phases[firing.Actor]
	c.entry = phases[int(firing.Index)%len(phases)]
	declared := &r.entries.declared.Actors[firing.Actor]
	add := func(planned graph.Port, role role, b graph.BufferID, a *array) {
		p := port{Port: planned, role: role, buffer: b, align: 1, array: a}
		if b != graph.NoBuffer {
			p.size, p.align = g.Buffers[b].Size, g.Align(b)
		}
		if p.size > 0 && role == output {
			p.unread = g.ConsumerAccess(b) == spec.Unused
			t := &g.Types[p.Type]
			if a != nil {
				t = a.element
			}
			if !t.Builtin || t.C == "long double" {
				p.token = t.Size
			}
		}
		c.ports = append(c.ports, p)
	}
	for i, b := range firing.In {
		add(c.actor.Inputs[i], input, b, arrayOf(r.entries.declared, declared.Inputs[i].Type))
	}
	for i, b := range firing.Out {
		add(c.actor.Outputs[i], output, b, arrayOf(r.entries.declared, declared.Outputs[i].Type))
	}
	add(graph.Port{Name: "workingMemory"}, work, firing.Work, nil)
	if c.actor.Descriptors > 0 {
		c.ports[len(c.ports)-1].size = c.actor.Descriptors // the harness keeps those elsewhere
	}
	for _, m := range firing.Matches {
		c.matches = append(c.matches, match{len(firing.In) + int(m.Out), int(m.In), m.OutOffset, m.InOffset, m.Size})
	}
	return c
}

// each yields the ports of a role that have any bytes.
func (c *call) each(role role) func(yield func(int, *port) bool) {
	return func(yield func(int, *port) bool) {
		for i := range c.ports {
			if p := &c.ports[i]; p.role == role && p.size > 0 && !yield(i, p) {
				return
			}
		}
	}
}

func (c *call) path(port int) diag.Path {
	switch c.ports[port].role {
	case input:
		return c.actor.Path.Field("inputs").Index(port)
	case output:
		return c.actor.Path.Field("outputs").Index(port - len(c.actor.Inputs))
	}
	return c.actor.Path.Field("workingMemory")
}

func (c *call) bytes() (total int64) {
	for i := range c.ports {
		total += c.ports[i].size
	}
	return total
}

// within cuts a match to the bytes that are inside the port at one of its ends.
func (m match) within(port int, size int64) match {
	offset := m.inOffset
	if port == m.out {
		offset = m.outOffset
	}
	skip := max(0, -offset)
	return match{m.out, m.in, m.outOffset + skip, m.inOffset + skip, max(0, min(m.size, size-offset)-skip)}
}
