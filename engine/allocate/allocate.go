// Package allocate chooses a memory and an offset for each object.
//
// Lifetimes belong to byte ranges and come from the steps' own accesses, so the dead part of a merged object is
// reused. Memories are filled in turn, private ones before shared ones and otherwise the fastest first: each takes
// the busiest objects that fit, and the rest spill.
package allocate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/allocate/pack"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Input is what allocation depends on.
type Input struct {
	Graph   *graph.Graph
	Board   *board.Board
	Clocks  *schedule.Clocks
	Program *lower.Program
	// Options have their defaults filled in.
	Options spec.MemoryOptions
	Effort  pack.Effort
	// Ceiling, if not 0, is a footprint that the caller has reached already. A layout that is proven
	// to be larger is not worked out: Place returns nil for it.
	Ceiling int64
}

// Address is where an object starts. Memory is board.AnyMemory if no step needs the object.
type Address struct {
	Memory board.MemoryID
	Offset int64
	// An object that lodges in a slot of a ring moves with it. Its Offset then counts from the start of Host.
	Lodges bool
	Host   lower.ObjectID
}

// Layout is an address for each object. A memory may be overfull.
type Layout struct {
	Addresses []Address
	Memories  []plan.Usage
	// Lines has the size of each memory's cache lines if the program must keep them in step, and otherwise 0.
	Lines []int64
	// Excess is the bytes that do not fit.
	Excess int64
}

// Region returns the bytes of a place in an iteration.
func (l *Layout) Region(p *lower.Program, place lower.Place, iteration int) plan.Region {
	switch {
	case place.Size == 0:
		return plan.Region{}
	case place.Object == lower.Divided:
		return plan.Region{Memory: plan.Divided, Size: place.Size}
	}
	at := l.Addresses[p.At(place.Object, iteration)]
	if at.Lodges {
		at.Offset += l.Addresses[p.At(at.Host, iteration)].Offset
	}
	return plan.Region{Memory: at.Memory, Offset: at.Offset + place.At, Size: place.Size}
}

var errHopeless = errors.New("the bound is above the ceiling")

type allocator struct {
	Input
	tracer tracer
	uses   [][]use
	lines  []int64
	// turns is the memories in the order in which they are filled.
	turns []board.MemoryID
	// needed is the objects that get an address, and last has the last memory that each may go to.
	needed []lower.ObjectID
	last   []board.MemoryID
}

// Place lays out a program. The error is a diag.List if some object has no memory to go to, or that of ctx.
func Place(ctx context.Context, in Input) (*Layout, error) {
	a := &allocator{Input: in, uses: usesByObject(in.Program), lines: cacheLines(in)}
	a.tracer = tracer{clocks: in.Clocks, ends: make([][]int32, in.Clocks.Dusk+1)}
	for m := range board.MemoryID(len(in.Board.Memories)) {
		a.turns = append(a.turns, m)
	}
	shared := func(m board.MemoryID) int {
		if in.Board.Memories[m].Cores == in.Board.AllCores() {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(a.turns, func(x, y board.MemoryID) int { return shared(x) - shared(y) })
	if err := a.findNeeded(); err != nil {
		return nil, err
	}
	layout, err := a.fill(ctx, a.busier)
	if errors.Is(err, errHopeless) {
		return nil, nil
	}
	if err != nil || layout.Excess == 0 || len(a.turns) == 1 {
		return layout, err
	}
	// Fitting at all matters more than speed.
	a.Ceiling = 0
	other, err := a.fill(ctx, a.larger)
	if err != nil || other.Excess < layout.Excess {
		return other, err
	}
	return layout, nil
}

// cacheLines finds the memories whose caches matter. One core that transfers nothing is always in step with itself.
func cacheLines(in Input) []int64 {
	var cores board.CoreSet
	for i := range in.Program.Steps {
		step := &in.Program.Steps[i]
		if cores |= board.Only(step.Core); step.Op == plan.Transfer {
			cores = ^board.CoreSet(0)
		}
	}
	if in.Options.Reuse == spec.ReuseAnySchedule {
		cores |= in.Board.AllCores()
	}
	lines := make([]int64, len(in.Board.Memories))
	for m := range lines {
		if cores.Len() > 1 {
			lines[m] = in.Board.Memories[m].Line
		}
	}
	return lines
}

func (a *allocator) admits(m board.MemoryID, o *lower.Object) bool {
	memory := &a.Board.Memories[m]
	switch {
	case o.Coherent && a.lines[m] > 0:
		return false
	case o.Pin != board.AnyMemory:
		return m == o.Pin && memory.Cores.Covers(o.Cores)
	case a.Options.Distribution == spec.Shared:
		return memory.Cores == a.Board.AllCores()
	default:
		return memory.Cores.Covers(o.Cores)
	}
}

func (a *allocator) findNeeded() error {
	everything := a.Options.Merge == spec.MergeNone && a.Options.Reuse == spec.ReuseNone
	a.last = make([]board.MemoryID, len(a.Program.Objects))
	for i := range a.Program.Objects {
		o := &a.Program.Objects[i]
		if o.Cut || o.Cores == 0 && len(a.uses[i]) == 0 && !everything {
			continue
		}
		a.last[i] = board.AnyMemory
		for _, m := range a.turns {
			// A memory that is too small is a last resort only if all are.
			if a.admits(m, o) && (a.last[i] == board.AnyMemory || a.Board.Memories[m].Capacity() >= min(o.Size, a.Board.Memories[a.last[i]].Capacity())) {
				a.last[i] = m
			}
		}
		if a.last[i] == board.AnyMemory {
			return a.unreachable(lower.ObjectID(i))
		}
		a.needed = append(a.needed, lower.ObjectID(i))
	}
	return nil
}

// unreachable explains why an object has no memory.
func (a *allocator) unreachable(id lower.ObjectID) diag.List {
	o := &a.Program.Objects[id]
	if o.Coherent {
		return a.incoherent(id)
	}
	var names []string
	var problems diag.List
	if o.Pin != board.AnyMemory {
		memory := &a.Board.Memories[o.Pin]
		for c := range (o.Cores &^ memory.Cores).All {
			names = append(names, a.Board.Cores[c].Name)
		}
		path := diag.Spec.Field("fifos")
		for _, u := range a.uses[id] {
			if fifo := a.Graph.Buffers[u.Buffer].Fifo; fifo != graph.NoFifo && a.Graph.Fifos[fifo].Memory == o.Pin {
				path = a.Graph.Fifos[fifo].Path.Field("memory")
			}
		}
		problems.Add(diag.App, path, fmt.Sprintf("the FIFO is pinned to %s, which %s cannot reach", memory.Name, strings.Join(names, ", ")),
			"map the actors at both its ends to cores that reach that memory, or pin it to another")
		return problems
	}
	if a.Options.Distribution == spec.Shared {
		problems.Add(diag.App, diag.Spec.Field("memory"), "the board has no memory that every core reaches, which distribution Shared and reuse AnySchedule need",
			"use distribution Mixed or Private with reuse Schedule, or give the board such a memory")
		return problems
	}
	for c := range o.Cores.All {
		names = append(names, a.Board.Cores[c].Name)
	}
	problems.Add(diag.Board, diag.Spec.Field("memories"), "no memory is reached by "+strings.Join(names, " and "),
		"add the core to a memory's cores, or map no actor to it")
	return problems
}

// busier puts first the objects whose bytes are touched most often.
func (a *allocator) busier(objects []lower.ObjectID) {
	rates := make([]float64, len(a.uses))
	for _, id := range objects {
		var bytes float64
		for _, u := range a.uses[id] {
			bytes += float64(u.Size)
		}
		rates[id] = bytes / float64(a.Program.Objects[id].Size)
	}
	slices.SortStableFunc(objects, func(x, y lower.ObjectID) int {
		return cmp.Or(cmp.Compare(rates[y], rates[x]), cmp.Compare(a.Program.Objects[y].Size, a.Program.Objects[x].Size))
	})
}

func (a *allocator) larger(objects []lower.ObjectID) {
	slices.SortStableFunc(objects, func(x, y lower.ObjectID) int {
		return cmp.Compare(a.Program.Objects[y].Size, a.Program.Objects[x].Size)
	})
}
