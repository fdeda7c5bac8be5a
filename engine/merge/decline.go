package merge

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

type cause uint8

const (
	_ cause = iota
	skipped
	sharedWithWriter
	occupied
	twoPlaces
	misaligned
	sharedLine
	pinned
	delayInUse
)

// A refusal is why a match cannot be applied. It is put in words only for the plan that is kept.
type refusal struct {
	cause cause
	// other is the buffer that is in the way, or whose consumer writes.
	other graph.BufferID
}

var accepted refusal

func (r refusal) refused() bool { return r.cause != 0 }

type declined struct {
	firing  graph.FiringID
	in, out graph.BufferID
	size    int64
	refusal
}

func (m *merger) decline(f graph.FiringID, in, out graph.BufferID, size int64, r refusal) {
	if n := len(m.declined); n > 0 {
		if last := &m.declined[n-1]; last.firing == f && last.in == in && last.out == out && last.refusal == r {
			last.size += size
			return
		}
	}
	m.declined = append(m.declined, declined{f, in, out, size, r})
}

// Declined explains the matches that were not applied, and then why the given delays are copied.
func (r *Result) Declined(g *graph.Graph, copied []Carry) []plan.Declined {
	list := make([]plan.Declined, 0, len(r.declined)+len(copied))
	for _, d := range r.declined {
		list = append(list, d.explain(g))
	}
	for _, c := range copied {
		list = append(list, declined{graph.NoFiring, c.Tail, c.Head, g.Buffers[c.Head].Size, c.why}.explain(g))
	}
	return list
}

func (d declined) explain(g *graph.Graph) plan.Declined {
	e := plan.Declined{Firing: d.firing, In: d.in, Out: d.out, Size: d.size}
	switch d.cause {
	case skipped:
		e.Reason, e.Detail = plan.Policy, "memory.merge leaves it out"
	case sharedWithWriter:
		port := consumerPort(g, d.other)
		e.Reason = plan.SourceOverlap
		e.Detail = fmt.Sprintf("the bytes are shared, and %s may overwrite them; if it does not, give that port access: ReadOnly", port)
	case occupied:
		e.Reason = plan.DestinationOverlap
		e.Detail = fmt.Sprintf("it would land on bytes of %s that are still in use", g.BufferName(d.other))
	case twoPlaces:
		e.Reason, e.Detail = plan.Indivisible, "one buffer would have to be in two places"
		if g.IsCall(d.firing) {
			e.Detail += "; if the actors at both its ends can work from the matched bytes alone, give their ports divisible: true"
		}
	case misaligned:
		e.Reason, e.Detail = plan.Misaligned, "a buffer would not be aligned for its type or its memory"
	case sharedLine:
		e.Reason, e.Detail = plan.CacheLine, "two cores would write to one cache line; make each share a whole number of lines"
	case pinned:
		e.Reason, e.Detail = plan.Pinned, "a FIFO is pinned to a memory that the other buffer cannot be in"
	case delayInUse:
		e.Reason, e.Detail = plan.DestinationOverlap, "the new tokens of the delay are made while the place of the old ones is in use"
	}
	return e
}

func consumerPort(g *graph.Graph, b graph.BufferID) string {
	buffer := &g.Buffers[b]
	actor := &g.Actors[g.Firings[buffer.Consumer].Actor]
	return actor.Name + "." + actor.Inputs[buffer.ConsumerPort].Name
}
