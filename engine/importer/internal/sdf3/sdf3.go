// Package sdf3 converts the synchronous and cyclo-static graphs of SDF3's XML format.
package sdf3

import (
	"fmt"
	"maps"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// functionPrefix keeps an actor called fork, sin or main clear of C and its library.
const functionPrefix = "actor_"

type converter struct {
	log  *source.Log
	bits bool
	// budget is how many more entries the lists of phases may hold.
	budget int
	actors []*actor
	byName map[string]*actor
	app    spec.App
}

type actor struct {
	at     source.Place
	name   string
	ports  []*port
	byName map[string]*port
	// time is that of the default processor, and otherTimes is by processor type. state is enough for any of them.
	time       sequence
	state      int64
	otherTimes map[string]spec.Expr
}

type port struct {
	at        source.Place
	name      string
	output    bool
	rate      sequence
	connected bool
}

// Convert returns the app of an <sdf3> document, unless it logs an error.
// Sizes are bytes as written, or with bits set, bits that are rounded up to whole bytes.
func Convert(root *source.Element, bits bool, log *source.Log) *spec.App {
	graph, properties := locate(root, log)
	if graph == nil {
		return nil
	}
	c := &converter{log: log, bits: bits, budget: maxEntries, byName: map[string]*actor{}}
	names := source.NewNames()
	for _, e := range graph.All("actor") {
		c.readActor(e, names)
	}
	if len(c.actors) == 0 {
		log.Error(graph.Place, "the graph has no actor", "add an <actor> element")
	}
	for _, e := range properties.All("actorProperties") {
		c.readProcessors(e)
	}
	c.readChannels(graph, properties)
	c.warnOfConstraints(properties)
	for _, a := range c.actors {
		c.app.Actors = append(c.app.Actors, c.convertActor(a))
	}
	// No actor has a script, so merging is only about forks, joins and delays, whose copies often save memory.
	c.app.Memory.Merge = spec.MergeSmallest
	return &c.app
}

// locate finds the graph and its properties. The file's type and the names of the two need not agree.
func locate(root *source.Element, log *source.Log) (graph, properties *source.Element) {
	application := root.First("applicationGraph")
	for _, e := range root.Children {
		if e != application {
			log.Warn(e.Place, fmt.Sprintf("<%s> is ignored: only the first <applicationGraph> is imported", e.Name), "")
		}
	}
	if application == nil {
		log.Error(root.Place, "the file has no <applicationGraph>", "import the file that holds the application")
		return nil, nil
	}
	for _, e := range application.Children {
		switch {
		case graph == nil && (e.Name == "sdf" || e.Name == "csdf"):
			graph = e
		case properties == nil && (e.Name == "sdfProperties" || e.Name == "csdfProperties"):
			properties = e
		default:
			log.Warn(e.Place, fmt.Sprintf("<%s> is ignored", e.Name), "")
		}
	}
	if graph == nil {
		log.Error(application.Place, "the application has no <sdf> or <csdf> graph", "scenario-aware graphs are dynamic: convert the graph to SDF first")
	}
	return graph, properties
}

func (c *converter) readActor(e *source.Element, names source.Names) {
	written := e.Attr("name")
	if written == "" || c.byName[written] != nil {
		c.log.Error(e.Place, fmt.Sprintf("the actor's name %q is empty or already used", written), "give each actor a name of its own")
		return
	}
	a := &actor{at: e.Place, name: names.Take(source.Identifier(written)), byName: map[string]*port{}}
	c.actors, c.byName[written] = append(c.actors, a), a
	if plain := source.Identifier(written); a.name != plain {
		c.log.Warn(e.Place, fmt.Sprintf("the actor %.80q is now called %s, since an earlier one became %s", written, a.name, plain), "")
	}
	portNames := source.NewNames("workingMemory", "phase")
	for _, p := range e.All("port") {
		name, direction := p.Attr("name"), p.Attr("type")
		if name == "" || a.byName[name] != nil {
			c.log.Error(p.Place, fmt.Sprintf("the port's name %q is empty or already used in actor %q", name, written), "give each port a name of its own")
			continue
		}
		if direction != "in" && direction != "out" {
			c.log.Error(p.Place, fmt.Sprintf("port %q has the type %q", name, direction), `write type="in" or type="out"`)
		}
		a.byName[name] = &port{at: p.Place, name: portNames.Take(source.Identifier(name)), output: direction == "out", rate: c.sequence(p, "rate", parseCount)}
		a.ports = append(a.ports, a.byName[name])
	}
}

// readProcessors takes the last processor that is marked as the default, as SDF3 does, or else the first.
func (c *converter) readProcessors(e *source.Element) {
	a, processors := c.byName[e.Attr("actor")], e.All("processor")
	if a == nil {
		c.log.Warn(e.Place, fmt.Sprintf("the properties of %q are ignored: there is no such actor", e.Attr("actor")), "")
		return
	}
	if len(processors) == 0 {
		return
	}
	chosen := processors[0]
	for _, p := range processors {
		if mark := p.Attr("default"); mark == "true" || mark == "1" {
			chosen = p
		}
	}
	for _, state := range e.All("processor", "memory", "stateSize") {
		a.state = max(a.state, c.size(state, "max"))
	}
	a.otherTimes = map[string]spec.Expr{}
	for _, p := range processors {
		element := p.First("executionTime")
		if element == nil {
			continue
		}
		switch time := c.sequence(element, "time", parseTime); {
		case p == chosen:
			a.time = time
		case time.constant() && p.Attr("type") != "":
			a.otherTimes[p.Attr("type")] = spec.Int(time[0])
		default:
			c.log.Warn(element.Place, "times by phase are ignored on a processor that is not the default", "")
		}
	}
}

func (c *converter) readChannels(graph, properties *source.Element) {
	channels := graph.All("channel")
	sizes := map[string]*source.Element{}
	for _, e := range channels {
		sizes[e.Attr("name")] = nil
	}
	for _, e := range properties.All("channelProperties") {
		if _, known := sizes[e.Attr("channel")]; !known {
			c.log.Warn(e.Place, fmt.Sprintf("the properties of %q are ignored: there is no such channel", e.Attr("channel")), "")
		} else if size := e.First("tokenSize"); size != nil {
			sizes[e.Attr("channel")] = size
		}
	}
	for _, e := range channels {
		fifo := spec.Fifo{From: c.connect(e, "srcActor", "srcPort", true), To: c.connect(e, "dstActor", "dstPort", false)}
		switch size := sizes[e.Attr("name")]; {
		case size != nil:
			fifo.Type = c.tokenType(c.size(size, "sz"))
		case e.Attr("size") != "": // Kiter's way
			fifo.Type = c.tokenType(c.size(e, "size"))
		default:
			fifo.Type = c.tokenType(1)
		}
		if e.Attr("initialTokens") != "" {
			if tokens := c.count(e, "initialTokens"); tokens > 0 {
				fifo.Delay = spec.Int(tokens)
			}
		}
		c.app.Fifos = append(c.app.Fifos, fifo)
	}
}

// connect returns one end of a channel as actor.port.
func (c *converter) connect(channel *source.Element, actorAttr, portAttr string, output bool) string {
	actorName, portName := channel.Attr(actorAttr), channel.Attr(portAttr)
	a := c.byName[actorName]
	if a == nil {
		c.log.Error(channel.Place, fmt.Sprintf("%s %q is not an actor", actorAttr, actorName), suggest(c.log, actorName, c.byName))
		return ""
	}
	p := a.byName[portName]
	switch {
	case p == nil:
		c.log.Error(channel.Place, fmt.Sprintf("%s %q is not a port of actor %q", portAttr, portName, actorName), suggest(c.log, portName, a.byName))
		return ""
	case p.output != output:
		c.log.Error(channel.Place, fmt.Sprintf("%s %q of actor %q points the other way", portAttr, portName, actorName), `lead the channel from a port of type "out" to one of type "in"`)
	case p.connected:
		c.log.Error(channel.Place, fmt.Sprintf("port %q of actor %q already has a channel", portName, actorName), "give each channel ports of its own")
	}
	p.connected = true
	return a.name + "." + p.name
}

// suggest searches only for the first few errors, since each search reads every name.
func suggest[T any](log *source.Log, name string, known map[string]T) string {
	const searches = 50
	if len(log.Errors) > searches {
		return "declare it first"
	}
	return diag.Suggest(name, slices.Collect(maps.Keys(known)))
}

// tokenType declares a type that is aligned to one byte, so that sizes stay as written.
func (c *converter) tokenType(size int64) string {
	switch size {
	case 0:
		return "void"
	case 1:
		return "uint8_t"
	}
	if c.app.Types == nil {
		c.app.Types = map[string]spec.Type{}
	}
	name := fmt.Sprintf("token%d", size)
	c.app.Types[name] = spec.Type{Size: spec.Int(size), Alignment: "1"}
	return name
}

func (c *converter) warnOfConstraints(properties *source.Element) {
	for _, path := range [][]string{
		{"channelProperties", "bufferSize"}, {"channelProperties", "bandwidth"}, {"channelProperties", "latency"},
		{"graphProperties", "timeConstraints"},
	} {
		if e := properties.First(path...); e != nil {
			c.log.Warn(e.Place, fmt.Sprintf("every <%s> is ignored", e.Name), "")
		}
	}
}

func (c *converter) convertActor(a *actor) spec.Actor {
	out := spec.Actor{Name: a.name, Function: functionPrefix + a.name}
	a.ports = slices.DeleteFunc(a.ports, func(p *port) bool {
		if !p.connected {
			c.log.Warn(p.at, fmt.Sprintf("port %q of actor %q is left out: it has no channel", p.name, a.name), "")
		}
		return !p.connected
	})
	phases := c.phases(a)
	// Each phase is a firing even if all are alike, so one list must be spelt out to say how many there are.
	spellOut := phases > 1 && !slices.ContainsFunc(a.ports, func(p *port) bool { return !p.rate.constant() })
	for _, p := range a.ports {
		converted := spec.Port{Name: p.name}
		if p.rate.constant() && !spellOut {
			converted.Rate = spec.Int(p.rate[0])
		} else {
			converted.RateByPhase, spellOut = c.cycle(p.at, p.rate, phases), false
		}
		if p.output {
			out.Outputs = append(out.Outputs, converted)
		} else {
			out.Inputs = append(out.Inputs, converted)
		}
	}
	switch {
	case a.time == nil:
	case a.time.constant() && !spellOut:
		out.Time = spec.Int(a.time[0])
	default:
		out.TimeByPhase = c.cycle(a.at, a.time, phases)
	}
	if len(a.otherTimes) > 0 {
		out.TimeByCoreType = a.otherTimes
	}
	if a.state > 0 {
		out.WorkingMemory = spec.Int(a.state)
		for _, p := range slices.Concat(out.Inputs, out.Outputs) {
			out.Args = append(out.Args, spec.Expr(p.Name))
		}
		out.Args = append(out.Args, "workingMemory")
	}
	out.Reentrant = len(out.Inputs) == 0 || len(out.Outputs) == 0
	return out
}
