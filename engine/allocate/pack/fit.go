package pack

import (
	"container/heap"
	"context"
	"math"
)

const (
	// unlimited is a capacity that nothing reaches, with room left to add to it.
	unlimited = math.MaxInt64 / 2

	// A pass may take baseSteps, and stepsPerPiece for each piece that it has dealt with. While it is over that
	// allowance it looks less far, which keeps it near-linear whatever the input.
	baseSteps     = 8 << 20
	stepsPerPiece = 512

	// maxHoles is how many holes best-fit compares.
	maxHoles = 64
)

// fit returns the lowest offset, from the given one on, at which the object fits, or any offset past the limit.
func (s *space) fit(id int32, from, limit int64) int64 {
	o, pieces := &s.objects[id], s.piecesOf(id)
	if len(pieces) == 1 {
		c := &pieces[0]
		return s.lowest(c, from+c.offset, o.align, o.phase+c.offset) - c.offset
	}
	// The pieces take turns to push the object up, until all agree. Two staircases can do so a stair at a
	// time with a full round in between, so after many rounds each push is made to go further than the last.
	at, stride := o.raise(from), int64(0)
	patience := 8*len(pieces) + 1024
	for i, agreed := 0, 0; agreed < len(pieces) && at <= limit && at < s.top; patience-- {
		c := &pieces[i]
		if next := s.lowest(c, at+c.offset, 1, 0) - c.offset; next > at {
			if patience < 0 {
				stride = 2*stride + next - at
			}
			agreed = 0
			if at = o.raise(max(next, min(at+stride, s.top))); at != next {
				continue
			}
		}
		agreed++
		if i++; i == len(pieces) {
			i = 0
		}
	}
	return at
}

// headroom returns how far an object that fits at an offset can slide up. It is huge if nothing is above.
func (s *space) headroom(id int32, at int64) int64 {
	room := int64(unlimited)
	pieces := s.piecesOf(id)
	for i := range pieces {
		c := &pieces[i]
		end := at + c.offset + c.size
		room = s.ceiling(s.root, c, end-1, end+room) - end
	}
	return room
}

// bestFit returns the bottom of the tightest hole that takes the object, or the lowest offset above them all.
func (s *space) bestFit(id int32, from int64) int64 {
	best, least := int64(-1), int64(unlimited)
	for range maxHoles {
		at := s.fit(id, from, unlimited)
		room := s.headroom(id, at)
		if best < 0 || room < least {
			best, least = at, room
		}
		if room == 0 || room == unlimited {
			break
		}
		from = at + room + 1
	}
	return best
}

// allowance tracks the steps that a pass may take.
type allowance struct {
	space *space
	limit int64
}

func (s *space) newPass() allowance {
	s.empty()
	return allowance{s, s.steps + baseSteps}
}

func (a *allowance) earn(id int32) { a.limit += stepsPerPiece * int64(len(a.space.piecesOf(id))) }

func (a *allowance) spent() bool { return a.space.steps > a.limit }

// rule is how a pass chooses among the holes.
type rule uint8

const (
	lowestHole rule = iota
	tightestHole
)

// cancelled looks at the context now and then.
func cancelled(ctx context.Context, turn int) bool { return turn&255 == 255 && ctx.Err() != nil }

// place puts the objects into an empty space one by one. One that would end above the capacity gets offset -1.
// If the context ends or the cost passes stop, the result means nothing.
func (s *space) place(ctx context.Context, order []int32, by rule, capacity int64) []int64 {
	return s.placeAround(ctx, order, nil, by, capacity)
}

// placeAround is place, with the offsets of the first objects of the order given.
func (s *space) placeAround(ctx context.Context, order []int32, given []int64, by rule, capacity int64) []int64 {
	offsets := make([]int64, len(s.objects))
	work := s.newPass()
	var previous int64
	for turn, id := range order {
		if cancelled(ctx, turn) || s.cost() > s.stop {
			break
		}
		limit := capacity - s.objects[id].size
		var at int64
		switch {
		case limit < 0:
		case turn < len(given):
			at = given[turn]
		case work.spent():
			at = s.fit(id, previous, limit)
		case by == tightestHole:
			at = s.bestFit(id, 0)
		default:
			at = s.fit(id, 0, limit)
		}
		work.earn(id)
		if previous = at; at > limit {
			offsets[id] = -1
			continue
		}
		if offsets[id] = at; turn < len(order)-1 {
			s.put(id, at)
		}
	}
	return offsets
}

// placeBottomUp is De Greef's placement: it fills the memory from the bottom, always with the object that can go
// lowest, and among those with the earliest in the order.
func (s *space) placeBottomUp(ctx context.Context, order []int32) []int64 {
	offsets := make([]int64, len(s.objects))
	work := s.newPass()
	queue := make(waiting, len(order))
	for rank := range queue {
		queue[rank].rank = int32(rank)
	}
	for turn := 0; len(queue) > 0 && !cancelled(ctx, turn); turn++ {
		next := &queue[0]
		id := order[next.rank]
		at := s.fit(id, next.floor, unlimited)
		if at > next.floor && !work.spent() {
			s.steps += 8
			next.floor = at
			heap.Fix(&queue, 0)
			continue
		}
		work.earn(id)
		offsets[id] = at
		s.put(id, at)
		heap.Pop(&queue)
	}
	return offsets
}

// waiter is an object that is known not to fit below a floor.
type waiter struct {
	floor int64
	rank  int32
}

// waiting is a heap of waiters, the lowest first.
type waiting []waiter

func (w waiting) Len() int      { return len(w) }
func (w waiting) Swap(i, j int) { w[i], w[j] = w[j], w[i] }
func (w waiting) Less(i, j int) bool {
	return w[i].floor < w[j].floor || w[i].floor == w[j].floor && w[i].rank < w[j].rank
}
func (w *waiting) Push(x any) { *w = append(*w, x.(waiter)) }
func (w *waiting) Pop() any {
	*w = (*w)[:len(*w)-1]
	return nil
}
