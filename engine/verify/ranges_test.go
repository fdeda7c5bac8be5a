package verify

import (
	"math/rand/v2"
	"testing"
)

func TestRangesAgreeWithAnArray(t *testing.T) {
	const size = 40 * pageSize
	dice, r, want := rand.New(rand.NewPCG(1, 0)), newRanges(0), make([]int, size)
	for step := range 20_000 {
		lo := dice.Int64N(size)
		hi := min(size, lo+1+dice.Int64N(4))
		if step%500 == 0 {
			hi = lo + 1 + dice.Int64N(size-lo)
		}
		if dice.IntN(2) == 0 {
			r.set(lo, hi, step)
			for at := lo; at < hi; at++ {
				want[at] = step
			}
			continue
		}
		at := lo
		for run := range r.within(lo, hi) {
			if run.lo != at {
				t.Fatalf("step %d: a run starts at %d, want %d", step, run.lo, at)
			}
			for ; at < run.hi; at++ {
				if run.state != want[at] {
					t.Fatalf("step %d: address %d holds %d, want %d", step, at, run.state, want[at])
				}
			}
		}
		if at != hi {
			t.Fatalf("step %d: the runs end at %d, want %d", step, at, hi)
		}
	}
}
