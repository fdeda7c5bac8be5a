// Package plantest writes plans by hand, so that the stages after the verifier can be tested alone.
// The plans are well formed but mean nothing: no token goes anywhere.
package plantest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Actors is how many a plan has. They are named a, b and so on, and each is called as f(number, in, out).
const Actors = 6

// MemorySize is the bytes used in each of the two memories.
const MemorySize = 1 << 26

// Builder holds a plan for one core.
type Builder struct{ *plan.Plan }

// New returns a plan with one empty iteration.
func New() Builder {
	g := &graph.Graph{Types: []graph.Type{{Name: "char", C: "char", Size: 1, Align: 1, Builtin: true}}}
	for i := range Actors {
		name := string(rune('a' + i))
		g.Actors = append(g.Actors, graph.Actor{
			Name: name, Function: "actor_" + name,
			Inputs: []graph.Port{{Name: "in", Access: spec.ReadWrite}}, Outputs: []graph.Port{{Name: "out", Access: spec.ReadWrite}},
		})
		g.Fifos = append(g.Fifos, graph.Fifo{From: name + ".out", To: name + ".in"})
	}
	b := &board.Board{Platform: spec.Posix, Cores: []spec.Core{{Name: "core0"}}}
	p := &plan.Plan{Graph: g, Board: b, Cores: 1, Iterations: []plan.Iteration{{nil}}}
	for i := range 2 {
		b.Memories = append(b.Memories, board.Memory{Name: fmt.Sprintf("ram%d", i), Size: MemorySize, Alignment: 1, Cores: 1})
		p.Memories = append(p.Memories, plan.Usage{Used: MemorySize, Align: 1})
	}
	return Builder{p}
}

// At is a byte of the first memory.
func At(offset int64) plan.Region { return plan.Region{Offset: offset, Size: 1} }

// Call adds a firing of an actor, with a phase and a buffer of its own.
func (b Builder) Call(actor graph.ActorID, number int64, in, out plan.Region) {
	g, a := b.Graph, &b.Graph.Actors[actor]
	firing, buffer, index := graph.FiringID(len(g.Firings)), graph.BufferID(len(g.Buffers)), int32(len(a.Phases))
	a.Phases = append(a.Phases, graph.Phase{Args: []graph.Arg{{Int: number}, {Kind: graph.InputArg}, {Kind: graph.OutputArg}}})
	g.Firings = append(g.Firings, graph.Firing{Actor: actor, Index: index, Work: graph.NoBuffer, In: []graph.BufferID{buffer}, Out: []graph.BufferID{buffer}})
	g.Buffers = append(g.Buffers, graph.Buffer{Size: out.Size, Producer: firing, Consumer: firing, Fifo: graph.FifoID(actor), Index: index})
	b.Buffers = append(b.Buffers, plan.Placement{Parts: []plan.Region{out}})
	b.Add(plan.Step{Op: plan.Call, Firing: firing, Ports: []plan.Region{in, out}})
}

// Add appends a step to the first iteration.
func (b Builder) Add(s plan.Step) { b.Iterations[0][0] = append(b.Iterations[0][0], s) }

// Rotate adds an iteration: the given steps, with every offset moved.
func (b Builder) Rotate(steps []plan.Step, by int64) {
	b.repeat(steps, func(r *plan.Region) {
		if r.Size > 0 && r.Memory >= 0 {
			r.Offset += by
		}
	})
}

func (b Builder) repeat(steps []plan.Step, move func(*plan.Region)) {
	steps = slices.Clone(steps)
	for i := range steps {
		s := &steps[i]
		s.Ports = slices.Clone(s.Ports)
		for p := range s.Ports {
			move(&s.Ports[p])
		}
		move(&s.To)
		move(&s.From)
	}
	b.Iterations = append(b.Iterations, plan.Iteration{steps})
}

// Turn makes rings of the given numbers of slots, one after the other from an offset of the first memory,
// and replaces the later iterations by a period of the first, in which the slots hand their roles round.
func (b Builder) Turn(start, size int64, period int, lengths ...int) {
	for _, length := range lengths {
		ring := make(plan.Ring, length)
		for i := range ring {
			ring[i], start = plan.Region{Offset: start, Size: size}, start+size
		}
		b.Rings = append(b.Rings, ring)
	}
	b.Iterations = b.Iterations[:1]
	for turn := 1; turn < period; turn++ {
		b.repeat(b.Iterations[turn-1][0], func(r *plan.Region) {
			for _, ring := range b.Rings {
				if at := r.Offset - ring[0].Offset; r.Memory == 0 && r.Size > 0 && 0 <= at && at < size*int64(len(ring)) {
					r.Offset = ring[(int(at/size)+len(ring)-1)%len(ring)].Offset + at%size
				}
			}
		})
	}
}

// RandomRings is Random with two rings among the busiest addresses.
func RandomRings(seed uint64) *plan.Plan {
	b := Builder{Random(seed)}
	b.Turn(MemorySize/4, 100<<(seed%4), 6, 2, 3)
	return b.Plan
}

// Random returns nested repeats and shuffles of every kind of step, whose numbers have strides, cycles or no pattern.
func Random(seed uint64) *plan.Plan {
	r := random{New(), rand.New(rand.NewPCG(seed, 0))}
	for range 1 + r.IntN(3) {
		r.code(3)()
	}
	for range r.IntN(4) {
		steps := r.Iterations[0][0]
		r.Rotate(steps[r.IntN(3)/2:], r.Int64N(1000))
	}
	return r.Plan
}

type random struct {
	Builder
	*rand.Rand
}

// code returns a function that adds like steps each time it is called.
func (r random) code(depth int) func() {
	if depth == 0 || r.IntN(4) == 0 {
		return r.statement()
	}
	body := make([]func(), 1+r.IntN(3))
	for i := range body {
		body[i] = r.code(depth - 1)
	}
	trips, shuffled := 1+r.IntN(12/depth), r.IntN(4) == 0
	if shuffled && depth == 1 {
		trips *= 8
	}
	return func() {
		for i := range trips * len(body) {
			if shuffled {
				i = r.Int()
			}
			body[i%len(body)]()
		}
	}
}

func (r random) statement() func() {
	first, second, number := r.region(), r.region(), r.number()
	op := []plan.Op{plan.Copy, plan.Transfer, plan.WriteBack, plan.Invalidate, plan.Signal, plan.Wait, plan.Call}[min(r.IntN(14), 6)]
	actor, scale := graph.ActorID(r.IntN(Actors)), []int64{1, 1, -1, 0}[r.IntN(4)]
	special := []plan.Region{{}, {Memory: plan.Divided, Size: 1}, {Size: -1}}[min(r.IntN(10), 2)]
	return func() {
		s := plan.Step{Op: op, Firing: graph.NoFiring, Fifo: graph.NoFifo}
		switch op {
		case plan.Call:
			in := first()
			if special.Size >= 0 {
				in = special
			}
			r.Call(actor, scale*number(), in, second())
			return
		case plan.Signal:
		case plan.Wait:
			s.Count = int32(number())
		case plan.Copy, plan.Transfer:
			s.To, s.From = first(), second()
			s.To.Size += number()
			s.From.Size = s.To.Size
		default:
			s.To = first()
		}
		r.Add(s)
	}
}

func (r random) region() func() plan.Region {
	memory, offset := board.MemoryID(r.IntN(2)), r.number()
	return func() plan.Region { return plan.Region{Memory: memory, Offset: offset(), Size: 1} }
}

// number returns a sequence that stays well inside a memory.
func (r random) number() func() int64 {
	base, stride, period, drift := MemorySize/4+r.Int64N(1000), r.Int64N(65)-32, 1+r.Int64N(6), r.Int64N(3)*100
	kind, noise, n := r.IntN(5), int64(1)<<r.IntN(20), int64(-1)
	odd := r.Int64N(3) * 5
	return func() int64 {
		if n++; n == 0 {
			return base + odd
		}
		return base + [...]int64{0, stride * n, stride*(n%period) + drift*(n/period), stride*(n*n%period) + drift*(n/period), 4 * r.Int64N(noise)}[kind]
	}
}
