package pack

import (
	"context"
	"math/bits"
	"sync"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// standing is the best layout so far, and the best bound.
type standing struct {
	best  layout
	bound int64
}

func (s *standing) open() bool { return s.best.size > s.bound }

func (s *standing) offer(l layout) {
	if l.size < s.best.size {
		s.best = l
	}
}

// A step is a few nanoseconds of work. The budgets are for each of the two workers.
const (
	// searchSteps is the budget of a search, to which each piece adds searchStepsPerPiece.
	searchSteps         = 128 << 20
	searchStepsPerPiece = 1024
	// A small problem gets stepsPerPair for each pair of objects, if that is less.
	stepsPerPair = 2048
	// fitFactor multiplies the budget while the layout is above a capacity that might be met.
	fitFactor = 24

	// The workers compare results after each round. Rounds double in length from the first to the longest.
	firstRound   = 32 << 10
	longestRound = 4 << 20
)

// worker is one way to improve a standing.
type worker interface {
	// work goes on until its steps, counted over all calls, reach the limit. It aims at the capacity unless that is 0.
	work(ctx context.Context, now *standing, capacity, limit int64)
}

// search tries the other cheap methods, then sets two workers to close the gap to the bound.
//
// The workers share nothing within a round, and their results are merged in a fixed order, so the outcome does
// not depend on which runs faster, or on how many cores there are.
func search(ctx context.Context, s *space, now standing, peak clique, capacity int64) standing {
	m, spaces := s.model, [2]*space{s, newSpace(s.model)}
	now.both(func(i int, now *standing) {
		now.offer(spaces[i].allocate(ctx, [...]spec.Allocator{spec.BestFitLargest, spec.BestFitSchedule}[i]))
	})
	if now.open() {
		now.both(func(i int, now *standing) {
			order := [...]func() []int32{m.largestOrder, m.longestOrder}[i]()
			now.offer(m.layoutOf(spaces[i].placeBottomUp(ctx, order)))
		})
	}
	if !now.open() {
		return now
	}
	workers := [2]worker{newShuffler(spaces[0], 0), newShuffler(spaces[1], 1)}
	if g := newGraph(m, peak); g != nil {
		workers[1] = newProber(g)
	}
	for spent := int64(0); now.open() && ctx.Err() == nil; {
		if capacity < now.bound || capacity >= now.best.size {
			capacity = 0
		}
		if spent >= m.budget(&now, capacity) {
			break
		}
		spent += min(max(spent/2, firstRound), longestRound)
		now.both(func(i int, now *standing) { workers[i].work(ctx, now, capacity, spent) })
	}
	return now
}

// both runs two jobs at once, each on a copy of the standing, and keeps the best of both.
func (s *standing) both(job func(i int, now *standing)) {
	other := *s
	var running sync.WaitGroup
	running.Go(func() { job(1, &other) })
	job(0, s)
	running.Wait()
	s.offer(other.best)
	s.bound = max(s.bound, other.bound)
}

// budget returns the steps that a worker may take in all. The last fractions of a percent are worth little time.
func (m *model) budget(now *standing, capacity int64) int64 {
	objects := int64(min(len(m.objects), 1<<16))
	steps := min(stepsPerPair*objects*objects, searchSteps) + searchStepsPerPiece*int64(len(m.pieces))
	if capacity > 0 {
		return steps + (fitFactor-1)*min(4*steps, searchSteps)
	}
	gap := 200 * float64(now.best.size-now.bound) / float64(now.bound)
	return int64(float64(steps) * min(max(gap, 1.0/8), 1))
}

// prober sends a diver after one target and another, with the patience of Luby's universal sequence.
type prober struct {
	*diver
	granule int64
	dives   int
	// diving says that the last dive is paused.
	diving bool
}

// leastPatience is the failures that the shortest dives may meet.
const leastPatience = 16

func newProber(g *graph) *prober { return &prober{diver: newDiver(g, 0), granule: g.granule()} }

func (p *prober) work(_ context.Context, now *standing, capacity, limit int64) {
	for now.open() && capacity < now.best.size && (capacity == 0 || capacity >= now.bound) {
		if !p.diving || p.target >= now.best.size {
			p.restart(p.aim(now, capacity), max(leastPatience, len(p.objects)/16)*luby(p.dives/3+1))
			p.dives++
		}
		result := p.dive(limit)
		switch p.diving = result == paused; {
		case result == paused:
			return
		case result == found:
			now.offer(p.layoutOf(p.offsets()))
		case result == exhausted && p.solid:
			now.bound = max(now.bound, p.target+p.granule)
		}
	}
}

// aim returns the next target. The bound is often easier to meet than a little more, since it prunes most.
func (p *prober) aim(now *standing, capacity int64) int64 {
	low, high := (now.bound+p.granule-1)/p.granule, (now.best.size-1)/p.granule
	switch turn := p.dives % 3; {
	case turn == 0:
		high = low
	case capacity > 0:
		high = capacity / p.granule
	case turn == 1:
		high -= (high - low) >> (1 + p.random.IntN(2))
	default:
		high -= (high - low) >> (3 + p.random.IntN(4))
	}
	return max(low, high) * p.granule
}

// luby returns the ith term, from 1, of 1, 1, 2, 1, 1, 2, 4, ...
func luby(i int) int {
	for i&(i+1) != 0 {
		i -= 1<<(bits.Len(uint(i))-1) - 1
	}
	return (i + 1) / 2
}
