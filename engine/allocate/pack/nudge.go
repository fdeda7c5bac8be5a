package pack

import (
	"context"
	"math/rand/v2"
	"slices"
)

// nudger shrinks a layout by forcing it under a target, and then working the overlaps out.
//
// It is a guided local search, as in the nesting of irregular shapes, and so suits merged objects. An object that
// overlaps others moves to the offset at which the weighted depth of its overlaps is least. Each overlap that
// remains gains weight, until it is cheaper to push some third object away. Only the objects near the trouble are
// ever looked at, so the size of the problem matters little.
//
// A crowd of small objects would hold a large one in place. So the tiers are settled in turn, the largest first,
// and those that come later are ignored until then.
type nudger struct {
	*space
	random  *rand.Rand
	tiers   []tier
	largest []int32
	// failures counts the attempts that failed, and caution how far the next one keeps from the bound.
	failures, caution int

	// roof is the target, rounded down to what the tiers at hand can reach.
	roof    int64
	offsets []int64
	// queue lists the objects that may overlap others.
	queue  []int32
	queued []bool

	// near has the arcs found so far, and kept counts them.
	near  []vicinity
	kept  int
	bends []int64
	// own is the steps taken outside the space.
	own, began int64
}

// vicinity is the arcs from an object to the first few tiers. Those to the first k+1 are arcs[:ends[k]].
type vicinity struct {
	arcs []arc
	ends []int32
}

const (
	// A target is up to cautions-1 halvings of the gap away from the bound.
	cautions = 6
	// An attempt may make leastMoves, and movesPerOverlap for each queued object, without progress.
	leastMoves      = 100
	movesPerOverlap = 30
	// maxKicked is how many of the largest objects may be kicked.
	maxKicked = 16

	leastWeight = 16
	mostWeight  = 1 << 16
	// maxKept bounds the arcs that are kept.
	maxKept = 1 << 21

	// A bend is twice an offset, and below it in bendBits the change of slope there.
	bendBits = 19
	// maxNudged is the size of layout up to which bends fit in a word.
	maxNudged = 1 << (61 - bendBits)
)

func newNudger(s *space) *nudger {
	return &nudger{
		space: s, random: rand.New(rand.NewPCG(0, 2)), tiers: s.tiers(), largest: s.largestOrder(), began: s.cost(),
		queued: make([]bool, len(s.objects)), near: make([]vicinity, len(s.objects)),
	}
}

func (n *nudger) spent() int64 { return n.own + n.cost() - n.began }

func (n *nudger) work(ctx context.Context, now *standing, r round) {
	for n.spent() < r.limit && r.wants(now) && now.best.size < maxNudged && ctx.Err() == nil {
		least := max(now.bound, r.capacity)
		if n.attempt(ctx, now.best, max(least, now.best.size-1-(now.best.size-least)>>n.caution), r.end) {
			now.offer(n.layoutOf(n.offsets))
		} else {
			n.failures++
			n.caution = (n.caution + 1) % cautions
		}
	}
}

// attempt reports whether it brought a copy of the layout under the target, or nearly, before the steps reached the end.
func (n *nudger) attempt(ctx context.Context, from layout, target, end int64) bool {
	n.offsets = slices.Clone(from.offsets)
	n.own += 2 * int64(len(n.offsets))
	// The largest objects may fit among themselves and yet leave no room for the rest, so some attempts kick one.
	kicked := int32(-1)
	if n.failures > 0 && n.random.IntN(3) > 0 {
		kicked = n.largest[n.random.IntN(1+n.random.IntN(min(len(n.largest), maxKicked)))]
	}
	// stale says that objects have moved since they were put in the space.
	moved, stale := false, false
	for k, t := range n.tiers {
		if n.spent() > end {
			return false
		}
		n.roof = target / t.granule * t.granule
		if stale {
			n.empty()
			for _, settled := range n.tiers[:k] {
				for _, id := range settled.objects {
					n.put(id, n.offsets[id])
				}
			}
		}
		if moved {
			n.refit(t.objects, end)
		}
		// It is not worth moving large objects for a few small ones that barely stick out.
		if top := n.topOf(t.objects); moved && top > target && top-target < (from.size-target)/4 {
			target, n.roof = top, top
		}
		for _, id := range t.objects {
			switch top := n.highest(id); {
			case id == kicked:
				n.offsets[id] = n.objects[id].lower(n.objects[id].phase + n.random.Int64N(top-n.objects[id].phase+1))
			case n.offsets[id] > top:
				n.offsets[id] = top
			default:
				continue
			}
			n.enqueue(id)
		}
		if i := slices.Index(n.queue, kicked); i >= 0 {
			// It goes last, after those that it hit, or it would go straight back.
			n.queue = slices.Delete(n.queue, i, i+1)
			n.reweigh(kicked, n.arcsOf(kicked, k, end))
			n.queue = append(n.queue, kicked)
		}
		stale = len(n.queue) > 0
		if moved = moved || stale; !n.separate(ctx, k, end) {
			return false
		}
	}
	return n.spent() <= end
}

// refit adds objects to the space: where they were if that is still free, and otherwise first-fit.
func (n *nudger) refit(objects []int32, end int64) {
	var evicted []int32
	for _, id := range objects {
		if at := n.offsets[id]; at <= n.highest(id) && n.spent() <= end && n.fit(id, at, at) == at {
			n.put(id, at)
		} else {
			evicted = append(evicted, id)
		}
	}
	for _, id := range sortBy(evicted, func(id int32) int64 { return -n.objects[id].size }) {
		if n.spent() > end {
			return
		}
		n.offsets[id] = n.fit(id, 0, unlimited)
		n.put(id, n.offsets[id])
	}
}

func (n *nudger) highest(id int32) int64 { return n.objects[id].lower(n.roof - n.objects[id].size) }

func (n *nudger) topOf(objects []int32) (top int64) {
	for _, id := range objects {
		top = max(top, n.offsets[id]+n.objects[id].size)
	}
	return top
}

func (n *nudger) enqueue(id int32) {
	if !n.queued[id] {
		n.queued[id], n.queue = true, append(n.queue, id)
	}
}

// separate moves the objects of the tiers up to a given one, and reports whether they came to overlap no more.
// It gives up when the queue has long not been shorter than ever.
func (n *nudger) separate(ctx context.Context, tier int, end int64) bool {
	patience := func() int { return (leastMoves + movesPerOverlap*len(n.queue)) * luby(n.failures/2+1) }
	shortest, left := len(n.queue), patience()
	for turn := 0; len(n.queue) > 0; turn++ {
		id := n.queue[0]
		arcs := n.arcsOf(id, tier, end)
		if left--; left < 0 || n.spent() > end || cancelled(ctx, turn) {
			for _, id := range n.queue {
				n.queued[id] = false
			}
			n.queue = nil
			return false
		}
		n.queue, n.queued[id] = n.queue[1:], false
		n.own += int64(len(arcs))
		if slices.ContainsFunc(arcs, func(a arc) bool { return n.overlaps(id, a) }) {
			n.offsets[id] = n.cheapest(id, arcs)
			n.reweigh(id, arcs)
		}
		if len(n.queue) < shortest {
			shortest, left = len(n.queue), patience()
		}
	}
	return true
}

// arcsOf returns the arcs from an object to the tiers up to a given one, unless the steps pass the end.
func (n *nudger) arcsOf(id int32, tier int, end int64) []arc {
	if n.kept > maxKept {
		clear(n.near)
		n.kept = 0
	}
	v := &n.near[id]
	for len(v.ends) <= tier {
		had := end - n.spent()
		left := had
		arcs := n.addArcs(v.arcs, id, &n.tiers[len(v.ends)], &left)
		if n.own += had - left; left < 0 {
			return nil
		}
		n.kept += len(arcs) - len(v.arcs)
		v.arcs, v.ends = arcs, append(v.ends, int32(len(arcs)))
	}
	return v.arcs[:v.ends[tier]]
}

func (n *nudger) overlaps(id int32, a arc) bool {
	apart := n.offsets[a.to] - n.offsets[id]
	return a.lo < apart && apart < a.hi
}

// reweigh makes an object's overlaps dearer and queues their objects, and lets its other arcs fade.
func (n *nudger) reweigh(id int32, arcs []arc) {
	clean := true
	for i := range arcs {
		if a := &arcs[i]; n.overlaps(id, *a) {
			a.weight = min(2*a.weight+leastWeight+int32(n.random.IntN(4)), mostWeight)
			clean = false
			n.enqueue(a.to)
		} else {
			a.weight -= a.weight >> 8
		}
	}
	if !clean {
		n.enqueue(id)
	}
	n.own += int64(len(arcs))
}

// cheapest returns the offset under the roof at which an object overlaps least. The cost of one arc is a tent
// over the offsets that it bars, so the least sum is at the foot of one, or at the bottom or top.
func (n *nudger) cheapest(id int32, arcs []arc) int64 {
	o := &n.objects[id]
	bottom, top := 2*o.phase, 2*n.highest(id)
	var cost, slope int64
	n.bends = append(n.bends[:0], top<<bendBits+1<<(bendBits-1))
	bend := func(at, by int64) {
		if at <= bottom {
			cost, slope = cost+by*(bottom-at), slope+by
		} else if at < top {
			n.bends = append(n.bends, at<<bendBits+1<<(bendBits-1)+by)
		}
	}
	for _, a := range arcs {
		lo, hi, weight := o.lower(n.offsets[a.to]-a.hi), o.raise(n.offsets[a.to]-a.lo), int64(a.weight+leastWeight)
		bend(2*lo, weight)
		bend(lo+hi, -2*weight)
		bend(2*hi, weight)
	}
	slices.Sort(n.bends)
	n.own += 16 + 8*int64(len(n.bends))
	at, best, least, ties := bottom, bottom, cost, 1
	for _, b := range n.bends {
		next, by := b>>bendBits, b&(1<<bendBits-1)-1<<(bendBits-1)
		at, cost, slope = next, cost+slope*(next-at), slope+by
		switch {
		case by < 0 || at == best:
		case cost < least:
			best, least, ties = at, cost, 1
		case cost == least && cost > 0:
			if ties++; n.random.IntN(ties) == 0 {
				best = at
			}
		}
	}
	return best / 2
}
