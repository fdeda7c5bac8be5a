package pack

import (
	"context"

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
// The bound is above the weight of Peak where padding, a large object or an exhaustive search proves more.
type Solution struct {
	Offsets          []int64
	Size, LowerBound int64
	// Peak is the heaviest set of pairwise unordered pieces that was found.
	Peak []PieceID
}

// PieceID names a piece of a problem.
type PieceID struct{ Object, Piece int32 }

// maxTwoPasses is the pieces up to which Quick tries schedule order too. It seldom wins.
const maxTwoPasses = 1 << 10

// Solve packs the objects. The only error is that of ctx: a Size above the capacity is returned as it is.
func Solve(ctx context.Context, p *Problem, o Options) (Solution, error) {
	m := newModel(p)
	s := newSpace(m)
	peak := m.busiest()
	now := standing{best: s.allocate(ctx, o.Allocator), bound: m.boundFrom(peak)}
	free := o.Allocator == "" || o.Allocator == spec.AllocateBest
	pass := s.cost()
	if free && now.open() && len(m.pieces) <= maxTwoPasses {
		now.offer(s.allocate(ctx, spec.FirstFitSchedule))
	}
	if now.open() {
		peak = m.heaviest(ctx, peak, now.best.size, o.Effort)
		now.bound = max(now.bound, m.boundFrom(peak))
	}
	if free && now.open() && o.Effort == Normal {
		now = search(ctx, s, now, peak, pass, o.Capacity)
	}
	if err := ctx.Err(); err != nil {
		return Solution{}, err
	}
	return Solution{Offsets: now.best.offsets, Size: now.best.size, LowerBound: now.bound, Peak: m.names(p, peak)}, nil
}

// allocate runs one of the classic methods. Best starts with first-fit, largest first.
func (s *space) allocate(ctx context.Context, method spec.Allocator) layout {
	switch method {
	case spec.FirstFitSchedule:
		return s.layoutOf(s.place(ctx, s.scheduleOrder(), lowestHole, unlimited))
	case spec.BestFitLargest:
		return s.layoutOf(s.place(ctx, s.largestOrder(), tightestHole, unlimited))
	case spec.BestFitSchedule:
		return s.layoutOf(s.place(ctx, s.scheduleOrder(), tightestHole, unlimited))
	case spec.DeGreef:
		return s.layoutOf(s.placeBottomUp(ctx, s.largestOrder()))
	default:
		return s.layoutOf(s.place(ctx, s.largestOrder(), lowestHole, unlimited))
	}
}

// Select fills a memory first-fit, in the order of the objects. One that does not fit gets offset -1.
func Select(ctx context.Context, p *Problem, capacity int64) ([]int64, error) {
	offsets := newSpace(newModel(p)).place(ctx, indices(len(p.Objects)), lowestHole, min(capacity, unlimited))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return offsets, nil
}

// Bound returns a proven lower bound, and the heaviest set of pairwise unordered pieces that it found.
func Bound(p *Problem, effort Effort) (bytes int64, peak []PieceID) {
	m := newModel(p)
	found := m.heaviest(context.Background(), m.busiest(), unlimited, effort)
	bytes = m.boundFrom(found)
	if effort == Normal {
		// There is no layout to tell how far the bound might rise, and a quarter is more than it often does.
		bytes = m.rigidBound(context.Background(), found, bytes, bytes+bytes/4, rigidSteps)
	}
	return bytes, m.names(p, found)
}
