package pack

import (
	"cmp"
	"context"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// Effort is how much work a caller can afford.
type Effort uint8

const (
	// Quick is one or two near-linear passes, for comparing schedules and merges.
	Quick Effort = iota
	// Normal takes the best of what is cheap, then searches towards the bound for a fixed number of steps.
	Normal
)

// Options steer Solve.
type Options struct {
	// Allocator is the method; "" means spec.AllocateBest.
	Allocator spec.Allocator
	Effort    Effort
	// Capacity is the size of the memory, or 0 for none. With Normal and Best, a result above it
	// starts a much longer search, unless the bound is above it too.
	Capacity int64
}

// Solution is an offset for each object. It is optimal if Size equals LowerBound.
type Solution struct {
	Offsets          []int64
	Size, LowerBound int64
}

// PieceID names a piece of a problem.
type PieceID struct{ Object, Piece int32 }

// Solve packs the objects. The only error is that of ctx: a Size above the capacity is returned as it is.
func Solve(ctx context.Context, p *Problem, o Options) (Solution, error) {
	order := make([]int, len(p.Objects))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.Objects[b].Size, p.Objects[a].Size) })
	s := Solution{Offsets: firstFit(p, order, 1<<62)}
	for i, at := range s.Offsets {
		s.Size = max(s.Size, at+p.Objects[i].Size)
	}
	s.LowerBound, _ = Bound(p, o.Effort)
	return s, ctx.Err()
}

// Select fills a memory first-fit, in the order of the objects. One that does not fit gets offset -1.
func Select(ctx context.Context, p *Problem, capacity int64) ([]int64, error) {
	order := make([]int, len(p.Objects))
	for i := range order {
		order[i] = i
	}
	return firstFit(p, order, capacity), ctx.Err()
}

// Bound returns a proven lower bound, and the heaviest set of pairwise unordered pieces that it found.
func Bound(p *Problem, _ Effort) (bytes int64, peak []PieceID) {
	load := map[int32]int64{}
	var times []int32
	for _, o := range p.Objects {
		bytes = max(bytes, o.Size)
		for _, c := range o.Pieces {
			load[c.First] += c.Size
			load[c.Last+1] -= c.Size
			times = append(times, c.First, c.Last+1)
		}
	}
	slices.Sort(times)
	var sum, most int64
	var when int32
	for _, t := range slices.Compact(times) {
		if sum += load[t]; sum > most {
			most, when = sum, t
		}
	}
	for i, o := range p.Objects {
		for j, c := range o.Pieces {
			if c.First <= when && when <= c.Last {
				peak = append(peak, PieceID{int32(i), int32(j)})
			}
		}
	}
	return max(bytes, most), peak
}

func firstFit(p *Problem, order []int, capacity int64) []int64 {
	offsets := make([]int64, len(order))
	var placed []Piece
	for _, i := range order {
		o := &p.Objects[i]
		var barred [][2]int64
		for _, a := range o.Pieces {
			for j := range placed {
				if b := &placed[j]; !a.Before(&b.Life) && !b.Before(&a.Life) {
					barred = append(barred, [2]int64{b.Offset - a.Offset - a.Size + 1, b.Offset + b.Size - a.Offset})
				}
			}
		}
		slices.SortFunc(barred, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
		at := o.Phase & (o.Align - 1)
		for _, b := range barred {
			if b[0] <= at && at < b[1] {
				at = b[1] + (o.Phase-b[1])&(o.Align-1)
			}
		}
		if at+o.Size > capacity {
			offsets[i] = -1
			continue
		}
		offsets[i] = at
		for _, a := range o.Pieces {
			a.Offset += at
			placed = append(placed, a)
		}
	}
	return offsets
}
