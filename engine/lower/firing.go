package lower

import (
	"cmp"
	"slices"
	"sort"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/merge"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A builder makes the steps. Their lists are cut from long arrays, which spares an allocation for each.
type builder struct {
	*Program
	ports    []Place
	touches  []Touch
	scratch  []Touch
	readOnly []Place
}

const arenaSize = 4096

func keep[T Place | Touch](arena *[]T, items ...T) []T {
	if cap(*arena)-len(*arena) < len(items) {
		*arena = make([]T, 0, max(len(items), min(arenaSize, 2*cap(*arena)+16)))
	}
	start := len(*arena)
	*arena = append(*arena, items...)
	return (*arena)[start:len(*arena):len(*arena)]
}

func (b *builder) build(homes homes) {
	g := b.in.Graph
	b.Steps = make([]Step, 0, len(g.Firings)+3*len(g.Delays))
	early := b.holdAtDawn(homes)
	var ports []Place
	for _, f := range b.in.Clocks.Order {
		switch firing := &g.Firings[f]; firing.Kind {
		case graph.Call:
			b.copyLate(f)
			ports = b.call(f, ports[:0])
		case graph.Fill:
			if out := firing.Out[0]; g.Buffers[out].Size > 0 && !b.in.Merged.Unread[out] {
				b.add(plan.Fill, b.coreOf(f), f, f, out, Touch{b.whole(out), Write, out})
			}
		default:
			for _, match := range firing.Matches {
				if !b.in.Merged.Late[firing.Out[match.Out]] {
					b.copyMatch(f, match, f)
				}
			}
		}
		for _, c := range early[f] {
			b.carry(c.Delay, b.whole(c.Tail), b.coreOf(f), f, homes)
		}
	}
	b.carryAtDusk(early[b.in.Clocks.Dusk], homes)
	b.holdAtDusk(homes)
}

// add appends a step that writes tokens of the buffer out.
func (b *builder) add(op plan.Op, core board.CoreID, during, f graph.FiringID, out graph.BufferID, touches ...Touch) *Step {
	b.Steps = append(b.Steps, Step{
		Op: op, Core: core, During: during, Firing: f, Fifo: b.in.Graph.Buffers[out].Fifo,
		Touches: keep(&b.touches, touches...), home: core,
	})
	return &b.Steps[len(b.Steps)-1]
}

func (b *builder) call(f graph.FiringID, ports []Place) []Place {
	g := b.in.Graph
	firing := &g.Firings[f]
	actor := &g.Actors[firing.Actor]
	b.scratch, b.readOnly = b.scratch[:0], b.readOnly[:0]
	for i, in := range firing.In {
		ports = append(ports, b.port(in))
		for _, part := range b.in.Merged.Parts(in) {
			if actor.Inputs[i].Access != spec.Unused {
				b.scratch = append(b.scratch, Touch{b.place(part), Read, in})
			}
			if actor.Inputs[i].Access == spec.ReadOnly && len(firing.Matches) > 0 {
				b.readOnly = append(b.readOnly, b.place(part))
			}
		}
	}
	for i, in := range firing.In {
		if actor.Inputs[i].Access == spec.ReadWrite {
			b.write(in, nil)
		}
	}
	b.readOnly = coalesce(b.readOnly)
	for _, out := range firing.Out {
		ports = append(ports, b.port(out))
		b.write(out, b.readOnly)
	}
	if firing.Work != graph.NoBuffer {
		ports = append(ports, b.port(firing.Work))
		b.write(firing.Work, nil)
	}
	b.Steps = append(b.Steps, Step{
		Op: plan.Call, Core: b.coreOf(f), During: f, Firing: f, Fifo: graph.NoFifo,
		Ports: keep(&b.ports, ports...), Touches: keep(&b.touches, b.scratch...),
	})
	return ports
}

func (b *builder) port(buffer graph.BufferID) Place {
	switch parts := b.in.Merged.Parts(buffer); len(parts) {
	case 0:
		return Place{}
	case 1:
		return b.place(parts[0])
	default:
		return Place{Object: Divided, Size: b.in.Graph.Buffers[buffer].Size}
	}
}

// write notes that the call writes a buffer, but for the bytes that lie on the sorted places kept.
func (b *builder) write(buffer graph.BufferID, kept []Place) {
	for _, part := range b.in.Merged.Parts(buffer) {
		rest := b.place(part)
		take := func(end int64, mode Mode) {
			if size := min(end, rest.End()) - rest.At; size > 0 {
				b.scratch = append(b.scratch, Touch{Place{rest.Object, rest.At, size}, mode, buffer})
				rest.At, rest.Size = rest.At+size, rest.Size-size
			}
		}
		i := sort.Search(len(kept), func(i int) bool {
			return kept[i].Object > rest.Object || kept[i].Object == rest.Object && kept[i].End() > rest.At
		})
		for ; i < len(kept) && kept[i].Object == rest.Object && rest.Size > 0; i++ {
			take(kept[i].At, Write)
			take(kept[i].End(), Restore)
		}
		take(rest.End(), Write)
	}
}

// coalesce sorts places, and joins those that overlap.
func coalesce(places []Place) []Place {
	slices.SortFunc(places, func(a, b Place) int { return cmp.Or(cmp.Compare(a.Object, b.Object), cmp.Compare(a.At, b.At)) })
	joined := places[:0]
	for _, p := range places {
		if n := len(joined) - 1; n >= 0 && joined[n].Object == p.Object && p.At < joined[n].End() {
			joined[n].Size = max(joined[n].End(), p.End()) - joined[n].At
		} else {
			joined = append(joined, p)
		}
	}
	return joined
}

// copyLate makes the copies that broadcasts have left to a call.
func (b *builder) copyLate(f graph.FiringID) {
	g := b.in.Graph
	for _, in := range g.Firings[f].In {
		if in == graph.NoBuffer || !b.in.Merged.Late[in] {
			continue
		}
		buffer := &g.Buffers[in]
		matches := g.Firings[buffer.Producer].Matches
		i := sort.Search(len(matches), func(i int) bool { return matches[i].Out >= buffer.ProducerPort })
		for ; i < len(matches) && matches[i].Out == buffer.ProducerPort; i++ {
			b.copyMatch(buffer.Producer, matches[i], f)
		}
	}
}

// copyMatch copies what is not yet in place of one match of the special firing f, as a part of the firing during.
func (b *builder) copyMatch(f graph.FiringID, match graph.Match, during graph.FiringID) {
	out, in := b.in.Graph.Firings[f].Out[match.Out], b.in.Graph.Firings[f].In[match.In]
	if b.in.Merged.Unread[out] {
		return
	}
	for done := int64(0); done < match.Size; {
		from := b.placeFrom(b.in.Merged.Parts(in), match.InOffset+done)
		to := b.placeFrom(b.in.Merged.Parts(out), match.OutOffset+done)
		size := min(from.Size, to.Size, match.Size-done)
		from.Size, to.Size = size, size
		if done += size; from == to || b.extendCopy(f, out, from, to) {
			continue
		}
		step := b.add(plan.Copy, b.coreOf(during), during, f, out, Touch{from, Read, in}, Touch{to, Write, out})
		if consumer := b.in.Graph.Buffers[out].Consumer; consumer != graph.NoFiring {
			step.home = b.coreOf(consumer)
		}
	}
}

// placeFrom returns the place of a buffer's bytes from offset to the end of their part.
func (b *builder) placeFrom(parts []merge.Part, offset int64) Place {
	part := parts[sort.Search(len(parts)-1, func(i int) bool { return parts[i+1].Offset > offset })]
	place := b.place(part)
	return Place{place.Object, place.At + offset - part.Offset, part.Offset + part.Size - offset}
}

// extendCopy lengthens the last step, if it is a copy into the same buffer that this one continues.
func (b *builder) extendCopy(f graph.FiringID, out graph.BufferID, from, to Place) bool {
	if len(b.Steps) == 0 {
		return false
	}
	last := &b.Steps[len(b.Steps)-1]
	if last.Op != plan.Copy || last.Firing != f || last.Touches[1].Buffer != out {
		return false
	}
	source, target := &last.Touches[0], &last.Touches[1]
	if source.Object != from.Object || source.End() != from.At || target.Object != to.Object || target.End() != to.At {
		return false
	}
	source.Size += from.Size
	target.Size += to.Size
	return true
}
