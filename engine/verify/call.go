package verify

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// runCall reads every input, and then writes all that the actor may write.
func (v *verifier) runCall(step *plan.Step) error {
	f := &v.frame
	if err := f.load(v.plan, step); err != nil {
		return err
	}
	for i := range f.spans {
		s := &f.spans[i]
		if !f.isInput(s.port) {
			continue
		}
		got, err := v.read(s.Region, throughCache)
		if err == nil {
			err = v.compare(s.Region, got, v.promisedAt(s, s.Offset), s.first)
		}
		if err != nil {
			return fmt.Errorf("port %s: %w", f.ports[s.port].Name, err)
		}
	}
	for r, spans := range f.layers {
		if err := v.finish(r, spans); err != nil {
			return fmt.Errorf("port %s: %w", f.ports[spans[0].port].Name, err)
		}
	}
	return nil
}

func (v *verifier) promisedAt(s *span, address int64) value {
	return v.promised[v.frame.ports[s.port].buffer].plus(s.byteAt(address))
}

// finish leaves in r what the call leaves there, given the ports that lie over it.
func (v *verifier) finish(r plan.Region, spans []*span) error {
	f := &v.frame
	var in, out *span
	for _, s := range spans {
		switch {
		case f.isInput(s.port):
			if in != nil && !f.mayShare(in, s) {
				return v.overlap(r, in, s, "one of them may be overwritten")
			}
			in = s
		case f.isOutput(s.port):
			out = s
		case len(spans) > 1:
			return v.overlap(r, spans[0], spans[1], "working memory is there")
		}
	}
	for _, s := range spans {
		if in != nil && f.isOutput(s.port) && f.under(s, spans) == nil {
			return v.overlap(r, in, s, "that is not where all the matches of the output put it")
		}
	}
	switch readOnly := in != nil && f.ports[in.port].Access == spec.ReadOnly; {
	case readOnly && out == nil:
		return nil
	case readOnly:
		// The bytes keep their value, but the actor may store it again.
		return v.claimLines(r, throughCache)
	case out == nil:
		return v.write(r, scribbled, throughCache)
	}
	left, err := v.outcome(r, out, spans)
	if err != nil {
		return err
	}
	return v.write(r, left, throughCache)
}

// mayShare reports whether two overlapping inputs are both left alone, or are the same bytes of a divided port.
func (f *frame) mayShare(a, b *span) bool {
	return f.ports[a.port].Access == spec.ReadOnly && f.ports[b.port].Access == spec.ReadOnly ||
		a.port == b.port && a.byteAt(0) == b.byteAt(0)
}

// outcome returns what the outputs among the spans, of which out is one, leave in r.
func (v *verifier) outcome(r plan.Region, out *span, spans []*span) (value, error) {
	f := &v.frame
	left := v.promisedAt(out, r.Offset)
	var rival *span
	writeOnly := true
	for _, s := range spans {
		if f.isOutput(s.port) {
			writeOnly = writeOnly && f.ports[s.port].Access == spec.WriteOnly
			if s != out && differ(left, v.promisedAt(s, r.Offset), r.Size) >= 0 {
				rival = s
			}
		}
	}
	switch {
	case rival == nil:
		return left, nil
	case writeOnly:
		return collided, nil
	}
	return value{}, v.overlap(r, rival, out, "they are neither matched to the same bytes nor all WriteOnly")
}

func (v *verifier) overlap(r plan.Region, a, b *span, why string) error {
	ports := v.frame.ports
	return fmt.Errorf("%s from byte %d and %s from byte %d overlap at %s, and %s",
		ports[a.port].Name, a.byteAt(r.Offset), ports[b.port].Name, b.byteAt(r.Offset), regionName(v.plan, r), why)
}
