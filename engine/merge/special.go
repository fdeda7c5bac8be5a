package merge

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
)

// mergeSpecial places the outputs of a special firing. Any subset of its matches may be applied.
func (m *merger) mergeSpecial(f graph.FiringID) {
	firing := &m.Graph.Firings[f]
	if firing.Kind == graph.Fill {
		m.placeApart(firing.Out[0], f)
		return
	}
	m.links = m.links[:0]
	for _, match := range firing.Matches {
		if !m.unread[firing.Out[match.Out]] {
			m.links = m.appendLinks(m.links, firing, match)
		}
	}
	// Readers can all share, so they go first. Of the writers the last has the best chance to come after them all.
	var writers [][]link
	rule := m.lineRuleOf(firing)
	for links := range byOutputPart(m.links) {
		if m.overwrites(m.parts[links[0].out].buffer) {
			writers = append(writers, links)
		} else {
			m.gather(f, links, rule)
		}
	}
	m.admitCrowds(f)
	if firing.Kind != graph.Fork {
		turn := func(links []link) int32 { return m.Clocks.Rank(m.Graph.Buffers[m.parts[links[0].out].buffer].Consumer) }
		slices.SortStableFunc(writers, func(a, b []link) int { return cmp.Compare(turn(b), turn(a)) })
	}
	contested := firing.Kind == graph.Broadcast && m.contested(f, writers)
	var apart [][]link
	for _, links := range writers {
		if out := m.parts[links[0].out].buffer; contested {
			m.placePartApart(links[0].out, f)
			for _, l := range links {
				m.decline(f, m.parts[l.in].buffer, out, l.size, refusal{cause: sharedWithWriter, other: out})
			}
		} else if m.gather(f, links, rule) {
			continue
		}
		apart = append(apart, links)
	}
	if firing.Kind == graph.Broadcast && len(apart) > 1 && !m.Policy.None {
		for _, links := range slices.Backward(apart) {
			m.copyLate(f, links)
		}
		m.admitCrowds(f)
	}
}

// An anchor is the links of one output part that are already in place relative to each other.
type anchor struct {
	root partID
	// at is where the output part would start in the root's object.
	at    int64
	bytes int64
	links []link
}

// gather builds one output part around its inputs, the largest first. What is left is copied into it.
// It reports whether any input is in place.
func (m *merger) gather(f graph.FiringID, links []link, rule lineRule) bool {
	out := links[0].out
	var copied []link
	for _, a := range m.anchors(links) {
		r := refusal{cause: skipped}
		if !m.Policy.skipsFiring(f) {
			r = m.applyAnchor(f, a, rule)
		}
		if m.settle(r) {
			continue
		}
		for _, l := range a.links {
			m.decline(f, m.parts[l.in].buffer, m.parts[out].buffer, l.size, r)
		}
		copied = append(copied, a.links...)
	}
	if len(copied) == len(links) {
		m.placePartApart(out, f)
		return false
	}
	// applyAnchor has seen to it that these addresses are free.
	for _, l := range copied {
		m.edit(out, l.outOffset, l.outOffset+l.size, func(c *cell) refusal {
			*c = rewritten(c, f, out, noPart)
			return m.hand(c, f, out)
		})
	}
	return m.settle(accepted)
}

func (m *merger) anchors(links []link) []anchor {
	place := func(l link) (partID, int64) {
		root, at := m.find(l.in)
		return root, at + l.inOffset - l.outOffset
	}
	if len(links) == 1 {
		root, at := place(links[0])
		return []anchor{{root, at, links[0].size, links}}
	}
	type key struct {
		root partID
		at   int64
	}
	index := map[key]int{}
	var anchors []anchor
	for _, l := range links {
		root, at := place(l)
		i, ok := index[key{root, at}]
		if !ok {
			i = len(anchors)
			index[key{root, at}] = i
			anchors = append(anchors, anchor{root: root, at: at})
		}
		anchors[i].bytes += l.size
		anchors[i].links = append(anchors[i].links, l)
	}
	slices.SortStableFunc(anchors, func(a, b anchor) int { return cmp.Compare(b.bytes, a.bytes) })
	return anchors
}

func (m *merger) applyAnchor(f graph.FiringID, a anchor, rule lineRule) refusal {
	first := a.links[0]
	out := first.out
	root, at := m.find(first.in)
	if own, _ := m.find(out); own == root {
		return refusal{cause: twoPlaces}
	}
	// The rest of the output may have to be copied, so whatever the object has there must be dead by now.
	at += first.inOffset - first.outOffset
	var done int64
	for _, l := range a.links {
		if r := m.vacant(f, root, at+done, at+l.outOffset); r.refused() {
			return r
		}
		done = l.outOffset + l.size
	}
	if r := cmp.Or(m.vacant(f, root, at+done, at+m.parts[out].size), m.keepLines(a.links, rule)); r.refused() {
		return r
	}
	if r := m.tie(out, first.in, first.inOffset-first.outOffset); r.refused() {
		return r
	}
	if b := m.parts[out].buffer; len(a.links) == 1 && !m.overwrites(b) {
		return m.read(f, m.Graph.Buffers[b].Consumer, out, first)
	}
	for _, l := range a.links {
		if r := m.pass(f, out, l.outOffset, l.outOffset+l.size); r.refused() {
			return r
		}
	}
	return accepted
}

// vacant returns why f may not write some addresses of an object.
func (m *merger) vacant(f graph.FiringID, root partID, lo, hi int64) (r refusal) {
	m.parts[root].cells.Visit(lo, hi, func(run *spans.Run[cell]) bool {
		r = m.doneBefore(&run.Value, f)
		return !r.refused()
	})
	return r
}

// A lineRule says on which sides of a special firing several cores write next to each other.
type lineRule struct{ producers, consumers bool }

func (m *merger) lineRuleOf(firing *graph.Firing) lineRule {
	if m.line == 0 {
		return lineRule{}
	}
	spread := func(ports []graph.BufferID, end func(*graph.Buffer) graph.FiringID) bool {
		previous := graph.NoFiring
		for _, b := range ports {
			if f := end(&m.Graph.Buffers[b]); m.Graph.IsCall(f) {
				if previous != graph.NoFiring && !sameCore(m.Slots, previous, f) {
					return true
				}
				previous = f
			}
		}
		return false
	}
	return lineRule{
		producers: spread(firing.In, func(b *graph.Buffer) graph.FiringID { return b.Producer }),
		consumers: spread(firing.Out, func(b *graph.Buffer) graph.FiringID { return b.Consumer }),
	}
}

// keepLines gives whole cache lines to each writer of a buffer that several cores work on. Sharing a line
// would be safe too, since the cores would take turns, but then they would no longer run at once.
func (m *merger) keepLines(links []link, rule lineRule) refusal {
	whole := func(offset, size, total int64) bool {
		return offset%m.line == 0 && (size%m.line == 0 || offset+size == total)
	}
	for _, l := range links {
		in, out := &m.parts[l.in], &m.parts[l.out]
		var fine bool
		switch {
		case rule.producers && l.size < out.size && m.Graph.IsCall(m.Graph.Buffers[in.buffer].Producer):
			fine = whole(l.outOffset, l.size, out.size)
		case rule.consumers && l.size < m.Graph.Buffers[in.buffer].Size && m.overwrites(out.buffer):
			fine = whole(in.offset+l.inOffset, l.size, m.Graph.Buffers[in.buffer].Size)
		default:
			continue
		}
		if !fine || m.alignToLine(l.out).refused() {
			return refusal{cause: sharedLine}
		}
	}
	return accepted
}
