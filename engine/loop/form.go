package loop

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Nowhere is the memory of a pointer to no bytes.
const Nowhere board.MemoryID = -3

// maxVaryingArg bounds the arguments that a loop computes, so that no sum overflows on a 32-bit core.
const maxVaryingArg = 1 << 28

// Form is all of a step but its numbers. The numbers are the offset of each pointer, and then:
// for Call and Init, one for each argument, which counts if it is an integer; for Wait, the peer and the count;
// for Signal, none; for the others, the size.
type Form struct {
	Op    plan.Op
	Actor graph.ActorID
	// Fifo is set for Copy and Fill.
	Fifo graph.FifoID
	// Pointers holds the memory of each port, or of To and then From. It may be plan.Divided or Nowhere.
	Pointers []board.MemoryID
	Args     []graph.Arg
	// Touches are the bytes that a call may use. They are known only where caches are simulated.
	Touches []Touch
	// Counts follow a Call.
	Counts []plan.Count

	id int32
}

// forms makes equal forms one.
type forms struct {
	plan    *plan.Plan
	touches bool
	known   map[string]*Form
	scratch Form
	key     []byte
}

func newForms(p *plan.Plan) *forms {
	return &forms{plan: p, touches: SimulatesCaches(p), known: map[string]*Form{}}
}

// trace is one core's steps in one or more iterations that have the same forms in the same order.
type trace struct {
	steps []plan.Step
	forms []*Form
	// The numbers of step i in turn t are turns[t][starts[i]:starts[i+1]].
	starts []int
	turns  [][]int64
	// binder is set if the offsets are those of roles.
	binder *binder
}

func (fs *forms) trace(steps []plan.Step) *trace {
	t := &trace{steps: steps, forms: make([]*Form, len(steps)), starts: make([]int, len(steps)+1)}
	numbers := make([]int64, 0, 4*len(steps))
	for i := range steps {
		numbers = fs.split(&steps[i], numbers)
		t.forms[i], t.starts[i+1] = fs.intern(&steps[i]), len(numbers)
	}
	t.turns = [][]int64{numbers}
	return t
}

// among returns the index of the trace whose code it can share, or len(others).
func (t *trace) among(others []*trace, style spec.Style) int {
	for i, other := range others {
		if slices.Equal(t.forms, other.forms) && (style != spec.Unrolled || slices.Equal(t.turns[0], other.turns[0])) {
			return i
		}
	}
	return len(others)
}

// split leaves the form of a step in fs.scratch, and appends its numbers.
func (fs *forms) split(s *plan.Step, numbers []int64) []int64 {
	f := &fs.scratch
	*f = Form{Op: s.Op, Actor: graph.NoActor, Fifo: graph.NoFifo, Pointers: f.Pointers[:0], Touches: f.Touches[:0]}
	point := func(r plan.Region) {
		memory := memoryOf(r)
		if memory < 0 {
			r.Offset = 0
		}
		f.Pointers, numbers = append(f.Pointers, memory), append(numbers, r.Offset)
	}
	switch s.Op {
	case plan.Signal:
	case plan.Wait:
		numbers = append(numbers, int64(s.Peer), int64(s.Count))
	case plan.Call, plan.Init:
		f.Actor, f.Args = fs.plan.Graph.Firings[s.Firing].Actor, argsOf(fs.plan.Graph, s)
		for _, r := range s.Ports {
			point(r)
		}
		for _, arg := range f.Args {
			numbers = append(numbers, arg.Int)
		}
		if fs.touches {
			f.Touches = appendTouches(f.Touches, fs.plan.Graph, s)
		}
	default:
		point(s.To)
		if s.Op == plan.Copy || s.Op == plan.Transfer {
			point(s.From)
		}
		if s.Op == plan.Copy || s.Op == plan.Fill {
			f.Fifo = s.Fifo
		}
		numbers = append(numbers, s.To.Size)
	}
	return numbers
}

func memoryOf(r plan.Region) board.MemoryID {
	if r.Size == 0 && r.Memory != plan.Divided {
		return Nowhere
	}
	return r.Memory
}

func argsOf(g *graph.Graph, s *plan.Step) []graph.Arg {
	if s.Op == plan.Init {
		return g.Actors[g.Firings[s.Firing].Actor].Init.Args
	}
	return g.Phase(s.Firing).Args
}

// intern returns the one form that equals fs.scratch.
func (fs *forms) intern(s *plan.Step) *Form {
	f := &fs.scratch
	key := appendKey(fs.key[:0], int64(f.Op), int64(f.Actor), int64(f.Fifo), int64(len(f.Pointers)), int64(len(f.Args)))
	for _, memory := range f.Pointers {
		key = appendKey(key, int64(memory))
	}
	for _, arg := range f.Args {
		if -maxVaryingArg < arg.Int && arg.Int < maxVaryingArg {
			arg.Int = 0
		}
		key = appendKey(key, int64(arg.Kind), int64(arg.Port), arg.Int, int64(math.Float64bits(arg.Float)))
	}
	for _, t := range f.Touches {
		key = appendKey(key, int64(t.Port), t.Offset, t.Size, int64(t.Use))
	}
	if s.Op == plan.Call {
		f.Counts = fs.plan.CountsOf(s.Firing)
		key = appendArrayKey(key, fs.plan.Graph, s, f.Counts)
	}
	fs.key = key
	if known, ok := fs.known[string(key)]; ok {
		return known
	}
	fresh := *f
	fresh.Pointers, fresh.Touches, fresh.id = slices.Clone(f.Pointers), slices.Clone(f.Touches), int32(len(fs.known))
	fs.known[string(key)] = &fresh
	return &fresh
}

func appendKey(key []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		key = binary.AppendVarint(key, n)
	}
	return key
}
