package merge

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// divide chooses the buffers to divide, and returns where the parts of each end.
//
// A buffer is divided if an actor's matches scatter it, and both of its ends can do without a pointer:
// a special firing always can, an actor if the port is divisible and all matched to ports that are not divided.
func divide(in Input, vetoes map[graph.BufferID]refusal) map[graph.BufferID][]int64 {
	g := in.Graph
	cuts := map[graph.BufferID][]int64{}
	for b := range graph.BufferID(len(g.Buffers)) {
		buffer := &g.Buffers[b]
		if buffer.Size == 0 || buffer.Fifo == graph.NoFifo || buffer.Producer == graph.NoFiring || buffer.Consumer == graph.NoFiring {
			continue
		}
		from, ok := endOf(in, buffer.Producer, buffer.ProducerPort, true)
		if !ok {
			continue
		}
		to, ok := endOf(in, buffer.Consumer, buffer.ConsumerPort, false)
		if _, vetoed := vetoes[b]; !ok || vetoed || !scattered(from) && !scattered(to) {
			continue
		}
		all := slices.Concat(from, to)
		partnerDivided := slices.ContainsFunc(all, func(s stretch) bool { return cuts[s.partner] != nil })
		if partnerDivided || !covers(from, buffer.Size) || !covers(to, buffer.Size) {
			continue
		}
		ends := []int64{buffer.Size}
		for _, s := range all {
			ends = append(ends, s.lo, s.hi)
		}
		ends = slices.DeleteFunc(ends, func(at int64) bool { return at <= 0 || at > buffer.Size })
		slices.Sort(ends)
		if ends = slices.Compact(ends); len(ends) > 1 {
			cuts[b] = ends
		}
	}
	return cuts
}

// A stretch is the bytes lo to hi of a buffer, matched to the bytes of a partner that start at lo+shift.
type stretch struct {
	lo, hi, shift int64
	partner       graph.BufferID
}

// endOf returns the matches at one end of a buffer, and whether that end allows a division. A special end has none.
func endOf(in Input, f graph.FiringID, port int32, output bool) ([]stretch, bool) {
	g := in.Graph
	firing := &g.Firings[f]
	if firing.Kind != graph.Call {
		return nil, firing.Kind != graph.Fill
	}
	actor := &g.Actors[firing.Actor]
	ports := actor.Inputs
	if output {
		ports = actor.Outputs
	}
	if !ports[port].Divisible || in.Policy.skipsFiring(f) {
		return nil, false
	}
	var stretches []stretch
	for _, match := range firing.Matches {
		var s stretch
		switch {
		case output && match.Out == port:
			s = stretch{match.OutOffset, match.OutOffset + match.Size, match.InOffset - match.OutOffset, firing.In[match.In]}
		case !output && match.In == port:
			s = stretch{match.InOffset, match.InOffset + match.Size, match.OutOffset - match.InOffset, firing.Out[match.Out]}
		default:
			continue
		}
		if s.partner == graph.NoBuffer || g.Buffers[s.partner].Size == 0 || actor.Inputs[match.In].Access == spec.Unused {
			return nil, false
		}
		stretches = append(stretches, s)
	}
	slices.SortFunc(stretches, func(a, b stretch) int { return cmp.Compare(a.lo, b.lo) })
	return stretches, len(stretches) > 0
}

// scattered reports whether the matches put one buffer at two offsets of a partner, or at several partners.
func scattered(stretches []stretch) bool {
	return slices.ContainsFunc(stretches, func(s stretch) bool {
		return s.partner != stretches[0].partner || s.shift != stretches[0].shift
	})
}

func covers(stretches []stretch, size int64) bool {
	var done int64
	for _, s := range stretches {
		if s.lo <= done {
			done = max(done, s.hi)
		}
	}
	return len(stretches) == 0 || done >= size
}
