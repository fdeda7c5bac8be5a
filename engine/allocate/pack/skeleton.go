package pack

import "context"

// skeleton lets a worker pack the large objects alone, and fills in the rest by first-fit.
// A few hundred frames among a hundred thousand tokens are then a problem that is small enough to search.
type skeleton struct {
	*space
	// order is largest first. The worker's objects are the first of it, and bones is its standing.
	order  []int32
	worker worker
	bones  standing
	// filled is the size of the bones when they were last filled in.
	filled int64
}

const (
	// The tiers that are left out may weigh 1/skeletonSlack of the gap at the peak.
	skeletonSlack = 16
	// arcSteps is the work allowed for finding the arcs of a skeleton.
	arcSteps = 32 << 20
)

// newSkeleton takes tiers until little of the peak is left, or they are too many. It returns nil if the first is.
// An evictor packs them, and if probed is set a prober too.
func newSkeleton(ctx context.Context, m *model, now standing, peak clique, probed bool) *skeleton {
	order, steps := m.largestOrder(), int64(arcSteps)
	var part *model
	var arcs [][]arc
	for _, count := range m.cuts(peak, (now.best.size-now.bound)/skeletonSlack) {
		larger := m.part(order[:count])
		found := larger.allArcs(&steps)
		if found == nil {
			break
		}
		part, arcs = larger, found
	}
	if part == nil {
		return nil
	}
	own := part.heaviest(ctx, part.busiest(), peak.weight, Quick)
	s := &skeleton{space: newSpace(m), order: order, worker: newEvictor(part, arcs), filled: unlimited}
	if probed {
		if g := newGraph(part, own); g != nil {
			s.worker = team{newProber(g), s.worker}
		}
	}
	// Without the small objects between them, the large ones can drop.
	bare, rising := newSpace(part), sortBy(indices(len(part.objects)), func(i int32) int64 { return now.best.offsets[order[i]] })
	s.bones = standing{part.layoutOf(bare.place(ctx, rising, lowestHole, unlimited)), part.boundFrom(own)}
	return s
}

// cuts returns how many objects the first tiers have, up to those that leave out little of the peak or are too many.
func (m *model) cuts(peak clique, little int64) (counts []int) {
	shares := make([]int64, len(m.objects))
	for _, i := range peak.pieces {
		shares[m.pieces[i].object] += m.pieces[i].size
	}
	count, left := 0, peak.weight
	for _, t := range m.tiers() {
		if count += len(t.objects); count > maxSearched || left <= little && counts != nil {
			break
		}
		for _, id := range t.objects {
			left -= shares[id]
		}
		counts = append(counts, count)
	}
	return counts
}

func (s *skeleton) work(ctx context.Context, now *standing, r round) {
	if !r.wants(now) {
		return
	}
	s.worker.work(ctx, &s.bones, round{limit: r.limit - s.cost(), end: r.end - s.cost()})
	now.bound = max(now.bound, s.bones.bound)
	if s.bones.best.size < min(s.filled, now.best.size) && 2*s.cost() <= r.limit {
		s.filled = s.bones.best.size
		now.offer(s.layoutOf(s.placeAround(ctx, s.order, s.bones.best.offsets, lowestHole, unlimited)))
	}
}
