package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// wording is a kind of annotation, as a title with room for the ports or actors that get it.
type wording string

const (
	readOnly  wording = "mark %s ReadOnly"
	writeOnly wording = "mark %s WriteOnly"
	divisible wording = "mark %s divisible"
	inPlace   wording = "let %s work in place"
)

// annotation is a promise that one port or actor does not make yet.
type annotation struct {
	name string
	Edit
}

// lead is annotations that only help together, and the bytes that they bear on.
type lead struct {
	wording
	annotations []annotation
	bytes       int64
}

// annotator follows declined matches and the peak back to the ports that could promise more.
type annotator struct {
	*graph.Graph
	app      *spec.App
	declared map[diag.Path]func(*spec.App) *spec.Actor
	leads    []lead
	index    map[string]int
}

func newAnnotator(app spec.App, p *plan.Plan) *annotator {
	a := &annotator{Graph: p.Graph, app: &app, declared: map[diag.Path]func(*spec.App) *spec.Actor{}, index: map[string]int{}}
	for _, s := range scopes(app) {
		for i := range s.actors(&app) {
			a.declared[s.path.Field("actors").Index(i)] = func(app *spec.App) *spec.Actor { return &s.actors(app)[i] }
		}
	}
	return a
}

func annotate(app spec.App, p *plan.Plan) []proposal {
	a := newAnnotator(app, p)
	a.followDeclined(p.Declined)
	a.followCalls(p)
	slices.SortStableFunc(a.leads, func(x, y lead) int { return cmp.Compare(y.bytes, x.bytes) })

	// Where several moments are as full as the peak, no annotation helps alone. So each kind is also tried as a whole.
	var whole, single []proposal
	for _, kind := range []wording{readOnly, inPlace, divisible, writeOnly} {
		var all []annotation
		largest := 0
		for _, l := range a.leads {
			if l.wording == kind {
				all, largest = append(all, l.annotations...), max(largest, len(l.annotations))
			}
		}
		if all = distinct(all); len(all) > largest {
			whole = append(whole, lead{wording: kind, annotations: all}.proposal())
		}
	}
	for _, l := range a.leads {
		single = append(single, l.proposal())
	}
	return slices.Insert(single, min(len(single), 2), whole...)
}

func (l lead) proposal() proposal {
	p := proposal{promise: true}
	var names []string
	for _, a := range l.annotations {
		names, p.edits = append(names, a.name), append(p.edits, a.Edit)
	}
	p.title = fmt.Sprintf(string(l.wording), listed(names))
	return p
}

func distinct(all []annotation) []annotation {
	slices.SortStableFunc(all, func(a, b annotation) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.Path, b.Path)) })
	return slices.CompactFunc(all, func(a, b annotation) bool { return a.Path == b.Path })
}

func (a *annotator) add(kind wording, bytes int64, annotations []annotation) {
	if annotations = distinct(annotations); len(annotations) == 0 {
		return
	}
	var key strings.Builder
	for _, annotation := range annotations {
		key.WriteString(string(annotation.Path))
	}
	i, seen := a.index[key.String()]
	if !seen {
		i, a.leads = len(a.leads), append(a.leads, lead{wording: kind, annotations: annotations})
		a.index[key.String()] = i
	}
	a.leads[i].bytes += bytes
}

func (a *annotator) followDeclined(all []plan.Declined) {
	shared := map[graph.FiringID]int64{}
	var order []graph.FiringID
	for _, d := range all {
		switch {
		case d.Firing == graph.NoFiring:
			a.add(readOnly, d.Size, a.writers([]graph.BufferID{d.Out}))
		case d.Reason == plan.Indivisible:
			a.add(divisible, d.Size, slices.Concat(a.indivisible(d.In), a.indivisible(d.Out)))
		case d.Reason == plan.SourceOverlap || d.Reason == plan.DestinationOverlap:
			if _, seen := shared[d.Firing]; !seen {
				order = append(order, d.Firing)
			}
			shared[d.Firing] += d.Size
		}
	}
	for _, f := range order {
		a.add(readOnly, shared[f], a.writers(a.Firings[f].Out))
	}
}

// writers returns ReadOnly for each input that may write to the buffers' tokens, past any special firings.
func (a *annotator) writers(buffers []graph.BufferID) []annotation {
	const mostVisited = 4096 // many firings may lead to one wide fork
	var found []annotation
	seen := map[graph.FiringID]bool{graph.NoFiring: true}
	ports := map[[2]int32]bool{}
	queue := slices.Clone(buffers)
	for i := 0; i < min(len(queue), len(buffers)+mostVisited); i++ {
		if queue[i] == graph.NoBuffer {
			continue
		}
		buffer := &a.Buffers[queue[i]]
		if seen[buffer.Consumer] {
			continue
		}
		firing := &a.Firings[buffer.Consumer]
		if port := [2]int32{int32(firing.Actor), buffer.ConsumerPort}; firing.Kind != graph.Call {
			seen[buffer.Consumer], queue = true, append(queue, firing.Out[:min(len(firing.Out), mostVisited)]...)
		} else if a.ConsumerAccess(queue[i]) == spec.ReadWrite && !ports[port] {
			ports[port] = true
			found = append(found, a.access(firing.Actor, a.Actors[firing.Actor].Inputs[buffer.ConsumerPort], spec.ReadOnly)...)
		}
	}
	return found
}

// indivisible returns the annotations that would let a buffer be divided. Each end needs a script to say where its parts are.
func (a *annotator) indivisible(b graph.BufferID) []annotation {
	var found []annotation
	try := func(f graph.FiringID, port func(*graph.Actor) graph.Port) {
		if f == graph.NoFiring || a.Firings[f].Kind != graph.Call || len(a.Firings[f].Matches) == 0 {
			return
		}
		if actor := a.Firings[f].Actor; !port(&a.Actors[actor]).Divisible {
			found = append(found, a.divisible(actor, port(&a.Actors[actor]))...)
		}
	}
	buffer := &a.Buffers[b]
	try(buffer.Producer, func(actor *graph.Actor) graph.Port { return actor.Outputs[buffer.ProducerPort] })
	try(buffer.Consumer, func(actor *graph.Actor) graph.Port { return actor.Inputs[buffer.ConsumerPort] })
	return found
}

// followCalls looks at one firing of each actor, for ports that could share their bytes.
func (a *annotator) followCalls(p *plan.Plan) {
	atPeak := map[graph.ActorID]bool{}
	for _, usage := range p.Memories {
		for _, b := range usage.Peak {
			for _, f := range []graph.FiringID{a.Buffers[b].Producer, a.Buffers[b].Consumer} {
				if f != graph.NoFiring {
					atPeak[a.Firings[f].Actor] = true
				}
			}
		}
	}
	for i := range a.Firings {
		firing := &a.Firings[i]
		if firing.Kind != graph.Call || firing.Index > 0 {
			continue
		}
		bytes, script := a.inPlace(firing)
		if !atPeak[firing.Actor] {
			bytes /= 16
		}
		a.add(inPlace, bytes, script)

		var unread []annotation
		bytes = 0
		for i, b := range firing.Out {
			if port := a.Actors[firing.Actor].Outputs[i]; b != graph.NoBuffer && port.Access == spec.ReadWrite && a.ConsumerAccess(b) == spec.Unused {
				unread, bytes = append(unread, a.access(firing.Actor, port, spec.WriteOnly)...), bytes+a.Buffers[b].Size
			}
		}
		a.add(writeOnly, bytes, unread)
	}
}

// inPlace returns a script that lays the largest output over the largest input that may be written.
func (a *annotator) inPlace(firing *graph.Firing) (int64, []annotation) {
	actor := &a.Actors[firing.Actor]
	in, inSize := a.largest(actor.Inputs, firing.In, spec.ReadOnly)
	out, outSize := a.largest(actor.Outputs, firing.Out, "")
	// An input that is far from the size of the output is seldom what the output is made of.
	if 8*min(inSize, outSize) <= max(inSize, outSize) {
		return 0, nil
	}
	return min(inSize, outSize), a.script(firing.Actor, a.overlay(firing.Actor, in, out, false))
}

// script gives a script to an actor that has none.
func (a *annotator) script(id graph.ActorID, text string) []annotation {
	actor := &a.Actors[id]
	declared := a.declared[actor.Path]
	if declared == nil || declared(a.app).Script != "" || len(actor.Phases) > 1 {
		return nil
	}
	return []annotation{{declared(a.app).Name, edit(actor.Path.Field("script"), text, func(app *spec.App) *string { return &declared(app).Script })}}
}

// overlay returns a script that lays an output over an input, in terms of their rates.
// If the other port is the larger in another use of the actor, the engine refuses it.
func (a *annotator) overlay(id graph.ActorID, in, out graph.Port, atEnd bool) string {
	function := "match"
	if a.Types[in.Type].Size != a.Types[out.Type].Size {
		function = "match_bytes"
	}
	length := func(port graph.Port) string {
		_, _, field := a.port(id, port)
		if field == nil {
			return ""
		}
		rate := string(field(a.app).Rate)
		// A rate may divide with "/", which gives a float.
		if strings.Contains(strings.ReplaceAll(rate, "//", ""), "/") {
			rate = "int(" + rate + ")"
		}
		if size := a.Types[port.Type].Size; function == "match_bytes" && size > 1 {
			return fmt.Sprintf("%d*(%s)", size, rate)
		}
		return rate
	}
	actor, first := &a.Actors[id], &a.Firings[a.Actors[id].First]
	inLength, outLength := length(in), length(out)
	_, inSize := a.largest([]graph.Port{in}, first.In[slices.Index(actor.Inputs, in):], "")
	_, outSize := a.largest([]graph.Port{out}, first.Out[slices.Index(actor.Outputs, out):], "")
	outStart, inStart, count := "0", "0", inLength
	if outSize < inSize {
		count = outLength
	}
	if atEnd && outSize < inSize {
		inStart = fmt.Sprintf("(%s)-(%s)", inLength, outLength)
	} else if atEnd {
		outStart = fmt.Sprintf("(%s)-(%s)", outLength, inLength)
	}
	return fmt.Sprintf("%s(%q, %s, %q, %s, %s)", function, out.Name, outStart, in.Name, inStart, count)
}

func (a *annotator) largest(ports []graph.Port, buffers []graph.BufferID, except spec.Access) (port graph.Port, size int64) {
	for i, candidate := range ports {
		if b := buffers[i]; b != graph.NoBuffer && candidate.Access != except && a.Buffers[b].Size > size {
			port, size = candidate, a.Buffers[b].Size
		}
	}
	return port, size
}

func (a *annotator) access(actor graph.ActorID, port graph.Port, access spec.Access) []annotation {
	name, path, field := a.port(actor, port)
	if field == nil {
		return nil
	}
	return []annotation{{name, edit(path.Field("access"), access, func(app *spec.App) *spec.Access { return &field(app).Access })}}
}

func (a *annotator) divisible(actor graph.ActorID, port graph.Port) []annotation {
	name, path, field := a.port(actor, port)
	if field == nil {
		return nil
	}
	return []annotation{{name, edit(path.Field("divisible"), true, func(app *spec.App) *bool { return &field(app).Divisible })}}
}

// port finds where a port is declared. The field is nil if it is not the user's.
func (a *annotator) port(id graph.ActorID, port graph.Port) (name string, path diag.Path, field func(*spec.App) *spec.Port) {
	path = a.Actors[id].Path
	declared := a.declared[path]
	if declared == nil {
		return "", "", nil
	}
	actor, named := declared(a.app), func(p spec.Port) bool { return p.Name == port.Name }
	name = actor.Name + "." + port.Name
	if i := slices.IndexFunc(actor.Inputs, named); i >= 0 {
		return name, path.Field("inputs").Index(i), func(app *spec.App) *spec.Port { return &declared(app).Inputs[i] }
	}
	if i := slices.IndexFunc(actor.Outputs, named); i >= 0 {
		return name, path.Field("outputs").Index(i), func(app *spec.App) *spec.Port { return &declared(app).Outputs[i] }
	}
	return "", "", nil
}
