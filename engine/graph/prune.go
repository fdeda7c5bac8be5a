package graph

import "fmt"

// prune removes the actors that move no tokens, and checks the ports of the rest. Afterwards a FIFO
// has the rate 0 at both ends or at neither.
func (c *compiler) prune(in *instance) {
	for i := range in.members {
		in.actors[i].pruned = in.isIdle(&in.members[i])
	}
	for i := range in.members {
		m := &in.members[i]
		if in.actors[i].pruned {
			clear(in.rates[m.first:m.end])
		} else if m.kind != Call {
			c.checkSpecialRates(in, m)
		}
	}
	for i := range in.links {
		l := &in.links[i]
		if l.from == noSocket || l.to == noSocket {
			continue
		}
		at := site{l.path, in.use}
		from, to := in.rates[l.from].period, in.rates[l.to].period
		switch {
		case from == unknown || to == unknown:
		case (from == 0) != (to == 0):
			c.reject(at, fmt.Sprintf("the rates are inconsistent: %s writes %s and %s reads %d", l.From, tokens(from), l.To, to),
				"make the rate 0 at both ends, which removes the FIFO, or at neither")
		case from == 0:
			in.delays[i] = delayInstance{}
			for _, s := range []socketID{l.from, l.to, l.setter, l.getter} {
				c.checkIdlePort(in, s)
			}
		case in.delays[i].tokens == 0:
			c.checkIdlePort(in, l.setter)
			c.checkIdlePort(in, l.getter)
		}
	}
}

// isIdle reports whether an actor has ports that lead away from it, and no token passes through any.
func (in *instance) isIdle(m *member) bool {
	idle := false
	for s := m.first; s < m.end; s++ {
		other := noSocket
		if l := in.sockets[s].link; l != nil && s == l.from {
			other = l.to
		} else if l != nil && s == l.to {
			other = l.from
		}
		switch {
		case in.rates[s].period == 0 && (other == noSocket || in.sockets[other].owner != m):
			idle = true
		case other == noSocket:
			return false
		case in.isInterface(other) && in.rates[other].period == 0:
			idle = true
		case in.sockets[other].owner != m:
			return false
		}
	}
	return idle
}

// checkIdlePort refuses a port without tokens on a C function that is still called: there is no buffer to give it.
func (c *compiler) checkIdlePort(in *instance, s socketID) {
	if s == noSocket || in.isInterface(s) || in.rates[s].period != 0 {
		return
	}
	if m := in.sockets[s].owner; m.kind == Call && m.body == nil && !in.actors[m.id].pruned {
		c.reject(site{in.sockets[s].path.Field("rate"), in.use}, fmt.Sprintf("port %s has the rate 0, but its actor has other ports and still fires", in.socketName(s)),
			"give the port tokens, remove it, or make all the actor's rates 0")
	}
}

func (c *compiler) checkSpecialRates(in *instance, m *member) {
	var read, written int64
	for s := m.first; s < m.end; s++ {
		switch n := in.rates[s].period; {
		case n == unknown:
			return
		case s < m.firstOutput:
			read = plus(read, n)
		default:
			written = plus(written, n)
		}
	}
	var fix string
	switch {
	case m.first == m.firstOutput || m.firstOutput == m.end:
		return
	case read == 0 || written == 0:
		fix = "give it tokens on both sides, or make all its rates 0"
	case m.kind == Fork && read != written:
		fix = "make the outputs add up to the input; to repeat or drop tokens, use a Broadcast"
	case m.kind == Join && read != written:
		fix = "make the inputs add up to the output; to keep only the last tokens, use a Roundbuffer"
	case m.kind == Roundbuffer && read < written:
		fix = "make the inputs add up to at least the output; to repeat tokens, use a Broadcast"
	default:
		return
	}
	c.reject(site{m.path.Field("outputs"), in.use}, fmt.Sprintf("%s %q reads %s and writes %s", m.Kind, m.Name, tokens(read), amount(written)), fix)
}
