package audit

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"time"

	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// errEnded means that the actors can go no further. The result says why.
var errEnded = errors.New("the actors have ended")

// run takes the three processes through the plan's steps.
type run struct {
	Result
	plan    *plan.Plan
	entries *entries
	options Options

	traced, unmerged, merged *process
	tokens                   *tokens
	evidence                 evidence

	// iteration counts from 1, and is 0 during the setup.
	iteration int
	stopping  bool
	said      map[[2]string]bool
	// erratic actors gave different outputs for the same inputs.
	erratic map[*graph.Actor]bool
	firings []int32
}

func newRun(p *plan.Plan, e *entries, options Options) *run {
	r := &run{
		Result: Result{Failures: []Failure{}}, plan: p, entries: e, options: options,
		said: map[[2]string]bool{}, erratic: map[*graph.Actor]bool{}, firings: make([]int32, len(p.Graph.Actors)),
		evidence: evidence{firings: map[explain.Promise]int{}, guesses: map[explain.Promise][]match{}},
	}
	for i := range p.Graph.Firings {
		if f := &p.Graph.Firings[i]; f.Kind == graph.Call {
			r.firings[f.Actor]++
		}
	}
	return r
}

func (r *run) all() error {
	r.tokens = newTokens(r.plan.Graph, r.initials())
	r.prepareMerged()
	for i := range r.plan.Setup {
		if err := r.step(&r.plan.Setup[i].Step); err != nil {
			return err
		}
	}
	for r.iteration = 1; r.iteration <= r.options.Iterations && !r.stopping; r.iteration++ {
		if err := r.iterate(r.plan.Iterations[(r.iteration-1)%len(r.plan.Iterations)]); err != nil {
			return err
		}
		if err := r.tokens.carryOver(); err != nil {
			return err
		}
		r.Iterations++
	}
	return nil
}

// initials has the compiler turn the given tokens of delays into bytes.
func (r *run) initials() map[graph.FifoID][]byte {
	patterns := map[graph.FifoID][]byte{}
	for fifo, entry := range r.entries.initials {
		initial := &r.plan.Graph.Fifos[fifo].Initial
		size := initial.Size * int64(len(initial.Values))
		r.unmerged.reserve(size)
		r.unmerged.call(entry, []int64{0}, false, r.options.Timeout)
		patterns[fifo] = r.unmerged.read(0, size)
	}
	return patterns
}

// iterate runs each core until it must wait, in turn.
func (r *run) iterate(cores plan.Iteration) error {
	next, signals := make([]int, len(cores)), make([]int32, len(cores))
	for moved := true; moved; {
		moved = false
		for core, steps := range cores {
			for ; next[core] < len(steps); next[core]++ {
				step := &steps[next[core]]
				if step.Op == plan.Wait && signals[step.Peer] < step.Count {
					break
				}
				if moved = true; step.Op == plan.Signal {
					signals[core]++
				} else if err := r.step(step); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (r *run) step(step *plan.Step) (err error) {
	switch step.Op {
	case plan.Call, plan.Init:
		err = r.fire(step)
	case plan.Copy, plan.Transfer:
		r.merged.write(r.offset(step.To), r.merged.read(r.offset(step.From), step.From.Size))
	case plan.Fill:
		r.merged.write(r.offset(step.To), r.tokens.initial(step.Fifo, step.To.Size))
	}
	return cmp.Or(r.traced.err, r.unmerged.err, r.merged.err, err)
}

// fire makes one call in every process.
func (r *run) fire(step *plan.Step) error {
	c, firing := r.newCall(step.Firing), &r.plan.Graph.Firings[step.Firing]
	if c.bytes() > MaxBytes {
		return tooLarge(c.actor.Path, "a firing of "+c.actor.Name, c.bytes())
	}
	if step.Op == plan.Init {
		c.entry = r.entries.inits[firing.Actor]
	} else if err := r.tokens.take(c); err != nil {
		return err
	}
	r.options.Progress(fmt.Sprintf("iteration %d: %s[%d]", r.iteration, c.actor.Name, c.index))

	s := c.apart()
	before, began := s.stage(c), time.Now()
	traced := r.traced.trace(c, s, before, r.options.Timeout)
	c.patience = min(4*time.Since(began)+5*time.Second, r.options.Timeout)
	r.checkTrace(c, traced)
	if err := r.ended(c, r.traced, traced.reply); err != nil {
		return err
	}
	if step.Op == plan.Call && r.worthProbing(c, r.firings[firing.Actor]) {
		r.probe(c, s, before)
	}

	reference := r.unmerged.perform(c, s, before, false, r.options.Timeout)
	if err := r.ended(c, r.unmerged, reference.reply); err != nil {
		return err
	}
	if step.Op == plan.Call {
		r.checkAgreement(c, reference)
		r.weighTrace(c, traced, reference)
		r.tokens.give(c, reference)
		r.Firings++
	}
	// Once a promise is broken, the merged run would only show what follows from that.
	if len(r.Failures) > 0 {
		return nil
	}
	return r.fireMerged(c, step, reference)
}

// worthProbing picks each phase once, the last firing, and ever fewer of the others.
func (r *run) worthProbing(c *call, firings int32) bool {
	return !c.failed && !r.erratic[c.actor] && (r.iteration <= 4 || bits.OnesCount(uint(r.iteration)) == 1) &&
		(int(c.index) < len(c.actor.Phases) || c.index == firings-1 || bits.OnesCount32(uint32(c.index)) == 1)
}

// ended returns errEnded after a call that its process did not survive.
func (r *run) ended(c *call, p *process, reply reply) error {
	switch {
	case reply.ok():
		r.stopping = r.stopping || reply.Ending == stopped
		return nil
	case reply.Ending == exited && reply.Code == 0:
		r.warn(c.actor.Path, fmt.Sprintf("%s exits in iteration %d, so nothing after that was checked", c.actor.Name, r.iteration),
			"call inlay_stop() to let the iteration finish")
	case !c.failed:
		r.fail(c, Returns, noPort, 0, "the actor "+reply.String()+p.lastWords(), "check its args against its C, and that it finds what it needs from this folder")
	}
	return errEnded
}
