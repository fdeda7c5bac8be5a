package controllers

import (
	"context"
	"maps"
	"slices"

	"k8s.io/apimachinery/pkg/fields"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
	"github.com/inlay-dsp/inlay/controllers/internal/hardware"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// fleet is the boards of an app. They share memory with the cache, and must not be changed.
type fleet struct {
	// boards are valid, selected and not with another app, in the order of flashing.
	boards []*v1alpha1.TargetBoard
	kinds  []*kind
	// invalid and conflicting boards are selected too. The missing ones are named and do not exist.
	invalid, conflicting []*v1alpha1.TargetBoard
	missing              []string
	// flashing has the revision of every flash under way, and busy counts those that are not on one of boards.
	flashing []string
	busy     int
	// running has the revisions that the app's boards were last flashed with.
	running map[string]bool
}

// kind is the boards of equal hardware.
type kind struct {
	digest   string
	hardware spec.Board
	boards   []string
}

func (r *appReconciler) survey(ctx context.Context, app *v1alpha1.DataflowApp) (*fleet, error) {
	var cached v1alpha1.TargetBoardList
	if err := r.List(ctx, &cached, client.InNamespace(app.Namespace), client.UnsafeDisableDeepCopy); err != nil {
		return nil, err
	}
	all := make(map[string]*v1alpha1.TargetBoard, len(cached.Items))
	for i, board := range cached.Items {
		all[board.Name] = &cached.Items[i]
	}
	// The cache may lack a turn just given, or a failure just recorded, and either would let one flash too many start.
	unsettled, err := r.unsettledBoards(ctx, client.ObjectKeyFromObject(app))
	if err != nil {
		return nil, err
	}
	for i, board := range unsettled {
		all[board.Name] = &unsettled[i]
	}

	f := &fleet{running: map[string]bool{}}
	selected, jobs := app.Spec.Boards.Matcher(), map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		board := all[name]
		member := selected(board) && board.DeletionTimestamp == nil && f.admit(app, board)
		if board.Status.App != app.Name {
			continue
		}
		f.running[board.Status.Revision] = true
		if record := board.Status.Flash; record.Active() {
			f.flashing, jobs[record.Job] = append(f.flashing, record.Revision), true
			if !member {
				f.busy++
			}
		}
	}
	for _, name := range app.Spec.Boards.Names {
		if all[name] == nil {
			f.missing = append(f.missing, name)
		}
	}
	rollout.Sort(app, f.boards)
	f.group()
	return f, r.countStrays(ctx, app, f, jobs)
}

// admit files a selected board, and reports whether it is one of f.boards.
func (f *fleet) admit(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) bool {
	if board.Status.ObservedGeneration != board.Generation {
		// The build need not wait for the board's reconciler. The board is the list's own shallow copy.
		board.Status.Hardware = ""
		if hardware.Problems(board) == nil {
			board.Status.Hardware = hardware.Digest(board.Spec.Board)
		}
	}
	switch {
	case board.Status.App != "" && board.Status.App != app.Name:
		f.conflicting = append(f.conflicting, board)
	case board.Status.Hardware == "":
		f.invalid = append(f.invalid, board)
	default:
		f.boards = append(f.boards, board)
		return true
	}
	return false
}

func (f *fleet) group() {
	byDigest := map[string]*kind{}
	for _, board := range f.boards {
		k := byDigest[board.Status.Hardware]
		if k == nil {
			k = &kind{digest: board.Status.Hardware, hardware: *board.Spec.Board.DeepCopy()}
			byDigest[k.digest], f.kinds = k, append(f.kinds, k)
		}
		k.boards = append(k.boards, board.Name)
	}
}

func (f *fleet) boardsOf(hardware string) []string {
	for _, k := range f.kinds {
		if k.digest == hardware {
			return k.boards
		}
	}
	return nil
}

func (f *fleet) has(hardware string) bool { return f.boardsOf(hardware) != nil }

// countStrays adds the Jobs that still run although no board has them on record, because their board was deleted.
func (r *appReconciler) countStrays(ctx context.Context, app *v1alpha1.DataflowApp, f *fleet, recorded map[string]bool) error {
	if !slices.ContainsFunc(f.boards, func(b *v1alpha1.TargetBoard) bool { return b.Spec.Flash != nil }) {
		return nil
	}
	jobs, err := r.liveJobs(ctx, app.Namespace, v1alpha1.AppLabel, app.Name)
	for _, job := range jobs {
		if !recorded[job.Name] && flash.Ended(&job) == nil {
			f.flashing = append(f.flashing, job.Labels[v1alpha1.RevisionLabel])
			f.busy++
		}
	}
	return err
}

// unsettledBoards reads from the API server the app's boards whose latest flash has not succeeded. They are few.
func (r *appReconciler) unsettledBoards(ctx context.Context, app client.ObjectKey) ([]v1alpha1.TargetBoard, error) {
	var boards v1alpha1.TargetBoardList
	err := r.live.List(ctx, &boards, client.InNamespace(app.Namespace), client.MatchingFieldsSelector{Selector: fields.AndSelectors(
		fields.OneTermEqualSelector("status.app", app.Name),
		fields.OneTermNotEqualSelector("status.flash.phase", ""),
		fields.OneTermNotEqualSelector("status.flash.phase", string(v1alpha1.FlashSucceeded)),
	)})
	return boards.Items, err
}
