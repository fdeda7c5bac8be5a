package allocate

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/allocate/pack"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/schedule"
)

// A use is one touch of an object.
type use struct {
	*lower.Touch
	during graph.FiringID
}

// usesByObject lists the uses of each object in the order of the clocks.
func usesByObject(p *lower.Program) [][]use {
	counts := make([]int, len(p.Objects))
	var total int
	for i := range p.Steps {
		for _, t := range p.Steps[i].Touches {
			counts[t.Object]++
			total++
		}
	}
	uses, all := make([][]use, len(p.Objects)), make([]use, total)
	for o, n := range counts {
		uses[o], all = all[:0:n], all[n:]
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		for j := range step.Touches {
			t := &step.Touches[j]
			uses[t.Object] = append(uses[t.Object], use{t, step.During})
		}
	}
	return uses
}

// A life is open while the uses of an object are replayed. Most have a chain of uses, and need no clocks of their own.
type life struct {
	first, last graph.FiringID
	buffer      graph.BufferID
	// start and end, if not nil, replace the start of first and the end of last. They are never written.
	start, end []int32
}

var unborn = life{first: graph.NoFiring}

// A tracer cuts objects into pieces, each of which lives from a write to the last use of what was written.
type tracer struct {
	clocks *schedule.Clocks
	// ends[f] is the clock of a life whose last use is f.
	ends  [][]int32
	arena []int32
	runs  []spans.Run[life]

	pieces  []pack.Piece
	buffers []graph.BufferID
}

// A shape is an object as one kind of memory holds it.
type shape struct {
	pack.Object
	// lead is where the object starts in the shape, and its pieces are whole multiples of grain. buffers line up with them.
	lead, grain int64
	buffers     []graph.BufferID
}

// trace fills in the pieces of a shape.
func (t *tracer) trace(s *shape, uses []use) {
	grain := s.grain
	if t.traceWhole(s, uses, grain) {
		return
	}
	var open spans.Map[life]
	var again rereads
	for _, u := range uses {
		lo, hi := s.lead+u.At, s.lead+u.End()
		outerLo, outerHi := lo&-grain, (hi+grain-1)&-grain
		// A write ends the old life only of the lines that it covers.
		innerLo, innerHi := (lo+grain-1)&-grain, hi&-grain
		if u.Mode != lower.Write {
			if l := again.find(outerLo, outerHi); l != nil {
				t.extend(l, u)
			} else if t.apply(s, &open, outerLo, outerHi, u, false); len(t.runs) >= spans.Wide {
				again.expect(outerLo, outerHi)
			}
			continue
		}
		if t.settle(&open, &again); innerLo >= innerHi {
			t.apply(s, &open, outerLo, outerHi, u, false)
			continue
		}
		t.apply(s, &open, outerLo, innerLo, u, false)
		t.apply(s, &open, innerLo, innerHi, u, true)
		t.apply(s, &open, innerHi, outerHi, u, false)
	}
	t.settle(&open, &again)
	for run := range open.All {
		t.close(s, run)
	}
}

// traceWhole is the common case of an object that is written once and always used whole.
func (t *tracer) traceWhole(s *shape, uses []use, grain int64) bool {
	if len(uses) == 0 {
		return true
	}
	for _, u := range uses[1:] {
		if u.Place != uses[0].Place || len(uses) > 3 {
			return false
		}
	}
	l := unborn
	for _, u := range uses {
		if u.Mode == lower.Write && t.replaceable(&l, u.during) {
			return false
		}
		t.extend(&l, u)
	}
	t.close(s, spans.Run[life]{Lo: (s.lead + uses[0].At) & -grain, Hi: (s.lead + uses[0].End() + grain - 1) & -grain, Value: l})
	return true
}

func (t *tracer) apply(s *shape, open *spans.Map[life], lo, hi int64, u use, replaces bool) {
	t.runs = open.Cover(t.runs[:0], lo, hi, unborn)
	// Runs that start a new life together are stored as one.
	fresh, freshLo := unborn, hi
	t.extend(&fresh, u)
	for _, run := range t.runs {
		if replaces && t.replaceable(&run.Value, u.during) {
			t.close(s, run)
			run.Value = unborn
		}
		if run.Value.first == graph.NoFiring {
			freshLo = min(freshLo, run.Lo)
			continue
		}
		open.Set(freshLo, run.Lo, fresh)
		freshLo = hi
		if run.Value.last != u.during {
			t.extend(&run.Value, u)
			open.Set(run.Lo, run.Hi, run.Value)
		}
	}
	open.Set(freshLo, hi, fresh)
}

// replaceable reports whether a write by f ends a life. Initial tokens that nobody reads live on: dawn takes no time,
// so the clocks would let them lie on those of another delay.
func (t *tracer) replaceable(l *life, f graph.FiringID) bool {
	return l.first != graph.NoFiring && l.last != t.clocks.Dawn && t.over(l, f)
}

// over reports whether every use so far ends before f starts.
func (t *tracer) over(l *life, f graph.FiringID) bool {
	if l.end == nil {
		return t.clocks.Before(l.last, f)
	}
	return (&pack.Life{End: l.end}).Before(&pack.Life{Start: t.clocks.Start(f)})
}

func (t *tracer) extend(l *life, u use) {
	f := u.during
	if l.first == graph.NoFiring {
		*l = life{first: f, last: f, buffer: u.Buffer}
		return
	}
	if f == l.last {
		return
	}
	if l.start != nil || !t.clocks.Before(l.first, f) {
		l.start = slices.Clone(t.startOf(l))
		for lane, n := range t.clocks.Start(f) {
			l.start[lane] = min(l.start[lane], n)
		}
	}
	if t.over(l, f) {
		l.last, l.end = f, nil
		return
	}
	lane, tick := t.clocks.End(f)
	l.end = slices.Clone(t.endOf(l))
	l.last, l.end[lane] = f, max(l.end[lane], tick)
}

func (t *tracer) startOf(l *life) []int32 {
	if l.start != nil {
		return l.start
	}
	return t.clocks.Start(l.first)
}

func (t *tracer) endOf(l *life) []int32 {
	if l.end != nil {
		return l.end
	}
	if t.ends[l.last] == nil {
		lanes := t.clocks.Lanes
		if len(t.arena) < lanes {
			t.arena = make([]int32, max(lanes, min(len(t.ends)*lanes, 4096)))
		}
		t.ends[l.last], t.arena = t.arena[:lanes:lanes], t.arena[lanes:]
		lane, tick := t.clocks.End(l.last)
		t.ends[l.last][lane] = tick
	}
	return t.ends[l.last]
}

func (t *tracer) close(s *shape, run spans.Run[life]) {
	l := &run.Value
	piece := pack.Piece{Offset: run.Lo, Size: run.Hi - run.Lo, Life: pack.Life{
		Start: t.startOf(l), End: t.endOf(l), First: t.clocks.Rank(l.first), Last: t.clocks.Rank(l.last),
	}}
	if n := len(s.Pieces) - 1; n >= 0 {
		if last := &s.Pieces[n]; last.Offset+last.Size == piece.Offset && sameLife(&last.Life, &piece.Life) {
			last.Size += piece.Size
			return
		}
	}
	if s.Pieces == nil {
		// Most objects have one piece, so the first is cut from a long array.
		if len(t.pieces) == 0 {
			n := min(len(t.ends), 1024)
			t.pieces, t.buffers = make([]pack.Piece, n), make([]graph.BufferID, n)
		}
		s.Pieces, s.buffers, t.pieces, t.buffers = t.pieces[:0:1], t.buffers[:0:1], t.pieces[1:], t.buffers[1:]
	}
	s.Pieces, s.buffers = append(s.Pieces, piece), append(s.buffers, l.buffer)
}

func sameLife(a, b *pack.Life) bool {
	return a.First == b.First && a.Last == b.Last && slices.Equal(a.Start, b.Start) && slices.Equal(a.End, b.End)
}

// keepForever gives a shape one piece, from dawn to dusk.
func (t *tracer) keepForever(s *shape, uses []use) {
	l := life{first: t.clocks.Dawn, last: t.clocks.Dusk, buffer: graph.NoBuffer}
	var largest int64
	for _, u := range uses {
		if u.Size > largest {
			largest, l.buffer = u.Size, u.Buffer
		}
	}
	t.close(s, spans.Run[life]{Hi: s.Size, Value: l})
}
