package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
	"github.com/inlay-dsp/inlay/controllers/internal/hardware"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// boardReconciler gives a board to an app, and carries a flash from its turn to its outcome.
type boardReconciler struct{ clients }

func (r *boardReconciler) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	board := &v1alpha1.TargetBoard{}
	if err := r.Get(ctx, request.NamespacedName, board); apierrors.IsNotFound(err) {
		return r.releaseJobs(ctx, request.NamespacedName)
	} else if err != nil {
		return reconcile.Result{}, err
	}
	app, err := r.appFor(ctx, board)
	if err != nil || !r.looksAfter(board, app) {
		return reconcile.Result{}, err
	}

	before := board.Status.DeepCopy()
	problems := hardware.Problems(board)
	board.Status.ObservedGeneration, board.Status.Hardware = board.Generation, ""
	if problems == nil {
		board.Status.Hardware = hardware.Digest(board.Spec.Board)
	}
	var trouble error
	switch {
	case board.Status.Flash.Active():
		trouble = r.advanceFlash(ctx, board)
	case app == nil:
		board.Status.App = ""
	default:
		board.Status.App = app.Name
		if board.Spec.Flash == nil && rollout.StateOf(app, board) == rollout.Due {
			flash.Assume(&board.Status, app.Status.ArtifactFor(board.Status.Hardware).Revision)
		}
	}
	r.judge(ctx, board, app, problems).set(&board.Status.Conditions, board.Generation)

	if !equality.Semantic.DeepEqual(before, &board.Status) {
		if err := r.Status().Update(ctx, board); err != nil {
			return reconcile.Result{}, ignoreStale(err)
		}
		if before.Flash.Active() && !board.Status.Flash.Active() {
			r.reportFlash(board)
		}
	}
	result, err := r.releaseJobs(ctx, request.NamespacedName)
	if err := errors.Join(trouble, err); err != nil {
		return reconcile.Result{}, err
	}
	if board.Status.Flash.Active() && board.Status.Flash.Phase != v1alpha1.FlashRunning {
		result.RequeueAfter = podPoll
	}
	return result, nil
}

// appFor returns the app that should have the board, or nil: the one that has it, for as long as that selects or
// flashes it, and otherwise the oldest of this shard that selects it.
func (r *boardReconciler) appFor(ctx context.Context, board *v1alpha1.TargetBoard) (*v1alpha1.DataflowApp, error) {
	if board.Status.App != "" {
		// Only the API server's word takes a board from its app: the cache of another shard may be ahead of ours.
		for _, reader := range []client.Reader{r.Client, r.live} {
			holder := &v1alpha1.DataflowApp{}
			err := reader.Get(ctx, client.ObjectKey{Namespace: board.Namespace, Name: board.Status.App}, holder)
			if client.IgnoreNotFound(err) != nil {
				return nil, err
			}
			// A mistake in the selector must not hand the fleet to another app.
			if err == nil && (board.Status.Flash.Active() || selects(holder, board) || holder.DeletionTimestamp == nil && holder.Check() != nil) {
				return holder, nil
			}
		}
		if board.Status.Flash.Active() {
			return nil, nil
		}
	}
	apps, err := r.appsSelecting(ctx, board)
	if len(apps) == 0 {
		return nil, err
	}
	return slices.MinFunc(apps, func(a, b *v1alpha1.DataflowApp) int {
		return cmp.Or(a.CreationTimestamp.Compare(b.CreationTimestamp.Time), cmp.Compare(a.Name, b.Name))
	}), nil
}

// looksAfter reports whether the board is this shard's. One whose app has let go of it is any shard's.
func (r *boardReconciler) looksAfter(board *v1alpha1.TargetBoard, app *v1alpha1.DataflowApp) bool {
	if app != nil {
		return r.inShard(app)
	}
	return board.Status.App != "" || r.inShard(board)
}

func (r *boardReconciler) judge(ctx context.Context, board *v1alpha1.TargetBoard, app *v1alpha1.DataflowApp, problems diag.List) verdict {
	status := &board.Status
	switch {
	case problems != nil:
		return verdict{stalled, v1alpha1.ReasonInvalidSpec, problems.Error()}
	case status.Flash.Active():
		return verdict{working, v1alpha1.ReasonFlashing, cmp.Or(status.Flash.Message, fmt.Sprintf("Job %s flashes revision %s", status.Flash.Job, status.Flash.Revision))}
	case app == nil:
		return verdict{ready, v1alpha1.ReasonIdle, "no app selects the board"}
	}
	wanted := app.Status.ArtifactFor(status.Hardware)
	state := rollout.StateOf(app, board)
	unbuildable := slices.ContainsFunc(app.Status.Failures, func(f v1alpha1.BuildFailure) bool { return f.Hardware == status.Hardware })
	switch {
	case unbuildable && (state == rollout.Unbuilt || state == rollout.Due):
		return verdict{stalled, v1alpha1.ReasonBuildFailed, fmt.Sprintf("%s cannot be built for this hardware; see its status", app.Name)}
	case state == rollout.Due && halted(app):
		return verdict{stalled, v1alpha1.ReasonRolloutHalted, fmt.Sprintf("the rollout of revision %s has halted; see the status of %s", wanted.Revision, app.Name)}
	}
	switch state {
	case rollout.Unbuilt:
		return verdict{working, v1alpha1.ReasonBuilding, fmt.Sprintf("%s has no artifact for this hardware yet", app.Name)}
	case rollout.Current:
		return verdict{ready, v1alpha1.ReasonCurrent, fmt.Sprintf("the board has revision %s of %s", status.Revision, app.Name)}
	case rollout.Failed:
		return verdict{stalled, v1alpha1.ReasonFlashFailed, flashFailure(board) + "\n  fix: " + retryAdvice}
	case rollout.Suspended:
		return verdict{paused, v1alpha1.ReasonSuspended, fmt.Sprintf("revision %s waits, because the board or %s is suspended", wanted.Revision, app.Name)}
	case rollout.Held:
		return verdict{paused, v1alpha1.ReasonRevisionHeld, heldMessage(wanted)}
	}
	if template := board.Spec.Flash.PodTemplate; !r.hasTemplate(ctx, board.Namespace, template) {
		return verdict{working, v1alpha1.ReasonPodTemplateNotFound, fmt.Sprintf("spec.flash.podTemplate: there is no PodTemplate %s", template)}
	}
	return verdict{working, v1alpha1.ReasonRollingOut, fmt.Sprintf("the board waits for its turn to get revision %s of %s", wanted.Revision, app.Name)}
}

// halted reports whether the app's status, for its present spec, says that its rollout has halted.
func halted(app *v1alpha1.DataflowApp) bool {
	return app.Status.ObservedGeneration == app.Generation && readyReason(app.Status.Conditions) == v1alpha1.ReasonRolloutHalted
}

const retryAdvice = "mend the cause, then set the annotation " + v1alpha1.RetryAnnotation + " of the board or the app to a new value"

func flashFailure(board *v1alpha1.TargetBoard) string {
	message := fmt.Sprintf("revision %s could not be flashed onto %s", board.Status.FailedRevision, board.Name)
	switch last := board.Status.Flash; {
	case last == nil:
	case last.Rollback && last.Phase == v1alpha1.FlashSucceeded:
		message += ", which is back on revision " + last.Revision
	case last.Rollback && last.Phase == v1alpha1.FlashFailed:
		message += fmt.Sprintf(", nor could revision %s be put back (Job %s): %s", last.Revision, last.Job, last.Message)
	case last.Phase == v1alpha1.FlashFailed:
		message += fmt.Sprintf(" (Job %s): %s", last.Job, last.Message)
	}
	return message
}

func heldMessage(a *v1alpha1.Artifact) string {
	return fmt.Sprintf("revision %s was lost, and this version of the engine gives %s for the same spec; to roll that out, set the app's annotation %s to a new value",
		a.HeldFor, a.Revision, v1alpha1.RebuildAnnotation)
}

func (r *boardReconciler) reportFlash(board *v1alpha1.TargetBoard) {
	record := board.Status.Flash
	observeFlash(board)
	switch record.Phase {
	case v1alpha1.FlashSucceeded:
		r.event(board, corev1.EventTypeNormal, "Flashed", fmt.Sprintf("Job %s flashed revision %s", record.Job, record.Revision))
	case v1alpha1.FlashFailed:
		r.event(board, corev1.EventTypeWarning, v1alpha1.ReasonFlashFailed, fmt.Sprintf("Job %s did not flash revision %s: %s", record.Job, record.Revision, record.Message))
	}
}
