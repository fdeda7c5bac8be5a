package graph

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// network is the app with no hierarchy and no delays: nodes, each with a count of firings, joined by plain queues.
// It is as large as the app's text, not as its iteration.
//
// An input interface becomes a Broadcast and an output a Roundbuffer, which fire once per run of their subgraph.
// A delay of d tokens, on a FIFO that carries n between two resets, becomes
//
//	head, Fill or setter -(d)-> Join -(d+n)-> Fork -(n)-> consumer
//	            producer -(n)-/                   \-(d)-> tail, Drop or getter
type network struct {
	nodes []*node
	// order is a way through one iteration that never reads an empty queue.
	order []batch
}

// The kinds of node that are not kinds of firing.
const (
	head = Drop + 1 + iota
	tail
)

type node struct {
	kind    Kind
	actor   ActorID
	name    string
	path    diag.Path
	count   int64
	in, out []*terminal
	// work is the bytes of working memory, or noWork.
	work int64
	// ordered firings run one after the other.
	ordered bool
	// lazy nodes stand for no actor, and so pass on each token without waiting for the rest of a firing.
	lazy bool
	// dissolves means that each token in comes out once, so that the node needs no firings of its own.
	dissolves bool
	// delay indexes Graph.Delays, for a head or tail.
	delay int

	playState
	firstSource, firstSink int
}

// isWire reports whether the node is an interface that changes nothing.
func (n *node) isWire() bool { return n.lazy && len(n.in) == 1 && len(n.out) == 1 }

// terminal is a port of a node, and one end of a queue.
type terminal struct {
	node  *node
	index int
	rate  rate
	// offset is the tokens that a firing moves through the earlier ports on this side.
	offset int64
	peer   *terminal
	fifo   FifoID
	// tokens have been written so far, at an output. At an input they are a loan, to get past a deadlock.
	tokens int64
}

func (n *node) addTerminal(side *[]*terminal, r rate) *terminal {
	t := &terminal{node: n, index: len(*side), rate: r}
	if t.index > 0 {
		last := (*side)[t.index-1]
		t.offset = plus(last.offset, last.rate.period)
	}
	*side = append(*side, t)
	return t
}

func (n *node) input(tokens int64) *terminal { return n.addTerminal(&n.in, rate{period: tokens}) }

func (n *node) output(tokens int64) *terminal { return n.addTerminal(&n.out, rate{period: tokens}) }

// width returns the tokens that a firing of a special node moves on one side.
func width(side []*terminal) int64 {
	last := side[len(side)-1]
	return plus(last.offset, last.rate.period)
}

func connect(from, to *terminal, fifo FifoID) {
	from.peer, to.peer, from.fifo, to.fifo = to, from, fifo, fifo
}

type flattener struct {
	*compiler
	network
}

func (c *compiler) flatten(root *instance) *network {
	f := flattener{compiler: c}
	f.addInstance(root, 1, 0)
	if len(f.graph.Actors) == 0 {
		c.reject(site{path: diag.Spec.Field("actors")}, "no actor ever fires, as all rates are 0 or all subgraphs empty", "give an actor tokens to move")
	}
	for _, n := range f.nodes {
		if n.isSpecial() {
			f.checkTypes(n)
		}
	}
	f.spreadPins()
	for _, n := range f.nodes {
		n.dissolves = n.isSpecial() && width(n.in) == width(n.out) && f.isPinnedAlike(n)
	}
	return &f.network
}

func (n *node) isSpecial() bool { return n.kind >= Fork && n.kind <= Roundbuffer }

func (f *flattener) addNode(kind Kind, name string, path diag.Path, count int64) *node {
	n := &node{kind: kind, actor: NoActor, name: name, path: path, count: count, work: noWork}
	f.nodes = append(f.nodes, n)
	return n
}

// addInstance adds all runs of a graph, and returns the outer ends of its interfaces.
// outerRuns are those of the graph that holds it, and 0 for the top graph.
func (f *flattener) addInstance(in *instance, runs, outerRuns int64) []*terminal {
	ends, outer := make([]*terminal, len(in.sockets)), make([]*terminal, in.boundary.end)
	for s := range in.boundary.end {
		if in.rates[s].period > 0 {
			ends[s], outer[s] = f.addInterface(in, s, runs)
		}
	}
	for i := range in.members {
		m, a := &in.members[i], &in.actors[i]
		if a.body != nil {
			copy(ends[m.first:], f.addInstance(a.body, times(runs, a.count), runs))
		} else if !a.pruned {
			f.addLeaf(in, m, runs, ends)
		}
	}
	for i := range in.links {
		l := &in.links[i]
		if ends[l.from] == nil {
			continue
		}
		fifo := f.addFifo(in, l, l.from)
		switch {
		case in.delays[i].tokens == 0:
			connect(ends[l.from], ends[l.to], fifo)
		case l.Persistence == spec.PersistNone:
			f.addDelay(in, l, fifo, ends, runs, runs)
		case l.Persistence == spec.PersistLocal:
			f.addDelay(in, l, fifo, ends, runs, outerRuns)
		default:
			f.addDelay(in, l, fifo, ends, runs, 0)
		}
	}
	return outer
}

func (f *flattener) addLeaf(in *instance, m *member, runs int64, ends []*terminal) {
	a := &in.actors[m.id]
	n := f.addNode(m.kind, a.name, m.path, times(runs, a.count))
	n.actor, n.work = a.id, a.work
	n.ordered = m.kind == Call && !m.Reentrant && (len(m.Inputs) == 0 || len(m.Outputs) == 0)
	for s := m.first; s < m.end; s++ {
		switch {
		case in.rates[s].period == 0:
		case s < m.firstOutput:
			ends[s] = n.addTerminal(&n.in, in.rates[s])
		default:
			ends[s] = n.addTerminal(&n.out, in.rates[s])
		}
	}
}

// carried returns the tokens that a FIFO carries in one run.
func (in *instance) carried(l *link) int64 { return max(in.perRun(l.from), in.perRun(l.to)) }

func (f *flattener) addInterface(in *instance, s socketID, runs int64) (inner, outer *terminal) {
	socket := &in.sockets[s]
	l := socket.link
	outside, inside := in.rates[s].period, in.carried(l)
	if s == l.setter || s == l.getter {
		inside = in.delays[l.id].tokens
	}
	n := f.addNode(Roundbuffer, in.portName(s), socket.path, runs)
	if !socket.produces {
		n.lazy = outside == inside
		return n.input(inside), n.output(outside)
	}
	// A lazy input leads straight to an actor, so every cycle has a node that waits for whole firings.
	n.kind, n.lazy = Broadcast, outside == inside && in.delays[l.id].tokens == 0 && !in.isInterface(l.to)
	return n.output(inside), n.input(outside)
}

// portName returns the name of a socket with its path. An interface is a port of the subgraph's actor.
func (in *instance) portName(s socketID) string {
	if in.isInterface(s) {
		return in.use + "." + in.sockets[s].name
	}
	return below(in.use, in.socketName(s))
}

func (f *flattener) addFifo(in *instance, l *link, from socketID) FifoID {
	f.graph.Fifos = append(f.graph.Fifos, Fifo{
		From: in.portName(from), To: in.portName(l.to), Path: l.path, Type: l.typ, Memory: l.memory, Initial: in.delays[l.id].initial,
	})
	return FifoID(len(f.graph.Fifos) - 1)
}

// addDelay adds a FIFO whose delay is filled so many times in an iteration. With 0, it carries over to the next.
func (f *flattener) addDelay(in *instance, l *link, fifo FifoID, ends []*terminal, runs, fills int64) {
	count := max(fills, 1)
	held, passing := in.delays[l.id].tokens, times(in.carried(l), max(runs/count, 1))
	add := func(kind Kind) *node { return f.addNode(kind, "the delay of "+f.graph.Fifos[fifo].From, l.path, count) }
	join, fork := add(Join), add(Fork)
	join.lazy, fork.lazy = true, true
	stages := []FifoID{fifo}
	if fills == 0 {
		stages = f.stages(fifo, held, passing)
	}
	share := held / int64(len(stages))
	for range stages {
		join.input(share)
	}
	connect(ends[l.from], join.input(passing), fifo)
	connect(join.output(plus(held, passing)), fork.input(plus(held, passing)), fifo)
	connect(fork.output(passing), ends[l.to], fifo)
	if fills == 0 {
		for i, stage := range stages {
			start, end := add(head), add(tail)
			start.delay, end.delay = len(f.graph.Delays), len(f.graph.Delays)
			f.graph.Delays = append(f.graph.Delays, Delay{Fifo: stage})
			connect(start.output(share), join.in[i], stage)
			connect(fork.output(share), end.input(share), stage)
		}
		return
	}
	first, last := join.in[0], fork.output(held)
	if l.setter == noSocket {
		connect(add(Fill).output(held), first, fifo)
	} else {
		connect(ends[l.setter], first, f.addFifo(in, l, l.setter))
	}
	if l.getter == noSocket {
		connect(last, add(Drop).input(held), fifo)
	} else {
		connect(last, ends[l.getter], fifo)
	}
}

// terminals yields the inputs, then the outputs.
func (n *node) terminals(yield func(*terminal) bool) {
	for _, side := range [][]*terminal{n.in, n.out} {
		for _, t := range side {
			if !yield(t) {
				return
			}
		}
	}
}

// checkTypes refuses a special node whose tokens would change their layout on the way through.
func (f *flattener) checkTypes(n *node) {
	first := &f.graph.Fifos[n.in[0].fifo]
	for t := range n.terminals {
		fifo := &f.graph.Fifos[t.fifo]
		if first.Type == noType || fifo.Type == noType {
			continue
		}
		if got, want := &f.graph.Types[fifo.Type], &f.graph.Types[first.Type]; got.Size != want.Size || got.Align != want.Align {
			f.add(fifo.Path.Field("type"),
				fmt.Sprintf("%s passes on tokens of type %s (size %d, alignment %d) from %s, but this FIFO has type %s (size %d, alignment %d)",
					n.name, want.Name, want.Size, want.Align, first.From, got.Name, got.Size, got.Align), "give the FIFOs one type")
		} else if got.Array != want.Array {
			f.add(fifo.Path.Field("type"), fmt.Sprintf("%s passes on tokens of type %s from %s, and cannot make them %s, since one is a type of arrays",
				n.name, want.Name, first.From, got.Name), "give the FIFOs one type")
		}
	}
}

// spreadPins pins the FIFOs on both sides of a lazy node, since they are one queue: those of an interface that
// changes nothing, or of a delay and its setter. So every lazy node dissolves.
func (f *flattener) spreadPins() {
	for changed := true; changed; {
		changed = false
		for _, n := range f.nodes {
			if !n.lazy {
				continue
			}
			a, b := &f.graph.Fifos[n.in[0].fifo], &f.graph.Fifos[n.out[0].fifo]
			if (a.Memory == board.AnyMemory) != (b.Memory == board.AnyMemory) {
				a.Memory = max(a.Memory, b.Memory)
				b.Memory, changed = a.Memory, true
			} else if a.Memory != b.Memory {
				f.add(b.Path.Field("memory"), fmt.Sprintf("the FIFOs on the two sides of %s are one queue, but are pinned to %q and %q",
					n.name, f.board.Memories[a.Memory].Name, f.board.Memories[b.Memory].Name), "pin only one of them")
			}
		}
	}
}

// isPinnedAlike reports whether no buffer would escape its pin if the node went.
func (f *flattener) isPinnedAlike(n *node) bool {
	for t := range n.terminals {
		if f.graph.Fifos[t.fifo].Memory != f.graph.Fifos[n.in[0].fifo].Memory {
			return false
		}
	}
	return true
}
