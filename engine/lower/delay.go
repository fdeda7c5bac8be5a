package lower

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
	"github.com/inlay-dsp/inlay/engine/merge"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// homes maps the head of each delay that has a size to the core that keeps its tokens between iterations.
type homes map[graph.BufferID]board.CoreID

// homes chooses the core of the first call that gets tokens of the head.
func (p *Program) homes() homes {
	g := p.in.Graph
	h := homes{}
	for _, d := range g.Delays {
		if g.Buffers[d.Head].Size == 0 {
			continue
		}
		buffer := &g.Buffers[d.Head]
		for {
			firing := &g.Firings[buffer.Consumer]
			if firing.Kind == graph.Call || len(firing.Out) == 0 || g.Buffers[firing.Out[0]].Consumer == graph.NoFiring {
				break
			}
			buffer = &g.Buffers[firing.Out[0]]
		}
		h[d.Head] = p.coreOf(buffer.Consumer)
	}
	return h
}

// holdAtDawn starts the lives of the heads, and returns the delays to copy by the firing that they follow.
func (b *builder) holdAtDawn(h homes) map[graph.FiringID][]merge.Carry {
	for _, d := range b.in.Graph.Delays {
		if home, ok := h[d.Head]; ok {
			b.add(Hold, home, b.in.Clocks.Dawn, graph.NoFiring, d.Head, Touch{b.whole(d.Head), Write, d.Head})
		}
	}
	after := map[graph.FiringID][]merge.Carry{}
	for _, c := range b.Copied {
		after[c.After] = append(after[c.After], c)
	}
	return after
}

// holdAtDusk keeps the tokens for the next iteration alive to the end of this one.
func (b *builder) holdAtDusk(h homes) {
	rotated := map[graph.BufferID]bool{}
	for _, c := range b.Rotated {
		rotated[c.Head] = true
	}
	for _, d := range b.in.Graph.Delays {
		home, ok := h[d.Head]
		if !ok {
			continue
		}
		held := d.Head
		if rotated[d.Head] {
			held = d.Tail
		}
		b.add(Hold, home, b.in.Clocks.Dusk, graph.NoFiring, d.Head, Touch{b.whole(held), Read, d.Tail})
	}
}

func (b *builder) carry(d graph.Delay, from Place, core board.CoreID, during graph.FiringID, h homes) {
	b.add(plan.Copy, core, during, graph.NoFiring, d.Head, Touch{from, Read, d.Tail}, Touch{b.whole(d.Head), Write, d.Head}).home = h[d.Head]
}

// carryAtDusk copies tails to heads. A tail may lie on the head of another delay, as in a shift register, so that one
// waits its turn. Where delays swap their tokens, one of them is set aside first.
func (b *builder) carryAtDusk(carries []merge.Carry, h homes) {
	heads := map[ObjectID]*spans.Map[int]{}
	for i, c := range carries {
		head := b.whole(c.Head)
		if heads[head.Object] == nil {
			heads[head.Object] = &spans.Map[int]{}
		}
		heads[head.Object].Set(head.At, head.End(), i)
	}
	sources := make([]Place, len(carries))
	readers := make([][]int, len(carries))
	for i, c := range carries {
		sources[i] = b.whole(c.Tail)
		if m := heads[sources[i].Object]; m != nil {
			for _, run := range m.Within(nil, sources[i].At, sources[i].End()) {
				readers[run.Value] = append(readers[run.Value], i)
			}
		}
	}
	begun, safe := make([]bool, len(carries)), make([]bool, len(carries))
	var emit func(i int)
	emit = func(i int) {
		begun[i] = true
		for _, reader := range readers[i] {
			switch {
			case reader == i || safe[reader]:
			case !begun[reader]:
				emit(reader)
			default:
				sources[reader], safe[reader] = b.setAside(carries[reader].Delay, h), true
			}
		}
		b.carry(carries[i].Delay, sources[i], h[carries[i].Head], b.in.Clocks.Dusk, h)
		safe[i] = true
	}
	for i := range carries {
		if !begun[i] {
			emit(i)
		}
	}
}

func (b *builder) setAside(d graph.Delay, h homes) Place {
	tail := b.whole(d.Tail)
	aside := Place{Object: ObjectID(len(b.Objects)), Size: tail.Size}
	b.Objects = append(b.Objects, Object{Object: merge.Object{Size: tail.Size, Align: 1, Pin: b.Objects[tail.Object].Pin}})
	b.add(plan.Copy, h[d.Head], b.in.Clocks.Dusk, graph.NoFiring, d.Head, Touch{tail, Read, d.Tail}, Touch{aside, Write, d.Tail})
	return aside
}
