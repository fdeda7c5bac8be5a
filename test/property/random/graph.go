package random

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// A graph grows one actor at a time. Each port is given the tokens of a whole run, and a FIFO joins only
// ports with equal totals, so the rates balance.
type graph struct {
	*generator
	spec.Subgraph
	depth int
	// offers are the outputs that have no FIFO yet. wants are the inputs that wait for a later actor, and so for a delay.
	offers, wants []port
}

// A port is the end of a FIFO.
type port struct {
	name string
	tokenType
	total int
}

type tokenType struct {
	typeName string
	size     int
}

var (
	void       = tokenType{"void", 0}
	tokenTypes = []tokenType{{"uint8_t", 1}, {"uint8_t", 1}, {"int16_t", 2}, {"float", 4}, {"double", 8}, {"rgb", 3}, {"pair", 8}, {"vector", 16}, void}
	declared   = map[string]spec.Type{"rgb": {Size: "3"}, "pair": {Size: "8", Alignment: "4"}, "vector": {Size: "16", Alignment: "16"}}
)

// A signature is a subgraph as its users see it. The totals are those of one firing.
type signature struct {
	name            string
	inputs, outputs []port
}

// drawGraph returns the top graph, or a subgraph whose interfaces it adds to use.
func (g *generator) drawGraph(depth int, use *signature) *graph {
	gr := &graph{generator: g, depth: depth}
	if use != nil {
		for _, in := range use.inputs {
			gr.Inputs = append(gr.Inputs, spec.Interface{Name: in.name, Rate: number(in.total)})
			// What reads more than an interface holds gets its tokens again.
			in.total = in.total*pick(g, 1, 1, 1, 2) + pick(g, 0, 0, 0, 1)
			gr.offers = append(gr.offers, in)
		}
	}
	g.repeat(1, 9-3*depth, gr.grow)
	for len(gr.wants) > 0 {
		want := pop(&gr.wants, 0)
		gr.feedBack(gr.obtain(want.tokenType, want.total), want)
	}
	for use != nil && len(gr.offers) > 0 && !g.oneIn(6) {
		from := pop(&gr.offers, 0)
		// What is written beyond the rate pushes the first tokens out.
		out := port{fmt.Sprint("out", len(use.outputs)), from.tokenType, from.total - pick(g, 0, 0, 0, from.total/2, from.total-1)}
		gr.Outputs, use.outputs = append(gr.Outputs, spec.Interface{Name: out.name, Rate: number(out.total)}), append(use.outputs, out)
		gr.connect(from, out)
	}
	for len(gr.offers) > 0 {
		gr.addCall(gr.take(g.between(1, 3), nil), 0)
	}
	return gr
}

func pop(ports *[]port, i int) port {
	p := (*ports)[i]
	*ports = slices.Delete(*ports, i, i+1)
	return p
}

func (gr *graph) grow() {
	switch choice := gr.between(0, 15); {
	case len(gr.offers) == 0:
		gr.addCall(nil, max(1, gr.drawOutputs()))
	case choice < 9:
		gr.addCall(gr.take(pick(gr.generator, 1, 1, 2, 3, 0), nil), gr.drawOutputs())
	case choice < 14:
		gr.addSpecial(pick(gr.generator, spec.Broadcast, spec.Fork, spec.Join, spec.Broadcast, spec.Roundbuffer))
	case gr.depth < 2:
		gr.addUse()
	}
}

// take removes up to count offers, all of one type if that is given.
func (gr *graph) take(count int, only *tokenType) []port {
	var taken []port
	for ; count > 0 && len(gr.offers) > 0; count-- {
		if i := len(gr.offers) - 1 - gr.between(0, len(gr.offers)-1); only == nil || gr.offers[i].tokenType == *only {
			taken = append(taken, pop(&gr.offers, i))
		}
	}
	return taken
}

func (gr *graph) drawOutputs() int {
	return pick(gr.generator, 1, 1, 2, 3, 0)
}

// obtain returns an output with that type and total, and adds an actor to make it if there is none.
func (gr *graph) obtain(typ tokenType, total int) port {
	i := slices.IndexFunc(gr.offers, func(p port) bool { return p.tokenType == typ && p.total == total })
	if i >= 0 {
		return pop(&gr.offers, i)
	}
	return gr.addPlain(gr.take(1, nil), port{tokenType: typ, total: total})
}

func (gr *graph) drawType() tokenType {
	typ := pick(gr.generator, tokenTypes...)
	if t, ok := declared[typ.typeName]; ok {
		if gr.App.Types == nil {
			gr.App.Types = map[string]spec.Type{}
		}
		gr.App.Types[typ.typeName] = t
	}
	return typ
}

func (gr *graph) drawRate() int { return pick(gr.generator, 1, 2, 4, 3, 6, 8, 12, 5) }

// drawFirings returns a count that divides the totals of all the ports.
func (gr *graph) drawFirings(ports []port) int {
	var counts []int
	for _, count := range []int{1, 2, 3, 4, 6, 8, 12} {
		if count <= 12>>gr.depth && !slices.ContainsFunc(ports, func(p port) bool { return p.total%count != 0 }) {
			counts = append(counts, count)
		}
	}
	return pick(gr.generator, counts...)
}

// connect adds a FIFO that closes no cycle.
func (gr *graph) connect(from, to port) {
	delay := 0
	if gr.oneIn(6) {
		delay = pick(gr.generator, from.total, 1, gr.between(1, 2*from.total+1))
	}
	gr.addFifo(from, to, delay)
}

// feedBack adds a FIFO that may close a cycle. With less than a run of delay, it may deadlock.
func (gr *graph) feedBack(from, to port) {
	gr.addFifo(from, to, pick(gr.generator, to.total, to.total, to.total+1, 2*to.total, gr.between(1, 3*to.total)))
}

func (gr *graph) addFifo(from, to port, delay int) {
	fifo := spec.Fifo{From: from.name, To: to.name, Type: from.typeName}
	if len(gr.pins) > 0 && len(gr.Board.Memories) > 1 && from.size > 0 && gr.oneIn(16) {
		fifo.Memory = pick(gr.generator, gr.pins...)
	}
	if delay > 0 {
		gr.drawDelay(&fifo, port{tokenType: from.tokenType, total: delay})
	}
	gr.Fifos = append(gr.Fifos, fifo)
}

func (gr *graph) drawDelay(fifo *spec.Fifo, held port) {
	fifo.Delay = number(held.total)
	fifo.Persistence = pick(gr.generator, "", "", "", spec.PersistNone, spec.PersistLocal)
	if fifo.Persistence == spec.PersistNone && gr.oneIn(2) {
		fifo.Setter = gr.addPlain(nil, held).name
		getter := spec.Actor{Name: gr.newName("getter"), Inputs: []spec.Port{{Name: "in", Rate: number(held.total / gr.drawFirings([]port{held}))}}}
		gr.Actors, fifo.Getter = append(gr.Actors, getter), getter.Name+".in"
		return
	}
	if _, bytes := declared[held.typeName]; held.size > 0 && gr.oneIn(2) {
		fifo.Initial = []spec.Expr{number(gr.between(1, 9))}
		if !bytes && held.total <= 12 && gr.oneIn(2) {
			for i := 1; i < held.total; i++ {
				fifo.Initial = append(fifo.Initial, number(10+i))
			}
		}
	}
}

// addUse adds an actor that is a new subgraph, or one that is in use already.
func (gr *graph) addUse() {
	var use signature
	var inputs []port
	var firings int
	if len(gr.uses) > 0 && gr.depth == 0 && gr.oneIn(2) {
		use, firings = pick(gr.generator, gr.uses...), gr.between(1, 3)
		for _, in := range use.inputs {
			inputs = append(inputs, gr.obtain(in.tokenType, firings*in.total))
		}
	} else {
		inputs = gr.take(pick(gr.generator, 1, 2, 1, 0), nil)
		firings = gr.drawFirings(append(inputs, port{total: 6}))
		for i, in := range inputs {
			use.inputs = append(use.inputs, port{fmt.Sprint("in", i), in.tokenType, in.total / firings})
		}
		sub := gr.drawGraph(gr.depth+1, &use).Subgraph
		sub.Name = fmt.Sprint("graph", len(gr.uses))
		use.name = sub.Name
		gr.App.Subgraphs, gr.uses = append(gr.App.Subgraphs, sub), append(gr.uses, use)
	}
	name := gr.newName("sub")
	gr.Actors = append(gr.Actors, spec.Actor{Name: name, Subgraph: use.name})
	for i, from := range inputs {
		gr.connect(from, port{name: name + "." + use.inputs[i].name})
	}
	for _, out := range use.outputs {
		gr.offers = append(gr.offers, port{name + "." + out.name, out.tokenType, firings * out.total})
	}
}
