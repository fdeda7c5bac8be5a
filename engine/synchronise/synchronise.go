// Package synchronise gives the steps their addresses, and adds the waits and cache operations that they need.
//
// It asks nothing about why two steps use the same bytes, be it a FIFO, a merge or reuse. It replays the steps in
// the order of the schedule, and wherever two cores touch an address and one writes, the later step waits for the
// earlier, unless earlier waits imply it. So safety never rests on timing, and no wait is there in vain.
package synchronise

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/allocate"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
)

// Input is a program and its addresses.
type Input struct {
	Graph    *graph.Graph
	Board    *board.Board
	Schedule *schedule.Schedule
	Program  *lower.Program
	Layout   *allocate.Layout
}

type program struct {
	Input
	// steps are in the order of the schedule.
	steps []*lower.Step
	cores board.CoreSet
	// contested has, for each memory with caches to keep in step, the lines that need it.
	contested []lineSet
}

// Steps fills in the Cores, Setup and Iterations of a plan.
func Steps(in Input, into *plan.Plan) {
	p := &program{Input: in, steps: scheduled(in)}
	for _, step := range p.steps {
		p.cores |= board.Only(step.Core)
	}
	alone := p.cores.Len() < 2 && !slices.ContainsFunc(in.Layout.Lines, func(line int64) bool { return line > 0 })
	p.findContested()
	into.Setup = p.setup()
	for i := range in.Program.Period {
		var extras []extra
		if !alone {
			extras = p.replay(i)
		}
		into.Iterations = append(into.Iterations, p.iteration(i, extras))
	}
	into.Cores = p.cores
	for i := range into.Setup {
		into.Cores |= board.Only(into.Setup[i].Core)
	}
	into.Cores = cmp.Or(into.Cores, board.Only(0))
}

func scheduled(in Input) []*lower.Step {
	// Dawn and dusk are numbered after the firings, and only dusk has steps.
	ranks := make([]int32, len(in.Schedule.Order)+2)
	for i, f := range in.Schedule.Order {
		ranks[f] = int32(i)
	}
	ranks[len(ranks)-1] = int32(len(ranks))
	steps := make([]*lower.Step, 0, len(in.Program.Steps))
	for i := range in.Program.Steps {
		if step := &in.Program.Steps[i]; step.Op != lower.Hold {
			steps = append(steps, step)
		}
	}
	slices.SortStableFunc(steps, func(a, b *lower.Step) int { return cmp.Compare(ranks[a.During], ranks[b.During]) })
	return steps
}

func (p *program) region(place lower.Place, iteration int) plan.Region {
	return p.Layout.Region(p.Program, place, iteration)
}

// resolve gives a step its addresses. The ports are appended to ports.
func (p *program) resolve(step *lower.Step, iteration int, ports *[]plan.Region) plan.Step {
	s := plan.Step{Op: step.Op, Firing: step.Firing, Fifo: step.Fifo}
	switch step.Op {
	case plan.Call, plan.Init:
		start := len(*ports)
		for _, port := range step.Ports {
			*ports = append(*ports, p.region(port, iteration))
		}
		s.Ports = (*ports)[start:len(*ports):len(*ports)]
	case plan.Fill:
		s.To = p.region(step.Touches[0].Place, iteration)
	default:
		s.From, s.To = p.region(step.Touches[0].Place, iteration), p.region(step.Touches[1].Place, iteration)
	}
	return s
}

// An extra is what goes around one step.
type extra struct {
	// waits are for the steps with these indexes.
	waits                 []int32
	invalidate, writeBack []plan.Region
	signals               bool
}

func bare(op plan.Op) plan.Step { return plan.Step{Op: op, Firing: graph.NoFiring, Fifo: graph.NoFifo} }

func (p *program) iteration(iteration int, extras []extra) plan.Iteration {
	cores := make(plan.Iteration, len(p.Board.Cores))
	lengths, portCount := make([]int, len(cores)), 0
	for i, step := range p.steps {
		lengths[step.Core]++
		portCount += len(step.Ports)
		if extras != nil {
			lengths[step.Core] += len(extras[i].waits)
			for _, other := range extras[i].waits {
				lengths[p.steps[other].Core]++
			}
		}
	}
	for c := range p.cores.All {
		cores[c] = make([]plan.Step, 0, lengths[c])
	}
	ports := make([]plan.Region, 0, portCount)
	signalled, counts := make([]int32, len(cores)), make([]int32, len(extras))
	for i, step := range p.steps {
		list := cores[step.Core]
		if extras == nil {
			cores[step.Core] = append(list, p.resolve(step, iteration, &ports))
			continue
		}
		for _, other := range extras[i].waits {
			wait := bare(plan.Wait)
			wait.Peer, wait.Count = p.steps[other].Core, counts[other]
			list = append(list, wait)
		}
		list = p.appendCacheSteps(list, plan.Invalidate, extras[i].invalidate)
		list = append(list, p.resolve(step, iteration, &ports))
		list = p.appendCacheSteps(list, plan.WriteBack, extras[i].writeBack)
		if extras[i].signals {
			signalled[step.Core]++
			counts[i], list = signalled[step.Core], append(list, bare(plan.Signal))
		}
		cores[step.Core] = list
	}
	return cores
}

// setup leaves no contested line dirty, as every iteration does.
func (p *program) setup() []plan.SetupStep {
	var setup []plan.SetupStep
	var ports []plan.Region
	for i := range p.Program.Setup {
		step := &p.Program.Setup[i]
		var partial, written []plan.Region
		for _, t := range step.Touches {
			if r := p.region(t.Place, 0); p.Layout.Lines[r.Memory] > 0 {
				partial, written = append(partial, p.partialLines(r)...), append(written, p.lines(r))
			}
		}
		steps := append(p.appendCacheSteps(nil, plan.Invalidate, partial), p.resolve(step, 0, &ports))
		for _, s := range p.appendCacheSteps(steps, plan.WriteBack, written) {
			setup = append(setup, plan.SetupStep{Core: step.Core, Step: s})
		}
	}
	return setup
}
