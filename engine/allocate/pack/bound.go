package pack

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

// boundFrom returns the size that a clique and the objects themselves prove.
func (m *model) boundFrom(peak clique) int64 {
	bound := peak.weight
	for i := range m.objects {
		bound = max(bound, m.objects[i].phase+m.objects[i].size)
	}
	return bound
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
