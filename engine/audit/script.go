package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// checkAgreement checks what must hold of a call with its ports apart, for its matches to be safe:
// outputs matched to one input byte are equal, and equal to it if the input is ReadOnly.
func (r *run) checkAgreement(c *call, o *outcome) {
	var inside []match
	for _, m := range c.matches {
		if m = m.within(m.out, c.ports[m.out].size); m.size > 0 {
			inside = append(inside, m)
		}
	}
	for _, m := range inside {
		if at := o.alters(m); at >= 0 && c.ports[m.in].Access == spec.ReadOnly {
			r.fail(c, ReadOnly, m.in, at, fmt.Sprintf("the port is ReadOnly, but the script lays %s over this byte, and the actor puts another value there", c.ports[m.out].Name),
				"remove the annotation or the match")
		}
	}
	// In order of their start, it is enough to compare each match with the earlier one that reaches furthest.
	slices.SortStableFunc(inside, func(a, b match) int { return cmp.Or(cmp.Compare(a.in, b.in), cmp.Compare(a.inOffset, b.inOffset)) })
	reach := match{in: noPort}
	for _, m := range inside {
		if shared := min(reach.inOffset+reach.size-m.inOffset, m.size); reach.in == m.in && shared > 0 {
			other := reach.outOffset + m.inOffset - reach.inOffset
			ours, theirs := o.port(m.out)[m.outOffset:][:shared], o.port(reach.out)[other:][:shared]
			if at := mismatch(ours, theirs, func(i int) bool { return o.blank(m.out, m.outOffset+int64(i)) || o.blank(reach.out, other+int64(i)) }); at >= 0 {
				r.fail(c, Script, m.out, m.outOffset+at,
					fmt.Sprintf("the script matches this byte and byte %d of %s to byte %d of %s, but the actor makes them 0x%02x and 0x%02x",
						other+at, c.ports[reach.out].Name, m.inOffset+at, c.ports[m.in].Name, ours[at], theirs[at]),
					"match only one of them there")
			}
		}
		if reach.in != m.in || m.inOffset+m.size > reach.inOffset+reach.size {
			reach = m
		}
	}
}

// blank reports whether a byte of an output that need not be written still holds what it held.
func (o *outcome) blank(port int, offset int64) bool {
	p, at := &o.call.ports[port], o.scene.pointers[port]+offset
	return (p.token > 0 || p.unread) && o.before[at] == o.after[at]
}

// alters returns the first input byte that applying a match would change, or -1.
func (o *outcome) alters(m match) int64 {
	in := &o.call.ports[m.in]
	if m = m.within(m.out, o.call.ports[m.out].size).within(m.in, in.size); m.size == 0 || in.tokens == nil {
		return -1
	}
	at := mismatch(in.tokens[m.inOffset:][:m.size], o.port(m.out)[m.outOffset:][:m.size], func(i int) bool { return o.blank(m.out, m.outOffset+int64(i)) })
	if at < 0 {
		return -1
	}
	return m.inOffset + at
}

// checkScript runs a call in each way that its script allows, whether or not this plan uses it:
// the matches of each output alone and of all together, each with no port divided and with every one that may be.
func (r *run) checkScript(c *call, base *outcome) {
	var choices [][]match
	for out := range c.each(output) {
		if own := filter(c.matches, func(m match) bool { return m.out == out }); len(own) > 0 && len(own) < len(c.matches) {
			choices = append(choices, own)
		}
	}
	for _, applied := range append(choices, c.matches) {
		for divided := noPort; divided < len(c.ports) && len(applied) > 0 && !c.failed; divided++ {
			if divided == noPort || c.divides(applied, divided) {
				r.checkOverlap(c, base, applied, divided)
			}
		}
	}
}

func filter(all []match, keep func(match) bool) []match {
	return slices.DeleteFunc(slices.Clone(all), func(m match) bool { return !keep(m) })
}

// divides reports whether the port may be NULL with these matches applied: they are all of its own, and cover it.
func (c *call) divides(applied []match, port int) bool {
	its := func(m match) bool { return m.in == port || m.out == port }
	if p := &c.ports[port]; !p.Divisible || p.size == 0 || len(filter(applied, its)) < len(filter(c.matches, its)) {
		return false
	}
	pointers := make([]int64, len(c.ports))
	pointers[port] = null
	pieces := c.locate(pointers, applied)[port]
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.offset, b.offset) })
	var covered int64
	for _, p := range pieces {
		if p.offset <= covered {
			covered = max(covered, p.offset+p.size)
		}
	}
	return covered == c.ports[port].size
}

// overlapped runs a call with some matches applied. It returns nil if no plan could apply them so.
func (r *run) overlapped(c *call, base *outcome, applied []match, divided int) *outcome {
	s := c.overlap(applied, divided)
	if s == nil || s.size > 2*MaxBytes {
		return nil
	}
	// The inputs must fit in together, and so must the outputs and what is ReadOnly.
	before := s.stage(c)
	wanted := slices.Clone(before)
	for i := range c.each(output) {
		s.put(wanted, i, base.port(i))
	}
	for i, p := range c.each(input) {
		if p.tokens != nil && (mismatch(p.tokens, s.get(c, before, i), nil) >= 0 || p.Access == spec.ReadOnly && mismatch(p.tokens, s.get(c, wanted, i), nil) >= 0) {
			return nil
		}
	}
	for i, p := range c.each(output) {
		if mismatch(base.port(i), s.get(c, wanted, i), p.ignored) >= 0 {
			return nil
		}
	}
	return r.try(c, s, before)
}

func (r *run) checkOverlap(c *call, base *outcome, applied []match, divided int) {
	o := r.overlapped(c, base, applied, divided)
	if o == nil {
		return
	}
	promise, port, fix := Script, applied[0].out, "correct or remove the match, or have the actor read each byte before it writes over it"
	when := "with the script's matches applied, "
	if divided != noPort {
		promise, port, fix = Divisible, divided, "remove `divisible`, or have the actor take NULL there and use the matched places"
		when = fmt.Sprintf("with %s divided, so that its pointer is NULL, ", c.ports[divided].Name)
	}
	if !r.checkBounds(c, o, when) {
		return
	}
	if !o.ok() {
		var at int64
		if o.faulted() && o.Address >= 0 && o.Address < c.ports[port].size {
			at = o.Address
		}
		r.fail(c, promise, port, at, when+"the actor "+o.String(), fix)
	} else if port, at := base.differs(o); port != noPort {
		r.fail(c, promise, port, at, fmt.Sprintf("%sthis byte is 0x%02x, and with the ports apart it is 0x%02x", when, o.port(port)[at], base.port(port)[at]), fix)
	}
}
