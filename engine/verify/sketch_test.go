package verify

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A sketch is a graph and a plan written by hand, for three cores that share ram. Only core0 reaches l2.
// A test draws it twice, sound and damaged, and the two differ only where it says so.
type sketch struct {
	plan.Plan
	damaged bool
}

const (
	ram board.MemoryID = iota
	l2
)

// null in place of an offset is a divided port. Offsets from inL2 on are in that memory.
const (
	null = -1
	inL2 = 1 << 40
)

func newSketch(damaged bool) *sketch {
	return &sketch{damaged: damaged, Plan: plan.Plan{
		Graph: &graph.Graph{Types: []graph.Type{{Name: "uint8_t", Size: 1, Align: 1}, {Name: "float", Size: 4, Align: 4}}},
		Board: &board.Board{
			Cores:    []spec.Core{{Name: "core0"}, {Name: "core1"}, {Name: "core2"}},
			Memories: []board.Memory{{Name: "ram", Size: inL2, Alignment: 1, Cores: 0b111}, {Name: "l2", Size: 64, Alignment: 1, Cores: 0b001}},
		},
		Cores:      0b111,
		Iterations: []plan.Iteration{make(plan.Iteration, 3)},
		Memories:   []plan.Usage{{Used: 64, Align: 64}, {Used: 64, Align: 64}},
	}}
}

// A twin is a sketch, and part of the error that its damaged form must get.
type twin struct {
	name, want string
	draw       func(*sketch)
}

func checkTwins(t *testing.T, twins []twin) {
	for _, tw := range twins {
		t.Run(tw.name, func(t *testing.T) {
			sound, damaged := newSketch(false), newSketch(true)
			tw.draw(sound)
			tw.draw(damaged)
			if err := Plan(t.Context(), &sound.Plan); err != nil {
				t.Errorf("the sound plan is refused: %v", err)
			}
			if err := Plan(t.Context(), &damaged.Plan); err == nil || !strings.Contains(err.Error(), tw.want) {
				t.Errorf("the damaged plan gets %v, want %q", err, tw.want)
			}
		})
	}
}

func either[T any](s *sketch, sound, damaged T) T {
	if s.damaged {
		return damaged
	}
	return sound
}

// needed is a step that the damaged plan lacks.
func (s *sketch) needed(step plan.Step) plan.Step { return either(s, step, nothing) }

var nothing = plan.Step{Op: plan.Fill, Fifo: graph.NoFifo}

func (s *sketch) buffer(name string, size int64) graph.BufferID {
	g := s.Graph
	g.Fifos = append(g.Fifos, graph.Fifo{From: name, Memory: board.AnyMemory})
	g.Buffers = append(g.Buffers, graph.Buffer{Size: size, Producer: graph.NoFiring, Consumer: graph.NoFiring, Fifo: graph.FifoID(len(g.Fifos) - 1), Index: -1})
	return graph.BufferID(len(g.Buffers) - 1)
}

func (s *sketch) fifo(b graph.BufferID) *graph.Fifo { return &s.Graph.Fifos[s.Graph.Buffers[b].Fifo] }

// delay returns a new delay, which Setup fills at an offset.
func (s *sketch) delay(name string, size, offset int64) (head, tail graph.BufferID) {
	head, tail = s.buffer(name, size), s.buffer(name+"'", size)
	fifo := s.Graph.Buffers[head].Fifo
	s.Graph.Delays = append(s.Graph.Delays, graph.Delay{Fifo: fifo, Head: head, Tail: tail})
	s.Setup = append(s.Setup, plan.SetupStep{Step: plan.Step{Op: plan.Fill, Firing: graph.NoFiring, Fifo: fifo, To: region(offset, size)}})
	return head, tail
}

// A use is a port of a firing.
type use struct {
	buffer graph.BufferID
	output bool
	access spec.Access
}

func reads(b graph.BufferID) use   { return use{b, false, spec.ReadOnly} }
func spoils(b graph.BufferID) use  { return use{b, false, spec.ReadWrite} }
func ignores(b graph.BufferID) use { return use{b, false, spec.Unused} }
func writes(b graph.BufferID) use  { return use{b, true, spec.ReadWrite} }
func blindly(b graph.BufferID) use { return use{b, true, spec.WriteOnly} }

// special adds a firing without an actor. Inputs come before outputs, and producers before consumers.
func (s *sketch) special(kind graph.Kind, uses ...use) graph.FiringID {
	g := s.Graph
	id, firing := graph.FiringID(len(g.Firings)), graph.Firing{Kind: kind, Actor: graph.NoActor, Work: graph.NoBuffer}
	for _, u := range uses {
		if b := &g.Buffers[u.buffer]; u.output {
			b.Producer, b.ProducerPort, firing.Out = id, int32(len(firing.Out)), append(firing.Out, u.buffer)
		} else {
			b.Consumer, b.ConsumerPort, firing.In = id, int32(len(firing.In)), append(firing.In, u.buffer)
		}
	}
	g.Firings = append(g.Firings, firing)
	return id
}

// call adds an actor and its one firing. Ports are named after their buffers.
func (s *sketch) call(name string, uses ...use) graph.FiringID {
	id := s.special(graph.Call, uses...)
	actor := graph.Actor{Name: name, Cores: s.Cores, First: id}
	for _, u := range uses {
		if port := (graph.Port{Name: s.fifo(u.buffer).From, Access: u.access, Divisible: true}); u.output {
			actor.Outputs = append(actor.Outputs, port)
		} else {
			actor.Inputs = append(actor.Inputs, port)
		}
	}
	s.Graph.Firings[id].Actor = graph.ActorID(len(s.Graph.Actors))
	s.Graph.Actors = append(s.Graph.Actors, actor)
	return id
}

func (s *sketch) actor(f graph.FiringID) *graph.Actor {
	return &s.Graph.Actors[s.Graph.Firings[f].Actor]
}

func (s *sketch) match(out graph.BufferID, outOffset int64, in graph.BufferID, inOffset, size int64) {
	o, i := &s.Graph.Buffers[out], &s.Graph.Buffers[in]
	firing := &s.Graph.Firings[o.Producer]
	firing.Matches = append(firing.Matches, graph.Match{Out: o.ProducerPort, In: i.ConsumerPort, OutOffset: outOffset, InOffset: inOffset, Size: size})
}

// pair adds a, which hands eight bytes to b.
func (s *sketch) pair() (a, b graph.FiringID, x graph.BufferID) {
	x = s.buffer("x", 8)
	return s.call("a", writes(x)), s.call("b", reads(x)), x
}

// on adds steps to a core, in the last iteration.
func (s *sketch) on(core board.CoreID, steps ...plan.Step) {
	list := &s.Iterations[len(s.Iterations)-1][core]
	*list = append(*list, slices.DeleteFunc(steps, func(step plan.Step) bool { return step.Op == nothing.Op && step.Fifo == nothing.Fifo })...)
}

func (s *sketch) nextIteration() { s.Iterations = append(s.Iterations, make(plan.Iteration, 3)) }

// run is the step of a call, with an offset for each port.
func (s *sketch) run(f graph.FiringID, offsets ...int64) plan.Step {
	firing := &s.Graph.Firings[f]
	step := plan.Step{Op: plan.Call, Firing: f}
	for i, b := range append(slices.Concat(firing.In, firing.Out), firing.Work)[:len(offsets)] {
		step.Ports = append(step.Ports, region(offsets[i], s.Graph.Buffers[b].Size))
	}
	return step
}

func region(offset, size int64) plan.Region {
	switch {
	case offset == null:
		return plan.Region{Memory: plan.Divided, Size: size}
	case offset >= inL2:
		return plan.Region{Memory: l2, Offset: offset - inL2, Size: size}
	}
	return plan.Region{Memory: ram, Offset: offset, Size: size}
}

var signal = plan.Step{Op: plan.Signal}

func wait(peer board.CoreID, count int32) plan.Step {
	return plan.Step{Op: plan.Wait, Peer: peer, Count: count}
}

func move(op plan.Op, from, to, size int64) plan.Step {
	return plan.Step{Op: op, From: region(from, size), To: region(to, size)}
}

func writeBack(offset, size int64) plan.Step {
	return plan.Step{Op: plan.WriteBack, To: region(offset, size)}
}

func invalidate(offset, size int64) plan.Step {
	return plan.Step{Op: plan.Invalidate, To: region(offset, size)}
}

// gatherAndBroadcast has n firings write a byte each, and n more read all of those bytes, with nothing copied.
func gatherAndBroadcast(n int64) *sketch {
	s := newSketch(false)
	s.Memories[ram].Used = n
	var parts, copies []use
	for i := range n {
		part := s.buffer(fmt.Sprint("part", i), 1)
		parts, copies = append(parts, reads(part)), append(copies, writes(s.buffer(fmt.Sprint("copy", i), n)))
		s.on(0, s.run(s.call("writer", writes(part)), i))
	}
	whole := s.buffer("whole", n)
	s.special(graph.Join, append(parts, writes(whole))...)
	s.special(graph.Broadcast, append([]use{reads(whole)}, copies...)...)
	s.on(0, signal)
	s.on(1, wait(0, 1))
	for i := range n {
		s.match(whole, i, parts[i].buffer, 0, 1)
		s.match(copies[i].buffer, 0, whole, 0, n)
		s.on(1, s.run(s.call("reader", reads(copies[i].buffer)), 0))
	}
	return s
}

// chain has n firings hand eight bytes from core to core, through two buffers.
func chain(n int64) *sketch {
	s := newSketch(false)
	last := s.buffer("x", 8)
	s.on(0, s.run(s.call("first", writes(last)), 0), signal)
	for i := range n {
		next := s.buffer("x", 8)
		s.on(board.CoreID((i+1)%3), wait(board.CoreID(i%3), int32(i/3+1)), s.run(s.call("next", reads(last), writes(next)), i%2*8, (i+1)%2*8), signal)
		last = next
	}
	s.special(graph.Drop, ignores(last))
	return s
}
