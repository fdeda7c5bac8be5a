package audit

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// tokens holds the content of the graph's buffers in one iteration, with no regard to the plan.
// A special firing takes place when one of its outputs is first asked for.
type tokens struct {
	graph    *graph.Graph
	patterns map[graph.FifoID][]byte
	buffers  [][]byte
}

func newTokens(g *graph.Graph, patterns map[graph.FifoID][]byte) *tokens {
	t := &tokens{graph: g, patterns: patterns, buffers: make([][]byte, len(g.Buffers))}
	for _, d := range g.Delays {
		t.buffers[d.Head] = t.initial(d.Fifo, g.Buffers[d.Head].Size)
	}
	return t
}

func (t *tokens) initial(fifo graph.FifoID, size int64) []byte {
	data, pattern := make([]byte, size), t.patterns[fifo]
	for at := 0; at < len(data) && len(pattern) > 0; at += len(pattern) {
		copy(data[at:], pattern)
	}
	return data
}

// take hands a call its inputs. One that is Unused gets none.
func (t *tokens) take(c *call) (err error) {
	for _, p := range c.each(input) {
		if p.Access != spec.Unused {
			if p.tokens, err = t.get(p.buffer); err != nil {
				return err
			}
		}
		t.buffers[p.buffer] = nil
	}
	return nil
}

func (t *tokens) give(c *call, result *outcome) {
	for i, p := range c.each(output) {
		t.buffers[p.buffer] = slices.Clone(result.port(i))
	}
}

func (t *tokens) get(b graph.BufferID) ([]byte, error) {
	buffer := &t.graph.Buffers[b]
	if t.buffers[b] != nil || buffer.Size == 0 {
		return t.buffers[b], nil
	}
	if buffer.Producer == graph.NoFiring || t.graph.Firings[buffer.Producer].Kind == graph.Call {
		return nil, fmt.Errorf("internal error: the plan reads %s before it is written", t.graph.BufferName(b))
	}
	firing := &t.graph.Firings[buffer.Producer]
	for _, out := range firing.Out {
		if firing.Kind == graph.Fill {
			t.buffers[out] = t.initial(t.graph.Buffers[out].Fifo, t.graph.Buffers[out].Size)
		} else {
			t.buffers[out] = make([]byte, t.graph.Buffers[out].Size)
		}
	}
	for _, m := range firing.Matches {
		from, err := t.get(firing.In[m.In])
		if err != nil {
			return nil, err
		}
		copy(t.buffers[firing.Out[m.Out]][m.OutOffset:], from[m.InOffset:m.InOffset+m.Size])
	}
	for _, in := range firing.In {
		t.buffers[in] = nil
	}
	return t.buffers[b], nil
}

// carryOver ends an iteration: the tail of each delay becomes its head.
func (t *tokens) carryOver() (err error) {
	next := make([][]byte, len(t.buffers))
	for _, d := range t.graph.Delays {
		if next[d.Head], err = t.get(d.Tail); err != nil {
			return err
		}
	}
	t.buffers = next
	return nil
}
