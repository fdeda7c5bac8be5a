package pack

import (
	"context"
	"math/rand/v2"
)

// shuffler improves a layout of any size and shape by running first-fit again and again, in a changing order.
//
// It opens with largest first, backwards in time. Then it turns the best layout upside down: what stuck out on top
// goes in first, and the rest settles around it. Solid objects never take more that way, and often less after two
// turns. When turning no longer helps, the objects that end above a goal move forward in the order by a random
// distance (squeaky wheel optimisation). Parts of the schedule that are fine keep their order, and mostly stay fine.
type shuffler struct {
	*space
	random *rand.Rand
	// last is the layout that order gave.
	order []int32
	last  layout
	// least is the smallest size known, and stale the passes since the shuffler started from it or improved it.
	least int64
	stale int
	// inverted says that the last pass was upside down.
	inverted bool
	began    int64
}

const (
	// maxStale is how many passes may bring nothing before the shuffler goes back to the best layout.
	maxStale = 30
	// An object is dust if the gap is dustRatio times its size. Dust stays last, where it is cheap and in nobody's way.
	dustRatio = 1024
)

func newShuffler(s *space) *shuffler {
	return &shuffler{space: s, random: rand.New(rand.NewPCG(0, 1)), least: unlimited, began: s.cost()}
}

func (s *shuffler) work(ctx context.Context, now *standing, r round) {
	s.stop = s.began + r.end
	for s.cost()-s.began < r.limit && r.wants(now) && ctx.Err() == nil {
		opening, gap := s.order == nil, now.best.size-now.bound
		goal, dust := now.bound+gap>>(1+s.random.IntN(3)), gap/dustRatio
		switch {
		case opening:
			s.order = s.backwardOrder()
		case s.stale > maxStale || now.best.size < s.least:
			s.least, s.stale = now.best.size, 0
			s.invert(now.best, dust)
		case s.stale < 2 || !s.inverted && s.crowded(goal):
			s.invert(s.last, dust)
		default:
			s.promote(goal, dust)
		}
		s.steps += 4 * int64(len(s.order))
		if s.last = s.layoutOf(s.place(ctx, s.order, lowestHole, unlimited)); s.cost() > s.stop {
			s.least = unlimited
			return
		}
		if s.stale++; s.last.size < s.least && !opening {
			s.least, s.stale = s.last.size, 0
		}
		now.offer(s.last)
	}
}

// invert orders the objects by falling end in a layout.
func (s *shuffler) invert(l layout, dust int64) {
	s.inverted = true
	s.order = sortBy(s.largestOrder(), func(id int32) int64 {
		if s.objects[id].size <= dust {
			return 0
		}
		return -l.offsets[id] - s.objects[id].size
	})
}

// crowded reports whether so many objects are above the goal that to promote them all would do more harm than good.
func (s *shuffler) crowded(goal int64) bool {
	above := 0
	for id, at := range s.last.offsets {
		if at+s.objects[id].size > goal {
			above++
		}
	}
	return above > 16+len(s.objects)/128
}

func (s *shuffler) promote(goal, dust int64) {
	s.inverted = false
	rank := make([]int64, len(s.order))
	for k, id := range s.order {
		rank[id] = int64(2*k + 1)
		if size := s.objects[id].size; size > dust && s.last.offsets[id]+size > goal {
			rank[id] = s.random.Int64N(rank[id])
		}
	}
	sortBy(s.order, func(id int32) int64 { return rank[id] })
}
