package spans

import (
	"math/rand"
	"testing"
)

func TestMapAgreesWithAnArray(t *testing.T) {
	const size = 2000
	random := rand.New(rand.NewSource(1))
	var m Map[int]
	var want [size]int
	for step := 1; step < 6000; step++ {
		lo := random.Int63n(size)
		hi := min(size, lo+random.Int63n(5))
		if step%500 == 0 {
			hi = min(size, lo+random.Int63n(size/2))
		}
		value := step * min(1, step%7)
		if value == 0 {
			m.Clear(lo, hi)
		} else {
			m.Set(lo, hi, value)
		}
		for i := lo; i < hi; i++ {
			want[i] = value
		}
		at, end := max(0, lo-300), min(size, hi+300)
		filled := 0
		within := m.Within(nil, at, end)
		for _, r := range m.Cover(nil, at, end, 0) {
			if r.Lo != at || r.Hi <= r.Lo {
				t.Fatalf("step %d: run %v follows %d", step, r, at)
			}
			for ; at < r.Hi; at++ {
				if want[at] != r.Value {
					t.Fatalf("step %d: %d holds %d, want %d", step, at, r.Value, want[at])
				}
			}
			if r.Value != 0 {
				if within[filled] != r {
					t.Fatalf("step %d: Within gives %v, Cover %v", step, within[filled], r)
				}
				filled++
			}
		}
		if at != end || filled != len(within) {
			t.Fatalf("step %d: runs are missing", step)
		}
	}
}
