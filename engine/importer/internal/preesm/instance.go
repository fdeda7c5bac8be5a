package preesm

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/jep"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// instance is one use of a graph.
type instance struct {
	*graph
	// parent and actor, its node that uses the graph, are nil at the top.
	parent *instance
	actor  *node
	path   string

	children   map[*node]*instance
	parameters map[*node]*parameter
	// unset lists the parameters that the parent should have set.
	unset []string
}

// formula is an expression as it is written, with the parameters that it may name.
type formula struct {
	source.Place
	text string
	sees map[string]*node
	// of says what the value is, for messages.
	of string
}

// parameter is a parameter node in one instance.
type parameter struct {
	formula
	// wire is the parent's parameter, if that gives the value.
	wire          *parameter
	value         float64
	whole         bool
	started, done bool
	failed        bool
}

func (in *instance) pathOf(n *node) string { return path.Join(in.path, n.id) }

// walk visits the nodes of the whole hierarchy, each subgraph right after its actor.
func (in *instance) walk(visit func(*instance, *node)) {
	for _, n := range in.nodes {
		visit(in, n)
		if child := in.children[n]; child != nil {
			child.walk(visit)
		}
	}
}

// instantiate evaluates an instance's parameters and makes the instances below it.
func (c *converter) instantiate(in *instance) {
	if c.nodes += 1 + len(in.nodes); c.nodes > MaxNodes {
		c.log.Error(in.Place, fmt.Sprintf("the hierarchy has more than the limit of %d nodes", MaxNodes), "fire a subgraph several times instead of using it several times")
		return
	}
	in.children, in.parameters = map[*node]*instance{}, map[*node]*parameter{}
	for _, n := range in.nodes {
		if n.isParameter() {
			in.parameters[n] = c.define(in, n)
		}
	}
	for _, n := range in.nodes {
		if n.isParameter() {
			p := c.evaluate(in, n)
			n.fractional, n.negative = n.fractional || !p.whole, n.negative || p.value < 0
		}
	}
	for _, n := range in.nodes {
		if g := c.refinement(in, n); g != nil && c.nodes <= MaxNodes {
			in.children[n] = &instance{graph: g, parent: in, actor: n, path: in.pathOf(n)}
			c.instantiate(in.children[n])
		}
	}
}

// refinement returns the graph that a node stands for, or nil.
func (c *converter) refinement(in *instance, n *node) *graph {
	reference := data(n.Element, "graph_desc")
	if n.kind != actorKind || !strings.EqualFold(path.Ext(reference.Content()), ".pi") {
		return nil
	}
	file, ok := locate(in.project, reference.Text, "graph", reference.Place, c.log)
	if !ok {
		return nil
	}
	g, read := c.graphs[file]
	if !read {
		if root, err := source.ReadXML(file); err != nil {
			c.log.Fail(file, err)
		} else {
			g = readGraph(root, c.log)
		}
		c.graphs[file] = g
	}
	for outer, depth := in, 1; outer != nil; outer, depth = outer.parent, depth+1 {
		if outer.graph == g {
			c.log.Error(reference.Place, fmt.Sprintf("the graph %.80q contains itself, through %s", g.name, n.id), "give the actor another refinement")
			return nil
		}
		if depth > MaxNesting {
			c.log.Error(reference.Place, fmt.Sprintf("graphs are nested deeper than the limit of %d", MaxNesting), "merge some of the levels")
			return nil
		}
	}
	return g
}

// define chooses what gives a parameter its value: the user, the parent graph, the scenario or the node, in that order.
func (c *converter) define(in *instance, n *node) *parameter {
	p := &parameter{formula: formula{n.Place, n.Attr("expr"), n.sees, "the parameter " + n.id}}
	if n.kind == configKind {
		p.text = cmp.Or(n.Attr("defaultValue"), "0")
		if in.parent != nil {
			p.wire = in.parent.parameters[in.actor.sees[n.id]]
		}
	}
	override := c.scenario.override(in, n)
	c.offered = append(c.offered, in.pathOf(n))
	switch text, given := c.Parameters[in.pathOf(n)]; {
	case given:
		p.text, p.wire, p.sees = text, nil, map[string]*node{}
		p.of = "the value given for " + in.pathOf(n)
		for _, other := range in.nodes {
			if other.isParameter() {
				p.sees[other.id] = other
			}
		}
	case p.wire != nil && override != nil:
		c.log.Warn(override.Place, fmt.Sprintf("the value for %s is ignored, since the parent graph sets it", in.pathOf(n)), "override the parent's parameter")
	case override != nil:
		p.Place, p.text = override.Place, override.Attr("value")
	case p.wire == nil && n.kind == configKind:
		in.unset = append(in.unset, in.pathOf(n))
		c.log.Warn(n.Place, fmt.Sprintf("nothing sets %s, so it is %.80s", in.pathOf(n), p.text), fmt.Sprintf("give it with --param %s=VALUE", in.pathOf(n)))
	}
	return p
}

func (c *converter) checkOverrides(top *instance) {
	for _, name := range slices.Sorted(maps.Keys(c.Parameters)) {
		if slices.Contains(c.offered, name) {
			continue
		}
		fix := diag.Suggest(name, c.offered)
		if i := slices.IndexFunc(c.offered, func(p string) bool { return path.Base(p) == path.Base(name) }); i >= 0 {
			fix = fmt.Sprintf("did you mean %q?", c.offered[i])
		}
		c.log.Error(source.Place{File: top.File}, fmt.Sprintf("there is no parameter %.80q to override", name), fix)
	}
}

func (c *converter) evaluate(in *instance, n *node) *parameter {
	p := in.parameters[n]
	switch {
	case p.done:
		return p
	case p.started:
		c.log.Error(p.Place, fmt.Sprintf("the parameter %s depends on itself", n.id), "remove a dependency from the cycle")
		p.failed = true
		return p
	case p.wire != nil:
		p.value, p.whole, p.failed = p.wire.value, p.wire.whole, p.wire.failed
	default:
		p.started = true
		t, ok := c.translate(in, p.formula)
		p.value, p.whole, p.failed = t.Value, t.Whole, !ok
	}
	p.done = true
	return p
}

// variable returns the term for a parameter's name.
func (c *converter) variable(in *instance, n *node) jep.Term {
	p := c.evaluate(in, n)
	return jep.Term{Code: star.Atom(n.variable), Value: p.value, Whole: p.whole && !n.fractional}
}

// translate logs what is wrong with a formula, unless that is only a parameter which is wrong itself.
func (c *converter) translate(in *instance, f formula) (jep.Term, bool) {
	var t jep.Term
	spoilt := false
	e, err := jep.Parse(f.text)
	if err == nil {
		t, err = e.Translate(func(name string) (jep.Term, bool) {
			n := f.sees[name]
			if n == nil {
				return jep.Term{}, false
			}
			spoilt = c.evaluate(in, n).failed || spoilt
			return c.variable(in, n), true
		})
	}
	if err != nil && !spoilt {
		fix := "correct the expression, or the values that it depends on"
		if len(in.unset) > 0 {
			fix = fmt.Sprintf("nothing sets %.1000s: give each with --param NAME=VALUE", strings.Join(in.unset, ", "))
		}
		if unknown, ok := errors.AsType[*jep.UnknownNameError](err); ok {
			fix = "an expression sees only what a dependency brings to it: draw one"
			if near, ok := diag.Nearest(unknown.Name, slices.Collect(maps.Keys(f.sees))); ok {
				fix = fmt.Sprintf("did you mean %q?", near)
			}
		}
		c.log.Error(f.Place, fmt.Sprintf("%s is %.120q: %v", f.of, f.text, err), fix)
	}
	return t, err == nil && !spoilt
}

// count translates a rate or the size of a delay.
func (c *converter) count(in *instance, f formula) jep.Term {
	t, ok := c.translate(in, f)
	rounded := t.Rounded()
	switch {
	case !ok:
	case rounded.Value < 0 || rounded.Value >= 1<<62:
		c.log.Error(f.Place, fmt.Sprintf("%s is %.120q, which is %g", f.of, f.text, t.Value), "a count of tokens is from 0 to 2^62: correct the expression or its parameters")
	case rounded.Value != t.Value:
		c.log.Warn(f.Place, fmt.Sprintf("%s is %g, which is rounded to %.0f as in PREESM", f.of, t.Value, rounded.Value), "")
	}
	return rounded
}

func (c *converter) rate(in *instance, p *port) jep.Term {
	return c.count(in, formula{p.Place, p.Attr("expr"), p.node.sees, "the rate of " + p.String()})
}
