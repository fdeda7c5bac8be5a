package preesm

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/inlay-dsp/inlay/engine/importer/internal/jep"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func code(t jep.Term) spec.Expr { return spec.Expr(t.Code.String()) }

// body is an instance being translated.
type body struct {
	*converter
	*instance
	spec.Subgraph
	taken  source.Names
	relays map[*port]string
}

// body translates an instance, and adds the subgraphs that it uses to the app.
func (c *converter) body(in *instance) spec.Subgraph {
	b := &body{converter: c, instance: in, taken: source.NewNames(), relays: map[*port]string{}}
	b.Parameters = map[string]spec.Expr{}
	for _, n := range in.nodes {
		b.taken[n.id] = 1
		switch {
		case n.isParameter():
			t, _ := c.translate(in, in.parameters[n].formula)
			b.Parameters[n.variable] = code(t)
		case n.isInterface():
			b.addInterface(n)
		case n.isSpecial():
			b.Actors = append(b.Actors, c.special(in, n))
		case in.children[n] != nil:
			b.Actors = append(b.Actors, c.use(in.children[n]))
		case n.kind == actorKind:
			b.Actors = append(b.Actors, c.leaf(in, n))
		}
	}
	for _, f := range in.fifos {
		b.addFifo(f)
	}
	return b.Subgraph
}

func (b *body) addInterface(n *node) {
	p := n.ports[0]
	rate := code(b.rate(b.instance, p))
	switch {
	case b.parent == nil:
		b.log.Warn(n.Place, fmt.Sprintf("the top graph has no parent, so its interface %s becomes an actor", n.id),
			fmt.Sprintf("write a C function %s that takes the buffer, or import the graph that uses this one", n.id))
		actor := spec.Actor{Name: n.id}
		addPort(&actor, p, spec.Port{Name: p.name, Rate: rate})
		b.Actors = append(b.Actors, actor)
	case n.kind == sourceKind:
		b.Inputs = append(b.Inputs, spec.Interface{Name: n.id, Rate: rate})
	default:
		b.Outputs = append(b.Outputs, spec.Interface{Name: n.id, Rate: rate})
	}
}

// use returns the actor that stands for an instance.
func (c *converter) use(in *instance) spec.Actor {
	n := in.actor
	c.checkInterfaces(in)
	if script := data(n.Element, "memoryScript"); script.Content() != "" {
		c.log.Warn(script.Place, fmt.Sprintf("the script of %s is ignored, since that is a subgraph", n.id), "give it to an actor inside")
	}
	actor := spec.Actor{Name: n.id, Subgraph: c.declare(in), Parameters: map[string]spec.Expr{}}
	for _, inner := range in.nodes {
		if p := in.parameters[inner]; p != nil && p.wire != nil {
			actor.Parameters[inner.variable] = spec.Expr(n.sees[inner.id].variable)
		}
	}
	return actor
}

// declare returns the name of the subgraph that an instance translates to.
func (c *converter) declare(in *instance) string {
	subgraph := c.body(in)
	content, _ := json.Marshal(subgraph) // it holds only strings
	key := in.File + string(content)
	if c.subgraphs[key] == "" {
		subgraph.Name = c.names.Take(source.Identifier(in.name))
		c.subgraphs[key] = subgraph.Name
		c.app.Subgraphs = append(c.app.Subgraphs, subgraph)
	}
	return c.subgraphs[key]
}

// checkInterfaces compares an actor's ports with its subgraph's interfaces, which alone are kept.
func (c *converter) checkInterfaces(in *instance) {
	for _, outer := range in.actor.ports {
		inner := in.byID[outer.name]
		if inner == nil || !inner.isInterface() || (inner.kind == sinkKind) != outer.output {
			c.log.Error(outer.Place, fmt.Sprintf("%s has no %s interface for %s", in.File, direction(outer.output), outer), "add the interface or remove the port")
			continue
		}
		before := len(c.log.Errors)
		outside, inside := c.rate(in.parent, outer).Value, c.rate(in, inner.ports[0]).Value
		if outside != inside && len(c.log.Errors) == before {
			c.log.Error(outer.Place, fmt.Sprintf("the rate of %s is %.0f, but that of its interface at %s:%d is %.0f", outer, outside, inner.File, inner.Line, inside), "make them equal")
		}
	}
	for _, inner := range in.nodes {
		if inner.isInterface() && in.actor.byName[inner.id] == nil {
			c.log.Error(in.actor.Place, fmt.Sprintf("%s has no port for the interface %s of its graph", in.actor.id, inner.id), "add the port or remove the interface")
		}
	}
}

func (b *body) endpoint(p *port) string {
	if p.node.isInterface() && b.parent != nil {
		return p.node.id
	}
	return p.String()
}

// addFifo translates a FIFO, unless it is the setter or getter of another, or the second half of one that was cut.
func (b *body) addFifo(f *fifo) {
	if f.from.node.kind == delayKind || f.to.node.kind == delayKind {
		if !needsRelay(f) {
			return
		}
	} else if f.to.node.kind == endKind && f.from.node.kind != initKind {
		b.partner(f.to.node)
		return
	}
	out := spec.Fifo{From: b.endpoint(f.from), To: b.endpoint(f.to), Type: b.types.of(f).name}
	if f.from.node.kind == initKind {
		b.rejoin(f, &out)
		return
	}
	if f.from.node.kind == delayKind {
		out.From = b.relay(f.from) + ".out"
	}
	if f.to.node.kind == delayKind {
		out.To = b.relay(f.to) + ".in"
	}
	if f.delay != nil {
		b.setDelay(f.delay, &out)
	}
	b.Fifos = append(b.Fifos, out)
}

// needsRelay reports whether a setter's or getter's FIFO is more than a name: it has a delay, or joins two.
func needsRelay(f *fifo) bool {
	return f.delay != nil || f.from.node.kind == f.to.node.kind
}

// relay returns the name of an actor that passes on a whole delay's tokens, and stands in for the delay's port.
func (b *body) relay(p *port) string {
	if b.relays[p] == "" {
		size := code(b.delaySize(p.node))
		b.relays[p] = b.taken.Take(source.Identifier(p.node.id + "_" + p.name))
		b.Actors = append(b.Actors, spec.Actor{
			Name: b.relays[p], Kind: spec.Fork, Inputs: []spec.Port{{Name: "in", Rate: size}}, Outputs: []spec.Port{{Name: "out", Rate: size}},
		})
	}
	return b.relays[p]
}

func (b *body) delaySize(delay *node) jep.Term {
	return b.count(b.instance, formula{delay.Place, delay.Attr("expr"), delay.sees, fmt.Sprintf("the size of the delay %.200s", delay.id)})
}

var persistences = map[string]spec.Persistence{"permanent": "", "local": spec.PersistLocal, "none": spec.PersistNone}

func (b *body) setDelay(delay *node, out *spec.Fifo) {
	level := cmp.Or(delay.Attr("level"), "permanent")
	persistence, known := persistences[level]
	if !known {
		b.log.Error(delay.Place, fmt.Sprintf("%.80q is not a level of persistence", level), "write permanent, local or none")
	}
	if delay.First("init") != nil {
		b.log.Warn(delay.Place, "the delay's init function is ignored, as by PREESM's C: its tokens start as zero", "give the FIFO `initial` values")
	}
	out.Delay, out.Persistence = code(b.delaySize(delay)), persistence
	for _, p := range delay.ports {
		switch {
		case p.fifo == nil:
			continue
		case p.output && needsRelay(p.fifo):
			out.Getter = b.relay(p) + ".in"
		case p.output:
			out.Getter = b.endpoint(p.fifo.to)
		case needsRelay(p.fifo):
			out.Setter = b.relay(p) + ".out"
		default:
			out.Setter = b.endpoint(p.fifo.from)
		}
		if persistence != spec.PersistNone && b.parent != nil {
			b.log.Error(delay.Place, fmt.Sprintf("the delay is %s, so in a subgraph it can have no setter or getter", level), "make its level none")
		}
		// In the top graph they run in every iteration, whatever the level says.
		out.Persistence = spec.PersistNone
	}
	if out.Delay == "0" && out.Setter == "" && out.Getter == "" {
		out.Delay, out.Persistence = "", ""
	}
}

// partner returns the other half of a delay that was cut, or nil.
func (b *body) partner(half *node) *node {
	other := b.byID[half.Attr("init_end_ref")]
	if other == nil || other.kind == half.kind || other.kind != initKind && other.kind != endKind || other.Attr("init_end_ref") != half.id {
		b.log.Error(half.Place, fmt.Sprintf("the %s %s has no partner that names it in init_end_ref", half.kind, half.id), "export the graph again from PREESM")
		return nil
	}
	return other
}

// rejoin makes one FIFO with a delay from the one that leaves an init and the one that enters its end.
func (b *body) rejoin(f *fifo, out *spec.Fifo) {
	end := b.partner(f.from.node)
	if end == nil {
		return
	}
	stored := end.ports[0].fifo
	if stored == f { // the tokens go round, and nothing reads them
		return
	}
	if f.delay != nil || stored.delay != nil || f.to.node.kind == endKind || stored.from.node.kind == initKind {
		b.log.Error(f.Place, fmt.Sprintf("%s is one of several delays in a row", f.from.node.id), "import the graph that this one was exported from")
		return
	}
	out.From, out.Delay = b.endpoint(stored.from), code(b.rate(b.instance, f.from))
	out.Persistence = persistences[f.from.node.Attr("level")]
	b.Fifos = append(b.Fifos, *out)
}
