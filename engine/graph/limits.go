package graph

import (
	"fmt"
	"math/bits"
	"strconv"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// MaxFirings is the most firings that an app's actors may have in one iteration.
const MaxFirings = 4_000_000

// The other limits. docs/limits.md lists them.
const (
	maxNesting = 32
	// maxRepeated bounds the actors, ports and expressions that the reuse of subgraphs adds to those in the text.
	maxRepeated = 500_000
	// maxPhased bounds the phases of an actor times its ports and arguments.
	maxPhased = 1_000_000
	// maxPortUses bounds the ports of all firings, and with them the buffers.
	maxPortUses = 20_000_000
	maxMatches  = 20_000_000
	// maxHops bounds how often runs of tokens pass through a Fork, a Join or an interface.
	maxHops     = 250_000_000
	maxSteps    = 150_000_000
	maxProblems = 200
	maxName     = 253

	// These leave room to add up all sizes, or all times, in 64 bits.
	maxQuantity = 1 << 50
	maxTraffic  = 1 << 58
	maxTime     = 1 << 40
)

// huge is where times and plus stop counting.
const huge = 1 << 61

func times(a, b int64) int64 {
	if high, low := bits.Mul64(uint64(a), uint64(b)); high == 0 && low < huge {
		return int64(low)
	}
	return huge
}

func plus(a, b int64) int64 { return min(a+b, huge) }

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }

// amount shows a result of times or plus.
func amount(n int64) string {
	if n >= huge {
		return "more than 10^18"
	}
	return strconv.FormatInt(n, 10)
}

// tally is a total, and what adds most to it.
type tally struct {
	total, most int64
	name        string
	path        diag.Path
}

func (t *tally) add(n int64, name string, path diag.Path) {
	if t.total = plus(t.total, n); n > t.most {
		t.most, t.name, t.path = n, name, path
	}
}

// withinLimits refuses an app whose expansion would be too large.
func (c *compiler) withinLimits(net *network) bool {
	var firings, ports, matches, traffic tally
	for _, n := range net.nodes {
		if n.actor != NoActor {
			firings.add(n.count, n.name, n.path)
		}
		if !n.isWire() {
			ports.add(times(n.count, int64(len(n.in)+len(n.out))), n.name, n.path)
		}
		matches.add(c.countMatches(n), n.name, n.path)
		if n.work > 0 {
			traffic.add(times(n.count, n.work), n.name, n.path.Field("workingMemory"))
		}
		for _, t := range n.out {
			fifo := &c.graph.Fifos[t.fifo]
			traffic.add(times(t.rate.before(n.count), max(c.tokenSize(t.fifo), 1)), fifo.From, fifo.Path)
		}
	}
	const coarser = "use rates that divide one another, or let each firing handle more tokens"
	for _, limit := range []struct {
		tally
		most      int64
		what, fix string
	}{
		{firings, MaxFirings, "firings", coarser},
		{ports, maxPortUses, "uses of a port by a firing", coarser},
		{traffic, maxTraffic, "bytes of buffers", "make the rates or the tokens smaller"},
		{matches, maxMatches, "matches", "match longer ranges; to repeat a few tokens very often, use an actor instead of a Broadcast"},
	} {
		if limit.total > limit.most {
			c.add(limit.path, fmt.Sprintf("one iteration has %s %s, and the limit is %d; %s alone has %s",
				amount(limit.total), limit.what, limit.most, limit.name, amount(limit.tally.most)), limit.fix)
			return false
		}
	}
	c.graph.LeafFirings = int(firings.total)
	return true
}

// countMatches leaves out the matches that come one to a port.
func (c *compiler) countMatches(n *node) (total int64) {
	switch {
	case n.kind == Call:
		phases := c.graph.Actors[n.actor].Phases
		for i := range phases {
			total = plus(total, times(n.count/int64(len(phases)), int64(len(phases[i].Matches))))
		}
	case n.kind == Broadcast && !n.dissolves && c.tokenSize(n.in[0].fifo) > 0:
		for _, t := range n.out {
			total = plus(total, times(n.count, t.rate.period/n.in[0].rate.period))
		}
	}
	return total
}
