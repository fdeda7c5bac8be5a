package merge

import (
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A cell is the history of some addresses of an object.
type cell struct {
	// first wrote them first, and born wrote their present value. first is NoFiring if nobody has.
	first, born graph.FiringID
	// matched is the input part that born matched them to, or noPart.
	matched partID
	// tails counts the delays that need the value at dusk.
	tails int32
	// users are the firings that use the value. One that is before another may be missing.
	users users
	// overwritten says that the only user may overwrite the value.
	overwritten bool
}

var blank = cell{first: graph.NoFiring}

// users is a list whose tails are shared between cells.
type users struct {
	firing graph.FiringID
	// part is how the firing gets at the value.
	part partID
	next *users
}

type question struct {
	users    users
	f, known graph.FiringID
}

// lateUser returns a user that may not be over when f starts, or nil. The firing known is taken to be.
func (m *merger) lateUser(c *cell, f, known graph.FiringID) *users {
	asked := question{c.users, f, known}
	if c.users.next != nil && asked == m.inTime {
		return nil
	}
	for u := &c.users; u != nil; u = u.next {
		if u.firing != known && !m.Clocks.Before(u.firing, f) {
			return u
		}
	}
	m.inTime = asked
	return nil
}

// doneBefore returns why the addresses of c may not be written by f.
func (m *merger) doneBefore(c *cell, f graph.FiringID) refusal {
	if c.first == graph.NoFiring {
		return accepted
	}
	if u := m.lateUser(c, f, graph.NoFiring); u != nil {
		return refusal{cause: occupied, other: m.parts[u.part].buffer}
	}
	if c.tails > 0 {
		return refusal{cause: occupied, other: m.parts[c.users.part].buffer}
	}
	return accepted
}

// rewritten returns c after f has written part p there.
func rewritten(c *cell, f graph.FiringID, p, matched partID) cell {
	next := cell{first: c.first, born: f, matched: matched, users: users{firing: f, part: p}}
	if next.first == graph.NoFiring {
		next.first = f
	}
	return next
}

// hand gives the value of c to the consumer of p, an output of f.
func (m *merger) hand(c *cell, f graph.FiringID, p partID) refusal {
	b := m.parts[p].buffer
	if m.unread[b] {
		return accepted
	}
	consumer := m.Graph.Buffers[b].Consumer
	switch {
	case !m.overwrites(b):
		return m.share(c, f, consumer, p)
	case c.overwritten:
		return refusal{cause: sharedWithWriter, other: m.parts[c.users.part].buffer}
	case c.tails > 0 || m.lateUser(c, consumer, f) != nil:
		return refusal{cause: sharedWithWriter, other: b}
	}
	c.users, c.overwritten = users{firing: consumer, part: p}, true
	return accepted
}

// share lets a firing that follows f read the value of c through part p. With no firing, it is a delay that does.
func (m *merger) share(c *cell, f, reader graph.FiringID, p partID) refusal {
	switch {
	case c.overwritten:
		if reader == graph.NoFiring || !m.Clocks.Before(reader, c.users.firing) {
			return refusal{cause: sharedWithWriter, other: m.parts[c.users.part].buffer}
		}
	case reader == graph.NoFiring:
		c.tails++
	case c.users.firing == f || m.Clocks.Before(c.users.firing, reader):
		c.users.firing, c.users.part = reader, p
	default:
		rest := c.users
		c.users = users{reader, p, &rest}
	}
	return accepted
}

// overwrites reports whether the consumer of a buffer may write to it.
func (m *merger) overwrites(b graph.BufferID) bool {
	return m.Graph.Buffers[b].Fifo == graph.NoFifo || m.Graph.ConsumerAccess(b) == spec.ReadWrite
}

// edit changes the cells under the bytes lo to hi of a part, until change refuses one.
func (m *merger) edit(p partID, lo, hi int64, change func(*cell) refusal) refusal {
	if lo >= hi {
		return accepted
	}
	root, at := m.find(p)
	m.runs = m.parts[root].cells.Cover(m.runs[:0], at+lo, at+hi, blank)
	for i := range m.runs {
		run := &m.runs[i]
		m.journal.noteCells(root, *run)
		if r := change(&run.Value); r.refused() {
			return r
		}
		m.parts[root].cells.Set(run.Lo, run.Hi, run.Value)
	}
	return accepted
}

// pass lets the bytes lo to hi of the output p of f keep the value that is there.
func (m *merger) pass(f graph.FiringID, p partID, lo, hi int64) refusal {
	return m.edit(p, lo, hi, func(c *cell) refusal { return m.hand(c, f, p) })
}

// write lets f give the bytes lo to hi of its output p a new value.
func (m *merger) write(f graph.FiringID, p partID, lo, hi int64, matched partID) refusal {
	return m.edit(p, lo, hi, func(c *cell) refusal {
		switch {
		case c.first != graph.NoFiring && c.born == f:
			// Another output is here, which is fine if both are matched to the same input byte.
			if matched == noPart || c.matched != matched {
				return refusal{cause: occupied, other: m.parts[c.users.part].buffer}
			}
			return m.hand(c, f, p)
		case c.overwritten && c.users.firing == f && m.linked[c.users.part] == p:
			if c.users.part != matched {
				// The byte is another input's, and an output that has no match with that one must keep off it.
				matched = noPart
			}
		default:
			if r := m.doneBefore(c, f); r.refused() {
				return r
			}
		}
		*c = rewritten(c, f, p, matched)
		return m.hand(c, f, p)
	})
}

// placeApart leaves a buffer that f writes in objects of its own.
func (m *merger) placeApart(b graph.BufferID, f graph.FiringID) {
	first, end := m.partsOf(b)
	for p := first; p < end; p++ {
		m.placePartApart(p, f)
	}
}

func (m *merger) placePartApart(p partID, f graph.FiringID) {
	c := rewritten(&blank, f, p, noPart)
	m.hand(&c, f, p)
	m.parts[p].cells.Set(0, m.parts[p].size, c)
}

// sameCore reports whether two firings are known to share a core.
func sameCore(slots []plan.Slot, a, b graph.FiringID) bool {
	return slots != nil && slots[a].Core == slots[b].Core
}
