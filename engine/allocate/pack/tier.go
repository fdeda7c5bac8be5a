package pack

import (
	"cmp"
	"slices"
)

// tier is objects of like size, in order of first use, with an index by time.
type tier struct {
	objects []int32
	// horizons[k] is the latest horizon in the kth block of objects.
	horizons []int32
	// granule is that of this tier and the larger ones together.
	granule int64
}

const (
	// tierRatio is how much larger one object of a tier may be than another.
	tierRatio = 4
	tierBlock = 32
)

// tiers sorts the objects into tiers, the largest first.
func (m *model) tiers() (tiers []tier) {
	all := m.largestOrder()
	for order := all; len(order) > 0; {
		n := 1
		for n < len(order) && m.objects[order[n]].size > m.objects[order[0]].size/tierRatio {
			n++
		}
		t := m.tierOf(order[:n])
		t.granule = m.granule(all[:len(all)-len(order)+n])
		tiers, order = append(tiers, t), order[n:]
	}
	return tiers
}

// tierOf sorts some objects by time, and indexes them.
func (m *model) tierOf(objects []int32) tier {
	t := tier{objects: sortBy(objects, func(id int32) int64 { return int64(m.objects[id].first) })}
	for block := range slices.Chunk(t.objects, tierBlock) {
		horizon := m.objects[block[0]].horizon
		for _, id := range block {
			horizon = max(horizon, m.objects[id].horizon)
		}
		t.horizons = append(t.horizons, horizon)
	}
	return t
}

// arc says that with this object at x, the other cannot be strictly between x+lo and x+hi.
type arc struct {
	lo, hi int64
	to     int32
	// weight is the nudger's.
	weight int32
}

// barring returns the arc between two pieces that exclude each other.
func barring(a, b *piece) arc {
	return arc{lo: a.offset - b.offset - b.size, hi: a.offset + a.size - b.offset, to: b.object}
}

// allArcs returns the arcs of every object, or nil if they take more than the steps, or are too many to keep.
func (m *model) allArcs(steps *int64) [][]arc {
	all, arcs := m.tierOf(indices(len(m.objects))), make([][]arc, len(m.objects))
	kept := 0
	for id := range arcs {
		arcs[id] = m.addArcs(nil, int32(id), &all, steps)
		if kept += len(arcs[id]); *steps < 0 || kept > maxKept {
			return nil
		}
	}
	return arcs
}

// addArcs appends the arcs from an object to a tier. It takes what that costs from steps, and if they are then
// negative, the list is incomplete.
func (m *model) addArcs(arcs []arc, id int32, t *tier, steps *int64) []arc {
	o := &m.objects[id]
	for k, horizon := range t.horizons {
		block := t.objects[k*tierBlock : min((k+1)*tierBlock, len(t.objects))]
		if m.objects[block[0]].first > o.horizon {
			break
		}
		if *steps--; horizon < o.first {
			continue
		}
		*steps -= tierBlock
		for _, other := range block {
			if b := &m.objects[other]; other != id && b.first <= o.horizon && o.first <= b.horizon {
				if *steps -= 2 + int64(o.to-o.from)*int64(b.to-b.from); *steps < 0 {
					return arcs
				}
				arcs = m.addArcsTo(arcs, id, other)
			}
		}
	}
	return arcs
}

// addArcsTo appends the fewest arcs that tell where one object bars another.
func (m *model) addArcsTo(arcs []arc, id, other int32) []arc {
	from, theirs := len(arcs), m.piecesOf(other)
	for i := m.objects[id].from; i < m.objects[id].to; i++ {
		a := &m.pieces[i]
		for j := range theirs {
			if b := &theirs[j]; m.excludes(a, b) {
				arcs = join(arcs, from, barring(a, b))
			}
		}
	}
	if found := arcs[from:]; len(found) > 1 {
		slices.SortFunc(found, func(a, b arc) int { return cmp.Compare(a.lo, b.lo) })
		arcs = arcs[:from]
		for _, a := range found {
			arcs = join(arcs, from, a)
		}
	}
	return arcs
}

// join appends an arc, and absorbs into it those at the end of arcs[from:] that it overlaps.
func join(arcs []arc, from int, a arc) []arc {
	for k := len(arcs) - 1; k >= from && a.lo < arcs[k].hi && arcs[k].lo < a.hi; k-- {
		a.lo, a.hi, arcs = min(a.lo, arcs[k].lo), max(a.hi, arcs[k].hi), arcs[:k]
	}
	return append(arcs, a)
}
