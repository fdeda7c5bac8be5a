package pack

import (
	"math"
	"slices"
	"sort"
)

// network finds a heaviest antichain among some pieces: a maximum-weight clique of their exclusion graph.
//
// Think of bytes that need not be contiguous. Each piece takes its size from pieces that are before it, and gives
// it to pieces after. What cannot be taken from anyone is fresh memory, and by Dilworth's theorem the least fresh
// memory is the weight of the heaviest antichain. Say that a(4) and b(2) are before c(5), and b is before d(3). At
// best 6 of the 14 bytes are handed on, so 8 are fresh, and that is the weight of {c, d}.
//
// The most that can be handed on is a maximum flow, found by Dinic's method. The edges are never listed: givers
// are sorted by one of their uses, so those that can be before a taker are a prefix of each lane's list.
type network struct {
	*model
	members []member
	// byLane lists the members by the lane and count of their first mark.
	byLane []giver
	// Index 0 of gifts is nil.
	gifts []gift

	// A phase lists the givers by level, then as byLane does. levels[k] are the lanes of level k.
	layered []giver
	levels  [][]stretch
	// next[i+1] leads to one more than the last index of layered, at or below i, that may have more to give.
	next []int32

	steps, limit int64
}

type member struct {
	*piece
	// need is what the piece has not taken from others, and spare what it has not given.
	need, spare int64
	gifts       int32
	// The levels are distances from a piece in need, or -1.
	takerLevel, giverLevel int32
	// lane and gift are where the phase goes on looking.
	lane, gift int32
}

type giver struct {
	mark
	member int32
}

// stretch is the part [from, to) of a list of givers that is on one lane, and the least count in it.
type stretch struct {
	mark
	from, to int32
}

type gift struct {
	amount      int64
	taker, next int32
}

// heaviest returns an antichain of the pieces, which come in order of first use. If there is one heavier than
// floor, and the steps suffice, it is a heaviest one.
func (n *network) heaviest(pieces []int32, floor int64) clique {
	fresh := n.load(pieces)
	for fresh > floor {
		if !n.layer() || n.steps > n.limit {
			return n.cut(pieces)
		}
		n.index()
		for i := range n.members {
			if b := &n.members[i]; b.need > 0 && n.steps <= n.limit {
				got := n.take(int32(i), b.need)
				b.need, fresh = b.need-got, fresh-got
			}
		}
	}
	return clique{}
}

// load starts with nothing handed on, and returns the total size.
func (n *network) load(pieces []int32) (total int64) {
	n.members, n.byLane, n.gifts = slices.Grow(n.members[:0], len(pieces)), n.byLane[:0], append(n.gifts[:0], gift{})
	for _, i := range pieces {
		c := &n.pieces[i]
		n.members = append(n.members, member{piece: c, need: c.size, spare: c.size})
		total += c.size
	}
	firstMark := func(i int32) mark { return n.ends[n.members[i].endFrom] }
	for _, i := range sortBy(indices(len(pieces)), func(i int32) int64 { return int64(firstMark(i).lane)<<32 | int64(firstMark(i).count) }) {
		n.byLane = append(n.byLane, giver{firstMark(i), i})
	}
	return total
}

// stretches cuts list[from:] by lane.
func stretches(list []giver, from int) (lanes []stretch) {
	for i := from; i < len(list); i++ {
		if i == from || list[i].lane != list[i-1].lane {
			lanes = append(lanes, stretch{mark: list[i].mark, from: int32(i)})
		}
		lanes[len(lanes)-1].to = int32(i + 1)
	}
	return lanes
}

// layer searches breadth first from the pieces in need, and reports whether it reached bytes to spare.
func (n *network) layer() (found bool) {
	var queue []int32
	for i := range n.members {
		b := &n.members[i]
		if b.takerLevel, b.giverLevel, b.lane = -1, -1, 0; b.need > 0 {
			b.takerLevel = 0
			queue = append(queue, int32(i))
		}
	}
	unseen := append(n.layered[:0], n.byLane...)
	n.layered = unseen
	lanes := stretches(unseen, 0)
	for head := 0; head < len(queue); head++ {
		b := &n.members[queue[head]]
		n.steps += 8 + int64(len(lanes)/4)
		for k := range lanes {
			s := &lanes[k]
			known := b.life.Start[s.lane]
			if known < s.count {
				continue
			}
			for i := s.from; i < s.to && unseen[i].count <= known; i++ {
				a := &n.members[unseen[i].member]
				// Past the limit a giver is assumed to be before the taker, which can only shrink the cut.
				if n.steps++; n.steps <= n.limit && !n.before(a.piece, b.piece) {
					continue
				}
				copy(unseen[s.from+1:i+1], unseen[s.from:i])
				n.steps += int64(i-s.from) / 8
				s.from++
				found = found || a.spare > 0
				queue = n.reach(a, b.takerLevel, queue)
			}
			if s.count = math.MaxInt32; s.from < s.to {
				s.count = unseen[s.from].count
			}
		}
	}
	return found
}

// reach gives a giver its level, and queues those that it gives to, since they might take from another.
func (n *network) reach(a *member, level int32, queue []int32) []int32 {
	for slot := &a.gifts; *slot != 0; n.steps++ {
		g := &n.gifts[*slot]
		if g.amount == 0 {
			*slot = g.next
			continue
		}
		if b := &n.members[g.taker]; b.takerLevel < 0 {
			b.takerLevel = level + 1
			queue = append(queue, g.taker)
		}
		slot = &g.next
	}
	a.giverLevel, a.gift = level, a.gifts
	return queue
}

// index sorts the givers that were reached by level.
func (n *network) index() {
	level := func(i int32) int64 { return int64(n.members[n.byLane[i].member].giverLevel) }
	order := sortBy(slices.DeleteFunc(indices(len(n.byLane)), func(i int32) bool { return level(i) < 0 }), level)
	n.layered, n.levels = n.layered[:0], n.levels[:0]
	from := 0
	for k, i := range order {
		n.layered = append(n.layered, n.byLane[i])
		if k+1 == len(order) || level(order[k+1]) != level(i) {
			n.levels, from = append(n.levels, stretches(n.layered, from)), k+1
		}
	}
	n.next = indices(len(order) + 1)
	n.steps += 8 * int64(len(n.members))
}

// usable returns the last index of layered, at or below i, whose giver may have more, or -1.
func (n *network) usable(i int32) int32 {
	for i++; n.next[i] != i; i = n.next[i] {
		n.next[i] = n.next[n.next[i]]
	}
	return i - 1
}

// take gets a taker up to want more bytes from the givers of its level, the latest first, and returns how many.
func (n *network) take(taker int32, want int64) (got int64) {
	b := &n.members[taker]
	if int(b.takerLevel) >= len(n.levels) {
		return 0
	}
	lanes := n.levels[b.takerLevel]
	for ; int(b.lane) < len(lanes); b.lane++ {
		s := &lanes[b.lane]
		known := b.life.Start[s.lane]
		if known < s.count {
			continue
		}
		list := n.layered[s.from:s.to]
		end := s.from + int32(sort.Search(len(list), func(i int) bool { return list[i].count > known }))
		n.steps += 4
		for i := n.usable(end - 1); i >= s.from && n.steps <= n.limit; i = n.usable(i - 1) {
			a := &n.members[n.layered[i].member]
			if n.steps += 2; !n.before(a.piece, b.piece) {
				continue
			}
			if got += n.give(a, taker, want-got); got == want {
				return got
			}
			n.next[i+1] = i
		}
	}
	n.steps += int64(len(lanes) / 4)
	return got
}

// give hands on up to want bytes: spare ones, then those whose takers find them elsewhere.
func (n *network) give(a *member, taker int32, want int64) int64 {
	got := min(a.spare, want)
	a.spare -= got
	for got < want && a.gift != 0 {
		n.steps++
		if g := n.gifts[a.gift]; g.amount > 0 && n.members[g.taker].takerLevel == a.giverLevel+1 {
			back := n.take(g.taker, min(g.amount, want-got))
			n.gifts[a.gift].amount -= back
			if got += back; got == want {
				break
			}
		}
		a.gift = n.gifts[a.gift].next
	}
	if got > 0 {
		if a.gifts == 0 || n.gifts[a.gifts].taker != taker {
			n.gifts = append(n.gifts, gift{taker: taker, next: a.gifts})
			a.gifts = int32(len(n.gifts) - 1)
		}
		n.gifts[a.gifts].amount += got
	}
	return got
}

// cut returns the pieces that layer reached as takers but not as givers. None is before another, whatever the flow.
func (n *network) cut(pieces []int32) (found clique) {
	for i := range n.members {
		if b := &n.members[i]; b.takerLevel >= 0 && b.giverLevel < 0 {
			found.pieces = append(found.pieces, pieces[i])
			found.weight += b.size
		}
	}
	return found
}
