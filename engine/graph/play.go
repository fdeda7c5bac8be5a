package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// batch is some firings of a node in a row.
type batch struct {
	node  *node
	count int64
}

type playState struct {
	fired  int64
	queued bool
	// short is the input that last held the node up.
	short int
	// visit is the last search for a cycle that came here.
	visit int
}

// player counts tokens through one iteration, firing each node as often as it can at once.
//
// When nothing can fire, each unfinished node waits for another, so following the waits leads to a cycle.
// The player lends that cycle the tokens it lacks, always at the same input, and goes on. In the end
// each loan is the least delay that would have been enough there, and all deadlocks have been found.
type player struct {
	*compiler
	net   *network
	queue []*node
	loans []loan
	// searches counts the searches for a cycle, and steps the nodes that they went through.
	searches, steps int
}

type loan struct {
	input *terminal
	cycle string
}

// play sets the order of a network, or reports its deadlocks.
func (c *compiler) play(net *network) {
	p := player{compiler: c, net: net}
	for _, n := range net.nodes {
		p.wake(n)
	}
	p.run()
	const mostLoans, mostSteps = 20, 50_000_000
	exact := true
	for _, n := range net.nodes {
		for stuck := n; exact && !n.lazy && n.fired < n.count; {
			if stuck.fired == stuck.count {
				stuck = n
			}
			stuck = p.lend(stuck)
			p.run()
			exact = len(p.loans) <= mostLoans && p.steps < mostSteps && c.ctx.Err() == nil
		}
	}
	for _, l := range p.loans {
		p.report(l, exact)
	}
}

func (p *player) wake(n *node) {
	if !n.queued {
		n.queued, p.queue = true, append(p.queue, n)
	}
}

func (p *player) run() {
	var round []*node
	for len(p.queue) > 0 && p.ctx.Err() == nil {
		round, p.queue = p.queue, round[:0]
		for _, n := range round {
			if n.queued = false; n.lazy {
				p.pass(n)
			} else {
				p.fire(n)
			}
		}
	}
}

// arrived returns all the tokens that an input has been given.
func (t *terminal) arrived() int64 { return t.peer.tokens + t.tokens }

func (p *player) write(t *terminal, total int64) {
	if total > t.tokens {
		t.tokens = total
		p.wake(t.peer.node)
	}
}

func (p *player) fire(n *node) {
	// Starting at the input that was short keeps a node with many inputs from going through all at each arrival.
	possible := n.count
	for i, from := 0, n.short; i < len(n.in) && possible > n.fired; i++ {
		t := n.in[(from+i)%len(n.in)]
		if enough := t.rate.firings(t.arrived()); enough < possible {
			possible, n.short = enough, t.index
		}
	}
	if possible <= n.fired {
		return
	}
	if last := len(p.net.order) - 1; last >= 0 && p.net.order[last].node == n {
		p.net.order[last].count += possible - n.fired
	} else if !n.dissolves {
		p.net.order = append(p.net.order, batch{n, possible - n.fired})
	}
	n.fired = possible
	for _, t := range n.out {
		p.write(t, t.rate.before(n.fired))
	}
}

// pass moves what has arrived through a lazy node, in the order of its ports.
func (p *player) pass(n *node) {
	n.fired = n.count
	for _, t := range n.in {
		if enough := t.rate.firings(t.arrived()); enough < n.fired {
			n.fired, n.short = enough, t.index
		}
	}
	var begun int64
	if n.fired < n.count {
		t := n.in[n.short]
		begun = t.offset + t.arrived() - t.rate.before(n.fired)
	}
	for _, t := range n.out {
		p.write(t, t.rate.before(n.fired)+min(max(begun-t.offset, 0), t.rate.period))
	}
}

// lack returns the tokens that the next firing is waiting for at an input.
func (t *terminal) lack() int64 { return t.rate.before(t.node.fired+1) - t.arrived() }

// lend finds the cycle that a node waits for, lets one of its nodes fire, and returns that one.
func (p *player) lend(n *node) *node {
	p.searches++
	var waits []*terminal
	for ; n.visit != p.searches; n = n.in[n.short].peer.node {
		n.visit, waits = p.searches, append(waits, n.in[n.short])
	}
	p.steps += len(waits)
	waits = waits[slices.IndexFunc(waits, func(t *terminal) bool { return t.node == n }):]
	waits = slices.DeleteFunc(waits, func(t *terminal) bool { return t.node.lazy })
	// The best place has a loan or a delay already, or else needs least, or else was written last, as a FIFO that leads back mostly is.
	rank := func(t *terminal) int {
		switch {
		case t.tokens > 0:
			return 0
		case t.origin().delayed() > 0:
			return 1
		}
		return 2
	}
	input := slices.MinFunc(waits, func(a, b *terminal) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.lack(), b.lack()), cmp.Compare(b.fifo, a.fifo))
	})
	if input.tokens == 0 {
		names := []string{input.node.name}
		for i, at := len(waits)-1, slices.Index(waits, input); i >= 0; i-- {
			names = append(names, waits[(at+i)%len(waits)].node.name)
		}
		p.loans = append(p.loans, loan{input, strings.Join(abridged(names), " -> ")})
	}
	input.tokens += input.lack()
	p.wake(input.node)
	return input.node
}

// origin returns the input as it is seen outside the subgraphs whose interfaces lead straight to it.
func (t *terminal) origin() *terminal {
	for n := t.peer.node; n.isWire() && n.kind == Broadcast; n = t.peer.node {
		t = n.in[0]
	}
	return t
}

// delayed returns the delay of the FIFO that ends at an input.
func (t *terminal) delayed() int64 {
	if n := t.peer.node; n.lazy && n.kind == Fork {
		return n.out[1].rate.period
	}
	return 0
}

func (p *player) report(l loan, exact bool) {
	origin := l.input.origin()
	fifo, lacking := &p.graph.Fifos[origin.fifo], tokens(l.input.tokens)
	if !exact {
		lacking = "at least " + lacking
	}
	p.add(fifo.Path.Field("delay"),
		fmt.Sprintf("deadlock: the cycle %s lacks %s on the FIFO from %s to %s, whose delay is %d", l.cycle, lacking, fifo.From, fifo.To, origin.delayed()),
		fmt.Sprintf("raise this delay to %d or more, or add a delay to another FIFO of the cycle", origin.delayed()+l.input.tokens))
}
