package pack

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// plainFits tries every offset for each object from the ith on.
func plainFits(p *Problem, offsets []int64, i int, size int64) bool {
	if i == len(offsets) {
		return true
	}
	o := &p.Objects[i]
	for offsets[i] = o.Phase; offsets[i]+o.Size <= size; offsets[i] += o.Align {
		if clash(p, offsets[:i], i, offsets[i]) == 0 && plainFits(p, offsets, i+1, size) {
			return true
		}
	}
	return false
}

func TestRigidBoundIsNeverAboveTheOptimum(t *testing.T) {
	raised := 0
	eachSeed(t, 1500, func(r *rand.Rand) {
		form := randomShape(r, 1, 4)
		form.objects, form.pieces = 2+r.IntN(4), 2+r.IntN(3)
		p := randomProblem(r, form)
		loose, _ := Bound(p, Quick)
		m := newModel(p)
		bound := m.rigidBound(t.Context(), m.heaviest(t.Context(), m.busiest(), unlimited, Normal), loose, 2*loose, rigidSteps)
		if bound == loose {
			return
		}
		if raised++; plainFits(p, absent(p), 0, bound-1) {
			t.Errorf("the bound is %d, but the objects fit in less", bound)
		}
	})
	if raised < 100 {
		t.Errorf("the bound was raised in %d cases only", raised)
	}
}

func TestOrdererFindsTheOptimum(t *testing.T) {
	eachSeed(t, 400, func(r *rand.Rand) {
		form := randomShape(r, 1, 4)
		form.objects, form.pieces, form.alignBits = 2+r.IntN(3), 2+r.IntN(3), 0
		p := randomProblem(r, form)
		m := newModel(p)
		c := core{model: m, arcs: m.allArcs(new(int64(unlimited)))}
		size := c.ordered(0, 1000, new(int64(unlimited)))
		if !plainFits(p, absent(p), 0, size) || plainFits(p, absent(p), 0, size-1) {
			t.Errorf("%d is not the optimum", size)
		}
	})
}

func TestCheapestAssignmentAgreesWithEveryPermutation(t *testing.T) {
	var plain func(cost [][]int64, free []int) int64
	plain = func(cost [][]int64, free []int) int64 {
		least := int64(unlimited) * int64(min(len(free), 1))
		for k, column := range free {
			least = min(least, cost[0][column]+plain(cost[1:], slices.Delete(slices.Clone(free), k, k+1)))
		}
		return least
	}
	eachSeed(t, 300, func(r *rand.Rand) {
		cost := make([][]int64, 1+r.IntN(6))
		for i := range cost {
			for range cost {
				cost[i] = append(cost[i], r.Int64N(30)-10)
			}
		}
		if got, want := cheapestAssignment(cost), plain(cost, r.Perm(len(cost))); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	})
}

// Each filter keeps 24 B, and has 8 B of new samples above them for a moment. No neighbour can use that room.
func TestBoundCountsTheHolesOfAFilterBank(t *testing.T) {
	const filters = 40
	p := &Problem{Lanes: 1}
	for i := range int32(filters) {
		p.Objects = append(p.Objects, Object{Size: 32, Align: 1, Pieces: []Piece{{0, 24, interval(0, filters)}, {24, 8, interval(i, i)}}})
	}
	p.Objects = append(p.Objects, block(5, interval(0, filters)))
	s := solve(t, p, Options{Effort: Normal})
	if peak := checkPeak(t, p, s.Peak); peak != filters*24+8+5 || s.Size != filters*32+5 || s.LowerBound != s.Size {
		t.Errorf("the peak is %d, the bound %d and the size %d; want the last two to be %d", peak, s.LowerBound, s.Size, filters*32+5)
	}
}
