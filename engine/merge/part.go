package merge

import (
	"sort"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
	"github.com/inlay-dsp/inlay/engine/spec"
)

type partID int32

const noPart partID = -1

// A part is a buffer, or a contiguous piece of a divided one. Parts form a forest with one tree for each object.
type part struct {
	buffer graph.BufferID
	// parent is the part itself at a root. Otherwise this part starts shift bytes after its parent.
	parent       partID
	shift        int64
	offset, size int64

	// What follows counts at a root only, and addresses count from the root's start.
	needs needs
	cells spans.Map[cell]
}

type merger struct {
	Input
	unread, late []bool
	parts        []part
	// first[b] is the first part of buffer b.
	first    []partID
	vetoes   map[graph.BufferID]refusal
	declined []declined
	// line is the largest cache line that several cores must keep in step, or 0.
	line int64

	journal journal
	// linked marks the input parts of the output part being placed, with that part.
	linked []partID
	links  []link
	runs   []spans.Run[cell]
	crowds crowds
	// inTime is the last question that lateUser answered with nil. Neighbouring cells tend to have the same users.
	inTime question
}

func newMerger(in Input, unread []bool, cuts map[graph.BufferID][]int64, vetoes map[graph.BufferID]refusal) *merger {
	g := in.Graph
	m := &merger{Input: in, unread: unread, late: make([]bool, len(g.Buffers)), vetoes: vetoes, first: make([]partID, 0, len(g.Buffers)+1)}
	alignment := int64(1)
	for _, memory := range in.Board.Memories {
		alignment = max(alignment, memory.Alignment)
		if memory.Cores.Len() > 1 {
			m.line = max(m.line, memory.Line)
		}
	}
	count := len(g.Buffers)
	for _, ends := range cuts {
		count += len(ends)
	}
	m.parts = make([]part, 0, count)
	for b := range graph.BufferID(len(g.Buffers)) {
		m.first = append(m.first, partID(len(m.parts)))
		if g.Buffers[b].Size == 0 {
			continue
		}
		needs := m.needsOf(b, alignment)
		ends, divided := cuts[b]
		if !divided {
			m.addPart(b, 0, g.Buffers[b].Size, needs)
			continue
		}
		needs.align, needs.own = 1, 1
		var start int64
		for _, end := range ends {
			m.addPart(b, start, end-start, needs)
			start = end
		}
	}
	m.first = append(m.first, partID(len(m.parts)))
	m.linked = make([]partID, len(m.parts))
	for p := range m.linked {
		m.linked[p] = noPart
	}
	return m
}

func (m *merger) addPart(b graph.BufferID, offset, size int64, needs needs) {
	m.parts = append(m.parts, part{buffer: b, parent: partID(len(m.parts)), offset: offset, size: size, needs: needs})
}

// needsOf returns what a whole buffer asks of its object. The alignment is that of the strictest memory.
func (m *merger) needsOf(b graph.BufferID, alignment int64) needs {
	buffer := &m.Graph.Buffers[b]
	n := needs{align: m.Graph.Align(b), own: m.Graph.Align(b), pin: board.AnyMemory, parts: 1}
	if buffer.Fifo != graph.NoFifo {
		n.pin = m.Graph.Fifos[buffer.Fifo].Memory
	}
	if n.pin != board.AnyMemory {
		alignment = m.Board.Memories[n.pin].Alignment
	}
	for _, f := range [...]graph.FiringID{buffer.Producer, buffer.Consumer} {
		if m.Graph.IsCall(f) {
			n.align = max(n.align, alignment)
			if m.Slots != nil {
				n.cores |= board.Only(m.Slots[f].Core)
			}
		}
	}
	return n
}

// partsOf returns the range of a buffer's parts.
func (m *merger) partsOf(b graph.BufferID) (first, end partID) {
	if b == graph.NoBuffer {
		return 0, 0
	}
	return m.first[b], m.first[b+1]
}

func (m *merger) divided(b graph.BufferID) bool {
	first, end := m.partsOf(b)
	return end-first > 1
}

// partAt returns the part that holds a byte of a buffer. The first and last part stand for the bytes outside it.
func (m *merger) partAt(b graph.BufferID, offset int64) partID {
	first, end := m.partsOf(b)
	return first + partID(sort.Search(int(end-first-1), func(i int) bool { return m.parts[int(first)+i+1].offset > offset }))
}

// A link is the share of one match that lies between two parts. Offsets count from the parts' starts.
// The range lies inside the output part, unless it ties a part of a divided input to the output's padding.
type link struct {
	out, in             partID
	outOffset, inOffset int64
	size                int64
}

// appendLinks cuts a match where either of its buffers is divided.
func (m *merger) appendLinks(links []link, firing *graph.Firing, match graph.Match) []link {
	out, in := firing.Out[match.Out], firing.In[match.In]
	if out == graph.NoBuffer || in == graph.NoBuffer || m.Graph.Buffers[out].Size == 0 || m.Graph.Buffers[in].Size == 0 {
		return links
	}
	for done := int64(0); done < match.Size; {
		l := link{out: m.partAt(out, match.OutOffset+done), in: m.partAt(in, match.InOffset+done), size: match.Size - done}
		o, i := &m.parts[l.out], &m.parts[l.in]
		l.outOffset, l.inOffset = match.OutOffset+done-o.offset, match.InOffset+done-i.offset
		if l.out+1 < m.first[out+1] {
			l.size = min(l.size, o.size-l.outOffset)
		}
		if l.in+1 < m.first[in+1] {
			l.size = min(l.size, i.size-l.inOffset)
		}
		links, done = append(links, l), done+l.size
	}
	return links
}

// unreadBuffers finds the buffers that end in an Unused port, or in nothing.
func unreadBuffers(g *graph.Graph) []bool {
	unread := make([]bool, len(g.Buffers))
	for f := len(g.Firings) - 1; f >= 0; f-- {
		firing := &g.Firings[f]
		for _, b := range firing.In {
			if b != graph.NoBuffer {
				unread[b] = firing.Kind != graph.Call || g.ConsumerAccess(b) == spec.Unused
			}
		}
		if firing.Kind == graph.Call {
			continue
		}
		for _, match := range firing.Matches {
			if match.Size > 0 && !unread[firing.Out[match.Out]] {
				unread[firing.In[match.In]] = false
			}
		}
	}
	return unread
}
