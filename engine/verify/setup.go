package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A delay is followed from one iteration to the next.
type delay struct {
	graph.Delay
	// homes are where Setup puts the tokens, and so where each period must leave them.
	homes  []plan.Region
	tokens value
}

func (v *verifier) setup() error {
	if err := v.findCalls(v.plan.Iterations[0]); err != nil {
		return err
	}
	if err := v.checkInits(); err != nil {
		return err
	}
	byFifo := map[graph.FifoID]int{}
	for _, d := range v.graph.Delays {
		v.heads[d.Tail] = d.Head
		if v.graph.Buffers[d.Head].Size > 0 {
			byFifo[d.Fifo] = len(v.delays)
			v.delays = append(v.delays, delay{Delay: d, tokens: value{of: &source{buffer: d.Head, note: " as a period starts"}}})
		}
	}
	for i := range v.plan.Setup {
		step := &v.plan.Setup[i]
		v.begin(step.Core, &step.Step)
		if err := v.runSetup(&step.Step, byFifo); err != nil {
			return fmt.Errorf("%s: %w", v.stampName(v.now), err)
		}
		v.barrier()
	}
	if err := v.checkDelaysFilled(); err != nil {
		return err
	}
	return v.checkShutdown(0)
}

// checkInits checks that each init runs once, on the core of its actor's first firing.
func (v *verifier) checkInits() error {
	g := v.graph
	done := make([]bool, len(g.Actors))
	for i := range v.plan.Setup {
		step := &v.plan.Setup[i]
		if step.Op != plan.Init {
			continue
		}
		id := g.Firings[step.Firing].Actor
		switch actor := &g.Actors[id]; {
		case actor.Init == nil || done[id]:
			return fmt.Errorf("%s has an init too many", actor.Name)
		case step.Firing != actor.First || step.Core != v.calls[actor.First].core:
			return fmt.Errorf("%s is not with the actor's first firing", stepName(v.plan, step.Core, &step.Step))
		}
		done[id] = true
	}
	for f := range g.Firings {
		if firing := &g.Firings[f]; firing.Kind == graph.Call && g.Actors[firing.Actor].Init != nil && !done[firing.Actor] {
			return fmt.Errorf("the init of %s never runs", g.Actors[firing.Actor].Name)
		}
	}
	return nil
}

func (v *verifier) runSetup(step *plan.Step, byFifo map[graph.FifoID]int) error {
	switch step.Op {
	case plan.Init:
		return v.runInit(step)
	case plan.Fill:
		if step.To.Size == 0 {
			return nil
		}
		i, ok := byFifo[step.Fifo]
		if !ok || step.To.Size > v.graph.Buffers[v.delays[i].Head].Size {
			return errors.New("its FIFO has no delay of that size")
		}
		v.delays[i].homes = append(v.delays[i].homes, step.To)
		return v.write(step.To, v.delays[i].tokens, throughCache)
	}
	return v.run(step)
}

func (v *verifier) runInit(step *plan.Step) error {
	firing := &v.graph.Firings[step.Firing]
	for i, r := range step.Ports {
		port := portOf(v.graph, firing, i)
		if !passedToInit(v.graph, firing, i) || port.Access == spec.Unused || r.Memory == plan.Divided {
			continue
		}
		if err := v.write(r, scribbled, throughCache); err != nil {
			return fmt.Errorf("port %s: %w", port.Name, err)
		}
	}
	return nil
}

// checkDelaysFilled lets delays share bytes whose initial content is the same. Those are then one
// value, so the delays must also agree on them after every period.
func (v *verifier) checkDelaysFilled() error {
	for i := range v.delays {
		d := &v.delays[i]
		if len(d.homes) == 0 {
			if v.isRead(d.Head) {
				return fmt.Errorf("the delay of %s is never filled", v.graph.Fifos[d.Fifo].From)
			}
			continue
		}
		var tokens splicer
		home := d.homes[0]
		for run := range v.banks[home.Memory].cells.within(home.Offset, end(home)) {
			found := run.state.origin.plus(run.lo)
			if !v.sameInitial(found, d.tokens.plus(tokens.size)) {
				found = d.tokens.plus(tokens.size)
			}
			tokens.add(found, run.hi-run.lo)
		}
		tokens.add(d.tokens.plus(tokens.size), v.graph.Buffers[d.Head].Size-tokens.size)
		d.tokens = tokens.value()
	}
	return v.checkDelaysCarried()
}

// sameInitial reports whether two leaves are initial tokens with the same bytes.
func (v *verifier) sameInitial(a, b value) bool {
	if a.of.buffer == graph.NoBuffer {
		return false
	}
	x, y := &v.graph.Fifos[v.graph.Buffers[a.of.buffer].Fifo].Initial, &v.graph.Fifos[v.graph.Buffers[b.of.buffer].Fifo].Initial
	if len(x.Values) == 0 || len(y.Values) == 0 {
		return len(x.Values) == len(y.Values)
	}
	return x.C == y.C && slices.Equal(x.Values, y.Values) && (a.offset-b.offset)%(x.Size*int64(len(x.Values))) == 0
}

// checkDelaysCarried checks that the tokens of each delay are where a period starts with them.
func (v *verifier) checkDelaysCarried() error {
	for i := range v.delays {
		d := &v.delays[i]
		for _, home := range d.homes {
			if err := v.compare(home, v.peek(home), d.tokens, 0); err != nil && v.isRead(d.Head) {
				return fmt.Errorf("the delay of %s: %w", v.graph.Fifos[d.Fifo].From, err)
			}
		}
	}
	return nil
}

// isRead reports whether a buffer's tokens can ever reach an actor that looks at them.
// The replay ends once it has said yes, so what it marks on the way matters only when it says no.
func (v *verifier) isRead(start graph.BufferID) bool {
	g := v.graph
	for todo := []graph.BufferID{start}; len(todo) > 0; {
		b := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if v.unread[b] {
			continue
		}
		v.unread[b] = true
		buffer := &g.Buffers[b]
		if buffer.Consumer == graph.NoFiring {
			todo = append(todo, v.heads[b])
			continue
		}
		firing := &g.Firings[buffer.Consumer]
		if firing.Kind == graph.Call && g.ConsumerAccess(b) != spec.Unused {
			return true
		}
		for _, m := range firing.Matches {
			if firing.Kind != graph.Call && m.In == buffer.ConsumerPort {
				todo = append(todo, firing.Out[m.Out])
			}
		}
	}
	return false
}
