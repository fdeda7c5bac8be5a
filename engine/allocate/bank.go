package allocate

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/inlay-dsp/inlay/engine/allocate/pack"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// fill takes the memories in turn. prefer sorts the objects that compete for one.
func (a *allocator) fill(ctx context.Context, prefer func([]lower.ObjectID)) (*Layout, error) {
	l := &Layout{Addresses: make([]Address, len(a.uses)), Memories: make([]plan.Usage, len(a.turns)), Lines: a.lines}
	for i := range l.Addresses {
		l.Addresses[i].Memory = board.AnyMemory
	}
	for _, m := range a.turns {
		var must, may []lower.ObjectID
		for _, id := range a.needed {
			switch o := &a.Program.Objects[id]; {
			case l.Addresses[id].Memory != board.AnyMemory:
			case a.last[id] == m:
				must = append(must, id)
			case a.admits(m, o) && o.Size <= a.Board.Memories[m].Capacity():
				may = append(may, id)
			}
		}
		if len(may) > 0 {
			prefer(may)
			a.larger(must)
		}
		if err := a.fillBank(ctx, l, m, append(must, may...), len(must)); err != nil {
			return nil, err
		}
		l.Excess += max(0, l.Memories[m].Used-a.Board.Memories[m].Capacity())
	}
	return l, nil
}

// A bank is the objects that go to one memory.
type bank struct {
	ids    []lower.ObjectID
	shapes []shape
	guests []guest
}

func (b *bank) problem(lanes int) *pack.Problem {
	p := &pack.Problem{Lanes: lanes, Objects: make([]pack.Object, len(b.shapes))}
	for i := range b.shapes {
		p.Objects[i] = b.shapes[i].Object
	}
	return p
}

// fillBank puts the first objects in a memory whatever it takes, and as many of the others as fit.
func (a *allocator) fillBank(ctx context.Context, l *Layout, m board.MemoryID, objects []lower.ObjectID, must int) error {
	capacity := a.Board.Memories[m].Capacity()
	b, optional := a.bankOf(l, m, objects, must)
	options := pack.Options{Allocator: a.Options.Allocator, Effort: a.Effort, Capacity: capacity}
	var fitting []int64
	var err error
	if optional > 0 {
		fitting, err = a.choose(ctx, b, len(b.ids)-optional, capacity)
	}
	if err != nil || len(b.ids) == 0 {
		return err
	}
	if fitting != nil {
		options.Capacity = 0
	}
	lived := a.lived(b)
	if a.hopeless(l, m, lived) {
		return errHopeless
	}
	housed, err := a.lodge(ctx, b, lived)
	if err != nil {
		return err
	}
	solution, err := pack.Solve(ctx, housed.problem(a.Clocks.Lanes), options)
	if err != nil {
		return err
	}
	bound, peak := solution.LowerBound, housed.buffersOf(solution.Peak)
	if lived != b {
		bound, peak = a.boundWithRings(b, lived)
	}
	if solution.Size > capacity && fitting != nil {
		housed, solution.Offsets = b, fitting
	}
	l.enter(m, housed, solution.Offsets)
	l.Memories[m].LowerBound, l.Memories[m].Peak = max(l.Memories[m].LowerBound, bound), peak
	return nil
}

// bankOf returns the objects that need packing, and how many of the last are optional. It enters the others at once.
func (a *allocator) bankOf(l *Layout, m board.MemoryID, objects []lower.ObjectID, must int) (b *bank, optional int) {
	usage := &l.Memories[m]
	usage.Align = max(a.Board.Memories[m].Alignment, a.lines[m])
	b = &bank{ids: make([]lower.ObjectID, 0, len(objects)), shapes: make([]shape, 0, len(objects))}
	for i, id := range objects {
		s := a.shapeOf(id, m)
		usage.Align = max(usage.Align, s.Align)
		switch {
		case len(s.Pieces) > 0:
			b.ids, b.shapes = append(b.ids, id), append(b.shapes, s)
			if i >= must {
				optional++
			}
		case i < must || s.Phase+s.Size <= a.Board.Memories[m].Capacity():
			// Nobody touches it, so it only has to be inside the memory.
			l.enterAt(m, id, &s, s.Phase)
		}
	}
	return b, optional
}

// hopeless reports whether a bank and the memories filled so far are sure to be above the ceiling.
func (a *allocator) hopeless(l *Layout, m board.MemoryID, b *bank) bool {
	if a.Ceiling == 0 {
		return false
	}
	least, _ := pack.Bound(b.problem(a.Clocks.Lanes), pack.Quick)
	for other := range l.Memories {
		if other != int(m) {
			least += l.Memories[other].Used
		}
	}
	return least > a.Ceiling
}

// enter gives the objects of a bank, and their guests, their addresses.
func (l *Layout) enter(m board.MemoryID, b *bank, offsets []int64) {
	for i, id := range b.ids {
		l.enterAt(m, id, &b.shapes[i], offsets[i])
	}
	for _, g := range b.guests {
		l.Addresses[g.id] = Address{Memory: m, Offset: g.offset, Host: g.host, Lodges: true}
	}
}

func (l *Layout) enterAt(m board.MemoryID, id lower.ObjectID, s *shape, offset int64) {
	usage := &l.Memories[m]
	l.Addresses[id] = Address{Memory: m, Offset: offset + s.lead}
	usage.Used, usage.LowerBound = max(usage.Used, offset+s.Size), max(usage.LowerBound, s.Size)
}

// choose drops the optional objects that do not fit, and returns offsets that show that the rest do.
// They are nil if those that must stay may not fit.
func (a *allocator) choose(ctx context.Context, b *bank, must int, capacity int64) ([]int64, error) {
	problem := b.problem(a.Clocks.Lanes)
	all, err := pack.Solve(ctx, problem, pack.Options{Effort: pack.Quick})
	if err != nil || all.Size <= capacity {
		return all.Offsets, err
	}
	offsets, err := pack.Select(ctx, problem, capacity)
	if err != nil {
		return nil, err
	}
	if slices.Contains(offsets[:must], -1) {
		b.ids, b.shapes = b.ids[:must], b.shapes[:must]
		return nil, nil
	}
	n := 0
	for i, offset := range offsets {
		if offset >= 0 {
			b.ids[n], b.shapes[n], offsets[n] = b.ids[i], b.shapes[i], offset
			n++
		}
	}
	b.ids, b.shapes = b.ids[:n], b.shapes[:n]
	return offsets[:n], nil
}

// shapeOf pads an object to whole cache lines where they matter, and finds its pieces.
func (a *allocator) shapeOf(id lower.ObjectID, m board.MemoryID) shape {
	o := &a.Program.Objects[id]
	align, grain := max(o.Align, a.Board.Memories[m].Alignment), max(1, a.lines[m])
	s := shape{lead: o.Phase & (min(align, grain) - 1), grain: grain}
	s.Object = pack.Object{Size: (s.lead + o.Size + grain - 1) & -grain, Align: max(align, grain), Phase: (o.Phase - s.lead) & (align - 1)}
	if o.Ring != nil || o.Forever || a.Options.Reuse == spec.ReuseNone {
		a.tracer.keepForever(&s, a.uses[id])
	} else {
		a.tracer.trace(&s, a.uses[id])
	}
	return s
}

// buffersOf names the buffers of some pieces, those with most bytes first.
func (b *bank) buffersOf(pieces []pack.PieceID) []graph.BufferID {
	bytes := map[graph.BufferID]int64{}
	for _, p := range pieces {
		if s := &b.shapes[p.Object]; s.buffers[p.Piece] != graph.NoBuffer {
			bytes[s.buffers[p.Piece]] += s.Pieces[p.Piece].Size
		}
	}
	return slices.SortedFunc(maps.Keys(bytes), func(x, y graph.BufferID) int {
		return cmp.Or(cmp.Compare(bytes[y], bytes[x]), cmp.Compare(x, y))
	})
}
