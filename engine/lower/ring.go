package lower

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/merge"
)

// A delay need not be copied if the object of its head takes, in the next iteration, the address that the object of
// its tail has in this one. Such objects form a chain, which is closed into a ring of equal slots:
//
//	iteration   slot 0     slot 1
//	0           current    previous
//	1           previous   current
//
// The code then repeats only after as many iterations as the ring has slots.

// maxPeriodSteps bounds the firings of a period.
const maxPeriodSteps = 1 << 20

// A slot is the shape that every member of a ring is given.
type slot struct {
	lo, hi int64
	// phase is of offset 0, modulo align. own is align without the alignment of the memories.
	align, own, phase int64
	pin               board.MemoryID
	cores             board.CoreSet
}

// formRings decides which delays rotate and which are copied.
func (p *Program) formRings(h homes) {
	g, carries := p.in.Graph, p.in.Merged.Carries
	if len(carries) == 0 {
		return
	}
	heads := map[ObjectID]int{}
	for _, d := range g.Delays {
		if g.Buffers[d.Head].Size > 0 {
			heads[p.whole(d.Head).Object]++
		}
	}
	next := map[ObjectID]int{}
	for i, c := range carries {
		tail, head := p.whole(c.Tail), p.whole(c.Head)
		old, taken := next[tail.Object]
		if tail.Size >= graph.LeastRotated && heads[head.Object] == 1 && tail.Object != head.Object && p.in.Rotates(c.Delay) &&
			(!taken || g.Buffers[carries[old].Tail].Size < tail.Size) {
			next[tail.Object] = i
		}
	}
	rotated := make([]bool, len(carries))
	var cores []board.CoreSet
	for i, c := range carries {
		if start := p.whole(c.Tail).Object; heads[start] == 0 {
			if first, ok := next[start]; ok && first == i {
				if cores == nil {
					cores = p.nearbyCores(h)
				}
				p.formRing(start, next, cores, rotated)
			}
		}
	}
	for i, c := range carries {
		if rotated[i] {
			p.Rotated = append(p.Rotated, c)
		} else {
			p.Copied = append(p.Copied, c)
		}
	}
}

// nearbyCores returns the cores that may come to touch each object.
func (p *Program) nearbyCores(h homes) []board.CoreSet {
	cores := make([]board.CoreSet, len(p.Objects))
	for b, buffer := range p.in.Graph.Buffers {
		if p.in.Merged.Late[b] {
			for _, part := range p.in.Merged.Parts(p.in.Graph.Firings[buffer.Producer].In[0]) {
				cores[part.Object] |= board.Only(p.coreOf(buffer.Consumer))
			}
		}
		for _, part := range p.in.Merged.Parts(graph.BufferID(b)) {
			for _, f := range [...]graph.FiringID{buffer.Producer, buffer.Consumer} {
				if f != graph.NoFiring {
					cores[part.Object] |= board.Only(p.coreOf(f))
				}
			}
		}
	}
	for _, c := range p.in.Merged.Carries {
		tail := p.whole(c.Tail).Object
		cores[tail] |= board.Only(h[c.Head])
		cores[p.whole(c.Head).Object] |= board.Only(h[c.Head])
		if c.After != p.in.Clocks.Dusk {
			cores[tail] |= board.Only(p.coreOf(c.After))
		}
	}
	return cores
}

// formRing follows the chain from an object that holds no head, for as long as the slots stay close to the tokens' size.
func (p *Program) formRing(start ObjectID, next map[ObjectID]int, cores []board.CoreSet, rotated []bool) {
	shape, _ := p.widen(slot{hi: p.Objects[start].Size, align: 1, own: 1, pin: board.AnyMemory}, start, 0, cores)
	members, offsets, used := []ObjectID{start}, []int64{0}, []int(nil)
	for last := start; len(members) < graph.MaxPeriod; last = members[len(members)-1] {
		i, ok := next[last]
		if !ok {
			break
		}
		tail, head := p.whole(p.in.Merged.Carries[i].Tail), p.whole(p.in.Merged.Carries[i].Head)
		offset := offsets[len(offsets)-1] + tail.At - head.At
		wider, ok := p.widen(shape, head.Object, offset, cores)
		if !ok || wider.hi-wider.lo > tail.Size+tail.Size/2 {
			break
		}
		shape, members, offsets, used = wider, append(members, head.Object), append(offsets, offset), append(used, i)
	}
	period := p.Period
	for period%len(members) != 0 {
		period += p.Period
	}
	if len(members) < 2 || period > graph.MaxPeriod || period*len(p.in.Graph.Firings) > maxPeriodSteps {
		return
	}
	p.Period = period
	for turn, o := range members {
		p.shift[o] = offsets[turn] - shape.lo
		p.Objects[o] = Object{
			Object: merge.Object{Size: shape.hi - shape.lo, Align: shape.own, Phase: shape.phase + shape.lo, Pin: shape.pin},
			Ring:   members, Turn: turn,
		}
	}
	for _, i := range used {
		rotated[i] = true
	}
}

// widen makes room in a slot for an object at an offset, if their needs agree.
func (p *Program) widen(s slot, id ObjectID, offset int64, cores []board.CoreSet) (slot, bool) {
	o := &p.Objects[id]
	align := o.Align
	for _, m := range p.in.Board.Memories {
		align = max(align, m.Alignment)
	}
	agree := (s.phase-(o.Phase-offset))&(min(align, s.align)-1) == 0
	if align > s.align {
		s.align, s.phase = align, o.Phase-offset
	}
	if s.pin == board.AnyMemory {
		s.pin = o.Pin
	}
	s.lo, s.hi, s.own, s.cores = min(s.lo, offset), max(s.hi, offset+o.Size), max(s.own, o.Align), s.cores|cores[id]
	if s.pin != board.AnyMemory {
		return s, agree && (o.Pin == board.AnyMemory || o.Pin == s.pin) && p.in.Board.Memories[s.pin].Cores.Covers(s.cores)
	}
	return s, agree && !p.cuts(s.cores)
}
