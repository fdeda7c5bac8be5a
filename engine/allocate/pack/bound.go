package pack

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

// clique is a set of pieces that exclude each other, and so need the sum of their sizes.
type clique struct {
	pieces []int32
	weight int64
}

// busiest returns the heaviest set of pieces that are live at one point of the sequence.
// With one lane no clique is heavier.
func (m *model) busiest() clique {
	byLast := sortBy(indices(len(m.pieces)), func(i int32) int64 { return int64(m.pieces[i].last) })
	var best clique
	var load int64
	var when int32
	for _, i := range m.byFirst {
		c := &m.pieces[i]
		for ; m.pieces[byLast[0]].last < c.first; byLast = byLast[1:] {
			load -= m.pieces[byLast[0]].size
		}
		if load += c.size; load > best.weight {
			best.weight, when = load, c.first
		}
	}
	for i := range m.pieces {
		if c := &m.pieces[i]; c.first <= when && when <= c.last {
			best.pieces = append(best.pieces, int32(i))
		}
	}
	return best
}

// window is a set of pieces, in order of first use, in which no clique is heavier than limit.
type window struct {
	pieces []int32
	limit  int64
}

// leastWindow is how many pieces a window adds at least to those that it shares with the one before.
const leastWindow = 256

// windows cuts the sequence so that each clique lies in one window. When the last piece of a clique begins, no
// other is past its horizon. So windows overlap only by such pieces, and together are at most twice the problem.
func (m *model) windows() []window {
	byHorizon := sortBy(indices(len(m.pieces)), func(i int32) int64 { return int64(m.pieces[i].horizon) })
	var all []window
	var now window
	var load int64
	shared := 0
	for _, i := range m.byFirst {
		c := &m.pieces[i]
		for ; m.pieces[byHorizon[0]].horizon < c.first; byHorizon = byHorizon[1:] {
			load -= m.pieces[byHorizon[0]].size
		}
		if len(now.pieces) >= shared+max(shared, leastWindow) {
			all = append(all, now)
			now = window{pieces: slices.DeleteFunc(slices.Clone(now.pieces), func(j int32) bool { return m.pieces[j].horizon < c.first })}
			shared = len(now.pieces)
		}
		load += c.size
		now.pieces, now.limit = append(now.pieces, i), max(now.limit, load)
	}
	return append(all, now)
}

// heaviest improves on the busiest point until it has a heaviest clique, one that weighs enough, or no steps left.
// The most promising windows come first.
func (m *model) heaviest(ctx context.Context, best clique, enough int64, effort Effort) clique {
	if m.lanes == 1 || best.weight >= enough {
		return best
	}
	n := network{model: m, limit: 32<<20 + int64(len(m.pieces))*int64(192+2*m.lanes)}
	if effort == Quick {
		n.limit /= 8
	}
	windows := m.windows()
	// Of equal limits the later window is the better guess: it holds all that the earlier ones led up to.
	slices.Reverse(windows)
	slices.SortStableFunc(windows, func(a, b window) int { return cmp.Compare(b.limit, a.limit) })
	for _, w := range windows {
		if best.weight >= min(w.limit, enough) || n.steps > n.limit || ctx.Err() != nil {
			break
		}
		if found := n.heaviest(w.pieces, best.weight); found.weight > best.weight {
			best = found
		}
	}
	slices.Sort(best.pieces)
	return best
}

// boundFrom returns the size that a clique and the objects themselves prove.
func (m *model) boundFrom(peak clique) int64 {
	bound := peak.weight
	var aligns uint64
	for i := range m.objects {
		o := &m.objects[i]
		bound, aligns = max(bound, o.phase+o.size), aligns|uint64(o.align)
	}
	for aligns &^= 1; aligns != 0; aligns &= aligns - 1 {
		bound = max(bound, m.padded(peak, 1<<bits.TrailingZeros64(aligns)))
	}
	return bound
}

// padded bounds the pieces of a clique that begin on a boundary: no two share a block, so all but the top one take
// whole blocks.
func (m *model) padded(peak clique, block int64) int64 {
	var sum, most int64
	for _, i := range peak.pieces {
		c := &m.pieces[i]
		if o := &m.objects[c.object]; o.align >= block && (o.phase+c.offset)&(block-1) == 0 {
			padding := -c.size & (block - 1)
			sum, most = sum+c.size+padding, max(most, padding)
		}
	}
	return sum - most
}

// names returns the pieces of a clique as the problem numbers them.
func (m *model) names(p *Problem, peak clique) []PieceID {
	ids := make([]PieceID, len(peak.pieces))
	at := PieceID{Object: -1}
	for k, i := range peak.pieces {
		c := &m.pieces[i]
		if c.object != at.Object {
			at = PieceID{Object: c.object}
		}
		// The model leaves out pieces of no size.
		for &p.Objects[at.Object].Pieces[at.Piece].Life != c.life {
			at.Piece++
		}
		ids[k] = at
	}
	return ids
}
