package pack

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// plainAntichain is the weight of a heaviest antichain, by augmenting paths over the whole order, a byte at a time.
func plainAntichain(p *Problem) (weight int64) {
	var bytes []*Piece
	for i := range p.Objects {
		for j := range p.Objects[i].Pieces {
			for c, k := &p.Objects[i].Pieces[j], int64(0); k < c.Size; k++ {
				bytes = append(bytes, c)
			}
		}
	}
	taker := make([]int, len(bytes))
	var take func(b int, seen []bool) bool
	take = func(b int, seen []bool) bool {
		for a := range bytes {
			if taker[a] == 0 && bytes[a].Before(&bytes[b].Life) {
				taker[a] = b + 1
				return true
			}
		}
		for a := len(bytes) - 1; a >= 0; a-- {
			if !seen[a] && bytes[a].Before(&bytes[b].Life) {
				if seen[a] = true; take(taker[a]-1, seen) {
					taker[a] = b + 1
					return true
				}
			}
		}
		return false
	}
	for b := range bytes {
		if !take(b, make([]bool, len(bytes))) {
			weight++
		}
	}
	return weight
}

func TestPeakIsAHeaviestAntichain(t *testing.T) {
	check := func(p *Problem) {
		_, peak := Bound(p, Normal)
		if got, want := checkPeak(t, p, peak), plainAntichain(p); got != want {
			t.Errorf("the peak weighs %d, want %d", got, want)
		}
	}
	eachSeed(t, 200, func(r *rand.Rand) { check(randomProblem(r, randomShape(r, 40, 6))) })
	// These have several windows, and some have many lanes.
	eachSeed(t, 4, func(r *rand.Rand) {
		check(randomProblem(r, shape{objects: 400, lanes: 2 << r.IntN(7), pieces: 1, size: 2}))
	})
}

func TestPeakIsAnAntichainWhenStepsRunOut(t *testing.T) {
	eachSeed(t, 200, func(r *rand.Rand) {
		p := randomProblem(r, shape{objects: 60, lanes: 5, pieces: 2, size: 50})
		m := newModel(p)
		if m.lanes == 1 {
			return
		}
		n := network{model: m, limit: r.Int64N(10000)}
		found := n.heaviest(m.byFirst, 0)
		slices.Sort(found.pieces)
		if got := checkPeak(t, p, m.names(p, found)); got != found.weight {
			t.Errorf("the peak weighs %d, but claims %d", got, found.weight)
		}
	})
}

func TestBoundCountsPadding(t *testing.T) {
	p := &Problem{Lanes: 1}
	for _, size := range []int64{3, 9, 6} {
		o := block(size, interval(0, 0))
		o.Align = 8
		p.Objects = append(p.Objects, o)
	}
	if got, _ := Bound(p, Normal); got != 8+8+9 {
		t.Errorf("the bound is %d, want 25", got)
	}
}
