package random

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// An actor is one that is being drawn. Its ports line up with the spec's.
type actor struct {
	spec.Actor
	firings         int
	inputs, outputs []port
}

func (a *actor) addInput(like port) port {
	own := fmt.Sprint("i", len(a.inputs))
	like.name = a.Name + "." + own
	a.Inputs, a.inputs = append(a.Inputs, spec.Port{Name: own, Rate: number(like.total / a.firings)}), append(a.inputs, like)
	return like
}

func (a *actor) addOutput(like port) port {
	own := fmt.Sprint("o", len(a.outputs))
	like.name = a.Name + "." + own
	a.Outputs, a.outputs = append(a.Outputs, spec.Port{Name: own, Rate: number(like.total / a.firings)}), append(a.outputs, like)
	return like
}

// add puts the actor in the graph, with FIFOs from those ports to its first inputs.
func (gr *graph) add(a *actor, from []port) {
	gr.Actors = append(gr.Actors, a.Actor)
	for i := range from {
		gr.connect(from[i], a.inputs[i])
	}
}

func (gr *graph) newActor(kind string, from []port, firings int) *actor {
	a := &actor{Actor: spec.Actor{Name: gr.newName(kind)}, firings: firings}
	for _, p := range from {
		a.addInput(p)
	}
	return a
}

// addPlain adds an actor with one given output, which it returns.
func (gr *graph) addPlain(from []port, out port) port {
	a := gr.newActor("a", from, gr.drawFirings(append(slices.Clip(from), out)))
	out = a.addOutput(out)
	gr.decorate(a)
	gr.add(a, from)
	return out
}

func (gr *graph) addCall(from []port, outputs int) {
	a := gr.newActor("a", from, gr.drawFirings(from))
	for range outputs {
		out := port{tokenType: gr.drawType(), total: a.firings * gr.drawRate()}
		if len(from) > 0 && !gr.oneIn(3) {
			out = pick(gr.generator, from...)
		}
		gr.offers = append(gr.offers, a.addOutput(out))
	}
	var loops [][2]port
	if outputs > 0 && len(gr.wants) > 0 && gr.wants[0].total%a.firings == 0 {
		loops = append(loops, [2]port{a.addOutput(gr.wants[0]), pop(&gr.wants, 0)})
	}
	if outputs > 0 && gr.oneIn(8) {
		gr.wants = append(gr.wants, a.addInput(port{tokenType: gr.drawType(), total: a.firings * gr.drawRate()}))
	}
	var state [2]port
	if gr.oneIn(7) {
		like := port{tokenType: gr.drawType(), total: a.firings * gr.drawRate()}
		state = [2]port{a.addOutput(like), a.addInput(like)}
	}
	gr.decorate(a)
	if a.firings%2 == 0 && state[0].name == "" && gr.oneIn(6) {
		gr.drawPhases(a)
	}
	gr.add(a, from)
	for _, loop := range loops {
		gr.feedBack(loop[0], loop[1])
	}
	if rate := state[0].total / a.firings; rate > 0 {
		gr.addFifo(state[0], state[1], pick(gr.generator, rate, rate, rate+1, 2*rate, 3*rate))
	}
}

// decorate draws all that an actor declares beside its rates.
func (gr *graph) decorate(a *actor) {
	for i := range a.Inputs {
		a.Inputs[i].Access = pick(gr.generator, "", spec.ReadOnly, spec.ReadOnly, "", spec.ReadOnly, "", spec.Unused)
	}
	for i := range a.Outputs {
		a.Outputs[i].Access = pick(gr.generator, "", spec.WriteOnly)
	}
	if gr.oneIn(2) {
		a.Time = number(pick(gr.generator, 2, 5, 20, 0))
	}
	if gr.oneIn(10) {
		a.TimeByCoreType = map[string]spec.Expr{"dsp": number(gr.between(1, 4))}
	}
	if gr.oneIn(6) {
		a.WorkingMemory = number(gr.between(1, 20))
	}
	a.Reentrant = (len(a.Inputs) == 0 || len(a.Outputs) == 0) && gr.oneIn(3)
	if gr.oneIn(8) {
		a.Init = &spec.Init{Function: a.Name + "_init"}
		if ports := slices.Concat(a.Inputs, a.Outputs); len(ports) > 0 && gr.oneIn(2) {
			a.Init.Args = []spec.Expr{spec.Expr(pick(gr.generator, ports...).Name)}
		}
	}
	gr.drawScript(a)
}

// drawPhases makes the actor cyclo-static: each port splits the tokens of two firings unevenly.
func (gr *graph) drawPhases(a *actor) {
	split := func(declared []spec.Port, ports []port) {
		for i, p := range ports {
			both := 2 * p.total / a.firings
			first := gr.between(0, both)
			declared[i].Rate, declared[i].RateByPhase = "", []spec.Expr{number(first), number(both - first)}
		}
	}
	split(a.Inputs, a.inputs)
	split(a.Outputs, a.outputs)
	if a.Script != "" {
		a.Script = phasedScript
	}
}

func (gr *graph) addSpecial(kind spec.Kind) {
	from := gr.take(1, nil)
	typ := from[0].tokenType
	if kind == spec.Join || kind == spec.Roundbuffer {
		from = append(from, gr.take(gr.between(1, 3), &typ)...)
		if len(from) == 1 && gr.oneIn(2) {
			from = append(from, gr.obtain(typ, from[0].total))
		}
	}
	a := gr.newActor("s", from, gr.drawFirings(from))
	a.Kind = kind
	in := 0
	for _, p := range from {
		in += p.total / a.firings
	}
	for _, rate := range gr.specialRates(kind, in) {
		gr.offers = append(gr.offers, a.addOutput(port{tokenType: typ, total: rate * a.firings}))
	}
	var idle port
	if (kind == spec.Fork || kind == spec.Broadcast) && gr.oneIn(12) {
		idle = a.addOutput(port{tokenType: typ})
	}
	gr.add(a, from)
	if idle.name != "" {
		dead := gr.newActor("dead", []port{idle}, 1)
		gr.add(dead, nil)
		gr.addFifo(idle, dead.inputs[0], 0)
	}
}

// specialRates returns the rates of the outputs, given the tokens that one firing takes.
func (gr *graph) specialRates(kind spec.Kind, in int) (rates []int) {
	switch kind {
	case spec.Broadcast:
		for range gr.between(1, 3) + 1 {
			rates = append(rates, pick(gr.generator, in, in, in, in, min(2*in, max(in, 48)), gr.between(1, in+3)))
		}
	case spec.Fork:
		for parts := gr.between(2, 4); parts > 1 && in > 1; parts-- {
			rates = append(rates, gr.between(1, in-1))
			in -= rates[len(rates)-1]
		}
		rates = append(rates, in)
	case spec.Roundbuffer:
		rates = []int{gr.between(1, in)}
	default:
		rates = []int{in}
	}
	return rates
}
