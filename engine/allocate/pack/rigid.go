package pack

import (
	"cmp"
	"context"
	"slices"
)

// A clique lets every piece go where it likes, but the pieces of an object move together. So a hole in one object may
// suit no other, and the memory be larger than any clique. To prove that, a few large objects are taken as a core.
//
// The filler is the rest of the peak, as far as it excludes every piece that the core keeps. Cut the filler's addresses
// out of any layout, and what is left is a layout of the core, since each of its objects is one stretch without filler:
//
//	[ filler ][ a    ][ filler ][ b  ]      ->      [ a    ][ b  ]
//
// So a layout takes at least the filler's weight, and the least that the core takes on its own.

// A core is objects without gaps between their pieces, and the weight of its filler.
type core struct {
	*model
	arcs   [][]arc
	peak   clique
	filler int64
}

const (
	// rigidSteps is the least that the cores of a problem may cost.
	rigidSteps = 8 << 20
	// maxRigid is the size of layout up to which the sums of an assignment fit in a word.
	maxRigid = 1 << 44
)

// rigidBound raises a bound, and stops once it is enough or the steps are spent.
func (m *model) rigidBound(ctx context.Context, peak clique, bound, enough, steps int64) int64 {
	if enough > maxRigid {
		return bound
	}
	order := m.largestOrder()
	var pieces []int32
	taken, hollow := make([]bool, len(m.objects)), false
	for k, next := 0, 2; k < min(len(order), maxChained) && bound < enough && steps > 0 && ctx.Err() == nil; k++ {
		o := &m.objects[order[k]]
		for i := o.from; i < o.to; i++ {
			pieces, hollow = append(pieces, i), hollow || m.pieces[i].size < o.size
		}
		taken[order[k]] = true
		// A core is tried when it has grown by half, or where the sizes drop. Solid objects are left to the prober.
		if k+1 < min(next, len(order)) && m.objects[order[k+1]].size > o.size/2 || !hollow {
			continue
		}
		next = k + 2 + k/2
		filler := slices.DeleteFunc(slices.Clone(peak.pieces), func(i int32) bool { return taken[m.pieces[i].object] })
		for _, kept := range m.keepings(pieces, filler, enough-bound, &steps) {
			if c := m.core(ctx, kept, filler, &steps); c != nil {
				bound = max(bound, c.filler+c.chained())
				bound = max(bound, c.filler+c.ordered(bound-c.filler, enough-c.filler, &steps))
			}
		}
	}
	return bound
}

// keepings returns more and more of some pieces, as long as none loses much more of the filler than the gap.
func (m *model) keepings(pieces, filler []int32, gap int64, steps *int64) (all [][]int32) {
	if *steps -= int64(len(pieces)) * int64(1+len(filler)); *steps < 0 {
		return nil
	}
	losses := make([]int64, len(pieces))
	for k, i := range pieces {
		for _, j := range filler {
			if !m.excludes(&m.pieces[i], &m.pieces[j]) {
				losses[k] += m.pieces[j].size
			}
		}
	}
	had := 0
	for _, most := range []int64{0, gap / 16, gap / 4, gap / 2, gap, 2 * gap} {
		var kept []int32
		for k, i := range pieces {
			if losses[k] <= most {
				kept = append(kept, i)
			}
		}
		if len(kept) > had {
			all, had = append(all, kept), len(kept)
		}
	}
	return all
}

// core returns nil if the steps run out.
func (m *model) core(ctx context.Context, kept, filler []int32, steps *int64) *core {
	if *steps -= int64(len(kept)) * int64(64+len(filler)); *steps < 0 {
		return nil
	}
	c := &core{model: newModel(m.stretches(kept))}
	if c.arcs = c.allArcs(steps); c.arcs == nil {
		return nil
	}
	c.peak = c.heaviest(ctx, c.busiest(), unlimited, Quick)
	for _, j := range filler {
		if !slices.ContainsFunc(kept, func(i int32) bool { return !m.excludes(&m.pieces[i], &m.pieces[j]) }) {
			c.filler += m.pieces[j].size
		}
	}
	return c
}

// stretches makes an object of each range that some pieces cover without a gap. It sorts the pieces.
func (m *model) stretches(pieces []int32) *Problem {
	slices.SortStableFunc(pieces, func(i, j int32) int {
		return cmp.Or(cmp.Compare(m.pieces[i].object, m.pieces[j].object), cmp.Compare(m.pieces[i].offset, m.pieces[j].offset))
	})
	p := &Problem{Lanes: m.source.Lanes}
	var first *piece
	var o *Object
	for _, i := range pieces {
		c := &m.pieces[i]
		if first == nil || c.object != first.object || c.offset > first.offset+o.Size {
			p.Objects = append(p.Objects, Object{Align: 1})
			first, o = c, &p.Objects[len(p.Objects)-1]
		}
		o.Pieces = append(o.Pieces, Piece{Offset: c.offset - first.offset, Size: c.size, Life: *c.life})
		o.Size = max(o.Size, c.offset+c.size-first.offset)
	}
	return p
}
