package controllers

import (
	"context"

	batchv1 "k8s.io/api/batch/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/tools/events"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
)

// +kubebuilder:rbac:groups=inlay.dev,resources=dataflowapps;targetboards,verbs=get;list;watch
// +kubebuilder:rbac:groups=inlay.dev,resources=dataflowapps/status;targetboards/status,verbs=update
// +kubebuilder:rbac:groups=inlay.dev,resources=dataflowapps/finalizers;targetboards/finalizers,verbs=update
// +kubebuilder:rbac:groups="",resources=configmaps,verbs=get;list;watch;create;update;patch;delete
// +kubebuilder:rbac:groups="",resources=podtemplates,verbs=get;list;watch
// +kubebuilder:rbac:groups="",resources=pods,verbs=list
// +kubebuilder:rbac:groups=batch,resources=jobs,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

// clients is what both reconcilers reach the cluster with. Client reads from the cache, and live from the API server.
type clients struct {
	client.Client
	live     client.Reader
	recorder events.EventRecorder
	shard    labels.Selector
}

func (c clients) inShard(object client.Object) bool {
	return c.shard.Matches(labels.Set(object.GetLabels()))
}

func selects(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) bool {
	return app.DeletionTimestamp == nil && app.Spec.Boards.Matcher()(board)
}

// appsSelecting returns the apps of this shard that select the board. They share memory with the cache.
func (c clients) appsSelecting(ctx context.Context, board *v1alpha1.TargetBoard) ([]*v1alpha1.DataflowApp, error) {
	var all v1alpha1.DataflowAppList
	err := c.List(ctx, &all, client.InNamespace(board.Namespace), client.MatchingLabelsSelector{Selector: c.shard}, client.UnsafeDisableDeepCopy)
	var apps []*v1alpha1.DataflowApp
	for i := range all.Items {
		if selects(&all.Items[i], board) {
			apps = append(apps, &all.Items[i])
		}
	}
	return apps, err
}

func templateMetadata() *metav1.PartialObjectMetadata {
	return &metav1.PartialObjectMetadata{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "PodTemplate"}}
}

func (c clients) hasTemplate(ctx context.Context, namespace, name string) bool {
	return c.Get(ctx, client.ObjectKey{Namespace: namespace, Name: name}, templateMetadata()) == nil
}

// liveJobs reads from the API server the Jobs of an app or a board that have not been released.
func (c clients) liveJobs(ctx context.Context, namespace, label, name string) ([]batchv1.Job, error) {
	var jobs batchv1.JobList
	err := c.live.List(ctx, &jobs, client.InNamespace(namespace), client.MatchingLabels{v1alpha1.Flashing: "true", label: naming.Label(name)})
	return jobs.Items, err
}

func (c clients) event(object client.Object, kind string, reason v1alpha1.Reason, note string) {
	const maxNote = 1024
	c.recorder.Eventf(object, nil, kind, string(reason), "Reconcile", "%s", naming.Cut(note, maxNote))
}

// ignoreStale drops the error of a write that was based on an old copy. The newer one is on its way to the reconciler.
func ignoreStale(err error) error {
	if apierrors.IsConflict(err) {
		return nil
	}
	return client.IgnoreNotFound(err)
}
