package pack

import (
	"math"
	"slices"
	"sort"
)

// model is a problem in the form that the methods work on. It is never written once built.
type model struct {
	source  *Problem
	objects []object
	pieces  []piece
	// lanes is 1 if first and last alone tell the order.
	lanes int
	// ends holds the lanes on which each piece is used, so that a comparison costs nothing for the others.
	ends []mark
	// byFirst lists the pieces in order of first use.
	byFirst []int32
}

type object struct {
	size, align, phase int64
	// The object's pieces are model.pieces[from:to].
	from, to int32
	// These span those of the pieces.
	first, last, horizon int32
}

type piece struct {
	offset, size int64
	first, last  int32
	// horizon is at least last, and the piece is before every piece whose first use is past it.
	horizon int32
	object  int32
	// model.ends[endFrom:endTo] and life are used only with several lanes.
	endFrom, endTo int32
	life           *Life
}

// mark is a count of steps on a lane.
type mark struct{ lane, count int32 }

func newModel(p *Problem) *model {
	count := 0
	for i := range p.Objects {
		count += len(p.Objects[i].Pieces)
	}
	m := &model{source: p, objects: make([]object, len(p.Objects)), pieces: make([]piece, 0, count), lanes: 1}
	lane, alone := onlyLane(p)
	if !alone {
		m.lanes = p.Lanes
		m.ends = make([]mark, 0, count)
	}
	for i := range p.Objects {
		from := &p.Objects[i]
		align := max(from.Align, 1)
		o := object{size: from.Size, align: align, phase: from.Phase & (align - 1), from: int32(len(m.pieces))}
		o.first = math.MaxInt32
		for j := range from.Pieces {
			c := &from.Pieces[j]
			if c.Size == 0 {
				continue
			}
			q := piece{offset: c.Offset, size: c.Size, first: c.First, last: c.Last, object: int32(i), life: &c.Life}
			if alone {
				q.first, q.last = c.Start[lane], c.End[lane]-1
			} else {
				q.endFrom, q.endTo = m.addEnds(c.End)
			}
			q.horizon = q.last
			o.first, o.last = min(o.first, q.first), max(o.last, q.last)
			m.pieces = append(m.pieces, q)
		}
		o.to = int32(len(m.pieces))
		m.objects[i] = o
	}
	m.byFirst = sortBy(indices(len(m.pieces)), func(i int32) int64 { return int64(m.pieces[i].first) })
	if !alone {
		m.findHorizons()
	}
	for i := range m.pieces {
		o := &m.objects[m.pieces[i].object]
		o.horizon = max(o.horizon, m.pieces[i].horizon)
	}
	return m
}

// part returns the model of some objects alone, numbered as they are listed.
func (m *model) part(objects []int32) *model {
	p := &Problem{Lanes: m.source.Lanes, Objects: make([]Object, len(objects))}
	for i, id := range objects {
		p.Objects[i] = m.source.Objects[id]
	}
	return newModel(p)
}

// onlyLane reports whether all uses are on one lane, as in a private memory, and which.
func onlyLane(p *Problem) (lane int, alone bool) {
	if p.Lanes <= 1 {
		return 0, true
	}
	lane = -1
	for i := range p.Objects {
		for j := range p.Objects[i].Pieces {
			for l, end := range p.Objects[i].Pieces[j].End {
				if end == 0 || l == lane {
					continue
				}
				if lane >= 0 {
					return 0, false
				}
				lane = l
			}
		}
	}
	return max(lane, 0), true
}

func (m *model) addEnds(clock []int32) (from, to int32) {
	from = int32(len(m.ends))
	for l, end := range clock {
		if end > 0 {
			m.ends = append(m.ends, mark{int32(l), end})
		}
	}
	return from, int32(len(m.ends))
}

// findHorizons finds for each piece the latest first use of a piece that does not wait for it.
func (m *model) findHorizons() {
	// Going back in time, each lane lists the pieces that know less of it than all later ones do.
	type record struct{ count, first int32 }
	records := make([][]record, m.lanes)
	least := slices.Repeat([]int32{math.MaxInt32}, m.lanes)
	for _, i := range slices.Backward(m.byFirst) {
		c := &m.pieces[i]
		for l, count := range c.life.Start {
			if count < least[l] {
				least[l] = count
				records[l] = append(records[l], record{count, c.first})
			}
		}
	}
	for i := range m.pieces {
		c := &m.pieces[i]
		ends := m.endsOf(c)
		for j, end := range ends {
			list := records[end.lane]
			if k := sort.Search(len(list), func(k int) bool { return list[k].count < end.count }); k < len(list) && list[k].first > c.horizon {
				c.horizon = list[k].first
				// The use that is awaited last goes first, where it settles most comparisons.
				ends[0], ends[j] = end, ends[0]
			}
		}
	}
}

func (m *model) endsOf(c *piece) []mark { return m.ends[c.endFrom:c.endTo] }

func (m *model) piecesOf(o int32) []piece { return m.pieces[m.objects[o].from:m.objects[o].to] }

// before is Life.Before, mostly without a look at the clocks.
func (m *model) before(a, b *piece) bool {
	return a.last < b.first && (a.horizon < b.first || m.unawaited(a, b) < 0)
}

func (m *model) excludes(a, b *piece) bool { return !m.before(a, b) && !m.before(b, a) }

// unawaited returns the index in ends of a use of a that b does not wait for, or -1.
func (m *model) unawaited(a, b *piece) int32 {
	start := b.life.Start
	for k := a.endFrom; k < a.endTo; k++ {
		if end := m.ends[k]; end.count > start[end.lane] {
			return k
		}
	}
	return -1
}

// raise returns the lowest offset, at or above the given one, that the object may have.
func (o *object) raise(at int64) int64 { return at + (o.phase-at)&(o.align-1) }

// lower returns the highest offset, at or below the given one, that is in the object's phase.
func (o *object) lower(at int64) int64 { return at - (at-o.phase)&(o.align-1) }

// granule returns a number that divides the size of every layout of some objects in which none can move down.
func (m *model) granule(objects []int32) int64 {
	var g, align int64
	for _, id := range objects {
		o := &m.objects[id]
		g, align = gcd(gcd(g, o.size), o.phase), max(align, o.align)
		for _, c := range m.piecesOf(id) {
			g = gcd(gcd(g, c.size), c.offset)
		}
	}
	if g%align != 0 {
		return gcd(g, align)
	}
	return g
}

func gcd(a, b int64) int64 {
	for a != 0 {
		a, b = b%a, a
	}
	return b
}

// layout is an offset for each object of a model.
type layout struct {
	offsets []int64
	size    int64
}

func (m *model) layoutOf(offsets []int64) layout {
	l := layout{offsets: offsets}
	for i, at := range offsets {
		l.size = max(l.size, at+m.objects[i].size)
	}
	return l
}
