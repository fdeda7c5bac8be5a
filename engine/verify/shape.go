package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// checkShape checks what shows in each step alone, so that the replay can trust every index and range.
func checkShape(p *plan.Plan) error {
	if err := checkMemories(p); err != nil {
		return err
	}
	if p.Cores == 0 || !p.Board.AllCores().Covers(p.Cores) {
		return fmt.Errorf("the set of cores %b is empty or not the board's", p.Cores)
	}
	if len(p.Iterations) == 0 {
		return errors.New("the period has no iteration")
	}
	for i := range p.Setup {
		if err := checkStepOn(p, p.Setup[i].Core, &p.Setup[i].Step, true); err != nil {
			return fmt.Errorf("setup: %w", err)
		}
	}
	for i, iteration := range p.Iterations {
		if len(iteration) != len(p.Board.Cores) {
			return fmt.Errorf("iteration %d has steps for %d cores, and the board has %d", i, len(iteration), len(p.Board.Cores))
		}
		for core, steps := range iteration {
			for s := range steps {
				if err := checkStepOn(p, board.CoreID(core), &steps[s], false); err != nil {
					return fmt.Errorf("iteration %d: %w", i, err)
				}
			}
		}
	}
	return nil
}

func checkMemories(p *plan.Plan) error {
	if len(p.Memories) != len(p.Board.Memories) {
		return fmt.Errorf("the plan has %d memories, and the board has %d", len(p.Memories), len(p.Board.Memories))
	}
	for m, usage := range p.Memories {
		if memory := &p.Board.Memories[m]; usage.Used < 0 || usage.Used > memory.Capacity() {
			return fmt.Errorf("%d bytes of %s are used, and it has room for %d", usage.Used, memory.Name, memory.Capacity())
		}
	}
	return nil
}

func checkStepOn(p *plan.Plan, core board.CoreID, step *plan.Step, inSetup bool) error {
	if !takesPart(p, core) {
		return fmt.Errorf("core %d has a step, and is not among the plan's cores", core)
	}
	if err := checkStep(p, core, step, inSetup); err != nil {
		return fmt.Errorf("%s: %w", stepName(p, core, step), err)
	}
	return nil
}

func takesPart(p *plan.Plan, core board.CoreID) bool {
	return core >= 0 && core < board.MaxCores && p.Cores.Has(core)
}

func isKind(g *graph.Graph, f graph.FiringID, kind graph.Kind) bool {
	return f >= 0 && int(f) < len(g.Firings) && g.Firings[f].Kind == kind
}

func checkStep(p *plan.Plan, core board.CoreID, step *plan.Step, inSetup bool) error {
	switch op := step.Op; {
	case op == plan.Fill:
		return checkFill(p, core, step, inSetup)
	case op == plan.WriteBack || op == plan.Invalidate:
		return checkLines(p, core, step.To)
	case inSetup != (op == plan.Init):
		return errors.New("it has no place here")
	case op == plan.Call || op == plan.Init:
		return checkPorts(p, core, step)
	case op == plan.Copy || op == plan.Transfer:
		return checkMove(p, core, step)
	case op == plan.Wait && !takesPart(p, step.Peer):
		return errors.New("that core does not run")
	case op != plan.Wait && op != plan.Signal:
		return errors.New("there is no such operation")
	}
	return nil
}

func checkBounds(p *plan.Plan, r plan.Region) error {
	if r.Memory < 0 || int(r.Memory) >= len(p.Memories) {
		return fmt.Errorf("there is no memory %d", r.Memory)
	}
	if used := p.Memories[r.Memory].Used; r.Offset < 0 || r.Size < 0 || r.Offset > used-r.Size {
		return fmt.Errorf("%s is out of bounds: %d bytes are set aside", regionName(p, r), used)
	}
	return nil
}

func checkReach(p *plan.Plan, core board.CoreID, r plan.Region) error {
	if err := checkBounds(p, r); err != nil {
		return err
	}
	if !p.Board.Memories[r.Memory].Cores.Has(core) {
		return fmt.Errorf("the core does not reach %s", regionName(p, r))
	}
	return nil
}

func checkAligned(p *plan.Plan, r plan.Region, align int64) error {
	if base := max(p.Memories[r.Memory].Align, 1); r.Offset%align != 0 || base%align != 0 {
		return fmt.Errorf("%s is not aligned to %d: the memory starts at a multiple of %d", regionName(p, r), align, base)
	}
	return nil
}

func checkPinned(p *plan.Plan, fifo graph.FifoID, r plan.Region) error {
	if fifo == graph.NoFifo {
		return nil
	}
	if pin := p.Graph.Fifos[fifo].Memory; pin != board.AnyMemory && pin != r.Memory {
		return fmt.Errorf("it is at %s, and its FIFO is pinned to %s", regionName(p, r), p.Board.Memories[pin].Name)
	}
	return nil
}

func checkMove(p *plan.Plan, core board.CoreID, step *plan.Step) error {
	from, to := step.From, step.To
	switch {
	case from.Size != to.Size:
		return errors.New("the sizes differ")
	case to.Size == 0:
		return nil
	case step.Op == plan.Copy:
		return errors.Join(checkReach(p, core, from), checkReach(p, core, to))
	case from.Memory == to.Memory && from.Offset < end(to) && to.Offset < end(from):
		return errors.New("its ends overlap")
	}
	return errors.Join(checkBounds(p, from), checkBounds(p, to))
}

func checkFill(p *plan.Plan, core board.CoreID, step *plan.Step, inSetup bool) error {
	g := p.Graph
	if step.Fifo < 0 || int(step.Fifo) >= len(g.Fifos) {
		return fmt.Errorf("there is no FIFO %d", step.Fifo)
	}
	if !inSetup {
		if !isKind(g, step.Firing, graph.Fill) {
			return errors.New("it is not part of a Fill firing")
		}
		if out := &g.Buffers[g.Firings[step.Firing].Out[0]]; out.Fifo != step.Fifo {
			return fmt.Errorf("it writes the tokens of %s in place of those of %s", g.Fifos[step.Fifo].From, g.Fifos[out.Fifo].From)
		}
	}
	if step.To.Size == 0 {
		return nil
	}
	if err := checkReach(p, core, step.To); err != nil {
		return err
	}
	return checkPinned(p, step.Fifo, step.To)
}

// checkLines lets a cache step take the whole of the last line that is in use.
func checkLines(p *plan.Plan, core board.CoreID, r plan.Region) error {
	if r.Size == 0 {
		return nil
	}
	if err := checkReach(p, core, plan.Region{Memory: r.Memory, Offset: r.Offset}); err != nil {
		return err
	}
	line := p.Board.Memories[r.Memory].Line
	if line == 0 || r.Size < 0 || r.Size%line != 0 {
		return errors.New("it is not whole lines of a cache that the program keeps in step")
	}
	if err := checkBounds(p, plan.Region{Memory: r.Memory, Offset: r.Offset, Size: r.Size - line + 1}); err != nil {
		return err
	}
	return checkAligned(p, r, line)
}

func checkPorts(p *plan.Plan, core board.CoreID, step *plan.Step) error {
	g := p.Graph
	if !isKind(g, step.Firing, graph.Call) {
		return errors.New("it is not a firing of a C function")
	}
	firing := &g.Firings[step.Firing]
	if !g.Actors[firing.Actor].Cores.Has(core) {
		return errors.New("the mapping does not allow that core")
	}
	if len(step.Ports) != portCount(firing) {
		return fmt.Errorf("it gets %d buffers in place of %d", len(step.Ports), portCount(firing))
	}
	for i, r := range step.Ports {
		port := portOf(g, firing, i)
		if step.Op == plan.Init && !passedToInit(g, firing, i) {
			continue
		}
		if err := checkPort(p, core, port, r); err != nil {
			return fmt.Errorf("port %s: %w", port.Name, err)
		}
	}
	return nil
}

func checkPort(p *plan.Plan, core board.CoreID, port port, r plan.Region) error {
	switch {
	case r.Memory == plan.Divided && port.size > 0:
		if !port.Divisible {
			return errors.New("it gets NULL, and is not divisible")
		}
		return nil
	case r.Size != port.size:
		return fmt.Errorf("it gets %d bytes in place of %d", r.Size, port.size)
	case r.Size == 0:
		return nil
	case port.Access == spec.Unused:
		r.Size = 0 // only the pointer matters
	}
	if err := checkReach(p, core, r); err != nil {
		return err
	}
	if err := checkAligned(p, r, max(p.Graph.Align(port.buffer), p.Board.Memories[r.Memory].Alignment)); err != nil {
		return err
	}
	if port.Access == spec.Unused {
		return nil
	}
	return checkPinned(p, p.Graph.Buffers[port.buffer].Fifo, r)
}

// port is one entry of Step.Ports as the graph declares it.
type port struct {
	*graph.Port
	buffer graph.BufferID
	size   int64
}

var workingMemory = graph.Port{Name: "workingMemory", Access: spec.ReadWrite}

func portCount(firing *graph.Firing) int {
	if firing.Work == graph.NoBuffer {
		return len(firing.In) + len(firing.Out)
	}
	return len(firing.In) + len(firing.Out) + 1
}

func portOf(g *graph.Graph, firing *graph.Firing, i int) port {
	actor := &g.Actors[firing.Actor]
	p := port{Port: &workingMemory, buffer: firing.Work}
	if out := i - len(firing.In); out < 0 {
		p = port{Port: &actor.Inputs[i], buffer: firing.In[i]}
	} else if out < len(firing.Out) {
		p = port{Port: &actor.Outputs[out], buffer: firing.Out[out]}
	}
	if p.buffer != graph.NoBuffer {
		p.size = g.Buffers[p.buffer].Size
	}
	return p
}

func passedToInit(g *graph.Graph, firing *graph.Firing, i int) bool {
	init := g.Actors[firing.Actor].Init
	return init != nil && slices.ContainsFunc(init.Args, func(arg graph.Arg) bool {
		return arg.Kind == graph.InputArg && i == arg.Port ||
			arg.Kind == graph.OutputArg && i == len(firing.In)+arg.Port ||
			arg.Kind == graph.WorkArg && i == len(firing.In)+len(firing.Out)
	})
}
