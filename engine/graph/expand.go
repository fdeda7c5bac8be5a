package graph

import "slices"

// expander writes the firings and buffers of a network, in the order in which it was played.
// An inserted Join comes just before its consumer, and an inserted Fork just after its producer.
type expander struct {
	*compiler
	*routes
	ports   slab[BufferID]
	matches slab[Match]
	// firings counts those of each actor so far, and latest is its last.
	firings []int32
	latest  []FiringID
}

func (c *compiler) expand(net *network) {
	r := c.route(net)
	if r == nil {
		return
	}
	e := expander{compiler: c, routes: r, firings: make([]int32, len(c.graph.Actors)), latest: make([]FiringID, len(c.graph.Actors))}
	e.reserve(net)
	for _, n := range net.nodes {
		n.fired = 0
	}
	for _, b := range net.order {
		for n, end := b.node, b.node.fired+b.count; n.fired < end; n.fired++ {
			if e.fire(n, n.fired); n.fired%pollEvery == 0 && c.ctx.Err() != nil {
				return
			}
		}
	}
	c.graph.dropDissolvedActors()
	c.graph.numberBuffers()
}

// reserve makes room at once, as growing the lists would take several times their size.
func (e *expander) reserve(net *network) {
	var firings, work, inserted int
	for _, n := range net.nodes {
		if !n.dissolves {
			firings += int(n.count)
		}
		if n.work != noWork {
			work += int(n.count)
		}
	}
	for _, starts := range [][]int32{e.sinks, e.sources} {
		for s := range len(starts) - 1 {
			if starts[s+1]-starts[s] > 1 {
				inserted++
			}
		}
	}
	e.graph.Firings = make([]Firing, 0, firings+inserted)
	e.graph.Buffers = make([]Buffer, 0, len(e.pieces)+inserted+work)
}

func (e *expander) fire(n *node, k int64) {
	switch n.kind {
	case Call, Fill:
		e.call(n, k)
	case Fork, Broadcast:
		e.scatter(n, k)
	case Join, Roundbuffer:
		e.gather(n, k)
	case Drop:
		for _, p := range e.into(n.in[0], k) {
			e.add(Firing{Kind: Drop, Actor: NoActor, In: e.ports.of(p.buffer)})
		}
	case head:
		b := e.written(n.out[0], k)
		e.graph.Delays[n.delay].Head = b
		e.split(n.out[0], k, b)
	case tail:
		b := e.read(n.in[0], k)
		if e.graph.Buffers[b].Producer == NoFiring { // one delay runs straight into another
			moved := e.newBuffer(n.in[0].fifo, n.in[0].rate.period)
			e.addScatter(Fork, NoActor, b, e.ports.of(moved))
			b = moved
		}
		e.graph.Delays[n.delay].Tail = b
	}
}

func (e *expander) call(n *node, k int64) {
	f := Firing{Kind: n.kind, Actor: n.actor, In: e.ports.take(len(n.in)), Out: e.ports.take(len(n.out))}
	for i, t := range n.in {
		f.In[i] = e.read(t, k)
	}
	for i, t := range n.out {
		f.Out[i] = e.written(t, k)
	}
	if g := e.graph; n.kind == Fill {
		e.add(f)
	} else {
		before := e.latest[n.actor]
		id := e.add(f)
		g.Firings[id].Matches = g.Phase(id).Matches
		if n.ordered && k > 0 {
			g.Order = append(g.Order, Edge{before, id})
		}
		if n.work != noWork {
			work := Buffer{Size: n.work, Producer: id, Consumer: id, Fifo: NoFifo, Index: int32(k)}
			if n.count == 1 {
				work.Index = -1
			}
			g.Firings[id].Work, g.Buffers = BufferID(len(g.Buffers)), append(g.Buffers, work)
		}
	}
	for i, t := range n.out {
		e.split(t, k, f.Out[i])
	}
}

// scatter adds a firing that has an output for each piece, and so needs no Fork after it.
func (e *expander) scatter(n *node, k int64) {
	in := e.read(n.in[0], k)
	first, last := n.out[0].source(k), n.out[len(n.out)-1].source(k)
	e.addScatter(n.kind, n.actor, in, e.buffersFor(e.bySource[e.sources[first]:e.sources[last+1]]))
}

// gather adds a firing that has an input for each piece, and so needs no Join before it.
func (e *expander) gather(n *node, k int64) {
	first, last := n.in[0].sink(k), n.in[len(n.in)-1].sink(k)
	out := e.written(n.out[0], k)
	e.addGather(n.kind, n.actor, e.pieces[e.sinks[first]:e.sinks[last+1]], out)
	e.split(n.out[0], k, out)
}

// read returns the buffer of an input, after joining its pieces if it has several.
func (e *expander) read(t *terminal, k int64) BufferID {
	pieces := e.into(t, k)
	switch len(pieces) {
	case 0:
		return NoBuffer
	case 1:
		return pieces[0].buffer
	}
	named := pieces[max(0, slices.IndexFunc(pieces, func(p piece) bool { return p.join != NoActor }))]
	whole := e.newBuffer(named.fifo, t.rate.of(k))
	e.addGather(Join, named.join, pieces, whole)
	return whole
}

// written returns a new buffer for an output.
func (e *expander) written(t *terminal, k int64) BufferID {
	if tokens := t.rate.of(k); tokens > 0 {
		return e.newBuffer(t.fifo, tokens)
	}
	return NoBuffer
}

// split hands the buffer of an output to its pieces, through a Fork if it has several.
func (e *expander) split(t *terminal, k int64, whole BufferID) {
	switch pieces := e.outOf(t, k); len(pieces) {
	case 0:
	case 1:
		e.pieces[pieces[0]].buffer = whole
	default:
		named := pieces[max(0, slices.IndexFunc(pieces, func(p int32) bool { return e.pieces[p].fork != NoActor }))]
		e.addScatter(Fork, e.pieces[named].fork, whole, e.buffersFor(pieces))
	}
}

func (e *expander) buffersFor(pieces []int32) []BufferID {
	buffers := e.ports.take(len(pieces))
	for i, index := range pieces {
		p := &e.pieces[index]
		p.buffer = e.newBuffer(p.fifo, p.tokens)
		buffers[i] = p.buffer
	}
	return buffers
}

func (e *expander) newBuffer(fifo FifoID, tokens int64) BufferID {
	e.graph.Buffers = append(e.graph.Buffers, Buffer{Size: tokens * e.tokenSize(fifo), Producer: NoFiring, Consumer: NoFiring, Fifo: fifo})
	return BufferID(len(e.graph.Buffers) - 1)
}

// addScatter adds a firing that fills its outputs from its input, read as an endless cycle.
func (e *expander) addScatter(kind Kind, actor ActorID, in BufferID, outs []BufferID) {
	cycle := e.graph.Buffers[in].Size
	var cursor int64
	e.matches.grow(len(outs))
	for i, out := range outs {
		for done, size := int64(0), e.graph.Buffers[out].Size; done < size; {
			n := min(size-done, cycle-cursor)
			e.matches.push(Match{Out: int32(i), OutOffset: done, InOffset: cursor, Size: n})
			done, cursor = done+n, (cursor+n)%cycle
		}
	}
	e.add(Firing{Kind: kind, Actor: actor, In: e.ports.of(in), Out: outs, Matches: e.matches.finish()})
}

// addGather adds a firing that fills its output with the last bytes of its inputs.
func (e *expander) addGather(kind Kind, actor ActorID, pieces []piece, out BufferID) {
	ins, at := e.ports.take(len(pieces)), e.graph.Buffers[out].Size
	for i := range pieces {
		ins[i] = pieces[i].buffer
		at -= e.graph.Buffers[ins[i]].Size
	}
	e.matches.grow(len(ins))
	for i, in := range ins {
		size := e.graph.Buffers[in].Size
		if skipped := max(-at, 0); skipped < size {
			e.matches.push(Match{In: int32(i), OutOffset: at + skipped, InOffset: skipped, Size: size - skipped})
		}
		at += size
	}
	e.add(Firing{Kind: kind, Actor: actor, In: ins, Out: e.ports.of(out), Matches: e.matches.finish()})
}

func (e *expander) add(f Firing) FiringID {
	g := e.graph
	id := FiringID(len(g.Firings))
	if f.Work = NoBuffer; f.Actor != NoActor {
		if f.Index = e.firings[f.Actor]; f.Index == 0 {
			g.Actors[f.Actor].First = id
		}
		e.firings[f.Actor], e.latest[f.Actor] = f.Index+1, id
	}
	for port, b := range f.In {
		if b != NoBuffer {
			g.Buffers[b].Consumer, g.Buffers[b].ConsumerPort = id, int32(port)
		}
	}
	for port, b := range f.Out {
		if b != NoBuffer {
			g.Buffers[b].Producer, g.Buffers[b].ProducerPort = id, int32(port)
		}
	}
	g.Firings = append(g.Firings, f)
	return id
}

// dropDissolvedActors removes the special actors that are left without a firing.
func (g *Graph) dropDissolvedActors() {
	ids, kept := make([]ActorID, len(g.Actors)), g.Actors[:0]
	for i := range g.Actors {
		if ids[i] = ActorID(len(kept)); g.Actors[i].First != NoFiring {
			kept = append(kept, g.Actors[i])
		}
	}
	g.Actors = kept
	for i := range g.Firings {
		if f := &g.Firings[i]; f.Actor != NoActor {
			f.Actor = ids[f.Actor]
		}
	}
}

// numberBuffers numbers the buffers of each FIFO: first those that its producer writes, then those that are cut
// or glued from them. The only buffer of a FIFO, or of its producer, gets no number.
func (g *Graph) numberBuffers() {
	isOriginal := func(b *Buffer) bool {
		return b.Producer != NoFiring && !slices.Contains([]Kind{Fork, Join, Fill}, g.Firings[b.Producer].Kind)
	}
	type count struct{ originals, others, nextOriginal, nextOther int32 }
	// The stages of a delay have one name.
	counts, byName := make([]*count, len(g.Fifos)), map[string]*count{}
	for i, fifo := range g.Fifos {
		if byName[fifo.From] == nil {
			byName[fifo.From] = &count{}
		}
		counts[i] = byName[fifo.From]
	}
	for i := range g.Buffers {
		if b := &g.Buffers[i]; b.Fifo != NoFifo && isOriginal(b) {
			counts[b.Fifo].originals++
		} else if b.Fifo != NoFifo {
			counts[b.Fifo].others++
		}
	}
	for i := range g.Buffers {
		b := &g.Buffers[i]
		if b.Fifo == NoFifo {
			continue
		}
		switch c, original := counts[b.Fifo], isOriginal(b); {
		case original && c.originals == 1, c.originals+c.others == 1:
			b.Index = -1
		case original:
			b.Index, c.nextOriginal = c.nextOriginal, c.nextOriginal+1
		case c.originals == 1:
			b.Index, c.nextOther = c.nextOther, c.nextOther+1
		default:
			b.Index, c.nextOther = c.originals+c.nextOther, c.nextOther+1
		}
	}
}
