package pack

import (
	"math"
	"math/bits"
	"slices"
)

// space holds the pieces placed so far, and finds the lowest address at which another fits.
//
// It is a binary trie of addresses. A piece is kept once, at the roundest address that it covers: [5, 11) at 7,
// since addresses count from 1 here and 8 is the roundest of 6 to 11. The pieces of one node share that address, so
// their lives are totally ordered, and they form a search tree in time, the node's chain. Pieces to the left of
// the node end below that address and those to the right begin above it, so one walk from left to right meets
// every piece in the way.
//
// The walk alone would cost a step for each live piece below the answer. So a node remembers runs (see run), and a
// later walk leaps over a whole run in one step. Objects that come in order of time, as those of one size do, then
// pay only for what changed since the last one.
type space struct {
	*model
	// Index 0 of nodes and links is nil.
	nodes []node
	links []link
	root  int32
	// top is the end of the highest piece.
	top int64
	// steps counts the work done. A pass is given up when their cost is past stop.
	steps, stop int64

	memos [][]run
	walk  walk
}

// extent is a range of addresses, [lo, hi).
type extent struct{ lo, hi int64 }

func (e *extent) meets(lo, hi int64) bool { return e.lo < hi && lo < e.hi }

func (e *extent) cover(o extent) { e.lo, e.hi = min(e.lo, o.lo), max(e.hi, o.hi) }

type node struct {
	// key is one more than the address that the chain's pieces share.
	key int64
	// extent, first and horizon span the whole subtree.
	extent
	first, horizon int32
	left, right    int32
	chain          int32
	// memo is one more than the node's index in memos, or 0.
	memo int32
}

// link is a placed piece, as a node of a treap ordered by time.
type link struct {
	extent
	subtree     extent
	first, last int32
	left, right int32
	piece       int32
	priority    uint32
}

func newSpace(m *model) *space {
	s := &space{model: m, stop: unlimited, nodes: make([]node, 1, 64), links: make([]link, 1, len(m.pieces)+1)}
	s.walk.slot = make([]int32, 2*m.lanes)
	return s
}

// cost is the work done, in steps of a search. A step is dearer when it may have to look at clocks.
func (s *space) cost() int64 {
	switch {
	case s.lanes > 64:
		return 20 * s.steps
	case s.lanes > 1:
		return 10 * s.steps
	default:
		return 5 * s.steps
	}
}

// empty removes all pieces and keeps the memory.
func (s *space) empty() {
	s.nodes, s.links, s.memos = s.nodes[:1], s.links[:1], s.memos[:0]
	s.root, s.top = 0, 0
}

// roundest returns the number in [lo, hi] with most trailing zeros. Both are positive.
func roundest(lo, hi int64) int64 {
	shift := bits.Len64(uint64((lo-1)^hi)) - 1
	return hi >> shift << shift
}

// put places an object.
func (s *space) put(o int32, at int64) {
	for i := s.objects[o].from; i < s.objects[o].to; i++ {
		s.putPiece(i, at+s.pieces[i].offset)
	}
}

func (s *space) putPiece(i int32, at int64) {
	c := &s.pieces[i]
	e := extent{at, at + c.size}
	s.top = max(s.top, e.hi)
	key := roundest(e.lo+1, e.hi)
	if cap(s.nodes)-len(s.nodes) < 2 {
		s.nodes = slices.Grow(s.nodes, len(s.nodes))
	}
	for slot := &s.root; ; {
		s.steps++
		n := &s.nodes[*slot]
		if reach := n.key & -n.key; *slot == 0 || key <= n.key-reach || key >= n.key+reach {
			n = s.graft(slot, key)
		}
		n.cover(e)
		n.first, n.horizon = min(n.first, c.first), max(n.horizon, c.horizon)
		switch {
		case key < n.key:
			slot = &n.left
		case key > n.key:
			slot = &n.right
		default:
			id := int32(len(s.links))
			s.links = append(s.links, link{extent: e, subtree: e, first: c.first, last: c.last, piece: i, priority: uint32(mix(uint64(id)))})
			s.insert(&n.chain, id)
			return
		}
	}
}

// graft puts a node in the slot that spans both the key and what was there.
func (s *space) graft(slot *int32, key int64) *node {
	n := node{key: key, extent: extent{math.MaxInt64, 0}, first: math.MaxInt32, horizon: math.MinInt32}
	if *slot != 0 {
		old := &s.nodes[*slot]
		n = node{key: roundest(min(key, old.key), max(key, old.key)), extent: old.extent, first: old.first, horizon: old.horizon}
		if old.key < n.key {
			n.left = *slot
		} else {
			n.right = *slot
		}
	}
	*slot = int32(len(s.nodes))
	s.nodes = append(s.nodes, n)
	return &s.nodes[*slot]
}

// insert adds a link to a treap.
func (s *space) insert(slot *int32, id int32) {
	l := &s.links[id]
	for *slot != 0 && s.links[*slot].priority > l.priority {
		t := &s.links[*slot]
		t.subtree.cover(l.extent)
		if slot = &t.right; l.first < t.first {
			slot = &t.left
		}
	}
	l.left, l.right = s.split(*slot, l.first)
	s.refresh(l)
	*slot = id
}

func (s *space) split(id, first int32) (earlier, later int32) {
	if id == 0 {
		return 0, 0
	}
	t := &s.links[id]
	if t.first <= first {
		earlier = id
		t.right, later = s.split(t.right, first)
	} else {
		later = id
		earlier, t.left = s.split(t.left, first)
	}
	s.refresh(t)
	return earlier, later
}

func (s *space) refresh(l *link) {
	l.subtree = l.extent
	if l.left != 0 {
		l.subtree.cover(s.links[l.left].subtree)
	}
	if l.right != 0 {
		l.subtree.cover(s.links[l.right].subtree)
	}
}

// blocker returns a link of a chain that excludes c and meets the addresses [lo, hi), or nil.
func (s *space) blocker(id int32, c *piece, lo, hi int64) *link {
	for id != 0 {
		l := &s.links[id]
		if !l.subtree.meets(lo, hi) {
			return nil
		}
		s.steps++
		switch {
		case l.last < c.first && (s.lanes == 1 || s.before(&s.pieces[l.piece], c)):
			id = l.right
		case c.last < l.first && (c.horizon < l.first || s.unawaited(c, &s.pieces[l.piece]) < 0):
			id = l.left
		case l.meets(lo, hi):
			return l
		default:
			if later := s.blocker(l.right, c, lo, hi); later != nil {
				return later
			}
			id = l.left
		}
	}
	return nil
}

// ceiling returns the lowest address in [lo, hi) that is barred to c, or hi. The address lo itself must be free.
func (s *space) ceiling(id int32, c *piece, lo, hi int64) int64 {
	for id != 0 {
		n := &s.nodes[id]
		if !n.matters(c, lo, hi) {
			break
		}
		s.steps++
		hi = s.ceiling(n.left, c, lo, hi)
		for l := s.blocker(n.chain, c, lo, hi); l != nil; l = s.blocker(n.chain, c, lo, hi) {
			hi = l.lo
		}
		id = n.right
	}
	return hi
}

// matters reports whether the subtree may hold a piece that excludes c and meets [lo, hi).
func (n *node) matters(c *piece, lo, hi int64) bool {
	return n.meets(lo, hi) && c.first <= n.horizon && n.first <= c.horizon
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
