package controllers

import (
	"context"
	"fmt"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/controllers/store"
)

// A flash is five writes, and the controller may die between any two:
//
//  1. the app's reconciler records a turn on the board, with the name of its Job (Pending);
//  2. the Job is created, with a finalizer;
//  3. the board says so (Running);
//  4. the board gets the outcome;
//  5. the Job loses its finalizer.
//
// The finalizer keeps the Job from 2 to 5, so a Pending flash without a Job has never had one, and creating it
// cannot flash twice. Steps 2 and 5 cannot be undone, so they rest on reads from the API server, not from the cache.

// podPoll is how often the pods of a deleted Job are looked at. Pods are not watched, as most are not ours.
const podPoll = time.Second

// advanceFlash changes the record of the flash under way. The caller writes it.
func (r *boardReconciler) advanceFlash(ctx context.Context, board *v1alpha1.TargetBoard) error {
	record := board.Status.Flash
	key := client.ObjectKey{Namespace: board.Namespace, Name: record.Job}
	job := &batchv1.Job{}
	err := r.Get(ctx, key, job)
	if apierrors.IsNotFound(err) {
		err = r.live.Get(ctx, key, job)
	}
	switch gone := apierrors.IsNotFound(err); {
	case gone && record.Phase == v1alpha1.FlashPending:
		err := r.startJob(ctx, board)
		if err != nil {
			record.Message = naming.Cut(err.Error(), 1024)
		}
		return err
	case gone:
		job = &batchv1.Job{ObjectMeta: metav1.ObjectMeta{Namespace: key.Namespace, Name: key.Name, DeletionTimestamp: new(metav1.Now())}}
	case err != nil:
		return err
	}

	end := flash.Ended(job)
	if end == nil && job.DeletionTimestamp == nil {
		record.Phase, record.Message = v1alpha1.FlashRunning, ""
		return nil
	}
	if end != nil && end.Type == batchv1.JobComplete && record.Phase != v1alpha1.FlashStopping {
		flash.Succeed(&board.Status)
		return nil
	}
	pods, err := r.podsOf(ctx, job)
	if err != nil {
		return err
	}
	record.Phase, record.Message = v1alpha1.FlashStopping, "the Job was deleted, and its pod has yet to end"
	switch {
	case end != nil && end.Type == batchv1.JobFailed:
		flash.Fail(&board.Status, flash.Explain(end, pods))
	case flash.Alive(pods):
		return r.stopPods(ctx, job, pods)
	case flash.Done(pods):
		flash.Succeed(&board.Status)
	default:
		flash.Fail(&board.Status, "the Job was deleted before it finished")
	}
	return nil
}

func (r *boardReconciler) startJob(ctx context.Context, board *v1alpha1.TargetBoard) error {
	record := board.Status.Flash
	var latest v1alpha1.TargetBoard
	if err := r.live.Get(ctx, client.ObjectKeyFromObject(board), &latest); err != nil || latest.ResourceVersion != board.ResourceVersion {
		return client.IgnoreNotFound(err)
	}
	template, configMaps, obstacle, err := r.prepare(ctx, board)
	if err != nil {
		return err
	}
	if obstacle != "" {
		flash.Cancel(&board.Status, obstacle)
		return nil
	}
	// A board that is deleted and made again is the same board, and its last Job may still run.
	others, err := r.liveJobs(ctx, board.Namespace, v1alpha1.BoardLabel, board.Name)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(others, func(job batchv1.Job) bool { return job.Name != record.Job && flash.Ended(&job) == nil }); i >= 0 {
		record.Message = fmt.Sprintf("the board waits for Job %s to end", others[i].Name)
		return nil
	}

	job, err := flash.NewJob(board, template, configMaps)
	if err != nil {
		flash.Fail(&board.Status, err.Error())
		return nil
	}
	switch err := r.Create(ctx, job); {
	case apierrors.IsInvalid(err):
		flash.Fail(&board.Status, err.Error())
	case client.IgnoreAlreadyExists(err) != nil:
		return fmt.Errorf("creating Job %s: %w", job.Name, err)
	default:
		record.Phase, record.Message = v1alpha1.FlashRunning, ""
	}
	return nil
}

// prepare returns what the Job is made from, or else what has changed since the board got its turn.
func (r *boardReconciler) prepare(ctx context.Context, board *v1alpha1.TargetBoard) (template *corev1.PodTemplate, configMaps []string, obstacle string, err error) {
	var app v1alpha1.DataflowApp
	if err := r.live.Get(ctx, client.ObjectKey{Namespace: board.Namespace, Name: board.Status.App}, &app); err != nil {
		return nil, nil, "the app is gone", client.IgnoreNotFound(err)
	}
	record := board.Status.Flash
	wanted, kept := app.Status.ArtifactFor(board.Status.Hardware), app.Status.Kept(record.Revision)
	switch {
	case !selects(&app, board) || board.Spec.Flash == nil || board.DeletionTimestamp != nil:
		return nil, nil, "the app no longer flashes the board", nil
	case app.Spec.Suspend || board.Spec.Suspend:
		return nil, nil, "the app or the board is suspended", nil
	case wanted == nil || kept == nil || !record.Rollback && wanted.Revision != record.Revision:
		return nil, nil, "the revision is no longer wanted", nil
	}
	for _, name := range kept.ConfigMaps {
		if err := r.live.Get(ctx, client.ObjectKey{Namespace: board.Namespace, Name: name}, store.Metadata()); err != nil {
			return nil, nil, fmt.Sprintf("ConfigMap %s is gone", name), client.IgnoreNotFound(err)
		}
	}
	template = &corev1.PodTemplate{}
	if err := r.live.Get(ctx, client.ObjectKey{Namespace: board.Namespace, Name: board.Spec.Flash.PodTemplate}, template); err != nil {
		return nil, nil, "the PodTemplate is gone", client.IgnoreNotFound(err)
	}
	return template, kept.ConfigMaps, "", nil
}

// releaseJobs lets go of the Jobs whose outcome is on record, or whose board is gone, once their pods have ended.
func (r *boardReconciler) releaseJobs(ctx context.Context, key client.ObjectKey) (result reconcile.Result, err error) {
	var jobs batchv1.JobList
	if err := r.List(ctx, &jobs, client.InNamespace(key.Namespace), client.MatchingFields{jobBoardIndex: key.Name}); err != nil {
		return result, err
	}
	jobs.Items = slices.DeleteFunc(jobs.Items, func(job batchv1.Job) bool { return flash.Ended(&job) == nil && job.DeletionTimestamp == nil })
	if len(jobs.Items) == 0 {
		return result, nil
	}
	var board v1alpha1.TargetBoard
	if err := r.live.Get(ctx, key, &board); client.IgnoreNotFound(err) != nil {
		return result, err
	}
	for _, job := range jobs.Items {
		if board.Status.Flash.Active() && board.Status.Flash.Job == job.Name {
			continue
		}
		if flash.Ended(&job) == nil {
			pods, err := r.podsOf(ctx, &job)
			if err != nil {
				return result, err
			}
			if flash.Alive(pods) {
				return reconcile.Result{RequeueAfter: podPoll}, r.stopPods(ctx, &job, pods)
			}
		}
		patch := fmt.Appendf(nil, `{"metadata":{"labels":{%q:null},"$deleteFromPrimitiveList/finalizers":[%[1]q]}}`, v1alpha1.Flashing)
		if err := r.Patch(ctx, &job, client.RawPatch(types.StrategicMergePatchType, patch)); client.IgnoreNotFound(err) != nil {
			return result, fmt.Errorf("releasing Job %s: %w", job.Name, err)
		}
	}
	return result, nil
}

// stopPods has the garbage collector delete the pods of a deleted Job, which it would not do while our finalizer
// keeps the Job. Pods that the user chose to orphan run on.
func (r *boardReconciler) stopPods(ctx context.Context, job *batchv1.Job, pods []corev1.Pod) error {
	if slices.Contains(job.Finalizers, metav1.FinalizerDeleteDependents) || slices.Contains(job.Finalizers, metav1.FinalizerOrphanDependents) ||
		!slices.ContainsFunc(pods, func(pod corev1.Pod) bool { return metav1.IsControlledBy(&pod, job) }) {
		return nil
	}
	return client.IgnoreNotFound(r.Delete(ctx, job, client.PropagationPolicy(metav1.DeletePropagationForeground)))
}

func (r *boardReconciler) podsOf(ctx context.Context, job *batchv1.Job) ([]corev1.Pod, error) {
	var pods corev1.PodList
	err := r.live.List(ctx, &pods, client.InNamespace(job.Namespace), client.MatchingLabels{batchv1.JobNameLabel: job.Name})
	return pods.Items, err
}
