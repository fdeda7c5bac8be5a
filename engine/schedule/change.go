package schedule

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
)

// A Change puts one call before another, so that what the first frees can hold what the second makes.
type Change struct {
	First, Second graph.FiringID
	// Postpone moves Second, with all that needs it, to just after First.
	// Otherwise First, with all that it needs, moves to just before Second.
	Postpone bool
	// Join puts the call that moves on the core of the other, since order in time alone proves nothing.
	Join bool
	// Redeal lets all other calls choose their cores anew.
	Redeal bool
}

// Changed returns the schedule with a change, or nil if that is impossible, too slow, or no change.
func (s *Schedule) Changed(c Change) *Schedule {
	moved, still, links := c.First, c.Second, &s.maker.dag.before
	if c.Postpone {
		moved, still, links = c.Second, c.First, &s.maker.dag.after
	}
	dragged := make([]bool, len(s.Order))
	for stack := []graph.FiringID{moved}; len(stack) > 0; {
		f := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !dragged[f] {
			dragged[f], stack = true, append(stack, links.of(f)...)
		}
	}
	if dragged[still] {
		return nil
	}
	t := tactic{priority: slices.Clone(s.Order), window: inTurn, homes: make([]board.CoreSet, len(s.Order))}
	// The calls that are dragged along keep their order, and so do the others.
	at := slices.Index(t.priority, still)
	span := t.priority[at:]
	if c.Postpone {
		span = t.priority[:at+1]
	}
	var early, late sequence
	for _, f := range span {
		if dragged[f] == c.Postpone {
			late = append(late, f)
		} else {
			early = append(early, f)
		}
	}
	copy(span, append(early, late...))
	for f, slot := range s.Slots {
		if t.cores |= board.Only(slot.Core); !c.Redeal {
			t.homes[f] = board.Only(slot.Core)
		}
	}
	if c.Join {
		t.homes[moved], t.homes[still] = board.Only(s.Slots[still].Core), board.Only(s.Slots[still].Core)
	}
	next := s.maker.list(t)
	if next.Makespan > s.maker.limit() || next.equal(s) {
		return nil
	}
	return next
}
