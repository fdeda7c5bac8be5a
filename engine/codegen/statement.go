package codegen

import (
	"fmt"
	"strings"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
)

func (e *emitter) statement(f *function, n *loop.Node, alone bool) {
	form := n.Form
	pointer := func(i int) string { return e.pointer(f, n, i) }
	size := func() string { return f.valueAs("size_t", &n.Values[len(form.Pointers)]) }
	switch form.Op {
	case plan.Call, plan.Init:
		e.call(f, n, alone)
	case plan.Signal:
		f.line("inlay_signal(%s);", f.self())
	case plan.Wait:
		f.line("inlay_wait(%s, %s, %s);", f.self(), f.valueAs("int", &n.Values[0]), f.valueAs("uint32_t", &n.Values[1]))
	case plan.Copy:
		f.line("inlay_copy(%s, %s, %s);%s", pointer(0), pointer(1), size(), e.fifoComment(form.Fifo))
	case plan.Transfer:
		f.line("inlay_transfer(%s, %s, %s);", pointer(0), pointer(1), size())
	case plan.WriteBack:
		f.line("inlay_write_back(%s, %s);", pointer(0), size())
	case plan.Invalidate:
		f.line("inlay_invalidate(%s, %s);", pointer(0), size())
	case plan.Fill:
		if tokens := &e.plan.Graph.Fifos[form.Fifo].Initial; len(tokens.Values) > 0 {
			pattern := f.use(e.constants.initial(form.Fifo, tokens))
			f.line("inlay_fill(%s, %s, %s, sizeof %[3]s);%s", pointer(0), size(), pattern, e.fifoComment(form.Fifo))
		} else {
			f.line("inlay_zero(%s, %s);%s", pointer(0), size(), e.fifoComment(form.Fifo))
		}
	}
}

func (e *emitter) fifoComment(id graph.FifoID) string {
	if id == graph.NoFifo {
		return ""
	}
	fifo := &e.plan.Graph.Fifos[id]
	return " /* " + label(fifo.From) + " -> " + label(fifo.To) + " */"
}

// pointer returns one of the pointers of a statement, as a void *.
func (e *emitter) pointer(f *function, n *loop.Node, i int) string {
	switch {
	case i >= len(n.Form.Pointers) || n.Form.Pointers[i] == loop.Nowhere:
		return "(void *)&inlay_nothing"
	case n.Form.Pointers[i] == plan.Divided:
		return "NULL"
	}
	memory, offset := n.Form.Pointers[i], f.value(&n.Values[i])
	switch binding := n.Binding(i); binding {
	case loop.Fixed:
	case loop.Wandering:
		offset = fmt.Sprintf("inlay_rebound(%s, %d, %s)", f.self(), memory, offset)
	default:
		offset = strings.TrimSuffix(fmt.Sprintf("%s->inlay_bound[%d] + %s", f.self(), binding, offset), " + 0")
	}
	return "INLAY_AT(" + e.target.symbols[memory] + ", " + offset + ")"
}

// call names the buffers of a firing, and passes them to the actor.
func (e *emitter) call(f *function, n *loop.Node, alone bool) {
	form := n.Form
	actor := &e.plan.Graph.Actors[form.Actor]
	name, title := actor.Function, label(actor.Name)
	if form.Op == plan.Init {
		name, title = actor.Init.Function, "the init of "+title
	} else if n.Runs == 1 {
		title += fmt.Sprintf("[%d]", e.plan.Graph.Firings[n.First.Firing].Index)
	}
	if alone {
		f.line("/* %s */", title)
	} else {
		f.open("{ /* %s */", title)
		defer f.close()
	}

	locals, names := scope{}, make([]string, len(form.Pointers)+1)
	buffer := func(port int) string {
		if names[port] == "" {
			names[port] = locals.fresh(bufferIdentifier(e.bufferName(n, actor, port)))
			f.line("%s *const %s = %s;", e.actors.target(actor, port), names[port], e.pointer(f, n, port))
		}
		return names[port]
	}
	counting := e.counting(n, buffer)
	args := make([]string, len(form.Args))
	for i, arg := range form.Args {
		switch arg.Kind {
		case graph.IntArg:
			args[i] = f.valueAs("int", &n.Values[len(form.Pointers)+i])
		case graph.FloatArg:
			args[i] = float(arg.Float)
		default:
			if args[i] = counting.descriptors[portIndex(actor, arg)]; args[i] == "" {
				args[i] = buffer(portIndex(actor, arg))
			}
		}
	}
	tell := func(use loop.Use, hook string) {
		for _, t := range form.Touches {
			if t.Use&use != 0 {
				f.line("%s(%s, %d, %d, \"%s\");", hook, buffer(t.Port), t.Offset, t.Size, label(actor.Name+"."+portAt(actor, t.Port).Name))
			}
		}
	}
	tell(loop.Reads, "inlay_reads")
	f.lines(counting.before)
	f.line("%s(%s);", name, strings.Join(args, ", "))
	f.lines(counting.after)
	tell(loop.Writes, "inlay_wrote")
}

// bufferName returns the name that layout.json has for the buffer of a port: without an index if the statement stands for several.
func (e *emitter) bufferName(n *loop.Node, actor *graph.Actor, port int) string {
	g := e.plan.Graph
	firing := &g.Firings[n.First.Firing]
	buffer := firing.Work
	if output := port - len(firing.In); output < 0 {
		buffer = firing.In[port]
	} else if output < len(firing.Out) {
		buffer = firing.Out[output]
	}
	switch {
	case buffer == graph.NoBuffer || g.Buffers[buffer].Fifo == graph.NoFifo:
		return actor.Name + "." + portAt(actor, port).Name
	case n.Runs == 1:
		return g.BufferName(buffer)
	}
	return g.Fifos[g.Buffers[buffer].Fifo].From
}
