package allocate

import (
	"cmp"
	"context"
	"slices"

	"github.com/inlay-dsp/inlay/engine/allocate/pack"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// The slots of a ring are set aside for the whole iteration, since each is used at other times as the ring turns.
// But a member is dead before its tail is written, or after its head is read. Objects that fit in that time and in
// that slot lodge there as guests, and turn with their host.

// A guest starts offset bytes after its host.
type guest struct {
	id, host lower.ObjectID
	offset   int64
}

// maxLodgings bounds the objects that are offered to the slots of one memory, all slots together.
const maxLodgings = 1 << 18

// sampledPieces is how many pieces of an object are looked at to rule a slot out.
const sampledPieces = 8

// lived returns the bank with the true lives of the ring members, or b itself if that is no change.
func (a *allocator) lived(b *bank) *bank {
	isMember := func(id lower.ObjectID) bool { return a.Program.Objects[id].Ring != nil }
	if a.Options.Reuse == spec.ReuseNone || !slices.ContainsFunc(b.ids, isMember) {
		return b
	}
	lived := &bank{ids: b.ids, shapes: slices.Clone(b.shapes)}
	for i, id := range b.ids {
		if s := &lived.shapes[i]; isMember(id) {
			s.Pieces, s.buffers = nil, nil
			a.tracer.trace(s, a.uses[id])
			s.dropUnread()
		}
	}
	return lived
}

// dropUnread removes the pieces whose last use is dawn: initial tokens that nobody reads. They are on no lane.
func (s *shape) dropUnread() {
	n := 0
	for i, piece := range s.Pieces {
		if slices.Max(piece.End) > 0 {
			s.Pieces[n], s.buffers[n] = piece, s.buffers[i]
			n++
		}
	}
	s.Pieces, s.buffers = s.Pieces[:n], s.buffers[:n]
}

// mayLodge reports whether an object is free to move between iterations.
func (a *allocator) mayLodge(id lower.ObjectID) bool {
	held := func(u use) bool { return u.during == a.Clocks.Dawn || u.during == a.Clocks.Dusk }
	return a.Program.Objects[id].Ring == nil && !slices.ContainsFunc(a.uses[id], held)
}

// boundWithRings returns a bound that does not rest on the guests that were chosen, since others might have done better.
func (a *allocator) boundWithRings(b, lived *bank) (bound int64, peak []graph.BufferID) {
	bound = -1
	for _, relaxed := range []*bank{lived, a.withoutSeekers(b, lived)} {
		if bytes, pieces := pack.Bound(relaxed.problem(a.Clocks.Lanes), a.Effort); bytes > bound {
			bound, peak = bytes, relaxed.buffersOf(pieces)
		}
	}
	return bound, peak
}

// withoutSeekers returns the slots, and the objects that have no room in any because of their size or their times.
func (a *allocator) withoutSeekers(b, lived *bank) *bank {
	var hosts []int
	for i, id := range b.ids {
		if a.Program.Objects[id].Ring != nil {
			hosts = append(hosts, i)
		}
	}
	rest := &bank{}
	for i, id := range b.ids {
		admits := func(host int) bool { return mayShareSlot(&lived.shapes[host], &b.shapes[i]) }
		if !a.mayLodge(id) || len(hosts)*len(b.ids) <= maxLodgings && !slices.ContainsFunc(hosts, admits) {
			rest.ids, rest.shapes = append(rest.ids, id), append(rest.shapes, b.shapes[i])
		}
	}
	return rest
}

// mayShareSlot is false only if the guest has no place in the host's slot.
func mayShareSlot(host, guest *shape) bool {
	if guest.Size > host.Size {
		return false
	}
	for i := range min(len(guest.Pieces), sampledPieces) {
		piece, free := &guest.Pieces[i], host.Size
		for j := range min(len(host.Pieces), sampledPieces) {
			if other := &host.Pieces[j]; !other.Before(&piece.Life) && !piece.Before(&other.Life) {
				free = min(free, host.Size-other.Size)
			}
		}
		if free < piece.Size {
			return false
		}
	}
	return true
}

// lodge returns the bank without the objects that find room in the slots of its rings, the largest first.
func (a *allocator) lodge(ctx context.Context, b, lived *bank) (*bank, error) {
	if lived == b {
		return b, nil
	}
	housed := &bank{ids: slices.Clone(b.ids), shapes: slices.Clone(b.shapes)}
	index := map[lower.ObjectID]int{}
	var hosts, seekers []int
	for i, id := range b.ids {
		if a.Program.Objects[id].Ring != nil {
			index[id], hosts = i, append(hosts, i)
		} else if !a.Program.Objects[id].Forever && a.mayLodge(id) {
			seekers = append(seekers, i)
		}
	}
	larger := func(x, y int) int { return cmp.Compare(b.shapes[y].Size, b.shapes[x].Size) }
	slices.SortStableFunc(hosts, larger)
	slices.SortStableFunc(seekers, larger)
	lodged := make([]bool, len(b.ids))
	for n, host := range hosts {
		ring := a.Program.Objects[b.ids[host]].Ring
		elsewhere := slices.ContainsFunc(ring, func(id lower.ObjectID) bool { _, here := index[id]; return !here })
		if elsewhere || b.shapes[host].Phase != 0 || n*len(seekers) > maxLodgings {
			continue
		}
		offered := []int{host}
		slot := &pack.Problem{Lanes: a.Clocks.Lanes, Objects: []pack.Object{lived.shapes[host].Object}}
		for _, i := range seekers {
			if !lodged[i] && b.shapes[i].Size <= b.shapes[host].Size {
				offered, slot.Objects = append(offered, i), append(slot.Objects, b.shapes[i].Object)
			}
		}
		offsets, err := pack.Select(ctx, slot, b.shapes[host].Size)
		if err != nil {
			return nil, err
		}
		for k := 1; k < len(offered); k++ {
			if i := offered[k]; offsets[k] >= 0 {
				lodged[i] = true
				housed.guests = append(housed.guests, guest{b.ids[i], b.ids[host], offsets[k] + b.shapes[i].lead - b.shapes[host].lead})
				for _, member := range ring {
					s := &housed.shapes[index[member]]
					s.Align = max(s.Align, b.shapes[i].Align)
				}
			}
		}
	}
	n := 0
	for i := range housed.ids {
		if !lodged[i] {
			housed.ids[n], housed.shapes[n] = housed.ids[i], housed.shapes[i]
			n++
		}
	}
	housed.ids, housed.shapes = housed.ids[:n], housed.shapes[:n]
	return housed, nil
}

// Rings returns the slots of each ring, with their padding to whole cache lines.
func (l *Layout) Rings(p *lower.Program) []plan.Ring {
	var rings []plan.Ring
	for i := range p.Objects {
		if o := &p.Objects[i]; o.Ring != nil && o.Turn == 0 {
			var ring plan.Ring
			for _, member := range o.Ring {
				at := l.Addresses[member]
				line := max(1, l.Lines[at.Memory])
				lo, hi := at.Offset&-line, (at.Offset+o.Size+line-1)&-line
				ring = append(ring, plan.Region{Memory: at.Memory, Offset: lo, Size: hi - lo})
			}
			rings = append(rings, ring)
		}
	}
	return rings
}
