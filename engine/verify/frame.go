package verify

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A frame is where the bytes of one call are, worked out from its pointers and its script alone.
// One frame is filled again for each call, so that its lists are allocated once.
type frame struct {
	firing *graph.Firing
	ports  []port
	at     []plan.Region
	// spans are sorted by address. An Unused input has none.
	spans []span
	// ties pairs each output whose matches are all applied with the inputs that they name.
	ties []tie
	// covered is how much of each divided port has a place.
	covered []int64
	stack   []*span
}

// A span is a port, or one matched part of a divided port.
type span struct {
	plan.Region
	port int
	// first is the port's byte that the span starts with.
	first int64
	// host is the port that holds the part of a divided port, or noHost.
	host int
}

const noHost = -1

type tie struct{ out, in int }

func (f *frame) isInput(port int) bool { return port < len(f.firing.In) }

func (f *frame) isOutput(port int) bool {
	return !f.isInput(port) && port < len(f.firing.In)+len(f.firing.Out)
}

func (f *frame) divided(port int) bool {
	return f.at[port].Memory == plan.Divided && f.ports[port].size > 0
}

func (f *frame) ends(m graph.Match) (out, in int) { return len(f.firing.In) + int(m.Out), int(m.In) }

func (f *frame) load(p *plan.Plan, step *plan.Step) error {
	f.firing, f.at = &p.Graph.Firings[step.Firing], step.Ports
	f.ports, f.spans, f.ties, f.covered = f.ports[:0], f.spans[:0], f.ties[:0], f.covered[:0]
	for i, r := range f.at {
		port := portOf(p.Graph, f.firing, i)
		f.ports, f.covered = append(f.ports, port), append(f.covered, 0)
		if port.size > 0 && port.Access != spec.Unused && !f.divided(i) {
			f.spans = append(f.spans, span{Region: r, port: i, host: noHost})
		}
	}
	for matches := range byOutput(f.firing.Matches) {
		if err := f.apply(matches); err != nil {
			return err
		}
	}
	if err := f.checkParts(p); err != nil {
		return err
	}
	slices.SortFunc(f.spans, func(a, b span) int {
		return cmp.Or(cmp.Compare(a.Memory, b.Memory), cmp.Compare(a.Offset, b.Offset), cmp.Compare(a.port, b.port))
	})
	return nil
}

// byOutput yields the matches of each output that has any.
func byOutput(matches []graph.Match) iter.Seq[[]graph.Match] {
	return func(yield func([]graph.Match) bool) {
		for len(matches) > 0 {
			n := 1
			for n < len(matches) && matches[n].Out == matches[0].Out {
				n++
			}
			if !yield(matches[:n]) {
				return
			}
			matches = matches[n:]
		}
	}
}

// apply finds out whether the matches of one output are applied, and places the divided ports that they name.
func (f *frame) apply(matches []graph.Match) error {
	applied, hosted := true, noHost
	for _, m := range matches {
		switch out, in := f.ends(m); {
		case f.divided(out) && f.divided(in):
			return fmt.Errorf("ports %s and %s are matched, and both get NULL", f.ports[out].Name, f.ports[in].Name)
		case f.divided(out):
			f.place(out, m.OutOffset, in, m.InOffset, m.Size)
		case f.ports[in].Access == spec.Unused:
		case f.divided(in):
			f.place(in, m.InOffset, out, m.OutOffset, m.Size)
			hosted = in
		case f.at[out].Memory != f.at[in].Memory || f.at[out].Offset+m.OutOffset != f.at[in].Offset+m.InOffset:
			applied = false
		}
	}
	out, _ := f.ends(matches[0])
	if !applied && hosted != noHost {
		return fmt.Errorf("port %s gets NULL, and only some matches of port %s are applied", f.ports[hosted].Name, f.ports[out].Name)
	}
	for _, m := range matches {
		if pair := (tie{out, int(m.In)}); applied && !slices.Contains(f.ties, pair) {
			f.ties = append(f.ties, pair)
		}
	}
	return nil
}

// place adds the span that one match gives to a divided port.
func (f *frame) place(port int, offset int64, host int, hostOffset, size int64) {
	lo, hi := max(offset, 0), min(offset+size, f.ports[port].size)
	if lo < hi {
		base := f.at[host].Offset + hostOffset - offset
		f.spans = append(f.spans, span{between(f.at[host].Memory, base+lo, base+hi), port, lo, host})
	}
}

// checkParts checks that each byte of a divided port has a place, and that the place exists.
func (f *frame) checkParts(p *plan.Plan) error {
	slices.SortFunc(f.spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	for _, s := range f.spans {
		if s.host == noHost {
			continue
		}
		port := f.ports[s.port]
		if err := cmp.Or(checkBounds(p, s.Region), checkPinned(p, p.Graph.Buffers[port.buffer].Fifo, s.Region)); err != nil {
			return fmt.Errorf("port %s, from byte %d: %w", port.Name, s.first, err)
		}
		if s.first <= f.covered[s.port] {
			f.covered[s.port] = max(f.covered[s.port], s.first+s.Size)
		}
	}
	for i, port := range f.ports {
		if f.divided(i) && port.Access != spec.Unused && f.covered[i] < port.size {
			return fmt.Errorf("port %s gets NULL, and no match gives a place to its byte %d", port.Name, f.covered[i])
		}
	}
	return nil
}

// layers cuts the addresses of the call at the ends of every span, and yields each piece with the spans over it.
func (f *frame) layers(yield func(plan.Region, []*span) bool) {
	var here plan.Region
	f.stack = f.stack[:0]
	for next := 0; next < len(f.spans) || len(f.stack) > 0; {
		if len(f.stack) == 0 {
			here = f.spans[next].Region
		}
		for ; next < len(f.spans) && f.spans[next].Memory == here.Memory && f.spans[next].Offset == here.Offset; next++ {
			f.stack = append(f.stack, &f.spans[next])
		}
		hi := end(f.stack[0].Region)
		for _, s := range f.stack {
			hi = min(hi, end(s.Region))
		}
		if next < len(f.spans) && f.spans[next].Memory == here.Memory {
			hi = min(hi, f.spans[next].Offset)
		}
		if !yield(between(here.Memory, here.Offset, hi), f.stack) {
			return
		}
		here.Offset = hi
		f.stack = slices.DeleteFunc(f.stack, func(s *span) bool { return end(s.Region) == hi })
	}
}

// byteAt returns which byte of its port a span has at an address.
func (s *span) byteAt(address int64) int64 { return s.first + address - s.Offset }

// under returns the input among the spans that an applied match puts under an output, or nil.
func (f *frame) under(out *span, spans []*span) *span {
	for _, in := range spans {
		if f.isInput(in.port) && (out.host == noHost || out.host == in.port) && (in.host == noHost || in.host == out.port) &&
			slices.Contains(f.ties, tie{out.port, in.port}) {
			return in
		}
	}
	return nil
}
