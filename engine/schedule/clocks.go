package schedule

import (
	"cmp"
	"slices"
	"sort"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Clocks answer "is this firing over before that one starts?" without storing the pairs.
//
// Firings are dealt into lanes, each of which runs in order. A firing ends at a tick of its lane, and starts knowing
// how many ticks of every lane are over. With a -> b, a -> c, and a, b on lane 0:
//
//	a: lane 0, tick 1, starts at [0 0]
//	b: lane 0, tick 2, starts at [1 0]
//	c: lane 1, tick 1, starts at [1 0]     a is before c; b and c are unordered
//
// Two moments that are no firings stand around the iteration: Dawn and Dusk.
type Clocks struct {
	Lanes int
	// Order is every firing, in an order that the clocks agree with.
	Order []graph.FiringID
	// Dawn is before every firing, and Dusk after.
	Dawn, Dusk graph.FiringID

	lane, tick, rank []int32
	starts           []int32
}

// Start returns how many ticks of each lane are over when f starts. It must not be written.
func (c *Clocks) Start(f graph.FiringID) []int32 {
	at := int(f) * c.Lanes
	return c.starts[at : at+c.Lanes : at+c.Lanes]
}

// End returns the lane and the tick by which f is over.
func (c *Clocks) End(f graph.FiringID) (lane, tick int32) { return c.lane[f], c.tick[f] }

// Rank returns the place of f in Order, from 1. That of Dawn is 0.
func (c *Clocks) Rank(f graph.FiringID) int32 { return c.rank[f] }

// Before reports whether a is over when b starts.
func (c *Clocks) Before(a, b graph.FiringID) bool {
	return b != c.Dawn && c.tick[a] <= c.Start(b)[c.lane[a]]
}

// Clocks returns the order that a stage of reuse may rely on.
func (s *Schedule) Clocks(g *graph.Graph, reuse spec.Reuse) *Clocks {
	switch reuse {
	case spec.ReuseAnySchedule:
		return graphClocks(g, max(8, maxClockEntries/(len(g.Firings)+2)))
	case spec.ReuseTimed:
		return s.timedClocks()
	default:
		return s.coreClocks()
	}
}

func newClocks(order []graph.FiringID) *Clocks {
	n := len(order)
	c := &Clocks{
		Order: order, Dawn: graph.FiringID(n), Dusk: graph.FiringID(n + 1),
		lane: make([]int32, n+2), tick: make([]int32, n+2), rank: make([]int32, n+2),
	}
	for i, f := range order {
		c.rank[f] = int32(i + 1)
	}
	c.rank[c.Dusk] = int32(n + 1)
	return c
}

// open makes room for the clocks, given the length of each lane.
func (c *Clocks) open(lengths []int32) {
	if len(lengths) == 0 {
		lengths = []int32{0}
	}
	c.Lanes = len(lengths)
	c.starts = make([]int32, len(c.rank)*c.Lanes)
	copy(c.Start(c.Dusk), lengths)
	c.tick[c.Dusk] = lengths[0] + 1
}

// learn tells f that p is over.
func (c *Clocks) learn(f, p graph.FiringID) {
	start := c.Start(f)
	if start[c.lane[p]] >= c.tick[p] {
		return
	}
	for l, n := range c.Start(p) {
		start[l] = max(start[l], n)
	}
	start[c.lane[p]] = c.tick[p]
}

// coreClocks has a lane for each core in use.
func (s *Schedule) coreClocks() *Clocks {
	c := newClocks(s.Order)
	var laneOf [board.MaxCores]int32
	var lengths []int32
	for _, f := range s.Order {
		core := s.Slots[f].Core
		if laneOf[core] == 0 {
			lengths = append(lengths, 0)
			laneOf[core] = int32(len(lengths))
		}
		lane := laneOf[core] - 1
		lengths[lane]++
		c.lane[f], c.tick[f] = lane, lengths[lane]
	}
	c.open(lengths)
	last := make([]graph.FiringID, c.Lanes)
	for _, f := range s.Order {
		if c.tick[f] > 1 {
			c.learn(f, last[c.lane[f]])
		}
		for _, p := range s.maker.dag.before.of(f) {
			c.learn(f, p)
		}
		last[c.lane[f]] = f
	}
	return c
}

// timedClocks has one lane, which ticks whenever a firing ends.
func (s *Schedule) timedClocks() *Clocks {
	c := newClocks(s.Order)
	c.open([]int32{int32(len(s.Order))})
	byEnd := slices.Clone(s.Order)
	slices.SortStableFunc(byEnd, func(a, b graph.FiringID) int { return cmp.Compare(s.Slots[a].End, s.Slots[b].End) })
	for i, f := range byEnd {
		c.tick[f] = int32(i + 1)
		c.Start(f)[0] = int32(sort.Search(i, func(j int) bool {
			return cmp.Or(cmp.Compare(s.Slots[byEnd[j]].End, s.Slots[f].Start), cmp.Compare(c.rank[byEnd[j]], c.rank[f])) > 0
		}))
	}
	return c
}
