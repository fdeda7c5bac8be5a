package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// The marks of inlay_trace.c.
const (
	read    = 1
	written = 2
)

// outcome is what one call did to its scene.
type outcome struct {
	reply
	call          *call
	scene         *scene
	before, after []byte
	// marks is nil unless the call was traced, and printed unless it was a probe.
	marks, printed []byte
}

func (p *process) perform(c *call, s *scene, before []byte, probe bool, timeout time.Duration) *outcome {
	p.reserve(s.size)
	p.write(0, before)
	o := &outcome{reply: p.call(c.entry, s.pointers, probe, timeout), call: c, scene: s, before: before}
	if o.after = p.read(0, s.size); probe {
		o.printed = p.output()
	}
	return o
}

func (p *process) trace(c *call, s *scene, before []byte, timeout time.Duration) *outcome {
	p.reserve(s.size)
	p.write(p.size, make([]byte, s.size))
	o := p.perform(c, s, before, false, timeout)
	o.marks = p.read(p.size, s.size)
	return o
}

func (o *outcome) port(i int) []byte { return o.scene.get(o.call, o.after, i) }

func (o *outcome) span(port int) span {
	return span{o.scene.pointers[port], o.scene.pointers[port] + o.call.ports[port].size}
}

// touched returns the first offset in the span that was read or written, as asked, or -1.
// A library leaves no marks, but its writes show as changes.
func (o *outcome) touched(s span, how byte) int64 {
	first := int64(-1)
	if o.marks != nil {
		first = int64(slices.IndexFunc(o.marks[s.start:s.end], func(mark byte) bool { return mark&how != 0 }))
	}
	if first < 0 && how&written != 0 {
		first = mismatch(o.before[s.start:s.end], o.after[s.start:s.end], nil)
	}
	return first
}

// checkTrace holds a call to its bounds and its annotations. An init may write to any of its ports.
func (r *run) checkTrace(c *call, o *outcome) {
	if r.checkBounds(c, o, "") && r.iteration > 0 {
		r.checkExtents(c, o)
	}
	for i, p := range c.ports {
		if r.iteration == 0 || p.role == work {
			break
		}
		firstRead, firstWrite := o.touched(o.span(i), read), o.touched(o.span(i), written)
		switch {
		case p.Access == spec.ReadOnly && firstWrite >= 0:
			r.fail(c, ReadOnly, i, firstWrite, "the port is ReadOnly, but the actor writes this byte", "remove the annotation, or work on a copy")
		case p.Access == spec.Unused && firstWrite >= 0:
			r.fail(c, Unused, i, firstWrite, "the port is Unused, but the actor writes this byte", "remove the annotation")
		case p.Access == spec.Unused && firstRead >= 0:
			r.fail(c, Unused, i, firstRead, "the port is Unused, but the actor reads this byte", "mark it ReadOnly instead")
		case p.Access == spec.WriteOnly && firstRead >= 0:
			r.fail(c, WriteOnly, i, firstRead, "the port is WriteOnly, but the actor reads this byte", "remove the annotation, or keep the value in a variable")
		}
	}
}

// checkBounds looks at the guards, and at a fault near them. It reports whether they were kept.
func (r *run) checkBounds(c *call, o *outcome, when string) bool {
	kept := true
	for _, guard := range o.scene.guards {
		verb, at := "writes", o.touched(guard, written)
		if at < 0 {
			verb, at = "reads", o.touched(guard, read)
		}
		if at >= 0 {
			r.outside(c, o.scene, guard.start+at, when+"the actor "+verb)
			// An overrun may go on through the ports after it, which is no fault of theirs.
			kept = false
			break
		}
	}
	if kept && o.faulted() && o.Offset >= wild && o.Offset < o.scene.size-wild {
		r.outside(c, o.scene, o.Offset, when+"the actor touches")
		return false
	}
	return kept
}

func (r *run) outside(c *call, s *scene, at int64, deed string) {
	port, offset := s.nearest(c, at)
	if c.ports[port].array.counted() {
		r.fail(c, Bounds, port, offset, deed+" this byte, which is outside the array", extentsFix)
		return
	}
	what, fix := "port", "check the rate, the FIFO's type and the args against the C"
	if c.ports[port].role == work {
		what, fix = "working memory", "raise workingMemory, or check the C"
	}
	r.fail(c, Bounds, port, offset, fmt.Sprintf("%s this byte, which is outside the %d B of the %s", deed, c.ports[port].size, what), fix)
}
