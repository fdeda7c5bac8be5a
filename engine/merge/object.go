package merge

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
)

// needs is what an object asks of its place.
type needs struct {
	// The address of its root equals phase modulo align. own is align without what only some memories ask.
	align, phase, own int64
	cores             board.CoreSet
	pin               board.MemoryID
	parts             int32
}

// with returns the needs of both objects, if the other starts shift bytes after this one.
func (n needs) with(other needs, shift int64, b *board.Board) (needs, refusal) {
	phase := other.phase - shift
	if (n.phase-phase)&(min(n.align, other.align)-1) != 0 {
		return n, refusal{cause: misaligned}
	}
	if other.align > n.align {
		n.align, n.phase = other.align, phase
	}
	if n.pin == board.AnyMemory {
		n.pin = other.pin
	}
	n.own, n.cores, n.parts = max(n.own, other.own), n.cores|other.cores, n.parts+other.parts
	if other.pin != board.AnyMemory && other.pin != n.pin || n.pin != board.AnyMemory && !b.Memories[n.pin].Cores.Covers(n.cores) {
		return n, refusal{cause: pinned}
	}
	return n, accepted
}

// find returns the root of a part's object, and where the part starts in it.
// Paths are not shortened, so that a union can be undone; hanging the small tree under the large keeps them short.
func (m *merger) find(p partID) (root partID, at int64) {
	for m.parts[p].parent != p {
		p, at = m.parts[p].parent, at+m.parts[p].shift
	}
	return p, at
}

// tie makes part a start shift bytes after part b.
func (m *merger) tie(a, b partID, shift int64) refusal {
	child, atA := m.find(a)
	root, atB := m.find(b)
	shift += atB - atA
	if child == root {
		if shift != 0 {
			return refusal{cause: twoPlaces}
		}
		return accepted
	}
	if m.parts[child].needs.parts > m.parts[root].needs.parts {
		child, root, shift = root, child, -shift
	}
	needs, r := m.parts[root].needs.with(m.parts[child].needs, shift, m.Board)
	if r.refused() {
		return r
	}
	m.journal.noteUnion(root, child, m.parts[root].needs)
	m.parts[root].needs, m.parts[child].parent, m.parts[child].shift = needs, root, shift
	for run := range m.parts[child].cells.All {
		if r := m.edit(root, run.Lo+shift, run.Hi+shift, func(c *cell) refusal { return m.overlay(c, run.Value) }); r.refused() {
			return r
		}
	}
	return accepted
}

// overlay joins two histories of the same addresses, if one is over before the other starts.
func (m *merger) overlay(c *cell, other cell) refusal {
	switch {
	case c.first == graph.NoFiring:
		*c = other
	case m.Clocks.Rank(c.first) <= m.Clocks.Rank(other.first):
		if r := m.doneBefore(c, other.first); r.refused() {
			return r
		}
		other.first = c.first
		*c = other
	default:
		if r := m.doneBefore(&other, c.first); r.refused() {
			return r
		}
		c.first = other.first
	}
	return accepted
}

// alignToLine makes a part start on a cache line.
func (m *merger) alignToLine(p partID) refusal {
	root, at := m.find(p)
	needs, r := m.parts[root].needs.with(needs{align: m.line, own: m.line, pin: board.AnyMemory}, at, m.Board)
	if r.refused() {
		return refusal{cause: sharedLine}
	}
	m.journal.noteUnion(root, noPart, m.parts[root].needs)
	m.parts[root].needs = needs
	return accepted
}

// A journal holds what is needed to take back the attempt under way.
type journal struct {
	cells  []oldCells
	unions []oldUnion
}

type oldCells struct {
	root partID
	spans.Run[cell]
}

type oldUnion struct {
	root, child partID
	needs       needs
}

func (j *journal) noteCells(root partID, run spans.Run[cell]) {
	j.cells = append(j.cells, oldCells{root, run})
}

func (j *journal) noteUnion(root, child partID, n needs) {
	j.unions = append(j.unions, oldUnion{root, child, n})
}

// settle keeps all that was changed since the last call, or on a refusal none of it.
func (m *merger) settle(r refusal) (kept bool) {
	j := &m.journal
	for i := len(j.cells) - 1; i >= 0 && r.refused(); i-- {
		if old := &j.cells[i]; old.Value.first == graph.NoFiring {
			m.parts[old.root].cells.Clear(old.Lo, old.Hi)
		} else {
			m.parts[old.root].cells.Set(old.Lo, old.Hi, old.Value)
		}
	}
	for i := len(j.unions) - 1; i >= 0; i-- {
		old := &j.unions[i]
		if r.refused() {
			m.parts[old.root].needs = old.needs
		}
		switch {
		case old.child == noPart:
		case r.refused():
			m.parts[old.child].parent, m.parts[old.child].shift = old.child, 0
		default:
			m.parts[old.child].cells = spans.Map[cell]{}
		}
	}
	j.cells, j.unions = j.cells[:0], j.unions[:0]
	return !r.refused()
}
