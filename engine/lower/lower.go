// Package lower turns merged firings into the steps that cores run: calls, the copies that are left, the handing
// over of delays, and transfers between private memories. Steps name places in objects, which have no address yet.
package lower

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/merge"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// ObjectID is an index into Program.Objects.
type ObjectID int32

// Divided is the Object of a port that gets NULL.
const Divided ObjectID = -2

// Object is what the allocator gives one address.
type Object struct {
	merge.Object
	// Cores touch it, or get a pointer into it. None do if no step needs it.
	Cores board.CoreSet
	// Cut says that other objects stand in for it.
	Cut bool
	// Ring, if not nil, is the objects that hand their addresses round. This one is Ring[Turn].
	Ring []ObjectID
	Turn int
	// Coherent objects are used outside the steps, so no cache step can keep them in step. Forever ones share no address.
	Coherent, Forever bool
}

// Place is a range of an object. If Size is 0 the rest means nothing.
type Place struct {
	Object   ObjectID
	At, Size int64
}

// End returns the offset after the last byte.
func (p Place) End() int64 { return p.At + p.Size }

// Mode is what a step does to some bytes.
type Mode uint8

// The modes.
const (
	Read Mode = iota
	Write
	// Restore may store the value that is there already. Only a cache can tell.
	Restore
)

// Touch is one access of a step, to bytes of Buffer.
type Touch struct {
	Place
	Mode   Mode
	Buffer graph.BufferID
}

// Hold is the Op of a step that does nothing, but says that its bytes are a delay's at dawn or at dusk.
const Hold plan.Op = 255

// Step is a plan.Step without addresses.
type Step struct {
	Op   plan.Op
	Core board.CoreID
	// During is the firing, or dawn or dusk, whose clock the step has.
	During graph.FiringID
	Firing graph.FiringID
	Fifo   graph.FifoID
	Ports  []Place
	// Touches has the reads before the writes. For a copy or a transfer they are its source and its destination.
	Touches []Touch

	// home is the core that wants what a copy writes.
	home board.CoreID
}

// Program is one iteration.
type Program struct {
	Objects []Object
	// Setup is the inits, then the filling of the delays.
	Setup []Step
	// Steps are in the order of the clocks.
	Steps []Step
	// Period is the number of iterations after which every ring is back where it was.
	Period int
	// Copied are the delays that are copied, and Rotated those that rotate instead.
	Copied, Rotated []merge.Carry
	// Pools line up with those of Input.Arrays.
	Pools []ObjectID

	in Input
	// shift moves the parts of each merged object within its Object.
	shift  []int64
	copies replicas
}

// Input is what lowering depends on.
type Input struct {
	Graph        *graph.Graph
	Board        *board.Board
	Schedule     *schedule.Schedule
	Clocks       *schedule.Clocks
	Merged       *merge.Result
	Distribution spec.Distribution
	// Rotates says whether a delay may rotate rather than be copied.
	Rotates func(graph.Delay) bool
	// Arrays, if not nil, has no addresses yet.
	Arrays *plan.Arrays
}

// Lower makes the steps.
func Lower(in Input) *Program {
	p := &Program{in: in, Period: 1, Objects: make([]Object, len(in.Merged.Objects)), shift: make([]int64, len(in.Merged.Objects))}
	for i, o := range in.Merged.Objects {
		p.Objects[i].Object = o
	}
	homes := p.homes()
	p.formRings(homes)
	(&builder{Program: p}).build(homes)
	p.reachPins()
	p.noteCores()
	p.addPools()
	p.distribute()
	p.addSetup()
	return p
}

// At returns the object whose address o has in an iteration.
func (p *Program) At(o ObjectID, iteration int) ObjectID {
	ring := p.Objects[o].Ring
	if ring == nil {
		return o
	}
	return ring[(p.Objects[o].Turn+len(ring)-iteration%len(ring))%len(ring)]
}

// Places appends where a buffer is in the first iteration. Of several copies, it takes the producer's.
func (p *Program) Places(list []Place, b graph.BufferID) []Place {
	buffer := &p.in.Graph.Buffers[b]
	for _, part := range p.in.Merged.Parts(b) {
		whole := p.place(part)
		if place, ok := p.copies.find(whole, p.coreOf(buffer.Producer), p.coreOf(buffer.Consumer)); ok {
			list = append(list, place)
		}
	}
	return list
}

func (p *Program) place(part merge.Part) Place {
	return Place{ObjectID(part.Object), part.At + p.shift[part.Object], part.Size}
}

// whole returns the place of a buffer that is never divided.
func (p *Program) whole(b graph.BufferID) Place { return p.place(p.in.Merged.Parts(b)[0]) }

// coreOf returns the core of a firing, or core 0 for the open end of a delay.
func (p *Program) coreOf(f graph.FiringID) board.CoreID {
	if f == graph.NoFiring {
		return 0
	}
	return p.in.Schedule.Slots[f].Core
}

// reachPins moves our own steps to a core that reaches the memories that their FIFOs are pinned to.
// Where no core reaches both ends of a copy, it becomes a transfer.
func (p *Program) reachPins() {
	for i := range p.Steps {
		step := &p.Steps[i]
		if step.Op == plan.Call {
			continue
		}
		cores := p.in.Board.AllCores()
		for _, t := range step.Touches {
			if pin := p.Objects[t.Object].Pin; pin != board.AnyMemory {
				cores &= p.in.Board.Memories[pin].Cores
			}
		}
		switch {
		case cores == 0:
			step.Op = plan.Transfer
		case !cores.Has(step.Core):
			step.Core = cores.First()
		}
	}
}

func (p *Program) noteCores() {
	for i := range p.Steps {
		for place := range p.Steps[i].places {
			if p.Steps[i].Op != plan.Transfer {
				p.Objects[place.Object].Cores |= board.Only(p.Steps[i].Core)
			}
		}
	}
	for i := range p.Objects {
		for _, member := range p.Objects[i].Ring {
			p.Objects[member].Cores |= p.Objects[i].Cores
		}
	}
}

// places yields every place of the step that has bytes.
func (s *Step) places(yield func(*Place) bool) {
	for i := range s.Ports {
		if port := &s.Ports[i]; port.Size > 0 && port.Object != Divided && !yield(port) {
			return
		}
	}
	for i := range s.Touches {
		if !yield(&s.Touches[i].Place) {
			return
		}
	}
}

// addSetup runs the inits before it fills the delays, since an init may write to its ports.
func (p *Program) addSetup() {
	g := p.in.Graph
	var fills []Step
	for _, step := range p.Steps {
		switch {
		case step.Op == Hold && step.During == p.in.Clocks.Dawn:
			step.Op = plan.Fill
			fills = append(fills, step)
		case step.Op == plan.Call:
			if actor := &g.Actors[g.Firings[step.Firing].Actor]; actor.Init != nil && actor.First == step.Firing {
				p.Setup = append(p.Setup, initStep(step, actor))
			}
		}
	}
	p.Setup = append(p.Setup, fills...)
}

func initStep(call Step, actor *graph.Actor) Step {
	call.Op, call.Touches = plan.Init, nil
	for _, arg := range actor.Init.Args {
		var port int
		switch arg.Kind {
		case graph.InputArg:
			port = arg.Port
		case graph.OutputArg:
			port = len(actor.Inputs) + arg.Port
		case graph.WorkArg:
			port = len(actor.Inputs) + len(actor.Outputs)
		default:
			continue
		}
		if port < len(call.Ports) && call.Ports[port].Size > 0 && call.Ports[port].Object != Divided {
			call.Touches = append(call.Touches, Touch{call.Ports[port], Write, graph.NoBuffer})
		}
	}
	return call
}
