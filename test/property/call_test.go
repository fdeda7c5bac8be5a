package property

import (
	"bytes"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

// A call is a firing on the machine. It spoils what it may as it begins and again as it ends, then writes its outputs.
type call struct {
	*machine
	queues.Firing
	core   board.CoreID
	step   *plan.Step
	serial int
}

func (m *machine) begin(core board.CoreID, step *plan.Step) *call {
	firing := &m.Graph.Firings[step.Firing]
	name := m.Graph.Actors[firing.Actor].Name
	perIteration := len(m.trace.firings[name]) / m.trace.iterations
	if int(firing.Index) >= perIteration {
		m.fail("%s fires %d times on plain queues, and more here", name, perIteration)
		return nil
	}
	c := &call{machine: m, core: core, step: step, serial: m.iteration*perIteration + int(firing.Index)}
	c.Firing = m.trace.firings[name][c.serial]
	c.checkTurn()
	for i, port := range c.Actor.Ports {
		if r := step.Ports[i]; r.Memory != plan.Divided && (r.Size != int64(len(c.Data[i])) || r.Size > 0 && r.Offset%port.Type.Align != 0) {
			c.failAt(i, "has the wrong size or alignment")
			return nil
		}
		if !port.Output && port.Access != spec.Unused {
			c.expect(i, "has other tokens than on plain queues")
		}
	}
	c.spoil()
	return c
}

func (c *call) failAt(port int, what string) {
	c.fail("port %s of %s %s", c.Actor.Ports[port].Name, c.Graph.FiringName(c.step.Firing), what)
}

func (c *call) checkTurn() {
	ended, name := c.ended[c.Actor.Name], c.Graph.FiringName(c.step.Firing)
	if ended[c.serial] || c.Actor.Ordered && c.serial > 0 && !ended[c.serial-1] {
		c.fail("%s runs out of turn", name)
	}
	for _, origin := range c.After {
		if producer := c.trace.Actors[origin.Actor].Name; !c.ended[producer][origin.Serial] {
			c.fail("%s begins before %s has made its void tokens", name, producer)
		}
	}
}

// parts yields where the bytes of a port are, and what they are on plain queues.
func (c *call) parts(port int) func(func(plan.Region, []byte) bool) {
	return func(yield func(plan.Region, []byte) bool) {
		at, data := c.step.Ports, c.Data[port]
		if at[port].Memory != plan.Divided {
			yield(at[port], data)
			return
		}
		for _, m := range c.Actor.Phases[c.Phase()].Matches {
			own, host, hostOffset := m.OutOffset, at[m.In], m.InOffset
			if m.In == port {
				own, host, hostOffset = m.InOffset, at[m.Out], m.OutOffset
			}
			lo, hi := max(own, 0), min(own+m.Size, int64(len(data)))
			if (m.In == port || m.Out == port) && !yield(plan.Region{Memory: host.Memory, Offset: host.Offset + hostOffset + lo - own, Size: hi - lo}, data[lo:hi]) {
				return
			}
		}
	}
}

func (c *call) expect(port int, otherwise string) {
	for r, want := range c.parts(port) {
		if !bytes.Equal(c.at(c.core, r), want) {
			c.failAt(port, otherwise)
		}
	}
}

func (c *call) spoil() {
	var kept []plan.Region
	for i, port := range c.Actor.Ports {
		for r := range c.parts(i) {
			if port.Access == spec.ReadOnly {
				kept = append(kept, r)
			}
		}
	}
	for i, port := range c.Actor.Ports {
		for r := range c.parts(i) {
			// An output may lie over a ReadOnly input, whose bytes must not change.
			covers := port.Output && slices.ContainsFunc(kept, func(k plan.Region) bool { return overlap(k, r) })
			if port.Access != spec.ReadOnly && port.Access != spec.Unused && !covers {
				c.scribble(c.core, r)
			}
		}
	}
	for _, work := range c.step.Ports[len(c.Data):] {
		c.scribble(c.core, work)
	}
}

func overlap(a, b plan.Region) bool {
	return a.Memory == b.Memory && max(a.Offset, b.Offset) < min(a.Offset+a.Size, b.Offset+b.Size)
}

func (c *call) end() {
	c.spoil()
	for i, port := range c.Actor.Ports {
		if port.Access == spec.ReadOnly {
			c.expect(i, "is overwritten during the call")
		}
	}
	for i, port := range c.Actor.Ports {
		for r, data := range c.parts(i) {
			if port.Output {
				c.write(c.core, r, data)
			}
		}
	}
	for i, port := range c.Actor.Ports {
		if port.Access == spec.ReadOnly || port.Output && port.Access != spec.WriteOnly {
			c.expect(i, "is changed through another pointer")
		}
	}
	c.ended[c.Actor.Name][c.serial] = true
}
