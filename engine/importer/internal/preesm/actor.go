package preesm

import (
	"fmt"
	"path"
	"slices"

	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
	"github.com/inlay-dsp/inlay/engine/spec"
)

var headerExtensions = []string{".h", ".hpp", ".hxx", ".h++", ".hh", ".H"}

func addPort(actor *spec.Actor, p *port, out spec.Port) {
	if p.output {
		actor.Outputs = append(actor.Outputs, out)
	} else {
		actor.Inputs = append(actor.Inputs, out)
	}
}

func (c *converter) special(in *instance, n *node) spec.Actor {
	actor := spec.Actor{Name: n.id, Kind: specials[n.kind]}
	total := map[bool]float64{}
	for _, p := range n.ports {
		rate := c.rate(in, p)
		total[p.output] += rate.Value
		addPort(&actor, p, spec.Port{Name: p.name, Rate: code(rate)})
	}
	switch consumed, produced := total[false], total[true]; {
	case c.failed() || actor.Kind == spec.Broadcast:
	case produced > consumed || produced < consumed && actor.Kind == spec.Join:
		c.log.Error(n.Place, fmt.Sprintf("the %s %s takes %.0f tokens and gives %.0f", n.kind, n.id, consumed, produced), "correct its rates")
	case produced < consumed && actor.Kind == spec.Fork:
		// A broadcast fills its outputs from one cursor, so short of the input's end it is a fork.
		actor.Kind = spec.Broadcast
		c.log.Warn(n.Place, fmt.Sprintf("the fork %s drops the last %.0f of its %.0f tokens, so it becomes a Broadcast, which may", n.id, consumed-produced, consumed), "")
	}
	return actor
}

// leaf translates an actor that is written in C.
func (c *converter) leaf(in *instance, n *node) spec.Actor {
	actor := spec.Actor{Name: n.id}
	for _, config := range n.configs {
		if n.sees[config.Attr("name")] == nil {
			c.log.Error(config.Place, fmt.Sprintf("no parameter sets %s.%s", n.id, config.Attr("name")), "draw a dependency to the port, or remove it")
			return actor
		}
	}
	for _, p := range n.ports {
		addPort(&actor, p, spec.Port{Name: p.name, Rate: code(c.rate(in, p)), Access: c.access(p)})
	}
	c.setCalls(in, n, &actor)
	c.setTime(in, n, &actor)
	c.setScript(in, n, &actor)
	return actor
}

func (c *converter) access(p *port) spec.Access {
	annotation := p.Attr("annotation")
	access, known := map[string]spec.Access{"": "", "NONE": "", "READ_ONLY": spec.ReadOnly, "WRITE_ONLY": spec.WriteOnly, "UNUSED": spec.Unused}[annotation]
	if !known || access != "" && (access == spec.WriteOnly) != p.output {
		c.log.Warn(p.Place, fmt.Sprintf("the annotation %.80q is ignored: it means nothing on the %s %s", annotation, direction(p.output), p), "")
		return ""
	}
	return access
}

func (c *converter) setCalls(in *instance, n *node, actor *spec.Actor) {
	header, loop := data(n.Element, "graph_desc"), n.First("loop")
	if header.Content() != "" {
		name := path.Base(cleanPath(header.Text))
		if !slices.Contains(headerExtensions, path.Ext(name)) {
			c.log.Error(header.Place, fmt.Sprintf("%.200q is neither a graph nor a header", header.Text), "refine the actor with a .pi or a .h file")
			return
		}
		if !c.headers[name] {
			c.headers[name], c.app.Code.Headers = true, append(c.app.Code.Headers, name)
		}
	}
	if header.Content() == "" || loop == nil {
		c.log.Warn(n.Place, fmt.Sprintf("%s has no prototype, so a function of its own name is called with its inputs, then its outputs", n.id),
			"write that function, and if the app has code.headers, declare it in one of them")
		return
	}
	function, args := c.call(in, n, loop)
	if function != n.id {
		actor.Function = function
	}
	var usual []spec.Expr
	for _, p := range slices.Concat(actor.Inputs, actor.Outputs) {
		usual = append(usual, spec.Expr(p.Name))
	}
	if !slices.Equal(args, usual) {
		actor.Args = append([]spec.Expr{}, args...)
	}
	if init := n.First("init"); init.Attr("name") != "" {
		actor.Init = &spec.Init{}
		actor.Init.Function, actor.Init.Args = c.call(in, n, init)
		if slices.ContainsFunc(actor.Init.Args, func(arg spec.Expr) bool { return n.byName[string(arg)] != nil }) {
			c.log.Warn(init.Place, fmt.Sprintf("the init function of %s takes buffers, and what it writes to them is not kept", n.id), "")
		}
	}
}

// call translates a prototype, whose parameters name the actor's ports.
func (c *converter) call(in *instance, n *node, prototype *source.Element) (function string, args []spec.Expr) {
	function = prototype.Attr("name")
	isCPP := func(e *source.Element) bool {
		return e.Attr("isCPPdefinition") == "true" || e.Attr("isPassedByReference") == "true"
	}
	if isCPP(prototype) || slices.ContainsFunc(prototype.All("param"), isCPP) {
		c.log.Error(prototype.Place, fmt.Sprintf("the function %.80q is C++", function), `call it from a function that is declared extern "C"`)
	} else if !identifierForm.MatchString(function) {
		c.log.Error(prototype.Place, fmt.Sprintf("%.80q is not the name of a C function", function), "choose the actor's prototype again")
	}
	for _, param := range prototype.All("param") {
		name, output := param.Attr("name"), param.Attr("direction") == "OUT"
		config, wanted := param.Attr("isConfig") == "true", direction(output)
		if config {
			wanted = "configuration"
		}
		switch p := n.byName[name]; {
		case config && !output && n.sees[name] != nil:
			args = append(args, c.argument(in, n, n.sees[name]))
		case !config && p != nil && p.output == output:
			args = append(args, spec.Expr(name))
		default:
			c.log.Error(param.Place, fmt.Sprintf("%s has no %s port for the argument %.80q of %.80s", n.id, wanted, name, function), "give the port and the argument one name")
		}
	}
	return function, args
}

func (c *converter) argument(in *instance, actor, parameter *node) spec.Expr {
	t := c.variable(in, parameter).Truncated()
	if actor.byName[t.Code.String()] != nil { // alone, the name would mean the port
		t.Code = star.Call("int", t.Code)
	}
	return code(t)
}
