package pack

import (
	"context"
	"math/bits"
)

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

func newProber(g *graph) *prober {
	return &prober{diver: newDiver(g, 0), granule: g.granule(indices(len(g.objects)))}
}

func (p *prober) work(_ context.Context, now *standing, r round) {
	for r.wants(now) {
		if !p.diving || p.target >= now.best.size {
			p.restart(p.aim(now, r.capacity), max(leastPatience, len(p.objects)/16)*luby(p.dives/3+1))
			p.dives++
		}
		result := p.dive(r.limit)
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
