package controllers

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"
	"sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/store"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// The indexes of the cache.
const (
	jobBoardIndex      = "board"
	appSourceIndex     = "source"
	boardTemplateIndex = "template"
)

// cacheOptions keep the cache small: no graphs, no data of ConfigMaps or pod templates, and only the Jobs under way.
func cacheOptions(namespace string) cache.Options {
	options := cache.Options{
		DefaultTransform: slim,
		ByObject: map[client.Object]cache.ByObject{
			&batchv1.Job{}: {Label: labels.SelectorFromSet(labels.Set{v1alpha1.Flashing: "true"})},
		},
	}
	if namespace != "" {
		options.DefaultNamespaces = map[string]cache.Config{namespace: {}}
	}
	return options
}

func slim(object any) (any, error) {
	if o, ok := object.(client.Object); ok {
		o.SetManagedFields(nil)
		// It holds the whole object again.
		delete(o.GetAnnotations(), corev1.LastAppliedConfigAnnotation)
	}
	switch o := object.(type) {
	case *v1alpha1.DataflowApp:
		o.Spec.App = spec.App{Code: spec.Code{Sources: o.Spec.Code.Sources}}
	case *batchv1.Job:
		o.Spec = batchv1.JobSpec{}
	case *metav1.PartialObjectMetadata:
		// An informer takes the end of its first list from an annotation, so the short ones stay.
		maps.DeleteFunc(o.Annotations, func(_, value string) bool { return len(value) > 253 })
	}
	return object, nil
}

func addIndexes(ctx context.Context, indexer client.FieldIndexer) error {
	return errors.Join(
		indexer.IndexField(ctx, &batchv1.Job{}, jobBoardIndex, func(job client.Object) []string {
			return []string{job.GetAnnotations()[v1alpha1.BoardLabel]}
		}),
		indexer.IndexField(ctx, &v1alpha1.DataflowApp{}, appSourceIndex, func(app client.Object) (names []string) {
			for _, source := range app.(*v1alpha1.DataflowApp).Spec.Code.Sources {
				names = append(names, source.ConfigMap)
			}
			return names
		}),
		indexer.IndexField(ctx, &v1alpha1.TargetBoard{}, boardTemplateIndex, func(board client.Object) []string {
			if settings := board.(*v1alpha1.TargetBoard).Spec.Flash; settings != nil {
				return []string{settings.PodTemplate}
			}
			return nil
		}),
	)
}

func controllerOptions() controller.Options {
	return controller.Options{
		MaxConcurrentReconciles: 4,
		// By default an outage of the API server could delay a rollout by a quarter of an hour.
		RateLimiter: workqueue.NewTypedItemExponentialFailureRateLimiter[reconcile.Request](50*time.Millisecond, 15*time.Second),
		// Run may be called again in one process.
		SkipNameValidation: new(true),
	}
}

func (r *appReconciler) watch(mgr manager.Manager, built <-chan event.TypedGenericEvent[client.ObjectKey]) error {
	return builder.ControllerManagedBy(mgr).
		For(&v1alpha1.DataflowApp{}).
		Watches(&v1alpha1.TargetBoard{}, enqueue(r.appsOfBoard)).
		Watches(&batchv1.Job{}, enqueue(madeFor(store.AppOf)), builder.WithPredicates(onlyDeletions())).
		WatchesMetadata(store.Metadata(), enqueue(r.appsOfConfigMap)).
		WatchesMetadata(templateMetadata(), enqueue(r.appsOfTemplate)).
		WatchesRawSource(source.Channel(built, handler.TypedEnqueueRequestsFromMapFunc(func(_ context.Context, app client.ObjectKey) []reconcile.Request {
			return []reconcile.Request{{NamespacedName: app}}
		}))).
		WithOptions(controllerOptions()).
		Complete(r)
}

func (r *boardReconciler) watch(mgr manager.Manager) error {
	return builder.ControllerManagedBy(mgr).
		For(&v1alpha1.TargetBoard{}).
		Watches(&v1alpha1.DataflowApp{}, enqueue(r.boardsOfApp), builder.WithPredicates(predicate.Funcs{UpdateFunc: concernsBoards})).
		Watches(&batchv1.Job{}, enqueue(madeFor(func(job metav1.Object) string { return job.GetAnnotations()[v1alpha1.BoardLabel] }))).
		WatchesMetadata(templateMetadata(), enqueue(r.boardsOfTemplate)).
		WithOptions(controllerOptions()).
		Complete(r)
}

// related returns the names of what to reconcile when an object changes, in its namespace.
type related func(context.Context, client.Object) ([]string, error)

func enqueue(find related) handler.EventHandler {
	return handler.EnqueueRequestsFromMapFunc(func(ctx context.Context, object client.Object) (requests []reconcile.Request) {
		names, err := find(ctx, object)
		if err != nil {
			log.FromContext(ctx).Error(err, "reading the cache")
		}
		for _, name := range names {
			if name != "" {
				requests = append(requests, reconcile.Request{NamespacedName: client.ObjectKey{Namespace: object.GetNamespace(), Name: name}})
			}
		}
		return requests
	})
}

func madeFor(name func(metav1.Object) string) related {
	return func(_ context.Context, object client.Object) ([]string, error) { return []string{name(object)}, nil }
}

// onlyDeletions also passes the release of a Job, which takes it out of the cache.
func onlyDeletions() predicate.Predicate {
	return predicate.Funcs{
		CreateFunc: func(event.CreateEvent) bool { return false },
		UpdateFunc: func(event.UpdateEvent) bool { return false },
	}
}

// concernsBoards leaves out the changes of an app's counts. Each flash makes one, and it would wake every board.
func concernsBoards(e event.UpdateEvent) bool {
	a, b := e.ObjectOld.(*v1alpha1.DataflowApp), e.ObjectNew.(*v1alpha1.DataflowApp)
	return a.UID != b.UID || a.Generation != b.Generation || !maps.Equal(a.Labels, b.Labels) || !maps.Equal(a.Annotations, b.Annotations) ||
		!slices.Equal(a.Status.Failures, b.Status.Failures) || halted(a) != halted(b) ||
		!slices.EqualFunc(a.Status.Artifacts, b.Status.Artifacts, func(x, y v1alpha1.Artifact) bool {
			return x.Hardware == y.Hardware && x.Revision == y.Revision && x.HeldFor == y.HeldFor
		})
}

func (c clients) appsOfBoard(ctx context.Context, object client.Object) ([]string, error) {
	board := object.(*v1alpha1.TargetBoard)
	apps, err := c.appsSelecting(ctx, board)
	names := []string{board.Status.App}
	for _, app := range apps {
		names = append(names, app.Name)
	}
	return names, err
}

func (c clients) appsOfConfigMap(ctx context.Context, configMap client.Object) ([]string, error) {
	var apps v1alpha1.DataflowAppList
	err := c.List(ctx, &apps, client.InNamespace(configMap.GetNamespace()), client.MatchingFields{appSourceIndex: configMap.GetName()}, client.UnsafeDisableDeepCopy)
	names := []string{store.AppOf(configMap)}
	for _, app := range apps.Items {
		names = append(names, app.Name)
	}
	return names, err
}

func (c clients) appsOfTemplate(ctx context.Context, template client.Object) ([]string, error) {
	return c.boardsUsing(ctx, template, func(board *v1alpha1.TargetBoard) string { return board.Status.App })
}

func (c clients) boardsOfTemplate(ctx context.Context, template client.Object) ([]string, error) {
	return c.boardsUsing(ctx, template, (*v1alpha1.TargetBoard).GetName)
}

func (c clients) boardsUsing(ctx context.Context, template client.Object, name func(*v1alpha1.TargetBoard) string) (names []string, err error) {
	var boards v1alpha1.TargetBoardList
	err = c.List(ctx, &boards, client.InNamespace(template.GetNamespace()), client.MatchingFields{boardTemplateIndex: template.GetName()}, client.UnsafeDisableDeepCopy)
	for i := range boards.Items {
		names = append(names, name(&boards.Items[i]))
	}
	return names, err
}

func (c clients) boardsOfApp(ctx context.Context, object client.Object) (names []string, err error) {
	app := object.(*v1alpha1.DataflowApp)
	var boards v1alpha1.TargetBoardList
	err = c.List(ctx, &boards, client.InNamespace(app.Namespace), client.UnsafeDisableDeepCopy)
	selected := app.Spec.Boards.Matcher()
	for i, board := range boards.Items {
		if board.Status.App == app.Name || selected(&boards.Items[i]) {
			names = append(names, board.Name)
		}
	}
	return names, err
}
