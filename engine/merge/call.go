package merge

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// mergeCall places the outputs and the working memory of an actor's firing.
func (m *merger) mergeCall(f graph.FiringID) {
	firing := &m.Graph.Firings[f]
	var merged []bool
	if len(firing.Matches) > 0 {
		merged = make([]bool, len(firing.Out))
	}
	for _, group := range m.groups(firing) {
		r := refusal{cause: skipped}
		if !m.Policy.skipsFiring(f) {
			r = m.applyGroup(f, group)
		}
		if m.settle(r) {
			for _, match := range group {
				merged[match.Out] = m.divided(firing.Out[match.Out]) || m.inObject(firing.Out[match.Out])
			}
			continue
		}
		m.declineGroup(f, group, r)
	}
	m.placeRest(f, merged)
}

// inObject reports whether an output already has a place among other buffers.
func (m *merger) inObject(b graph.BufferID) bool {
	first, end := m.partsOf(b)
	return first < end && (m.parts[first].parent != first || m.parts[first].needs.parts > 1)
}

// groups splits the matches of a call into those that stand or fall together: the matches of one output,
// and of one divided input. Groups that compete with no other come first, and among equals the largest.
func (m *merger) groups(firing *graph.Firing) [][]graph.Match {
	var groups [][]graph.Match
	for rest := firing.Matches; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Out == rest[0].Out {
			n++
		}
		groups, rest = append(groups, rest[:n:n]), rest[n:]
	}
	if len(groups) < 2 {
		return groups
	}
	for port, b := range firing.In {
		if !m.divided(b) {
			continue
		}
		var joined []graph.Match
		groups = slices.DeleteFunc(groups, func(group []graph.Match) bool {
			uses := slices.ContainsFunc(group, func(match graph.Match) bool { return int(match.In) == port })
			if uses {
				joined = append(joined, group...)
			}
			return uses
		})
		groups = append(groups, joined)
	}
	weigh := func(group []graph.Match) (writes, bytes int64) {
		for _, match := range group {
			if b := firing.Out[match.Out]; b != graph.NoBuffer && m.overwrites(b) {
				writes = 1
			}
			bytes += match.Size
		}
		return writes, bytes
	}
	slices.SortStableFunc(groups, func(a, b []graph.Match) int {
		writesA, bytesA := weigh(a)
		writesB, bytesB := weigh(b)
		return cmp.Or(cmp.Compare(writesA, writesB), cmp.Compare(bytesB, bytesA))
	})
	return groups
}

func (m *merger) applyGroup(f graph.FiringID, group []graph.Match) refusal {
	firing := &m.Graph.Firings[f]
	m.links = m.links[:0]
	for _, match := range group {
		m.links = m.appendLinks(m.links, firing, match)
	}
	for _, l := range m.links {
		if r := m.tie(l.out, l.in, l.inOffset-l.outOffset); r.refused() {
			return r
		}
	}
	for links := range byOutputPart(m.links) {
		if r := m.occupy(f, links); r.refused() {
			return r
		}
	}
	return accepted
}

// byOutputPart yields the links of each output part.
func byOutputPart(links []link) func(yield func([]link) bool) {
	return func(yield func([]link) bool) {
		for len(links) > 0 {
			n := 1
			for n < len(links) && links[n].out == links[0].out {
				n++
			}
			if !yield(links[:n]) {
				return
			}
			links = links[n:]
		}
	}
}

// occupy puts an output part where its links have tied it. Over a ReadOnly input, it keeps the value that is there.
func (m *merger) occupy(f graph.FiringID, links []link) refusal {
	out := links[0].out
	for _, l := range links {
		m.linked[l.in] = out
	}
	size := m.parts[out].size
	var done int64
	clip := func(offset int64) int64 { return min(max(offset, done), size) }
	for _, l := range links {
		lo, hi := clip(l.outOffset), clip(l.outOffset+l.size)
		keptLo, keptHi := hi, hi
		if in := &m.parts[l.in]; m.Graph.ConsumerAccess(in.buffer) == spec.ReadOnly {
			keptLo = min(max(l.outOffset-l.inOffset, lo), hi)
			keptHi = min(max(l.outOffset-l.inOffset+in.size, keptLo), hi)
		}
		r := cmp.Or(
			m.write(f, out, done, lo, noPart),
			m.write(f, out, lo, keptLo, l.in),
			m.pass(f, out, keptLo, keptHi),
			m.write(f, out, keptHi, hi, l.in),
		)
		if r.refused() {
			return r
		}
		done = hi
	}
	return m.write(f, out, done, size, noPart)
}

// declineGroup records the matches, and vetoes the divisions that counted on them.
func (m *merger) declineGroup(f graph.FiringID, group []graph.Match, r refusal) {
	firing := &m.Graph.Firings[f]
	for _, match := range group {
		out, in := firing.Out[match.Out], firing.In[match.In]
		if out == graph.NoBuffer || in == graph.NoBuffer {
			continue
		}
		why := r
		for _, b := range [...]graph.BufferID{out, in} {
			if veto, ok := m.vetoes[b]; ok && r.cause == twoPlaces {
				why = veto
			}
			if m.divided(b) {
				m.vetoes[b] = r
			}
		}
		m.decline(f, in, out, match.Size, why)
	}
}

// placeRest gives objects of their own to what is not merged. Write-only outputs that nobody reads share one.
func (m *merger) placeRest(f graph.FiringID, merged []bool) {
	firing := &m.Graph.Firings[f]
	ports := m.Graph.Actors[firing.Actor].Outputs
	dump := noPart
	for port, b := range firing.Out {
		first, end := m.partsOf(b)
		if first == end || merged != nil && merged[port] {
			continue
		}
		if m.unread[b] && ports[port].Access == spec.WriteOnly && !m.divided(b) && !m.Policy.skipsFiring(f) {
			if dump != noPart && m.settle(m.tie(first, dump, 0)) {
				root, at := m.find(first)
				m.parts[root].cells.Set(at, at+m.parts[first].size, rewritten(&blank, f, first, noPart))
				continue
			}
			dump = first
		}
		m.placeApart(b, f)
	}
}
