package graph

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// instance is one use of an outline, with its expressions evaluated. A run is one firing of it.
type instance struct {
	*outline
	// use is the path of its actor, and empty for the top graph.
	use string
	// These line up with sockets, members and links.
	rates  []rate
	actors []actorInstance
	delays []delayInstance
}

type actorInstance struct {
	name  string
	scope *expr.Scope
	// count is its firings in one run, a multiple of phases. It is 0 if the actor is pruned.
	count, phases int64
	pruned        bool
	// A subgraph has a body, and any other actor an id.
	body *instance
	id   ActorID
	work int64
}

type delayInstance struct {
	tokens  int64
	initial Initial
}

func below(use, name string) string {
	if use == "" {
		return name
	}
	return use + "/" + name
}

// instantiate evaluates and balances a graph, and all that is in it.
func (c *compiler) instantiate(o *outline, use string, scope *expr.Scope, interfaces []rate, where placement) *instance {
	in := &instance{
		outline: o, use: use,
		rates: make([]rate, len(o.sockets)), actors: make([]actorInstance, len(o.members)), delays: make([]delayInstance, len(o.links)),
	}
	copy(in.rates, interfaces)
	for i := range o.members {
		c.evaluateRates(in, &o.members[i], scope)
	}
	for i := range o.links {
		c.evaluateDelay(in, &o.links[i], scope)
	}
	c.prune(in)
	c.balance(in)
	for i := range o.members {
		m, a := &o.members[i], &in.actors[i]
		switch {
		case a.pruned || m.opaque || c.stopped():
		case m.body != nil:
			a.body = c.instantiate(m.body, a.name, a.scope, in.rates[m.first:m.end], c.place(a.name, where))
		default:
			c.addActor(in, m, c.place(a.name, where))
		}
	}
	return in
}

func (c *compiler) evaluateRates(in *instance, m *member, scope *expr.Scope) {
	a := &in.actors[m.id]
	*a = actorInstance{name: below(in.use, m.Name), phases: 1, id: NoActor, work: noWork}
	at := site{m.path, in.use}
	if m.body != nil {
		a.scope = c.bindSubgraph(m, a.name, scope, at)
		copy(in.rates[m.first:], c.interfaceRates(m.body, a.name, a.scope))
		return
	}
	a.scope, a.phases = c.declare(scope, m.Parameters, at), int64(max(len(m.TimeByPhase), 1))
	cyclic := len(m.TimeByPhase) > 0
	for s := m.first; s < m.end; s++ {
		port, at := m.port(s), site{in.sockets[s].path, in.use}
		in.rates[s].period = unknown
		switch listed := int64(len(port.RateByPhase)); {
		case listed == 0:
			in.rates[s].period = c.quantity(a.scope, port.Rate, at.field("rate"))
		case m.kind != Call:
			c.add(at.path.Field("rateByPhase"), fmt.Sprintf("a %s takes no rateByPhase", m.Kind), "use rate")
		case port.Rate != "":
			c.add(at.path.Field("rate"), "the port has both rate and rateByPhase", "remove one")
		case cyclic && listed != a.phases:
			c.add(at.path.Field("rateByPhase"), fmt.Sprintf("the list has %d phases, and another of actor %q has %d", listed, m.Name, a.phases),
				"give all its lists one length")
		default:
			a.phases, cyclic = listed, true
			in.rates[s] = c.cyclicRate(a.scope, port.RateByPhase, at.field("rateByPhase"))
		}
		c.unsound = c.unsound || in.rates[s].period == unknown
	}
}

func (c *compiler) cyclicRate(scope *expr.Scope, phases []spec.Expr, at site) rate {
	r := rate{starts: make([]int64, len(phases))}
	for i, text := range phases {
		n := c.quantity(scope, text, at.index(i))
		if n == unknown {
			return rate{period: unknown}
		}
		if r.starts[i], r.period = r.period, r.period+n; r.period > maxQuantity {
			c.addAt(at, 0, "the phases add up to too many tokens", fmt.Sprintf("use at most %d", int64(maxQuantity)))
			return rate{period: unknown}
		}
	}
	return r
}

// bindSubgraph returns the scope inside one use of a subgraph.
func (c *compiler) bindSubgraph(m *member, use string, outer *expr.Scope, actor site) *expr.Scope {
	scope := c.globals.Child()
	for name, text := range m.body.Parameters {
		if override, ok := m.Parameters[name]; ok {
			scope.DefineIn(name, string(override), outer)
		} else {
			scope.Define(name, string(text))
		}
	}
	for _, name := range sortedKeys(m.body.Parameters) {
		if _, overridden := m.Parameters[name]; overridden {
			c.checkParameter(scope, name, actor)
		} else {
			c.checkParameter(scope, name, site{m.body.path, use})
		}
	}
	return scope
}

func (c *compiler) interfaceRates(o *outline, use string, scope *expr.Scope) []rate {
	rates := make([]rate, o.boundary.end)
	for s, p := range slices.Concat(o.Inputs, o.Outputs) {
		rates[s].period = c.quantity(scope, p.Rate, site{o.sockets[s].path.Field("rate"), use})
		c.unsound = c.unsound || rates[s].period == unknown
	}
	return rates
}

func (c *compiler) evaluateDelay(in *instance, l *link, scope *expr.Scope) {
	if l.Delay == "" {
		return
	}
	d, at := &in.delays[l.id], site{l.path, in.use}
	d.tokens = c.quantity(scope, l.Delay, at.field("delay"))
	c.unsound = c.unsound || d.tokens == unknown
	if d.tokens > 0 && len(l.Initial) > 0 && l.typ != noType {
		d.initial = c.initial(scope, l.Initial, c.graph.Types[l.typ], d.tokens, at.field("initial"))
	}
}
