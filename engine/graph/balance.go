package graph

import (
	"fmt"
	"slices"
	"strings"
)

// balance finds how often each actor fires in one run, so that every FIFO ends with the tokens it began with.
//
// Each connected part of the graph is solved alone, along a spanning tree, in turns through an actor's phases.
// The other FIFOs must agree with the tree. Interfaces, setters and getters play no part in that; the part is
// then repeated until it has read or written all of each one that it touches.
//
//	input(4) -> (1)A(2) -> (3)B:    A : B = 3 : 2, and twice that, 6 : 4, reads all 4 tokens
func (c *compiler) balance(in *instance) {
	b := balancer{compiler: c, instance: in, turns: make([]ratio, len(in.members)), via: make([]*link, len(in.members))}
	sound := true
	for i := range in.members {
		if b.turns[i].den == 0 && !in.actors[i].pruned && !c.stopped() {
			sound = b.solve(i) && sound
		}
	}
	if sound && !c.unsound {
		for i := range in.links {
			c.checkDelayEnds(in, &in.links[i])
		}
	}
}

// ratio is a fraction in its lowest terms.
type ratio struct{ num, den int64 }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// scaled returns r * num / den.
func (r ratio) scaled(num, den int64) ratio {
	g := gcd(num, den)
	num, den = num/g, den/g
	a, b := gcd(r.num, den), gcd(num, r.den)
	return ratio{times(r.num/a, num/b), times(r.den/b, den/a)}
}

type balancer struct {
	*compiler
	instance *instance
	// turns is relative to the first actor of the part. via is the FIFO to an actor's parent in the tree.
	turns []ratio
	via   []*link
}

// perTurn returns the tokens that pass an actor's socket in one turn through its phases.
func (in *instance) perTurn(s socketID) int64 {
	return in.rates[s].before(in.actors[in.sockets[s].owner.id].phases)
}

// perRun returns the tokens that pass a socket in one run.
func (in *instance) perRun(s socketID) int64 {
	if in.isInterface(s) {
		return in.rates[s].period
	}
	return in.rates[s].before(in.actors[in.sockets[s].owner.id].count)
}

// joinsActors reports whether a FIFO carries tokens from one actor to another, at known rates.
func (in *instance) joinsActors(l *link) bool {
	return l.from >= in.boundary.end && l.to >= in.boundary.end && in.rates[l.from].period > 0 && in.rates[l.to].period > 0
}

// solve sets the counts of the part that an actor is in.
func (b *balancer) solve(first int) bool {
	in, sound := b.instance, true
	b.turns[first] = ratio{1, 1}
	part := []int{first}
	for next := 0; next < len(part); next++ {
		m := &in.members[part[next]]
		for s := m.first; s < m.end; s++ {
			l := in.sockets[s].link
			if l == nil || s != l.from && s != l.to || !in.joinsActors(l) {
				continue
			}
			far := l.from + l.to - s
			other, turns := in.sockets[far].owner.id, b.turns[m.id].scaled(in.perTurn(s), in.perTurn(far))
			switch {
			case b.turns[other].den == 0 && max(turns.num, turns.den) >= huge:
				b.tooMany(l.site(in))
				return b.abandon()
			case b.turns[other].den == 0:
				b.turns[other], b.via[other], part = turns, l, append(part, other)
			case b.turns[other] != turns && s == l.from && !b.stopped():
				b.inconsistent(l)
				sound = false
			}
		}
	}
	scale := int64(1)
	for _, i := range part {
		scale = times(scale/gcd(scale, b.turns[i].den), b.turns[i].den)
		if scale >= huge {
			b.tooMany(b.via[i].site(in))
			return false
		}
	}
	for _, i := range part {
		in.actors[i].count = times(times(scale/b.turns[i].den, b.turns[i].num), in.actors[i].phases)
	}
	repeats := int64(1)
	for _, i := range part {
		repeats = max(repeats, in.repeatsFor(&in.members[i]))
	}
	for _, i := range part {
		in.actors[i].count = times(in.actors[i].count, repeats)
	}
	return sound
}

func (l *link) site(in *instance) site { return site{l.path, in.use} }

// abandon marks every actor as seen, since the rest of an unfinished part would seem to disagree with it.
func (b *balancer) abandon() bool {
	for i := range b.turns {
		b.turns[i] = ratio{1, 1}
	}
	return false
}

func (b *balancer) tooMany(at site) {
	b.reject(at, fmt.Sprintf("with these rates one iteration has %s firings, and the limit is %d", amount(huge), MaxFirings), "use rates that divide one another")
}

// repeatsFor returns how often an actor's firings must be repeated to use up the interfaces and delays that it touches.
func (in *instance) repeatsFor(m *member) int64 {
	repeats := int64(1)
	for s := m.first; s < m.end; s++ {
		l := in.sockets[s].link
		if l == nil || in.rates[s].period <= 0 {
			continue
		}
		var wanted int64
		if s == l.setter || s == l.getter {
			wanted = in.delays[l.id].tokens
		} else if far := l.from + l.to - s; far != noSocket && in.isInterface(far) {
			wanted = in.rates[far].period
		}
		repeats = max(repeats, ceilDiv(wanted, in.perRun(s)))
	}
	return repeats
}

func (b *balancer) inconsistent(l *link) {
	in := b.instance
	from, to := in.sockets[l.from].owner, in.sockets[l.to].owner
	written, read := in.perTurn(l.from), in.perTurn(l.to)
	cause := fmt.Sprintf("the rates are inconsistent: %s writes %s and %s reads %s", l.From, tokens(written), l.To, amount(read))
	if in.actors[from.id].phases > 1 || in.actors[to.id].phases > 1 {
		cause += " in a turn through the phases"
	}
	if from == to {
		b.reject(l.site(in), cause, "give both ends of a self-loop the same rate")
		return
	}
	here := ratio{1, 1}.scaled(read, written)
	elsewhere := b.turns[from.id].scaled(b.turns[to.id].den, b.turns[to.id].num)
	cause += fmt.Sprintf(", so %s and %s must fire in the ratio %d:%d, but by way of %s it is %s:%s",
		from.Name, to.Name, here.num, here.den, b.treePath(from.id, to.id), amount(elsewhere.num), amount(elsewhere.den))
	fix := "change one of the rates on these FIFOs"
	if want := elsewhere.scaled(written, 1); want.den == 1 && want.num < huge {
		fix += fmt.Sprintf("; for example, let %s read %d", l.To, want.num)
	} else if want := (ratio{elsewhere.den, elsewhere.num}).scaled(read, 1); want.den == 1 && want.num < huge {
		fix += fmt.Sprintf("; for example, let %s write %d", l.From, want.num)
	}
	b.reject(l.site(in), cause, fix)
}

// treePath names the FIFOs between two actors in the spanning tree.
func (b *balancer) treePath(from, to int) string {
	toRoot := func(actor int) (links []*link) {
		for l := b.via[actor]; l != nil; l = b.via[actor] {
			links = append(links, l)
			actor = b.instance.sockets[l.from].owner.id + b.instance.sockets[l.to].owner.id - actor
		}
		return links
	}
	up, down := toRoot(from), toRoot(to)
	for len(up) > 0 && len(down) > 0 && up[len(up)-1] == down[len(down)-1] {
		up, down = up[:len(up)-1], down[:len(down)-1]
	}
	slices.Reverse(down)
	var names []string
	for _, l := range slices.Concat(up, down) {
		names = append(names, l.From+" -> "+l.To)
	}
	return strings.Join(abridged(names), ", ")
}

// abridged leaves out the middle of a long list.
func abridged(names []string) []string {
	const ends = 6
	if len(names) <= 2*ends+1 {
		return names
	}
	return slices.Concat(names[:ends], []string{fmt.Sprintf("(%d more)", len(names)-2*ends)}, names[len(names)-ends:])
}

// checkDelayEnds makes sure that a setter fills its delay and a getter drains it. An interface may repeat or drop tokens as usual.
func (c *compiler) checkDelayEnds(in *instance, l *link) {
	delay := in.delays[l.id].tokens
	for i, s := range []socketID{l.setter, l.getter} {
		if s == noSocket {
			continue
		}
		if moved := in.perRun(s); moved != delay && (!in.isInterface(s) || moved > delay || moved == 0) {
			c.reject(l.site(in).field([]string{"setter", "getter"}[i]),
				fmt.Sprintf("the rates are inconsistent: %s moves %s for a delay of %d", in.socketName(s), tokens(moved), delay),
				"give it a rate that divides the delay, so that it moves the delay's tokens exactly once")
		}
	}
}
