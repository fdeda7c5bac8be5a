// Package rollout decides which boards to flash next. It reads resources and calls no API.
//
// Nothing about a rollout is stored but each board's own record, so a plan is a function of the app and its
// boards, and a controller can be replaced at any moment. With maxConcurrent 2, canary 1 and four boards:
//
//	a        b        c        d        next
//	Due      Due      Due      Due      a, the canary, alone
//	Current  Due      Due      Due      b and c
//	Current  Failed   Flashing Due      none: one failure is over a budget of 0
//
// Boards of different hardware want different revisions, but share the limit and the budget.
package rollout

import (
	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
)

// State is where a board stands with its app.
type State int

// The states.
const (
	// Unbuilt boards have no artifact for their hardware.
	Unbuilt State = iota
	Current
	// Due boards wait for their turn.
	Due
	Flashing
	// Failed boards could not be flashed with the revision that they should have.
	Failed
	// Suspended boards would otherwise be due, failed or held.
	Suspended
	// Held boards lack a revision that is lost, and must not get its replacement unasked.
	Held
)

// StateOf returns the state of a board that the app has.
func StateOf(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) State {
	wanted := app.Status.ArtifactFor(board.Status.Hardware)
	switch {
	case board.Status.Flash.Active():
		return Flashing
	case wanted == nil:
		return Unbuilt
	case !failed(app, board) && has(app, board, wanted):
		return Current
	case board.Spec.Suspend:
		return Suspended
	case failed(app, board):
		return Failed
	case wanted.HeldFor != "":
		return Held
	case app.Spec.Suspend:
		return Suspended
	}
	return Due
}

func has(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard, wanted *v1alpha1.Artifact) bool {
	status := &board.Status
	if status.Revision == "" || status.Revision != wanted.Revision && status.Revision != wanted.HeldFor {
		return false
	}
	return board.Spec.Flash == nil || !status.Dirty && !status.Assumed && !reflashAsked(app, board)
}

// failed stays true while the board is rolled back, so that the rollout stays halted.
func failed(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) bool {
	wanted := app.Status.ArtifactFor(board.Status.Hardware)
	if wanted == nil || board.Spec.Flash == nil || board.Status.FailedRevision != wanted.Revision {
		return false
	}
	now, handled := RequestsOf(app, board), board.Status.Handled
	return !Asked(now.AppRetry, handled.AppRetry) && !Asked(now.BoardRetry, handled.BoardRetry) && !reflashAsked(app, board)
}

func reflashAsked(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) bool {
	now, handled := RequestsOf(app, board), board.Status.Handled
	return Asked(now.AppReflash, handled.AppReflash) || Asked(now.BoardReflash, handled.BoardReflash)
}

// Asked reports whether a request is new. Removing its annotation, as a GitOps tool may, asks for nothing.
func Asked(now, handled string) bool { return now != "" && now != handled }

// RequestsOf returns the requests that stand for a board.
func RequestsOf(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) v1alpha1.Requests {
	return v1alpha1.Requests{
		AppRetry:     Request(app.Annotations[v1alpha1.RetryAnnotation]),
		AppReflash:   Request(app.Annotations[v1alpha1.ReflashAnnotation]),
		BoardRetry:   Request(board.Annotations[v1alpha1.RetryAnnotation]),
		BoardReflash: Request(board.Annotations[v1alpha1.ReflashAnnotation]),
	}
}

// Request returns what stands in a status for the value of an annotation.
func Request(value string) string {
	if value == "" {
		return ""
	}
	return naming.Digest(value)
}
