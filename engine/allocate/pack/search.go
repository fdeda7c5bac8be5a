package pack

import (
	"context"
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

// A step is about five nanoseconds of work. The budgets are for each of the two goroutines.
const (
	// searchSteps is the budget of a search. A small problem gets stepsPerPair for each pair of objects, if less.
	searchSteps  = 128 << 20
	stepsPerPair = 2048
	// A large problem adds the cost of searchPasses of first-fit, up to mostSteps in all.
	searchPasses = 6
	mostSteps    = 512 << 20
	// fitFactor multiplies the budget while the layout is above a capacity that might be met.
	fitFactor = 24

	// The goroutines compare results after each round. Rounds grow in length from the first to the longest.
	firstRound   = 32 << 10
	longestRound = 4 << 20

	// Best-fit and De Greef's placement cost several passes each, and are cheap up to maxCheap pieces.
	maxCheap = 1 << 14
)

// worker is one way to improve a standing.
type worker interface {
	work(ctx context.Context, now *standing, r round)
}

// round is what is asked of a worker.
type round struct {
	// The worker stops soon after its steps, counted over all rounds, reach limit, and at once when they pass end.
	limit, end int64
	// capacity is a size that is good enough for now, or 0.
	capacity int64
}

func (r round) wants(now *standing) bool {
	return now.open() && (r.capacity == 0 || now.bound <= r.capacity && r.capacity < now.best.size)
}

// team is workers that share the steps equally.
type team []worker

func (t team) work(ctx context.Context, now *standing, r round) {
	for _, w := range t {
		w.work(ctx, now, round{r.limit / int64(len(t)), r.end / int64(len(t)), r.capacity})
	}
}

// search tries the other cheap methods, then works on two goroutines to close the gap to the bound.
// A pass of first-fit costs the given steps.
//
// The goroutines share nothing within a round, and their results are merged in a fixed order, so the outcome does
// not depend on which runs faster, or on how many cores there are.
func search(ctx context.Context, s *space, now standing, peak clique, pass, capacity int64) standing {
	m := s.model
	tight := func() bool { return now.bound <= capacity && capacity < now.best.size }
	if len(m.pieces) <= maxCheap || tight() {
		now.tryClassics(ctx, s)
	}
	// The budget goes by the gap to the clique. Near a sharper bound, the rest of the way is no less worth going.
	loose := now.bound
	now.bound = m.rigidBound(ctx, peak, now.bound, now.best.size, max(rigidSteps, m.budget(now.best.size, loose, pass, false)/2))
	var workers [2]worker
	for spent, improved := int64(0), int64(0); now.open() && ctx.Err() == nil; {
		r := round{end: m.budget(now.best.size, loose, pass, tight())}
		stalled := !tight() && spent-improved >= r.end/2+2*pass
		if stalled || max(spent, pass) >= r.end {
			break
		}
		if spent == 0 {
			workers = hire(ctx, s, now, peak)
		}
		if tight() {
			r.capacity = capacity
		}
		spent += min(max(spent/2, firstRound), max(longestRound, 2*pass))
		r.limit = min(spent, r.end)
		gap := now.best.size - now.bound
		now.both(func(i int, now *standing) { workers[i].work(ctx, now, r) })
		if now.best.size-now.bound < gap-gap/64 {
			improved = spent
		}
	}
	return now
}

// tryClassics adds the classic methods that Solve has left out, and De Greef's placement with long lives first.
func (s *standing) tryClassics(ctx context.Context, first *space) {
	spaces := [2]*space{first, newSpace(first.model)}
	if len(first.pieces) > maxTwoPasses {
		if s.offer(first.allocate(ctx, spec.FirstFitSchedule)); !s.open() {
			return
		}
	}
	s.both(func(i int, now *standing) {
		now.offer(spaces[i].allocate(ctx, [...]spec.Allocator{spec.BestFitLargest, spec.BestFitSchedule}[i]))
	})
	if s.open() {
		s.both(func(i int, now *standing) {
			order := [...]func() []int32{first.largestOrder, first.longestOrder}[i]()
			now.offer(first.layoutOf(spaces[i].placeBottomUp(ctx, order)))
		})
	}
}

// hire returns the workers. Each of the methods is the best on some real problems.
func hire(ctx context.Context, s *space, now standing, peak clique) [2]worker {
	shuffler, nudger := newShuffler(s), newNudger(newSpace(s.model))
	whole := newGraph(s.model, peak)
	others := team{shuffler, nudger}
	bones := newSkeleton(ctx, s.model, now, peak, whole == nil)
	switch {
	case whole == nil && bones == nil:
		return [2]worker{shuffler, nudger}
	case whole == nil:
		return [2]worker{team{shuffler, bones}, nudger}
	case bones == nil:
		return [2]worker{newProber(whole), others}
	case whole.solid && whole.lanes == 1 && len(whole.pieces) == len(whole.objects):
		// Plain intervals are what the prober is best at.
		return [2]worker{newProber(whole), append(others, bones)}
	default:
		return [2]worker{append(others, newProber(whole)), bones}
	}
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

// budget returns the steps that a goroutine may take in all, given the cost of a pass of first-fit.
func (m *model) budget(size, bound, pass int64, tight bool) int64 {
	objects := int64(min(len(m.objects), 1<<16))
	steps := min(stepsPerPair*objects*objects, searchSteps)
	if tight {
		return fitFactor*min(4*steps, searchSteps) + searchPasses*pass
	}
	// Below one percent, the gap is worth less and less time.
	percent := 100 * float64(size-bound) / float64(bound)
	return int64(float64(min(steps+searchPasses*pass, mostSteps)) * min(max(percent*percent, 1.0/32), 1))
}
