package merge

import (
	"cmp"

	"github.com/inlay-dsp/inlay/engine/graph"
)

// contested reports whether a broadcast does better with no writer in place. The copies for all who may still be to
// come when that one starts would have to be made beforehand, and be live together.
func (m *merger) contested(f graph.FiringID, lastFirst [][]link) bool {
	if m.Slots == nil || m.Policy.skipsFiring(f) || len(lastFirst) == 0 {
		return false
	}
	consumer := func(links []link) graph.FiringID { return m.Graph.Buffers[m.parts[links[0].out].buffer].Consumer }
	var rivals int
	for _, links := range lastFirst[1:] {
		if !m.Clocks.Before(consumer(links), consumer(lastFirst[0])) {
			rivals++
		}
	}
	return rivals > len(m.Board.Cores)
}

// copyLate leaves the copying of an output to its consumer, if the input can wait that long.
// Sixty consumers in turn then need one copy at a time, and not sixty.
func (m *merger) copyLate(f graph.FiringID, links []link) {
	out := m.parts[links[0].out].buffer
	if m.divided(out) {
		return
	}
	if len(links) == 1 {
		m.late[out] = m.settle(m.read(f, m.Graph.Buffers[out].Consumer, links[0].in, links[0]))
		return
	}
	r := accepted
	for _, l := range links {
		r = cmp.Or(r, m.edit(l.in, l.inOffset, l.inOffset+l.size, func(c *cell) refusal {
			return m.share(c, f, m.Graph.Buffers[out].Consumer, l.in)
		}))
	}
	m.late[out] = m.settle(r)
}
