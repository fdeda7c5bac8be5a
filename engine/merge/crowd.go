package merge

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
)

// A crowd is the firings that read the same bytes of a broadcast. All but the first are entered in the cells at once,
// so that a thousand readers of what a thousand firings wrote cost two thousand, not a million.
type crowd struct {
	source
	// writers overwrite some of the bytes, so a reader must be over before them.
	writers []graph.FiringID
	waiting []users
}

// A source is the input's side of a link.
type source struct {
	in     partID
	lo, hi int64
}

// crowds are those of the firing under way.
type crowds struct {
	all   []crowd
	index map[source]int
}

// read lets a firing that follows f read the input of a link through part p. It must be the last change of an
// attempt, since joining a crowd cannot be taken back.
func (m *merger) read(f, reader graph.FiringID, p partID, l link) refusal {
	from := source{l.in, l.inOffset, l.inOffset + l.size}
	i, known := m.crowds.index[from]
	tooSoon := func(writer graph.FiringID) bool { return !m.Clocks.Before(reader, writer) }
	if known && reader != graph.NoFiring && !slices.ContainsFunc(m.crowds.all[i].writers, tooSoon) {
		m.crowds.all[i].waiting = append(m.crowds.all[i].waiting, users{firing: reader, part: p})
		return accepted
	}
	r := m.edit(from.in, from.lo, from.hi, func(c *cell) refusal { return m.share(c, f, reader, p) })
	if r.refused() || known || len(m.runs) < spans.Wide {
		return r
	}
	var writers []graph.FiringID
	for _, run := range m.runs {
		if run.Value.overwritten {
			writers = append(writers, run.Value.users.firing)
		}
	}
	if m.crowds.index == nil {
		m.crowds.index = map[source]int{}
	}
	m.crowds.index[from] = len(m.crowds.all)
	m.crowds.all = append(m.crowds.all, crowd{source: from, writers: slices.Compact(writers)})
	return accepted
}

// admitCrowds enters the readers that are waiting.
func (m *merger) admitCrowds(f graph.FiringID) {
	for _, crowd := range m.crowds.all {
		before := users{firing: graph.NoFiring}
		var after users
		m.settle(m.edit(crowd.in, crowd.lo, crowd.hi, func(c *cell) refusal {
			if c.overwritten {
				return accepted
			}
			if c.users != before {
				before = c.users
				for _, reader := range crowd.waiting {
					m.share(c, f, reader.firing, reader.part)
				}
				after = c.users
			}
			c.users = after
			return accepted
		}))
	}
	m.crowds = crowds{}
}
