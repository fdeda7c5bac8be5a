package rollout

import (
	"slices"

	"k8s.io/utils/ptr"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

// Fleet is all that a plan depends on.
type Fleet struct {
	App *v1alpha1.DataflowApp
	// Boards are valid, selected by the app and not with another, in the order that Sort gives.
	Boards []*v1alpha1.TargetBoard
	// Busy counts flashes under way on other boards: those since deleted, deselected or made invalid.
	Busy int
	// Ready has the hardware whose artifact is intact and built from the present spec.
	Ready map[string]bool
	// Templates has the pod templates that exist.
	Templates map[string]bool
}

// Turn is a flash that may start.
type Turn struct {
	Board    *v1alpha1.TargetBoard
	Revision string
	Rollback bool
}

// Plan is the state of a rollout, and its next step.
type Plan struct {
	// Turns are to be started in order.
	Turns []Turn
	// Boards names the boards in each state, once the turns have started.
	Boards map[State][]string
	// Failures are the boards that count against the budget.
	Failures []*v1alpha1.TargetBoard
	// Halted is true if the budget is spent, or if CanaryFailed.
	Halted, CanaryFailed bool
	// MissingTemplates are needed by boards that are due.
	MissingTemplates []string
	// Finished is true if the rollout has run to its end, leaving only boards that it cannot or may not flash.
	Finished bool
}

// Next plans the next step.
func (f Fleet) Next() Plan {
	p := Plan{Boards: map[State][]string{}}
	states := make([]State, len(f.Boards))
	canaries := f.canaries()
	free := int(ptr.Deref(f.App.Spec.Rollout.MaxConcurrent, 1)) - f.Busy
	proven := true
	for i, board := range f.Boards {
		if states[i] = StateOf(f.App, board); states[i] == Flashing {
			free--
		}
		if !board.Spec.Suspend && failed(f.App, board) {
			p.Failures = append(p.Failures, board)
			p.CanaryFailed = p.CanaryFailed || canaries[i]
		}
		proven = proven && (!canaries[i] || states[i] == Current)
	}
	p.Halted = p.CanaryFailed || len(p.Failures) > int(f.App.Spec.Rollout.MaxFailures)
	p.Finished = !p.Halted

	for i, board := range f.Boards {
		turn, ok := f.turn(board, states[i], p.Halted)
		switch {
		case !ok:
		case !f.Templates[board.Spec.Flash.PodTemplate]:
			p.MissingTemplates = append(p.MissingTemplates, board.Spec.Flash.PodTemplate)
		case !proven && !canaries[i] && !turn.Rollback:
		case board.Status.App != f.App.Name || board.Status.ObservedGeneration != board.Generation:
			// Its own reconciler is about to catch up with it. No later board may overtake it meanwhile.
			free = 0
		case free > 0:
			free--
			p.Turns, states[i] = append(p.Turns, turn), Flashing
		}
		p.Boards[states[i]] = append(p.Boards[states[i]], board.Name)
		p.Finished = p.Finished && (board.Spec.Suspend || states[i] == Current || states[i] == Failed || states[i] == Unbuilt)
	}
	slices.Sort(p.MissingTemplates)
	p.MissingTemplates = slices.Compact(p.MissingTemplates)
	return p
}

// canaries marks the first boards of each kind of hardware that can be flashed at all.
func (f Fleet) canaries() []bool {
	canaries := make([]bool, len(f.Boards))
	taken := map[string]int32{}
	for i, board := range f.Boards {
		hardware := board.Status.Hardware
		if f.flashable(board) && taken[hardware] < f.App.Spec.Rollout.Canary {
			canaries[i] = true
			taken[hardware]++
		}
	}
	return canaries
}

func (f Fleet) flashable(board *v1alpha1.TargetBoard) bool {
	hardware := board.Status.Hardware
	return board.Spec.Flash != nil && !board.Spec.Suspend && f.Ready[hardware] && f.App.Status.ArtifactFor(hardware).HeldFor == ""
}

// turn returns the flash that the board should get, if any.
func (f Fleet) turn(board *v1alpha1.TargetBoard, state State, halted bool) (Turn, bool) {
	if !f.flashable(board) || f.App.Spec.Suspend || state == Flashing {
		return Turn{}, false
	}
	if halted {
		revision := Fallback(f.App, board)
		return Turn{Board: board, Revision: revision, Rollback: true}, revision != ""
	}
	return Turn{Board: board, Revision: f.App.Status.ArtifactFor(board.Status.Hardware).Revision}, state == Due
}

// Fallback returns the revision that a board goes back to if the rollout halts, or "" if it stays as it is.
// That is what it ran before this rollout reached it. A board is rolled back once, even if that fails.
func Fallback(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) string {
	status, wanted := &board.Status, app.Status.ArtifactFor(board.Status.Hardware)
	var earlier string
	switch last := status.Flash; {
	case !app.Spec.Rollout.RollbackOnFailure || wanted == nil || wanted.RolledOut:
	case last == nil || last.Rollback && last.Phase == v1alpha1.FlashFailed:
	case status.Revision == wanted.Revision:
		earlier = status.PreviousRevision
	case status.Dirty && status.FailedRevision == wanted.Revision:
		earlier = status.Revision
	}
	if !slices.ContainsFunc(app.Status.History, func(a v1alpha1.Artifact) bool { return a.Revision == earlier && a.Hardware == wanted.Hardware }) {
		return ""
	}
	return earlier
}
