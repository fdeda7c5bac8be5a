package audit

import (
	"slices"
	"sync"

	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// evidence counts the firings that kept each promise. A promise is about the declaration of an actor, so all its uses vote.
type evidence struct {
	order []explain.Promise
	// firings is negative once one has broken the promise.
	firings map[explain.Promise]int
	// guesses has the matches that were read off for a pair of ports, if any.
	guesses map[explain.Promise][]match
}

func (e *evidence) refuted(p explain.Promise) bool { return e.firings[p] < 0 }

func (e *evidence) record(p explain.Promise, kept bool, firings int) {
	if _, seen := e.firings[p]; !seen {
		e.order = append(e.order, p)
	}
	if !kept {
		e.firings[p] = -1
	} else if !e.refuted(p) {
		e.firings[p] += firings
	}
}

// test records one more firing for a promise that still stands.
func (e *evidence) test(p explain.Promise, keeps func() bool) {
	if !e.refuted(p) {
		e.record(p, keeps(), 1)
	}
}

// supported leaves out what another promise makes needless: ReadOnly where Unused holds, and a second way to lay one port over another.
func (e *evidence) supported() (all []explain.Promise) {
	for _, p := range e.order {
		stronger := p
		if stronger.AtEnd = false; p.Access == spec.ReadOnly {
			stronger.Access = spec.Unused
		}
		if e.firings[p] > 0 && (stronger == p || e.firings[stronger] <= 0) {
			p.Firings = e.firings[p]
			all = append(all, p)
		}
	}
	return all
}

func (c *call) promise(port int, access spec.Access) explain.Promise {
	return explain.Promise{Actor: c.actor.Path, Port: c.ports[port].Name, Access: access}
}

// weighTrace records the annotations that a firing kept.
func (r *run) weighTrace(c *call, traced, reference *outcome) {
	if !r.options.Suggest {
		return
	}
	for i, p := range c.each(input) {
		matched := filter(c.matches, func(m match) bool { return m.in == i })
		unchanged := traced.touched(traced.span(i), written) < 0 && !slices.ContainsFunc(matched, func(m match) bool { return reference.alters(m) >= 0 })
		if p.Access == spec.ReadWrite {
			r.evidence.record(c.promise(i, spec.ReadOnly), unchanged, 1)
		}
		// Only a probe counts for Unused, since a library's reads leave no marks.
		r.evidence.record(c.promise(i, spec.Unused), p.Access != spec.Unused && p.array == nil && unchanged && len(matched) == 0 && traced.touched(traced.span(i), read) < 0, 0)
	}
	for i, p := range c.each(output) {
		if p.Access == spec.ReadWrite && !p.array.counted() {
			r.evidence.record(c.promise(i, spec.WriteOnly), traced.touched(traced.span(i), read) < 0, 1)
		}
	}
}

// mostPairs bounds the probes for an actor with many ports.
const mostPairs = 16

// weighProbes tries each input as Unused, and each output over each input: from their starts, with their ends level, and where it is copied from.
func (r *run) weighProbes(c *call, base *outcome) {
	if !r.options.Suggest {
		return
	}
	for i, p := range c.each(input) {
		if p.Access != spec.Unused {
			r.evidence.test(c.promise(i, spec.Unused), func() bool { return r.usedByte(c, base, i) < 0 })
		}
	}
	if len(c.matches) > 0 || len(c.actor.Phases) > 1 {
		return
	}
	// Flat tokens, such as a black picture, would hide a byte that is read after it is overwritten.
	stirred := sync.OnceValue(func() *outcome { return r.stir(c, base.scene, 0) })
	works := func(divided int, matches ...match) bool {
		return r.worksWith(base, matches, divided) && (!stirred().ok() || r.worksWith(stirred(), matches, divided))
	}
	pairs := 0
	for out, output := range c.each(output) {
		for in, input := range c.each(input) {
			if pairs++; pairs > mostPairs || input.tokens == nil || input.array.counted() || output.array.counted() {
				continue
			}
			p, size := explain.Promise{Actor: c.actor.Path, Port: output.Name, Over: input.Name}, min(input.size, output.size)
			r.evidence.test(p, func() bool { return works(noPort, match{out, in, 0, 0, size}) })
			atEnd := p
			atEnd.AtEnd = true
			r.evidence.test(atEnd, func() bool { return works(noPort, match{out, in, output.size - size, input.size - size, size}) })

			matches, guessed := r.evidence.guesses[p]
			if !guessed && output.array == nil && stirred().ok() {
				matches = guessCopies(stirred(), r.stir(c, base.scene, 128), out, in)
			}
			if r.evidence.guesses[p] = matches; len(matches) > 1 || len(matches) == 1 && r.evidence.refuted(p) && r.evidence.refuted(atEnd) {
				divided := noPort
				if p.Script, p.Divisible = c.script(matches), len(matches) > 1; p.Divisible {
					divided = out
				}
				// Another use of the actor may have other sizes, which numbers in a script do not follow.
				last := matches[len(matches)-1]
				r.evidence.test(p, func() bool { return last.outOffset+last.size == output.size && works(divided, matches...) })
			}
		}
	}
}

// stir runs a call on random inputs, which it may well refuse.
func (r *run) stir(c *call, s *scene, seed byte) *outcome {
	other := *c
	other.ports = slices.Clone(c.ports)
	for i, p := range other.each(input) {
		if p.tokens != nil && !p.array.counted() {
			p.tokens = random(seed+3+byte(i), p.size)
		}
	}
	return r.try(&other, s, s.stage(&other))
}

// worksWith reports whether a call gives the same outputs with matches between two ports applied, were the input not ReadOnly.
func (r *run) worksWith(base *outcome, matches []match, divided int) bool {
	c := *base.call
	c.ports = slices.Clone(c.ports)
	c.ports[matches[0].in].Access = spec.ReadWrite
	o := r.overlapped(&c, base, matches, divided)
	if o == nil || !o.ok() {
		return false
	}
	port, _ := base.differs(o)
	return port == noPort && !slices.ContainsFunc(o.scene.guards, func(guard span) bool { return o.touched(guard, written) >= 0 })
}
