package preesm

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/bsh"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// graph is a .pi file, read once however often it is used.
type graph struct {
	source.Place
	name    string
	project project
	nodes   []*node
	byID    map[string]*node
	fifos   []*fifo
}

type kind string

const (
	actorKind     kind = "actor"
	parameterKind kind = "param"
	configKind    kind = "cfg_in_iface"
	sourceKind    kind = "src"
	sinkKind      kind = "snk"
	delayKind     kind = "delay"
	initKind      kind = "init"
	endKind       kind = "end"
)

var specials = map[kind]spec.Kind{"broadcast": spec.Broadcast, "fork": spec.Fork, "join": spec.Join, "roundbuffer": spec.Roundbuffer}

type node struct {
	*source.Element
	id   string
	kind kind
	// ports are the data ports, in the order of the document, which is the order of a special actor's tokens.
	ports   []*port
	byName  map[string]*port
	configs []*source.Element
	// sees holds the parameters that the node's expressions can name: by configuration port if it has those, or else by id.
	sees map[string]*node

	// variable is a parameter's name in Starlark.
	variable string
	// fractional and negative say what a parameter can be in any use of its graph, so that all uses get one translation.
	fractional, negative bool
}

func (n *node) isParameter() bool { return n.kind == parameterKind || n.kind == configKind }

func (n *node) isInterface() bool { return n.kind == sourceKind || n.kind == sinkKind }

func (n *node) isSpecial() bool { return specials[n.kind] != "" }

func (n *node) hasConfig(name string) bool {
	return slices.ContainsFunc(n.configs, func(e *source.Element) bool { return e.Attr("name") == name })
}

type port struct {
	*source.Element
	node   *node
	name   string
	output bool
	fifo   *fifo
}

func (p *port) String() string { return p.node.id + "." + p.name }

type fifo struct {
	*source.Element
	from, to *port
	// delay is a node even where the file has the older form, which is written on the edge.
	delay *node
}

func (f *fifo) typeName() string {
	return cmp.Or(strings.Join(strings.Fields(f.Attr("type")), " "), voidType)
}

// data returns the element's <data> child of that key, or nil.
func data(e *source.Element, key string) *source.Element {
	for _, d := range e.All("data") {
		if d.Attr("key") == key {
			return d
		}
	}
	return nil
}

const (
	saveAgain = "correct it in PREESM's editor and save the graph again"
	staticFix = "a layout is fixed before the program runs: replace what is set at run time by a parameter that holds its largest value"
)

var (
	nameForm       = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)
	identifierForm = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
)

type graphReader struct {
	*graph
	log *source.Log
}

// readGraph returns nil if the file has faults.
func readGraph(root *source.Element, log *source.Log) *graph {
	if root.Name != "graphml" || len(root.All("graph")) != 1 {
		log.Error(root.Place, "this is not a PREESM graph, which is a <graphml> that holds one <graph>", "check that this is the right file")
		return nil
	}
	e := root.First("graph")
	stem := strings.TrimSuffix(filepath.Base(e.File), filepath.Ext(e.File))
	r := graphReader{&graph{Place: e.Place, name: cmp.Or(data(e, "name").Content(), stem), project: projectOf(e.File), byID: map[string]*node{}}, log}
	r.ignorePeriod(e)
	if e.Attr("cluster") == "true" {
		log.Warn(e.Place, "cluster is ignored: the actors of this graph are scheduled one by one", "")
	}
	// Each step takes the one before for sound.
	for _, step := range []func(*source.Element){r.readNodes, r.readFifos, r.readDependencies} {
		before := len(log.Errors)
		if step(e); len(log.Errors) > before {
			return nil
		}
	}
	r.nameVariables()
	return r.graph
}

func (r graphReader) ignorePeriod(e *source.Element) {
	if period, err := strconv.ParseFloat(cmp.Or(e.Attr("period"), "0"), 64); err != nil || period != 0 {
		r.log.Warn(e.Place, "the period is ignored: iterations run as fast as they can", "let an actor wait for the clock")
	}
}

func (r graphReader) readNodes(g *source.Element) {
	for _, e := range g.All("node") {
		n := &node{Element: e, id: e.Attr("id"), kind: kind(e.Attr("kind")), byName: map[string]*port{}, sees: map[string]*node{}}
		switch n.kind {
		case "moldable_param":
			n.kind = parameterKind
			r.log.Warn(e.Place, fmt.Sprintf("the candidate values of %s are ignored", n.id), "choose one with --param")
		case "cfg_out_iface":
			r.log.Error(e.Place, fmt.Sprintf("the graph is dynamic: it sends %s to its parent at run time", n.id), staticFix)
		case actorKind, parameterKind, configKind, sourceKind, sinkKind, delayKind, initKind, endKind:
		default:
			if !n.isSpecial() {
				r.log.Error(e.Place, fmt.Sprintf("%q is not a kind of node that PREESM has", n.kind), saveAgain)
			}
		}
		if n.kind != delayKind {
			r.checkName(e, n.id)
		}
		if first := r.byID[n.id]; first != nil {
			r.log.Error(e.Place, fmt.Sprintf("the node on line %d is called %q too", first.Line, n.id), "rename one of them")
		}
		r.ignorePeriod(e)
		r.readPorts(n)
		r.byID[n.id] = n
		r.nodes = append(r.nodes, n)
	}
}

func (r graphReader) checkName(e *source.Element, name string) {
	if !nameForm.MatchString(name) {
		r.log.Error(e.Place, fmt.Sprintf("%.80q is not a valid name", name), "use letters, digits and underscores, starting with a letter")
	}
}

func (r graphReader) readPorts(n *node) {
	taken := map[string]bool{}
	for _, e := range n.All("port") {
		name := e.Attr("name")
		r.checkName(e, name)
		if taken[name] {
			r.log.Error(e.Place, fmt.Sprintf("%s has two ports called %q", n.id, name), "rename one of them")
		}
		taken[name] = true
		switch direction := e.Attr("kind"); direction {
		case "input", "output":
			p := &port{Element: e, node: n, name: name, output: direction == "output"}
			n.ports, n.byName[name] = append(n.ports, p), p
		case "cfg_input":
			n.configs = append(n.configs, e)
		case "cfg_output":
			r.log.Error(e.Place, fmt.Sprintf("the graph is dynamic: %s sets a parameter at run time through its port %s", n.id, name), staticFix)
		default:
			r.log.Error(e.Place, fmt.Sprintf("%q is not a kind of port that PREESM has", direction), saveAgain)
		}
	}
	if output, single := map[kind]bool{sourceKind: true, initKind: true, sinkKind: false, endKind: false}[n.kind]; single {
		if len(n.ports) != 1 || n.ports[0].output != output {
			r.log.Error(n.Place, fmt.Sprintf("the %s %s must have one data port, an %s", n.kind, n.id, direction(output)), saveAgain)
		}
	}
}

func direction(output bool) string {
	if output {
		return "output"
	}
	return "input"
}

func (r graphReader) node(e *source.Element, attribute string) *node {
	id := e.Attr(attribute)
	n := r.byID[id]
	if n == nil {
		r.log.Error(e.Place, fmt.Sprintf("the edge's %s, %.80q, is not in the graph", attribute, id), diag.Suggest(id, slices.Collect(maps.Keys(r.byID))))
	}
	return n
}

// end attaches a FIFO to the port that its source or target names.
func (r graphReader) end(f *fifo, attribute string) *port {
	n := r.node(f.Element, attribute)
	if n == nil {
		return nil
	}
	name, output := f.Attr(attribute+"port"), attribute == "source"
	p := n.byName[name]
	if n.isInterface() && name == "" {
		p = n.ports[0]
	}
	switch {
	case p == nil || p.output != output:
		r.log.Error(f.Place, fmt.Sprintf("%s has no %s port %.80q", n.id, direction(output), name), saveAgain)
	case p.fifo != nil:
		r.log.Error(f.Place, fmt.Sprintf("%s already has the FIFO on line %d", p, p.fifo.Line), "put a broadcast or a join between them")
	default:
		p.fifo = f
	}
	return p
}

func (r graphReader) readFifos(g *source.Element) {
	before := len(r.log.Errors)
	for _, e := range g.All("edge") {
		switch e.Attr("kind") {
		case "fifo":
			f := &fifo{Element: e}
			f.from, f.to = r.end(f, "source"), r.end(f, "target")
			r.readDelay(f)
			r.fifos = append(r.fifos, f)
		case "dependency":
		default:
			r.log.Error(e.Place, fmt.Sprintf("%q is not a kind of edge that PREESM has", e.Attr("kind")), saveAgain)
		}
	}
	if len(r.log.Errors) > before {
		return
	}
	delayed := map[*node]bool{}
	for _, f := range r.fifos {
		delayed[f.delay] = true
	}
	for _, n := range r.nodes {
		for _, p := range n.ports {
			if p.fifo == nil && n.kind != delayKind {
				r.log.Error(p.Place, p.String()+" has no FIFO", "connect the port or remove it")
			} else if p.fifo != nil && n.kind == delayKind && !delayed[n] {
				r.log.Error(n.Place, fmt.Sprintf("the delay %.80q has a setter or getter, but is on no FIFO", n.id), saveAgain)
			}
		}
	}
}

func (r graphReader) readDelay(f *fifo) {
	mark := data(f.Element, "delay")
	switch {
	case mark == nil:
	case mark.Text == "":
		id := fmt.Sprintf("%s.%s-%s.%s", f.Attr("source"), f.Attr("sourceport"), f.Attr("target"), f.Attr("targetport"))
		f.delay = &node{Element: f.Element, id: id, kind: delayKind, sees: map[string]*node{}}
		r.byID[id] = f.delay
	case r.byID[mark.Text] == nil || r.byID[mark.Text].kind != delayKind:
		r.log.Error(mark.Place, fmt.Sprintf("the graph has no delay %.80q", mark.Text), saveAgain)
	default:
		f.delay = r.byID[mark.Text]
	}
}

func (r graphReader) readDependencies(g *source.Element) {
	for _, e := range g.All("edge") {
		if e.Attr("kind") != "dependency" {
			continue
		}
		from, to := r.node(e, "source"), r.node(e, "target")
		if from == nil || to == nil {
			continue
		}
		name := e.Attr("targetport")
		switch {
		case !from.isParameter():
			r.log.Error(e.Place, fmt.Sprintf("the dependency starts at %s, which is not a parameter", from.id), saveAgain)
		case to.isParameter() || to.isInterface() || to.kind == delayKind:
			to.sees[from.id] = from
		case !to.hasConfig(name):
			r.log.Error(e.Place, fmt.Sprintf("%s has no configuration port %.80q", to.id, name), saveAgain)
		case to.sees[name] != nil && to.sees[name] != from:
			r.log.Error(e.Place, fmt.Sprintf("%s.%s is already set by %s", to.id, name, to.sees[name].id), "remove one of the two dependencies")
		default:
			to.sees[name] = from
		}
	}
}

// nameVariables keeps every parameter's name that Starlark allows.
func (r graphReader) nameVariables() {
	reserved := bsh.Reserved()
	names := source.NewNames(reserved...)
	for id := range r.byID {
		names[id] = 1
	}
	for _, n := range r.nodes {
		if n.variable = n.id; n.isParameter() && slices.Contains(reserved, n.id) {
			n.variable = names.Take(n.id + "_")
			r.log.Warn(n.Place, fmt.Sprintf("the parameter %s is now called %s, since its name has a meaning in Starlark", n.id, n.variable), "")
		}
	}
}
