package audit

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/plan"
)

// The plan's one memory starts a page into the arena.
func (r *run) offset(region plan.Region) int64 {
	switch {
	case region.Memory == plan.Divided:
		return null
	case region.Size == 0:
		return 0
	}
	return pageSize + region.Offset
}

// prepareMerged fills the memory with noise that is not the unmerged run's.
func (r *run) prepareMerged() {
	size, other := r.plan.Footprint()+2*pageSize, random(2, 1<<16)
	r.merged.reserve(size)
	for at := int64(0); at < size; at += int64(len(other)) {
		r.merged.write(at, other)
	}
}

// fireMerged makes a call at the plan's addresses, and compares its ports with the reference before and after.
func (r *run) fireMerged(c *call, step *plan.Step, reference *outcome) error {
	pointers := make([]int64, len(c.ports))
	for i, region := range step.Ports {
		pointers[i] = r.offset(region)
	}
	if step.Op == plan.Init {
		return r.ended(c, r.merged, r.merged.call(c.entry, pointers, false, r.options.Timeout))
	}
	pieces := c.locate(pointers, c.matches)
	compare := func(port int, wanted []byte, ignore func(int64) bool, fix string) {
		for _, p := range pieces[port] {
			found := r.merged.read(p.at, p.size)
			if at := mismatch(found, wanted[p.offset:][:p.size], func(i int) bool { return ignore(p.offset + int64(i)) }); at >= 0 && !c.failed {
				fifo := &r.plan.Graph.Fifos[r.plan.Graph.Buffers[c.ports[port].buffer].Fifo]
				r.fail(c, SameTokens, port, p.offset+at,
					fmt.Sprintf("%s -> %s carries 0x%02x here in the merged run, and 0x%02x in the unmerged one", fifo.From, fifo.To, found[at], wanted[p.offset+at]), fix)
			}
		}
	}
	for i, p := range c.each(input) {
		if p.tokens != nil {
			compare(i, p.tokens, func(int64) bool { return false }, "the byte changed on its way: look for an actor that keeps a pointer after its firing, or writes past its ports")
		}
	}
	if err := r.ended(c, r.merged, r.merged.call(c.entry, pointers, false, r.options.Timeout)); err != nil {
		return err
	}

	// What a source makes cannot depend on merging, but it may on the clock.
	free := r.erratic[c.actor] || !slices.ContainsFunc(c.ports, func(p port) bool { return p.tokens != nil })
	for i, p := range c.each(output) {
		if p.unread {
			continue
		}
		if !free {
			compare(i, reference.port(i), func(at int64) bool { return reference.blank(i, at) },
				"check that the actor writes every byte and works with its script's matches applied; clocks and random seeds must stay out of its tokens")
		}
		if free || p.token > 0 {
			for _, piece := range pieces[i] {
				r.merged.write(piece.at, reference.port(i)[piece.offset:][:piece.size])
			}
		}
	}
	return nil
}
