package search

import (
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// floor returns a footprint that no plan goes below: the most that one call needs at once.
func floor(g *graph.Graph) (most int64) {
	for f := range g.Firings {
		firing := &g.Firings[f]
		if firing.Kind != graph.Call {
			continue
		}
		var shared, own, written, read int64
		for _, b := range firing.In {
			switch {
			case b == graph.NoBuffer || len(firing.Matches) > 0:
			case g.ConsumerAccess(b) == spec.ReadWrite:
				own += g.Buffers[b].Size
			case g.ConsumerAccess(b) == spec.ReadOnly:
				shared = max(shared, g.Buffers[b].Size)
			}
		}
		for _, b := range firing.Out {
			if b != graph.NoBuffer && len(firing.Matches) == 0 {
				written = max(written, g.Buffers[b].Size)
				if g.ConsumerAccess(b) != spec.Unused && g.IsCall(g.Buffers[b].Consumer) {
					read += g.Buffers[b].Size
				}
			}
		}
		if firing.Work != graph.NoBuffer {
			own += g.Buffers[firing.Work].Size
		}
		most = max(most, shared+own+max(written, read))
	}
	return most
}

// unbeatable reports whether a trial takes the least there is, and copies nothing.
func (s *searcher) unbeatable(t *trial) bool { return t.within(s.floor) }

// settled reports whether the search may end. On a large graph, a thousandth is not worth more trials.
func (s *searcher) settled(t *trial) bool {
	return s.unbeatable(t) || s.size > largeGraph && t.within(s.floor+s.floor>>10)
}

// tight reports whether a trial needs no better packing. That of a huge graph may be a thousandth above its bound.
func (s *searcher) tight(t *trial) bool {
	gap := t.footprint - t.bound
	return t.layout.Excess == 0 && (gap == 0 || s.size > hugeGraph && gap <= t.bound>>10)
}

func (t *trial) within(bytes int64) bool {
	return t.footprint <= bytes && t.copied == 0 && t.layout.Excess == 0
}
