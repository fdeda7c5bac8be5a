package pack

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
)

var classics = []spec.Allocator{
	spec.FirstFitLargest, spec.FirstFitSchedule, spec.BestFitLargest, spec.BestFitSchedule, spec.DeGreef,
}

func solve(t testing.TB, p *Problem, o Options) Solution {
	t.Helper()
	s, err := Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFirstFitIsTheTextbookOne(t *testing.T) {
	eachSeed(t, 300, func(r *rand.Rand) {
		p := randomProblem(r, randomShape(r, 150, 20))
		m := newModel(p)
		for method, order := range map[spec.Allocator][]int32{
			spec.FirstFitLargest: m.largestOrder(), spec.FirstFitSchedule: m.scheduleOrder(),
		} {
			got := solve(t, p, Options{Allocator: method}).Offsets
			if want := plainFirstFit(p, order, unlimited); !slices.Equal(got, want) {
				t.Errorf("%s gives %v, want %v", method, got, want)
			}
		}
	})
}

func TestSelectIsFirstFitWithinTheCapacity(t *testing.T) {
	eachSeed(t, 300, func(r *rand.Rand) {
		p := randomProblem(r, randomShape(r, 150, 20))
		capacity := r.Int64N(400)
		got, err := Select(t.Context(), p, capacity)
		if want := plainFirstFit(p, indices(len(p.Objects)), capacity); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %v, %v, want %v", got, err, want)
		}
	})
}

func TestClassicAllocatorsAreSafe(t *testing.T) {
	eachSeed(t, 200, func(r *rand.Rand) {
		p := randomProblem(r, randomShape(r, 100, 1<<r.IntN(40)))
		for _, method := range classics {
			checkSolution(t, p, solve(t, p, Options{Allocator: method}))
		}
	})
}
