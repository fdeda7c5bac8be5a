package pack

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

// evictor shrinks a layout by taking out what is above a target, and putting it back at the cost of others.
//
// Placed objects never overlap. A homeless one goes where those in its way weigh least, and they become homeless in
// turn. An object gains weight each time that it is put back, so the hard ones come to stay and the trouble moves on
// to those that have a choice. With objects of one size this is graph colouring, and it finds the long chains of
// exchanges that bring each delay back to the address where it began.
type evictor struct {
	*model
	arcs    [][]arc
	random  *rand.Rand
	granule int64
	largest int64

	// offsets is the layout that is being brought under target, or nil. The homeless have -1.
	target   int64
	offsets  []int64
	homeless []int32
	weights  []int64

	edges        []int64
	moves, steps int64
}

const (
	// A target is this fraction of the gap below the best layout.
	evictorStride = 32
	// The largest object gains mostGain of weight a move, and the others in proportion.
	mostGain = 256
	// Weights fade by an eighth after fadeMoves for each object.
	fadeMoves = 4

	// An edge is an offset at which an object starts or stops being in the way. Below it are which of the two, and the object.
	edgeBits   = searchedBits + 1
	edgeStarts = 1 << searchedBits
	// maxEvicted is the size of layout up to which edges fit in a word.
	maxEvicted = 1 << (62 - edgeBits)
)

func newEvictor(m *model, arcs [][]arc) *evictor {
	e := &evictor{
		model: m, arcs: arcs, random: rand.New(rand.NewPCG(0, 3)), granule: m.granule(indices(len(m.objects))),
		weights: slices.Repeat([]int64{1}, len(m.objects)),
	}
	for i := range m.objects {
		e.largest = max(e.largest, m.objects[i].size)
	}
	return e
}

func (e *evictor) work(_ context.Context, now *standing, r round) {
	for e.steps < r.limit && r.wants(now) && now.best.size < maxEvicted {
		if e.offsets == nil || now.best.size <= e.target {
			if !e.begin(now) {
				return
			}
		}
		for len(e.homeless) > 0 && e.steps < r.limit {
			e.house(e.next())
		}
		if len(e.homeless) == 0 {
			now.offer(e.layoutOf(e.offsets))
			e.offsets = nil
		}
	}
}

// begin takes the top off the best layout, unless no smaller size is left to try.
func (e *evictor) begin(now *standing) bool {
	stride := (now.best.size - now.bound) / evictorStride
	e.target = max((now.best.size-1-stride)/e.granule, (now.bound+e.granule-1)/e.granule) * e.granule
	if e.offsets, e.homeless = nil, e.homeless[:0]; e.target >= now.best.size {
		return false
	}
	e.offsets = slices.Clone(now.best.offsets)
	e.steps += int64(len(e.offsets))
	for id, at := range e.offsets {
		if at+e.objects[id].size > e.target {
			e.evict(int32(id))
		}
	}
	return true
}

func (e *evictor) evict(id int32) { e.offsets[id], e.homeless = -1, append(e.homeless, id) }

// next takes the largest of the homeless, and of equals the heaviest.
func (e *evictor) next() int32 {
	best := e.random.IntN(len(e.homeless))
	for i, id := range e.homeless {
		if rival := e.homeless[best]; cmp.Or(cmp.Compare(e.objects[id].size, e.objects[rival].size), cmp.Compare(e.weights[id], e.weights[rival])) > 0 {
			best = i
		}
	}
	e.steps += int64(len(e.homeless))
	id := e.homeless[best]
	e.homeless = slices.Delete(e.homeless, best, best+1)
	return id
}

func (e *evictor) house(id int32) {
	at := e.lightest(id)
	e.offsets[id] = at
	e.weights[id] += 1 + e.objects[id].size*mostGain/e.largest
	for _, a := range e.arcs[id] {
		if other := e.offsets[a.to]; other >= 0 && a.lo < other-at && other-at < a.hi {
			e.evict(a.to)
		}
	}
	if e.moves++; e.moves%(fadeMoves*int64(len(e.weights))) == 0 {
		for i, weight := range e.weights {
			e.weights[i] -= weight / 8
		}
	}
}

// lightest returns an offset under the target at which the objects in the way weigh least. It is at one end of its
// stretch, so that what is left of a hole stays in one piece.
func (e *evictor) lightest(id int32) int64 {
	o := &e.objects[id]
	top := o.lower(e.target - o.size)
	if top/e.granule < int64(len(e.arcs[id])) && e.granule%o.align == 0 {
		return e.lightestGranule(id, top/e.granule+1)
	}
	var weight int64
	e.edges = append(e.edges[:0], (top+o.align)<<edgeBits)
	for _, a := range e.arcs[id] {
		other := e.offsets[a.to]
		from, to := o.raise(other-a.hi+1), o.raise(other-a.lo)
		if other < 0 || to <= max(from, o.phase) || from > top {
			continue
		}
		if from <= o.phase {
			weight += e.weights[a.to]
		} else {
			e.edges = append(e.edges, from<<edgeBits|edgeStarts|int64(a.to))
		}
		if to <= top {
			e.edges = append(e.edges, to<<edgeBits|int64(a.to))
		}
	}
	slices.Sort(e.edges)
	e.steps += 16 + int64(len(e.arcs[id])+5*len(e.edges))
	at, best := o.phase, lottery{least: unlimited}
	for _, edge := range e.edges {
		if next := edge >> edgeBits; next > at {
			best.enter(e.random, weight, at, next-o.align)
			at = next
		}
		if other := e.weights[edge&(edgeStarts-1)]; edge&edgeStarts != 0 {
			weight += other
		} else {
			weight -= other
		}
	}
	return best.ends[e.random.IntN(2)]
}

// lightestGranule is lightest without the sorting, for when there are few offsets to choose from.
func (e *evictor) lightestGranule(id int32, count int64) int64 {
	changes := append(e.edges[:0], make([]int64, count+1)...)
	for _, a := range e.arcs[id] {
		if other := e.offsets[a.to]; other >= 0 && other > a.lo {
			changes[min(max(other-a.hi+e.granule, 0)/e.granule, count)] += e.weights[a.to]
			changes[min((other-a.lo+e.granule-1)/e.granule, count)] -= e.weights[a.to]
		}
	}
	e.edges, e.steps = changes, e.steps+16+2*int64(len(e.arcs[id]))
	best := lottery{least: unlimited}
	var weight int64
	for from, to := int64(0), int64(1); from < count; to++ {
		if to == count || changes[to] != 0 {
			weight += changes[from]
			best.enter(e.random, weight, from*e.granule, (to-1)*e.granule)
			from = to
		}
	}
	return best.ends[e.random.IntN(2)]
}

// A lottery draws one of the lightest stretches of offsets.
type lottery struct {
	least int64
	ties  int
	ends  [2]int64
}

func (l *lottery) enter(random *rand.Rand, weight, first, last int64) {
	if weight < l.least {
		l.least, l.ties = weight, 0
	}
	if weight == l.least {
		if l.ties++; random.IntN(l.ties) == 0 {
			l.ends = [...]int64{first, last}
		}
	}
}
