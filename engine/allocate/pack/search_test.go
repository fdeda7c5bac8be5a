package pack

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

// plainOptimum tries first-fit in every order, one of which is optimal for solid objects.
func plainOptimum(p *Problem, offsets []int64, size, best int64) int64 {
	complete := true
	for i, at := range offsets {
		if at >= 0 {
			continue
		}
		complete, at = false, plainLowest(p, offsets, i)
		if grown := max(size, at+p.Objects[i].Size); grown < best {
			offsets[i] = at
			best = plainOptimum(p, offsets, grown, best)
			offsets[i] = -1
		}
	}
	if complete {
		return size
	}
	return best
}

// A diver that wrongly gave up would turn into a false claim of optimality.
func TestDiverFindsTheOptimumAndRefutesLess(t *testing.T) {
	eachSeed(t, 400, func(r *rand.Rand) {
		form := randomShape(r, 1, 12)
		form.objects, form.pieces = 4+r.IntN(4), 1
		p := randomProblem(r, form)
		for i := range p.Objects {
			// Some objects have the lives of others: as a second life, or to be their kin.
			o, other := &p.Objects[i], p.Objects[r.IntN(len(p.Objects))].Pieces[0]
			if other.Size = o.Size; !unordered(&o.Pieces[0], &other) && r.IntN(2) == 0 {
				o.Pieces = append(o.Pieces, other)
			} else if r.IntN(4) == 0 {
				o.Pieces[0] = other
			}
		}
		optimum := plainOptimum(p, absent(p), 0, unlimited)
		m := newModel(p)
		granule := m.granule(indices(len(p.Objects)))
		if bound, _ := Bound(p, Normal); bound > optimum || optimum%granule != 0 {
			t.Errorf("bound %d and granule %d, but the optimum is %d", bound, granule, optimum)
		}
		d := newDiver(newGraph(m, m.busiest()), r.Uint64())
		for target := optimum; target >= max(optimum-1, m.boundFrom(clique{})); target-- {
			d.restart(target, 1<<30)
			if result := d.dive(unlimited); (result == found) != (target == optimum) {
				t.Errorf("outcome %d for target %d, and the optimum is %d", result, target, optimum)
			} else if result == found {
				checkSolution(t, p, Solution{Offsets: d.offsets(), Size: optimum})
			}
		}
	})
}

// tiling cuts a rectangle of time and addresses into objects, by stacking them on the lowest stretch of a skyline.
// They fit the height exactly.
func tiling(r *rand.Rand, length int, height int64) *Problem {
	p := &Problem{Lanes: 1}
	for sky := make([]int64, length); ; {
		from := 0
		for i := range sky {
			if sky[i] < sky[from] {
				from = i
			}
		}
		level, to := sky[from], from+1
		if level == height {
			r.Shuffle(len(p.Objects), func(i, j int) { p.Objects[i], p.Objects[j] = p.Objects[j], p.Objects[i] })
			return p
		}
		for to < length && sky[to] == level && r.IntN(8) > 0 {
			to++
		}
		size := min(1+r.Int64N(height/3), height-level)
		for _, beside := range []int{from - 1, to} {
			if beside >= 0 && beside < length && sky[beside] > level && r.IntN(2) == 0 {
				size = sky[beside] - level
			}
		}
		for i := from; i < to; i++ {
			sky[i] += size
		}
		p.Objects = append(p.Objects, block(size, interval(int32(from), int32(to-1))))
	}
}

func TestSearchRebuildsTilings(t *testing.T) {
	eachSeed(t, 30, func(r *rand.Rand) {
		p := tiling(r, 10+r.IntN(30), 100)
		s := solve(t, p, Options{Effort: Normal, Capacity: 100})
		if checkSolution(t, p, s); s.Size != 100 || s.LowerBound != 100 {
			t.Errorf("%d objects take %d with bound %d, want 100", len(p.Objects), s.Size, s.LowerBound)
		}
	})
}

func TestBestIsSafeAndNoLargerThanAnyClassic(t *testing.T) {
	eachSeed(t, 150, func(r *rand.Rand) {
		p := randomProblem(r, randomShape(r, 30, 1<<r.IntN(40)))
		best := solve(t, p, Options{Effort: Normal})
		checkSolution(t, p, best)
		for _, method := range classics {
			if other := solve(t, p, Options{Allocator: method}); other.Size < best.Size {
				t.Errorf("%s takes %d, less than the default's %d", method, other.Size, best.Size)
			}
		}
	})
}

func TestResultDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	eachSeed(t, 8, func(r *rand.Rand) {
		p := randomProblem(r, shape{objects: 50, lanes: 3, pieces: 1 + r.IntN(2), size: 100})
		runtime.GOMAXPROCS(1)
		want := solve(t, p, Options{Effort: Normal})
		runtime.GOMAXPROCS(4)
		if got := solve(t, p, Options{Effort: Normal}); !reflect.DeepEqual(got, want) {
			t.Errorf("got %v on four cores and %v on one", got, want)
		}
	})
}

func TestSolveEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, longProblem(2000, 4), Options{Effort: Normal}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestNothingTakesNothing(t *testing.T) {
	for _, lanes := range []int{0, 1, 3} {
		if s := solve(t, &Problem{Lanes: lanes}, Options{Effort: Normal}); s.Size != 0 || s.LowerBound != 0 {
			t.Errorf("got %+v", s)
		}
	}
}

// Each worker must be safe by itself: in a search, a better result of another could hide its faults.
func TestEachWorkerIsSafeAndHelps(t *testing.T) {
	for name, hire := range map[string]func(m *model) worker{
		"prober":   func(m *model) worker { return newProber(newGraph(m, m.busiest())) },
		"shuffler": func(m *model) worker { return newShuffler(newSpace(m)) },
		"nudger":   func(m *model) worker { return newNudger(newSpace(m)) },
		"evictor":  func(m *model) worker { return newEvictor(m, m.allArcs(new(int64(unlimited)))) },
		"skeleton": func(m *model) worker {
			now := standing{newSpace(m).allocate(t.Context(), ""), m.busiest().weight}
			return newSkeleton(t.Context(), m, now, m.busiest(), true)
		},
	} {
		var before, after float64
		eachSeed(t, 150, func(r *rand.Rand) {
			p := randomProblem(r, randomShape(r, 40, 1<<r.IntN(30)))
			quick := solve(t, p, Options{})
			now := standing{layout{quick.Offsets, quick.Size}, quick.LowerBound}
			// Short rounds cut the work off at all kinds of points.
			w := hire(newModel(p))
			for steps := int64(100); steps < 1<<20; steps *= 3 {
				w.work(t.Context(), &now, round{limit: steps, end: steps})
			}
			checkSolution(t, p, Solution{Offsets: now.best.offsets, Size: now.best.size, LowerBound: now.bound})
			before += float64(quick.Size)/float64(quick.LowerBound) - 1
			after += float64(now.best.size)/float64(quick.LowerBound) - 1
		})
		if after > 0.8*before {
			t.Errorf("the %s leaves %.0f%% of the gap", name, 100*after/before)
		}
	}
}

// Delays are solid objects of two lives, and the bound may be raised for them too.
func TestSearchProvesThatARingOfFiveNeedsThree(t *testing.T) {
	delay := block(1, interval(0, 0))
	delay.Pieces = append(delay.Pieces, Piece{Size: 1, Life: interval(4, 4)})
	p := &Problem{Lanes: 1, Objects: []Object{delay}}
	for i := range int32(4) {
		p.Objects = append(p.Objects, block(1, interval(i, i+1)))
	}
	if bound, _ := Bound(p, Normal); bound != 2 {
		t.Errorf("the clique weighs %d, want 2", bound)
	}
	if s := solve(t, p, Options{Effort: Normal}); s.Size != 3 || s.LowerBound != 3 {
		t.Errorf("size %d and bound %d, want 3 and 3", s.Size, s.LowerBound)
	}
}

// relay is delays of one size that are each handed on many times, through a few spare places, and end where they began.
func relay(r *rand.Rand, delays, spare, handovers int, size int64) *Problem {
	p := &Problem{Lanes: 1}
	// at has the place of each delay's tokens, and then the free places.
	at, since := r.Perm(delays+spare), make([]int32, delays)
	first, home := make([]Piece, delays), slices.Clone(at[:delays])
	var now int32
	move := func(delay, free int) {
		if now++; since[delay] == 0 {
			first[delay] = Piece{Size: size, Life: interval(0, now)}
		} else {
			p.Objects = append(p.Objects, block(size, interval(since[delay], now)))
		}
		at[delay], at[free], since[delay] = at[free], at[delay], now
	}
	for range handovers {
		move(r.IntN(delays), delays+r.IntN(spare))
	}
	for delay, place := range home {
		if lodger := slices.Index(at, place); lodger < delays {
			move(lodger, delays)
		}
		move(delay, slices.Index(at, place))
	}
	for delay := range delays {
		p.Objects = append(p.Objects, Object{Size: size, Align: 1, Pieces: []Piece{first[delay], {Size: size, Life: interval(since[delay], now+1)}}})
	}
	return p
}

func TestSearchBringsDelaysHomeAmongSmallTokens(t *testing.T) {
	eachSeed(t, 2, func(r *rand.Rand) {
		const delays, spare, frame = 20, 2, 1000
		p := relay(r, delays, spare, 300, frame)
		for range maxSearched {
			first := r.Int32N(300)
			p.Objects = append(p.Objects, block(1+r.Int64N(2), interval(first, first+r.Int32N(3))))
		}
		quick, s := solve(t, p, Options{}), solve(t, p, Options{Effort: Normal})
		if quick.Size/frame <= delays+spare || s.Size/frame > delays+spare {
			t.Errorf("first-fit takes %d and the search %d; want the search alone to need just %d frames", quick.Size, s.Size, delays+spare)
		}
	})
}
