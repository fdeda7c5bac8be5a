package controllers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
	"github.com/inlay-dsp/inlay/controllers/store"
)

// appReconciler builds and publishes an app's artifacts, and gives its boards their turns.
type appReconciler struct {
	clients
	builds  *builder.Pool
	store   *store.Store
	sources sourceMemo
}

// pass is one reconcile of one app.
type pass struct {
	*appReconciler
	key    client.ObjectKey
	app    *v1alpha1.DataflowApp
	before *v1alpha1.DataflowAppStatus
	fleet  *fleet
	// verdicts are all that keeps the app from being ready.
	verdicts []verdict
	// trouble is what went wrong for one kind of hardware, and is worth another try.
	trouble []error
	// awaited are the requests to the engine whose results are yet to be used.
	awaited []string
}

func (r *appReconciler) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	// The cache has no graphs, and may lack the status of the last pass, which says what has been built.
	app := &v1alpha1.DataflowApp{}
	err := r.live.Get(ctx, request.NamespacedName, app)
	switch {
	case apierrors.IsNotFound(err) || err == nil && app.DeletionTimestamp != nil:
		err = r.abandon(ctx, request.NamespacedName)
	case err == nil && !r.inShard(app):
		r.forget(request.NamespacedName)
	case err == nil:
		p := &pass{appReconciler: r, key: request.NamespacedName, app: app, before: app.Status.DeepCopy()}
		err = p.run(ctx)
	}
	if apierrors.IsConflict(err) {
		return reconcile.Result{RequeueAfter: 100 * time.Millisecond}, nil
	}
	return reconcile.Result{}, err
}

func (p *pass) run(ctx context.Context) (err error) {
	if p.fleet, err = p.survey(ctx, p.app); err != nil {
		return err
	}
	var plan rollout.Plan
	if problems := p.app.Check(); problems != nil {
		p.note(stalled, v1alpha1.ReasonInvalidSpec, problems.Error())
	} else if plan, err = p.buildAndPlan(ctx); err != nil {
		return err
	}

	// The status goes first: a Job is made from the ConfigMaps that it names, and those that it names are kept.
	if err := p.writeStatus(ctx); err != nil {
		return client.IgnoreNotFound(err)
	}
	p.builds.Retain(p.key, p.awaited...)
	if err := p.startTurns(ctx, plan.Turns); err != nil {
		return err
	}
	if p.trouble != nil {
		return errors.Join(p.trouble...)
	}
	return p.store.Prune(ctx, p.app)
}

func (p *pass) buildAndPlan(ctx context.Context) (rollout.Plan, error) {
	usable, err := p.build(ctx)
	if err != nil {
		return rollout.Plan{}, err
	}
	templates := map[string]bool{}
	for _, board := range p.fleet.boards {
		if settings := board.Spec.Flash; settings != nil && !templates[settings.PodTemplate] {
			templates[settings.PodTemplate] = p.hasTemplate(ctx, board.Namespace, settings.PodTemplate)
		}
	}
	plan := rollout.Fleet{App: p.app, Boards: p.fleet.boards, Busy: p.fleet.busy, Ready: usable, Templates: templates}.Next()
	for i, a := range p.app.Status.Artifacts {
		// A rollout that found every board suspended has yet to begin.
		if plan.Finished && usable[a.Hardware] && p.awaited == nil && p.fleet.running[a.Revision] {
			p.app.Status.Artifacts[i].RolledOut = true
		}
	}
	p.describe(plan)
	return plan, p.trimHistory(ctx)
}

func (p *pass) note(standing standing, reason v1alpha1.Reason, message string) {
	p.verdicts = append(p.verdicts, verdict{standing, reason, message})
}

func (p *pass) writeStatus(ctx context.Context) error {
	status := &p.app.Status
	status.ObservedGeneration = p.app.Generation
	summarise(status)
	v := p.verdict()
	v.set(&status.Conditions, p.app.Generation)
	observeApp(p.app, p.before)
	if equality.Semantic.DeepEqual(p.before, status) {
		return nil
	}
	if err := p.Status().Update(ctx, p.app); err != nil {
		return err
	}

	if p.before.Revision != status.Revision && status.Footprint != nil {
		p.event(p.app, corev1.EventTypeNormal, "Published", fmt.Sprintf("revision %s takes %d B", status.Revision, *status.Footprint))
	}
	news := readyReason(p.before.Conditions) != v.reason
	switch {
	case v.standing == stalled && (news || p.before.ObservedGeneration != status.ObservedGeneration):
		p.event(p.app, corev1.EventTypeWarning, v.reason, v.message)
	case news && v.reason != v1alpha1.ReasonBuilding:
		p.event(p.app, corev1.EventTypeNormal, v.reason, v.message)
	}
	return nil
}

// startTurns records the turns on their boards. Each write fails if the board has changed since it was read.
func (p *pass) startTurns(ctx context.Context, turns []rollout.Turn) error {
	revisions := slices.Clone(p.fleet.flashing)
	for _, turn := range turns {
		revisions = append(revisions, turn.Revision)
	}
	var configMaps []string
	for _, revision := range slices.Compact(slices.Sorted(slices.Values(revisions))) {
		if a := p.app.Status.Kept(revision); a != nil {
			configMaps = append(configMaps, a.ConfigMaps...)
		}
	}
	if err := p.store.Hold(ctx, p.key, configMaps); err != nil {
		return err
	}
	for _, turn := range turns {
		board := turn.Board.DeepCopy()
		flash.Begin(board, turn.Revision, turn.Rollback, rollout.RequestsOf(p.app, board))
		if err := p.Status().Update(ctx, board); err != nil {
			return client.IgnoreNotFound(err)
		}
	}
	return nil
}

// abandon lets the ConfigMaps of a deleted app go, once its last flash has ended.
func (r *appReconciler) abandon(ctx context.Context, key client.ObjectKey) error {
	r.forget(key)
	boards, err := r.unsettledBoards(ctx, key)
	if err != nil || slices.ContainsFunc(boards, func(b v1alpha1.TargetBoard) bool { return b.Status.Flash.Active() }) {
		return err
	}
	return r.store.Hold(ctx, key, nil)
}

func (r *appReconciler) forget(key client.ObjectKey) {
	r.builds.Retain(key)
	r.store.Forget(key)
	r.sources.forget(key)
	forgetApp(key)
}
