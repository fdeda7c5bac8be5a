package pack

import (
	"flag"
	"math/rand/v2"
	"testing"
)

// The functions here are the slow and plain versions that the package is checked against. They use Life.Before alone.

var rounds = flag.Int("rounds", 1, "multiply the number of random cases")

// eachSeed runs a property on seeded random sources, and names the seed of the first failure.
func eachSeed(t *testing.T, count int, property func(r *rand.Rand)) {
	t.Helper()
	for seed := range count * *rounds {
		if property(rand.New(rand.NewPCG(uint64(seed), 0))); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func unordered(a, b *Piece) bool { return !a.Before(&b.Life) && !b.Before(&a.Life) }

func collide(a *Piece, atA int64, b *Piece, atB int64) bool {
	return atA+a.Offset < atB+b.Offset+b.Size && atB+b.Offset < atA+a.Offset+a.Size && unordered(a, b)
}

// clash returns how far object i must at least move up to clear the others, which have offset -1 if absent.
func clash(p *Problem, offsets []int64, i int, at int64) int64 {
	for j, other := range offsets {
		if j == i || other < 0 || other >= at+p.Objects[i].Size || at >= other+p.Objects[j].Size {
			continue
		}
		for x := range p.Objects[i].Pieces {
			for y := range p.Objects[j].Pieces {
				if a, b := &p.Objects[i].Pieces[x], &p.Objects[j].Pieces[y]; collide(a, at, b, other) {
					return other + b.Offset + b.Size - at - a.Offset
				}
			}
		}
	}
	return 0
}

func absent(p *Problem) []int64 {
	offsets := make([]int64, len(p.Objects))
	for i := range offsets {
		offsets[i] = -1
	}
	return offsets
}

func plainLowest(p *Problem, offsets []int64, i int) int64 {
	o := &p.Objects[i]
	for at := o.Phase; ; {
		push := clash(p, offsets, i, at)
		if push == 0 {
			return at
		}
		at += (push + o.Align - 1) / o.Align * o.Align
	}
}

func plainFirstFit(p *Problem, order []int32, capacity int64) []int64 {
	offsets := absent(p)
	for _, i := range order {
		if at := plainLowest(p, offsets, int(i)); at+p.Objects[i].Size <= capacity {
			offsets[i] = at
		}
	}
	return offsets
}

// checkSolution checks everything that a solution claims, but for the bound being below the optimum.
func checkSolution(t testing.TB, p *Problem, s Solution) {
	t.Helper()
	var size int64
	for i, o := range p.Objects {
		at := s.Offsets[i]
		if at < 0 || at%o.Align != o.Phase {
			t.Errorf("object %d is at %d, want %d modulo %d", i, at, o.Phase, o.Align)
		}
		if clash(p, s.Offsets[:i], i, at) != 0 {
			t.Errorf("object %d at %d collides with another", i, at)
			return
		}
		size = max(size, at+o.Size)
	}
	if s.Size != size || s.LowerBound > size {
		t.Errorf("size %d and bound %d, but the objects end at %d", s.Size, s.LowerBound, size)
	}
	if weight := checkPeak(t, p, s.Peak); weight > s.LowerBound {
		t.Errorf("the peak weighs %d, more than the bound %d", weight, s.LowerBound)
	}
}

// checkPeak checks that the pieces are distinct and pairwise unordered, and returns their weight.
func checkPeak(t testing.TB, p *Problem, peak []PieceID) (weight int64) {
	t.Helper()
	for k, a := range peak {
		c := &p.Objects[a.Object].Pieces[a.Piece]
		weight += c.Size
		for _, b := range peak[:k] {
			if a == b || !unordered(c, &p.Objects[b.Object].Pieces[b.Piece]) {
				t.Errorf("the peak has %v and %v, which do not exclude each other", a, b)
				return 0
			}
		}
	}
	return weight
}
