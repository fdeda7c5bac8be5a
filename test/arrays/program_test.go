// Package arrays runs programs whose tokens are arrays.
package arrays

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// A shape is a type of arrays of uint16_t.
type shape struct {
	name  string
	max   []int
	fixed bool
}

var shapes = []*shape{{"large", []int{5, 6}, false}, {"small", []int{3, 4}, false}, {"list", []int{6}, false}, {"cube", []int{2, 3, 4}, false}, {"tile", []int{2, 3}, true}}

// A program is a random app, in a form that the model can run.
type program struct {
	*rand.Rand
	actors []*actor
	fifos  []*fifo
	// open have no consumer yet, and owed no producer.
	open, owed []*fifo
}

type actor struct {
	id, count       int
	kind            spec.Kind
	inputs, outputs []*port
}

type port struct {
	spec.Port
	*fifo
	rate  int
	views []int
}

type fifo struct {
	*shape
	// tokens pass in one iteration.
	tokens, delay int
	resets        bool
	from, to      string
	ends          []*actor
	queue         []array
}

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

func number(n int) spec.Expr { return spec.Expr(strconv.Itoa(n)) }

func newProgram(seed int) *program {
	p := &program{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
	for range p.IntN(3) {
		// A whole iteration of delay keeps any cycle through it from deadlock.
		f := p.newFifo(pick(p.Rand, shapes...), pick(p.Rand, 1, 1, 2, 4))
		f.delay, p.owed = f.tokens+p.IntN(3), append(p.owed, f)
	}
	p.addCall(0, 1+p.IntN(2))
	for range 2 + p.IntN(7) {
		if len(p.open) > 0 && p.IntN(5) < 2 {
			p.addSpecial()
		} else {
			p.addCall(p.IntN(4), p.IntN(3))
		}
	}
	for _, f := range p.owed {
		p.closeCycle(f)
	}
	for len(p.open) > 0 {
		p.addCall(1+p.IntN(2), 0)
	}
	return p
}

func (p *program) newFifo(s *shape, tokens int) *fifo {
	f := &fifo{shape: s, tokens: tokens}
	if p.IntN(4) == 0 {
		f.delay, f.resets = 1+p.IntN(2*tokens), p.IntN(5) == 0
	}
	p.fifos, p.open = append(p.fifos, f), append(p.open, f)
	return f
}

func (p *program) newActor(kind spec.Kind, count int) *actor {
	p.actors = append(p.actors, &actor{id: len(p.actors), kind: kind, count: count})
	return p.actors[len(p.actors)-1]
}

// consume gives an actor one of the open FIFOs that suit it, and returns nil if there is none.
func (p *program) consume(a *actor, suits func(*fifo) bool) *port {
	p.Shuffle(len(p.open), func(i, j int) { p.open[i], p.open[j] = p.open[j], p.open[i] })
	i := slices.IndexFunc(p.open, func(f *fifo) bool { return f.tokens%a.count == 0 && suits(f) })
	if i < 0 {
		return nil
	}
	in := &port{fifo: p.open[i], rate: p.open[i].tokens / a.count}
	in.Name = fmt.Sprint("in", len(a.inputs))
	if a.kind == "" {
		in.Access = pick(p.Rand, spec.ReadOnly, spec.ReadOnly, spec.ReadOnly, spec.ReadWrite, spec.ReadWrite, spec.ReadWrite, spec.Unused)
	}
	in.to, in.ends = fmt.Sprintf("a%d.%s", a.id, in.Name), append(in.ends, a)
	p.open, a.inputs = slices.Delete(p.open, i, i+1), append(a.inputs, in)
	return in
}

func (p *program) produce(a *actor, f *fifo) {
	out := &port{fifo: f, rate: f.tokens / a.count}
	out.Name = fmt.Sprint("out", len(a.outputs))
	for i, in := range a.inputs {
		if a.kind == "" && !f.fixed && !in.fixed && in.Access != spec.Unused && len(in.max) >= len(f.max) && p.IntN(4) > 0 {
			out.views, out.ViewOf, out.OrNew = append(out.views, i), append(out.ViewOf, in.Name), p.IntN(3) == 0
		}
	}
	f.from, f.ends = fmt.Sprintf("a%d.%s", a.id, out.Name), append(f.ends, a)
	a.outputs = append(a.outputs, out)
}

func anyFifo(*fifo) bool { return true }

func (p *program) addCall(inputs, outputs int) {
	a := p.newActor("", pick(p.Rand, 1, 1, 2, 3, 4))
	if inputs > 0 && !slices.ContainsFunc(p.open, func(f *fifo) bool { return f.tokens%a.count == 0 }) {
		a.count = 1
	}
	for range inputs {
		p.consume(a, anyFifo)
	}
	for range outputs {
		p.produce(a, p.newFifo(pick(p.Rand, shapes...), a.count*pick(p.Rand, 1, 1, 2, 3)))
	}
}

func (p *program) addSpecial() {
	a := p.newActor(pick(p.Rand, spec.Broadcast, spec.Broadcast, spec.Fork, spec.Join, spec.Roundbuffer), 1)
	first := p.consume(a, anyFifo)
	total := first.rate
	if a.kind == spec.Join || a.kind == spec.Roundbuffer {
		if second := p.consume(a, func(f *fifo) bool { return f.shape == first.shape }); second != nil {
			total += second.rate
		}
	}
	rates := []int{total}
	switch part := 1 + p.IntN(total); {
	case a.kind == spec.Broadcast:
		rates = []int{total, total * (1 + p.IntN(2)), total}[:2+p.IntN(2)]
	case a.kind == spec.Roundbuffer:
		rates[0] = part
	case a.kind == spec.Fork && part < total:
		rates = []int{part, total - part}
	}
	for _, rate := range rates {
		p.produce(a, p.newFifo(first.shape, rate))
	}
}

// closeCycle feeds a delay through a special actor, so that arrays go round whole, or else through a call.
func (p *program) closeCycle(f *fifo) {
	fits := func(other *fifo) bool { return other != f && other.shape == f.shape && other.tokens >= f.tokens }
	if slices.ContainsFunc(p.open, fits) && p.IntN(3) > 0 {
		a := p.newActor(spec.Roundbuffer, 1)
		p.consume(a, fits)
		p.produce(a, f)
		return
	}
	a := p.newActor("", pick(p.Rand, 1, f.tokens))
	p.consume(a, anyFifo)
	p.consume(a, anyFifo)
	p.produce(a, f)
}

func declared(ports []*port) (list []spec.Port) {
	for _, p := range ports {
		p.Rate = number(p.rate)
		list = append(list, p.Port)
	}
	return list
}

func (p *program) app() spec.App {
	app := spec.App{
		Types: map[string]spec.Type{},
		Code:  spec.Code{Style: pick(p.Rand, spec.Looped, spec.Looped, spec.Unrolled), Binding: []spec.Binding{spec.Static, spec.Dynamic}[len(p.fifos)%2]},
		Memory: spec.MemoryOptions{
			Merge:        pick(p.Rand, spec.MergeAll, spec.MergeAll, spec.MergeSmallest, spec.MergeNone),
			Reuse:        pick(p.Rand, spec.ReuseSchedule, spec.ReuseSchedule, spec.ReuseSchedule, spec.ReuseTimed, spec.ReuseAnySchedule, spec.ReuseNone),
			Distribution: pick(p.Rand, spec.Mixed, spec.Shared, spec.Private),
		},
	}
	for _, s := range shapes {
		array := &spec.Array{Element: "uint16_t"}
		for _, extent := range s.max {
			array.Max = append(array.Max, number(extent))
		}
		if s.fixed {
			array.Max, array.Extents = nil, array.Max
		}
		app.Types[s.name] = spec.Type{Array: array}
	}
	for _, a := range p.actors {
		app.Actors = append(app.Actors, spec.Actor{Name: fmt.Sprint("a", a.id), Kind: a.kind, Inputs: declared(a.inputs), Outputs: declared(a.outputs)})
	}
	for _, f := range p.fifos {
		app.Fifos = append(app.Fifos, spec.Fifo{From: f.from, To: f.to, Type: f.name, Delay: number(f.delay)})
		if f.resets {
			app.Fifos[len(app.Fifos)-1].Persistence = spec.PersistNone
		}
	}
	return app
}

// board has one to four cores, and may have private memories, and caches that are not coherent.
func (p *program) board() spec.Board {
	b := spec.Board{Platform: spec.Posix}
	private, cached := p.IntN(4) == 0, p.IntN(4) == 0
	for i := range 1 + p.IntN(4) {
		name := fmt.Sprint("core", i)
		if b.Cores = append(b.Cores, spec.Core{Name: name}); private {
			b.Memories = append(b.Memories, spec.Memory{Name: "own" + name, Size: "2Ki", Cores: []string{name}})
		}
	}
	if cached {
		b.Memories = append(b.Memories, spec.Memory{Name: "cached", Size: "1Mi", Cache: &spec.Cache{Line: 32, Coherent: new(false)}})
	}
	b.Memories = append(b.Memories, spec.Memory{Name: "ram", Size: "1Mi"})
	return b
}
