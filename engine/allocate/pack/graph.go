package pack

import (
	"cmp"
	"math"
	"slices"
)

// graph is the explicit exclusion graph of a problem that is small enough to have one. It is never written once built.
type graph struct {
	*model
	arcs [][]arc
	// sections are cliques, in order of time. Together they hold every piece.
	sections []section
	// within lists the sections that each object has a piece in, in rising order.
	within [][]share
	// kin is the first of the objects that can trade places with each one when they are stacked.
	// twin links, in a ring, those of them that have one size, and so can trade places anywhere.
	kin, twin []int32
	// solid says that every piece fills its object.
	solid bool
	// grown is the steps spent on growing sections.
	grown int64
}

type section struct {
	slices []slice
	weight int64
}

// slice is a piece in a section.
type slice struct {
	offset, size int64
	object       int32
}

// share is the size that an object has in a section.
type share struct {
	size    int64
	section int32
}

const (
	// A graph is built for at most maxPairs pairs of pieces that may exclude each other, and maxSearched objects.
	maxPairs     = 1 << 20
	maxSearched  = 1 << searchedBits
	searchedBits = 13
	// growSteps is the work allowed for growing sections.
	growSteps = 16 << 20
)

// newGraph returns nil if the problem is too large.
func newGraph(m *model, peak clique) *graph {
	if len(m.objects) > maxSearched {
		return nil
	}
	excluded := m.exclusions()
	if excluded == nil {
		return nil
	}
	g := &graph{model: m, solid: true}
	for i := range m.objects {
		pieces := m.piecesOf(int32(i))
		g.solid = g.solid && len(pieces) > 0 && !slices.ContainsFunc(pieces, func(c piece) bool { return c.size < m.objects[i].size })
	}
	g.findArcs(excluded)
	g.findSections(excluded, peak)
	g.findKin()
	return g
}

// exclusions lists for each piece those that exclude it, or returns nil if there may be too many.
func (m *model) exclusions() [][]int32 {
	byHorizon := sortBy(indices(len(m.pieces)), func(i int32) int64 { return int64(m.pieces[i].horizon) })
	pairs, over := 0, 0
	for begun, i := range m.byFirst {
		for m.pieces[byHorizon[over]].horizon < m.pieces[i].first {
			over++
		}
		if pairs += begun - over; pairs > maxPairs {
			return nil
		}
	}
	excluded := make([][]int32, len(m.pieces))
	var open []int32
	for _, i := range m.byFirst {
		c := &m.pieces[i]
		open = slices.DeleteFunc(open, func(j int32) bool { return m.pieces[j].horizon < c.first })
		for _, j := range open {
			if !m.before(&m.pieces[j], c) {
				excluded[i], excluded[j] = append(excluded[i], j), append(excluded[j], i)
			}
		}
		open = append(open, i)
	}
	return excluded
}

func (g *graph) findArcs(excluded [][]int32) {
	g.arcs = make([][]arc, len(g.objects))
	var all []arc
	for id, o := range g.objects {
		all = all[:0]
		for i := o.from; i < o.to; i++ {
			a := &g.pieces[i]
			for _, j := range excluded[i] {
				if b := &g.pieces[j]; b.object != a.object {
					all = append(all, barring(a, b))
				}
			}
		}
		slices.SortFunc(all, func(a, b arc) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.lo, b.lo)) })
		joined := all[:0]
		for _, a := range all {
			if k := len(joined) - 1; k >= 0 && joined[k].to == a.to && a.lo < joined[k].hi {
				joined[k].hi = max(joined[k].hi, a.hi)
			} else {
				joined = append(joined, a)
			}
		}
		g.arcs[id] = slices.Clone(joined)
	}
}

// findSections takes the pieces that are live at each local peak of the sequence. With one lane these are all the
// maximal cliques. With more, each is grown by what else excludes all its members.
func (g *graph) findSections(excluded [][]int32, peak clique) {
	g.within = make([][]share, len(g.objects))
	peakAt := int32(math.MinInt32)
	for _, i := range peak.pieces {
		peakAt = max(peakAt, g.pieces[i].first)
	}
	var live []int32
	ends := int32(math.MaxInt32)
	for k, i := range g.byFirst {
		live, ends = append(live, i), min(ends, g.pieces[i].last)
		next := int32(math.MaxInt32)
		if k+1 < len(g.byFirst) {
			next = g.pieces[g.byFirst[k+1]].first
		}
		if g.lanes > 1 && g.pieces[i].first == peakAt && next > peakAt {
			g.addSection(peak.pieces)
		}
		if next <= ends {
			continue
		}
		if g.lanes > 1 && g.grown < growSteps {
			g.addSection(g.grow(live, excluded[i]))
		} else {
			g.addSection(live)
		}
		live, ends = slices.DeleteFunc(live, func(j int32) bool { return g.pieces[j].last < next }), math.MaxInt32
		for _, j := range live {
			ends = min(ends, g.pieces[j].last)
		}
	}
}

// grow returns a clique with the largest of the candidates added that can be. The clique's last piece began last.
func (g *graph) grow(clique, candidates []int32) []int32 {
	now := g.pieces[clique[len(clique)-1]].first
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(i int32) bool { return g.pieces[i].first <= now && now <= g.pieces[i].last })
	grown := slices.Clone(clique)
	for _, i := range sortBy(candidates, func(i int32) int64 { return -g.pieces[i].size }) {
		k := len(grown) - 1
		for k >= 0 && g.excludes(&g.pieces[i], &g.pieces[grown[k]]) {
			k--
		}
		if g.grown += 4 * int64(len(grown)-k); k < 0 {
			grown = append(grown, i)
		}
	}
	return grown
}

func (g *graph) addSection(pieces []int32) {
	id := int32(len(g.sections))
	s := section{slices: make([]slice, len(pieces))}
	for k, i := range pieces {
		c := &g.pieces[i]
		s.slices[k] = slice{c.offset, c.size, c.object}
		s.weight += c.size
		if shares := g.within[c.object]; len(shares) > 0 && shares[len(shares)-1].section == id {
			shares[len(shares)-1].size += c.size
		} else {
			g.within[c.object] = append(shares, share{c.size, id})
		}
	}
	g.sections = append(g.sections, s)
}

// findKin groups the solid objects that exclude each other and the same others, and need no padding between them.
func (g *graph) findKin() {
	type family struct {
		align, phase int64
		// neighbours is a hash of the object and those that it excludes.
		neighbours uint64
	}
	type kind struct {
		family
		size int64
	}
	g.kin, g.twin = indices(len(g.objects)), indices(len(g.objects))
	if !g.solid {
		return
	}
	families, kinds := map[family]int32{}, map[kind]int32{}
	for id, o := range g.objects {
		f := family{o.align, o.phase, mix(uint64(id) + 1)}
		for _, a := range g.arcs[id] {
			f.neighbours += mix(uint64(a.to) + 1)
		}
		if other, ok := kinds[kind{f, o.size}]; ok {
			g.twin[id], g.twin[other] = g.twin[other], int32(id)
		}
		kinds[kind{f, o.size}] = int32(id)
		if o.size%o.align == 0 {
			if first, ok := families[f]; ok {
				g.kin[id] = first
			}
			families[f] = g.kin[id]
		}
	}
}
