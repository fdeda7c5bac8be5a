package graph

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
)

// routes says where every token of an iteration goes, from the firing that makes it to the one that takes it.
//
// A source is an output of one firing, and a sink an input of one, of a node that does not dissolve. Each sink is traced
// back through the nodes that do, by arithmetic on positions in queues, and comes out as pieces of sources. Every token
// is in exactly one piece. So whatever chain of Forks, Joins, interfaces and delays lies between, a token
// then passes at most one Fork, after its source, and one Join, before its sink.
type routes struct {
	// pieces are in the order of their sinks, and of the tokens in each.
	pieces []piece
	// bySource indexes pieces in the order of their sources, and of the tokens in each.
	bySource []int32
	// These hold where each sink starts in pieces, and each source in bySource, and then the end.
	sinks, sources []int32
}

type piece struct {
	// offset counts from the start of the source.
	offset, tokens int64
	source         int32
	trail
	buffer BufferID
}

// trail is what a piece remembers of the user's actors that it came through.
type trail struct {
	// fifo names it. fork is the Fork nearest its source, and join the Join nearest its sink.
	fifo       FifoID
	fork, join ActorID
}

func (t *terminal) sink(firing int64) int {
	return t.node.firstSink + int(firing)*len(t.node.in) + t.index
}

func (t *terminal) source(firing int64) int {
	return t.node.firstSource + int(firing)*len(t.node.out) + t.index
}

// into returns the pieces that a firing reads at an input.
func (r *routes) into(t *terminal, firing int64) []piece {
	s := t.sink(firing)
	return r.pieces[r.sinks[s]:r.sinks[s+1]]
}

// outOf returns the indexes of the pieces that a firing writes at an output.
func (r *routes) outOf(t *terminal, firing int64) []int32 {
	s := t.source(firing)
	return r.bySource[r.sources[s]:r.sources[s+1]]
}

// span is a run of the tokens that arrive at an input.
type span struct {
	input         *terminal
	start, tokens int64
	trail
}

type router struct {
	routes
	stack []span
	hops  int
}

// route returns nil if it was interrupted or refused.
func (c *compiler) route(net *network) *routes {
	var sources, sinks int
	for _, n := range net.nodes {
		if !n.dissolves {
			n.firstSource, n.firstSink = sources, sinks
			sources, sinks = sources+int(n.count)*len(n.out), sinks+int(n.count)*len(n.in)
		}
	}
	// Most pieces end where a source or a sink does.
	r := router{routes: routes{pieces: make([]piece, 0, sources+sinks), sinks: make([]int32, 1, sinks+1)}}
	for _, n := range net.nodes {
		for k := int64(0); k < n.count && !n.dissolves; k++ {
			for _, t := range n.in {
				r.trace(span{t, t.rate.before(k), t.rate.of(k), trail{NoFifo, NoActor, NoActor}})
			}
			if r.hops > maxHops {
				c.add(n.path, fmt.Sprintf("on their way to %s, tokens pass Forks and Joins more than %d times", n.name, maxHops),
					"replace a long chain or a cycle of Forks and Joins by an actor")
				return nil
			}
			if k%pollEvery == 0 && c.ctx.Err() != nil {
				return nil
			}
		}
	}
	r.groupBySource(sources)
	return &r.routes
}

// pollEvery is how many firings are handled between two looks at the context.
const pollEvery = 4096

// trace adds the pieces of the next sink.
func (r *router) trace(whole span) {
	for r.stack = append(r.stack[:0], whole); len(r.stack) > 0 && r.hops <= maxHops; r.hops++ {
		top := &r.stack[len(r.stack)-1]
		if top.tokens == 0 {
			r.stack = r.stack[:len(r.stack)-1]
			continue
		}
		// Take as many tokens off the front of the span as come from one place.
		from := top.input.peer
		n, firing := from.node, from.rate.firings(top.start)
		offset := top.start - from.rate.before(firing)
		front := span{tokens: min(top.tokens, from.rate.of(firing)-offset), trail: top.trail}
		if front.fifo == NoFifo && (n.actor != NoActor || !n.dissolves) {
			front.fifo = from.fifo
		}
		switch {
		case !n.dissolves:
			r.add(piece{offset: offset, tokens: front.tokens, source: int32(from.source(firing)), trail: front.trail})
		case n.isWire():
			front.input, front.start, front.tokens = n.in[0], top.start, top.tokens
		default:
			front.enter(n, firing, from.offset+offset)
		}
		if top.start, top.tokens = top.start+front.tokens, top.tokens-front.tokens; top.tokens == 0 {
			r.stack = r.stack[:len(r.stack)-1]
		}
		if n.dissolves {
			r.stack = append(r.stack, front)
		}
	}
	r.sinks = append(r.sinks, int32(len(r.pieces)))
}

// enter moves a span that starts at an offset in what a firing writes to the input that it comes from, and cuts it to fit.
func (s *span) enter(n *node, firing, offset int64) {
	s.input = n.in[sort.Search(len(n.in), func(i int) bool { return n.in[i].offset > offset })-1]
	offset -= s.input.offset
	s.start, s.tokens = s.input.rate.before(firing)+offset, min(s.tokens, s.input.rate.period-offset)
	switch {
	case n.actor == NoActor:
	case n.kind.scatters():
		s.fork = n.actor
	case s.join == NoActor:
		s.join = n.actor
	}
}

// add appends a piece to the current sink, or lengthens the last one if it goes on from there.
func (r *router) add(p piece) {
	if last := len(r.pieces) - 1; last >= int(r.sinks[len(r.sinks)-1]) {
		if q := &r.pieces[last]; q.source == p.source && q.offset+q.tokens == p.offset {
			q.tokens += p.tokens
			return
		}
	}
	r.pieces = append(r.pieces, p)
}

func (r *routes) groupBySource(sources int) {
	r.sources, r.bySource = make([]int32, sources+1), make([]int32, len(r.pieces))
	for i := range r.pieces {
		r.sources[r.pieces[i].source]++
	}
	for s := range sources {
		r.sources[s+1] += r.sources[s]
	}
	for i := len(r.pieces) - 1; i >= 0; i-- {
		start := &r.sources[r.pieces[i].source]
		*start--
		r.bySource[*start] = int32(i)
	}
	byOffset := func(a, b int32) int { return cmp.Compare(r.pieces[a].offset, r.pieces[b].offset) }
	for s := range sources {
		if group := r.bySource[r.sources[s]:r.sources[s+1]]; len(group) > 1 {
			slices.SortFunc(group, byOffset)
		}
	}
}
