package audit

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/inlay-dsp/inlay/engine/spec"
)

func (r *run) try(c *call, s *scene, before []byte) *outcome {
	r.Probes++
	return r.unmerged.perform(c, s, before, true, c.patience)
}

// probe makes the checks that need a firing to be run more than once.
func (r *run) probe(c *call, s *scene, before []byte) {
	base, again := r.try(c, s, before), r.try(c, s, before)
	if port, _ := base.differs(again); !base.ok() || !again.ok() || port != noPort {
		r.erratic[c.actor] = true
		r.warn(c.actor.Path, c.actor.Name+" does not give the same outputs when a firing is run again, so only its accesses were checked",
			"for a full test, keep clocks, devices and threads out of it")
		return
	}
	if !bytes.Equal(base.printed, again.printed) {
		base.printed = nil
	}
	r.checkUndefined(c, base)
	for i, p := range c.each(input) {
		if p.Access != spec.Unused {
			continue
		}
		if at := r.usedByte(c, base, i); at >= 0 {
			r.fail(c, Unused, i, at, "the port is Unused, but the actor needs this byte", "mark it ReadOnly instead")
		}
	}
	if r.checkAgreement(c, base); !c.failed {
		r.checkScript(c, base)
		r.weighProbes(c, base)
	}
}

// differs returns the first output byte that is not the same in another call, or noPort.
func (o *outcome) differs(other *outcome) (port int, at int64) {
	for i, p := range o.call.each(output) {
		if at := mismatch(o.port(i), other.port(i), p.ignored); at >= 0 {
			return i, at
		}
	}
	return noPort, 0
}

func (p *port) ignored(i int) bool { return p.unwritten != nil && p.unwritten[i] }

// alike reports whether another call did all that this one did. For a sink, that is what it printed.
func (o *outcome) alike(other *outcome) bool {
	port, _ := o.differs(other)
	return other.ok() && port == noPort && (o.printed == nil || bytes.Equal(o.printed, other.printed))
}

// flipped runs a call again with every bit of some spans inverted.
func (r *run) flipped(base *outcome, spans ...span) *outcome {
	before := slices.Clone(base.before)
	for _, s := range spans {
		for i := s.start; i < s.end; i++ {
			before[i] = ^before[i]
		}
	}
	return r.try(base.call, base.scene, before)
}

// checkUndefined changes all that a call may not rely on: outputs, working memory and guards. If that shows, it finds the byte.
func (r *run) checkUndefined(c *call, base *outcome) {
	spans := slices.Clone(base.scene.guards)
	for i, p := range c.ports {
		if p.role != input {
			spans = append(spans, base.span(i))
		}
	}
	other := r.flipped(base, spans...)
	if other.ok() {
		r.checkWritten(c, base, other)
	}
	if base.alike(other) {
		return
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	at := int64(sort.Search(int(base.scene.size)-1, func(last int) bool {
		var upTo []span
		for _, s := range spans {
			upTo = append(upTo, span{s.start, min(s.end, int64(last)+1)})
		}
		return !base.alike(r.flipped(base, upTo...))
	}))
	switch port, offset := base.scene.nearest(c, at); {
	case offset < 0 || offset >= c.ports[port].size:
		r.outside(c, base.scene, at, "the actor relies on")
	case c.ports[port].Access == spec.WriteOnly:
		r.fail(c, WriteOnly, port, offset, "the port is WriteOnly, but the actor relies on what this byte held before the firing", "write the byte before reading it")
	default:
		r.fail(c, Defined, port, offset, "the actor relies on what this byte held before the firing, which is undefined",
			"write it before reading it; state that lasts belongs on a FIFO from the actor to itself")
	}
}

// checkWritten finds the output bytes that keep whatever they held. Padding in a token may, and so may an output that nobody reads.
func (r *run) checkWritten(c *call, base, other *outcome) {
	for i, p := range c.each(output) {
		at := base.scene.pointers[i]
		if mismatch(base.port(i), other.port(i), nil) < 0 {
			continue
		}
		p.unwritten = make([]bool, p.size)
		for j := range p.size {
			p.unwritten[j] = base.after[at+j] == base.before[at+j] && other.after[at+j] == other.before[at+j]
		}
		for start, unit := int64(0), max(p.token, 1); start < p.size && !p.unread; start += unit {
			if !slices.Contains(p.unwritten[start:start+unit], false) {
				fix := "write the whole output, with zeros where there is nothing to say"
				if slices.ContainsFunc(c.matches, func(m match) bool { return m.out == i }) {
					fix = fmt.Sprintf("a match may be declined, so the actor must also fill %s when it is a buffer of its own", p.Name)
				}
				r.fail(c, Defined, i, start, "the actor does not write this byte, so its consumer gets whatever was there", fix)
				break
			}
		}
	}
}

// usedByte gives an input a pointer that leads nowhere, which not even a library can follow unnoticed.
// It returns the byte that the call needs, or -1.
func (r *run) usedByte(c *call, base *outcome, port int) int64 {
	s := *base.scene
	s.pointers = slices.Clone(s.pointers)
	s.pointers[port] = wild
	o := r.try(c, &s, base.before)
	if base.alike(o) {
		return -1
	} else if at := o.Offset - wild; o.faulted() && at >= 0 && at < c.ports[port].size {
		return at
	}
	return 0
}
