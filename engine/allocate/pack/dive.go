package pack

import (
	"math"
	"slices"
)

// diver searches depth first for a layout within a target size.
//
// If a layout exists, so does one in which no object can move down. There each object rests on the bottom or on
// another, so the search never tries offsets. It keeps a floor for each object, takes one whose floor is no higher
// than any neighbour's, and has two cases: it is at its floor, and raises its neighbours' floors to its top; or it
// is not, and then it is lifted to the lowest top that a neighbour can still have, where it floats until one is
// put under it. A case fails when what is left of a section no longer fits above its lowest floor. These ideas are
// MiniMalloc's (Moffitt, ASPLOS 2023).
//
// Three more make it fast. It works on the section with the fewest ways to go on, and weighs in past failures. It
// traces each failure to the placements that caused it, and goes back to the last of those, past any in other
// parts of the schedule. And it starts again often, in another order.
//
// For solid objects the search is complete, so a failure that no placement caused proves that there is no layout.
// For others it is a heuristic.
type diver struct {
	*graph
	target int64
	states []state
	// left is the size in each section that is not placed, and witness the slice that last showed it to fit.
	left    []int64
	witness []int32

	trail  []change
	placed []placement
	// reasons holds the sets that the lifts on the trail refer to, each as long as blame.
	reasons []uint64
	// blame is a set of objects whose placements together cause the failure at hand.
	blame []uint64
	// trace numbers the failure, so that no change is traced twice.
	trace int64

	chooser
	// patience is how many more failures the dive may meet.
	patience int
	steps    int64
}

type state struct {
	// floor is the object's offset once it is placed. Until then it cannot be lower.
	floor int64
	// rest is where the object would fit. It floats if that is below its floor.
	rest int64
	// latest is the index in the trail of the last change, or -1.
	latest int32
	placed bool
}

// change is a rise of an object's floor.
type change struct {
	was    state
	object int32
	// A push is by a placed object, which the object could not be under as its floor was at least over.
	// A lift has by -1, and over is the index of its set in reasons.
	by     int32
	over   int64
	traced int64
}

// placement is a choice, and the lengths of the trail and the reasons before it.
type placement struct {
	object         int32
	trail, reasons int
}

type outcome uint8

const (
	// paused means out of steps, and abandoned out of patience.
	paused outcome = iota
	abandoned
	found
	exhausted
)

func newDiver(g *graph, seed uint64) *diver {
	return &diver{
		graph: g, states: make([]state, len(g.objects)), blame: make([]uint64, (len(g.objects)+63)/64),
		left: make([]int64, len(g.sections)), witness: make([]int32, len(g.sections)),
		chooser: newChooser(g, seed),
	}
}

// restart empties the memory. Each object must fit the target by itself.
func (d *diver) restart(target int64, patience int) {
	d.target, d.patience = target, patience
	d.trail, d.placed, d.reasons, d.lowest = d.trail[:0], d.placed[:0], d.reasons[:0], d.lowest[:0]
	for i, o := range d.objects {
		d.states[i] = state{floor: o.phase, rest: o.phase, latest: -1}
	}
	for i := range d.sections {
		d.left[i] = d.sections[i].weight
	}
	d.shuffle()
}

// dive goes on until the steps reach a limit.
func (d *diver) dive(limit int64) outcome {
	for len(d.placed) < len(d.states) {
		if d.steps >= limit {
			return paused
		}
		for ok := d.advance(d.choose()); !ok; {
			id := d.retreat()
			if id < 0 {
				return exhausted
			}
			if d.patience--; d.patience < 0 {
				return abandoned
			}
			ok = d.refute(id)
		}
	}
	return found
}

func (d *diver) offsets() []int64 {
	offsets := make([]int64, len(d.states))
	for i := range offsets {
		offsets[i] = d.states[i].floor
	}
	return offsets
}

// advance places an object, unless it floats or is in a placed one's way. Like all that follow, it reports whether
// the target can still be met, and if not leaves the cause in blame.
func (d *diver) advance(id int32) bool {
	s := &d.states[id]
	if !d.solid {
		// A placed object may have a piece high above its offset, which was not in the way until now.
		d.steps += int64(len(d.arcs[id]))
		for _, a := range d.arcs[id] {
			if other := &d.states[a.to]; other.placed && other.floor-a.hi < s.floor && s.floor < other.floor-a.lo {
				return d.push(id, a.to, other.floor-a.hi+1, other.floor-a.lo) && d.check(d.span(id))
			}
		}
	}
	if s.rest < s.floor {
		d.clearBlame()
		return d.lift(id)
	}
	if s.latest >= 0 {
		// Kin can be stacked in any order, so only falling sizes are tried.
		if under := d.trail[s.latest].by; d.kin[under] == d.kin[id] && d.objects[under].size < d.objects[id].size {
			d.clearBlame()
			d.blamePlacement(under)
			return d.lift(id)
		}
	}
	d.placed = append(d.placed, placement{id, len(d.trail), len(d.reasons)})
	s.placed = true
	for _, in := range d.within[id] {
		d.left[in.section] -= in.size
	}
	d.steps += int64(len(d.within[id]) + 2*len(d.arcs[id]))
	from, to := d.span(id)
	for _, a := range d.arcs[id] {
		other, top := &d.states[a.to], s.floor+a.hi
		if other.placed || other.floor <= s.floor+a.lo || other.rest >= top || other.floor > d.objects[a.to].raise(top) {
			continue
		}
		if !d.push(a.to, id, s.floor+a.lo+1, top) {
			return false
		}
		lo, hi := d.span(a.to)
		from, to = min(from, lo), max(to, hi)
	}
	return d.check(from, to)
}

// span returns the range of sections that an object has pieces in.
func (g *graph) span(id int32) (from, to int32) {
	shares := g.within[id]
	if len(shares) == 0 {
		return math.MaxInt32, 0
	}
	return shares[0].section, shares[len(shares)-1].section + 1
}

// push raises an object onto a placed one.
func (d *diver) push(id, by int32, over, top int64) bool {
	top = d.objects[id].raise(top)
	return d.rise(change{object: id, by: by, over: over}, top, top)
}

func (d *diver) rise(c change, floor, rest int64) bool {
	d.steps += 4
	c.was = d.states[c.object]
	d.states[c.object] = state{floor: floor, rest: rest, latest: int32(len(d.trail))}
	d.trail = append(d.trail, c)
	if most := d.target - d.objects[c.object].size; floor > most {
		d.clearBlame()
		d.blameFloor(c.object, most+1)
		return false
	}
	return true
}

// refute lifts an object that cannot be at its floor, for the reason in blame, and its twins with it.
func (d *diver) refute(id int32) bool {
	floor := d.states[id].floor
	d.trace++
	if !d.lift(id) {
		return false
	}
	for twin := d.twin[id]; twin != id; twin = d.twin[twin] {
		if s := &d.states[twin]; !s.placed && s.floor == floor && !d.lift(twin) {
			return false
		}
	}
	return true
}

// lift raises an object that is not at its floor, for the reason in blame, to the lowest top of a neighbour.
func (d *diver) lift(id int32) bool {
	s, arcs := d.states[id], d.arcs[id]
	d.steps += 3 * int64(len(arcs))
	d.blameFloor(id, s.floor)
	top, covered := int64(unlimited), false
	for _, a := range arcs {
		other := &d.states[a.to]
		if other.placed {
			d.blamePlacement(a.to)
		}
		if other.floor-a.lo > s.floor && (!other.placed || !d.solid) {
			top, covered = min(top, other.floor-a.lo), covered || !other.placed && other.floor < s.rest+a.hi
		}
	}
	for _, a := range arcs {
		switch {
		case d.states[a.to].placed:
		case covered:
			d.blameFloor(a.to, top+a.lo)
		default:
			d.blameFloor(a.to, s.rest+a.hi)
		}
	}
	if !covered {
		// Nothing else can use the room at rest, so the object could move down into it.
		return false
	}
	at := len(d.reasons)
	d.reasons = append(d.reasons, d.blame...)
	return d.rise(change{object: id, by: -1, over: int64(at)}, d.objects[id].raise(top), s.rest) && d.check(d.span(id))
}

// check tests that what is left of each section fits above its lowest floor.
func (d *diver) check(from, to int32) bool {
	for i := from; i < to; i++ {
		if d.steps++; d.left[i] == 0 {
			continue
		}
		members, most := d.sections[i].slices, d.target-d.left[i]
		low := func(c slice) bool { s := &d.states[c.object]; return !s.placed && s.floor+c.offset <= most }
		if low(members[d.witness[i]]) {
			continue
		}
		if k := slices.IndexFunc(members, low); k >= 0 {
			d.steps += int64(k)
			d.witness[i] = int32(k)
			continue
		}
		d.clearBlame()
		d.steps += 2 * int64(len(members))
		for _, c := range members {
			if !d.states[c.object].placed {
				d.blameFloor(c.object, most+1-c.offset)
			}
		}
		d.heat[i]++
		return false
	}
	return true
}

// clearBlame starts a new trace.
func (d *diver) clearBlame() {
	clear(d.blame)
	d.trace++
}

func (d *diver) blamePlacement(id int32) { d.blame[id>>6] |= 1 << (id & 63) }

// blameFloor blames the placements that keep an object at or above a floor.
func (d *diver) blameFloor(id int32, floor int64) {
	for k := d.states[id].latest; k >= 0 && floor > d.objects[id].phase; {
		c := &d.trail[k]
		d.steps++
		if k = c.was.latest; c.was.floor >= floor {
			continue
		}
		if c.traced == d.trace {
			return
		}
		if c.traced = d.trace; c.by < 0 {
			for w, set := range d.reasons[c.over:][:len(d.blame)] {
				d.blame[w] |= set
			}
			d.steps += int64(len(d.blame) / 2)
			return
		}
		d.blamePlacement(c.by)
		floor = c.over
	}
}

// retreat undoes placements up to the last that is blamed, and returns its object, or -1 if none is.
func (d *diver) retreat() int32 {
	d.lowest = d.lowest[:0]
	for len(d.placed) > 0 {
		p := d.placed[len(d.placed)-1]
		for _, c := range slices.Backward(d.trail[p.trail:]) {
			d.states[c.object] = c.was
		}
		for _, in := range d.within[p.object] {
			d.left[in.section] += in.size
		}
		d.steps += int64(len(d.trail) - p.trail + len(d.within[p.object]))
		d.placed, d.trail, d.reasons = d.placed[:len(d.placed)-1], d.trail[:p.trail], d.reasons[:p.reasons]
		d.states[p.object].placed = false
		if word, bit := &d.blame[p.object>>6], uint64(1)<<(p.object&63); *word&bit != 0 {
			*word &^= bit
			return p.object
		}
	}
	return -1
}
