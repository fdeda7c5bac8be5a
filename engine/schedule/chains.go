package schedule

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
)

// maxClockEntries bounds firings times lanes, and with it the memory that the clocks of a very wide graph take.
const maxClockEntries = 1 << 24

// graphClocks rely on the graph alone. The lanes are chains of firings, as few as a greedy pass finds.
//
// Where that takes more lanes than the limit, a firing that gets no lane borrows the end of a successor. The clocks then
// know of less order than there is, which can cost memory but never safety.
func graphClocks(g *graph.Graph, limit int) *Clocks {
	d := newDAG(g, g.Order)
	order := make([]graph.FiringID, len(g.Firings))
	for f := range order {
		order[f] = graph.FiringID(f)
	}
	c := newClocks(order)
	// Lanes open as the pass goes, so early clocks are shorter than late ones.
	known := make([][]int32, len(order))
	var lengths []int32
	for _, f := range order {
		start := make([]int32, len(lengths))
		for _, p := range d.before.of(f) {
			for l, n := range known[p] {
				start[l] = max(start[l], n)
			}
			if c.tick[p] > 0 {
				start[c.lane[p]] = max(start[c.lane[p]], c.tick[p])
			}
		}
		known[f] = start
		lane := freeLane(start, lengths)
		if lane == len(lengths) && lane < limit {
			lengths = append(lengths, 0)
		}
		if lane < len(lengths) {
			lengths[lane]++
			c.lane[f], c.tick[f] = int32(lane), lengths[lane]
		}
	}
	c.open(lengths)
	for _, f := range slices.Backward(order) {
		copy(c.Start(f), known[f])
		if c.tick[f] > 0 {
			continue
		}
		proxy := c.Dusk
		if after := d.after.of(f); len(after) > 0 {
			proxy = slices.MinFunc(after, cmp.Compare)
		}
		c.lane[f], c.tick[f] = c.End(proxy)
	}
	return c
}

// freeLane returns the first lane whose firings are all over at start, or len(lengths).
func freeLane(start, lengths []int32) int {
	for l, n := range lengths {
		if start[l] == n {
			return l
		}
	}
	return len(lengths)
}
