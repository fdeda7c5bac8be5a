package queues

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// New returns the network of an app before its first iteration, with the types of a 64-bit host.
func New(app spec.App) (*Network, error) {
	b := &builder{app: &app, Network: &Network{Types: map[string]Type{}}}
	b.top = topScope(app.Parameters)
	for name, t := range app.Types {
		size := b.integer(b.top, t.Size, 0)
		b.Types[name] = Type{size, b.integer(b.top, t.Alignment, max(1, min(8, size&-size)))}
	}
	b.flatten(&level{Subgraph: &spec.Subgraph{Actors: app.Actors, Fifos: app.Fifos}, scope: b.top, runs: 1, local: never})
	return b.Network, b.err
}

type builder struct {
	*Network
	app *spec.App
	top *expr.Scope
	err error
}

// A level is the top graph, or one use of a subgraph.
type level struct {
	*spec.Subgraph
	prefix string
	scope  *expr.Scope
	// runs are those of one iteration, and local those between two resets of a Local delay.
	runs, local int64
	// inputs and outputs are the queues of the graph above.
	inputs, outputs []end
	// terminals are by the names that FIFOs give them.
	terminals map[string]*terminal
	vertices  []*vertex
}

const never = 0

func (l *level) addTerminal(name string, v *vertex, rates ...int64) *terminal {
	t := &terminal{vertex: v, rates: rates, end: end{queue: new(bytes.Buffer)}}
	l.terminals[name] = t
	if v != nil {
		v.terminals = append(v.terminals, t)
	}
	return t
}

func (l *level) addVertex() *vertex {
	l.vertices = append(l.vertices, &vertex{phases: 1})
	return l.vertices[len(l.vertices)-1]
}

func (b *builder) flatten(l *level) {
	l.terminals = map[string]*terminal{}
	for _, port := range slices.Concat(l.Inputs, l.Outputs) {
		l.addTerminal(port.Name, nil, b.integer(l.scope, port.Rate, 0))
	}
	scopes := make([]*expr.Scope, len(l.Actors))
	for i := range l.Actors {
		scopes[i] = b.declare(l, &l.Actors[i])
	}
	for _, fifo := range l.Fifos {
		b.connect(l, fifo)
	}
	for name, t := range l.terminals {
		if t.peer == nil {
			b.fail(fmt.Errorf("%s%s has no FIFO", l.prefix, name))
		}
	}
	if b.err != nil {
		return
	}
	b.fail(balance(l.vertices))
	for _, fifo := range l.Fifos {
		b.addDelay(l, fifo)
	}
	b.addInterfaces(l)
	for i := range l.Actors {
		if v := l.vertices[i]; v.cycles > 0 && b.err == nil {
			b.addActor(l, &l.Actors[i], v, scopes[i])
		}
	}
}

func (b *builder) subgraph(name string) *spec.Subgraph {
	i := slices.IndexFunc(b.app.Subgraphs, func(s spec.Subgraph) bool { return s.Name == name })
	if i < 0 {
		b.fail(fmt.Errorf("there is no subgraph %s", name))
		return &spec.Subgraph{}
	}
	return &b.app.Subgraphs[i]
}

// declare adds an actor's vertex and terminals, and returns the names that the actor sees.
func (b *builder) declare(l *level, actor *spec.Actor) *expr.Scope {
	v := l.addVertex()
	if actor.Subgraph != "" {
		sub := b.subgraph(actor.Subgraph)
		inner := enterSubgraph(b.top, l.scope, sub.Parameters, actor.Parameters)
		for _, port := range slices.Concat(sub.Inputs, sub.Outputs) {
			l.addTerminal(actor.Name+"."+port.Name, v, b.integer(inner, port.Rate, 0))
		}
		return inner
	}
	own := enter(l.scope, actor.Parameters)
	v.phases = max(1, int64(len(actor.TimeByPhase)))
	for _, port := range slices.Concat(actor.Inputs, actor.Outputs) {
		written := port.RateByPhase
		if len(written) == 0 {
			written = []spec.Expr{port.Rate}
		}
		rates := make([]int64, len(written))
		for i, rate := range written {
			rates[i] = b.integer(own, rate, 0)
		}
		v.phases = max(v.phases, int64(len(rates)))
		l.addTerminal(actor.Name+"."+port.Name, v, rates...)
	}
	return own
}

func (b *builder) connect(l *level, fifo spec.Fifo) {
	typ := b.typeOf(fifo.Type)
	b.join(l, fifo.From, fifo.To, typ)
	if fifo.Setter == "" && fifo.Getter == "" {
		return
	}
	v, delay := l.addVertex(), b.integer(l.scope, fifo.Delay, 0)
	if fifo.Setter != "" {
		l.addTerminal(fifo.To+" set", v, delay)
		b.join(l, fifo.Setter, fifo.To+" set", typ)
	}
	if fifo.Getter != "" {
		l.addTerminal(fifo.To+" get", v, delay)
		b.join(l, fifo.To+" get", fifo.Getter, typ)
	}
}

func (b *builder) join(l *level, fromName, toName string, typ Type) {
	from, to := l.terminals[fromName], l.terminals[toName]
	if from == nil || to == nil || from.peer != nil || to.peer != nil {
		b.fail(fmt.Errorf("%s%s cannot be joined to %s", l.prefix, fromName, toName))
		return
	}
	from.peer, to.peer, to.queue = to, from, from.queue
	for _, t := range []*terminal{from, to} {
		t.typ, t.void = typ, typ.Size == 0
		for _, rate := range t.rates {
			t.sizes = append(t.sizes, t.bytes(rate))
		}
	}
}

// bytes returns the room that tokens take in the terminal's queue.
func (t *terminal) bytes(tokens int64) int64 {
	if t.void {
		return tokens * voidSize
	}
	return tokens * t.typ.Size
}

// period returns the runs of the graph after which a delay resets.
func (l *level) period(fifo spec.Fifo) int64 {
	switch fifo.Persistence {
	case spec.PersistNone:
		return 1
	case spec.PersistLocal:
		return l.local
	}
	return never
}

// addDelay puts the initial tokens before those of each period, and takes as many away after them.
func (b *builder) addDelay(l *level, fifo spec.Fifo) {
	from, to := l.terminals[fifo.From], l.terminals[fifo.To]
	size, period := to.bytes(b.integer(l.scope, fifo.Delay, 0)), l.period(fifo)
	initial := b.initial(l.scope, fifo, size)
	if size == 0 || period == never {
		to.queue.Write(initial)
		return
	}
	held, traffic := new(bytes.Buffer), period*to.bytes(to.perRun())
	to.queue = new(bytes.Buffer)
	set, get := move{constant: initial, to: held, size: size}, move{from: held, size: size}
	if fifo.Setter != "" {
		set.from = l.terminals[fifo.Setter].queue
	}
	if fifo.Getter != "" {
		get.to = l.terminals[fifo.Getter].queue
	}
	name := "the delay before " + l.prefix + fifo.To
	b.addMover(name, l.runs/period, set, move{from: from.queue, to: held, size: traffic})
	b.addMover(name, l.runs/period, move{from: held, to: to.queue, size: traffic}, get)
}

// addInterfaces repeats the tokens of each input as needed, and keeps the last ones of each output.
func (b *builder) addInterfaces(l *level) {
	for i, port := range l.Inputs {
		t := l.terminals[port.Name]
		if size := t.bytes(t.perRun()); size > t.sizes[0] && t.sizes[0] > 0 {
			b.addSpecial(l.prefix+port.Name, spec.Broadcast, l.runs, l.inputs[i:i+1], []end{{queue: t.queue, sizes: []int64{size}}})
		} else {
			b.addMover(l.prefix+port.Name, l.runs, move{from: l.inputs[i].queue, to: t.queue, size: t.sizes[0]})
		}
	}
	for i, port := range l.Outputs {
		t := l.terminals[port.Name]
		b.addMover(l.prefix+port.Name, l.runs,
			move{from: t.queue, size: t.bytes(t.perRun()) - t.sizes[0]},
			move{from: t.queue, to: l.outputs[i].queue, size: t.sizes[0]})
	}
}

func (b *builder) addActor(l *level, actor *spec.Actor, v *vertex, own *expr.Scope) {
	name, count := l.prefix+actor.Name, v.cycles*v.phases
	ends := make([]end, len(v.terminals))
	for i, t := range v.terminals {
		ends[i] = t.end
	}
	switch inputs := len(actor.Inputs); {
	case actor.Subgraph != "":
		sub := b.subgraph(actor.Subgraph)
		b.flatten(&level{Subgraph: sub, prefix: name + "/", scope: own, runs: l.runs * count, local: count,
			inputs: ends[:len(sub.Inputs)], outputs: ends[len(sub.Inputs):]})
	case actor.Kind != "":
		b.addSpecial(name, actor.Kind, l.runs*count, ends[:inputs], ends[inputs:])
	default:
		call := &Actor{Name: name, Spec: actor, Firings: l.runs * count, Ordered: b.ordered(l, name, actor)}
		b.describe(call, v, own)
		b.addCall(call, ends[:inputs], ends[inputs:])
	}
}

func (b *builder) describe(call *Actor, v *vertex, own *expr.Scope) {
	ports := slices.Concat(call.Spec.Inputs, call.Spec.Outputs)
	for i, t := range v.terminals {
		call.Ports = append(call.Ports, Port{&ports[i], i >= len(call.Spec.Inputs), t.typ})
	}
	for number := range int(v.phases) {
		var phase Phase
		rates := make([]int64, len(v.terminals))
		for i, t := range v.terminals {
			rates[i] = t.rates[number%len(t.rates)]
			phase.Sizes = append(phase.Sizes, rates[i]*t.typ.Size)
		}
		inPhase := own
		if Phased(call.Spec) {
			inPhase = enter(own, map[string]spec.Expr{"phase": spec.Int(int64(number))})
		}
		phase.Work = b.integer(inPhase, call.Spec.WorkingMemory, 0)
		phase.Matches = b.matches(inPhase, call, rates)
		call.Phases = append(call.Phases, phase)
	}
}

// Phased reports whether an actor is cyclo-static.
func Phased(actor *spec.Actor) bool {
	return len(actor.TimeByPhase) > 0 ||
		slices.ContainsFunc(slices.Concat(actor.Inputs, actor.Outputs), func(p spec.Port) bool { return len(p.RateByPhase) > 0 })
}

// ordered reports whether an actor talks to the outside world, is mapped to one core, or has a self-loop
// with too few tokens for two firings.
func (b *builder) ordered(l *level, name string, actor *spec.Actor) bool {
	var mapping spec.Mapping
	for _, m := range b.app.Mapping {
		if strings.HasPrefix(name+"/", m.Actor+"/") && len(m.Actor) > len(mapping.Actor) {
			mapping = m
		}
	}
	if len(mapping.Cores) == 1 || !actor.Reentrant && (len(actor.Inputs) == 0 || len(actor.Outputs) == 0) {
		return true
	}
	return slices.ContainsFunc(l.Fifos, func(fifo spec.Fifo) bool {
		from, to := l.terminals[fifo.From], l.terminals[fifo.To]
		rates := slices.Concat(from.rates, to.rates)
		return from.vertex == to.vertex && strings.HasPrefix(fifo.To, actor.Name+".") && l.period(fifo) == never &&
			slices.Min(rates) == slices.Max(rates) && b.integer(l.scope, fifo.Delay, 0) < 2*rates[0]
	})
}
