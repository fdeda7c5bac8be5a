package verify

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A stamp is one execution of a step. Time counts the steps of its core from 1; the zero stamp is before all.
type stamp struct {
	core board.CoreID
	time int32
	step *plan.Step
}

// A clock is a core's own time, and the last time of each other core that is sure to have passed.
// Clocks share seen, so it is replaced and never changed.
type clock struct {
	time int32
	seen []int32
}

// past reports whether a core's step at that time has ended, in every interleaving, when the current step starts.
func (v *verifier) past(core board.CoreID, time int32) bool {
	return core == v.now.core || time <= v.clocks[v.now.core].seen[core]
}

func (v *verifier) begin(core board.CoreID, step *plan.Step) {
	v.clocks[core].time++
	v.now = stamp{core, v.clocks[core].time, step}
}

func (v *verifier) barrier() {
	seen := make([]int32, len(v.clocks))
	for c := range v.clocks {
		seen[c] = v.clocks[c].time
		v.clocks[c].seen = seen
	}
}

// learn gives a core what its peer knew when it signalled.
func (v *verifier) learn(core, peer board.CoreID, signal clock) {
	if peer == core || v.clocks[core].seen[peer] >= signal.time {
		return
	}
	seen := slices.Clone(v.clocks[core].seen)
	for c, time := range signal.seen {
		seen[c] = max(seen[c], time)
	}
	seen[peer] = signal.time
	v.clocks[core].seen = seen
}

// replay runs each core until it must wait, round and round. Counts only grow, so if this order
// gets to the end then every order does.
func (v *verifier) replay(iteration plan.Iteration) error {
	left := slices.Clone(iteration)
	signals := make([][]clock, len(left))
	for moved := true; moved; {
		moved = false
		for core := range v.plan.Cores.All {
			done, err := v.advance(core, left[core], signals)
			if err != nil {
				return err
			}
			left[core] = left[core][done:]
			moved = moved || done > 0
		}
	}
	for core, steps := range left {
		if len(steps) > 0 {
			return fmt.Errorf("deadlock: %s never ends, since that core gets to signal %d",
				stepName(v.plan, board.CoreID(core), &steps[0]), len(signals[steps[0].Peer]))
		}
	}
	v.barrier()
	return nil
}

// advance runs a core's steps up to the first wait that blocks, and returns how many those are.
func (v *verifier) advance(core board.CoreID, steps []plan.Step, signals [][]clock) (int, error) {
	for i := range steps {
		step := &steps[i]
		if step.Op == plan.Wait && int(step.Count) > len(signals[step.Peer]) {
			return i, nil
		}
		if err := v.cancelled(); err != nil {
			return i, err
		}
		v.begin(core, step)
		switch {
		case step.Op == plan.Signal:
			signals[core] = append(signals[core], v.clocks[core])
		case step.Op == plan.Wait && step.Count > 0:
			v.learn(core, step.Peer, signals[step.Peer][step.Count-1])
		case step.Op == plan.Call:
			v.calls[step.Firing].clock = v.clocks[core]
		}
		if err := v.run(step); err != nil {
			return i, fmt.Errorf("%s: %w", v.stampName(v.now), err)
		}
	}
	return len(steps), nil
}
